"""The arrangement of a stream's units that best fits their temperatures: in series, in parallel, or bypassed.

The data do not close, so each arrangement is scored by how far its temperatures miss, and the stream is searched
stage by stage from its supply. The score grows slowly, so that one wrong figure does not bend the rest.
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
SPLIT, BYPASS = 1.0, 2.0
"""What each adds to the score, so that the plainer of two arrangements that fit is taken."""
WHOLE = 0.97
"""A unit that seems to take this share of the flow is taking all of it."""
KEPT = 4
"""How many arrangements are kept for each count of units."""


class Seen(NamedTuple):
    """A unit on one stream. `inlet` and `outlet` are the places that its own temperatures fix."""

    name: str
    inlet: float | None
    outlet: float | None
    load: float | None
    rank: float | None
    """Roughly where it begins; None if it has no temperature on this stream."""
    is_bought: bool

    @property
    def entry(self) -> float | None:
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


class Stage(NamedTuple):
    item: Item
    entry: float | None
    exit: float | None


class _Run(NamedTuple):
    """Stages in series, the units in them, and the place that they reach."""

    score: float
    place: float | None
    stages: tuple[Stage, ...] = ()
    units: tuple[Seen, ...] = ()

    def then(self, more: "_Run") -> "_Run":
        return _Run(self.score + more.score, more.place, self.stages + more.stages, self.units + more.units)


def split_of(branches: Sequence[Sequence[Seen]], paths: Sequence[Path], whole: float | None = None) -> Split:
    """The fractions are those that the temperatures show, or else those that end the branches alike.

    What they leave of a `whole` flow is a bypass.
    """
    flows = [own[0].flow or 0.0 for own in branches]
    if not all(flows):
        flows = [sum(unit.load or 0.0 for unit in own) for own in branches]
        flows = flows if all(flows) else [1.0] * len(branches)
    made = [Branch(own / (whole or sum(flows)), path) for own, path in zip(flows, paths, strict=True)]
    return Split((*made, Branch(1 - sum(flows) / whole)) if whole else tuple(made))


def chained(units: Sequence[Seen], curve: HeatCurve) -> Sequence[Stage]:
    """`units` are in order of rank. A score is a Cauchy log-likelihood, by which the likelier noise is chosen too."""
    misses = sum((own.inlet is not None) + (own.outlet is not None) for own in units)
    runs = {noise: _search(units, _Chainer(curve, noise)) for noise in NOISES}
    return runs[min(NOISES, key=lambda noise: runs[noise].score + misses * math.log(noise))].stages


def _search(units: Sequence[Seen], chainer: "_Chainer") -> _Run:
    runs = {0: [_Run(0.0, 0.0)]}
    for count in range(len(units)):
        for run in _best(runs.pop(count, [])):
            pending = _less(units, run.units)
            for stage in chainer.stages(pending[0], pending, run.place, 1.0):
                runs.setdefault(count + len(stage.units), []).append(run.then(stage))
    return _best(run.then(_Run(chainer.miss(run.place, chainer.curve.duty), None)) for run in runs[len(units)])[0]


def _less(units: Sequence[Seen], used: Iterable[Seen]) -> list[Seen]:
    names = {unit.name for unit in used}
    return [unit for unit in units if unit.name not in names]


def _best(runs: Iterable[_Run]) -> list[_Run]:
    return nsmallest(KEPT, runs, key=lambda run: run.score)


class _Chainer:
    def __init__(self, curve: HeatCurve, noise: float) -> None:
        self.curve, self.noise = curve, noise

    def _kelvin(self, first: float, second: float) -> float:
        return abs((second - first) * (self.curve.stretch(first).slope or self.curve.slope))

    def miss(self, first: float | None, second: float | None) -> float:
        return 0.0 if first is None or second is None else math.log1p((self._kelvin(first, second) / self.noise) ** 2)

    def _apart(self, a: Seen, b: Seen) -> float:
        """How far from starting together they are, or else from ending together; under 1 if they may be."""
        for one, other in (a.inlet, b.inlet), (a.outlet, b.outlet):
            if one is not None and other is not None:
                if a.span and b.span:
                    return 2 * abs(one - other) / min(abs(a.span), abs(b.span))
                return self._kelvin(one, other) / tolerances.MEASURED
        return math.inf

    def stages(self, first: Seen, pending: Sequence[Seen], place: float | None, flow: float) -> Iterator[_Run]:
        """Each stage that could begin with this unit, at a place on a line with so much of the stream's flow."""
        others = _less(pending, [first])
        near = sorted((own for own in others if self._apart(first, own) < 1), key=lambda own: self._apart(first, own))
        reached = first.inlet + first.load / flow if first.inlet is not None and first.load else None
        score = self.miss(place, first.entry) + self.miss(reached, first.outlet) + 5 * bool(near and not first.span)
        yield _Run(score, first.exit, (Stage(first.name, first.entry, first.exit),), (first,))
        if (first.flow or 0.0) > WHOLE * flow:
            return
        for count in range(0 if first.flow and flow == 1 else 1, len(near) + 1):
            starters = sorted([first, *near[:count]], key=lambda own: own.name)
            if sum(own.flow or 0.0 for own in starters) < 1.5 * flow:
                for branches in self._branches(starters, _less(others, starters)):
                    yield from self._splits(branches, place, flow)

    def _branches(self, starters: Sequence[Seen], pending: Sequence[Seen]) -> list[list[_Run]]:
        """The ways in which the branches could go on from their first units."""
        ways: list[list[_Run]] = [[]]
        for own in starters:
            grown: dict[int, list[list[_Run]]] = {}
            for way in ways:
                for run in self._branch(own, _less(pending, (unit for part in way for unit in part.units))):
                    grown.setdefault(sum(len(part.units) for part in (*way, run)), []).append([*way, run])
            ways = [min(alike, key=lambda way: sum(run.score for run in way)) for alike in grown.values()]
        return ways

    def _branch(self, first: Seen, pending: Sequence[Seen]) -> Iterator[_Run]:
        """The unit alone, and then with each further stage that starts about where the last ends."""
        run = _Run(0.0, first.exit, (Stage(first.name, first.entry, first.exit),), (first,))
        while True:
            yield run
            if first.flow is None or (place := run.place) is None:
                return
            left = [own for own in _less(pending, run.units) if own.flow and own.flow < (1 + first.flow) / 2]
            near = [own for own in left if abs((own.inlet or 0.0) - place) < (own.span or 0.0) / 2]
            nearest = nsmallest(KEPT, near, key=lambda own: abs((own.inlet or 0.0) - place))
            if not (onward := [stage for own in nearest for stage in self.stages(own, left, place, first.flow)]):
                return
            run = run.then(min(onward, key=lambda stage: stage.score))

    def _splits(self, branches: Sequence[_Run], place: float | None, flow: float) -> Iterator[_Run]:
        """With all the flow in these branches; and on the trunk, with some of it in a bypass."""
        units, firsts = tuple(unit for run in branches for unit in run.units), [run.units[0] for run in branches]
        heat = sum(unit.load or 0.0 for unit in units) / flow if all(unit.load for unit in units) else None
        inlets, outlets = (
            [own for unit in firsts if (own := getattr(unit, end)) is not None] for end in ("inlet", "outlet")
        )
        end = None if inlets or not outlets else fmean(outlets)
        start = fmean(inlets) if inlets else end - heat if end is not None and heat else None
        end = start + heat if start is not None and heat else end
        score = SPLIT + sum(run.score for run in branches) + sum(self.miss(place, own) for own in inlets or [start])
        taken = sum(unit.flow or 0.0 for unit in firsts) / flow if all(unit.flow for unit in firsts) else 1.0
        unmixed = start + heat / taken if start is not None and heat else end
        options = [(None, self.miss(end, unmixed))] * (len(branches) > 1)
        paths = [tuple(stage.item for stage in run.stages) for run in branches]
        for whole, more in [*options, *[(flow, BYPASS)] * (flow == 1 and taken < WHOLE)]:
            stage = Stage(split_of([run.units for run in branches], paths, whole), start, end)
            yield _Run(score + more, end, (stage,), units)
