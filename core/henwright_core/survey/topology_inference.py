"""The arrangement of a stream's units that best fits their temperatures: in series, in parallel, or bypassed.

Unknown: a chain of stages from the stream's supply. A stage is one unit, or a split whose branches are chains.
Objective: the least score. Plant data do not close, so each temperature adds log(1 + (miss / noise)²), where the miss
is from the temperature that the chain gives there. That is a Cauchy likelihood: it grows slowly, so one wrong figure
does not bend the rest. `PENALTIES` are added, so that the plainer of two arrangements that fit is taken.
Constraint: every unit stands in the chain once.

The method is a beam search, which adds one stage at a time. It always ends with a chain, but not surely the best: the
caller reconciles the figures on it, and refuses it if they do not fit. A *place* is the heat, in kW, that the whole
stream would exchange between its supply and a temperature.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from heapq import nsmallest
from statistics import fmean
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.network.paths import Branch, Item, Path, Split

NOISES = 0.06, 0.6
"""The miss to be expected, in K, of figures that are only rounded, and of ones that are measured."""


class Penalties(NamedTuple):
    """What each adds to the score. For comparison, a temperature that misses by three times the noise adds 2.3."""

    split: float = 1.0
    bypass: float = 2.0
    series_though_level: float = 5.0
    """A unit of unknown duty is put in series, although another starts or ends at its temperature."""


class Pruning(NamedTuple):
    """Which arrangements are tried at all."""

    beam_width: int = 4
    """How many chains are kept for each count of units, and how many units are tried next on a branch."""
    whole_flow: float = 0.97
    """A unit that seems to take this share of the flow is taking all of it, and so is on no branch."""
    most_flow: float = 1.5
    """Units that seem to take this many times the flow between them are not in parallel."""


PENALTIES, PRUNING = Penalties(), Pruning()


class Observation(NamedTuple):
    """What is known of a unit on one stream. `inlet` and `outlet` are the places that its own temperatures fix."""

    name: str
    inlet: float | None
    outlet: float | None
    load: float | None
    rank: float | None = None
    """Roughly where it begins; None if it has no temperature on this stream."""
    is_bought: bool = False
    """It is a heater or a cooler."""

    @property
    def entry(self) -> float | None:
        """Its inlet; failing that, what its outlet and load give for the whole flow."""
        return self.outlet - self.load if self.inlet is None and self.outlet is not None and self.load else self.inlet

    @property
    def exit(self) -> float | None:
        return self.inlet + self.load if self.outlet is None and self.inlet is not None and self.load else self.outlet

    @property
    def span(self) -> float | None:
        return self.load if self.inlet is None or self.outlet is None else self.outlet - self.inlet

    @property
    def flow(self) -> float | None:
        """The share of the stream that it seems to take."""
        if self.inlet is None or self.outlet is None or not self.load or self.outlet <= self.inlet:
            return None
        return min(1.0, self.load / (self.outlet - self.inlet))


class PathStage(NamedTuple):
    """A unit or a split, and the places at which it begins and ends, where they are known."""

    item: Item
    entry: float | None
    exit: float | None


class _Chain(NamedTuple):
    """Stages in series, the units in them, and the place that they reach."""

    score: float
    place: float | None
    stages: tuple[PathStage, ...] = ()
    units: tuple[Observation, ...] = ()

    def then(self, more: "_Chain") -> "_Chain":
        return _Chain(self.score + more.score, more.place, self.stages + more.stages, self.units + more.units)


def _alone(unit: Observation, score: float) -> _Chain:
    return _Chain(score, unit.exit, (PathStage(unit.name, unit.entry, unit.exit),), (unit,))


def split_of(branches: Sequence[Sequence[Observation]], paths: Sequence[Path], whole: float | None = None) -> Split:
    """The fractions are those that the temperatures show, or else those that end the branches alike.

    What they leave of a `whole` flow is a bypass.
    """
    flows = [units[0].flow or 0.0 for units in branches]
    if not all(flows):
        flows = [sum(unit.load or 0.0 for unit in units) for units in branches]
        flows = flows if all(flows) else [1.0] * len(branches)
    made = [Branch(flow / (whole or sum(flows)), path) for flow, path in zip(flows, paths, strict=True)]
    return Split((*made, Branch(1 - sum(flows) / whole)) if whole else tuple(made))


def inferred_stages(units: Sequence[Observation], curve: HeatCurve) -> Sequence[PathStage]:
    """`units` are in order of rank. The search is run for each of the noises, and the likelier is taken."""
    temperatures = sum((unit.inlet is not None) + (unit.outlet is not None) for unit in units)
    chains = {noise: _BeamSearch(curve, noise).best_chain(units) for noise in NOISES}
    return chains[min(NOISES, key=lambda noise: chains[noise].score + temperatures * math.log(noise))].stages


def _without(units: Sequence[Observation], used: Iterable[Observation]) -> list[Observation]:
    names = {unit.name for unit in used}
    return [unit for unit in units if unit.name not in names]


class _BeamSearch:
    def __init__(self, curve: HeatCurve, noise: float) -> None:
        self.curve, self.noise = curve, noise

    def best_chain(self, units: Sequence[Observation]) -> _Chain:
        by_count = {0: [_Chain(0.0, 0.0)]}
        for count in range(len(units)):
            for chain in nsmallest(PRUNING.beam_width, by_count.pop(count, []), key=lambda chain: chain.score):
                pending = _without(units, chain.units)
                for stage in self._stages(pending[0], pending, chain.place, 1.0):
                    by_count.setdefault(count + len(stage.units), []).append(chain.then(stage))
        ended = (chain.then(_Chain(self._score(chain.place, self.curve.duty), None)) for chain in by_count[len(units)])
        return min(ended, key=lambda chain: chain.score)

    def _kelvin(self, first: float, second: float) -> float:
        return abs((second - first) * (self.curve.stretch(first).slope or self.curve.slope))

    def _score(self, first: float | None, second: float | None) -> float:
        """For two places that should be the same."""
        return 0.0 if first is None or second is None else math.log1p((self._kelvin(first, second) / self.noise) ** 2)

    def _apart(self, a: Observation, b: Observation) -> float:
        """How far from starting together they are, or else from ending together; under 1 if they may be."""
        for one, other in (a.inlet, b.inlet), (a.outlet, b.outlet):
            if one is not None and other is not None:
                if a.span and b.span:
                    return 2 * abs(one - other) / min(abs(a.span), abs(b.span))
                return self._kelvin(one, other) / tolerances.MEASURED
        return math.inf

    def _stages(
        self, first: Observation, pending: Sequence[Observation], place: float | None, flow: float
    ) -> Iterator[_Chain]:
        """Each stage that could begin with this unit, at a place on a line with so much of the stream's flow."""
        others = _without(pending, [first])
        level = sorted((u for u in others if self._apart(first, u) < 1), key=lambda u: self._apart(first, u))
        reached = first.inlet + first.load / flow if first.inlet is not None and first.load else None
        penalty = PENALTIES.series_though_level if level and not first.span else 0.0
        yield _alone(first, self._score(place, first.entry) + self._score(reached, first.outlet) + penalty)
        if (first.flow or 0.0) > PRUNING.whole_flow * flow:
            return
        may_be_bypassed = first.flow and flow == 1
        for count in range(0 if may_be_bypassed else 1, len(level) + 1):
            starters = sorted([first, *level[:count]], key=lambda unit: unit.name)
            if sum(unit.flow or 0.0 for unit in starters) < PRUNING.most_flow * flow:
                for branches in self._branches(starters, _without(others, starters)):
                    yield from self._splits(branches, place, flow)

    def _branches(self, starters: Sequence[Observation], pending: Sequence[Observation]) -> list[list[_Chain]]:
        """The ways in which the branches could go on from their first units: the best for each count of units."""
        ways: list[list[_Chain]] = [[]]
        for starter in starters:
            grown: dict[int, list[list[_Chain]]] = {}
            for way in ways:
                for branch in self._branch(starter, _without(pending, (unit for part in way for unit in part.units))):
                    grown.setdefault(sum(len(part.units) for part in (*way, branch)), []).append([*way, branch])
            ways = [min(alike, key=lambda way: sum(branch.score for branch in way)) for alike in grown.values()]
        return ways

    def _branch(self, first: Observation, pending: Sequence[Observation]) -> Iterator[_Chain]:
        """The unit alone, and then with each further stage that starts about where the last ends."""
        yield (chain := _alone(first, 0.0))
        while first.flow is not None and (place := chain.place) is not None:
            # A unit may be on this branch if its flow is nearer to the branch's than to the whole stream's.
            left = [unit for unit in _without(pending, chain.units) if unit.flow and unit.flow < (1 + first.flow) / 2]
            gaps = {unit: abs((unit.inlet or 0.0) - place) for unit in left}
            near = [unit for unit in left if gaps[unit] < (unit.span or 0.0) / 2]
            nearest = nsmallest(PRUNING.beam_width, near, key=gaps.__getitem__)
            if not (onward := [stage for unit in nearest for stage in self._stages(unit, left, place, first.flow)]):
                return
            yield (chain := chain.then(min(onward, key=lambda stage: stage.score)))

    def _splits(self, branches: Sequence[_Chain], place: float | None, flow: float) -> Iterator[_Chain]:
        """With all the flow in these branches; and on the trunk, with some of it in a bypass."""
        units, firsts = tuple(unit for branch in branches for unit in branch.units), [b.units[0] for b in branches]
        heat = sum(unit.load or 0.0 for unit in units) / flow if all(unit.load for unit in units) else None
        inlets = [unit.inlet for unit in firsts if unit.inlet is not None]
        outlets = [unit.outlet for unit in firsts if unit.outlet is not None]
        end = None if inlets or not outlets else fmean(outlets)
        start = fmean(inlets) if inlets else end - heat if end is not None and heat else None
        end = start + heat if start is not None and heat else end
        score = PENALTIES.split + sum(branch.score for branch in branches)
        score += sum(self._score(place, inlet) for inlet in inlets) if inlets else self._score(place, start)
        taken = sum(unit.flow or 0.0 for unit in firsts) / flow if all(unit.flow for unit in firsts) else 1.0
        paths = [tuple(stage.item for stage in branch.stages) for branch in branches]

        def split(whole: float | None, penalty: float) -> _Chain:
            stage = PathStage(split_of([branch.units for branch in branches], paths, whole), start, end)
            return _Chain(score + penalty, end, (stage,), units)

        if len(branches) > 1:
            yield split(None, self._score(end, start + heat / taken if start is not None and heat else end))
        if flow == 1 and taken < PRUNING.whole_flow:
            yield split(flow, PENALTIES.bypass)
