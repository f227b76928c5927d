"""What is declared of an action's parameter, beyond its name, type and default: its help, and how it is typed.

Each function here gives the second part of an annotation, as in `load: Annotated[float, figure("kW", "the duty")]`.
"""

from typing import Literal, NamedTuple, TypeAlias

Form: TypeAlias = Literal[
    "text",  # One word, or one of the `choices`.
    "whole",  # A whole number.
    "figure",  # A number, in `unit` unless it is typed with another.
    "figures",  # Such numbers, with commas between.
    "shares",  # Fractions, or a ratio.
    "flag",  # True if it is given.
    "switch",  # True for --NAME, and False for --no-NAME.
    "names",  # Names with commas between. It may be repeated.
    "sequence",  # Names in order, with commas between.
    "pairs",  # Two names. It may be repeated.
    "named figures",  # NAME=FIGURE. It may be repeated, and they make a dict.
    "step or branch",  # A step's number, or a name.
    "python",  # It is not on the command line, or its command reads it in its own way.
]


class Parameter(NamedTuple):
    """`shape` stands for the value in a command's help, where `group` is the heading that it comes under.

    On the command line it is an option, unless it `is_positional`. An `option` is its flag, if that is not its name.
    """

    form: Form
    help: str
    shape: str | None = None
    unit: str = ""
    choices: tuple[str, ...] | None = None
    group: str | None = None
    is_positional: bool = False
    option: str | None = None

    def flag_for(self, name: str) -> str:
        return self.option or f"--{name.replace('_', '-')}"


_SHAPES = {"kW": "KW", "°C": "T", "K": "K", "m²": "M2"}


def positional(shape: str, help: str, form: Form = "text") -> Parameter:
    return Parameter(form, help, shape, is_positional=True)


def text(shape: str, help: str, group: str | None = None) -> Parameter:
    return Parameter("text", help, shape, group=group)


def whole(help: str) -> Parameter:
    return Parameter("whole", help, "N")


def figure(unit: str, help: str, shape: str | None = None, group: str | None = None) -> Parameter:
    return Parameter("figure", help, shape or _SHAPES.get(unit, "X"), unit, group=group)


def flag(help: str, group: str | None = None) -> Parameter:
    return Parameter("flag", help, group=group)


def names(shape: str, help: str, group: str | None = None) -> Parameter:
    return Parameter("names", help, shape, group=group)


def in_python(help: str) -> Parameter:
    return Parameter("python", help)
