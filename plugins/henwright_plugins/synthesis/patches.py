"""Unmatched heat as patches: a share of a stream's flow over a stretch of its profile, joints and all.

A design works upwards from its cold end. To work down from the hot end it is turned over: temperatures change sign,
and the cold streams become the ones that give.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.problem.profile import Profile

CLOSE = tolerances.TEMPERATURE


class Rounding(NamedTuple):
    """Amounts of heat, as multiples of the `negligible` heat under which a patch is dropped."""

    lp_slack: float = 10  # A linear program may leave so much of each cell unmatched.
    no_flow: float = 20  # So much counts as no flow in the problem's cascade, and gets no exchanger.
    least_part: float = 100  # A part duty, and the heat on each side of a pinch, is more than this.
    left_over: float = 1000  # A finished design may leave so much of a patch, for `last_touches` to balance.


ROUNDING = Rounding()


class Patch:
    """A curve of shifted `temperatures` against `places`, which are kW from its low end. Both rise.

    Its `owner` is a stream or a utility. Each exchanger has its own flow of a utility, over its whole range.
    """

    __slots__ = ("gives", "high", "hot", "is_utility", "load", "low", "owner", "parts", "places", "temperatures")

    def __init__(
        self, owner: str, hot: bool, gives: bool, is_utility: bool, places: list[float], temperatures: list[float]
    ) -> None:
        self.owner, self.hot, self.gives, self.is_utility = owner, hot, gives, is_utility
        self.places, self.temperatures = places, temperatures
        self.load, self.low, self.high = places[-1], temperatures[0], temperatures[-1]
        self.parts: list[float] = []
        """Low, high and load of each straight part in turn. A phase change has a hair of slope, on its easy side."""
        for (start, end), (low, high) in zip(pairwise(places), pairwise(temperatures), strict=True):
            if high - low <= CLOSE:
                low = high + 2 * CLOSE if gives else low - 4 * CLOSE
                high = low + 2 * CLOSE
            self.parts += low, high, end - start

    @classmethod
    def of(cls, owner: str, hot: bool, is_utility: bool, profile: Profile, shift: float) -> "Patch":
        temperatures = [profile[0][0] + shift, *(part[1] + shift for part in profile)]
        loads = [part[2] for part in profile]
        order = -1 if hot else 1
        return cls(owner, hot, hot, is_utility, [0.0, *accumulate(loads[::order])], temperatures[::order])

    @property
    def is_flat(self) -> bool:
        return self.high - self.low <= CLOSE

    def turned(self) -> "Patch":
        places = [self.load - place for place in reversed(self.places)]
        temperatures = [-temperature for temperature in reversed(self.temperatures)]
        return Patch(self.owner, self.hot, not self.gives, self.is_utility, places, temperatures)

    def at(self, place: float) -> float:
        """The temperature there."""
        places, temperatures = self.places, self.temperatures
        if place >= self.load:
            return self.high
        n = bisect_right(places, place, 1)
        start, low = places[n - 1], temperatures[n - 1]
        return low + (temperatures[n] - low) * (place - start) / (places[n] - start)

    def place_of(self, temperature: float, last: bool) -> float:
        """The first place at which it is that hot, or the `last` at which it is no hotter."""
        places, temperatures = self.places, self.temperatures
        n = bisect_right(temperatures, temperature + CLOSE) if last else bisect_left(temperatures, temperature - CLOSE)
        if n == 0 or n == len(places):
            return self.load if n else 0.0
        low, high = temperatures[n - 1], temperatures[n]
        if (temperature - low if last else high - temperature) <= CLOSE:
            return places[n - 1 if last else n]
        return places[n - 1] + (places[n] - places[n - 1]) * (temperature - low) / (high - low)

    def part(self, start: float, end: float, load: float) -> "Patch":
        """The stretch between two places, with the share of the flow that has this load there."""
        share, crumb = load / (end - start), tolerances.PIECE * (end - start)
        inner = slice(bisect_right(self.places, start + crumb, 1), bisect_left(self.places, end - crumb, 1))
        places = [0.0, *((place - start) * share for place in self.places[inner]), load]
        temperatures = [self.at(start), *self.temperatures[inner], self.at(end)]
        return Patch(self.owner, self.hot, self.gives, self.is_utility, places, temperatures)


def fits(giver: Patch, start: float, end: float, taker: Patch, begin: float, finish: float) -> bool:
    """Whether a stretch of one stays above a stretch of the other all the way, when one exchanger holds both."""
    if giver.at(start) < taker.at(begin) - CLOSE or giver.at(end) < taker.at(finish) - CLOSE:
        return False
    ratio = (finish - begin) / (end - start)
    for n in range(1, len(giver.places) - 1):
        place = giver.places[n]
        if start < place < end and giver.temperatures[n] < taker.at(begin + (place - start) * ratio) - CLOSE:
            return False
    for n in range(1, len(taker.places) - 1):
        place = taker.places[n]
        if begin < place < finish and taker.temperatures[n] > giver.at(start + (place - begin) / ratio) + CLOSE:
            return False
    return True


def reach(giver: Patch, end: float, taker: Patch) -> float:
    """How far from its low end the taker can go, against the giver's stretch from its own low end to `end`."""
    if giver.low < taker.low - CLOSE:
        return 0.0
    furthest = taker.place_of(giver.at(end), True)
    for n in range(1, len(giver.places) - 1):
        if (place := giver.places[n]) < end:
            furthest = min(furthest, taker.place_of(giver.temperatures[n], True) * end / place)
    for n in range(1, len(taker.places) - 1):
        if 0 < (place := giver.place_of(taker.temperatures[n], False)) < end:
            furthest = min(furthest, taker.places[n] * end / place)
    return furthest


def until_they_meet(giver: Patch, taker: Patch) -> float:
    """The largest duty of an exchanger that starts at both low ends, with no split."""
    most, last, gap = min(giver.load, taker.load), 0.0, giver.low - taker.low
    for place in sorted({*giver.places[1:], *taker.places[1:]}):
        if place > most:
            break
        if (now := giver.at(place) - taker.at(place)) < -CLOSE:
            return last + (place - last) * gap / (gap - now) if gap > CLOSE else last
        last, gap = place, now
    return most
