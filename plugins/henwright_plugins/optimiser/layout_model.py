"""One layout's approaches and capacities as functions of its duties and flows, with their slopes.

The *variables* are each unit's duty, in kW, and then each line's flow, as a share of its whole stream's. Line 0 stands
for every trunk, and its flow is always 1; the others are branches. A unit's inlet place is the sum, over the units
upstream of it, of duty / flow: the flow is that of the line which they share, since branches mix before they go on.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from henwright_core.exchangers.surface import Surface, enlarged
from henwright_core.exchangers.transferred_duty import Feed, zones_between
from henwright_core.exchangers.zones import closest
from henwright_core.maths.arrays import Floats, Mask
from henwright_core.network.paths import Branch, Path, Split, units_on
from henwright_plugins.optimiser.fast_exchangers import (
    AREA,
    CLOSEST_SIZED,
    FLOWS,
    INLETS,
    INPUTS,
    LOAD,
    FastExchangers,
    Performance,
)
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace

SAME_FRACTION = 1e-11
"""A split whose fractions change by under this share keeps those that it has."""


class Linearisation(NamedTuple):
    """The units' `inputs` and `performance` at one point, and the slope of each of the model's `links` there."""

    inputs: Floats
    performance: Performance
    link_slopes: Floats


class LayoutModel:
    """A *link* is one way in which an input of a unit depends on a variable: `links` has the input, unit and variable.

    `balances` has a stream and a unit for each unit on a stream. `splits` has each split's line and its branches, and
    `split_terms` has a split, a variable and a sign for each of those lines. All are given by their numbers.
    """

    def __init__(self, space: SearchSpace, layout: NetworkLayout) -> None:
        self.space, self.layout, self.names, self.count = space, layout, list(layout.units), len(layout.units)
        self.exchangers = FastExchangers(space, units := list(layout.units.values()))
        self.has_utility: Mask = ~(self.exchangers.is_stream[0] & self.exchangers.is_stream[1])
        self.is_heater = ~self.exchangers.is_stream[0] & [unit.hot not in space.vents for unit in units]
        changed = {change.unit for change in layout.changes}
        self.is_changed = np.array([name in changed for name in self.names])
        self.flows, self.lines = [1.0], np.zeros((2, self.count), dtype=np.intp)
        self.splits: list[tuple[int, list[int]]] = []
        self._numbers = {name: number for number, name in enumerate(self.names)}
        upstream: list[tuple[int, int, int, int]] = []
        balances = []
        for stream, (name, path) in enumerate(layout.paths.items()):
            on_stream = self._walk(path, int(space.problem.by_name[name].kind == "cold"), 0, [], upstream)
            balances += [(stream, unit) for unit in on_stream]
        self.balances = np.array(balances, dtype=np.intp).reshape(-1, 2).T
        terms = [
            (split, self.count + line, 1 if line != parent else -1)
            for split, (parent, branches) in enumerate(self.splits)
            for line in (parent, *branches)
        ]
        self.split_terms = np.array(terms, dtype=np.intp).reshape(-1, 3).T
        self._upstream = np.array(upstream, dtype=np.intp).reshape(-1, 4).T
        sides, later, earlier, lines = self._upstream
        every, (branch_sides, on_branches) = np.arange(self.count), self.lines.nonzero()
        self._through_branch = lines.nonzero()[0]
        links = (
            (sides, later, earlier),
            np.array((sides, later, self.count + lines))[:, self._through_branch],
            (np.full(self.count, LOAD), every, every),
            (FLOWS.start + branch_sides, on_branches, self.count + self.lines[branch_sides, on_branches]),
        )
        self.links = np.concatenate(links, axis=1)

    @cached_property
    def has_rival(self) -> Mask:
        """For each unit, whether it is a heater or cooler on a stream that has another."""
        streams, units = self.balances[:, self.has_utility[self.balances[1]]]
        return np.isin(np.arange(self.count), units[np.bincount(streams)[streams] > 1])

    def _walk(
        self, path: Path, side: int, line: int, before: list[tuple[int, int]], upstream: list[tuple[int, int, int, int]]
    ) -> list[int]:
        """The units on a path. `upstream` gets a side, a unit, an earlier unit and their line, for each such pair."""
        before, inherited = list(before), len(before)
        for item in path:
            if isinstance(item, Split):
                self.splits.append((line, branches := []))
                for branch in item.split:
                    branches.append(len(self.flows))
                    self.flows.append(self.flows[line] * branch.fraction)
                    self._walk(branch.path, side, branches[-1], before, upstream)
                before += [(self._numbers[name], line) for name in units_on((item,))]
            elif isinstance(item, str):
                unit = self._numbers[item]
                self.lines[side, unit] = line
                upstream += [(side, unit, *earlier) for earlier in before]
                before.append((unit, line))
        return [unit for unit, _ in before[inherited:]]

    def linearised(self, loads: Floats, flows: Floats, areas: Floats | float, shells: Floats | None) -> Linearisation:
        """Without `shells`, only the approaches are worked out."""
        sides, later, earlier, lines = self._upstream
        by_load, inputs = 1 / flows[lines], np.empty((INPUTS, self.count))
        inlets = np.bincount(sides * self.count + later, loads[earlier] * by_load, 2 * self.count)
        inputs[INLETS] = inlets.reshape(2, -1)
        inputs[LOAD], inputs[FLOWS], inputs[AREA] = loads, flows[self.lines], areas
        by_flow = -(loads[earlier] * by_load**2)[self._through_branch]
        slopes = np.ones(self.links.shape[1])  # The other links are of inputs that are variables themselves.
        slopes[: len(by_load) + len(by_flow)] = np.concatenate((by_load, by_flow))
        return Linearisation(inputs, self.exchangers.performance(inputs, shells), slopes)

    def needed_surface(self, number: int, inputs: Floats) -> Surface | None:
        """The area and shells that a unit needs, by the plain model. None where it is far too close for that."""
        unit, load = self.layout.units[self.names[number]], float(inputs[LOAD, number])
        sides = zip(unit.sides, inputs[INLETS, number].tolist(), inputs[FLOWS, number].tolist(), strict=True)
        hot, cold = (Feed(self.space.curves[s], at, flow if s in self.layout.paths else load) for s, at, flow in sides)
        zones = zones_between(hot, cold, load)
        if closest(zones)[0] <= CLOSEST_SIZED * unit.floor:
            return None
        return enlarged(zones, Surface(1.0, unit.u or None, unit.shells))

    def layout_at(self, loads: Floats, flows: Floats) -> NetworkLayout:
        splits = iter(self.splits)

        def reshared(path: Path) -> Path:
            return tuple(with_flows(item) if isinstance(item, Split) else item for item in path)

        def with_flows(split: Split) -> Split:
            branch_flows = flows[next(splits)[1]]
            new, old = (branch_flows / branch_flows.sum()).tolist(), [branch.fraction for branch in split.split]
            fractions = old if np.allclose(new, old, rtol=SAME_FRACTION, atol=0) else new
            return Split(tuple(Branch(f, reshared(b.path)) for f, b in zip(fractions, split.split, strict=True)))

        paths = {name: reshared(path) for name, path in self.layout.paths.items()} if self.splits else self.layout.paths
        return self.layout._replace(paths=paths, loads=dict(zip(self.names, loads.tolist(), strict=True)))
