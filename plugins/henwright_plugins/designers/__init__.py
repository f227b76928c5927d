"""The built-in designers at work: their stages, their time and their workers. `plugin` is the way in.

`few_units` runs the search that the folder `synthesis` describes, and `least_cost` the one that `annealing` describes.
"""
