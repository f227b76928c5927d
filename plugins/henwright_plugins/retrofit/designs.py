"""From the optimiser's layouts to the designs that are proposed and back, and the order in which to do the work."""

import math
from collections.abc import Iterator

from attrs import evolve

from henwright_core.actions.redesigning import ProposedDesign, ProposedUnit
from henwright_core.basics.errors import StepRefused
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.contracts.retrofit_judge import Judge, PricedDesign
from henwright_core.network.network import Network
from henwright_core.network.paths import closed_up, units_on
from henwright_core.network.vents import soft_streams
from henwright_core.pinch.soft import vent_of
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import NEGLIGIBLE, Solution, scoring_of, solve
from henwright_plugins.retrofit.search import order


def feasible_design(judge: Judge, layout: NetworkLayout) -> PricedDesign | None:
    """The layout as the ordinary model has it, unless that finds it infeasible."""
    vents = set(map(vent_of, soft_streams(judge.network.problem)))
    loads = {name: max(load, 0.0) for name, load in layout.loads.items() if name not in vents}
    design = ProposedDesign(
        units=tuple(ProposedUnit(name, *layout.units[name].sides, load) for name, load in loads.items()),
        paths={stream: closed_up(path, vents) for stream, path in layout.paths.items()},
        moved=tuple(change.unit for change in layout.changes if change.kind == "move"),
        split_off=tuple(change.unit for change in layout.changes if change.kind == "split"),
    )
    try:
        priced = judge.priced(design)
    except StepRefused:
        return None
    return None if any(judge.faults(priced)) else priced


def best_duties(network: Network, goal: Goal, design: ProposedDesign) -> ProposedDesign | None:
    space, judge = SearchSpace(network, goal), Judge(network, goal)
    layout = space.start
    for unit in design.units:
        layout = space.changed(layout, StructuralChange("new", unit.name, unit.hot, unit.cold))
    vents = {stream: [name for name in units_on(path) if name in space.vents] for stream, path in layout.paths.items()}
    loads = {unit.name: unit.load for unit in design.units} | {vent: 0.0 for on in vents.values() for vent in on}
    paths = {stream: (*design.paths[stream], *vents[stream]) for stream in layout.paths}
    solution = solve(space, NetworkLayout(paths, {name: layout.units[name] for name in loads}, loads, 0.0), "final")
    priced = feasible_design(judge, solution.layout) if math.isfinite(solution.score) else None
    if priced and any(judge.limits_passed(priced)):  # Only now is it known what the moves and splits cost.
        piping = sum(work.cost or 0.0 for work in priced.figures.money.work if work.kind in ("moved", "split"))
        priced = feasible_design(judge, solve(space, solution.layout._replace(piping=piping), "final").layout)
    if priced is None or any(judge.limits_passed(priced)):
        return None
    return evolve(priced.design, moved=design.moved, split_off=design.split_off)


def stages(network: Network, goal: Goal, option: PricedDesign, solution: Solution) -> Iterator[NetworkLayout]:
    """The layouts on the way to an option: at each, the further change that saves most.

    No unit has more area than it ends with. A change that saves nothing yet waits for the next stage.
    """
    space, last = SearchSpace(network, Goal(goal.objective, fixed=frozenset(network.units))), solution.layout
    added = {unit.name: unit.added_area for unit in option.figures.units}
    added |= {name: max(last.loads[name] - unit.area, 0.0) for name, unit in last.units.items() if unit.by_duty}

    def estimate(layout: NetworkLayout) -> Solution:
        capped = {
            name: unit._replace(area=unit.area + more, may_grow=False)
            for name, unit in layout.units.items()
            if (more := added.get(name, 0.0)) is not None
        }
        return solve(space, layout._replace(units={**layout.units, **capped}, piping=0.0), "quick")

    scoring = scoring_of(space, goal.objective)
    last_score = last.unit_prices(scoring.prices) @ [last.loads[name] for name in last.units] / scoring.size
    made, score = list[int](), estimate(space.start).score if len(last.changes) > 1 else 0.0
    while len(made) < len(last.changes) - 1:
        layouts = {n: space.with_only(last.changes, [*made, n]) for n in range(len(last.changes)) if n not in made}
        if not (tried := {n: estimate(layout) for n, layout in layouts.items() if layout}):
            break
        made.append(best := min(tried, key=lambda n: order(tried[n])))
        found = solve(space, tried[best].layout, "final")
        if found.is_feasible and found.uses_every_change and last_score + NEGLIGIBLE < found.score < score - NEGLIGIBLE:
            score = found.score
            yield found.layout
