"""The built-in methods and searches. They load through the same entry point as anyone's."""
