"""The search for the few changes to a plant that pay best."""
