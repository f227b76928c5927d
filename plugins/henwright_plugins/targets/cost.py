"""The cost target: capital from the units and area targets, and the utilities' running cost."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics import tolerances
from henwright_core.basics.measures import Price
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.exchangers.sizing import costs_of, new_capital
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import CostLaw
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.area_causes import area_penalty, non_vertical
from henwright_plugins.targets.causes import NEGLIGIBLE, because, more_or_less
from henwright_plugins.targets.energy_causes import utility_costs
from henwright_plugins.targets.running_cost import bill_for, running_cost, running_cost_of
from henwright_plugins.targets.units import extra_exchangers, units_by_region


@frozen
class CostTarget(Target):
    """`capital` is before the annual factor; `operating` and `total` are per year."""

    capital: float = field(kw_only=True, metadata={"label": "capital cost, not annualised", "unit": "¤"})
    operating: float = field(kw_only=True, metadata={"label": "annual utility cost"})


class Share(NamedTuple):
    """The exchangers in each region that one cost correlation prices, and their area or duty."""

    name: str
    law: CostLaw
    units: Indices
    size: Floats


def on_duty(curves: Curves) -> list[Share]:
    """A utility with its own cost correlation has one heater or cooler in each region where it is used."""
    loads = ((u, np.array(curves.loads_by_region[u.name])) for u in curves.problem.available if u.cost)
    return [Share(u.name, u.cost, (duty > 0).astype(np.intp), duty) for u, duty in loads if u.cost and duty.any()]


def shares(curves: Curves) -> list[Share]:
    """The units target and the area target, divided among the cost correlations."""
    costs, intervals = costs_of(curves.problem), curves.intervals
    area, others = intervals.area, on_duty(curves)
    units = np.maximum(units_by_region(curves) - sum(share.units for share in others), 0)
    for name, law, sign in ("heaters", costs.heater, 1), ("coolers", costs.cooler, -1):
        if law is not None and law != costs.exchanger:
            utility_units = np.minimum(_utility_units(curves, sign), units)
            utility_area = np.minimum(_utility_area(curves, sign), area)
            units, area = units - utility_units, area - utility_area
            others.append(Share(name, law, utility_units, intervals.by_region(utility_area)))
    return [Share("exchangers", costs.exchanger, units, intervals.by_region(area)), *others]


def _utility_units(curves: Curves, sign: int) -> Indices:
    """One unit for each utility of a kind in a region; every unit there, if no stream is of that kind."""
    cascade, (owners, regions) = curves.cascade, curves.members
    rows, count = cascade.owner.searchsorted(owners), len(curves.levels) + 1
    of_kind, has_area = cascade.sign[rows] == sign, ~np.isinf(cascade.h[rows])
    is_utility = owners >= len(curves.problem.streams)
    masks = is_utility & has_area, ~is_utility
    utilities, streams = (np.bincount(regions[of_kind & mask], minlength=count) for mask in masks)
    return np.where((streams > 0) | (utilities == 0), utilities, units_by_region(curves))


def _utility_area(curves: Curves, sign: int) -> Floats:
    """The part of each interval's area that has a utility of a kind on one side."""
    cascade, intervals = curves.cascade, curves.intervals
    hot, cold = intervals.resistances
    curve, cell = intervals.sides[sign < 0]
    other = cold if sign > 0 else hot
    is_utility = ((np.arange(len(cascade.h)) >= cascade.process_rows) & ~np.isinf(cascade.h)).astype(np.float64)
    share = curve.mean(is_utility, cell)
    if np.isinf(cascade.h).any():
        share = share / intervals.with_area[sign < 0].clip(tolerances.PIECE)
    resistance = curve.mean(is_utility / cascade.h, cell) + share * other
    area: Floats = intervals.area * resistance / (hot + cold)
    return area


