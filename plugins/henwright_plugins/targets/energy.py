"""The energy target: the problem table, and the cheapest mix of the utilities."""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import attrgetter

from attrs import field, frozen

from henwright_core.analysis.method import Method, Quantity, Target, against_target
from henwright_core.basics import tolerances
from henwright_core.basics.checks import RARE, Kind
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import sentence
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curve_points import composite_points
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import Pinch
from henwright_core.pinch.shortfall import Shortfall
from henwright_core.pinch.utility_mix import priced
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility
from henwright_plugins.targets.energy_causes import duty_cause, utility_cost_cause
from henwright_plugins.targets.running_cost import running_cost, running_cost_of

TONNES_AN_HOUR = 3.6
"""In 1 kg/s."""


@frozen
class EnergyTarget:
    """`hot` and `cold` are the minimum heating and cooling, in kW; `utilities` has the cheapest mix of duties."""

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
    summary = "Minimum hot and cold utility, the pinches, and the cheapest mix of the utilities"
    writes_messages = True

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


def _notes(problem: Problem, curves: Curves, loads: list[tuple[Utility, float]]) -> Iterator[Message]:
    for utility, load in loads:
        if utility.assumed and (load or not problem.utilities):
            yield Message(
                "energy.utility_assumed",
                "No {kind} utility is given, so '{name}' is assumed, at {supply:°C}.",
                kind=utility.kind,
                name=utility.name,
                supply=utility.supply,
            )
    yield from _optional_streams(problem, curves)
    for charge in problem.charges:
        yield Message(
            "energy.charge",
            "The annual utility cost includes {cost:/year typed} for {name}.",
            cost=charge.cost,
            name=charge.name,
        )
    yield from (sentence(shortfall.message) for shortfall in curves.unserved)
    yield from _restrictions(problem, curves)
    if curves.mix.flows is None:
        return
    extra = sum(load for utility, load in loads if utility.kind == "hot") + curves.mix.short[0] - curves.hot
    if extra > curves.cascade.noise:
        yield Message(
            "energy.mix_above_minimum",
            "The cheapest mix of these utilities uses {duty:kW} more heating, and as much more cooling, than the "
            "minimum.",
            duty=extra,
        )
    if len(loads) > 2 and not priced(problem.available):
        yield Message(
            "energy.lowest_grade_first", "Some utilities have no price, so the lowest-grade utilities are used first."
        )


def _optional_streams(problem: Problem, curves: Curves) -> Iterator[Message]:
    for name, left in curves.unused.items():
        used = problem.by_name.get(name)
        if not isinstance(used, Stream):
            yield Message(
                "energy.optional_unused",
                "{name} is an optional (soft) stream, which need not reach its target temperature. The targets use "
                "none of its duty.",
                name=name,
            )
        elif left:
            yield Message(
                "energy.optional_part_used",
                "{name} is an optional (soft) stream, which need not reach its target temperature. The targets take "
                "{name} to {end:°C}, and leave {duty:kW} unused.",
                name=name,
                end=used.profile[-1][1],
                duty=left,
            )


def _restrictions(problem: Problem, curves: Curves) -> Iterator[Message]:
    if (extra := curves.hot - curves.cascade.hot) > curves.cascade.no_flow:
        if problem.within_zones:
            yield Message(
                "energy.cost_of_zones",
                "Keeping matches within zones adds {duty:kW} to both the hot and the cold utility target.",
                duty=extra,
            )
        else:
            yield Message(
                "energy.cost_of_forbidden",
                "The forbidden matches add {duty:kW} to both the hot and the cold utility target.",
                duty=extra,
            )
    if problem.emat is not None and problem.dtmin is not None and problem.emat > problem.dtmin:
        yield Message(
            "energy.approach_above_dtmin",
            "The minimum approach in an exchanger ({emat:key}) is {approach:K typed}, which is more than ΔTmin, so a "
            "network may not be able to reach these targets.",
            approach=problem.emat,
        )


def _duty_of(kind: Kind) -> Quantity:
    label, unit_kind = ("Hot utility", "heater") if kind == "hot" else ("Cold utility", "cooler")

    def read(result: EnergyTarget, curves: Curves) -> Target:
        total = result.hot if kind == "hot" else result.cold
        of_kind = [curves.loads_by_region[u.name] for u in curves.problem.available if u.kind == kind]
        regions = [sum(loads) for loads in zip(*of_kind, strict=True)]
        regions[0 if kind == "hot" else -1] += curves.mix.short[kind == "cold"]
        return Target(total, regions if abs(sum(regions) - total) <= curves.cascade.noise else None)

    def used(unit: Unit, problem: Problem) -> float:
        return unit.load if unit.kind == unit_kind else 0.0

    explain = partial(against_target, label, "kW")
    return Quantity(f"{kind}_utility", label, "kW", read, used, explain, cause=partial(duty_cause, kind))


def _utility_cost() -> Quantity:
    def read(result: EnergyTarget, curves: Curves) -> Target:
        return Target(result.utility_cost or 0.0, running_cost(curves))

    label, standing = "Annual utility cost", attrgetter("annual_charges")
    explain = partial(against_target, label, "/year")
    return Quantity("utility_cost", label, "/year", read, running_cost_of, explain, standing, utility_cost_cause)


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
        remarks = [word for word, is_so in (("phase change", top == bottom), ("pinch", at_pinch)) if is_so]
        rows.append([top, bottom, top - bottom, *cps, *flows, feasible, ", ".join(remarks) or None])
    heats = "Surplus (kW)", "Cascade (kW)", "Feasible cascade (kW)"
    headings = ["From (°C)", "To (°C)", "ΔT (K)", "Hot CP (kW/K)", "Cold CP (kW/K)", *heats, "Remark"]
    note = Message(
        "working.cascade",
        "With {hot:kW} of hot utility added at the top, no heat flow is negative, and {cold:kW} leaves at the bottom "
        "to cold utility.",
        hot=least,
        cold=curves.cascade.cold,
    )
    return Table("Problem table, in shifted temperatures", headings, rows, [note])


def _points_table(curves: Curves) -> Table:
    named = {"Hot composite": composite_points(curves, "hot"), "Cold composite": composite_points(curves, "cold")}
    if curves.served:
        named |= {f"Balanced {kind}": composite_points(curves, kind, balanced=True) for kind in ("hot", "cold")}
    named["Grand composite, shifted"] = curves.grand
    rows = [[None if n else name, t, heat] for name, points in named.items() for n, (heat, t) in enumerate(points)]
    return Table("Points of the composite curves", ["Curve", "Temperature (°C)", "Heat (kW)"], rows)


@hookimpl
def henwright_methods() -> list[Method]:
    return [Energy()]
