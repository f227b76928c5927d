"""Each built-in formula, stated once in sympy. Only `formulas` imports these, for sympy is slow to load."""
