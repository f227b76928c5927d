"""Advice on the next move, and designing automatically."""

import sys
import warnings
from contextlib import closing
from pathlib import Path

from attrs import evolve

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_methods,
    add_problem,
    add_signature,
    display_of,
    problem_of,
    refuse_problem_options,
    session_of,
    show_state,
    show_steps,
    warn,
)
from henwright.cli.quantities import quantity
from henwright.cli.retrofit_terms import add_terms, terms_of
from henwright.cli.searching import Board, add_search, searching, stoppable
from henwright.reading import is_session_file
from henwright.sessions import Session
from henwright.views.advice import advice_blocks, moves_table
from henwright_core.basics.errors import HenwrightError
from henwright_core.contracts.limits import LIMITS
from henwright_sessions.log.storage import require_creatable
from henwright_sessions.searches.candidates import Advice


def _holds_a_problem(options: Options) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            problem_of(options)
    except HenwrightError:
        return False
    return True


def _session_to_finish(options: Options) -> tuple[Session, Path | None]:
    """The session, and the new file to save it as once there is a design to save."""
    source, target = Path(options.problem), Path(options.session or options.problem)
    if is_session_file(source):
        refuse_problem_options(options)
    elif options.session is None:
        if _holds_a_problem(options):
            name = source.with_suffix(".hen").name.removeprefix("example:")
            raise HenwrightError(f"{source} is a problem, so name the session to make too, such as {name}")
    elif (problem := problem_of(options)) and is_session_file(target) and Session.open(target).problem == problem:
        source = target
    else:
        require_creatable(target)
        return Session.create(problem, author=options.author, only=options.only, also=options.also), target
    options.session = source
    session = session_of(options)
    if source == target:
        return session, None
    require_creatable(target)
    session._leave_file()
    return session, target


def run_suggest(options: Options) -> None:
    """Rank the next moves, and show the rules at each pinch.

    Each move is shown with what it can lead to at best, by its targets, and with the best network that was found
    to follow from it. Those networks rank the moves. Ctrl-C gives the list so far.
    On a complete plant, it gives the network pinch, and ranks single changes by their net saving.

    examples:
      henwright suggest plant.hen
      henwright suggest plant.hen --seconds 0
      henwright suggest plant.hen --by shells --top 20
    """
    if options.top is not None and options.top < 1:
        raise HenwrightError(f"--top must be 1 or more, not {options.top}")
    session, top = session_of(options), options.top or 6
    display = display_of(options)
    with stoppable() as stop, closing(Board()) as board:

        def show(so_far: Advice) -> None:
            board.show(
                f"{so_far.remark}; Ctrl-C keeps this list",
                lambda: display.table(moves_table(so_far, session.state, top)),
            )

        advice = session.suggest(
            by=options.by, seconds=options.seconds, progress=show, stop=stop, allow=options.allow, **terms_of(options)
        )
    if options.json:
        output.show_json(evolve(advice, candidates=advice.candidates[: options.top]).to_dict())
    else:
        output.show(advice_blocks(advice, session.state, top, session.path, sys.stdout.encoding), display_of(options))
    warn(options, [*session.state.warnings, advice.remark])


def run_take(options: Options) -> None:
    """Take a suggestion by its number, or the whole network that it leads to.

    The number is that in the list last shown by `suggest`, and is refused if the design has changed since.
    With no number, it takes the best move, and ranks the moves first if need be.

    examples:
      henwright suggest plant.hen
      henwright take plant.hen 2
      henwright take plant.hen --all
    """
    before = (session := session_of(options)).state.step
    show_steps(options, session, before, session.take(options.number, whole=options.all, note=options.note))


def run_design(options: Options) -> None:
    """Design a network automatically, or finish a half-made one.

    The result is ordinary steps, to replay, audit, undo in part and carry on by hand. Given a session alone,
    it keeps what is placed and designs the rest. Ctrl-C keeps the best network so far.

    examples:
      henwright design plant.toml recovery.hen --objective energy
      henwright design plant.toml cheapest.hen --objective cost --seconds 60
      henwright design half-made.hen --objective cost --iterations 40 --seed 7
      henwright design plant.toml simple.hen --max-splits 0 --min-load 50 --require H1 C2
    """
    session, new_file = _session_to_finish(options)
    with searching(options) as search:
        state = session.design(options.objective, **{key: getattr(options, key) for key in LIMITS}, **search)
        if new_file is not None:
            session._save_found(new_file)
    show_state(options, state, full=True)


def run_polish(options: Options) -> None:
    """Give a complete network the loads and fractions that cost least.

    Its structure stays, but for any unit whose load falls to nothing. Approaches may go down to emat.
    The result keeps any limits that are given, or the step is refused. Ctrl-C keeps what it has.

    examples:
      henwright polish plant.hen
      henwright polish plant.hen --min-load 50 --no-overshoot
    """
    session = session_of(options)
    with stoppable() as stop:
        state = session.polish(
            **{key: getattr(options, key) for key in LIMITS}, seconds=options.seconds, stop=stop, note=options.note
        )
    show_state(options, state)


def _add_limits(parser: Parser) -> None:
    parser.add_argument(
        "--max-splits", type=int, metavar="N", help="the most splits, with any already made; 0 for none"
    )
    parser.add_argument("--max-branches", type=int, metavar="N", help="the most branches in any one split")
    parser.add_argument("--min-load", type=quantity("kW"), metavar="KW", help="the least load of any unit")
    parser.add_argument("--no-overshoot", action="store_true", help="take no branch past its stream's target")
    parser.add_argument(
        "--require",
        nargs=2,
        action="append",
        default=[],
        metavar=("HOT", "COLD"),
        help="a match that must be there; repeatable",
    )


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("suggest", run_suggest)
    parser.add_argument(
        "--by",
        metavar="QUANTITY",
        help="rank by this one's target, after energy; on a plant, by net, saving, payback, investment or heating",
    )
    parser.add_argument("--top", type=int, metavar="N", help="how many to show; by default 6, or in JSON all")
    parser.add_argument(
        "--seconds", type=float, metavar="S", help="the most time to take; by default 12, and 0 for the first list"
    )
    parser.add_argument("--allow", metavar="KINDS", help="on a plant, which of new, move and split; by default all")
    add_terms(parser, "on an existing plant")

    parser = commands.on_session("take", run_take, writes=True)
    parser.add_argument("number", nargs="?", type=int, metavar="N", help="which suggestion; by default the best")
    parser.add_argument("--all", action="store_true", help="go on to the end of its finish")

    parser = commands.add("design", run_design)
    add_problem(parser, what="a problem, or a session to finish")
    parser.add_argument("session", nargs="?", metavar="SESSION", help="the file to make")
    parser.add_argument(
        "--objective", default="energy", metavar="NAME", help="energy (the default), cost, or a plugin's"
    )
    _add_limits(parser)
    add_search(parser, "15 for energy, 30 for cost", "searches")
    add_methods(parser)
    add_signature(parser)

    parser = commands.on_session("polish", run_polish, writes=True)
    parser.add_argument("--seconds", type=float, metavar="S", help="the most time to take; by default 30")
    _add_limits(parser)
