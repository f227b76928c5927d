"""A complete design that a retrofit search proposes for a plant, turned into the step that makes it."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from henwright_core.network.events import DutiesOptimised
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.modifications import NewBranch, SidePosition
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, closed_up, units_on
from henwright_core.network.vents import with_heat_kept
from henwright_core.plant.changes import moved_exchangers, new_exchangers, new_splits, replaced_units
from henwright_core.plant.money import against_today

SAME_DUTY = 1e-4
"""A duty that changes by less than this share of the least that an exchanger can have is left as it is."""
SAME_AREA = 1e-4
"""An exchanger whose added area grows by less than this share is not said to be enlarged again."""


class ProposedDesign(NamedTuple):
    """A complete network, in plain values. An exchanger that is left out, or has no duty, is taken out of use.

    A name that the plant does not have is a new exchanger. The heat that a soft stream keeps is left off its path.
    """

    sides: Mapping[str, tuple[str, str]]
    """Each exchanger's hot and cold stream or utility."""
    duties: Mapping[str, float]
    paths: Mapping[str, Path]
    moved: Collection[str] = ()
    """The exchangers that this step moves. Of two that change places, the one named here is said to have moved."""
    put_in_parallel: Sequence[str] = ()
    """The exchangers for which this step splits a stream."""


def redesigned(network: Network, design: ProposedDesign) -> Network:
    """The network that the design makes. Its balances are checked, but not its temperatures."""
    return _bare_step(network, design).apply(network)


def resolve_redesign(network: Network, design: ProposedDesign) -> DutiesOptimised:
    """The step from the network to the design, with the modifications that it adds to those made already."""
    step = _bare_step(network, design)
    result = step.apply(network)
    before, after = _Appraised.of(network), _Appraised.of(result)
    today, paths = network.today or network, result.paths()
    more_branches = Counter(new_splits(result, today)) - Counter(new_splits(network, today))
    grown = _grown(before, after)
    return evolve(
        step,
        new=tuple(new_exchangers(result, [unit for unit in after.units if unit.name not in before.modified["new"]])),
        moved=tuple(
            move
            for move in moved_exchangers(result, today)
            if move.name in design.moved or move.name not in before.modified["moved"]
        ),
        branches=tuple(_branch(stream, paths, design.put_in_parallel) for stream in more_branches.elements()),
        more_area=tuple(unit.name for unit in grown if unit.area != 0),
        more_capacity=tuple(unit.name for unit in grown if unit.area == 0),
        idled=tuple(unit.name for unit in before.units if unit.name not in result.units),
    )


def _bare_step(network: Network, design: ProposedDesign) -> DutiesOptimised:
    """The step with what changes in the network, but without the list of modifications."""
    least, old_duties, old_paths = network.least_duty, network.loads(), network.paths()
    idle = [name for name, duty in design.duties.items() if duty <= least]
    duties = dict.fromkeys(old_duties, 0.0) | {name: duty for name, duty in design.duties.items() if name not in idle}
    matched = {stream: closed_up(path, idle) for stream, path in design.paths.items()}
    old_sides = {name: unit.sides for name, unit in network.units.items()}
    sides: dict[str, tuple[str, ...]] = {
        name: pair
        for name, pair in design.sides.items()
        if duties.get(name) and (name in design.moved or pair != old_sides.get(name))
    }
    loads = {
        name: duty for name, duty in duties.items() if name in sides or abs(duty - old_duties[name]) > SAME_DUTY * least
    }
    paths = {
        stream: path
        for stream, path in with_heat_kept(network.problem, matched, duties).items()
        if path != old_paths[stream] or not loads.keys().isdisjoint(units_on(path))
    }
    return DutiesOptimised(paths=paths, loads=loads, sides=sides, replaced=replaced_units(network, sides))


class _Appraised(NamedTuple):
    units: list[Unit]
    modified: dict[str, set[str]]
    """The exchangers that are "new", "moved" and "enlarged", against the base case."""

    @classmethod
    def of(cls, network: Network) -> "_Appraised":
        units = [sized(network, placed) for placed in network.in_order()]
        work = against_today(network, network.today or network, units).work
        kinds = "new", "moved", "enlarged"
        return cls(units, {kind: {item.name for item in work if item.kind == kind} for kind in kinds})


def _grown(before: _Appraised, after: _Appraised) -> list[Unit]:
    """The exchangers that are enlarged for the first time, or further."""
    first_time = after.modified["enlarged"] - before.modified["enlarged"]
    had = {unit.name: unit.added_area or 0.0 for unit in before.units}
    return [
        unit
        for unit in after.units
        if unit.name in first_time or (unit.added_area or 0.0) > had.get(unit.name, math.inf) * (1 + SAME_AREA)
    ]


def _branch(stream: str, paths: Mapping[str, Path], put_in_parallel: Sequence[str]) -> NewBranch:
    for unit in put_in_parallel:
        if unit in units_on(paths[stream]) and (position := SidePosition.of(unit, stream, paths)).relation == "beside":
            return NewBranch(stream, unit, position.neighbour)
    return NewBranch(stream)
