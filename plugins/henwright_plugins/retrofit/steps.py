"""From what the search finds to ordinary steps, in the order in which the work is best done."""

from collections.abc import Iterator, Mapping, Sequence

from henwright_core.actions.redesigning import ProposedDesign, redesigned, resolve_redesign
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.network.events import NetworkRebalanced
from henwright_core.network.network import Network
from henwright_core.network.paths import renamed
from henwright_core.network.vents import soft_streams
from henwright_core.pinch.soft import vent_of
from henwright_core.plant.appraisal import Appraisal, appraise
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Solution, scoring_of, solve
from henwright_plugins.retrofit.search import order


def steps_through(
    network: Network, layouts: Sequence[NetworkLayout], names: Mapping[str, str] | None = None
) -> list[NetworkRebalanced]:
    """One step to each layout in turn. A new unit that is not in `names` takes the next name that is free."""
    free = network.free_names(network.problem.by_name)
    names, steps, made = dict(names or {}), list[NetworkRebalanced](), set[tuple[str, str]]()
    for layout in layouts:
        names |= {c.unit: next(free) for c in layout.changes if c.kind == "new" and c.unit not in names}
        fresh = [change for change in layout.changes if (change.kind, change.unit) not in made]
        steps.append(resolve_redesign(network, _proposed(network, layout, names, fresh)))
        network, made = steps[-1].apply(network), {(change.kind, change.unit) for change in layout.changes}
    return steps


def built(network: Network, layout: NetworkLayout) -> Appraisal:
    """New units keep the names that the layout has for them."""
    return appraise(redesigned(network, _proposed(network, layout, {}, layout.changes)))


def _proposed(
    network: Network, layout: NetworkLayout, names: Mapping[str, str], changes: Sequence[StructuralChange]
) -> ProposedDesign:
    """The layout in plain values, under the units' final `names`. A vent is no exchanger, so is given no duty."""
    vents = set(map(vent_of, soft_streams(network.problem)))
    return ProposedDesign(
        sides={names.get(name, name): item[:2] for name, item in layout.units.items()},
        duties={names.get(name, name): 0.0 if name in vents else load for name, load in layout.loads.items()},
        paths={stream: renamed(path, names) for stream, path in layout.paths.items()},
        moved=[names.get(change.unit, change.unit) for change in changes if change.kind == "move"],
        put_in_parallel=[names.get(change.unit, change.unit) for change in changes if change.kind == "split"],
    )


def stages(network: Network, goal: Goal, whole: Solution) -> Iterator[NetworkLayout]:
    """The layouts on the way to `whole`: at each, the further change that saves most.

    No unit has more area than it ends with. A change that saves nothing yet waits for the next stage.
    """
    changes, plant = whole.layout.changes, SearchSpace(network, Goal(goal.objective, fixed=frozenset(network.units)))
    added = {unit.name: unit.added_area for unit in built(network, whole.layout).units}
    added |= {n: max(whole.layout.loads[n] - item.area, 0.0) for n, item in whole.layout.units.items() if item.by_duty}

    def capped(layout: NetworkLayout) -> NetworkLayout:
        items = {
            name: item
            if (more := added.get(name, 0.0)) is None
            else item._replace(area=item.area + more, may_grow=False)
            for name, item in layout.units.items()
        }
        return layout._replace(units=items, piping=0.0)

    kept, score = list[int](), solve(plant, capped(plant.start), "quick").score if len(changes) > 1 else 0.0
    prices, _, size = scoring_of(plant, goal.objective)
    last = (
        sum(prices.get(s, 0.0) * load for n, load in whole.layout.loads.items() for s in whole.layout.units[n][:2])
        / size
    )
    while len(kept) < len(changes) - 1:
        layouts = {n: plant.with_only(changes, [*kept, n]) for n in range(len(changes)) if n not in kept}
        if not (tried := {n: solve(plant, capped(layout), "quick") for n, layout in layouts.items() if layout}):
            break
        kept.append(first := min(tried, key=lambda n: order(tried[n])))
        found = solve(plant, tried[first].layout, "final")
        if found.is_feasible and found.uses_every_change and last + 1e-6 < found.score < score - 1e-6:
            score = found.score
            yield found.layout
