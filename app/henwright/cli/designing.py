"""Commands that build a network."""

from attrs import evolve

from henwright.api import Session
from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    add_methods,
    add_problem,
    add_shares,
    add_side,
    add_signature,
    display_of,
    problem_of,
    session_of,
    show_state,
)
from henwright_core.errors import HenwrightError

_POSITION = ("side", "region", "hot_in", "hot_out", "cold_in", "cold_out", "hot_at", "cold_at")


def run_new(options: Options) -> None:
    """Start a session file on a problem.

    The file holds the problem itself and every later step. An existing file is never overwritten.
    With --network, it starts from an existing network and shows where heat crosses the pinch.

    examples:
      henwright new example:remaining-problem first.hen
      henwright new plant.toml wide.hen --dtmin 20 --note "dearer area this year"
      henwright new plant.toml retrofit.hen --network today.json
    """
    session = Session.create(
        problem_of(options),
        options.session,
        network=options.network,
        author=options.author,
        note=options.note,
        only=options.only,
        also=options.also,
    )
    show_state(options, session.state)


def run_match(options: Options) -> None:
    """Place an exchanger, heater or cooler, and see what it costs.

    The design works outwards from the pinch: --side above starts at the cold end of each stream's first
    unmatched piece above it, and --side below at the hot end of the first below it. A heater or cooler
    goes at its piece's target end. With no --load, the match ticks off one of the two pieces.

    examples:
      henwright match plant.hen H1 C2 --side above
      henwright match plant.hen steam C1 --side above --load 2000 --note "trim heater"
      henwright match plant.hen H2 water --hot-in 60 --load 500
    """
    position = {key: getattr(options, key) for key in _POSITION}
    session = session_of(options)
    show_state(
        options,
        session.match(options.hot, options.cold, options.load, name=options.name, note=options.note, **position),
    )


def run_split(options: Options) -> None:
    """Split a stream into branches, named STREAM/1, STREAM/2 and so on.

    The split spans one unmatched piece, up to the pinches if you give --side or --region.

    examples:
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above
      henwright split plant.hen C1 --cps 100,150 --inlet 70 --outlet 100
    """
    where = {key: getattr(options, key) for key in ("cps", "side", "region", "inlet", "outlet", "at", "load")}
    show_state(options, session_of(options).split(options.stream, options.fractions, note=options.note, **where))


def run_suggest(options: Options) -> None:
    """Rank every feasible next move, and show the rules at each pinch.

    Moves are ranked by their remaining problem analysis: energy first, then cost, or area without cost data.

    examples:
      henwright suggest plant.hen
      henwright suggest plant.hen --by shells --top 20
    """
    from henwright.views.advice import advice_blocks

    session = session_of(options)
    advice = session.suggest(by=options.by)
    if options.top is not None and options.top < 1:
        raise HenwrightError(f"--top must be 1 or more, not {options.top}")
    if options.json:
        output.show_json(evolve(advice, candidates=advice.candidates[: options.top]).to_dict())
    else:
        output.show(advice_blocks(advice, session.state, options.top or 6), display_of(options))
    for warning in session.state.warnings:
        output.warn(warning)


def add_commands(commands: Commands) -> None:
    parser = commands.add("new", run_new)
    add_problem(parser)
    parser.add_argument("session", metavar="SESSION", help="the file to make, such as plant.hen")
    parser.add_argument("--network", metavar="FILE", help="an existing network, as JSON")
    add_methods(parser)
    add_signature(parser)

    parser = commands.on_session("match", run_match, writes=True)
    parser.add_argument("hot", metavar="HOT", help="a hot stream, a branch such as H1/2, or a hot utility")
    parser.add_argument("cold", metavar="COLD", help="a cold stream, branch or utility")
    parser.add_argument("--load", type=float, metavar="KW", help="the duty; by default, tick-off")
    add_side(parser)
    for kind in "hot", "cold":
        for end in "in", "out":
            parser.add_argument(f"--{kind}-{end}", type=float, metavar="T", help=f"pin the {kind} {end}let at T °C")
        parser.add_argument(
            f"--{kind}-at", type=float, metavar="KW", help=f"pin the {kind} inlet KW from the stream's supply"
        )
    parser.add_argument("--name", help="the unit's name; by default E1, E2, ...")

    parser = commands.on_session("split", run_split, writes=True)
    add_shares(parser)
    add_side(parser)
    parser.add_argument("--inlet", type=float, metavar="T", help="split at T °C")
    parser.add_argument("--outlet", type=float, metavar="T", help="mix again at T °C")
    parser.add_argument("--at", type=float, metavar="KW", help="split KW from the stream's supply")
    parser.add_argument("--load", type=float, metavar="KW", help="the heat between the split and the mixer")

    parser = commands.on_session("suggest", run_suggest)
    parser.add_argument("--by", metavar="QUANTITY", help="rank by this, after energy")
    parser.add_argument("--top", type=int, metavar="N", help="how many to show; by default 6, or in JSON all")
