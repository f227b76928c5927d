"""Moving about in a session's history, and looking back on it."""

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    display_of,
    session_of,
    show_state,
)
from henwright.views.states import analysis_table, headline, lines_of, log_tables, penalties_table


def run_undo(options: Options) -> None:
    """Take back the last change to the design.

    It changes only the branch that you are on, and the log keeps both the change and its undoing.
    The import of an existing plant cannot be undone.

    examples:
      henwright undo plant.hen --note "costs too much area"
    """
    show_state(options, session_of(options).undo(note=options.note))


def run_redo(options: Options) -> None:
    """Make the last undone change again.

    examples:
      henwright undo plant.hen
      henwright redo plant.hen
    """
    show_state(options, session_of(options).redo(note=options.note))


def run_status(options: Options) -> None:
    """Show the units, what is unmatched, and the analysis.

    examples:
      henwright status plant.hen
      henwright status plant.hen --at 1 --json
    """
    state = session_of(options).status(options.at)
    show_state(options, state, full=True, adjustments=state._node.network.is_as_it_stands)


def run_log(options: Options) -> None:
    """List every step with its time, author, note and the penalties seen then.

    examples:
      henwright log plant.hen
    """
    records = session_of(options).log()
    if options.json:
        output.show_json({"records": [record.to_dict() for record in records], "head": records[-1].hash})
    else:
        output.show(log_tables(records), display_of(options))


def run_replay(options: Options) -> None:
    """Walk the design from its first event, analysed afresh by the plugins installed now.

    examples:
      henwright replay plant.hen
      henwright replay plant.hen --full --only energy,area
    """
    session = session_of(options)
    states = session.replay()
    if options.json:
        output.show_json({"steps": [state.to_dict() for state in states]})
        return
    steps = [(line.steps, line.summary, states[line.record.step].analysis) for line in lines_of(session.log())]
    penalties = penalties_table("Penalties after each step", steps)
    shown = states if options.full else states[-1:]
    output.show(
        [
            penalties,
            *(block for state in shown for block in (headline(state), analysis_table(state.analysis, state.problem))),
        ],
        display_of(options),
    )


def add_commands(commands: Commands) -> None:
    commands.on_session("undo", run_undo, writes=True)

    commands.on_session("redo", run_redo, writes=True)

    parser = commands.on_session("status", run_status)
    parser.add_argument("--at", type=int, metavar="N", help="the design as it stood after step N")

    commands.on_session("log", run_log)

    parser = commands.on_session("replay", run_replay)
    parser.add_argument("--full", action="store_true", help="show the whole analysis after every step")
