"""The public functions that check, draw and write. Each loads its machinery when it is first called."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from henwright.conformance import designers, methods
from henwright.conformance.trials import require_none
from henwright.plugins import installed_methods
from henwright.reading import load_problem
from henwright.session import Session
from henwright.writing.files import kind_of, write
from henwright.writing.problems import problem_file
from henwright_core.analysis.method import Method
from henwright_core.analysis.supertargeting import START, STOP
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Designer
from henwright_core.contracts.reader import Reader
from henwright_core.contracts.retrofit_search import RetrofitSearch
from henwright_core.problem.problem import Problem
from henwright_sessions.audit.checks import Audit, audit_file
from henwright_sessions.log.state import State
from henwright_sessions.log.storage import refuse_existing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_method(method: Method, problem: Problem | None = None) -> None:
    """Run the contract checks on a targeting method, and raise `AssertionError` with every one that fails.

    `problem` must hold whatever the method needs; by default it is a shipped one with h, prices and costs.
    """
    require_none(method, methods.breaches(method, problem or load_problem("example:cost-target")))


def check_designer(designer: Designer, problem: Problem | None = None) -> None:
    """Run the contract checks on an automatic designer, and raise `AssertionError` if one fails."""
    require_none(designer, designers.breaches(designer, problem or load_problem("example:cost-target")))


def check_reader(reader: Reader, path: str | os.PathLike[str]) -> None:
    """Run the contract checks on a reader, with a file that it should read, and raise `AssertionError` if any fails."""
    from henwright.conformance import readers

    require_none(reader, readers.breaches(reader, path, must_read=True))


def check_retrofit_search(search: RetrofitSearch, problem: Problem | None = None) -> None:
    """Run the contract checks on a retrofit search, and raise `AssertionError` if one fails."""
    from henwright.conformance import retrofit_searches

    require_none(search, retrofit_searches.breaches(search, problem or load_problem("example:cost-target")))


def audit(path: str | os.PathLike[str], *, head: str | None = None) -> Audit:
    """Check a session file, even one too damaged to open. `head` is a hash of it that was kept elsewhere."""

    return audit_file(Path(path), installed_methods(), head)


def plot(
    subject: Problem | State | Session,
    kind: str,
    *,
    unit: str | None = None,
    as_written: bool = False,
    sweep: tuple[float, float] = (START, STOP),
) -> "Figure":
    """A matplotlib figure, of any kind that `henwright plot` draws. `as_written` uses the problem's own units.

    `sweep` is the first and last ΔTmin of the cost curve.
    """
    from henwright.drawing.plots import figure

    return figure(subject, kind, unit, as_written, sweep)


def report(
    session: Session,
    path: str | os.PathLike[str],
    *,
    as_written: bool = False,
    title: str | None = None,
    client: str | None = None,
    author: str | None = None,
) -> None:
    """Write a report, .html or .xlsx. It replaces an earlier report, and no other file."""
    from henwright.writing.report import Cover, is_report, report_of

    if not isinstance(session, Session):
        raise HenwrightError(
            Message("report.needs_session", "a report needs a Session, not {given}", given=checks.shown(session))
        )
    kind, replace = kind_of(Path(path), ["html", "xlsx"]), is_report(Path(path))
    if not replace:
        refuse_existing(Path(path))
    cover = Cover(title=title, client=client, author=author)
    write(Path(path), report_of(session, kind, as_written, cover), replace=replace)


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a new problem file, .toml or .json."""

    write(Path(path), problem_file(problem, kind_of(Path(path), ["toml", "json"])), replace=False)
