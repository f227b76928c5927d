"""The tree of commands. An action's command follows from its declaration; the others are in `cli.commands`."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from henwright.cli.command_groups import command_list, in_order_of_use
from henwright.cli.options import Commands, Parser, usage_error
from henwright.version import __version__
from henwright_core.basics.phrases import unknown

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
_HOMES = {name: module for module, names in MODULES.items() for name in names}

_PURPOSE = "Design heat exchanger networks match by match, and see what each choice costs."
_START = """\
To see a whole design:      henwright demo
To start your own problem:  henwright examples remaining-problem > plant.toml
For help on one command:    henwright match --help"""


def command_names() -> list[str]:
    from henwright.cli.actions import ACTION_NAMES

    return list(dict.fromkeys([*ACTION_NAMES, *_HOMES]))


def command_in(arguments: Sequence[str]) -> str | None:
    """The command that is about to run, if any is. A word in its place that is no command is refused."""
    for word in arguments:
        if word in ("-h", "--help", "--version"):
            break
        if not word.startswith("-"):
            if word not in _HOMES and word not in command_names():
                raise usage_error(unknown("command", word, in_order_of_use(command_names())), "henwright")
            return word
    return None


def build_parser(command: str | None = None) -> Parser:
    """Given the command that is about to run, it loads and adds only that one, which starts quicker."""
    parser = Parser(
        prog="henwright",
        usage="henwright COMMAND ...",
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"henwright {__version__}")
    parser.set_defaults(build_parser=build_parser)
    commands = Commands(parser)
    for name in [command] if command else command_names():
        if name in _HOMES:
            getattr(import_module(f"henwright.cli.commands.{_HOMES[name]}"), f"add_{name}")(commands)
        else:
            from henwright.cli.actions import add_action

            add_action(commands, name)
    if command is None:
        parser.description = f"{_PURPOSE}\n{command_list(commands.summaries)}"
    return parser
