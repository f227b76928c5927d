"""What a search or a reader is asked for, and the checks on what it gives back."""
