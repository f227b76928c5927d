"""The built-in targeting methods."""
