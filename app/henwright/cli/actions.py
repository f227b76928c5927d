"""An action's command, made from its declaration."""

import argparse
from collections.abc import Callable
from typing import Any

from henwright.cli.options import Commands, Options, Parser, named, names, step_or_branch
from henwright.cli.quantities import quantities, quantity, shares
from henwright.cli.sessions import session_of, show_state
from henwright.session import Session
from henwright_sessions.declarations.action import ACTIONS, REQUIRED, Declared
from henwright_sessions.declarations.parameters import Parameter

ACTION_NAMES = [name for name in vars(Session) if name in ACTIONS]


def add_action(commands: Commands, name: str, run: Callable[[Options], int | None] | None = None) -> Parser:
    """Without a `run` of its own, the command takes the step and shows what it changed."""
    action = ACTIONS[name]
    parser = commands.on_session(name, run or _take_step, writes=action.kind != "query", about=action.run)
    add_parameters(parser, name)
    return parser


def add_parameters(parser: Parser, name: str) -> None:
    parser.set_defaults(action=name)
    groups: dict[str | None, Any] = {None: parser}
    for declared in _on_the_command_line(name):
        parameter, is_required = declared.parameter, declared.default is REQUIRED
        if parameter.group not in groups:
            groups[parameter.group] = parser.add_argument_group(parameter.group)
        settings = {"help": parameter.help, **_reading(parameter)}
        if parameter.is_positional:
            parser.add_argument(declared.name, nargs=None if is_required else "?", **settings)
        else:
            flag = parameter.flag_for(declared.name)
            groups[parameter.group].add_argument(
                flag, dest=declared.name, required=is_required, default=None, **settings
            )


def arguments_of(options: Options) -> dict[str, Any]:
    """The action's arguments that were typed. The others are left to their defaults."""
    arguments = {"note": options.note} if "note" in options else {}
    for declared in _on_the_command_line(options.action):
        if (value := getattr(options, declared.name)) is not None:
            arguments[declared.name] = dict(value) if declared.parameter.form == "named figures" else value
    return arguments


def _take_step(options: Options) -> None:
    show_state(options, getattr(session_of(options), options.action)(**arguments_of(options)))


def _on_the_command_line(name: str) -> list[Declared]:
    return [declared for declared in ACTIONS[name].parameters.values() if declared.parameter.form != "python"]


def _reading(parameter: Parameter) -> dict[str, Any]:
    """How argparse is to read a parameter of that form."""
    shape, unit = parameter.shape, parameter.unit
    settings: dict[str, dict[str, Any]] = {
        "text": {"metavar": shape, "choices": parameter.choices},
        "whole": {"metavar": shape, "type": int},
        "figure": {"metavar": shape, "type": quantity(unit)},
        "figures": {"metavar": shape, "type": quantities(unit)},
        "shares": {"metavar": shape, "type": shares},
        "flag": {"action": "store_true"},
        "switch": {"action": argparse.BooleanOptionalAction},
        "names": {"metavar": shape, "type": names, "action": "extend"},
        "sequence": {"metavar": shape, "type": names},
        "pairs": {"metavar": ("HOT", "COLD"), "nargs": 2, "action": "append"},
        "named figures": {"metavar": shape, "type": named(unit), "action": "append"},
        "step or branch": {"metavar": shape, "type": step_or_branch},
    }
    return settings[parameter.form]
