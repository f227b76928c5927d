"""From what the search finds to ordinary steps, in the order in which the work is best done."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from attrs import evolve

from henwright_core.basics.text import listed
from henwright_core.contracts.appraisal import Appraisal, appraise
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.network.events import NetworkRebalanced
from henwright_core.network.network import Network
from henwright_core.network.paths import Branch, Path, Split, closed_up, units_on
from henwright_core.network.venting import soft_streams, with_heat_kept
from henwright_core.pinch.soft import vent_of
from henwright_core.plant.changes import position
from henwright_plugins.optimiser.layout import Layout, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Solution, prices_of, solve
from henwright_plugins.retrofit.search import order


def steps_through(
    network: Network, layouts: Sequence[Layout], names: Mapping[str, str] | None = None
) -> list[NetworkRebalanced]:
    """One step to each layout in turn. A new unit that is not in `names` takes the next name that is free."""
    taken = {*network.units, *(network.today or network).units, *network.problem.by_name}
    free = (name for n in count(network.serial + 1) if (name := f"E{n}") not in taken)
    names, steps, before, made = dict(names or {}), [], appraise(network), set[tuple[str, str]]()
    for layout in layouts:
        names |= {own.unit: next(free) for own in layout.changes if own.kind == "new" and own.unit not in names}
        changed = [own._replace(unit=names.get(own.unit, own.unit)) for own in layout.changes if own[:2] not in made]
        step = _step(before.network, layout, names, changed)
        after = appraise(step.apply(before.network))
        steps.append(evolve(step, where=". ".join(_said(before, after, changed))))
        before, made = after, {own[:2] for own in layout.changes}
    return steps


def built(network: Network, layout: Layout) -> Appraisal:
    """New units keep the names that the layout has for them."""
    return appraise(_step(network, layout, {}, layout.changes).apply(network))


def _step(
    network: Network, layout: Layout, names: Mapping[str, str], changed: Sequence[StructuralChange]
) -> NetworkRebalanced:
    least, now = 10 * network.problem.least_piece, network.loads()
    vents = set(map(vent_of, soft_streams(network.problem)))
    gone = [name for name, load in layout.loads.items() if load <= least or name in vents]
    laid = {stream: _renamed(closed_up(path, gone), names) for stream, path in layout.paths.items()}
    items = {names.get(name, name): item for name, item in layout.items.items() if name not in gone}
    loads = dict.fromkeys(now, 0.0) | {names.get(n, n): load for n, load in layout.loads.items() if n not in gone}
    laid = with_heat_kept(network.problem, laid, loads)
    moved = {own.unit for own in changed if own.kind == "move"}
    sides = {
        name: item[:2]
        for name, item in items.items()
        if name in moved or (was := network.units.get(name)) is None or (was.hot.stream, was.cold.stream) != item[:2]
    }
    loads = {name: load for name, load in loads.items() if name in sides or abs(load - now[name]) > least / 1e4}
    before = network.paths()
    paths = {
        stream: path
        for stream, path in laid.items()
        if path != before[stream] or not loads.keys().isdisjoint(units_on(path))
    }
    return NetworkRebalanced(paths=paths, loads=loads, action="optimised", unit="", sides=dict(sides))


def _renamed(path: Path, names: Mapping[str, str]) -> Path:
    return tuple(
        Split(tuple(Branch(branch.fraction, _renamed(branch.path, names)) for branch in item.split))
        if isinstance(item, Split)
        else names.get(item, item)
        if isinstance(item, str)
        else item
        for item in path
    )


def _said(before: Appraisal, after: Appraisal, changed: Sequence[StructuralChange]) -> Iterator[str]:
    """The work that one step adds."""
    again, paths = {own.unit for own in changed if own.kind == "move"}, after.network.paths()
    done = Counter((item.kind, item.name) for item in before.money.work)
    for item in (item for item in after.money.work if item.kind in ("new", "moved", "split")):
        done[item.kind, item.name] -= 1
        if done[item.kind, item.name] < 0 or (item.kind == "moved" and item.name in again):
            on = units_on(paths[item.name]) if item.kind == "split" else ()
            beside = (
                f" to put {c.unit} {position(paths[item.name], c.unit)}"
                for c in changed
                if c.kind == "split" and c.unit in on
            )
            yield item.text + next((words for words in beside if " beside " in words), "")
    had = {unit.name: unit.added_area or 0.0 for unit in before.units}
    grown = [
        u.name
        for u in after.units
        if (u.name in after.enlarged - before.enlarged)
        or (u.added_area or 0.0) > had.get(u.name, math.inf) * (1 + 1e-4)
    ]
    by_duty = {unit.name for unit in after.units if unit.area == 0}
    for what, is_by_duty in ("area", False), ("capacity", True):
        if names := [name for name in grown if (name in by_duty) == is_by_duty]:
            yield f"Add {what} to {listed(names)}"
    gone = [unit.name for unit in before.units if unit.name not in after.network.units]
    yield from [f"Take {listed(gone)} out of use"] * bool(gone)


def stages(network: Network, goal: Goal, whole: Solution) -> Iterator[Layout]:
    """The layouts on the way to `whole`: at each, the further change that saves most.

    No unit has more area than it ends with. A change that saves nothing yet waits for the next stage.
    """
    changes, plant = whole.layout.changes, SearchSpace(network, Goal(goal.objective, fixed=frozenset(network.units)))
    added = {unit.name: unit.added_area for unit in built(network, whole.layout).units}
    added |= {n: max(whole.layout.loads[n] - item.area, 0.0) for n, item in whole.layout.items.items() if item.by_duty}

    def capped(layout: Layout) -> Layout:
        items = {
            name: item
            if (more := added.get(name, 0.0)) is None
            else item._replace(area=item.area + more, may_grow=False)
            for name, item in layout.items.items()
        }
        return layout._replace(items=items, piping=0.0)

    kept, score = list[int](), solve(plant, capped(plant.start), "quick").score if len(changes) > 1 else 0.0
    prices, _, size = prices_of(plant, goal.objective)
    last = (
        sum(prices.get(s, 0.0) * load for n, load in whole.layout.loads.items() for s in whole.layout.items[n][:2])
        / size
    )
    while len(kept) < len(changes) - 1:
        layouts = {n: plant.with_only(changes, [*kept, n]) for n in range(len(changes)) if n not in kept}
        if not (tried := {n: solve(plant, capped(layout), "quick") for n, layout in layouts.items() if layout}):
            break
        kept.append(first := min(tried, key=lambda n: order(tried[n])))
        found = solve(plant, tried[first].layout, "final")
        if found.holds and found.is_whole and last + 1e-6 < found.score < score - 1e-6:
            score = found.score
            yield found.layout
