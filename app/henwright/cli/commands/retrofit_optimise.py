"""Finding what to change in a plant."""

from henwright.cli import output
from henwright.cli.options import Commands, Options, display_of, names, session_of, show_state, warn
from henwright.cli.retrofit_terms import add_terms, terms_of
from henwright.cli.searching import add_search, searching
from henwright.views.options import option_blocks, search_blocks
from henwright_core.network.serial import unstructure


def run_retrofit(options: Options) -> None:
    """Search a plant for the few changes that pay best.

    A change is a new unit, a move or a split; adding area and shifting loads are not counted. Each option becomes a
    branch, and the session is left on the best. If nothing pays, nothing is changed. Ctrl-C keeps the best so far.

    examples:
      henwright retrofit crude.hen --changes 3
      henwright retrofit crude.hen --changes 2 --payback 1 --budget 1500000 --keep E-110
      henwright retrofit crude.hen --changes 1 --objective energy --allow new
    """
    session = session_of(options)
    given = {"allow": options.allow, "forbid": options.forbid, **terms_of(options)}
    with searching(options) as search:
        found = session.retrofit(options.changes, **given, **search)
    if options.json:
        output.show_json(found.to_dict())
    else:
        output.show(search_blocks(found, session._state_at(session._today())), display_of(options))
    warn(options, found.warnings)


def run_optimise(options: Options) -> None:
    """Give a plant its best loads and fractions, adding area where that pays.

    The pipework stays as it is. `insert` and `move` do the same after their change, with --optimise.

    examples:
      henwright optimise crude.hen
      henwright optimise crude.hen --enlarge E-109,E-110
    """
    show_state(options, session_of(options).optimise(enlarge=options.enlarge, note=options.note, **terms_of(options)))


def run_options(options: Options) -> None:
    """Set a plant's options side by side: every branch that changes it.

    examples:
      henwright options crude.hen
    """
    found = session_of(options).options()
    if options.json:
        output.show_json({"options": unstructure(found)})
    else:
        output.show(
            list(option_blocks(found)) or ["No branch changes a plant yet; `retrofit` finds some."], display_of(options)
        )


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("retrofit", run_retrofit, writes=True)
    add = parser.add_argument
    add("--changes", type=int, default=2, metavar="N", help="the most changes; by default 2")
    add("--allow", default="new,move,split", metavar="KINDS", help="which of new, move and split; by default all")
    add("--forbid", nargs=2, action="append", default=[], metavar=("HOT", "COLD"), help="a match not to make")
    add_terms(parser, "objective and limits", "by default cost")
    add_search(parser, "20", "rounds")

    parser = commands.on_session("optimise", run_optimise, writes=True)
    parser.add_argument("--enlarge", type=names, action="extend", metavar="UNITS", help="add area only to these")
    add_terms(parser, "objective and limits")

    commands.on_session("options", run_options)
