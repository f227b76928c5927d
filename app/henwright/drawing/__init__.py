"""Pictures: the plots, and the grid diagram."""
