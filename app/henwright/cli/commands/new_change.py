"""Starting a session on a problem, and changing that problem."""

from argparse import BooleanOptionalAction

from henwright.cli.options import (
    DECIMALS,
    Commands,
    Options,
    add_methods,
    add_problem,
    add_signature,
    named,
    problem_of,
    session_of,
    show_state,
)
from henwright.cli.quantities import quantity
from henwright.reading import load_problem
from henwright.reading.networks import NetworkFile, holds_exchangers, load_network
from henwright.sessions import Session
from henwright_core.actions.amending import WORDS
from henwright_core.basics.errors import HenwrightError
from henwright_core.problem.problem import Problem

_FIGURES = {
    "supply": "°C",
    "target": "°C",
    "cp": "kW/K",
    "duty": "kW",
    "h": "kW/m²K",
    "dt_contribution": "K",
    "price": "money per kW-year",
    "max_load": "kW",
    "efficiency": "parts of 1",
    "start": "hours",
    "end": "hours",
}


def run_new(options: Options) -> None:
    """Start a session file on a problem.

    The file holds the problem itself and every later step. An existing file is never overwritten.
    With --network, or an exchanger list beside the streams, it takes over a plant that stands. It shows
    where heat crosses the pinch, and after each later step what the changes cost and save.

    examples:
      henwright new example:remaining-problem first.hen
      henwright new plant.toml wide.hen --dtmin 20 --note "dearer area this year"
      henwright new example:crude-train crude.hen --network example:crude-train
      henwright new streams.csv retrofit.hen --network exchangers.xlsx --tolerance 5
    """
    problem = problem_of(options)
    session = Session.create(
        problem,
        options.session,
        network=_network_of(options, problem),
        tolerance=options.tolerance,
        author=options.author,
        note=options.note,
        only=options.only,
        also=options.also,
    )
    show_state(options, session.state, full=True, adjustments=True)


def _network_of(options: Options, problem: Problem) -> NetworkFile | None:
    path, sheets = options.network, options.network_sheet
    if options.afresh and (path or sheets):
        raise HenwrightError("--afresh starts from no units, so it cannot go with --network")
    if (
        path is None
        and not options.afresh
        and (sheets or (not options.sheet and holds_exchangers(options.problem, options.encoding)))
    ):
        path = options.problem
    if path is None:
        if options.tolerance is not None:
            raise HenwrightError("--tolerance is for the data of an existing plant; give that with --network")
        return None
    decimal = DECIMALS.get(options.decimal)
    return load_network(path, problem, units=options.units, decimal=decimal, encoding=options.encoding, sheets=sheets)


def run_change(options: Options) -> None:
    """Change ΔTmin, a stream's figures or the whole problem, keeping the design.

    Every unit stays, and those that no longer hold are named after each step until they do.

    examples:
      henwright change plant.hen --dtmin 15
      henwright change plant.hen --stream H1 --cp 260 --supply 145
      henwright change plant.hen --problem plant-2027.toml
    """
    figures = {key: value for key in (*_FIGURES, *WORDS) if (value := getattr(options, key)) is not None}
    problem = None if options.problem is None else load_problem(options.problem)
    given = {key: getattr(options, key) for key in ("dtmin", "emat", "within_zones", "stream", "note")}
    show_state(options, session_of(options).change(problem, **given, **figures))


def run_adopt(options: Options) -> None:
    """Make what a method proposes, such as a heat pump, part of a session's problem.

    It is one step, which can be undone. The network is then designed round it.

    examples:
      henwright adopt plant.hen heat_pump --set power_price=700
    """
    settings = {key.removeprefix(f"{options.method}."): value for key, value in options.set}
    show_state(options, session_of(options).adopt(options.method, note=options.note, **settings))


def add_commands(commands: Commands) -> None:
    parser = commands.add("new", run_new)
    add_problem(parser)
    parser.add_argument("session", metavar="SESSION", help="the file to make, such as plant.hen")
    parser.add_argument("--network", metavar="FILE", help="an existing network: its exchanger list as a table, or JSON")
    parser.add_argument(
        "--network-sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="the sheet with that list; repeat it for more",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="X",
        help="how far its figures may be reconciled, in %% of a load and in K; by default 3",
    )
    parser.add_argument(
        "--afresh", action="store_true", help="pass over an exchanger list that stands beside the streams"
    )
    add_methods(parser)
    add_signature(parser)

    parser = commands.on_session("change", run_change, writes=True)
    parser.add_argument("--problem", metavar="FILE", help="a new problem in place of the old")
    parser.add_argument("--dtmin", type=quantity("K"), metavar="K", help="the new ΔTmin")
    parser.add_argument("--emat", type=quantity("K"), metavar="K", help="the new least approach")
    parser.add_argument("--stream", metavar="NAME", help="the stream or utility that the next options are for")
    for key, unit in _FIGURES.items():
        parser.add_argument(f"--{key.replace('_', '-')}", type=quantity(unit), metavar="X", help=f"in {unit}")
    parser.add_argument(
        "--follows", metavar="STREAM", help="the stream that it continues, as after a desalter; '' for none"
    )
    parser.add_argument("--zone", metavar="NAME", help="its zone; '' for none")
    parser.add_argument("--soft", action=BooleanOptionalAction, help="whether it need not reach its target")
    parser.add_argument("--within-zones", action=BooleanOptionalAction, help="whether matches must keep within zones")

    parser = commands.on_session("adopt", run_adopt, writes=True)
    parser.add_argument("method", metavar="METHOD", help="such as heat_pump")
    parser.add_argument(
        "--set",
        type=named(""),
        action="append",
        default=[],
        metavar="KEY=X",
        help="one of its settings; repeat it for more",
    )
