"""Removing any unit, or changing its load."""

import math

from henwright_core.actions.locating import sides_of, starts_at_inlet
from henwright_core.actions.path_editing import Gap, PathEditor, new_fault, take
from henwright_core.actions.refusals.rearrangements import cannot_resize
from henwright_core.actions.refusals.shared import checked_duty, too_small, with_largest_duty
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.maths import search
from henwright_core.network.events import LoadChanged, UnitRemoved
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Path
from henwright_core.network.pieces import Piece, by_region
from henwright_core.pinch.curves import Curves
from henwright_core.problem.streams import Stream


def resolve_remove(network: Network, curves: Curves, name: str) -> UnitRemoved:
    """Its load is unmatched again, so every other unit keeps its temperatures."""
    return UnitRemoved(_paths(network, curves, network.unit(name), 0.0), {name: 0.0})


def resolve_resize(network: Network, curves: Curves, name: str, asked: float) -> LoadChanged:
    """A unit grows into the nearest unmatched pieces of its streams, and any units between move along."""
    unit, load = network.unit(name), checked_duty(asked)
    if load <= network.least_duty:
        raise StepRefused(too_small(load).within("{message}", remedy="Remove {name} instead", name=name))

    def resized(trial: float) -> LoadChanged:
        return LoadChanged(_paths(network, curves, unit, trial), {name: trial})

    spare, tight = min((_spare(network, place), place.stream) for place in (unit.hot, unit.cold))
    most = unit.load + spare
    if load > most + network.problem.least_piece:
        fault = Message("resize.not_enough_heat", "{name} has only {spare:kW} more available", name=tight, spare=spare)
        if not spare:
            fault = Message("resize.no_heat", "{name} has no more duty available", name=tight)
    else:
        event = resized(load := min(load, most))
        if (found := new_fault(network, event)) is None:
            return event
        fault = found
    largest = search.largest(lambda trial: new_fault(network, resized(trial)) is None, most) or unit.load
    raise StepRefused(with_largest_duty(cannot_resize(name, load, fault), largest), largest)


def _spare(network: Network, place: Place) -> float:
    item = network.problem.by_name[place.stream]
    if isinstance(item, Stream):
        return math.fsum(b - a for line in network.lines(item) for a, b in line.gaps)
    return network.load_left(item)


def _paths(network: Network, curves: Curves, unit: Placed, load: float) -> dict[str, Path]:
    """The paths of the unit's streams with the unit at this load, or without it at a load of zero."""
    paths = {}
    for place in unit.hot, unit.cold:
        stream = network.problem.by_name[place.stream]
        if not isinstance(stream, Stream):
            continue
        editor = PathEditor(network, stream)
        entries = editor.lines[place.line]
        at = entries.index(unit.name)
        gap_before = at > 0 and isinstance(entries[at - 1], Gap)
        gap_after = at + 1 < len(entries) and isinstance(entries[at + 1], Gap)
        downstream = gap_after if gap_before != gap_after else _keeps_inlet(network, curves, unit, stream, place)
        if load > unit.load:
            leaves = list(editor.leaves())
            here = leaves.index((place.line, unit.name))
            nearest = sorted(
                range(len(leaves)), key=lambda n: (leaves[n][0] != place.line, abs(n - here), (n > here) != downstream)
            )
            take([gap for n in nearest if isinstance(gap := leaves[n][1], Gap)], load - unit.load)
        else:
            freed = Gap(unit.load - load - network.excess().get(stream.name, 0.0))
            entries.insert(at + 1 if downstream else at, freed)
        if not load:
            entries.remove(unit.name)
        paths[stream.name] = editor.path()
    return paths


def _keeps_inlet(network: Network, curves: Curves, unit: Placed, stream: Stream, place: Place) -> bool:
    """A heater or cooler keeps its outlet, and an exchanger the end nearer the pinch."""
    if any(side not in network.touched for side in unit.sides):
        return False
    ends = place.offset, place.offset + unit.load
    span = Piece(stream, place.line, network.lines(stream)[place.line], ends, *ends)
    region = max(by_region(network, span, curves.regions), key=lambda part: part.load, default=span).region
    return starts_at_inlet(stream, sides_of(curves, region or 0)[0])
