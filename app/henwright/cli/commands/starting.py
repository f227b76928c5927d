"""Starting a session on a problem, and changing that problem."""

from henwright.cli.actions import add_action, arguments_of
from henwright.cli.options import (
    DECIMALS,
    Commands,
    Options,
    Parser,
    add_methods,
    add_problem,
    add_repeated,
    add_signature,
    check_settings,
    problem_of,
)
from henwright.cli.quantities import tolerance
from henwright.cli.sessions import session_of, show_state
from henwright.cli.settings import setting, settings_to_adopt, with_price_settled
from henwright.reading import holds_network, load_network, load_problem
from henwright.reading.input_files import NetworkFile
from henwright.reading.options import Hints
from henwright.session import Session
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem


def run_new(options: Options) -> None:
    """Start a design in a new session file, from a problem or an existing plant.

    The session file stores the problem and every later step. An existing file is never overwritten.
    With --network, or if the problem's workbook also has an exchanger list, the existing plant is imported as
    the base case. The output then shows the data reconciliation and the cross-pinch heat transfer, and each later
    step shows the investment and the annual saving.

    examples:
      henwright new example:remaining-problem first.hen
      henwright new plant.toml wide.hen --dtmin 20 --note "higher exchanger prices"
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
        raise HenwrightError(
            Message(
                "import.afresh_with_network",
                "{afresh:flag} starts with no exchangers, so it cannot be combined with {network:flag}",
            )
        )
    decimal = DECIMALS.get(options.decimal)
    hints = Hints(units=options.units, decimal=decimal, encoding=options.encoding, columns=dict(options.column))
    may_be_beside = path is None and not options.afresh
    if may_be_beside and (sheets or (not options.sheet and holds_network(options.problem, hints))):
        path = options.problem
    if path is None:
        if options.tolerance is not None:
            raise HenwrightError(
                Message(
                    "import.tolerance_without_network",
                    "{tolerance:flag} applies only to the data of an existing plant",
                    remedy="Give the plant's exchanger list with {network:flag}",
                )
            )
        return None
    found = load_network(path, problem, units=options.units, decimal=decimal, encoding=options.encoding, sheets=sheets)
    # A plugin's warnings are of the whole file, so they have been shown with the problem.
    return found._replace(notes=()) if found.reader and path == options.problem else found


def add_new(commands: Commands) -> None:
    parser = commands.add("new", run_new)
    add_problem(parser)
    parser.add_argument("session", metavar="SESSION", help="the session file to create, such as plant.hen")
    meaning = "import an existing plant: its exchanger list, as a table or as JSON"
    parser.add_argument("--network", metavar="FILE", help=meaning)
    add_repeated(parser.add_argument, "--network-sheet", "NAME", "the sheet that has the exchanger list")
    meaning = "how far data reconciliation may change a duty or a temperature; by default 3, for 3%% and 3 K (5.4F)"
    parser.add_argument("--tolerance", type=tolerance, metavar="X", help=meaning)
    meaning = "start with no exchangers, even if the problem's file also has an exchanger list"
    parser.add_argument("--afresh", action="store_true", help=meaning)
    add_methods(parser)
    add_signature(parser)


def run_change(options: Options) -> None:
    arguments = arguments_of(options)
    if options.problem is not None:
        arguments["problem"] = load_problem(options.problem, hours=options.hours)
    session = session_of(options)
    show_state(options, session.change(**with_price_settled(arguments, session.problem, options.hours)))


def add_change(commands: Commands) -> None:
    _add_hours(add_action(commands, "change", run_change))


def _add_hours(parser: Parser) -> None:
    meaning = "operating hours a year, to convert a price of energy or of steam, if the problem has no hours yet"
    parser.add_argument("--hours", type=float, metavar="N", help=meaning)


def run_adopt(options: Options) -> None:
    check_settings(options.method, dict(options.set))
    session = session_of(options)
    settings = settings_to_adopt(session.problem, options.method, options.set, options.hours)
    show_state(options, session.adopt(options.method, note=options.note, **settings))


def add_adopt(commands: Commands) -> None:
    parser = add_action(commands, "adopt", run_adopt)
    add_repeated(parser.add_argument, "--set", "KEY=X", "a setting of the study", setting)
    _add_hours(parser)
