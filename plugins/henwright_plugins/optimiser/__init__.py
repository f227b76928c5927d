"""The best duties and split fractions for a network whose structure is given. One engine serves every caller.

layout             a network as the optimiser holds it, and the structural changes that make one from another
fast_exchangers    the exchanger model on arrays, with slopes
layout_model       how each exchanger's inputs follow from the duties and flows
nonlinear_program  the variables, objective and constraints
sequential_lp      the method that solves it
optimising         for an existing plant: which exchangers to enlarge, and which to leave idle
polishing          for a new design: the least total annual cost, within the designer's limits
"""
