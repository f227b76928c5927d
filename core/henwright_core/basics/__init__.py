"""Errors, wording, tolerances and units of measurement."""
