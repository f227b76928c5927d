"""The tree of commands. Each module of `cli.commands` adds those that `MODULES` lists for it."""

import argparse
from importlib import import_module

from henwright.cli.options import Commands, Parser
from henwright.version import __version__

MODULES = {
    "targets": ("targets", "supertarget"),
    "new_change": ("new", "change", "adopt"),
    "exchangers": ("match", "remove", "resize"),
    "splits": ("split", "resplit", "mix"),
    "loops": ("loops", "shift", "relax"),
    "rate_insert_move": ("rate", "insert", "move", "parallel"),
    "suggest_design": ("suggest", "take", "design", "polish"),
    "retrofit_optimise": ("retrofit", "optimise", "options"),
    "history": ("undo", "redo", "status", "log", "replay"),
    "branches": ("branch", "branches", "switch", "compare"),
    "audit_recover": ("audit", "recover"),
    "show_template": ("show", "template"),
    "plot_report": ("plot", "report"),
    "plugins_formulas": ("plugins", "formulas"),
    "serve_demo_examples": ("serve", "demo", "examples"),
}

_START = """\
to see a whole design:   henwright demo
to start on your own:    henwright examples remaining-problem > plant.toml
help on one command:     henwright match --help"""


def build_parser(command: str | None = None) -> Parser:
    """Given the command that is about to run, it loads only the module that has it, which starts quicker."""
    parser = Parser(
        prog="henwright",
        description="Design heat exchanger networks match by match, and see what each choice will cost.",
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"henwright {__version__}")
    commands = Commands(parser)
    parser.set_defaults(build_parser=build_parser)
    for module in [module for module, own in MODULES.items() if command in own] or MODULES:
        import_module(f"henwright.cli.commands.{module}").add_commands(commands)
    return parser
