"""Commands that change what is already there."""

from henwright.cli.options import Commands, Options, Parser, add_shares, session_of, show_state
from henwright.reading import load_problem

_FIGURES = {
    "supply": "°C",
    "target": "°C",
    "cp": "kW/K",
    "duty": "kW",
    "h": "kW/m²K",
    "dt_contribution": "K",
    "price": "money per kW-year",
    "max_load": "kW",
}


def run_resplit(options: Options) -> None:
    """Change the fractions of a split.

    Its units keep their loads, so the branches may end at different temperatures.

    examples:
      henwright resplit plant.hen H1 --fractions 0.45,0.55
    """
    where = {key: getattr(options, key) for key in ("cps", "side", "which")}
    show_state(options, session_of(options).resplit(options.stream, options.fractions, note=options.note, **where))


def run_mix(options: Options) -> None:
    """Mix a split's branches at whatever temperatures their units leave them.

    What is unmatched on the branches becomes one piece of the whole stream. A branch with no unit becomes
    a bypass, and a split with no units is taken away.

    examples:
      henwright mix plant.hen C1 --side above
    """
    show_state(
        options, session_of(options).mix(options.stream, side=options.side, which=options.which, note=options.note)
    )


def run_remove(options: Options) -> None:
    """Remove any unit, leaving its load unmatched.

    examples:
      henwright remove plant.hen E2
    """
    show_state(options, session_of(options).remove(options.unit, note=options.note))


def run_resize(options: Options) -> None:
    """Change the load of any unit.

    It grows into the nearest unmatched pieces of its streams, and any units between move along.

    examples:
      henwright resize plant.hen E2 --load 6000
    """
    show_state(options, session_of(options).resize(options.unit, options.load, note=options.note))


def run_change(options: Options) -> None:
    """Change ΔTmin, a stream's figures or the whole problem, keeping the design.

    Every unit stays, and those that no longer hold are named after each step until they do.

    examples:
      henwright change plant.hen --dtmin 15
      henwright change plant.hen --stream H1 --cp 260 --supply 145
      henwright change plant.hen --problem plant-2027.toml
    """
    figures = {key: value for key in _FIGURES if (value := getattr(options, key)) is not None}
    problem = None if options.problem is None else load_problem(options.problem)
    given = {key: getattr(options, key) for key in ("dtmin", "emat", "stream", "note")}
    show_state(options, session_of(options).change(problem, **given, **figures))


def _add_which(parser: Parser) -> None:
    parser.add_argument("--side", choices=("above", "below"), help="which side of the pinch")
    parser.add_argument("--which", type=int, metavar="N", help="which of the stream's splits, counting from its supply")


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("resplit", run_resplit, writes=True)
    add_shares(parser)
    _add_which(parser)
    parser = commands.on_session("mix", run_mix, writes=True)
    parser.add_argument("stream", metavar="STREAM", help="the stream, or branch, that is split")
    _add_which(parser)
    commands.on_session("remove", run_remove, writes=True).add_argument("unit", metavar="UNIT", help="its name")
    parser = commands.on_session("resize", run_resize, writes=True)
    parser.add_argument("unit", metavar="UNIT", help="its name")
    parser.add_argument("--load", type=float, required=True, metavar="KW", help="the new duty")
    parser = commands.on_session("change", run_change, writes=True)
    parser.add_argument("--problem", metavar="FILE", help="a new problem in place of the old")
    parser.add_argument("--dtmin", type=float, metavar="K", help="the new ΔTmin")
    parser.add_argument("--emat", type=float, metavar="K", help="the new least approach")
    parser.add_argument("--stream", metavar="NAME", help="the stream or utility that the next options are for")
    for key, unit in _FIGURES.items():
        parser.add_argument(f"--{key.replace('_', '-')}", type=float, metavar="X", help=f"in {unit}")
