"""What can be done to a session. Each action is declared once."""
