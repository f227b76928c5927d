"""The log: its records, the history that they describe, and its file."""
