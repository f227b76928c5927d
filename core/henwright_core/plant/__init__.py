"""A plant that stands: making sense of its data, rating it, and the money of changing it."""
