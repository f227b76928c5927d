"""What the user meant, checked, as an event."""
