"""Sessions: the log on disk, its history, and what can be asked of it. Methods are passed in."""
