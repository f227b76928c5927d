"""The tree of commands. An action's command follows from its declaration; the others are in `cli.commands`."""

import argparse
from importlib import import_module

from henwright.cli.options import Commands, Parser
from henwright.version import __version__

MODULES = {
    "targets": ("targets", "supertarget"),
    "starting": ("new", "change", "adopt"),
    "splits": ("split",),
    "rating": ("rate",),
    "advice": ("suggest", "take", "loops"),
    "design": ("design", "polish"),
    "retrofit": ("retrofit", "options"),
    "history": ("status", "log", "replay", "branches", "compare"),
    "audit": ("audit", "recover"),
    "problems": ("show", "template", "examples"),
    "reports": ("plot", "report"),
    "plugins": ("plugins",),
    "formulas": ("formulas",),
    "workbench": ("serve",),
    "demo": ("demo",),
}
"""The module of `cli.commands` that has each command's `add_NAME` function.

An action is here only if it needs more than its declaration gives, such as a table of its own.
"""
_FIRST = "targets", "supertarget", "new"

_START = """\
to see a whole design:   henwright demo
to start on your own:    henwright examples remaining-problem > plant.toml
help on one command:     henwright match --help"""


def build_parser(command: str | None = None) -> Parser:
    """Given the command that is about to run, it loads and adds only that one, which starts quicker."""
    parser = Parser(
        prog="henwright",
        description="Design heat exchanger networks match by match, and see what each choice will cost.",
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"henwright {__version__}")
    parser.set_defaults(build_parser=build_parser)
    commands = Commands(parser)
    homes = {name: module for module, names in MODULES.items() for name in names}
    if command in homes:
        names = [command]
    else:
        from henwright.cli.actions import ACTION_NAMES, add_action

        names = [command] if command in ACTION_NAMES else list(dict.fromkeys([*_FIRST, *ACTION_NAMES, *homes]))
    for name in names:
        if name in homes:
            getattr(import_module(f"henwright.cli.commands.{homes[name]}"), f"add_{name}")(commands)
        else:
            add_action(commands, name)
    return parser
