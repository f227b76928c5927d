"""Every single change to a structure, ranked without solving any of them.

The duals of a solved structure say what a kW taken at any place on any stream is worth. With the temperatures
there, they give a guess at what a new or moved unit would gain, for all the places at once.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from henwright_core.actions.repiping import Spot
from henwright_core.maths.formulas import Floats
from henwright_core.network.paths import Path, Split, closed_up, load_on, units_on
from henwright_core.plant.balancing import limit_of
from henwright_plugins.optimiser.layout import Item, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Solution, prices_of

_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.95])[:, None, None]
"""Of the most that a unit could take at a place."""


class Gap(NamedTuple):
    """A place for a unit, between two of those on a line. `price` is what a kW there adds to the score."""

    side: str
    spot: Spot | None
    temperature: float
    slope: float
    resistance: float
    price: float
    room: float
    is_last: bool = False
    upstream: str = ""
    downstream: str = ""


class Screen:
    def __init__(self, plant: SearchSpace, solution: Solution) -> None:
        self.plant, self.layout, self.solution = plant, solution.layout, solution
        self.prices, self.factor, self.size = prices_of(plant, plant.goal.objective)
        self.gaps = {name: list(self._on(name, path)) for name, path in self.layout.paths.items()}
        for utility in plant.problem.available:
            if not utility.cost and (utility.price is not None or plant.goal.objective == "energy"):
                price = self.prices[utility.name] / self.size
                self.gaps[utility.name] = [
                    Gap(utility.name, None, utility.target, 0.0, 1 / (utility.h or math.nan), price, math.inf)
                ]
        self.new_name = next(name for n in count(1) if (name := f"new {n}") not in self.layout.items)
        self.screened = 0

    def _on(self, stream: str, path: Path) -> Iterator[Gap]:
        curve, loads, side = (
            self.plant.curves[stream],
            self.layout.loads,
            self.plant.problem.by_name[stream].kind == "cold",
        )
        duals, is_soft = self.solution.by_place or {}, not self.plant.vents.isdisjoint(units_on(path))

        def walk(line: Path, place: float, flow: float, after: float) -> Iterator[Gap]:
            prices = [after]
            for later in reversed(line):
                prices.insert(
                    0, prices[0] + sum(duals[name][side] for name in units_on((later,)) if name in duals) / flow
                )
            for at, (before, item) in enumerate(pairwise([None, *line, None])):
                stretch, names = curve.stretch(place), [own if isinstance(own, str) else "" for own in (before, item)]
                is_last = (
                    item is None
                    and flow == 1
                    and not is_soft
                    and bool(names[0])
                    and self.plant.kind(self.layout.items[names[0]]) != "exchanger"
                )
                room = max(curve.duty - place, 0.2 * curve.duty) * flow
                yield Gap(
                    stream,
                    _spot(before, item),
                    stretch.at(place),
                    abs(stretch.slope) / flow,
                    1 / stretch.h,
                    prices[at],
                    room,
                    is_last,
                    *names,
                )
                for branch in item.split if isinstance(item, Split) else ():
                    yield from walk(branch.path, place, flow * branch.fraction, prices[at + 1]) if branch.path else ()
                place += load_on((item,), loads) / flow if item else 0.0

        return walk(path[:-1] if is_soft else path, 0.0, 1.0, (self.solution.by_stream or {}).get(stream, 0.0))

    def _of_kind(self, kind: str, gaps: Mapping[str, list[Gap]]) -> list[Gap]:
        return [gap for name, own in gaps.items() if self.plant.problem.by_name[name].kind == kind for gap in own]

    def _gains(self, hot: Sequence[Gap], cold: Sequence[Gap], item: Item | None) -> Floats:
        """For each pair of places. One that may not be matched, or never could be, has minus infinity."""
        plant = self.plant
        a, b = (np.array([gap[2:8] for gap in own], dtype=np.float64).reshape(-1, 6).T for own in (hot, cold))
        a, b = a[:, :, None], b[:, None, :]
        names = [list(dict.fromkeys(gap.side for gap in own)) for own in (hot, cold)]
        floors = np.array([[self._floor(h, c) for c in names[1]] for h in names[0]]).reshape(*map(len, names))
        at = ([own.index(gap.side) for gap in gaps] for own, gaps in zip(names, (hot, cold), strict=True))
        floors = floors[np.ix_(*at)]
        apart, is_bought = a[0] - b[0], np.isinf(a[4]) | np.isinf(b[4])
        most = np.minimum((apart - floors).clip(0.0) / (np.maximum(a[1], b[1]) + 1e-30), np.minimum(a[4], b[4]))
        loads = _SHARES * np.where(np.isfinite(most), most, 0.0)
        gains = -(a[3] + b[3]) * loads * (1 - _SHARES / 3)
        allowed = np.isfinite(floors) & (is_bought | ((a[5] == 0) & (b[5] == 0)))
        if self.factor:
            resistance = 1 / item.u if item and item.u else a[2] + b[2]
            areas = loads * resistance / (apart - loads * (a[1] + b[1]) / 2).clip(1e-3)
            added = (areas - (item.area if item else 0.0)).clip(0.0)
            law = plant.law(item) if item else plant.costs.exchanger
            gains -= self.factor * (law.b * added**law.c + law.a * (added > 0) * bool(item)) / self.size
            allowed &= ~np.isnan(areas[0])
        self.screened += int(allowed.sum())
        # Where the duals see nothing to gain, more load and more driving force come first.
        hopes = gains.max(axis=0) + 1e-4 * loads[-1] / plant.problem.heat + 1e-3 * (apart - floors).clip(-1e3, 0.0)
        return np.where(allowed, hopes, -math.inf)

    def _floor(self, hot: str, cold: str) -> float:
        plant = self.plant
        if not plant.may_match(hot, cold) or (hot in plant.prices and cold in plant.prices):
            return math.inf
        floor = limit_of(plant.problem, hot, cold)
        return floor if plant.curves[hot].at(0.0) - plant.curves[cold].at(0.0) > floor else math.inf

    def ranked(self, kind: str) -> Iterator[tuple[StructuralChange, ...]]:
        """Best first. "branch" is a new unit on a new branch, which is two changes."""
        return {"new": self._new, "branch": self._branches, "move": self._moves, "split": self._splits}[kind]()

    def _new(self) -> Iterator[tuple[StructuralChange, ...]]:
        hot, cold = self._of_kind("hot", self.gaps), self._of_kind("cold", self.gaps)
        for _, i, j in _best_first([self._gains(hot, cold, None)]):
            if not self._is_twin(hot[i], cold[j]):
                yield (StructuralChange("new", self.new_name, hot[i].side, cold[j].side, hot[i].spot, cold[j].spot),)

    def _is_twin(self, hot: Gap, cold: Gap) -> bool:
        """A unit right beside one of the same pair is only more area on it, unless that one may have none."""
        for one, other in (hot.upstream, cold.downstream), (hot.downstream, cold.upstream):
            name = (
                one
                if cold.side in self.plant.prices
                else other
                if hot.side in self.plant.prices
                else one * (one == other)
            )
            if (
                (item := self.layout.items.get(name))
                and item[:2] == (hot.side, cold.side)
                and item.may_grow
                and not item.shells
            ):
                return self.plant.law(item).a <= self.plant.costs.exchanger.a
        return False

    def _branches(self) -> Iterator[tuple[StructuralChange, ...]]:
        """Beside a unit, a new one has that unit's inlet temperature, and hardly disturbs it."""
        streams = {name: own for name, own in self.gaps.items() if name in self.layout.paths}
        besides = {
            name: [
                gap._replace(price=next(g.price for g in own if g.upstream == gap.downstream), slope=2 * gap.slope)
                for gap in own
                if self._may_split(gap.downstream)
            ]
            for name, own in streams.items()
        }
        pairs = [
            (self._of_kind("hot", a), self._of_kind("cold", b)) for a, b in ((besides, streams), (streams, besides))
        ]
        for which, i, j in _best_first([self._gains(hot, cold, None) for hot, cold in pairs]):
            hot, cold = pairs[which][0][i], pairs[which][1][j]
            beside = Spot("beside", (hot, cold)[which].downstream)
            new = StructuralChange("new", self.new_name, hot.side, cold.side, hot.spot, cold.spot)
            yield new, StructuralChange("split", *new[1:4], *((beside, None), (None, beside))[which])

    def _may_split(self, name: str) -> bool:
        return (
            bool(name) and name not in self.plant.goal.keep and self.plant.kind(self.layout.items[name]) == "exchanger"
        )

    def _moves(self) -> Iterator[tuple[StructuralChange, ...]]:
        layout, gains, tried = self.layout, [], []
        changed = {change.unit for change in layout.changes} | self.plant.goal.keep
        stay = changed | self.plant.vents | {name for name, item in layout.items.items() if item.by_duty}
        for name, item in ((name, item) for name, item in layout.items.items() if item.area and name not in stay):
            own = {
                side: list(self._on(side, closed_up(layout.paths[side], [name])))
                for side in item[:2]
                if side in layout.paths
            }
            is_bought = len(own) == 1
            gaps = {
                side: on
                for side, on in (self.gaps | own).items()
                if (side in own or side in self.plant.prices if is_bought else side in layout.paths)
            }
            hot, cold = (self._of_kind(kind, gaps) for kind in ("hot", "cold"))
            here = [self._here(side, name, options) for side, options in zip(item[:2], (hot, cold), strict=True)]
            found = self._gains(hot, cold, item._replace(area=min(item.area, 1e30)))
            stays = (
                np.array([[gap is here[0]] for gap in hot], np.bool_).reshape(-1, 1),
                np.array([gap is here[1] for gap in cold], np.bool_),
            )
            now = found[stays[0] & stays[1]].max(initial=0.0)
            # A move at both ends is one change, but the guess is less sure of it.
            found = np.where(
                stays[0] | stays[1], found - now, found - now - 0.3 * np.abs(np.nan_to_num(found, neginf=0.0))
            )
            found[stays[0] & stays[1]] = -math.inf
            gains.append(found)
            tried.append((name, hot, cold, here))
        for which, i, j in _best_first(gains):
            name, hot, cold, here = tried[which]
            spots = (None if gap is own else gap.spot for gap, own in zip((hot[i], cold[j]), here, strict=True))
            yield (StructuralChange("move", name, hot[i].side, cold[j].side, *spots),)

    def _here(self, side: str, name: str, gaps: Sequence[Gap]) -> Gap | None:
        """The gap that a unit leaves when it is taken out."""
        own = self.gaps.get(side, ())
        before, after = (
            next((g for g in own if g.downstream == name), None),
            next((g for g in own if g.upstream == name), None),
        )
        ends = (before.upstream, after.downstream) if before and after else ("", "")
        return next((gap for gap in gaps if gap.side == side and (gap.upstream, gap.downstream) == ends), None)

    def _splits(self) -> Iterator[tuple[StructuralChange, ...]]:
        """The later of two neighbours gets the stream as the earlier does."""
        duals, found = self.solution.by_place or {}, []
        for stream in self.layout.paths:
            side = self.plant.problem.by_name[stream].kind == "cold"
            for gap in (gap for gap in self.gaps[stream] if self._may_split(gap.downstream) and gap.spot):
                if self._may_split(gap.upstream):
                    spot, earlier = Spot("beside", gap.upstream), self.layout.loads[gap.upstream]
                elif not gap.upstream and (joined := self._split_before(stream, gap.downstream)):
                    spot, earlier = Spot("beside", joined, outside=True), self.layout.loads[joined]
                else:
                    continue
                change = StructuralChange(
                    "split", gap.downstream, *self.layout.items[gap.downstream][:2], *((spot, None), (None, spot))[side]
                )
                found.append((duals.get(gap.downstream, (0.0, 0.0))[side] * earlier, change))
        self.screened += len(found)
        return ((change,) for _, change in sorted(found, key=lambda pair: -pair[0]))

    def _split_before(self, stream: str, name: str) -> str | None:
        """A unit in the split that stands just ahead of this one on the trunk."""
        pairs = pairwise(self.layout.paths[stream])
        return next((units_on((item,))[0] for item, after in pairs if after == name and isinstance(item, Split)), None)


def _spot(before: object, after: object) -> Spot | None:
    if isinstance(before, str) or isinstance(after, str):
        return Spot("after", before) if isinstance(before, str) else Spot("before", str(after))
    split = before or after
    return (
        Spot("after" if before else "before", units_on((split,))[0], outside=True) if isinstance(split, Split) else None
    )


def _best_first(gains: Sequence[Floats]) -> Iterator[tuple[int, int, int]]:
    """Which array, and the row and column in it."""
    starts = np.cumsum([0, *(own.size for own in gains)])
    every = np.concatenate([[], *(own.ravel() for own in gains)])
    for at in np.argsort(-every, kind="stable")[: int(np.isfinite(every).sum())].tolist():
        which = int(starts.searchsorted(at, side="right")) - 1
        row, column = divmod(at - int(starts[which]), gains[which].shape[1])
        yield which, row, column
