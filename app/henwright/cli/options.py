"""The arguments that commands share, and what they stand for."""

import argparse
import inspect
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NoReturn

from attrs import evolve

from henwright.cli import output
from henwright.cli.quantities import Bare, made_plain, quantity, reminders
from henwright.cli.settings import setting, with_settings
from henwright.reading import load_problem, shared_options, sources
from henwright.reading.cells.unit_text import measure_of
from henwright.views.display import Display
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_core.basics.tables import Table
from henwright_core.network.serialisation import unstructure
from henwright_core.problem.problem import Problem

Options = argparse.Namespace
DECIMALS = {"point": ".", "comma": ","}
_FOR_ALL = "--json", "--as-written", "--standard-units", "--full"
_READ_AS_GIVEN = "h", "units", "uniform", "encoding", "hours", "curve_tolerance", "periods"
_ALSO_FOR_A_NETWORK = "units", "decimal", "encoding"
_NOT_SETTINGS = "self", "method", "note"
"""Settings are passed on as keywords, beside these."""


def usage_error(fault: Message, command: str) -> HenwrightError:
    return HenwrightError(fault.within("{message} (see `{command} --help`)", command=command))


class Parser(argparse.ArgumentParser):
    _chain: str | None = None

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        # Before Python 3.14, argparse takes a negative figure with its unit, such as -40F, for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def add_chain(self, flag: str, meaning: str) -> None:
        """The words after each `flag` are a command of their own. They are kept, unread, as `then`."""
        self._chain = flag
        self.add_argument(flag, dest="then", metavar="STEP", help=meaning)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._chain is None:
            return super().parse_known_args(args, namespace)
        parts: list[list[str]] = [[]]
        for word in args:
            if word == self._chain:
                parts.append([])
            elif word in _FOR_ALL and "--" not in parts[-1]:
                parts[0].insert(0, word)
            else:
                parts[-1].append(word)
        options, rest = super().parse_known_args(parts[0], namespace)
        if options.then is not None:
            self.error(Message("command_line.no_space", "put a space after {flag}", flag=self._chain))
        options.then = parts[1:]
        return options, rest

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        """`bare` is given the figures that were typed with no unit."""
        words, bare = list(sys.argv[1:] if args is None else args), list[Bare]()
        options, unread = self.parse_known_args(words, namespace)
        if unread:
            self.error(_not_recognised(words, unread))
        vars(options).update({key: made_plain(value, bare) for key, value in vars(options).items()}, bare=bare)
        return options

    def _print_message(self, message: str, file: Any = None) -> None:
        output.write(message)

    def error(self, message: str) -> NoReturn:
        raise usage_error(as_message(message), self.prog)


def _not_recognised(words: list[str], unread: list[str]) -> Message:
    for figure, unit in pairwise(words):
        if unit in unread and figure[-1:].isdigit() and measure_of(unit.removeprefix("/")):
            return Message(
                "command_line.unit_apart",
                "write a number and its unit with no space between them: {figure}{unit}",
                figure=figure,
                unit=unit,
            )
    return Message("command_line.unrecognised", "unrecognized arguments: {words:spaces}", words=unread)


