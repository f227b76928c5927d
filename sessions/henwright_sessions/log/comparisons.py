"""The alternatives of a history, and two designs side by side."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from attrs import evolve, field, frozen

from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.feasibility import MOST_DESCRIBED, infeasibilities, inherited
from henwright_core.basics import checks, tolerances
from henwright_core.basics.measures import currencies_differ
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, sentence
from henwright_core.basics.style import MONEY, YEARLY
from henwright_core.network.exchanger import Unit
from henwright_core.network.problem_changes import ProblemChange, changes_between, currency_of
from henwright_core.problem.problem import Problem
from henwright_sessions.log.history import Cursor
from henwright_sessions.log.state import NetworkView, State, network_of

if TYPE_CHECKING:
    from henwright_core.plant.money import Retrofit

MOST_CHANGES = 8
"""How many differences between two problems a warning spells out."""


@frozen
class Tip:
    """The latest design of an alternative. One with no `name` was undone and then replaced; switch to its `step`."""

    name: str | None
    step: int
    current: bool
    units: int
    complete: bool
    analysis: Analysis
    feasible: bool = True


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
        network = cursors[step].node.network
        feasible = not infeasibilities(network)
        tips.append(Tip(name, step, current, len(network.units), state.complete, state.analysis, feasible))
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
class Standing:
    """Whether a design could be built as it is. `faults` are the causes, where it is not `feasible`.

    The `inherited` exchangers are under the minimum approach in the existing plant already, and no closer here.
    """

    complete: bool
    feasible: bool
    faults: Sequence[str]
    inherited: Sequence[str]


@frozen
class Comparison:
    """`first` and `second` are steps. Exchangers are paired by their two streams, and then by name.

    A difference is a saving only if the two are `comparable`: both complete and feasible, and for the same problem
    data. Otherwise `warnings` say why they are not.
    """

    first: int
    second: int
    units: Sequence[UnitPair]
    analysis: Mapping[str, ScorePair]
    retrofit: "Mapping[str, Retrofit | None] | None" = None
    """Under `first` and `second`, each one against its base case, if its session began from an existing plant."""
    designs: Mapping[str, Standing] = field(factory=dict, kw_only=True)
    """Under `first` and `second`."""
    problem_changes: Sequence[str] = field(default=(), kw_only=True)
    """How the second's problem data differ from the first's."""
    comparable: bool = field(default=True, kw_only=True)
    warnings: Sequence[str] = field(default=(), kw_only=True)
    files: Mapping[str, str] | None = field(default=None, kw_only=True, metadata=checks.RARE)
    """Under `first` and `second`, the name of each one's file, if they are from two sessions."""
    currencies: Mapping[str, str] | None = field(default=None, kw_only=True, metadata=checks.RARE)
    """Under `first` and `second`, if they differ. No difference in money is then given."""


def file_labels(first: Path | None, second: Path | None) -> tuple[str, str]:
    """Short names that tell two sessions apart.

    >>> file_labels(Path("old/a.hen"), Path("b.hen")), file_labels(None, None)
    (('a.hen', 'b.hen'), ('session A', 'session B'))
    """
    for name in (lambda path: path.name), str:
        labels = name(first) if first else "session A", name(second) if second else "session B"
        if labels[0] != labels[1]:
            return labels
    return f"{labels[0]} A", f"{labels[1]} B"


