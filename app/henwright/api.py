"""Targets and sessions, with the installed plugins filled in."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from henwright.notebook import Targets
from henwright.plugins import installed, installed_methods
from henwright.reading import load_problem
from henwright.reading.documents import parse_text
from henwright.reading.files import decode, read_bytes
from henwright_core import checks, targeting
from henwright_core.curves import Curves
from henwright_core.designer import Designer
from henwright_core.errors import HenwrightError, HenwrightWarning, ProblemError
from henwright_core.method import Method
from henwright_core.problem import Problem
from henwright_core.text import unknown
from henwright_sessions import session

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from henwright_core.supertargeting import Supertarget
    from henwright_sessions.auditing import Audit
    from henwright_sessions.state import State


def targets(
    problem: Problem,
    only: Iterable[str] | None = None,
    *,
    also: Iterable[str] = (),
    methods: Sequence[Method] | None = None,
) -> dict[str, Any]:
    """Each method's result under its name, or `Unavailable` with the reason.

    Slow methods run only when named in `only` or `also`. `methods` stands in place of the installed ones.

    >>> found = targets(load_problem("example:remaining-problem"))
    >>> found["energy"].hot, round(found["area"].total, 3), found["cost"].unavailable
    (2000.0, 22668.154, 'no price for steam and water; no [costs] in the problem')
    """
    known = _methods_for(problem, methods)
    curves = Curves(problem)
    found = Targets()
    found.source = problem, known
    for method in targeting.chosen(known, only, also):
        found[method.name] = targeting.run(method, curves)
    return found


def working(
    problem: Problem,
    only: Iterable[str] | None = None,
    *,
    also: Iterable[str] = (),
    methods: Sequence[Method] | None = None,
) -> dict[str, Any]:
    """The tables behind each method's target, for checking it by hand, or `Unavailable` with the reason."""
    known = _methods_for(problem, methods)
    curves = Curves(problem)
    return {method.name: targeting.working(method, curves) for method in targeting.chosen(known, only, also)}


def supertarget(problem: Problem, start: float = 5, stop: float = 40, step: float = 5) -> "Supertarget":
    """The targets at each ΔTmin of a sweep, and the least total annual cost anywhere within it."""
    from henwright_core.supertargeting import sweep

    return sweep(problem, _methods_for(problem, None), start, stop, step)


def check_method(method: Method, problem: Problem | None = None) -> None:
    """Run the contract checks on a targeting method, and raise `AssertionError` with every one that fails.

    `problem` must hold whatever the method needs; by default it is a shipped one with h, prices and costs.
    """
    from henwright.contract import breaches

    if found := breaches(method, problem or load_problem("example:cost-target")):
        raise AssertionError("\n  ".join([f"{getattr(method, 'name', method)} breaks the contract:", *found]))


def _methods_for(problem: Problem, methods: Sequence[Method] | None) -> Sequence[Method]:
    if not isinstance(problem, Problem):
        raise HenwrightError(f"a Problem is needed, as load_problem gives, not {checks.shown(problem)}")
    known = installed_methods() if methods is None else methods
    for name in problem.settings:
        if all(method.name != name for method in known):
            message = f"settings.{name} is not used: {unknown('method', name, (m.name for m in known))}"
            warnings.warn(message, HenwrightWarning, stacklevel=3)
    return known


class Session(session.Session):
    """A design in progress. Start one with `Session.create` or `Session.open`.

    Each action returns the new `State`, or raises a `HenwrightError` and changes nothing.
    """

    @classmethod
    def _installed(cls) -> Sequence[Method]:
        return installed_methods()

    @classmethod
    def _designers(cls) -> Sequence[Designer]:
        return [found.item for found in installed().designers]

    def _take_over(self, network: Any) -> None:
        if not isinstance(network, str | os.PathLike):
            return super()._take_over(network)
        try:
            return super()._take_over(parse_text(decode(read_bytes(Path(network))), Path(network).suffix))
        except HenwrightError as error:
            raise ProblemError(f"{os.fspath(network)}: {error}") from None


def audit(path: str | os.PathLike[str], *, head: str | None = None) -> "Audit":
    """Check a session file, even one too damaged to open. `head` is a hash of it that was kept elsewhere."""
    from henwright_sessions.auditing import audit_file

    return audit_file(Path(path), installed_methods(), head)


def plot(
    subject: "Problem | State | Session", kind: str, *, unit: str | None = None, as_written: bool = False
) -> "Figure":
    """A matplotlib figure, of any kind that `henwright plot` draws. `as_written` uses the problem's own units."""
    from henwright.drawing.plots import figure

    return figure(subject, kind, unit, as_written)


def report(session: Session, path: str | os.PathLike[str], *, as_written: bool = False) -> None:
    """Write a report, .html or .xlsx. It replaces an earlier report, and no other file."""
    from henwright.writing.files import kind_of, write
    from henwright.writing.report import is_report, report_of

    if not isinstance(session, Session):
        raise HenwrightError(f"a report is of a Session, not {checks.shown(session)}")
    write(
        Path(path), report_of(session, kind_of(Path(path), ["html", "xlsx"]), as_written), replace=is_report(Path(path))
    )


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a new problem file, .toml or .json."""
    from henwright.writing.files import kind_of, write
    from henwright.writing.problems import problem_file

    write(Path(path), problem_file(problem, kind_of(Path(path), ["toml", "json"])), replace=False)
