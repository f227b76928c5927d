"""A complete design for maximum recovery, in a form that is quick to open up and fill again."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from henwright_core.actions.importing import Listed, Listing
from henwright_core.basics import tolerances
from henwright_core.contracts.complete_design import SLIVER, smaller_duty
from henwright_core.contracts.limits import Limits, Required, count_splits, width
from henwright_core.exchangers.sizing import new_area, new_capital
from henwright_core.exchangers.surface import BY_UA, counter_current_area
from henwright_core.exchangers.zones import Zone, closest, zones_of
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched, load_on
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import Profile, between
from henwright_core.problem.streams import Stream
from henwright_plugins.synthesis.patches import Patch
from henwright_plugins.synthesis.sketch import Fork, Outline

CLOSEST_APPROACH = 1e-3
"""In K. A closer approach is sized as this, so that designs can be compared even at a ΔTmin of 0."""


class DesignedUnit(NamedTuple):
    """`capital` is for a year. Without costs its area stands for that, and without film coefficients its UA."""

    hot: str
    cold: str
    load: float
    capital: float = 0.0
    is_sliver: bool = False
    region: int = 0

    @property
    def pair(self) -> tuple[str, str]:
        return self.hot, self.cold


class Merit(NamedTuple):
    """Less is better, in this order. `breaches` are of the limits."""

    breaches: int
    units: int
    slivers: int
    splits: int
    capital: float


class RecoveryDesign(NamedTuple):
    """For each stream, `splits` has its count of splits and `widths` its most branches side by side."""

    units: Mapping[str, DesignedUnit]
    paths: Mapping[str, Path]
    splits: Mapping[str, int]
    widths: Mapping[str, int]

    def loads(self) -> dict[str, float]:
        return {name: unit.load for name, unit in self.units.items()}

    def in_region(self, region: int) -> dict[str, DesignedUnit]:
        return {name: unit for name, unit in self.units.items() if unit.region == region}

    def makes(self, match: Required, without: Collection[str] = ()) -> bool:
        return match.met_by(unit.pair for name, unit in self.units.items() if name not in without)

    def merit(self, limits: Limits) -> Merit:
        units, splits = self.units.values(), sum(self.splits.values())
        breaches = 0 if limits.max_splits is None else max(0, splits - limits.max_splits)
        if limits.max_branches:
            breaches += sum(max(0, most - (limits.most_branches(name) or 1)) for name, most in self.widths.items())
        if limits.min_load:
            breaches += sum(limits.too_small(unit.load) for unit in units)
        breaches += sum(not self.makes(match) for match in limits.required)
        return Merit(breaches, len(units), sum(u.is_sliver for u in units), splits, sum(u.capital for u in units))

    def listing(self) -> Listing:
        """Region by region, with heaters and coolers after the exchangers between process streams."""
        order = sorted(self.units.items(), key=lambda item: (item[1].region, not {*item[1].pair} <= self.paths.keys()))
        return Listing(tuple(Listed(name, unit.hot, unit.cold, unit.load) for name, unit in order), dict(self.paths))


class DesignEditor:
    """Opens designs of one problem into patches, and makes designs of the sketches that fill them."""

    def __init__(self, problem: Problem, in_use: Collection[str]) -> None:
        """The utilities that will be used are among the names `in_use`."""
        self._problem, costs = problem, problem.costs
        films = [h for stream in problem.streams for *_, h in stream.profile]
        films += [u.h or math.nan for u in problem.available if u.name in in_use and not u.cost]
        self._has_films = not any(map(math.isnan, films))
        is_costed = self._has_films and costs and (costs.annual_factor is not None or costs.years)
        self._annual_factor = costs.factor if costs and is_costed else None

    def outline(self, stream: Stream, path: Path, loads: Mapping[str, float], patches: list[Patch]) -> Outline:
        """The path with a patch for each unmatched piece. Those are added to `patches` too."""
        shift, hot = self._problem.shift(stream), stream.kind == "hot"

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

    def utility_patch(self, name: str, load: float, *, at_outlet: bool) -> Patch:
        """To take a non-isothermal utility as all `at_outlet` is on the safe side."""
        utility = self._problem.by_name[name]
        assert not isinstance(utility, Stream)
        profile = ((utility.target if at_outlet else utility.supply, utility.target, load, math.nan),)
        return Patch.of(name, utility.kind == "hot", True, profile, self._problem.shift(utility))

    def replaced(
        self,
        before: RecoveryDesign,
        gone: Collection[str],
        new: Mapping[str, tuple[str, str, float]],
        paths: Mapping[str, Path],
    ) -> RecoveryDesign | None:
        """The design with some exchangers of one region replaced, on these new paths. None if one is too close."""
        units = {name: unit for name, unit in before.units.items() if name not in gone}
        loads = before.loads() | {name: load for name, (_, _, load) in new.items()}
        region = before.units[next(iter(gone))].region
        profiles: dict[tuple[str, str], Profile] = {}
        for stream, path in paths.items():
            for name, place, flow in _places(path, loads, 0.0, 1.0):
                if name in new:
                    profiles[name, stream] = between(self._problem.stream(stream).profile, place, loads[name], flow)
        for name, (hot, cold, load) in new.items():
            sides = [self._problem.by_name[hot], self._problem.by_name[cold]]
            zones = zones_of(*(profiles[name, s.name] if isinstance(s, Stream) else s.profile_for(load) for s in sides))
            if closest(zones)[0] < self._problem.least_approach(*sides) - tolerances.APPROACH / 2:
                return None
            is_sliver = load < SLIVER * smaller_duty(self._problem, hot, cold)
            units[name] = DesignedUnit(hot, cold, load, self._capital(hot, cold, zones), is_sliver, region)
        splits = {**before.splits, **{name: count_splits(path) for name, path in paths.items()}}
        widths = {**before.widths, **{name: width(path) for name, path in paths.items()}}
        return RecoveryDesign(units, {**before.paths, **paths}, splits, widths)

    def _capital(self, hot: str, cold: str, zones: Sequence[Zone]) -> float:
        if self._annual_factor is not None:
            return self._annual_factor * new_capital(self._problem, hot, cold, zones, CLOSEST_APPROACH)
        if self._problem.own_law(hot, cold):
            return 0.0
        if self._has_films:
            return new_area(zones, CLOSEST_APPROACH)
        return counter_current_area(zones, BY_UA, CLOSEST_APPROACH)


def _places(path: Path, loads: Mapping[str, float], place: float, flow: float) -> Iterator[tuple[str, float, float]]:
    """Each exchanger, with the place of its inlet on the stream's profile and its share of the flow."""
    for item in path:
        if isinstance(item, Split):
            for branch in item.split:
                yield from _places(branch.path, loads, place, flow * branch.fraction)
        elif isinstance(item, str):
            yield item, place, flow
        place += load_on((item,), loads) / flow


def opened(path: Path, gone: Mapping[str, float]) -> Path:
    """The path with some exchangers' duties unmatched, in as few pieces as can be."""
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            branches = [Branch(branch.fraction, opened(branch.path, gone)) for branch in item.split]
            free = [branch for branch in branches if all(isinstance(inner, Unmatched) for inner in branch.path)]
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
