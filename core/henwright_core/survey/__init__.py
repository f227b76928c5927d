"""Making a network that closes from an existing plant's measured data."""
