"""Whole networks at the energy target, with few units."""
