"""A complete design in a form that is quick to open up and fill again."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from henwright_core.basics import tolerances
from henwright_core.contracts.limits import Limits, count_splits, width
from henwright_core.exchangers.zones import closest, zones_of
from henwright_core.maths.transfer import log_mean
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched, load_on
from henwright_core.network.serial import unstructure
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import Profile, between
from henwright_core.problem.streams import Stream
from henwright_plugins.synthesis.patches import Patch
from henwright_plugins.synthesis.sketch import Fork, Outline

SLIVER = 0.02
"""A unit with under this share of the duty of its smaller stream is hardly worth building."""


class Made(NamedTuple):
    """`spend` is its capital a year; or without costs its area; or without film coefficients, its UA."""

    hot: str
    cold: str
    load: float
    spend: float = 0.0
    sliver: bool = False
    region: int = 0


class Merit(NamedTuple):
    """Less is better, in this order. `breaches` are of the limits."""

    breaches: int
    units: int
    slivers: int
    splits: int
    spend: float


class RecoveryDesign(NamedTuple):
    """`shapes` has each stream's count of splits, and its most branches."""

    units: Mapping[str, Made]
    paths: Mapping[str, Path]
    shapes: Mapping[str, tuple[int, int]]

    def merit(self, limits: Limits) -> Merit:
        units, splits = self.units.values(), sum(count for count, _ in self.shapes.values())
        breaches = 0 if limits.max_splits is None else max(0, splits - limits.max_splits)
        if limits.max_branches:
            breaches += sum(max(0, most - (limits.most_branches(name) or 1)) for name, (_, most) in self.shapes.items())
        if limits.min_load:
            breaches += sum(limits.too_small(unit.load) for unit in units)
        breaches += sum(not match.met_by(unit[:2] for unit in units) for match in limits.required)
        return Merit(breaches, len(units), sum(u.sliver for u in units), splits, sum(u.spend for u in units))

    def listing(self) -> dict[str, Any]:
        """In the shape that `new --network` reads: region by region, with heaters and coolers after exchangers."""
        order = sorted(self.units.items(), key=lambda pair: (pair[1].region, not {*pair[1][:2]} <= self.paths.keys()))
        units = [{"name": name, "hot": unit.hot, "cold": unit.cold, "load": unit.load} for name, unit in order]
        return {"units": units, "paths": unstructure(dict(self.paths))}


