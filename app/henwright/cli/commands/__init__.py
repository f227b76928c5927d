"""The commands. `cli.parser.MODULES` says which is in which file."""
