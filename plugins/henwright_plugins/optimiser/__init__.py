"""The best duties and split fractions for a given structure."""
