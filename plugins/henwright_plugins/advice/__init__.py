"""What could be done next."""
