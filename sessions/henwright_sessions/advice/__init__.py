"""Advice on the next move."""
