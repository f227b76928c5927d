"""The cascade, its pinches, and the curves."""
