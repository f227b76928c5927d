"""The arguments that commands share, and what they stand for."""

import argparse
import inspect
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NoReturn

from attrs import evolve

from henwright.cli import output
from henwright.cli.quantities import Bare, made_plain, quantities, quantity, reminders, shares
from henwright.reading import load_problem, shared_options
from henwright.sessions import Session
from henwright.views.display import Display
from henwright.views.retrofit import retrofit_blocks
from henwright.views.states import headline, state_tables, trade_text
from henwright.views.steps import step_lines
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Table
from henwright_core.basics.text import unknown
from henwright_core.network.serial import unstructure
from henwright_core.problem.problem import Problem
from henwright_sessions.state import State

Options = argparse.Namespace
DECIMALS = {"point": ".", "comma": ","}
MOST_STEPS_SHOWN = 12
_FOR_ALL = "--json", "--as-written", "--standard-units", "--full"
_ALSO_FOR_A_NETWORK = "units", "decimal", "encoding"


class Parser(argparse.ArgumentParser):
    _chain: str | None = None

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
            self.error(f"put a space after {self._chain}")
        options.then = parts[1:]
        return options, rest

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        """`bare` is given the figures that were typed with no unit."""
        options, bare = super().parse_args(args, namespace), list[Bare]()
        vars(options).update({key: made_plain(value, bare) for key, value in vars(options).items()}, bare=bare)
        return options

    def _print_message(self, message: str, file: Any = None) -> None:
        output.write(message)

    def error(self, message: str) -> NoReturn:
        if found := re.fullmatch(r"argument COMMAND: invalid choice: '(.*)' \(choose from (.*)\)", message):
            message = unknown("command", found[1], found[2].replace("'", "").split(", "))
        raise HenwrightError(f"{message} (see `{self.prog} --help`)")


