"""Looking back on a session's history, and comparing its designs."""

from pathlib import Path

from henwright.cli import output
from henwright.cli.actions import add_action
from henwright.cli.commands.targets import show_working
from henwright.cli.options import Commands, Options, display_of, show_result, step_or_branch
from henwright.cli.sessions import session_of, show_state
from henwright.reading import is_session_file
from henwright.session import Session
from henwright.views.comparisons import branches_table, comparison_tables
from henwright.views.states import headline, lines_of, log_tables, penalties_table, state_analysis_table
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_sessions.actions.history import BASE_CASE
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.state import network_of


def run_status(options: Options) -> None:
    state = session_of(options).status(options.at)
    if options.working:
        show_working(options, state)
    else:
        show_state(options, state, full=True, adjustments=network_of(state).is_as_it_stands)


def add_status(commands: Commands) -> None:
    meaning = "show the calculation details: the remaining problem's stream table, problem table and area intervals"
    add_action(commands, "status", run_status).add_argument("--working", action="store_true", help=meaning)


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
    blocks = (block for state in shown for block in (headline(state), state_analysis_table(state)))
    output.show([penalties, *blocks], display_of(options))


def add_replay(commands: Commands) -> None:
    parser = add_action(commands, "replay", run_replay)
    parser.add_argument("--full", action="store_true", help="show the whole analysis after every step")


def run_branches(options: Options) -> None:
    found = session_of(options).branches()
    show_result(options, found, [branches_table(found)])


def add_branches(commands: Commands) -> None:
    add_action(commands, "branches", run_branches)


def _is_a_file(word: str | int, session: Session) -> bool:
    """A step or an alternative comes before a file of the same name."""
    if isinstance(word, int):
        return False
    if word != BASE_CASE and word not in log_of(session).cursor.branches:
        return word.endswith(".hen") or Path(word).name != word or Path(word).is_file()
    if is_session_file(Path(word)):
        output.note(
            Message(
                "compare.name_is_also_a_file",
                "'{name}' is taken as a design in {session}, although a session file has the same name",
                remedy="To compare with that file, write ./{name}",
                name=word,
                session=session.path,
            )
        )
    return False


def _designs_named(options: Options, session: Session) -> tuple[str | int | None, str | int | None, str | None]:
    """The first design, the second, and the second's file if it has its own. A design follows its file's name."""
    words = [word for word in (options.first, options.second, options.third) if word is not None]
    at = next((at for at, word in enumerate(words[:2]) if _is_a_file(word, session)), None)
    before, after = (words[:1], words[1:]) if at is None else (words[:at], words[at + 1 :])
    is_third_file = at is not None and any(str(word).endswith(".hen") and Path(word).is_file() for word in after)
    if len(after) > 1 or is_third_file:
        raise HenwrightError(
            Message(
                "compare.too_many_designs",
                "only two designs can be compared",
                remedy="Give SESSION A B for two designs in one file, or SESSION A OTHER.hen B for one from each file",
            )
        )
    return before[0] if before else None, after[0] if after else None, None if at is None else words[at]


def _called(which: str | int | None, step: int, session: Session) -> str:
    if which == BASE_CASE and which not in log_of(session).cursor.branches:
        return f"the base case, step {step}"
    return f"{which}, step {step}" if isinstance(which, str) else f"step {step}"


def run_compare(options: Options) -> None:
    session = session_of(options)
    first, second, other = _designs_named(options, session)
    found = session.compare(first, second, other=other)
    a, b = _called(first, found.first, session), _called(second, found.second, session)
    show_result(options, found, comparison_tables(found, a, b))


def add_compare(commands: Commands) -> None:
    parser = add_action(commands, "compare", run_compare)
    meaning = "if B is a second session file, the alternative or step number to take from that file"
    parser.add_argument("third", nargs="?", type=step_or_branch, metavar="C", help=meaning)
