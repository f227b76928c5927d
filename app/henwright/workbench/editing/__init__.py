"""The problem view: a stream table as it is edited, and what follows from it."""
