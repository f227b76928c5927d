"""The built-in adviser. `move_search` says how it finds moves, and `preferences` how it ranks them."""