class Cost(Method):
    name = "cost"
    label = "Total annual cost"
    unit = "/year"
    version = "2"
    summary = "Capital cost, annual utility cost and total annual cost"
    needs = ("h", "price", "costs")
    writes_messages = True

    def target(self, problem: Problem, curves: Curves) -> CostTarget:
        factor = costs_of(problem).factor
        capital = np.zeros(len(curves.levels) + 1)
        for _, law, units, area in shares(curves):
            count, total = int(units.sum()), float(area.sum())
            capital += law.a * units
            if total > 0:
                # A region bears the fixed cost of its own units, and the rest in proportion to its area.
                count = max(count, 1)
                capital += (law.capital(total, count) - law.a * count) * (area / total)
        operating = running_cost(curves)
        whole = float(capital.sum())
        regions = (factor * capital + operating).tolist()
        return CostTarget(factor * whole + sum(operating), regions, capital=whole, operating=sum(operating))

    def used(self, unit: Unit, problem: Problem) -> float:
        return costs_of(problem).factor * self.figures(unit, problem)["capital"] + running_cost_of(unit, problem)

    def standing(self, problem: Problem) -> float:
        return problem.annual_charges

    def figures(self, unit: Unit, problem: Problem) -> Mapping[str, float]:
        return {} if unit.area is None else {"capital": new_capital(problem, unit.hot, unit.cold, unit.zones)}

    def cause(self, figures: Figures, design: Design) -> str:
        penalty = Message(
            "cause.total_cost",
            "The total annual cost is {cost:/year} {more} than the target",
            cost=abs(figures.penalty),
            more=more_or_less(figures.penalty),
        )
        return because(penalty, _cost_clauses(figures.penalty, design))

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        rows: list[list[Cell]] = []
        capital, measures = 0.0, problem.written_in
        has_own_area = measures.label("m²") != "m²" and not on_duty(curves)
        for name, law, units, area in shares(curves):
            count, total = int(units.sum()), float(area.sum())
            capital += (cost := law.capital(total, count))
            own_b = [law.b * measures.inward(1.0, "area") ** law.c] if has_own_area else []
            rows.append([name, count, total, law.a, law.b, law.c, cost, *own_b])
        b, *for_own_area = [f"b, for A in {unit}" for unit in ("m²", measures.label("m²"))] if has_own_area else ["b"]
        size = "A in m², or Q in kW" if on_duty(curves) else "A (m²)"
        headings = ["Equipment", "N", size, "a", b, "c", "Capital (¤)", *for_own_area]
        return [
            Table("Capital cost: N·(a + b·(A/N)^c), for N exchangers that share the area A", headings, rows),
            _operating_table(curves, capital),
        ]

    def formulas(self) -> Sequence[Formula]:
        from henwright_plugins.symbolic.economics import stated

        return list(stated())


def _cost_clauses(penalty: float, design: Design) -> list[Message]:
    """The penalty is that of the utilities plus that of capital. There are no clauses unless something is named."""
    utilities = sum(cost for cost, _ in utility_costs(design))
    capital, clauses, is_named = penalty - utilities, [], False
    if abs(utilities / penalty) >= NEGLIGIBLE:
        is_named = True
        clauses.append(
            Message(
                "cause.cost_of_utilities",
                "the annual utility cost is {cost:/year} {more}, from the {names:duty|duties} of {names:and}",
                names=design.extra_duties,
                cost=abs(utilities),
                more=more_or_less(utilities),
            )
        )
    if abs(capital / penalty) >= NEGLIGIBLE:
        clause = Message(
            "cause.cost_of_capital",
            "annualised capital is {cost:/year} {more}",
            cost=abs(capital),
            more=more_or_less(capital),
        )
        area = area_penalty(design)
        is_area = capital > 0 and area > tolerances.SAVED * float(design.curves.intervals.area.sum())
        extras = []
        if capital > 0 and (count := extra_exchangers(design)) > 0:
            extras.append(Message("cause.extra_exchangers", "{count} extra {count:exchanger|exchangers}", count=count))
        if is_area and (names := non_vertical(design, area)):
            is_named = True
            extras.append(Message("cause.extra_area", "extra area caused by {names:and}", names=names))
        clauses.append(clause.within("{message}, with {extras:and}", extras=extras) if extras else clause)
    return clauses if is_named else []


def _operating_table(curves: Curves, capital: float) -> Table:
    problem, factor = curves.problem, costs_of(curves.problem).factor
    bought = {name: load for name, load in curves.loads.items() if load}
    operating = bill_for(problem, bought) + problem.annual_charges
    total = factor * capital + operating
    note = Message(
        "working.total_cost",
        "Total annual cost = annualisation factor × capital cost + annual utility cost = {factor} × "
        "{capital:¤ bare} + {utilities:¤ bare} = {total:/year}.",
        factor=factor,
        capital=capital,
        utilities=operating,
        total=total,
    )
    rows: list[list[Cell]]
    rows = [
        [name, load, Price(problem.price_of(name) or 0.0, name), problem.bill({name: load})]
        for name, load in bought.items()
    ]
    notes = [
        Message(
            "working.price_of_heat",
            "The price of {name} is that of its fuel, {price:/kW-year typed}, divided by its efficiency of {share}.",
            name=utility.name,
            price=Price(utility.price, utility.name),
            share=utility.efficiency,
        )
        for utility in problem.available
        if utility.name in bought and utility.price and utility.efficiency not in (None, 1)
    ] + [note]
    rows += [[charge.name, None, None, charge.cost] for charge in problem.charges]
    return Table("Annual utility cost", ["Utility", "Duty (kW)", "Price (/kW-year)", "Cost (/year)"], rows, notes)


@hookimpl
def henwright_methods() -> list[Method]:
    return [Cost()]
