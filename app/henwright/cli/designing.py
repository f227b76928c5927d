"""Commands that build a network."""

from henwright.api import Session
from henwright.cli.options import (
    Commands,
    Options,
    add_methods,
    add_problem,
    add_side,
    add_signature,
    problem_of,
    session_of,
    show_state,
)

_POSITION = ("side", "region", "hot_in", "hot_out", "cold_in", "cold_out", "hot_at", "cold_at")


def run_new(options: Options) -> None:
    """Start a session file on a problem.

    The file holds the problem itself and every later step. An existing file is never overwritten.

    examples:
      henwright new example:remaining-problem first.hen
      henwright new plant.toml wide.hen --dtmin 20 --note "dearer area this year"
    """
    session = Session.create(
        problem_of(options),
        options.session,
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


def add_commands(commands: Commands) -> None:
    parser = commands.add("new", run_new)
    add_problem(parser)
    parser.add_argument("session", metavar="SESSION", help="the file to make, such as plant.hen")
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
