"""Every single change to a layout, ranked without solving any of them.

Variables: a position on a hot side, a position on a cold side, and a duty from a few trials.
Objective: the estimated fall in the score. The duals of a solved layout say what a kW at each position is worth, so

    gain = −(hot price + cold price) × duty − capital factor × capital / size

where the capital is for the area of `fast_exchangers.rough_areas`. All pairs of positions are estimated at once.
Constraints: the match is allowed, the duty keeps the approach at both ends, and no exchanger follows the heater or
cooler at the end of a stream. The estimates only set the order in which changes are solved.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from henwright_core.actions.repiping import Spot
from henwright_core.maths.arrays import Floats
from henwright_core.network.paths import Path, Split, closed_up, load_on, units_on
from henwright_core.plant.balancing import limit_of
from henwright_plugins.optimiser.fast_exchangers import rough_areas
from henwright_plugins.optimiser.layout import SearchSpace, StructuralChange, UnitSpec
from henwright_plugins.optimiser.optimising import Solution, scoring_of

Ranking: TypeAlias = Iterator[tuple[StructuralChange, ...]]


class _Weights(NamedTuple):
    """They were fitted on the retrofit benchmark."""

    trials: tuple[float, ...] = 0.1, 0.25, 0.5, 0.75, 0.95  # The trial duties, as shares of the most that would fit.
    fading: float = 1 / 3  # The prices hold for small duties. At the most that would fit, they lose this share.
    least_room: float = 0.2  # Others can give way, so even at a stream's end there is room for this share of its duty.
    for_duty: float = 1e-4  # Where the prices see no gain, all the streams' duty is worth this much,
    for_crowding: float = 1e-3  # and each K by which the inlets are too close loses this much,
    most_crowding: float = 1e3  # up to so many K.
    branch_slope: float = 2.0  # A new branch has about half the flow, so its temperature changes this much faster.
    doubt: float = 0.3  # A move at both ends is less sure, so it loses this share of its gain.


_WEIGHTS = _Weights()
_TRIALS = np.array(_WEIGHTS.trials)[:, None, None]
_TINY_SLOPE = 1e-30
"""Keeps a divisor from zero where both sides are isothermal."""


class Opening(NamedTuple):
    """A place for a unit on a stream or utility, between the units `upstream` and `downstream`, if there are any.

    `slope` is in K for each kW, and `resistance` is 1/h. `price` is what a kW there adds to the score, and `room` the
    most kW that could be taken. One that `is_last` is after its stream's heater or cooler.
    """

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
    """`screened` counts the changes that have been estimated."""

    def __init__(self, space: SearchSpace, solution: Solution) -> None:
        self.space, self.layout, self.solution = space, solution.layout, solution
        self.scoring, self.screened = scoring_of(space, space.goal.objective), 0
        self.positions = {name: list(self._positions_on(name, path)) for name, path in self.layout.paths.items()}
        for utility in space.problem.available:
            name, resistance = utility.name, 1 / (utility.h or math.nan)
            if not utility.cost and (space.problem.price_of(name) is not None or space.goal.objective == "energy"):
                price = self.scoring.prices[name] / self.scoring.size
                self.positions[name] = [Opening(name, None, utility.target, 0.0, resistance, price, math.inf)]
        self.new_name = next(name for n in count(1) if (name := f"new {n}") not in self.layout.units)

    def ranked(self, kind: str) -> Ranking:
        """Best first. "branch" is a new unit on a new branch, which is two changes."""
        return {"new": self._new, "branch": self._branches, "move": self._moves, "split": self._splits}[kind]()

    def _inlet_price(self, unit: str, stream: str) -> float:
        return self.solution.inlet_prices[unit][self.space.problem.by_name[stream].kind == "cold"]

    def _positions_on(self, stream: str, path: Path) -> Iterator[Opening]:
        """A kW taken at a position moves every inlet downstream of it, and relieves the stream's balance."""
        curve, is_soft = self.space.curves[stream], not self.space.vents.isdisjoint(units_on(path))

        def walk(line: Path, place: float, flow: float, price_at_end: float) -> Iterator[Opening]:
            prices = [price_at_end]
            for later in reversed(line):
                prices.insert(0, prices[0] + sum(self._inlet_price(name, stream) for name in units_on((later,))) / flow)
            for at, (before, after) in enumerate(pairwise([None, *line, None])):
                upstream, downstream = (item if isinstance(item, str) else "" for item in (before, after))
                ends_stream, stretch = after is None and flow == 1 and not is_soft, curve.stretch(place)
                yield Opening(
                    side=stream,
                    spot=_spot(before, after),
                    temperature=stretch.at(place),
                    slope=abs(stretch.slope) / flow,
                    resistance=1 / stretch.h,
                    price=prices[at],
                    room=max(curve.duty - place, _WEIGHTS.least_room * curve.duty) * flow,
                    is_last=ends_stream and upstream != "" and not self.space.is_exchanger(self.layout.units[upstream]),
                    upstream=upstream,
                    downstream=downstream,
                )
                for branch in after.split if isinstance(after, Split) else ():
                    if branch.path:
                        yield from walk(branch.path, place, flow * branch.fraction, prices[at + 1])
                place += load_on((after,), self.layout.loads) / flow if after else 0.0

        return walk(path[:-1] if is_soft else path, 0.0, 1.0, self.solution.stream_prices[stream])

    def _of_kind(self, kind: str, positions: Mapping[str, list[Opening]]) -> list[Opening]:
        return [at for side, on in positions.items() if self.space.problem.by_name[side].kind == kind for at in on]

    def gains(self, hot: Sequence[Opening], cold: Sequence[Opening], moved: UnitSpec | None = None) -> Floats:
        """For each pair of positions, of a new or a `moved` unit. A pair that cannot be matched has minus infinity."""

        def paired(field: str, combine: np.ufunc) -> Floats:
            values = (np.array([getattr(at, field) for at in side], np.float64) for side in (hot, cold))
            table: Floats = combine.outer(*values)
            return table

        apart, floors = paired("temperature", np.subtract), self._floors(hot, cold)
        most = (apart - floors).clip(0.0) / (paired("slope", np.maximum) + _TINY_SLOPE)
        most = np.minimum(most, paired("room", np.minimum))
        loads = _TRIALS * np.where(np.isfinite(most), most, 0.0)
        gains = -paired("price", np.add) * loads * (1 - _TRIALS * _WEIGHTS.fading)
        has_utility = np.isinf(paired("room", np.maximum))
        allowed = np.isfinite(floors) & (has_utility | (paired("is_last", np.add) == 0))
        if self.scoring.capital_factor:
            resistances = 1 / moved.u if moved and moved.u else paired("resistance", np.add)
            areas = rough_areas(loads, resistances, apart, paired("slope", np.add))
            law = self.space.law(moved) if moved else self.space.costs.exchanger
            added = (areas - moved.area).clip(0.0) if moved else areas
            # Every new unit has the same fixed cost, so that changes no order.
            capital = law.b * added**law.c + (np.where(added > 0, law.a, 0.0) if moved else 0.0)
            gains -= self.scoring.capital_factor * capital / self.scoring.size
            allowed &= ~np.isnan(areas[0])
        self.screened += int(allowed.sum())
        best = gains.max(axis=0) + _WEIGHTS.for_duty * loads[-1] / self.space.problem.heat
        best += _WEIGHTS.for_crowding * (apart - floors).clip(-_WEIGHTS.most_crowding, 0.0)
        return np.where(allowed, best, -math.inf)

    def _floors(self, hot: Sequence[Opening], cold: Sequence[Opening]) -> Floats:
        """The least approach for each pair of positions. It is infinite where their sides can never be matched."""
        space = self.space

        def floor(hot: str, cold: str) -> float:
            if not space.may_match(hot, cold) or (hot in space.prices and cold in space.prices):
                return math.inf
            limit = limit_of(space.problem, hot, cold)
            return limit if space.curves[hot].at(0.0) - space.curves[cold].at(0.0) > limit else math.inf

        hots, colds = (list(dict.fromkeys(at.side for at in side)) for side in (hot, cold))
        by_sides = np.array([[floor(h, c) for c in colds] for h in hots]).reshape(len(hots), len(colds))
        return by_sides[np.ix_([hots.index(at.side) for at in hot], [colds.index(at.side) for at in cold])]

    def _new_unit(self, hot: Opening, cold: Opening) -> StructuralChange:
        return StructuralChange("new", self.new_name, hot.side, cold.side, hot.spot, cold.spot)

    def _new(self) -> Ranking:
        hot, cold = self._of_kind("hot", self.positions), self._of_kind("cold", self.positions)
        for _, row, column in _best_first([self.gains(hot, cold)]):
            if not self._is_twin(hot[row], cold[column]):
                yield (self._new_unit(hot[row], cold[column]),)

    def _is_twin(self, hot: Opening, cold: Opening) -> bool:
        """A unit right beside one of the same pair is only more area on it, unless that one may have none."""
        for on_hot, on_cold in (hot.upstream, cold.downstream), (hot.downstream, cold.upstream):
            neighbours = {name for name, at in ((on_hot, hot), (on_cold, cold)) if at.side in self.layout.paths}
            twin = self.layout.units.get(neighbours.pop()) if len(neighbours) == 1 else None
            if twin and twin.sides == (hot.side, cold.side) and twin.may_grow and not twin.shells:
                return self.space.law(twin).a <= self.space.costs.exchanger.a
        return False

    def _branches(self) -> Ranking:
        """Beside a unit, a new one has that unit's inlet temperature, and the price after it: it hardly disturbs it."""
        in_line, beside = {stream: self.positions[stream] for stream in self.layout.paths}, {}
        for stream, positions in in_line.items():
            price_after = {at.upstream: at.price for at in positions}
            beside[stream] = [
                at._replace(price=price_after[at.downstream], slope=_WEIGHTS.branch_slope * at.slope)
                for at in positions
                if self._may_split(at.downstream)
            ]
        ways = [(self._of_kind("hot", a), self._of_kind("cold", b)) for a, b in ((beside, in_line), (in_line, beside))]
        for side, row, column in _best_first([self.gains(hot, cold) for hot, cold in ways]):
            pair = ways[side][0][row], ways[side][1][column]
            spot = Spot("beside", pair[side].downstream)
            yield self._new_unit(*pair), _split(self.new_name, (pair[0].side, pair[1].side), pair[side].side, spot)

    def _may_split(self, name: str) -> bool:
        return name != "" and name not in self.space.goal.keep and self.space.is_exchanger(self.layout.units[name])

    def _moves(self) -> Ranking:
        layout, gains, tried = self.layout, [], []
        staying = {change.unit for change in layout.changes} | self.space.goal.keep | self.space.vents
        for name, unit in layout.units.items():
            if name in staying or unit.by_duty or not unit.area:
                continue
            streams = [side for side in unit.sides if side in layout.paths]
            vacated = {side: list(self._positions_on(side, closed_up(layout.paths[side], [name]))) for side in streams}
            # An exchanger may go to any streams. A heater or cooler stays on its stream, with any utility.
            sides = layout.paths if self.space.is_exchanger(unit) else {*streams, *self.space.prices}
            positions = {side: on for side, on in (self.positions | vacated).items() if side in sides}
            hot, cold = self._of_kind("hot", positions), self._of_kind("cold", positions)
            here = self._vacated(name, unit.hot, hot), self._vacated(name, unit.cold, cold)
            hot_stays = np.array([at is here[0] for at in hot], np.bool_)[:, None]
            cold_stays = np.array([at is here[1] for at in cold], np.bool_)
            found = self.gains(hot, cold, unit)
            doubt = np.where(hot_stays | cold_stays, 0.0, _WEIGHTS.doubt * np.abs(np.nan_to_num(found, neginf=0.0)))
            is_no_move = hot_stays & cold_stays
            gains.append(np.where(is_no_move, -math.inf, found - found[is_no_move].max(initial=0.0) - doubt))
            tried.append((name, hot, cold, here))
        for which, row, column in _best_first(gains):
            name, hot, cold, here = tried[which]
            spots = (None if new is old else new.spot for new, old in zip((hot[row], cold[column]), here, strict=True))
            yield (StructuralChange("move", name, hot[row].side, cold[column].side, *spots),)

    def _vacated(self, name: str, side: str, positions: Sequence[Opening]) -> Opening | None:
        """The one of these positions that a unit leaves when it is taken out."""
        before = next((at for at in self.positions.get(side, ()) if at.downstream == name), None)
        after = next((at for at in self.positions.get(side, ()) if at.upstream == name), None)
        neighbours = (before.upstream, after.downstream) if before and after else ("", "")
        return next((at for at in positions if at.side == side and (at.upstream, at.downstream) == neighbours), None)

    def _splits(self) -> Ranking:
        """The later of two neighbours gets the stream as the earlier does, so its inlet moves back by that duty."""
        found = []
        for stream in self.layout.paths:
            for at in (at for at in self.positions[stream] if self._may_split(at.downstream) and at.spot):
                if self._may_split(at.upstream):
                    spot = Spot("beside", at.upstream)
                elif not at.upstream and (joined := self._split_before(stream, at.downstream)):
                    spot = Spot("beside", joined, outside=True)
                else:
                    continue
                gain = self._inlet_price(at.downstream, stream) * self.layout.loads[spot.anchor]
                found.append((gain, _split(at.downstream, self.layout.units[at.downstream].sides, stream, spot)))
        self.screened += len(found)
        return ((change,) for _, change in sorted(found, key=lambda pair: -pair[0]))

    def _split_before(self, stream: str, name: str) -> str | None:
        """A unit in the split that stands just ahead of this one on the trunk."""
        pairs = pairwise(self.layout.paths[stream])
        return next((units_on((item,))[0] for item, after in pairs if after == name and isinstance(item, Split)), None)


def _split(unit: str, sides: tuple[str, str], stream: str, spot: Spot) -> StructuralChange:
    return StructuralChange("split", unit, *sides, *(spot if side == stream else None for side in sides))


def _spot(before: object, after: object) -> Spot | None:
    """How to name the place between two items of a path."""
    if isinstance(before, str) or isinstance(after, str):
        return Spot("after", before) if isinstance(before, str) else Spot("before", str(after))
    if isinstance(split := before or after, Split):
        return Spot("after" if before else "before", units_on((split,))[0], outside=True)
    return None


def _best_first(gains: Sequence[Floats]) -> Iterator[tuple[int, int, int]]:
    """Which array, and the row and column in it."""
    starts = np.cumsum([0, *(table.size for table in gains)])
    every = np.concatenate([[], *(table.ravel() for table in gains)])
    for at in np.argsort(-every, kind="stable")[: int(np.isfinite(every).sum())].tolist():
        which = int(starts.searchsorted(at, side="right")) - 1
        row, column = divmod(at - int(starts[which]), gains[which].shape[1])
        yield which, row, column
