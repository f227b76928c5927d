"""A problem's targets, by the installed methods."""

import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from henwright.plugins import installed_methods
from henwright.views.working import state_working
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method
from henwright_core.analysis.supertargeting import START, STEP, STOP, Supertarget, sweep
from henwright_core.basics import checks
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError, HenwrightWarning
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log.state import State, analyser_of


class Targets(dict[str, Any]):
    """Each method's result under its name. `source` is what they came from, for a notebook to show."""

    __slots__ = ("source",)
    source: tuple[Problem, Sequence[Method]]


def targets(
    problem: Problem,
    only: Iterable[str] | None = None,
    *,
    also: Iterable[str] = (),
    methods: Sequence[Method] | None = None,
) -> dict[str, Any]:
    """Each method's result under its name, or `Unavailable` with the reason.

    Slow methods run only when named in `only` or `also`. `methods` replaces the installed ones.

    >>> from henwright import load_problem
    >>> found = targets(load_problem("example:remaining-problem"))
    >>> found["energy"].hot, round(found["area"].total, 3), found["cost"].unavailable
    (2000.0, 22668.154, 'no price is given for steam and water; the problem has no cost correlation (costs)')
    """
    known = _methods_for(problem, methods)
    curves = Curves(problem)
    found = Targets()
    found.source = problem, known
    for method in targeting.chosen(known, only, also):
        doing(_progress(method.name))
        found[method.name] = targeting.run(method, curves)
    return found


@cache
def _progress(method: str) -> Message:
    return Message("targets.progress", "Calculating the {method} target", method=method)


def working(
    problem: Problem | State,
    only: Iterable[str] | None = None,
    *,
    also: Iterable[str] = (),
    methods: Sequence[Method] | None = None,
) -> dict[str, Any]:
    """The tables behind each method's target, for checking it by hand, or `Unavailable` with the reason.

    For a `State` they are those of its remaining problem. Its stream table then comes first, under "remaining_problem",
    and placed + remaining = projected comes last, under "projected".
    """
    if isinstance(problem, State):
        in_use = analyser_of(problem).methods
        asked = [method.name for method in in_use] if only is None and methods is None else only
        every = [*{method.name: method for method in (*installed_methods(), *in_use)}.values()]
        return state_working(problem, targeting.chosen(every if methods is None else methods, asked, also))
    known = _methods_for(problem, methods)
    curves = Curves(problem)
    return {method.name: targeting.working(method, curves) for method in targeting.chosen(known, only, also)}


def supertarget(problem: Problem, start: float = START, stop: float = STOP, step: float = STEP) -> Supertarget:
    """The targets at each ΔTmin of a range, and the minimum total annual cost anywhere in that range."""
    return sweep(problem, _methods_for(problem, None), start, stop, step)


def cost_sweep(problem: Problem, start: float = START, stop: float = STOP) -> Supertarget:
    """The sweep behind a plot of cost against ΔTmin. A wide range takes longer steps, and so no more time."""
    start, stop = checks.difference(start, "the first ΔTmin"), checks.difference(stop, "the last ΔTmin")
    return supertarget(problem, start, stop, max(STEP, (stop - start) / 10))


def _methods_for(problem: Problem, methods: Sequence[Method] | None) -> Sequence[Method]:
    if not isinstance(problem, Problem):
        raise HenwrightError(
            Message(
                "targets.not_a_problem",
                "a Problem is needed, such as load_problem returns, not {given}",
                given=checks.shown(problem),
            )
        )
    known = installed_methods() if methods is None else methods
    for name in problem.settings:
        if all(method.name != name for method in known):
            message = unknown("method", name, (m.name for m in known)).within(
                "settings.{name} is not used: {message}", name=name
            )
            warnings.warn(message, HenwrightWarning, stacklevel=3)
    return known
