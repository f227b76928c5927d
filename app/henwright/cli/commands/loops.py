"""Loops and utility paths: trading units against energy."""

from henwright.cli.options import (
    Commands,
    Options,
    names,
    session_of,
    show_result,
    show_state,
)
from henwright.cli.quantities import quantity
from henwright.views.advice import route_blocks


def run_loops(options: Options) -> None:
    """List the network's loops and utility paths.

    examples:
      henwright loops plant.hen
    """

    routes = session_of(options).loops()
    show_result(options, routes, route_blocks(routes))


def run_shift(options: Options) -> None:
    """Remove a unit by shifting its load round a loop.

    That usually takes another unit under the approach limit. It is flagged, and `relax` restores it.

    examples:
      henwright shift plant.hen E4
      henwright shift plant.hen E4 --loop E4,E1,E2,E5 --load 200
    """
    show_state(options, session_of(options).shift(options.unit, options.load, loop=options.loop, note=options.note))


def run_relax(options: Options) -> None:
    """Shift load along a utility path, to restore the approach or to save energy.

    By default it finds the path that needs the least, and shows the energy paid and the cost saved.
    With --recover, or a negative load, it runs the other way, as far as every approach allows.

    examples:
      henwright relax plant.hen
      henwright relax plant.hen --path E3,E2,E6 --load 500
      henwright relax plant.hen --recover
    """
    show_state(
        options, session_of(options).relax(options.load, path=options.path, recover=options.recover, note=options.note)
    )


def add_commands(commands: Commands) -> None:
    commands.on_session("loops", run_loops)

    parser = commands.on_session("shift", run_shift, writes=True)
    parser.add_argument("unit", metavar="UNIT", help="the unit that loses load")
    parser.add_argument("--loop", type=names, metavar="UNITS", help="which loop; by default the cheapest to mend")
    parser.add_argument("--load", type=quantity("kW"), metavar="KW", help="shift only this much")

    parser = commands.on_session("relax", run_relax, writes=True)
    parser.add_argument("--path", type=names, metavar="UNITS", help="which path, from heater to cooler")
    parser.add_argument("--load", type=quantity("kW"), metavar="KW", help="shift this much, whatever the approaches")
    parser.add_argument(
        "--recover", action="store_true", help="take load off the heater and cooler; by default, the most"
    )
