"""The energy target: the problem table, and the cheapest mix of the utilities."""

from collections.abc import Iterator, Sequence
from functools import partial

from attrs import field, frozen

from henwright_core.analysis.method import Figures, Method, Quantity, Target
from henwright_core.basics import tolerances
from henwright_core.basics.checks import RARE, Kind
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import number
from henwright_core.contracts.hooks import hookimpl
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curve_points import composite_points
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import Pinch
from henwright_core.pinch.shortfall import Shortfall
from henwright_core.pinch.utility_mix import priced
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility
from henwright_plugins.targets.running_cost import annual_charges, running_cost, running_cost_of

TONNES_AN_HOUR = 3.6
"""In 1 kg/s."""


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
    fuel: dict[str, float] = field(factory=dict, metadata=RARE)
    """In kW, for each utility with an efficiency."""
    flows: dict[str, float] = field(factory=dict, metadata=RARE)
    """In t/h, for each utility with a latent heat."""
    unused: dict[str, float] = field(factory=dict, metadata=RARE)
    """The kW that are left in each soft stream."""


class Energy(Method):
    name = "energy"
    version = "2"
    summary = "Least heating and cooling, the pinches, and the cheapest mix of the utilities"

    def target(self, problem: Problem, curves: Curves) -> EnergyTarget:
        loads = list(zip(problem.available, curves.mix.loads, strict=True))
        return EnergyTarget(
            hot=curves.hot,
            cold=curves.cold,
            pinches=list(curves.pinches),
            utilities={u.name: load for u, load in loads if load or not u.assumed or not problem.utilities},
            utility_cost=problem.utility_cost({u.name: load for u, load in loads}) if curves.served else None,
            utility_pinches=list(curves.utility_pinches),
            unserved=list(curves.unserved),
            notes=list(_notes(problem, curves, loads)),
            fuel={u.name: load / u.efficiency for u, load in loads if u.efficiency},
            flows={u.name: TONNES_AN_HOUR * load / u.latent_heat for u, load in loads if u.latent_heat},
            unused=dict(curves.unused),
        )

    def quantities(self, problem: Problem) -> Sequence[Quantity]:
        quantities = [_duty_of("hot"), _duty_of("cold")]
        if any(utility.price is not None for utility in problem.utilities):
            quantities.append(
                Quantity(
                    "utility_cost", "Utility cost", "/year", _read_cost, running_cost_of, _explain_cost, annual_charges
                )
            )
        return quantities

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        return list(_working(curves))


def _notes(problem: Problem, curves: Curves, loads: list[tuple[Utility, float]]) -> Iterator[str]:
    for utility, load in loads:
        if utility.assumed and (load or not problem.utilities):
            yield f"No {utility.kind} utility is given, so {utility.name} is assumed, at {number(utility.supply)} °C."
    for name, left in curves.unused.items():
        used = problem.by_name.get(name)
        if not isinstance(used, Stream):
            yield f"{name} is soft, and none of it is worth using."
        elif left:
            yield f"{name} is soft: it is used to {number(used.profile[-1][1])} °C, which leaves {number(left)} kW."
    for charge in problem.charges:
        yield f"The utility cost includes {number(charge.cost)} a year for {charge.name}."
    for shortfall in curves.unserved:
        yield f"{shortfall.message[0].upper()}{shortfall.message[1:]}."
    if curves.hot > curves.cascade.hot + curves.cascade.no_flow:
        costs = "Keeping to zones costs" if problem.within_zones else "The forbidden matches cost"
        yield f"{costs} {number(curves.hot - curves.cascade.hot)} kW more of each utility."
    if problem.emat is not None and problem.dtmin is not None and problem.emat > problem.dtmin:
        yield f"emat is {number(problem.emat)} K, over ΔTmin, so a network may not be able to reach these targets."
    if curves.mix.flows is None:
        return
    extra = sum(load for utility, load in loads if utility.kind == "hot") + curves.mix.short[0] - curves.hot
    if extra > 4 * curves.cascade.no_flow:
        yield f"The cheapest use of these utilities takes {number(extra)} kW more heating, and cooling, than the least."
    if len(loads) > 2 and not priced(problem.available):
        yield "Not every utility has a price, so the mildest that will serve are used first."


