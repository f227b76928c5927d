"""Placing, removing and resizing units."""

from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_ease,
    add_side,
    session_of,
    show_state,
)
from henwright.cli.quantities import quantity

_POSITION = ("side", "region", "hot_in", "hot_out", "cold_in", "cold_out", "hot_at", "cold_at")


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


def run_remove(options: Options) -> None:
    """Remove any unit.

    On a plant that was taken over, or with --balance, heaters and coolers take up its load. Otherwise that is
    left unmatched.

    examples:
      henwright remove plant.hen E2
      henwright remove plant.hen E2 --balance
    """
    show_state(
        options, session_of(options).remove(options.unit, balance=options.balance, ease=options.ease, note=options.note)
    )


def run_resize(options: Options) -> None:
    """Change the load of any unit.

    It grows into the nearest unmatched pieces of its streams, and any units between move along.
    On a plant that was taken over, for a larger load on any complete network, or with --balance, heaters and
    coolers take up the difference.

    examples:
      henwright resize plant.hen E2 --load 6000
    """
    show_state(
        options,
        session_of(options).resize(
            options.unit, options.load, balance=options.balance, ease=options.ease, note=options.note
        ),
    )


def _add_unit(parser: Parser) -> None:
    parser.add_argument("unit", metavar="UNIT", help="its name")
    parser.add_argument("--balance", action="store_true", default=None, help="keep a complete network complete")
    parser.add_argument("--no-balance", dest="balance", action="store_false", help="leave the difference unmatched")
    add_ease(parser)


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("match", run_match, writes=True)
    parser.add_argument("hot", metavar="HOT", help="a hot stream, a branch such as H1/2, or a hot utility")
    parser.add_argument("cold", metavar="COLD", help="a cold stream, branch or utility")
    parser.add_argument("--load", type=quantity("kW"), metavar="KW", help="the duty; by default, tick-off")
    add_side(parser)
    for kind in "hot", "cold":
        for end in "in", "out":
            parser.add_argument(
                f"--{kind}-{end}", type=quantity("°C"), metavar="T", help=f"pin the {kind} {end}let at T °C"
            )
        parser.add_argument(
            f"--{kind}-at", type=quantity("kW"), metavar="KW", help=f"pin the {kind} inlet KW from the stream's supply"
        )
    parser.add_argument("--name", help="the unit's name; by default E1, E2, ...")

    parser = commands.on_session("remove", run_remove, writes=True)
    _add_unit(parser)

    parser = commands.on_session("resize", run_resize, writes=True)
    _add_unit(parser)
    parser.add_argument("--load", type=quantity("kW"), required=True, metavar="KW", help="the new duty")
