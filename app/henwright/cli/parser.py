"""The tree of commands. Each module of `MODULES` adds its own."""

import argparse
from importlib import import_module

from henwright import __version__
from henwright.cli.options import Commands, Parser

MODULES = (
    "targeting",
    "designing",
    "reworking",
    "evolving",
    "automatic",
    "history",
    "what_if",
    "trusting",
    "documents",
    "methods",
    "serving",
    "learning",
)

_START = """\
to see a whole design:   henwright demo
to start on your own:    henwright examples remaining-problem > plant.toml
help on one command:     henwright match --help"""


def build_parser(command: str | None = None) -> Parser:
    """Given the command that is about to run, it stops at the module that has it, which starts quicker."""
    parser = Parser(
        prog="henwright",
        description="Design heat exchanger networks match by match, and see what each choice will cost.",
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"henwright {__version__}")
    commands = Commands(parser)
    for module in MODULES:
        import_module(f"henwright.cli.{module}").add_commands(commands)
        if command in commands.names:
            break
    return parser
