"""The built-in designers at work: their stages, their time and their workers."""
