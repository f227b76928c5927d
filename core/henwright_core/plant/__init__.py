"""A complete network at work: rating it, rebalancing it, and the money of changing it."""
