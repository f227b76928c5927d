"""Units on paths, and the events that change them."""
