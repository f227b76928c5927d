"""The checks that a plugin keeps its contract. Each kind has a module, whose `breaches` lists what is wrong."""
