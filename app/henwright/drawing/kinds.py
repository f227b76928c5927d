"""The names of the pictures, apart from the code that is slow to load."""

KINDS = ("composite", "shifted", "balanced", "grand", "cost", "grid", "driving-force", "unit", "penalties")