class Drafter:
    """Opens drafts of one problem into patches, and makes drafts of the sketches that fill them."""

    def __init__(self, problem: Problem, bought: Collection[str]) -> None:
        """`bought` names the utilities that will be used."""
        self.problem, used = problem, [utility for utility in problem.available if utility.name in bought]
        films = [part[3] for stream in problem.streams for part in stream.profile] + [
            u.h or math.nan for u in used if not u.cost
        ]
        self.has_films = not any(map(math.isnan, films))
        costs = problem.costs
        self.costs = costs if self.has_films and costs and (costs.annual_factor is not None or costs.years) else None

    def outline(self, stream: Stream, path: Path, loads: Mapping[str, float], patches: list[Patch]) -> Outline:
        """The path with a patch for each unmatched piece. Those are added to `patches` too."""
        shift, hot = self.problem.shift(stream), stream.kind == "hot"

        def walk(path: Path, place: float, flow: float) -> Outline:
            items: list[str | Patch | Fork] = []
            for item in path:
                if isinstance(item, Split):
                    items.append(tuple((b.fraction, walk(b.path, place, flow * b.fraction)) for b in item.split))
                elif isinstance(item, Unmatched):
                    profile = between(stream.profile, place, item.unmatched, flow)
                    patches.append(Patch.of(stream.name, hot, False, profile, shift))
                    items.append(patches[-1])
                else:
                    items.append(item)
                place += load_on((item,), loads) / flow
            return items

        return walk(path, 0.0, 1.0)

    def bought(self, name: str, load: float, level: bool) -> Patch:
        """If `level`, a utility that glides is taken to be all at its outlet, which is on the safe side."""
        utility = self.problem.by_name[name]
        assert not isinstance(utility, Stream)
        profile = ((utility.target if level else utility.supply, utility.target, load, math.nan),)
        return Patch.of(name, utility.kind == "hot", True, profile, self.problem.shift(utility))

    def drafted(
        self,
        before: RecoveryDesign,
        gone: Collection[str],
        new: Mapping[str, tuple[str, str, float]],
        paths: Mapping[str, Path],
    ) -> RecoveryDesign | None:
        """A draft with some units of one region replaced, on these new paths. None if one of them does not hold."""
        units = {name: unit for name, unit in before.units.items() if name not in gone}
        loads, region = Loads(units, new), before.units[next(iter(gone))].region
        sides: dict[tuple[str, str], Profile] = {}
        for name, path in paths.items():
            profile = self.problem.stream(name).profile
            for unit, place, flow in _places(path, loads, 0.0, 1.0):
                if unit in new:
                    sides[unit, name] = between(profile, place, loads[unit], flow)
        for name, (hot, cold, load) in new.items():
            if (made := self._made(hot, cold, load, sides.get((name, hot)), sides.get((name, cold)))) is None:
                return None
            units[name] = made._replace(region=region)
        shapes = {name: (count_splits(path), width(path)) for name, path in paths.items()}
        return RecoveryDesign(units, {**before.paths, **paths}, {**before.shapes, **shapes})

    def _made(self, hot: str, cold: str, load: float, gives: Profile | None, takes: Profile | None) -> Made | None:
        problem = self.problem
        pair = problem.by_name[hot], problem.by_name[cold]
        own = [item for item in pair if isinstance(item, Stream)]
        sides = [
            side or () if isinstance(i, Stream) else i.profile_for(load)
            for i, side in zip(pair, (gives, takes), strict=True)
        ]
        zones = zones_of(*sides)
        if closest(zones)[0] < problem.least_approach(*pair) - tolerances.APPROACH / 2:
            return None
        spend = 0.0
        for zone in zones:
            mean = log_mean(max(zone.hot_in - zone.cold_out, 1e-3), max(zone.hot_out - zone.cold_in, 1e-3))
            spend += zone.duty / mean * (1 / zone.h_hot + 1 / zone.h_cold if self.has_films else 1.0)
        if on_duty := problem.own_law(hot, cold):
            spend = self.costs.factor * on_duty.capital(load) if self.costs else 0.0
        elif self.costs:
            law = self.costs.law("heater" if gives is None else "cooler" if takes is None else "exchanger")
            spend = self.costs.factor * (law.a + law.b * spend**law.c)
        return Made(hot, cold, load, spend, load < SLIVER * min(stream.heat for stream in own))


class Loads(dict[str, float]):
    """The load of any unit, old or new, without listing them all."""

    def __init__(self, units: Mapping[str, Made], new: Mapping[str, tuple[str, str, float]]) -> None:
        self.units, self.new = units, new

    def __missing__(self, name: str) -> float:
        return (self.new.get(name) or self.units[name])[2]


def _places(path: Path, loads: Mapping[str, float], place: float, flow: float) -> Iterator[tuple[str, float, float]]:
    """Each unit, with the place of its inlet on the stream's profile and its share of the flow."""
    for item in path:
        if isinstance(item, Split):
            for branch in item.split:
                yield from _places(branch.path, loads, place, flow * branch.fraction)
        elif isinstance(item, str):
            yield item, place, flow
        place += load_on((item,), loads) / flow


def opened(path: Path, gone: Mapping[str, float]) -> Path:
    """The path with some units' loads unmatched, in as few pieces as can be."""
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            branches = [Branch(branch.fraction, opened(branch.path, gone)) for branch in item.split]
            free = [b for b in branches if all(isinstance(own, Unmatched) for own in b.path)]
            if load := sum(load_on(branch.path, {}) for branch in free):
                kept, piece = [branch for branch in branches if branch not in free], Unmatched(load)
                item = Split((*kept, Branch(sum(branch.fraction for branch in free), (piece,)))) if kept else piece
            else:
                item = Split(tuple(branches))
        elif item in gone:
            item = Unmatched(gone[str(item)])
        if isinstance(item, Unmatched) and items and isinstance(last := items[-1], Unmatched):
            items[-1] = Unmatched(last.unmatched + item.unmatched)
        else:
            items.append(item)
    return tuple(items)
