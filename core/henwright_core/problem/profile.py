"""A stream's temperature-enthalpy profile, and places on it.

A place is the heat, in kW, that the whole stream has exchanged since its supply. So a phase change,
which is flat in temperature, needs no special case.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from henwright_core.basics import tolerances

Part = tuple[float, float, float, float]
"""A straight stretch: temperature in, temperature out, duty, and h (NaN where it is not known)."""

Profile = tuple[Part, ...]

_LAST_DIGIT = 1e-15
"""A share of a part that is this close to 1 is its end, which keeps its temperature exactly."""


class Cut(NamedTuple):
    """A level of the cascade: a shifted temperature, just above or just below any phase change there."""

    shifted: float
    below_flats: bool

    def is_above(self, other: "Cut") -> bool:
        if abs(self.shifted - other.shifted) > tolerances.TEMPERATURE:
            return self.shifted > other.shifted
        return other.below_flats and not self.below_flats


def is_flat(part: Part) -> bool:
    return abs(part[0] - part[1]) <= tolerances.TEMPERATURE


def straightened(parts: Iterable[Part]) -> Profile:
    """Join neighbours with the same CP and h, so that how a stream was cut up changes no target."""
    joined: list[Part] = []
    for part in parts:
        if joined and _in_line(joined[-1], part):
            joined[-1] = (joined[-1][0], part[1], joined[-1][2] + part[2], part[3])
        else:
            joined.append(part)
    return tuple(joined)


def _in_line(first: Part, second: Part) -> bool:
    same_film = first[3] == second[3] or (math.isnan(first[3]) and math.isnan(second[3]))
    on_the_chord = first[0] + (second[1] - first[0]) * first[2] / (first[2] + second[2])
    return same_film and is_flat(first) == is_flat(second) and abs(on_the_chord - first[1]) <= tolerances.STRAIGHT


def between(profile: Profile, start: float, load: float, fraction: float = 1.0) -> Profile:
    """The stretch over which `fraction` of the flow exchanges `load`, from the place `start`.

    A branch can run past the stream's target before it mixes; the last part then carries on.

    >>> between(((140.0, 50.0, 22500.0, 0.15),), 7500, 5000, fraction=0.5)
    ((110.0, 70.0, 5000, 0.15),)
    """
    end = start + load / fraction
    sliver = min(tolerances.PIECE * end, (end - start) / (2 * len(profile)))
    parts: list[Part] = []
    begins = 0.0
    for index, (t_in, t_out, duty, h) in enumerate(profile):
        low = max(start, begins)
        high = end if index == len(profile) - 1 else min(end, begins + duty)
        if high - low >= sliver:
            ends = _along(t_in, t_out, (low - begins) / duty), _along(t_in, t_out, (high - begins) / duty)
            parts.append((*ends, (high - low) * fraction, h))
        begins += duty
    if len(parts) == 1:
        return ((parts[0][0], parts[0][1], load, parts[0][3]),)
    return tuple(parts)


def _along(t_in: float, t_out: float, share: float) -> float:
    return t_out if abs(share - 1) < _LAST_DIGIT else t_in + (t_out - t_in) * share


def temperature_at(profile: Profile, place: float) -> float:
    for t_in, t_out, duty, _ in profile[:-1]:
        if place <= duty:
            return _along(t_in, t_out, place / duty)
        place -= duty
    t_in, t_out, duty, _ = profile[-1]
    return _along(t_in, t_out, place / duty)


def heat_above(profile: Profile, cut: Cut, shift: float) -> float:
    """How much of the profile's duty lies above a level, once its temperatures are shifted."""
    level = cut.shifted - shift
    heat = 0.0
    for part in profile:
        high, low = max(part[:2]), min(part[:2])
        if is_flat(part):
            heat += part[2] if Cut(high + shift, below_flats=False).is_above(cut) else 0.0
        elif low >= level - tolerances.TEMPERATURE:
            heat += part[2]
        elif high > level + tolerances.TEMPERATURE:
            heat += part[2] * (high - level) / (high - low)
    return heat


def extent(profile: Profile, shift: float) -> tuple[Cut, Cut]:
    """The levels of the profile's hot end and cold end."""
    top, bottom = (profile[0], profile[-1]) if profile[0][0] >= profile[-1][1] else (profile[-1], profile[0])
    return Cut(max(top[:2]) + shift, not is_flat(top)), Cut(min(bottom[:2]) + shift, is_flat(bottom))
