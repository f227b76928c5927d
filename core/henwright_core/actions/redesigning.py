"""A complete design that a retrofit search proposes for a plant, turned into the step that makes it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve, frozen

from henwright_core.actions.importing import Listed, checked_paths, listing_of
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.events import DutiesOptimised
from henwright_core.network.exchanger import Unit
from henwright_core.network.modifications import NewBranch
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, Unmatched, closed_up, leaves, renamed, units_on
from henwright_core.network.positions import SidePosition
from henwright_core.network.serialisation import structure, unstructure
from henwright_core.network.vents import matched_paths, with_heat_kept
from henwright_core.plant.appraisal import Appraisal, appraise
from henwright_core.plant.changes import moved_exchangers, new_exchangers, new_splits, replaced_units
from henwright_core.problem.problem import Problem

SAME_DUTY = 1e-4
"""A duty that changes by less than this share of the least that an exchanger can have is left as it is."""
SAME_AREA = 1e-4
"""An exchanger whose added area grows by less than this share is not said to be enlarged again."""


@frozen
class ProposedUnit(Listed):
    """With no load, it is out of use."""

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        checks.not_negative(self.load, "load", unit="kW")


@frozen
class ProposedDesign:
    """A complete network. The heat that a soft stream keeps is left off its path.

    Of two exchangers that change places, or are put in parallel, the one in `moved` or `split_off` is said to move.
    """

    units: tuple[ProposedUnit, ...]
    paths: dict[str, Path]
    moved: tuple[str, ...] = ()
    split_off: tuple[str, ...] = ()


def plain_design(network: Network) -> dict[str, Any]:
    return listing_of(network) | {"paths": unstructure(matched_paths(network))}


def design_from(problem: Problem, data: object) -> ProposedDesign:
    """Its names are checked, but not its balances."""
    if not isinstance(data, dict):
        raise StepRefused(
            Message(
                "proposed.not_a_dict",
                "a network must be a dict with the keys 'units' and 'paths', not {given}",
                given=checks.shown(data),
            )
        )
    design = structure(data, ProposedDesign)
    paths = checked_paths(problem, design.units, {stream.name: () for stream in problem.streams} | design.paths)
    for stream, path in paths.items():
        if any(isinstance(leaf, Unmatched) for leaf in leaves(path)):
            raise StepRefused(
                Message("proposed.unmatched_part", "the path of {stream} has an unmatched part", stream=stream)
            )
    return evolve(design, paths=paths)


def steps_through(network: Network, designs: Iterable[ProposedDesign]) -> Iterator[DutiesOptimised]:
    """One step to each design in turn. Each new exchanger takes the next name that is free."""
    names = {name: name for name in (*network.units, *(network.today or network).units)}
    free, before = network.free_names(network.problem.by_name), ProposedDesign((), {})
    for design in designs:
        names |= {unit.name: next(free) for unit in design.units if unit.name not in names}
        named = ProposedDesign(
            units=tuple(evolve(unit, name=names[unit.name]) for unit in design.units),
            paths={stream: renamed(path, names) for stream, path in design.paths.items()},
            moved=tuple(names.get(name, name) for name in design.moved if name not in before.moved),
            split_off=tuple(names.get(name, name) for name in design.split_off if name not in before.split_off),
        )
        yield (step := resolve_redesign(network, named))
        network, before = step.apply(network), design


def redesigned(network: Network, design: ProposedDesign) -> Network:
    """The network that the design makes. Its balances are checked, but not its temperatures."""
    return _bare_step(network, design).apply(network)


def resolve_redesign(network: Network, design: ProposedDesign) -> DutiesOptimised:
    """The step from the network to the design, with the modifications that it adds to those made already."""
    step = _bare_step(network, design)
    result = step.apply(network)
    before, after = appraise(network), appraise(result)
    today, paths = network.today or network, result.paths()
    more_branches = Counter(new_splits(result, today)) - Counter(new_splits(network, today))
    new_before, moved_before = before.named("new"), before.named("moved").difference(design.moved)
    larger = grown(before, after)
    return evolve(
        step,
        new=tuple(new_exchangers(result, [unit for unit in after.units if unit.name not in new_before])),
        moved=tuple(move for move in moved_exchangers(result, today) if move.name not in moved_before),
        branches=tuple(_branch(stream, paths, design.split_off) for stream in more_branches.elements()),
        more_area=tuple(unit.name for unit in larger if unit.area != 0),
        more_capacity=tuple(unit.name for unit in larger if unit.area == 0),
        idled=tuple(unit.name for unit in before.units if unit.existing and unit.name not in result.units),
    )


def _bare_step(network: Network, design: ProposedDesign) -> DutiesOptimised:
    """The step with what changes in the network, but without the list of modifications."""
    least, old_duties, old_paths = network.least_duty, network.loads(), network.paths()
    in_use = [unit for unit in design.units if unit.load > least]
    idle = [unit.name for unit in design.units if unit.load <= least]
    duties = dict.fromkeys(old_duties, 0.0) | {unit.name: unit.load for unit in in_use}
    matched = {stream: closed_up(path, idle) for stream, path in design.paths.items()}
    old_sides = {name: unit.sides for name, unit in network.units.items()}
    sides: dict[str, tuple[str, ...]] = {
        unit.name: (unit.hot, unit.cold)
        for unit in in_use
        if unit.name in design.moved or (unit.hot, unit.cold) != old_sides.get(unit.name)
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


def grown(before: Appraisal, after: Appraisal) -> list[Unit]:
    """The exchangers that are enlarged for the first time, or further."""
    first_time = after.named("enlarged") - before.named("enlarged")
    had = {unit.name: unit.added_area or 0.0 for unit in before.units}
    return [
        unit
        for unit in after.units
        if unit.name in first_time or (unit.added_area or 0.0) > had.get(unit.name, math.inf) * (1 + SAME_AREA)
    ]


def _branch(stream: str, paths: Mapping[str, Path], split_off: Sequence[str]) -> NewBranch:
    for unit in split_off:
        if unit in units_on(paths[stream]) and (position := SidePosition.of(unit, stream, paths)).relation == "beside":
            return NewBranch(stream, unit, position.neighbour)
    return NewBranch(stream)
