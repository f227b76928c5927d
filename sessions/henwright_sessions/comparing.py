"""The branches of a history, and two of its designs side by side."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from attrs import frozen

from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.basics import tolerances
from henwright_core.network.exchanger import Unit
from henwright_sessions.history import Cursor
from henwright_sessions.state import State

if TYPE_CHECKING:
    from henwright_core.plant.money import Retrofit


@frozen
class Tip:
    """The end of a line of work. One with no `name` was undone and built over; switch to its `step`."""

    name: str | None
    step: int
    current: bool
    units: int
    complete: bool
    analysis: Analysis


@frozen
class Branches:
    branches: Sequence[Tip]


def branches(cursors: Sequence[Cursor], state_at: Callable[[int], State]) -> Branches:
    now = cursors[-1]
    ends: list[tuple[str | None, int]] = [(name, span.tip.step) for name, span in now.branches.items()]
    inner = {cursor.node.parent.step for cursor in cursors if cursor.node.parent} | {step for _, step in ends}
    unnamed = {cursor.node.step for cursor in cursors} - inner | ({now.node.step} if now.branch is None else set())
    tips = []
    for name, step in ends + [(None, step) for step in sorted(unnamed)]:
        state, current = state_at(step), (name, step) == (now.branch, now.node.step)
        tips.append(Tip(name, step, current, len(cursors[step].node.network.units), state.complete, state.analysis))
    return Branches(tips)


@frozen
class UnitPair:
    change: Literal["same", "changed", "removed", "added"]
    first: Unit | None
    second: Unit | None


@frozen
class ScorePair:
    """Each design's projected total and penalty; None where it has none. `difference` is second − first."""

    label: str
    unit: str
    first: float | None
    second: float | None
    difference: float | None
    first_penalty: float | None
    second_penalty: float | None


@frozen
class Comparison:
    """`first` and `second` are steps. Units are paired by their two streams, and then by name."""

    first: int
    second: int
    units: Sequence[UnitPair]
    analysis: Mapping[str, ScorePair]
    retrofit: "Mapping[str, Retrofit | None] | None" = None
    """Under `first` and `second`, each one against today's plant, if the session began from one."""


def compare(first: State, second: State) -> Comparison:
    unpaired = list(second.network.units)
    partners: dict[str, Unit] = {}
    kept = {unit.name: unit for unit in unpaired if unit.existing}
    for unit in first.network.units:  # An existing unit is itself, wherever it is piped.
        if unit.existing and unit.name in kept:
            unpaired.remove(partners.setdefault(unit.name, kept[unit.name]))
    for close in _same, lambda a, b: a.name == b.name, lambda a, b: True:
        for unit in first.network.units:
            twins = (
                other for other in unpaired if (other.hot, other.cold) == (unit.hot, unit.cold) and close(unit, other)
            )
            if unit.name not in partners and (twin := next(twins, None)):
                partners[unit.name] = twin
                unpaired.remove(twin)
    pairs = []
    for unit in first.network.units:
        twin = partners.get(unit.name)
        pairs.append(UnitPair("removed" if twin is None else "same" if _same(unit, twin) else "changed", unit, twin))
    pairs += [UnitPair("added", None, unit) for unit in unpaired]
    scores = {}
    for name in {**first.analysis, **second.analysis}:
        a, b = (s if isinstance(s := state.analysis.get(name), Score) else None for state in (first, second))
        if known := a or b:
            difference = (0.0 if _equal(a.projected, b.projected) else b.projected - a.projected) if a and b else None
            scores[name] = ScorePair(
                label=known.label,
                unit=known.unit,
                first=a.projected if a else None,
                second=b.projected if b else None,
                difference=difference,
                first_penalty=a.penalty if a else None,
                second_penalty=b.penalty if b else None,
            )
    money = {"first": first.retrofit, "second": second.retrofit}
    return Comparison(first.step, second.step, pairs, scores, money if any(money.values()) else None)


def _equal(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=tolerances.FIGURE)


def _same(a: Unit, b: Unit) -> bool:
    ends = "hot_in", "hot_out", "cold_in", "cold_out"
    alike = all(abs(getattr(a, end) - getattr(b, end)) <= tolerances.APPROACH for end in ends)
    return (
        alike and (a.hot, a.cold) == (b.hot, b.cold) and _equal(a.load, b.load) and _equal(a.area or 0.0, b.area or 0.0)
    )
