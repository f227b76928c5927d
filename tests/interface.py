"""The public interface as data. At a release, run this file to keep that release's in `released_interface.json`."""

import inspect
import json
from pathlib import Path

import henwright as hw
from henwright.cli.parser import build_parser
from henwright.workbench.routes import Bench

RELEASED = Path(__file__).with_name("released_interface.json")


def command_parsers():
    """argparse has no public way to list commands or their arguments."""
    return build_parser()._subparsers._group_actions[0].choices  # noqa: SLF001


def arguments_of(parser):
    return [action for action in parser._actions if action.dest != "help"]  # noqa: SLF001


def parameters_of(function):
    """Each as `name`; as `name?` too, if it may be left out; and as `position:name`, if it has a position."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield "**"
        elif parameter.name not in ("self", "cls"):
            yield parameter.name
            if parameter.default is not parameter.empty:
                yield f"{parameter.name}?"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{position}:{parameter.name}"


def interface():
    """For each exported name, member of an exported class, route and command: what it takes."""
    found = {}
    for name, exported in ({name: getattr(hw, name) for name in hw.__all__} | {"route": Bench}).items():
        is_made_for_the_user = name in ("Session", "State", "route")
        found[name] = [] if is_made_for_the_user else list(parameters_of(exported))
        if inspect.isclass(exported):
            members = set(dir(exported)) - set(dir(Exception)) - set(dir(tuple))
            for member in sorted(member for member in members if not member.startswith("_")):
                found[f"{name}.{member}"] = list(parameters_of(getattr(exported, member)))
    for name, parser in command_parsers().items():
        places = [argument for argument in arguments_of(parser) if not argument.option_strings]
        flags = [flag for argument in arguments_of(parser) for flag in argument.option_strings]
        found[f"henwright {name}"] = [f"{position}:{place.metavar}" for position, place in enumerate(places)] + flags
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(takes, ensure_ascii=False)}" for name, takes in interface().items())
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
