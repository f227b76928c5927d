"""The built-in targeting methods. They load through the same entry point as anyone's."""
