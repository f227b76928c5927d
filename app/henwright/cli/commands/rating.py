"""Rating a complete network."""

from henwright.cli import output
from henwright.cli.actions import add_action, arguments_of
from henwright.cli.options import Commands, Options, display_of, names, show_result, warn
from henwright.cli.sessions import session_of
from henwright.reading import load_problem
from henwright.views.ratings import flexibility_tables, rating_blocks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.plant.assumed_areas import calculated_areas_note
from henwright_sessions.declarations.action import ACTIONS, log_of


def run_rate(options: Options) -> int:
    session, arguments = session_of(options), arguments_of(options)
    if options.all_periods:
        if arguments or options.hold:
            raise HenwrightError(
                Message(
                    "rating.periods_with_changes",
                    "{all_periods:flag} rates each period as the problem gives it, so it cannot be combined with "
                    "other changes",
                    remedy="To change the conditions of one period, use {period:flag}",
                )
            )
        found = session.rate_periods()
        show_result(options, found, flexibility_tables(found, session.problem))
        return 0
    if options.problem is not None:
        arguments["problem"] = load_problem(options.problem, dtmin=session.problem.dtmin)
    holds_all = [] in options.hold
    rating = session.rate(**arguments, hold=holds_all or [name for listed in options.hold for name in listed])
    if options.json:
        output.show_json(rating.to_dict())
    else:
        assumed = calculated_areas_note(log_of(session).network)
        output.show([*filter(None, [assumed]), *rating_blocks(rating)], display_of(options))
    warn(options, rating.warnings)
    return 0 if rating.converged else 1


def add_rate(commands: Commands) -> None:
    parser = add_action(commands, "rate", run_rate)
    parser.add_argument(
        "--all-periods",
        action="store_true",
        help="rate every operating period, and find the areas that would serve them all",
    )
    meaning = ACTIONS["rate"].parameters["hold"].parameter.help
    parser.add_argument(
        "--hold", type=names, nargs="?", const=[], action="append", default=[], metavar="NAMES", help=meaning
    )
