"""Checking a session file, and saving what can be saved of a damaged one."""

from henwright.api import audit
from henwright.cli.options import Commands, Options, show_result
from henwright.cli.sessions import show_state
from henwright.session import Session
from henwright.views.audits import audit_lines
from henwright.views.plain import Verbatim


def run_audit(options: Options) -> int:
    """Check a session: its hash chain, events, recorded analyses and final network.

    It exits with 1 if anything differs, naming the first record that does. A hash chain cannot show that
    its tail was cut or all of it rewritten: keep the head hash elsewhere, and give it as --head.

    examples:
      henwright audit plant.hen
      henwright audit plant.hen --head 3f9a1c0be27d
    """
    found = audit(options.session, head=options.head)
    head = [Verbatim.of([f"Head hash: {found.head}"])] if found.ok else []
    show_result(options, found, [*audit_lines(found), *head])
    return 0 if found.ok else 1


def add_audit(commands: Commands) -> None:
    parser = commands.add("audit", run_audit)
    parser.add_argument("session", metavar="SESSION", help="the session file")
    parser.add_argument("--head", metavar="HASH", help="a head hash that was kept elsewhere")


def run_recover(options: Options) -> None:
    """Copy the sound records of a damaged session to a new file.

    The damaged file is left as it is.

    examples:
      henwright recover plant.hen plant-recovered.hen
    """
    show_state(options, Session.recover(options.session, options.new).state, full=True)


def add_recover(commands: Commands) -> None:
    parser = commands.add("recover", run_recover)
    parser.add_argument("session", metavar="SESSION", help="the damaged file")
    parser.add_argument("new", metavar="NEW", help="the file to make")
