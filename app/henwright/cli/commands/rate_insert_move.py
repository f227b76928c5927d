"""Commands for a complete network: rating it, and rearranging it."""

from typing import Any

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_ease,
    display_of,
    named,
    names,
    session_of,
    show_result,
    show_state,
    warn,
)
from henwright.cli.quantities import FOULING, quantity
from henwright.cli.retrofit_terms import add_terms, terms_of
from henwright.reading import load_problem
from henwright.views.ratings import flexibility_tables, rating_blocks
from henwright_core.basics.errors import HenwrightError
from henwright_sessions.plant_steps import PLACES

_WHAT_IF = {
    "flow": ("STREAM=FACTOR", "multiply a stream's flow, or those of all that are hot or cold"),
    "supply": ("STREAM=T", "a stream's supply temperature, in °C"),
    "fouling": ("UNIT=R", "more resistance, in m²K/kW; 0.0002 m²K/W is 0.2"),
    "area": ("UNIT=A", "another area, in m²"),
}


def run_rate(options: Options) -> int:
    """Run a complete network at its areas, and rank what cleaning or more area would save.

    Every exchanger uses its whole area, and a heater or cooler takes what its stream still needs. Nothing is
    changed. Repeat an option for more streams or units. It exits with 1 if the rating does not converge.

    examples:
      henwright rate crude.hen
      henwright rate crude.hen --flow Crude=1.1 --supply Crude=15 --hold
      henwright rate crude.hen --fouling E-109=0.5 --problem summer.toml
      henwright rate seasons.hen --period winter
      henwright rate seasons.hen --all-periods
    """
    session = session_of(options)
    if options.all_periods:
        if any(getattr(options, key) for key in (*_WHAT_IF, "problem", "period", "hold")):
            raise HenwrightError(
                "--all-periods takes each period as the problem gives it, so it goes with no other change"
            )
        found = session.rate_periods()
        show_result(options, found, flexibility_tables(found, session.problem))
        return 0
    problem = None if options.problem is None else load_problem(options.problem, dtmin=session.problem.dtmin)
    hold = [] in options.hold or [name for own in options.hold for name in own]
    rating = session.rate(
        problem, hold=hold, period=options.period, **{key: dict(getattr(options, key)) for key in _WHAT_IF}
    )
    if options.json:
        output.show_json(rating.to_dict())
    else:
        output.show(rating_blocks(rating), display_of(options))
    warn(options, rating.warnings)
    return 0 if rating.converged else 1


def _given(options: Options, *keys: str) -> dict[str, Any]:
    return {key: getattr(options, key) for key in (*keys, "load", "ease", "note")}


def run_insert(options: Options) -> None:
    """Put a new unit into a complete network, at any place on two streams.

    Heaters and coolers take up the difference. By default it goes just ahead of each stream's heater or cooler,
    and takes the most load that works.

    examples:
      henwright insert crude.hen Diesel Crude --cold-after E-102 --load 1500
      henwright insert crude.hen AGO "Flashed crude" --hot-before E-107 --cold-beside E-109
    """
    given = _given(options, "name", "optimise", *PLACES) | terms_of(options)
    show_state(options, session_of(options).insert(options.hot, options.cold, **given))


def run_move(options: Options) -> None:
    """Move a unit along its streams, or repipe it to another.

    It keeps its load, unless you give another. An existing unit that has fallen idle comes back into use.

    examples:
      henwright move crude.hen E-107 --cold-after E-108
      henwright move crude.hen E-107 --cold "Flashed crude" --cold-before E-109 --load 2000
    """
    given = _given(options, "hot", "cold", "optimise", *PLACES) | terms_of(options)
    show_state(options, session_of(options).move(options.unit, **given))


def run_parallel(options: Options) -> None:
    """Put a unit in parallel with another, on the stream that they share.

    By default the flow divides as their loads do. `resplit` changes that later.

    examples:
      henwright parallel crude.hen E-107 E-106
      henwright parallel crude.hen E-107 E-106 --fraction 0.2
    """
    show_state(
        options, session_of(options).parallel(options.unit, options.beside, **_given(options, "stream", "fraction"))
    )


def _add_places(parser: Parser) -> None:
    parser.add_argument("--optimise", action="store_true", help="then set all the loads, as `optimise` does")
    add_terms(parser, "with --optimise")
    for kind in "hot", "cold":
        add = parser.add_argument_group(f"where on the {kind} stream").add_argument
        for how, meaning in (
            ("before", "just upstream of"),
            ("after", "just downstream of"),
            ("beside", "in parallel with"),
        ):
            add(f"--{kind}-{how}", metavar="UNIT", help=f"{meaning} this unit")
        add(
            f"--{kind}-outside",
            action="store_true",
            help="by the whole split that holds that unit, and not on its branch",
        )
        add(f"--{kind}-fraction", type=float, metavar="F", help="the new branch's share of the flow")


def _add_load(parser: Parser, default: str) -> None:
    parser.add_argument("--load", type=quantity("kW"), metavar="KW", help=f"the duty; by default, {default}")
    add_ease(parser)


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("rate", run_rate)
    parser.add_argument("--problem", metavar="FILE", help="other data for the same streams")
    parser.add_argument("--period", metavar="NAME", help="the streams of this operating period")
    parser.add_argument("--all-periods", action="store_true", help="which periods it serves, and the area to serve all")
    for key, (shape, meaning) in _WHAT_IF.items():
        parser.add_argument(
            f"--{key}",
            type=named({"supply": "°C", "area": "m²", "fouling": FOULING}.get(key, "")),
            action="append",
            default=[],
            metavar=shape,
            help=meaning,
        )
    parser.add_argument(
        "--hold",
        type=names,
        nargs="?",
        const=[],
        action="append",
        default=[],
        metavar="NAMES",
        help=(
            "bypass exchangers so that no stream passes its target; or just these streams, and these units their loads"
        ),
    )

    parser = commands.on_session("insert", run_insert, writes=True)
    parser.add_argument("hot", metavar="HOT", help="a hot stream or utility")
    parser.add_argument("cold", metavar="COLD", help="a cold stream or utility")
    _add_load(parser, "the most that works")
    parser.add_argument("--name", help="the unit's name; by default E1, E2, ...")
    _add_places(parser)

    parser = commands.on_session("move", run_move, writes=True)
    parser.add_argument("unit", metavar="UNIT", help="its name")
    for kind in "hot", "cold":
        parser.add_argument(f"--{kind}", metavar="STREAM", help=f"its new {kind} stream or utility")
    _add_load(parser, "as it is")
    _add_places(parser)

    parser = commands.on_session("parallel", run_parallel, writes=True)
    parser.add_argument("unit", metavar="UNIT", help="the one that goes on a new branch")
    parser.add_argument("beside", metavar="BESIDE", help="the one that stays where it is")
    parser.add_argument("--stream", metavar="NAME", help="only on this stream, where they share both")
    parser.add_argument("--fraction", type=float, metavar="F", help="the new branch's share of the flow")
    _add_load(parser, "as it is")
