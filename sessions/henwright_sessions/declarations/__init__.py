"""How an action is declared, and what follows from its declaration."""
