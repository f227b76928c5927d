"""From what the search finds to ordinary steps, in the order in which the work is best done."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from henwright_core.basics.text import listed
from henwright_core.network.events import NetworkRebalanced
from henwright_core.network.network import Network
from henwright_core.network.paths import Branch, Path, Split, closed_up, units_on
from henwright_core.plant.changes import position
from henwright_core.retrofit.goal import Goal
from henwright_core.retrofit.layout import Change, Layout, Plant
from henwright_core.retrofit.optimising import Solution, solve
from henwright_core.retrofit.search import order


def steps_through(
    network: Network, layouts: Sequence[Layout], names: Mapping[str, str] | None = None
) -> list[NetworkRebalanced]:
    """One step to each layout in turn. A new unit that is not in `names` takes the next name that is free."""
    taken = {*network.units, *(network.today or network).units, *network.problem.by_name}
    free = (name for n in count(network.serial + 1) if (name := f"E{n}") not in taken)
    names, steps, made = dict(names or {}), [], 0
    for layout in layouts:
        names |= {own.unit: next(free) for own in layout.changes if own.kind == "new" and own.unit not in names}
        changed = [
            own for own in layout.changes if not made or own[:2] not in [c[:2] for c in layouts[made - 1].changes]
        ]
        steps.append(step := _step(network, layout, names, changed))
        network, made = step.apply(network), made + 1
    return steps


def _step(network: Network, layout: Layout, names: Mapping[str, str], changed: Sequence[Change]) -> NetworkRebalanced:
    least, now = 10 * network.problem.least_piece, network.loads()
    gone = [name for name, load in layout.loads.items() if load <= least]
    laid = {stream: _renamed(closed_up(path, gone), names) for stream, path in layout.paths.items()}
    items = {names.get(name, name): item for name, item in layout.items.items() if name not in gone}
    loads = dict.fromkeys(now, 0.0) | {names.get(n, n): load for n, load in layout.loads.items() if n not in gone}
    moved = {names.get(own.unit, own.unit) for own in changed if own.kind == "move"}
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
    texts = [
        _said(own._replace(unit=name), laid, network)
        for own in changed
        if (name := names.get(own.unit, own.unit)) in items
    ]
    return NetworkRebalanced(
        paths=paths,
        loads=loads,
        action="optimised",
        unit="",
        sides=dict(sides),
        where="; ".join(texts[:1] + [text[:1].lower() + text[1:] for text in texts[1:]]),
    )


def _renamed(path: Path, names: Mapping[str, str]) -> Path:
    return tuple(
        Split(tuple(Branch(branch.fraction, _renamed(branch.path, names)) for branch in item.split))
        if isinstance(item, Split)
        else names.get(item, item)
        if isinstance(item, str)
        else item
        for item in path
    )


def _said(change: Change, paths: Mapping[str, Path], network: Network) -> str:
    name, was = change.unit, network.units.get(change.unit)
    sides = [(change.hot, change.hot_spot), (change.cold, change.cold_spot)]
    if change.kind == "split":
        return listed(
            f"Split {side} to put {name} {position(paths[side], name)}"
            for side, spot in sides
            if spot and name in units_on(paths[side])
        )
    is_repiped = was is not None and (was.hot.stream, was.cold.stream) != change[2:4]
    where = listed(
        f"{position(paths[side], name)} on {side}" if name in units_on(paths.get(side, ())) else f"on {side}"
        for side, spot in sides
        if spot or is_repiped or change.kind == "new"
    )
    return f"{'Insert' if change.kind == 'new' else 'Repipe' if is_repiped else 'Move'} {name} {where}".strip()


def stages(network: Network, goal: Goal, whole: Solution, enlarged: frozenset[str]) -> Iterator[Layout]:
    """The layouts on the way to `whole`: at each, the further change that gains most.

    A stage enlarges only units that the whole does. A change that gains nothing yet waits for the next stage.
    """
    changes = whole.layout.changes
    plant = Plant(network, Goal(goal.objective, keep=goal.keep, fixed=frozenset(network.units) - enlarged))
    kept, score = list[int](), solve(plant, plant.start, "quick").score if len(changes) > 1 else 0.0
    while len(kept) < len(changes) - 1:
        layouts = {n: plant.with_only(changes, [*kept, n]) for n in range(len(changes)) if n not in kept}
        if not (tried := {n: solve(plant, layout, "quick") for n, layout in layouts.items() if layout}):
            break
        kept.append(first := min(tried, key=lambda n: order(tried[n])))
        found = solve(plant, tried[first].layout, "final")
        if found.holds and found.is_whole and whole.score + 1e-6 < found.score < score - 1e-6:
            score = found.score
            yield found.layout
    yield whole.layout
