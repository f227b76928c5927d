"""Formulas and solvers, which know nothing of streams."""
