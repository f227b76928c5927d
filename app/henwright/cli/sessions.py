"""Opening the session that a command names, and showing its state."""

from henwright.cli import output
from henwright.cli.options import Options, display_of, use_display, warn
from henwright.session import Session
from henwright.views.retrofit import retrofit_blocks
from henwright.views.states import headline, state_tables, trade_text
from henwright.views.steps import step_lines
from henwright_core.basics.phrases import as_message
from henwright_core.basics.tables import Table
from henwright_sessions.log.state import State

MOST_STEPS_SHOWN = 12


def session_of(options: Options) -> Session:
    session = Session.open(
        options.session, author=getattr(options, "author", None), only=options.only, also=options.also
    )
    use_display(options, session.problem)
    return session


def show_state(options: Options, state: State, *, full: bool = False, adjustments: bool = False) -> None:
    """After a step, only what it changed and its verdict, unless all is asked for."""
    use_display(options, state.problem)
    display = display_of(options)
    if options.json:
        output.show_json(state.to_dict())
    elif full or getattr(options, "full", False):
        tables: list[Table | str] = [*state_tables(state), *filter(None, [trade_text(state)])]
        output.show([headline(state), *tables, *retrofit_blocks(state, adjustments=adjustments)], display)
    else:
        output.show_lines(step_lines(state, display), display)
    warn(options, state.warnings)


def show_steps(options: Options, session: Session, before: int, state: State) -> None:
    """The state after a command that may have taken several steps, with a line for each of the others."""
    others = [
        as_message(record.summary).within("Step {step}: {message}.", step=record.step)
        for record in session.log()[before + 1 : state.step]
    ]
    if not options.json and 0 < len(others) <= MOST_STEPS_SHOWN:
        output.show_lines(others, display_of(options))
    show_state(options, state)
