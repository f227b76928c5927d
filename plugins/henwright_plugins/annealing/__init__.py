"""Simulated annealing of a whole network, compiled by numba.

Variables: which exchangers there are, their duties, their order on each stream, the splits, each branch's share of
    the flow, and the bypasses. `arrays` says how they are stored, and `conversion` leads to and from the model.
Objective: the annualised capital of the exchangers and the cost of their utilities, plus penalties (`evaluation`).
Constraints: every move keeps each stream's heat balance, and none leaves a duty under the least allowed. The minimum
    approaches and the user's limits are kept by penalties. Once every approach is kept, a move that breaks one is
    refused, unless the caller has relaxed them.
Moves: shift duty along a chain of exchangers, which may add and remove some; put an exchanger elsewhere on its
    stream; or change a split (`moves`). The Metropolis rule accepts a move (`kernel`), or it is undone (`undo_log`).
Stopping: the caller gives each temperature and its number of moves, so there is no test of convergence. The last
    network is the result. `Anneal.is_feasible` says whether it keeps the constraints, which the caller must check.

Each module's probabilities and tolerances stand at its top. Compiled code may use only this folder and the core.
"""