class Commands:
    def __init__(self, parser: Parser) -> None:
        self._commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def add(self, name: str, run: Callable[[Options], int | None], *, json: bool = True) -> Parser:
        """A command's help is its function's docstring: a summary line, any detail, and then examples."""
        text, _, examples = (inspect.getdoc(run) or name).partition("\n\nexamples:")
        summary = text.splitlines()[0].rstrip(".")
        parser = self._commands.add_parser(
            name,
            help=summary[0].lower() + summary[1:],
            description=text,
            epilog=f"examples:{examples}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.set_defaults(run=run)
        if json:
            parser.add_argument("--json", action="store_true", help="print one JSON object, in °C, kW and m²")
        return parser

    def on_session(self, name: str, run: Callable[[Options], int | None], *, writes: bool = False) -> Parser:
        parser = self.add(name, run)
        parser.add_argument("session", metavar="SESSION", help="the session file")
        add_methods(parser)
        if writes:
            add_signature(parser)
            parser.add_argument("--full", action="store_true", help="after the step, show all that `status` does")
        return parser


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def named(unit: str) -> Callable[[str], tuple[str, float]]:
    def read(text: str) -> tuple[str, float]:
        name, _, figure = text.rpartition("=")
        with suppress(argparse.ArgumentTypeError):
            if name.strip():
                return name.strip(), quantity(unit)(figure)
        raise argparse.ArgumentTypeError(f"{text!r} is not a name and a number, such as H1=1.1")

    return read


def told_column(text: str) -> tuple[str, str]:
    which, equals, what = text.rpartition("=")
    if not (equals and which.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a heading or a letter and its meaning, such as B=supply")
    return which.strip(), what.strip()


def add_methods(parser: Parser) -> None:
    add_as_written(parser)
    parser.add_argument("--only", type=names, metavar="METHODS", help="run just these methods, such as energy,area")
    parser.add_argument("--also", type=names, default=[], metavar="METHODS", help="run these slow methods too")


def add_signature(parser: Parser) -> None:
    parser.add_argument("--note", metavar="TEXT", help="why, for the log")
    parser.add_argument("--author", metavar="NAME", help="who; by default $HENWRIGHT_AUTHOR, or your login name")


def add_side(parser: Parser) -> None:
    parser.add_argument("--side", choices=("above", "below"), help="which side of the pinch")
    parser.add_argument("--region", type=int, metavar="N", help="which region between pinches; 1 is the hottest")


def add_ease(parser: Parser) -> None:
    parser.add_argument("--ease", action="store_true", help="let other exchangers give up load to keep their approach")


def add_shares(parser: Parser) -> None:
    parser.add_argument("stream", metavar="STREAM", help="a stream, or a branch such as H1/2")
    parser.add_argument(
        "--fractions", type=shares, metavar="F,F", help="each branch's share of the flow: 0.4,0.6 or 8/9 or 8:1"
    )
    parser.add_argument("--cps", type=quantities("kW/K"), metavar="CP,CP", help="or each branch's CP, in kW/K")


def add_problem(
    parser: Parser, called: str = "PROBLEM", what: str = "a problem file, a stream table, or example:NAME"
) -> None:
    parser.add_argument("problem", metavar=called, help=what)
    parser.add_argument("--dtmin", type=quantity("K"), metavar="K", help="ΔTmin, in place of the file's")
    parser.add_argument("--within-zones", action="store_true", help="allow no match between streams of different zones")
    parser.add_argument(
        "--set",
        type=named(""),
        action="append",
        default=[],
        metavar="METHOD.KEY=X",
        help="a method's setting, such as heat_pump.power_price=700; repeat it for more",
    )
    add = parser.add_argument_group("for what a table lacks").add_argument
    add("--h", type=quantity("kW/m²K"), metavar="H", help="the film coefficient, in kW/m²K, of whatever has none")
    add("--units", type=names, default=[], metavar="UNITS", help="the units that it does not state, such as F,Btu/h")
    add("--uniform", action="store_true", help="drop its ΔT contributions, and use ΔTmin throughout")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where a number could have either")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--sheet", action="append", default=[], metavar="NAME", help="the sheet with the streams; repeat it for more")
    add("--zone", action="append", default=[], metavar="NAME", help="take only this zone; repeat it for more")
    add("--hours", type=float, metavar="N", help="operating hours a year, for prices of energy")
    add(
        "--column",
        type=told_column,
        action="append",
        default=[],
        metavar="WHICH=WHAT",
        help="what a column is, by its heading or letter, such as B=supply or 'Q=duty (MW)'; repeat it for more",
    )
    add(
        "--curve-tolerance",
        type=quantity("K"),
        metavar="K",
        help="how near to a curve or a fluid its segments keep; by default 1",
    )
    add("--periods", action="store_true", help="take its sheets of streams as operating periods")


def add_as_written(parser: Parser) -> None:
    either = parser.add_mutually_exclusive_group().add_argument
    either("--as-written", action="store_true", help="show the problem's own units, as by default, in --working too")
    either("--standard-units", action="store_true", help="show °C, kW and m², whatever the problem was written in")


def problem_of(options: Options, dtmin: float | None = None) -> Problem:
    """`dtmin` is for a command that sets ΔTmin itself."""
    if dtmin is not None and options.dtmin is not None:
        output.warn("--dtmin is not used, because this command tries a range of ΔTmin")
    shared = shared_options.set(_ALSO_FOR_A_NETWORK if getattr(options, "network", None) else ())
    try:
        problem = load_problem(
            options.problem,
            dtmin=options.dtmin if dtmin is None else dtmin,
            decimal=DECIMALS.get(options.decimal),
            sheets=options.sheet,
            zones=options.zone,
            **{
                key: getattr(options, key)
                for key in ("h", "units", "uniform", "encoding", "hours", "curve_tolerance", "periods")
            },
            columns=dict(options.column),
        )
    finally:
        shared_options.reset(shared)
    use_display(options, problem)
    if options.within_zones and not any(stream.zone for stream in problem.streams):
        raise HenwrightError(f"{options.problem}: no stream has a zone, so --within-zones would change nothing")
    return with_settings(evolve(problem, within_zones=True) if options.within_zones else problem, options.set)


def with_settings(problem: Problem, settings: Iterable[tuple[str, float]]) -> Problem:
    for name, value in settings:
        method, dot, key = name.partition(".")
        if not dot:
            raise HenwrightError(f"--set takes a method and its key, such as heat_pump.{name}")
        problem = problem.with_settings(method, **{key: int(value) if value.is_integer() else value})
    return problem


def refuse_problem_options(options: Options) -> None:
    """For a command that takes a problem or a session, and was given a session."""
    reading = Parser()
    add_problem(reading)
    for key, default in vars(reading.parse_args(["-"])).items():
        if key != "problem" and getattr(options, key) != default:
            raise HenwrightError(
                f"{options.problem}: --{key.replace('_', '-')} is for reading a problem, and a session holds its own; "
                "`henwright change` changes that"
            )


def use_display(options: Options, problem: Problem, names: Iterable[str | None] = ()) -> None:
    """From now on the command speaks in the problem's units."""
    options.display = Display.of(problem, not getattr(options, "standard_units", False), names)
    if not options.json:
        for reminder in reminders(options.bare, options.display):
            output.note(reminder)
    options.bare = []


def display_of(options: Options) -> Display:
    display: Display = getattr(options, "display", Display())
    return display


def warn(options: Options, warnings: Iterable[str]) -> None:
    for warning in filter(None, warnings):
        output.warn(display_of(options).sentence(warning))


def step_or_branch(text: str) -> int | str:
    return int(text) if re.fullmatch(r"[+-]?\d{1,18}", text) else text


def session_of(options: Options) -> Session:
    session = Session.open(
        options.session, author=getattr(options, "author", None), only=options.only, also=options.also
    )
    given = (str(getattr(options, key, "")) for key in ("session", "name"))
    use_display(options, session.problem, [*session._names(), *given])
    return session


def show_result(options: Options, result: object, blocks: Iterable[Table | str]) -> None:
    if options.json:
        output.show_json(unstructure(result))
    else:
        output.show(blocks, display_of(options))


def show_written(options: Options, path: str) -> None:
    options.is_saved = True
    show_result(options, {"file": path}, [f"Wrote {path}."])


def show_state(options: Options, state: State, *, full: bool = False, adjustments: bool = False) -> None:
    """After a step, only what it changed and its verdict, unless all is asked for."""
    use_display(options, state.problem, [*state._node.network.units, *display_of(options).names])
    display = display_of(options)
    if options.json:
        output.show_json(state.to_dict())
    elif full or getattr(options, "full", False):
        tables: list[Table | str] = [*state_tables(state), *filter(None, [trade_text(state)])]
        output.show([headline(state), *tables, *retrofit_blocks(state, adjustments=adjustments)], display)
    else:
        output.show_lines(step_lines(state, display))
    warn(options, state.warnings)


def show_steps(options: Options, session: Session, before: int, state: State) -> None:
    """The state after a command that may have taken several steps, with a line for each of the others."""
    others = [f"Step {record.step}: {record.summary}." for record in session.log()[before + 1 : state.step]]
    if not options.json and 0 < len(others) <= MOST_STEPS_SHOWN:
        output.show_lines(map(display_of(options).sentence, others))
    show_state(options, state)