def compare(first: State, second: State, files: tuple[str, str] | None = None) -> Comparison:
    money = {"first": first.retrofit, "second": second.retrofit}
    designs = {"first": _standing(first), "second": _standing(second)}
    currencies = _different_currencies(first.problem, second.problem)
    changes, (a, b) = _problem_changes(first.problem, second.problem), files or ("A", "B")
    warnings = [*_warnings(a, first.step, designs["first"]), *_warnings(b, second.step, designs["second"])]
    if changes:
        warnings.append(_different_problems(a, b, changes))
    if currencies:
        warnings.append(
            Message(
                "compare.different_currencies",
                "The costs of {first} are in {first_currency}, and those of {second} are in {second_currency}. "
                "Currencies are not converted, so no difference in price or cost is given.",
                first=a,
                second=b,
                first_currency=currencies["first"],
                second_currency=currencies["second"],
            )
        )
    if files and _base_cases_differ(first, second):
        warnings.append(
            Message(
                "compare.different_base_cases",
                "{first} and {second} start from different existing plants. Each investment and saving is against "
                "that session's own base case, so they cannot be compared directly.",
                first=a,
                second=b,
            )
        )
    return Comparison(
        first.step,
        second.step,
        _unit_pairs(first, second),
        {
            name: evolve(pair, difference=None) if currencies and pair.unit in (MONEY, YEARLY) else pair
            for name, pair in _score_pairs(first, second).items()
        },
        money if any(money.values()) else None,
        designs=designs,
        problem_changes=changes,
        comparable=not warnings,
        warnings=warnings,
        files={"first": a, "second": b} if files else None,
        currencies=currencies,
    )


def _unit_pairs(first: State, second: State) -> list[UnitPair]:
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
    return pairs + [UnitPair("added", None, unit) for unit in unpaired]


def _score_pairs(first: State, second: State) -> dict[str, ScorePair]:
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
    return scores


def _standing(state: State) -> Standing:
    faults = [fault.cause for fault in infeasibilities(network_of(state))]
    return Standing(state.complete, not faults, faults, inherited(network_of(state)))


def _warnings(label: str, step: int, design: Standing) -> Iterator[Message]:
    if not design.feasible:
        yield Message(
            "compare.infeasible",
            "{design} (step {step}) is infeasible, so its figures cannot be achieved and must not be read as a saving. "
            "{causes}",
            design=label,
            step=step,
            causes=joined(map(sentence, design.faults[:MOST_DESCRIBED])),
        )
    if not design.complete:
        yield Message(
            "compare.unfinished",
            "{design} (step {step}) is unfinished, so its figures are estimates and must not be read as a saving. "
            "They assume that the remaining problem meets its targets, which a complete design may not do.",
            design=label,
            step=step,
        )


def _different_problems(first: str, second: str, changes: Sequence[str]) -> Message:
    shown = list(changes)
    if len(shown) > MOST_CHANGES + 1:
        shown[MOST_CHANGES:] = [Message("compare.more_changes", "and {count} more", count=len(shown) - MOST_CHANGES)]
    return Message(
        "compare.different_problems",
        "{first} and {second} are for different problem data. From {first} to {second}, these change: "
        "{changes:semicolons}. The differences in the table include the effect of the changed data, so they are not "
        "savings of one design over the other.",
        first=first,
        second=second,
        changes=shown,
    )


def _base_cases_differ(first: State, second: State) -> bool:
    plants = [network.today for network in (network_of(first), network_of(second)) if network.today]
    if len(plants) < 2:
        return False
    a, b = ({unit.name: unit for unit in NetworkView(plant, lambda unit: unit).units} for plant in plants)
    return a.keys() != b.keys() or not all(_same(a[name], b[name]) for name in a)


def _different_currencies(first: Problem, second: Problem) -> dict[str, str] | None:
    a, b = currency_of(first) or "", currency_of(second) or ""
    return {"first": a, "second": b} if currencies_differ(a, b) else None


def _problem_changes(first: Problem, second: Problem) -> Sequence[str]:
    """A name, the units of measurement and the order of the rows change no figure."""
    found = changes_between(first, evolve(second, name=first.name, written_in=first.written_in))
    changes = [change for change in found if change.what != "currency"]
    if _different_currencies(first, second):  # Both prices would be shown in the first's currency.
        changes = [*(change for change in changes if change.what != "price"), ProblemChange("currency")]
    return tuple(change.describe() for change in changes)


def _equal(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=tolerances.FIGURE)


def _same(a: Unit, b: Unit) -> bool:
    ends = "hot_in", "hot_out", "cold_in", "cold_out"
    alike = all(abs(getattr(a, end) - getattr(b, end)) <= tolerances.APPROACH for end in ends)
    return (
        alike and (a.hot, a.cold) == (b.hot, b.cold) and _equal(a.load, b.load) and _equal(a.area or 0.0, b.area or 0.0)
    )
