"""The energy target: the problem table, and the cheapest mix of the utilities."""

from collections.abc import Iterator, Sequence
from functools import partial

from attrs import frozen

from henwright_core.checks import Kind
from henwright_core.curves import Curves
from henwright_core.exchanger import Unit
from henwright_core.method import Figures, Method, Quantity, Target, hookimpl
from henwright_core.problem import Problem
from henwright_core.regions import Pinch
from henwright_core.shortfall import Shortfall
from henwright_core.streams import Utility
from henwright_core.tables import Table
from henwright_core.text import number
from henwright_core.utility_mix import priced
from henwright_plugins.running_cost import running_cost, running_cost_of


@frozen
class EnergyTarget:
    """`hot` and `cold` are the least heating and cooling, in kW; `utilities` has each one's cheapest load."""

    hot: float
    cold: float
    pinches: Sequence[Pinch]
    utilities: dict[str, float]
    utility_cost: float | None
    utility_pinches: Sequence[Pinch]
    unserved: Sequence[Shortfall]
    notes: Sequence[str]


class Energy(Method):
    name = "energy"
    version = "1"
    summary = "Least heating and cooling, the pinches, and the cheapest mix of the utilities"

    def target(self, problem: Problem, curves: Curves) -> EnergyTarget:
        loads = list(zip(problem.available, curves.mix.loads, strict=True))
        in_use = [(utility.price, load) for utility, load in loads if load]
        known = curves.served and all(price is not None for price, _ in in_use)
        return EnergyTarget(
            curves.hot,
            curves.cold,
            list(curves.pinches),
            {u.name: load for u, load in loads if load or not u.assumed or not problem.utilities},
            sum(((price or 0.0) * load for price, load in in_use), 0.0) if known else None,
            list(curves.utility_pinches),
            list(curves.unserved),
            list(_notes(problem, curves, loads)),
        )

    def quantities(self, problem: Problem) -> Sequence[Quantity]:
        kinds: tuple[Kind, Kind] = ("hot", "cold")
        quantities = [
            Quantity(
                f"{k}_utility",
                f"{k.title()} utility",
                "kW",
                partial(_read, k),
                partial(_used, k),
                partial(_explain, k),
            )
            for k in kinds
        ]
        if any(utility.price is not None for utility in problem.utilities):
            quantities.append(
                Quantity("utility_cost", "Utility cost", "/year", _read_cost, running_cost_of, _explain_cost)
            )
        return quantities

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        from henwright_plugins.working import energy_tables

        return list(energy_tables(curves))


def _notes(problem: Problem, curves: Curves, loads: list[tuple[Utility, float]]) -> Iterator[str]:
    for utility, load in loads:
        if utility.assumed and (load or not problem.utilities):
            yield f"No {utility.kind} utility is given, so {utility.name} is assumed, at {number(utility.supply)} °C."
    for shortfall in curves.unserved:
        yield f"{shortfall.message[0].upper()}{shortfall.message[1:]}."
    if curves.hot > curves.cascade.hot + curves.cascade.no_flow:
        yield f"The forbidden matches cost {number(curves.hot - curves.cascade.hot)} kW more of each utility."
    if problem.emat is not None and problem.dtmin is not None and problem.emat > problem.dtmin:
        yield f"emat is {number(problem.emat)} K, over ΔTmin, so a network may not be able to reach these targets."
    if curves.mix.flows is None:
        return
    extra = sum(load for utility, load in loads if utility.kind == "hot") + curves.mix.short[0] - curves.hot
    if extra > 4 * curves.cascade.no_flow:
        yield f"The cheapest use of these utilities takes {number(extra)} kW more heating, and cooling, than the least."
    if len(loads) > 2 and not priced(problem.available):
        yield "Not every utility has a price, so the mildest that will serve are used first."


def _read(kind: Kind, result: EnergyTarget, curves: Curves) -> Target:
    total = result.hot if kind == "hot" else result.cold
    own = [curves.loads_by_region[utility.name] for utility in curves.problem.available if utility.kind == kind]
    regions = [sum(loads) for loads in zip(*own, strict=True)]
    regions[0 if kind == "hot" else -1] += curves.mix.short[kind == "cold"]
    return Target(total, regions if abs(sum(regions) - total) <= 4 * curves.cascade.no_flow else None)


def _used(kind: Kind, unit: Unit, problem: Problem) -> float:
    return unit.load if unit.kind == ("heater" if kind == "hot" else "cooler") else 0.0


def _explain(kind: Kind, figures: Figures) -> str:
    service = "heating" if kind == "hot" else "cooling"
    if figures.penalty > 0:
        return (
            f"The design will need {figures.describe('kW')} more {service} than the target: heat crosses the "
            "pinch, or a match has used driving force that other streams needed."
        )
    if figures.penalty < 0:
        return (
            f"The design needs {figures.describe('kW')} less {service} than the target: a unit is closer than ΔTmin, "
            "or does not hold."
        )
    return f"The {service} target can still be met."


def _read_cost(result: EnergyTarget, curves: Curves) -> Target:
    regions = running_cost(curves)
    return Target(result.utility_cost or 0.0, regions)


def _explain_cost(figures: Figures) -> str:
    if not figures.penalty:
        return "The cheapest mix of utilities can still be had."
    more = "more" if figures.penalty > 0 else "less"
    return f"The utilities will cost {figures.describe('a year')} {more} than the target's mix."


@hookimpl
def henwright_methods() -> list[Method]:
    return [Energy()]
