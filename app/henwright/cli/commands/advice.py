"""Advice on the next move, and the loops and paths that a design offers."""

import sys
from contextlib import closing

from attrs import evolve

from henwright.cli import output
from henwright.cli.actions import add_action, arguments_of
from henwright.cli.options import Commands, Options, display_of, show_result, warn
from henwright.cli.searching import Board, stoppable
from henwright.cli.sessions import session_of, show_steps
from henwright.views.advice import advice_blocks, moves_tables, route_blocks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_sessions.searches.candidates import Advice

USUAL_TOP = 6


def run_suggest(options: Options) -> None:
    if options.top is not None and options.top < 1:
        raise HenwrightError(Message("advice.bad_top", "{top:flag} must be 1 or more, not {given}", given=options.top))
    session, top, display = session_of(options), options.top or USUAL_TOP, display_of(options)
    with stoppable() as stop, closing(Board(display)) as board:

        def show(so_far: Advice) -> None:
            board.show(
                as_message(so_far.remark).within("{message}; press Ctrl-C to stop and keep the list so far"),
                lambda: moves_tables(so_far, session.state, top),
            )

        advice = session.suggest(**arguments_of(options), progress=show, stop=stop)
    if options.json:
        output.show_json(evolve(advice, candidates=advice.candidates[: options.top]).to_dict())
    else:
        output.show(
            advice_blocks(advice, session.state, top, session.path, display.measures, sys.stdout.encoding), display
        )
    warn(options, [*session.state.warnings, advice.remark])


def add_suggest(commands: Commands) -> None:
    parser = add_action(commands, "suggest", run_suggest)
    parser.add_argument(
        "--top", type=int, metavar="N", help=f"how many suggestions to show; by default {USUAL_TOP}, or all in JSON"
    )


def run_take(options: Options) -> None:
    before = (session := session_of(options)).state.step
    show_steps(options, session, before, session.take(**arguments_of(options)))


def add_take(commands: Commands) -> None:
    add_action(commands, "take", run_take)


def run_loops(options: Options) -> None:
    routes = session_of(options).loops()
    show_result(options, routes, route_blocks(routes))


def add_loops(commands: Commands) -> None:
    add_action(commands, "loops", run_loops)
