"""Looking back on a session's history, and comparing its designs."""

from henwright.cli import output
from henwright.cli.actions import add_action
from henwright.cli.options import Commands, Options, display_of, show_result
from henwright.cli.sessions import session_of, show_state
from henwright.views.comparisons import branches_table, comparison_tables
from henwright.views.states import analysis_table, headline, lines_of, log_tables, penalties_table
from henwright_sessions.log.state import network_of


def run_status(options: Options) -> None:
    state = session_of(options).status(options.at)
    show_state(options, state, full=True, adjustments=network_of(state).is_as_it_stands)


def add_status(commands: Commands) -> None:
    add_action(commands, "status", run_status)


def run_log(options: Options) -> None:
    records = session_of(options).log()
    if options.json:
        output.show_json({"records": [record.to_dict() for record in records], "head": records[-1].hash})
    else:
        output.show(log_tables(records), display_of(options))


def add_log(commands: Commands) -> None:
    add_action(commands, "log", run_log)


def run_replay(options: Options) -> None:
    session = session_of(options)
    states = session.replay()
    if options.json:
        output.show_json({"steps": [state.to_dict() for state in states]})
        return
    steps = [(line.steps, line.summary, states[line.record.step].analysis) for line in lines_of(session.log())]
    penalties = penalties_table("Penalties after each step", steps)
    shown = states if options.full else states[-1:]
    blocks = (block for state in shown for block in (headline(state), analysis_table(state.analysis, state.problem)))
    output.show([penalties, *blocks], display_of(options))


def add_replay(commands: Commands) -> None:
    parser = add_action(commands, "replay", run_replay)
    parser.add_argument("--full", action="store_true", help="show the whole analysis after every step")


def run_branches(options: Options) -> None:
    found = session_of(options).branches()
    show_result(options, found, [branches_table(found)])


def add_branches(commands: Commands) -> None:
    add_action(commands, "branches", run_branches)


def run_compare(options: Options) -> None:
    found = session_of(options).compare(options.first, options.second)
    first, second = (
        f"{which}, step {step}" if isinstance(which, str) else f"step {step}"
        for which, step in ((options.first, found.first), (options.second, found.second))
    )
    show_result(options, found, comparison_tables(found, first, second))


def add_compare(commands: Commands) -> None:
    add_action(commands, "compare", run_compare)
