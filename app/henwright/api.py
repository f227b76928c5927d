"""Targets and sessions, with the installed plugins filled in."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from henwright.plugins import installed_methods
from henwright.reading.documents import parse_document
from henwright.reading.files import read_bytes
from henwright_core import checks, targeting
from henwright_core.curves import Curves
from henwright_core.errors import HenwrightError, HenwrightWarning, ProblemError
from henwright_core.events import Event
from henwright_core.method import Method
from henwright_core.problem import Problem
from henwright_core.text import unknown
from henwright_sessions import session

if TYPE_CHECKING:
    from henwright_sessions.auditing import Audit


def targets(
    problem: Problem,
    only: Iterable[str] | None = None,
    *,
    also: Iterable[str] = (),
    methods: Sequence[Method] | None = None,
) -> dict[str, Any]:
    """Each method's result under its name, or `Unavailable` with the reason.

    Slow methods run only when named in `only` or `also`. `methods` stands in place of the installed ones.

    >>> from henwright import load_problem
    >>> found = targets(load_problem("example:remaining-problem"))
    >>> found["energy"].hot, round(found["area"].total, 3), found["cost"].unavailable
    (2000.0, 22668.154, 'no price for steam and water; no [costs] in the problem')
    """
    if not isinstance(problem, Problem):
        raise HenwrightError(f"targets are for a Problem, as load_problem gives, not {checks.shown(problem)}")
    known = installed_methods() if methods is None else methods
    for name in problem.settings:
        if all(method.name != name for method in known):
            message = f"settings.{name} is not used: {unknown('method', name, (m.name for m in known))}"
            warnings.warn(message, HenwrightWarning, stacklevel=2)
    curves = Curves(problem)
    return {method.name: targeting.run(method, curves) for method in targeting.chosen(known, only, also)}


class Session(session.Session):
    """A design in progress. Start one with `Session.create` or `Session.open`.

    Each action returns the new `State`, or raises a `HenwrightError` and changes nothing.
    """

    @classmethod
    def _installed(cls) -> Sequence[Method]:
        return installed_methods()

    @classmethod
    def _events_of(cls, problem: Problem, network: Any) -> Sequence[Event]:
        if not isinstance(network, str | os.PathLike):
            return super()._events_of(problem, network)
        try:
            return super()._events_of(problem, parse_document(read_bytes(Path(network)), Path(network).suffix))
        except HenwrightError as error:
            raise ProblemError(f"{os.fspath(network)}: {error}") from None


def audit(path: str | os.PathLike[str], *, head: str | None = None) -> "Audit":
    """Check a session file, even one too damaged to open. `head` is a hash of it that was kept elsewhere."""
    from henwright_sessions.auditing import audit_file

    return audit_file(Path(path), installed_methods(), head)
