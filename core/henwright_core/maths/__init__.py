"""Solvers, and the checking of formulas. They know nothing of streams."""
