"""How figures are written: their precision, their units, and where they stand in a sentence."""