def _duty_of(kind: Kind) -> Quantity:
    read, used, explain = partial(_read, kind), partial(_used, kind), partial(_explain, kind)
    return Quantity(f"{kind}_utility", f"{kind.title()} utility", "kW", read, used, explain)


def _read(kind: Kind, result: EnergyTarget, curves: Curves) -> Target:
    total = result.hot if kind == "hot" else result.cold
    of_kind = [curves.loads_by_region[utility.name] for utility in curves.problem.available if utility.kind == kind]
    regions = [sum(loads) for loads in zip(*of_kind, strict=True)]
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
    return Target(result.utility_cost or 0.0, running_cost(curves))


def _explain_cost(figures: Figures) -> str:
    if not figures.penalty:
        return "The cheapest mix of utilities can still be had."
    more = "more" if figures.penalty > 0 else "less"
    return f"The utilities will cost {figures.describe('a year')} {more} than the target's mix."


def _working(curves: Curves) -> Iterator[Table]:
    problem = curves.problem
    rows: list[list[Cell]] = [
        [
            s.name,
            s.kind,
            t_in,
            t_out,
            t_in + problem.shift(s),
            t_out + problem.shift(s),
            duty / abs(t_in - t_out) if t_in != t_out else None,
            duty,
        ]
        for s in problem.streams
        for t_in, t_out, duty, _ in s.profile
    ]
    headings = [
        "Stream",
        "Kind",
        "Supply (°C)",
        "Target (°C)",
        "Shifted supply (°C)",
        "Shifted target (°C)",
        "CP (kW/K)",
        "Duty (kW)",
    ]
    yield Table("Shifted temperatures", headings, rows)

    least, tidy = curves.cascade.hot, curves.cascade.tidy
    rows, flow = [], 0.0
    for top, bottom, hot, cold in curves.process_cells:
        rows = rows or [[None, top, None, None, None, None, 0.0, least, None]]
        flow += hot - cold
        cps = [heat / (top - bottom) if top > bottom else None for heat in (hot, cold)]
        feasible = tidy(flow + least)
        at_pinch = not feasible and any(abs(pinch.shifted - bottom) < tolerances.APPROACH for pinch in curves.pinches)
        remark = (
            ", ".join(word for word, holds in (("phase change", top == bottom), ("pinch", at_pinch)) if holds) or None
        )
        rows.append(
            [top, bottom, top - bottom, *cps, _signed(hot - cold, curves), _signed(flow, curves), feasible, remark]
        )
    headings = [
        "From (°C)",
        "To (°C)",
        "ΔT (K)",
        "Hot CP (kW/K)",
        "Cold CP (kW/K)",
        "Surplus (kW)",
        "Cascade (kW)",
        "Feasible (kW)",
        "Remark",
    ]
    note = f"With {number(least)} kW added at the top no flow is negative, and {number(curves.cascade.cold)} kW leaves."
    yield Table("Problem table, in shifted temperatures", headings, rows, [note])

    named = {"Hot composite": composite_points(curves, "hot"), "Cold composite": composite_points(curves, "cold")}
    if curves.served:
        named |= {f"Balanced {kind}": composite_points(curves, kind, balanced=True) for kind in ("hot", "cold")}
    named["Grand composite, shifted"] = curves.grand
    rows = [[None if n else name, t, heat] for name, points in named.items() for n, (heat, t) in enumerate(points)]
    yield Table("Curve points", ["Curve", "Temperature (°C)", "Heat (kW)"], rows)


def _signed(heat: float, curves: Curves) -> float:
    return heat if curves.cascade.tidy(abs(heat)) else 0.0


@hookimpl
def henwright_methods() -> list[Method]:
    return [Energy()]
