"""Remaining problem analysis: what is placed, plus the target for what is left, against the first target."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from attrs import asdict, evolve, frozen

from henwright_core.analysis import targeting
from henwright_core.analysis.method import Figures, Method, Quantity, Target, Unavailable
from henwright_core.analysis.targeting import attempt, real
from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.network.exchanger import Unit, side_of, sized
from henwright_core.network.network import Network, Placed
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import extent


@frozen
class Score(Figures):
    """One quantity's figures for the whole design, and for each region unless the design crosses a pinch."""

    regions: Sequence[Figures] | None
    label: str
    unit: str
    meaning: str


Analysis: TypeAlias = Mapping[str, Score | Unavailable]
"""Each quantity's `Score`, or `Unavailable`, under its name."""


class _Followed(NamedTuple):
    method: Method
    quantity: Quantity
    target: Target | Unavailable


class Tally(NamedTuple):
    """What the placed units use of each quantity in each region; a last, spare one is for units that cross."""

    used: tuple[tuple[float, ...] | Unavailable, ...]
    crosses: bool = False
    faults: tuple[Unit, ...] = ()


class Analyser:
    """Follows every method's quantities for one problem."""

    def __init__(self, problem: Problem, methods: Sequence[Method]) -> None:
        self.problem, self.methods = problem, tuple(methods)
        self.curves = Curves(problem)

    @cached_property
    def followed(self) -> list[_Followed]:
        followed: dict[str, _Followed] = {}
        for method in self.methods:
            if not method.per_unit:
                continue
            result = targeting.run(method, self.curves)
            quantities = attempt(method, _quantities, method, self.problem)
            if isinstance(quantities, Unavailable):
                result, quantities = quantities, list(Method.quantities(method, self.problem))
            for quantity in quantities:
                name, target = quantity.name, _read(method, quantity, result, self.curves)
                if name in followed:
                    taken = f"its quantity {name} is also that of {followed[name].method.name}"
                    name, target = f"{method.name}.{name}", targeting.failure(method, taken)
                followed[name] = _Followed(method, evolve(quantity, name=name), target)
        return list(followed.values())

    def tally(self, network: Network) -> Tally:
        def start(followed: _Followed) -> tuple[float, ...] | Unavailable:
            method, quantity, target = followed
            if isinstance(target, Unavailable):
                return target
            first = attempt(method, lambda: real(quantity.standing(self.problem), "what is standing"))
            return first if isinstance(first, Unavailable) else (first, *(0,) * len(self.curves.regions))

        tally = Tally(tuple(map(start, self.followed)))
        for unit in network.in_order():
            tally = self.count_in(tally, network, unit)
        return tally

    def count_in(self, tally: Tally, network: Network, placed: Placed) -> Tally:
        """The tally with one more unit, at a cost that does not grow with the network."""
        unit, region = sized(network, placed), self.region_of(network, placed)
        index = len(self.curves.regions) if region is None else region
        used: list[tuple[float, ...] | Unavailable] = []
        for (method, quantity, _), sums in zip(self.followed, tally.used, strict=True):
            if isinstance(sums, Unavailable):
                used.append(sums)
            elif isinstance(more := attempt(method, self._used, method, quantity, unit), Unavailable):
                used.append(more)
            else:
                used.append((*sums[:index], sums[index] + more, *sums[index + 1 :]))
        faults = (*tally.faults, unit) if unit.fault else tally.faults
        return Tally(tuple(used), tally.crosses or region is None, faults)

    def _used(self, method: Method, quantity: Quantity, unit: Unit) -> float:
        if "h" in method.needs and unit.area is None:
            raise MissingData(unit.why_no_area())
        return real(quantity.used(unit, self.problem), f"what {unit.name} used")

    def region_of(self, network: Network, unit: Placed) -> int | None:
        """The region that holds all of a unit, if one does."""
        problem, holding = self.problem, self.curves.regions.holding
        hot, cold = (
            holding(*extent(side_of(network, place, unit.load), problem.shift(problem.by_name[place.stream])))
            for place in (unit.hot, unit.cold)
        )
        return hot if hot == cold else None

    def remaining(self, network: Network) -> Curves | None:
        problem = remaining_problem(network)
        if problem is self.problem:
            return self.curves
        return None if problem is None else Curves(problem, self.problem.heat)

    def analyse(self, left: Curves | None, tally: Tally) -> Analysis:
        homes = None if tally.crosses else self._homes(left)
        results: dict[str, object] = {}
        analysis: dict[str, Score | Unavailable] = {}
        for (method, quantity, target), used in zip(self.followed, tally.used, strict=True):
            if isinstance(used, Unavailable):
                analysis[quantity.name] = used
                continue
            remaining: Target | Unavailable = Target(0, [])
            if left is self.curves:
                remaining = target
            elif left is not None:
                if method.name not in results:
                    results[method.name] = targeting.run(method, left)
                remaining = _read(method, quantity, results[method.name], left)
            if isinstance(remaining, Unavailable):
                analysis[quantity.name] = Unavailable(f"in the remaining problem, {remaining.unavailable}")
            else:
                analysis[quantity.name] = attempt(method, self._score, quantity, target, used, remaining, homes)
        return analysis

    def _homes(self, left: Curves | None) -> list[int] | None:
        """The first problem's region for each of the remaining problem's; None if heat must cross a pinch."""
        if left is None:
            return []
        if left is self.curves:
            return list(range(len(left.regions)))
        homes = [0 if ends is None else self.curves.regions.holding(*ends) for ends in left.extents()]
        return None if None in homes else [home or 0 for home in homes]

    def _score(
        self, quantity: Quantity, target: Target, used: Sequence[float], remaining: Target, homes: list[int] | None
    ) -> Score:
        noise = self.curves.cascade.noise if quantity.unit == "kW" else tolerances.FIGURE * abs(target.total)
        regions = None
        if homes is not None and target.regions is not None and remaining.regions is not None:
            left: list[float] = [0] * len(target.regions)
            for home, value in zip(homes, remaining.regions, strict=True):
                left[home] += value
            regions = [_projected(*figures, noise) for figures in zip(target.regions, used, left, strict=False)]
        whole = _projected(target.total, sum(used), remaining.total, noise)
        meaning = str(quantity.explain(whole))
        return Score(**asdict(whole), regions=regions, label=quantity.label, unit=quantity.unit, meaning=meaning)

    def with_figures(self, unit: Unit) -> Unit:
        """The unit with whatever the methods have to say about it."""
        figures: dict[str, float] = {}
        for method in self.methods:
            found = attempt(method, _figures, method, unit, self.problem)
            if not isinstance(found, Unavailable):
                figures |= {key: value for key, value in found.items() if key not in figures}
        return evolve(unit, figures=figures)


def _projected(target: float, placed: float, remaining: float, noise: float) -> Figures:
    projected = real(placed + remaining, "the projected total")
    penalty = projected - target if abs(projected - target) > noise else type(projected)(0)  # A count stays an int.
    penalty_percent = real(100 * penalty / abs(target), "the penalty") if target else None
    return Figures(target, placed, remaining, projected, penalty, penalty_percent)


def _quantities(method: Method, problem: Problem) -> list[Quantity]:
    return [evolve(q, name=str(q.name), label=str(q.label), unit=str(q.unit)) for q in method.quantities(problem)]


def _figures(method: Method, unit: Unit, problem: Problem) -> dict[str, float]:
    return {str(key): real(value, key) for key, value in method.figures(unit, problem).items()}


def _read(method: Method, quantity: Quantity, result: object, curves: Curves) -> Target | Unavailable:
    def read() -> Target:
        found = quantity.read(result, curves)
        regions = None if found.regions is None else [real(value, "a region") for value in found.regions]
        return Target(real(found.total, "its total"), regions)

    return result if isinstance(result, Unavailable) else attempt(method, read)
