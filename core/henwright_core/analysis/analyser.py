"""Remaining problem analysis: what is placed, plus the target for what is left, against the first target."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from attrs import asdict, evolve, frozen

from henwright_core.analysis import targeting
from henwright_core.analysis.design import Design, region_of, remaining_curves
from henwright_core.analysis.method import Figures, Method, Quantity, Target, Unavailable
from henwright_core.analysis.plugin_text import PluginText
from henwright_core.analysis.targeting import attempt, real
from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.phrases import as_message, sentence
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network, Placed
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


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
    """What the placed exchangers use of each quantity in each region; a last, spare one is for those that cross."""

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
            quantities = attempt(method, _quantities, method, self.problem, text=self._text(method))
            if isinstance(quantities, Unavailable):
                result, quantities = quantities, list(Method.quantities(method, self.problem))
            for quantity in quantities:
                name, target = quantity.name, _read(method, quantity, result, self.curves)
                if name in followed:
                    taken = Message(
                        "method.quantity_taken",
                        "its quantity {name} is already given by the {other} method",
                        name=name,
                        other=followed[name].method.name,
                    )
                    name, target = f"{method.name}.{name}", targeting.failure(method, taken)
                followed[name] = _Followed(method, evolve(quantity, name=name), target)
        return list(followed.values())

    def _text(self, method: Method, exchangers: Iterable[str] = ()) -> PluginText:
        return PluginText(method, self.problem, exchangers)

    def tally(self, network: Network) -> Tally:
        def start(followed: _Followed) -> tuple[float, ...] | Unavailable:
            method, quantity, target = followed
            if isinstance(target, Unavailable):
                return target
            first = attempt(
                method, lambda: real(quantity.standing(self.problem), "what standing gave"), text=self._text(method)
            )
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
                continue
            more = attempt(method, self._used, method, quantity, unit, text=self._text(method, [unit.name]))
            if isinstance(more, Unavailable):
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
        return region_of(network, self.curves, unit)

    def remaining(self, network: Network) -> Curves | None:
        return remaining_curves(network, self.curves)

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
                analysis[quantity.name] = Unavailable(
                    as_message(remaining.unavailable).within("in the remaining problem, {message}")
                )
            else:
                text = self._text(method)
                parts = quantity, target, used, remaining, homes, text
                analysis[quantity.name] = attempt(method, self._score, *parts, text=text)
        return analysis

    def design(self, network: Network, units: Sequence[Unit] | None = None) -> Design:
        """`units` are the network's, with their figures, if those are already known."""
        if units is None:
            units = [self.with_figures(sized(network, placed)) for placed in network.in_order()]
        return Design(network, self.curves, units)

    def cause(self, name: str, score: Score | Unavailable, design: Design) -> str:
        """What causes one quantity's penalty, or "". It can take longer than the whole analysis."""
        method, quantity, _ = next(followed for followed in self.followed if followed.quantity.name == name)
        if not (isinstance(score, Score) and score.penalty and (explain := quantity.cause)):
            return ""
        text = self._text(method, design.network.units)
        found = attempt(method, lambda: (said := explain(score, design)) and text.sentence(said), text=text)
        if isinstance(found, Unavailable):
            return sentence(found.unavailable) if code_of(found.unavailable) == "method.failed" else ""
        return found or ""

    def _homes(self, left: Curves | None) -> list[int] | None:
        """The first problem's region for each of the remaining problem's; None if heat must cross a pinch."""
        if left is None:
            return []
        if left is self.curves:
            return list(range(len(left.regions)))
        homes = [0 if ends is None else self.curves.regions.holding(*ends) for ends in left.extents()]
        return None if None in homes else [home or 0 for home in homes]

    def _score(
        self,
        quantity: Quantity,
        target: Target,
        used: Sequence[float],
        remaining: Target,
        homes: list[int] | None,
        text: PluginText,
    ) -> Score:
        noise = self.curves.cascade.noise if quantity.unit == "kW" else tolerances.FIGURE * abs(target.total)
        regions = None
        if homes is not None and target.regions is not None and remaining.regions is not None:
            left: list[float] = [0] * len(target.regions)
            for home, value in zip(homes, remaining.regions, strict=True):
                left[home] += value
            regions = [_projected(*figures, noise) for figures in zip(target.regions, used, left, strict=False)]
        whole = _projected(target.total, sum(used), remaining.total, noise)
        meaning = text.sentence(quantity.explain(whole))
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
    text = PluginText(method, problem)
    return [
        evolve(q, name=str(q.name), label=text.label(q.label), unit=str(q.unit)) for q in method.quantities(problem)
    ]


def _figures(method: Method, unit: Unit, problem: Problem) -> dict[str, float]:
    return {str(key): real(value, key) for key, value in method.figures(unit, problem).items()}


def _read(method: Method, quantity: Quantity, result: object, curves: Curves) -> Target | Unavailable:
    def read() -> Target:
        found = quantity.read(result, curves)
        regions = None if found.regions is None else [real(value, "a region") for value in found.regions]
        return Target(real(found.total, "its total"), regions)

    return result if isinstance(result, Unavailable) else attempt(method, read, text=PluginText(method, curves.given))
