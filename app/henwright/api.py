"""Targets and sessions, with the installed plugins filled in."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from henwright.plugins import installed_methods
from henwright_core import checks, targeting
from henwright_core.curves import Curves
from henwright_core.errors import HenwrightError, HenwrightWarning
from henwright_core.method import Method
from henwright_core.problem import Problem
from henwright_core.text import unknown
from henwright_sessions import session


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
