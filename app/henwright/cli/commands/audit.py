"""Checking a session file, and saving what can be saved of a damaged one."""

from henwright.api import audit
from henwright.cli.options import Commands, Options, add_as_written, show_result, use_display
from henwright.cli.sessions import show_state
from henwright.session import Session
from henwright.views.audits import audit_lines
from henwright.views.plain import Verbatim
from henwright_core.basics.messages import Message
from henwright_sessions.audit.checks import audited_problem


def run_audit(options: Options) -> int:
    """Check a session's records, its recorded analyses and its final network.

    If a check fails, the audit names the first record at fault, or the fault in the
    final network, and exits with 1.

    Each record has a hash (a checksum) that also covers the records before it. The
    last one is the head hash. The file alone cannot show that its last steps were
    removed, or that all of it was rewritten. To check that too, keep the head hash
    somewhere else, and give it later with --head.

    examples:
      henwright audit plant.hen
      henwright audit plant.hen --head 3f9a1c0be27d
    """
    found = audit(options.session, head=options.head)
    if problem := audited_problem(found):
        use_display(options, problem)
    head = [Verbatim.of([Message("audit.head_hash", "Head hash: {head}", head=found.head)])] if found.ok else []
    show_result(options, found, [*audit_lines(found), *head])
    return 0 if found.ok else 1


def add_audit(commands: Commands) -> None:
    parser = commands.add("audit", run_audit)
    parser.add_argument("session", metavar="SESSION", help="the session file")
    parser.add_argument("--head", metavar="HASH", help="a head hash that an earlier `audit` or `log` printed")
    add_as_written(parser)


def run_recover(options: Options) -> None:
    """Copy the intact steps of a damaged session to a new file.

    The damaged file is not changed.

    examples:
      henwright recover plant.hen plant-recovered.hen
    """
    show_state(options, Session.recover(options.session, options.new).state, full=True)


def add_recover(commands: Commands) -> None:
    parser = commands.add("recover", run_recover)
    parser.add_argument("session", metavar="SESSION", help="the damaged file")
    parser.add_argument("new", metavar="NEW", help="the session file to create")
    add_as_written(parser)
