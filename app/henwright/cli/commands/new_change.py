"""Starting a session on a problem, and changing that problem."""

from henwright.cli.options import (
    Commands,
    Options,
    add_methods,
    add_problem,
    add_signature,
    problem_of,
    session_of,
    show_state,
)
from henwright.reading import load_problem
from henwright.sessions import Session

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


def add_commands(commands: Commands) -> None:
    parser = commands.add("new", run_new)
    add_problem(parser)
    parser.add_argument("session", metavar="SESSION", help="the file to make, such as plant.hen")
    parser.add_argument("--network", metavar="FILE", help="an existing network, as JSON")
    add_methods(parser)
    add_signature(parser)

    parser = commands.on_session("change", run_change, writes=True)
    parser.add_argument("--problem", metavar="FILE", help="a new problem in place of the old")
    parser.add_argument("--dtmin", type=float, metavar="K", help="the new ΔTmin")
    parser.add_argument("--emat", type=float, metavar="K", help="the new least approach")
    parser.add_argument("--stream", metavar="NAME", help="the stream or utility that the next options are for")
    for key, unit in _FIGURES.items():
        parser.add_argument(f"--{key.replace('_', '-')}", type=float, metavar="X", help=f"in {unit}")
