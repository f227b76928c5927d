"""The energy target: the problem table, and the cheapest mix of the utilities."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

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
from henwright_plugins.targets.running_cost import running_cost, running_cost_of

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
        duties = [_duty_of("hot"), _duty_of("cold")]
        return [*duties, _utility_cost()] if any(u.price is not None for u in problem.utilities) else duties

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        return [_shifted_table(problem), _problem_table(curves), _points_table(curves)]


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
    if extra > curves.cascade.noise:
        yield f"The cheapest use of these utilities takes {number(extra)} kW more heating, and cooling, than the least."
    if len(loads) > 2 and not priced(problem.available):
        yield "Not every utility has a price, so the mildest that will serve are used first."


def _duty_of(kind: Kind) -> Quantity:
    service, unit_kind = ("heating", "heater") if kind == "hot" else ("cooling", "cooler")

    def read(result: EnergyTarget, curves: Curves) -> Target:
        total = result.hot if kind == "hot" else result.cold
        of_kind = [curves.loads_by_region[u.name] for u in curves.problem.available if u.kind == kind]
        regions = [sum(loads) for loads in zip(*of_kind, strict=True)]
        regions[0 if kind == "hot" else -1] += curves.mix.short[kind == "cold"]
        return Target(total, regions if abs(sum(regions) - total) <= curves.cascade.noise else None)

    def used(unit: Unit, problem: Problem) -> float:
        return unit.load if unit.kind == unit_kind else 0.0

    def explain(figures: Figures) -> str:
        if figures.penalty > 0:
            cause = "heat crosses the pinch, or a match has used driving force that other streams needed"
            return f"The design will need {figures.describe('kW')} more {service} than the target: {cause}."
        if figures.penalty < 0:
            cause = "a unit is closer than ΔTmin, or does not hold"
            return f"The design needs {figures.describe('kW')} less {service} than the target: {cause}."
        return f"The {service} target can still be met."

    return Quantity(f"{kind}_utility", f"{kind.title()} utility", "kW", read, used, explain)


def _utility_cost() -> Quantity:
    def read(result: EnergyTarget, curves: Curves) -> Target:
        return Target(result.utility_cost or 0.0, running_cost(curves))

    def explain(figures: Figures) -> str:
        if not figures.penalty:
            return "The cheapest mix of utilities can still be had."
        more = "more" if figures.penalty > 0 else "less"
        return f"The utilities will cost {figures.describe('a year')} {more} than the target's mix."

    standing = attrgetter("annual_charges")
    return Quantity("utility_cost", "Utility cost", "/year", read, running_cost_of, explain, standing)


def _shifted_table(problem: Problem) -> Table:
    rows: list[list[Cell]] = []
    for stream in problem.streams:
        shift = problem.shift(stream)
        for t_in, t_out, duty, _ in stream.profile:
            cp = duty / abs(t_in - t_out) if t_in != t_out else None
            rows.append([stream.name, stream.kind, t_in, t_out, t_in + shift, t_out + shift, cp, duty])
    temperatures = "Supply (°C)", "Target (°C)", "Shifted supply (°C)", "Shifted target (°C)"
    return Table("Shifted temperatures", ["Stream", "Kind", *temperatures, "CP (kW/K)", "Duty (kW)"], rows)


def _problem_table(curves: Curves) -> Table:
    least, tidy = curves.cascade.hot, curves.cascade.tidy
    flow = 0.0
    rows: list[list[Cell]] = [[None, curves.process_cells[0][0], None, None, None, None, flow, least, None]]
    for top, bottom, hot, cold in curves.process_cells:
        flow += hot - cold
        cps = [heat / (top - bottom) if top > bottom else None for heat in (hot, cold)]
        flows = [heat if tidy(abs(heat)) else 0.0 for heat in (hot - cold, flow)]
        feasible = tidy(flow + least)
        at_pinch = not feasible and any(abs(pinch.shifted - bottom) < tolerances.APPROACH for pinch in curves.pinches)
        remarks = [word for word, holds in (("phase change", top == bottom), ("pinch", at_pinch)) if holds]
        rows.append([top, bottom, top - bottom, *cps, *flows, feasible, ", ".join(remarks) or None])
    heats = "Surplus (kW)", "Cascade (kW)", "Feasible (kW)"
    headings = ["From (°C)", "To (°C)", "ΔT (K)", "Hot CP (kW/K)", "Cold CP (kW/K)", *heats, "Remark"]
    note = f"With {number(least)} kW added at the top no flow is negative, and {number(curves.cascade.cold)} kW leaves."
    return Table("Problem table, in shifted temperatures", headings, rows, [note])


def _points_table(curves: Curves) -> Table:
    named = {"Hot composite": composite_points(curves, "hot"), "Cold composite": composite_points(curves, "cold")}
    if curves.served:
        named |= {f"Balanced {kind}": composite_points(curves, kind, balanced=True) for kind in ("hot", "cold")}
    named["Grand composite, shifted"] = curves.grand
    rows = [[None if n else name, t, heat] for name, points in named.items() for n, (heat, t) in enumerate(points)]
    return Table("Curve points", ["Curve", "Temperature (°C)", "Heat (kW)"], rows)


@hookimpl
def henwright_methods() -> list[Method]:
    return [Energy()]