class Commands:
    def __init__(self, parser: Parser) -> None:
        self._commands = parser.add_subparsers(prog=parser.prog, metavar="COMMAND", help=argparse.SUPPRESS)
        self.summaries: dict[str, str] = {}

    def add(
        self, name: str, run: Callable[[Options], int | None], *, json: bool = True, about: object = None
    ) -> Parser:
        """A command's help is the docstring of `about`, or else of `run`: a summary, any detail, and then examples."""
        text, _, examples = (inspect.getdoc(about or run) or name).partition("\n\nexamples:")
        summary = text.splitlines()[0].rstrip(".")
        self.summaries[name] = summary[0].lower() + summary[1:]
        parser = self._commands.add_parser(
            name,
            description=text,
            epilog=f"examples:{examples}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.set_defaults(run=run)
        if json:
            parser.add_argument(
                "--json", action="store_true", help="print the result as one JSON object, in °C, kW and m²"
            )
        return parser

    def on_session(
        self, name: str, run: Callable[[Options], int | None], *, writes: bool = False, about: object = None
    ) -> Parser:
        parser = self.add(name, run, about=about)
        parser.add_argument("session", metavar="SESSION", help="the session file")
        add_methods(parser)
        if writes:
            add_signature(parser)
            parser.add_argument(
                "--full", action="store_true", help="after the step, show the whole design, as `status` does"
            )
        return parser


def add_repeated(add: Callable[..., object], flag: str, shape: str, meaning: str, read: Any = str) -> None:
    """An option that may be given several times, and so gives a list."""
    add(flag, type=read, action="append", default=[], metavar=shape, help=f"{meaning}; repeat it for more")


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def named(unit: str) -> Callable[[str], tuple[str, float]]:
    def read(text: str) -> tuple[str, float]:
        name, _, figure = text.rpartition("=")
        if name.strip() and not unit and (share := re.fullmatch(r"\s*([-+]?)(\d+\.?\d*) ?%\s*", figure)):
            raise argparse.ArgumentTypeError(_not_a_factor(text, name.strip(), share[1], float(share[2])))
        with suppress(argparse.ArgumentTypeError):
            if name.strip():
                return name.strip(), quantity(unit)(figure)
        raise argparse.ArgumentTypeError(
            Message("command_line.not_a_named_figure", "'{text}' is not a name and a number, such as H1=1.1", text=text)
        )

    return read


def _not_a_factor(text: str, name: str, sign: str, percentage: float) -> Message:
    """A percentage with a sign is a change. One without is a share of the present value."""
    share = percentage / 100
    return Message(
        "command_line.percentage_for_factor",
        "'{text}' has a percentage, but this option takes a factor: for {percentage}% {meaning}, write {name}={factor}",
        text=text,
        percentage=f"{percentage:g}",
        meaning={"+": "more", "-": "less", "": "of the present value"}[sign],
        name=name,
        factor=f"{max(0.0, {'+': 1 + share, '-': 1 - share, '': share}[sign]):.10g}",
    )


def told_column(text: str) -> tuple[str, str]:
    which, equals, what = text.rpartition("=")
    if not (equals and which.strip()):
        raise argparse.ArgumentTypeError(
            Message(
                "command_line.not_a_column",
                "'{text}' is not a column's heading or letter followed by its meaning, such as B=supply",
                text=text,
            )
        )
    return which.strip(), what.strip()


def add_methods(parser: Parser) -> None:
    add_as_written(parser)
    parser.add_argument(
        "--only", type=names, metavar="METHODS", help="run only these targeting methods, such as energy,area"
    )
    parser.add_argument(
        "--also",
        type=names,
        default=[],
        metavar="METHODS",
        help="also run these methods, which are too slow to run by default",
    )


def add_signature(parser: Parser) -> None:
    parser.add_argument("--note", metavar="TEXT", help="your reason for this step, to keep in the log")
    parser.add_argument(
        "--author",
        metavar="NAME",
        help="the author to record in the log; by default $HENWRIGHT_AUTHOR, or your login name",
    )


def add_problem(
    parser: Parser, called: str = "PROBLEM", what: str = "a problem file, a stream table, or example:NAME"
) -> None:
    parser.add_argument("problem", metavar=called, help=what)
    parser.add_argument("--dtmin", type=quantity("K"), metavar="K", help="ΔTmin, to replace the value in the file")
    parser.add_argument("--within-zones", action="store_true", help="allow no match between streams of different zones")
    meaning = "a method's setting, such as heat_pump.power_price=70/MWh"
    add_repeated(parser.add_argument, "--set", "METHOD.KEY=X", meaning, setting)
    add = parser.add_argument_group("options for reading a stream table").add_argument
    add(
        "--h",
        type=quantity("kW/m²K"),
        metavar="H",
        help="the film coefficient, in kW/m²K, for streams and utilities that have none",
    )
    add(
        "--units",
        type=names,
        default=[],
        metavar="UNITS",
        help="units of measurement that the table does not state, such as F,Btu/h",
    )
    add("--uniform", action="store_true", help="ignore the streams' ΔT contributions, and use ΔTmin for every match")
    add(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark, for numbers such as 1,500 that could be read either way",
    )
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add_repeated(add, "--sheet", "NAME", "the sheet with the streams")
    add_repeated(add, "--zone", "NAME", "read only the streams of this zone")
    add("--hours", type=float, metavar="N", help="operating hours a year, to convert prices of energy to annual costs")
    meaning = "what a column contains, by its heading or letter, such as B=supply or 'Q=duty (MW)'"
    add_repeated(add, "--column", "WHICH=WHAT", meaning, told_column)
    meaning = "how closely straight segments must follow a heating or cooling curve; by default 1 K"
    add("--curve-tolerance", type=quantity("K"), metavar="K", help=meaning)
    add("--periods", action="store_true", help="read each sheet of streams as one operating period")


def add_as_written(parser: Parser) -> None:
    either = parser.add_mutually_exclusive_group().add_argument
    either(
        "--as-written",
        action="store_true",
        help="show the problem's own units, which is the default",
    )
    either("--standard-units", action="store_true", help="show °C, kW and m², whatever units the problem uses")


def problem_of(options: Options, dtmin: float | None = None) -> Problem:
    """`dtmin` is for a command that sets ΔTmin itself."""
    if dtmin is not None and options.dtmin is not None:
        output.warn(
            Message(
                "command_line.dtmin_not_used", "{dtmin:option} is not used, because this command tries a range of ΔTmin"
            )
        )
    problem = _loaded(options, options.dtmin if dtmin is None else dtmin)
    use_display(options, problem)
    if options.within_zones and not any(stream.zone for stream in problem.streams):
        raise HenwrightError(
            Message(
                "command_line.no_zones",
                "{file}: no stream has a zone, so {within_zones:option} would change nothing",
                file=options.problem,
            )
        )
    for method, _, key in (name.partition(".") for name, _ in options.set):
        check_settings(method, [key])
    problem = with_settings(problem, options.set, options.hours)
    use_display(options, problem)  # A setting may have been given a price unit.
    return evolve(problem, within_zones=True) if options.within_zones else problem


def _loaded(options: Options, dtmin: float | None) -> Problem:
    for_a_network = _ALSO_FOR_A_NETWORK if getattr(options, "network", None) else ()
    for_a_price = ["hours"] if any("/" in figure for _, figure in options.set) else []
    shared = shared_options.set([*for_a_network, *for_a_price])
    try:
        return load_problem(
            options.problem,
            dtmin=dtmin,
            decimal=DECIMALS.get(options.decimal),
            sheets=options.sheet,
            zones=options.zone,
            **{key: getattr(options, key) for key in _READ_AS_GIVEN},
            columns=dict(options.column),
        )
    finally:
        shared_options.reset(shared)


def dtmin_in_file(options: Options) -> float | None:
    """For a command that has read the problem with another ΔTmin, and so has shown its warnings already."""
    told = sources.set(lambda _: None)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _loaded(options, None).dtmin
    except HenwrightError:
        return None
    finally:
        sources.reset(told)


def check_settings(method: str, names: Iterable[str]) -> None:
    for name in names:
        if (key := name.removeprefix(f"{method}.")) in _NOT_SETTINGS:
            raise HenwrightError(
                Message(
                    "setting.reserved_name",
                    "'{key}' cannot be given with {set:option}, because it is not a setting of {method}",
                    remedy="To add a note to the log, use {note:option}" if key == "note" else (),
                    key=key,
                    method=method,
                )
            )


def refuse_problem_options(options: Options) -> None:
    """For a command that takes a problem or a session, and was given a session."""
    reading = Parser()
    add_problem(reading)
    for key, default in vars(reading.parse_known_args(["-"])[0]).items():
        if key != "problem" and getattr(options, key) != default:
            raise HenwrightError(
                Message(
                    "command_line.problem_option_for_session",
                    "{file}: {given:option} applies when a problem is read, but this file is a session, which already "
                    "has its problem",
                    remedy="To change the problem of a session, use {change:command}",
                    file=options.problem,
                    given=key,
                )
            )


def display_for(options: Options, problem: Problem) -> Display:
    return Display.of(problem, not getattr(options, "standard_units", False))


def use_display(options: Options, problem: Problem) -> None:
    """From now on the command speaks in the problem's units."""
    options.display = display_for(options, problem)
    output.use(options.display)
    if not options.json:
        for reminder in reminders(options.bare, options.display.for_price_of(getattr(options, "stream", None) or "")):
            output.note(reminder)
    options.bare = []


def display_of(options: Options) -> Display:
    display: Display = getattr(options, "display", Display())
    return display


def warn(options: Options, warnings: Iterable[str]) -> None:
    for warning in filter(None, warnings):
        output.warn(warning)


def step_or_branch(text: str) -> int | str:
    return int(text) if re.fullmatch(r"[+-]?\d{1,18}", text) else text


def show_result(options: Options, result: object, blocks: Iterable[Table | str]) -> None:
    if options.json:
        output.show_json(unstructure(result))
    else:
        output.show(blocks, display_of(options))


def show_written(options: Options, path: str) -> None:
    options.is_saved = True
    show_result(options, {"file": path}, [written(path)])


def written(path: str) -> Message:
    return Message("file.written", "Wrote {file}.", file=path)
