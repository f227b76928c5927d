"""Whole networks at the energy target, with few exchangers. `recovery.Recovery` is the way in.

Variables: the exchangers of each region between pinches, their duties and places, and the splits.
Objective: in this order, the fewest breaches of the user's limits, exchangers, very small exchangers and splits, and
    then the least capital (`recovery_design.Merit`).
Constraints: every design is complete, keeps ΔTmin and the forbidden matches, and has the utility duties of the target.
    Where a utility's range puts those out of reach, `non_isothermal_utilities` finds the cheapest that can be built.
Moves: take out a few exchangers (`search`), and match their heat again by the pinch design method (`pinch_design`).
    That sees unmatched heat as `patches`, lists `match_options`, checks each against the remaining problem
    (`patch_cascade`, `forbidden_matches`) and records the chosen ones in a `sketch`. A region that stays far over its
    units target may be annealed instead (`exchanger_reduction`).
Stopping: a stage ends at the units target, after many tries with nothing better, or when the caller says so. The best
    design so far is always complete. If no first design is found, `Recovery` raises StepRefused.

Each module's weights, probabilities and tolerances stand at its top.
"""
