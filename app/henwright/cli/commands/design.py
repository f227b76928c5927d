"""Designing automatically, and polishing a complete design."""

import warnings
from pathlib import Path

from henwright.cli.actions import add_action, add_parameters, arguments_of
from henwright.cli.options import (
    Commands,
    Options,
    add_methods,
    add_problem,
    add_signature,
    problem_of,
    refuse_problem_options,
)
from henwright.cli.searching import add_dask, searching, stoppable
from henwright.cli.sessions import session_of, show_state
from henwright.reading import is_session_file
from henwright.session import Session
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_sessions.declarations.action import ACTIONS, log_of
from henwright_sessions.log.storage import require_creatable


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
            raise HenwrightError(
                Message(
                    "design.no_session_named",
                    "{file} is a problem, so the design needs a session file to be saved in",
                    remedy="Add a name for that file, such as {name}",
                    file=str(source),
                    name=name,
                )
            )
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
    log_of(session).journal.path = None  # It carries on in memory, and the source stays as it is.
    return session, target


def run_design(options: Options) -> None:
    session, new_file = _session_to_finish(options)
    with searching(options) as arguments:
        state = session.design(**arguments)
        if new_file is not None:
            log_of(session).save_found(new_file)
    show_state(options, state, full=True)


def add_design(commands: Commands) -> None:
    parser = commands.add("design", run_design, about=ACTIONS["design"].run)
    add_problem(parser, what="a problem, or a session whose design is to be completed")
    parser.add_argument("session", nargs="?", metavar="SESSION", help="the session file to create")
    add_parameters(parser, "design")
    add_dask(parser)
    add_methods(parser)
    add_signature(parser)


def run_polish(options: Options) -> None:
    session = session_of(options)
    with stoppable() as stop:
        state = session.polish(**arguments_of(options), stop=stop)
    show_state(options, state)


def add_polish(commands: Commands) -> None:
    add_action(commands, "polish", run_polish)
