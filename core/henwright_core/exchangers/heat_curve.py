"""A stream's temperature at any place, before its supply and past its target too.

A place is the heat, in kW, that the whole stream has exchanged since its supply.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from henwright_core.problem.profile import Profile, is_flat


class CurveSegment(NamedTuple):
    """A straight part of the curve: a point on it, its slope in K/kW, which is negative if hot, and its h."""

    place: float
    temperature: float
    slope: float
    h: float

    def at(self, place: float) -> float:
        return self.temperature + self.slope * (place - self.place)


class HeatCurve:
    """A profile with its end segments extended, and `warmer` K added to it.

    If the profile starts with a phase change, what comes before its supply has the profile's first CP.
    """

    def __init__(self, profile: Profile, warmer: float = 0.0) -> None:
        self.stretches: list[CurveSegment] = []
        self.duty = 0.0
        for part in profile:
            t_in, t_out, duty, h = part
            slope = 0.0 if is_flat(part) else (t_out - t_in) / duty
            self.stretches.append(CurveSegment(self.duty, t_in + warmer, slope, h))
            self.duty += duty
        self.slope = next((stretch.slope for stretch in self.stretches if stretch.slope), 0.0)
        """That of its first sloping part; zero if it is all a phase change."""
        if self.slope and not self.stretches[0].slope:
            self.stretches.insert(0, self.stretches[0]._replace(slope=self.slope))
        self.joints = [stretch.place for stretch in self.stretches[1:]]

    def stretch(self, place: float) -> CurveSegment:
        return self.stretches[bisect_right(self.joints, place)]

    def at(self, place: float) -> float:
        return self.stretch(place).at(place)

    def places(self, temperature: float, near: float = 0.0) -> tuple[float, float]:
        """The first and last place at a temperature. They differ on a phase change, or within `near` K of one."""
        ends = [*self.joints, self.duty]
        for stretch, end in zip(self.stretches, ends, strict=True):
            if not stretch.slope and (abs(temperature - stretch.temperature) <= near or not self.slope):
                return stretch.place, end
        for stretch, end in zip(self.stretches, [*self.joints, math.inf], strict=True):
            if stretch.slope and (place := stretch.place + (temperature - stretch.temperature) / stretch.slope) <= end:
                return place, place
        return self.duty, self.duty
