"""Simulated annealing of a whole network, compiled by numba."""
