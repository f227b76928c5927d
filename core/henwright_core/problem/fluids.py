"""Real fluids, through CoolProp. It is needed only to read them: what comes of it is segments."""

from collections.abc import Callable, Iterator

from henwright_core.basics import checks
from henwright_core.basics.checks import ABSOLUTE_ZERO, Kind
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import number
from henwright_core.maths import search

SATURATED = "saturated"
NEAR = 0.01
"""An end within so many K of saturation is at it, and takes in the whole phase change."""
Point = tuple[float, float]
"""°C and kJ/kg."""


class _Fluid:
    def __init__(self, name: str, pressure: float) -> None:
        try:
            from CoolProp.CoolProp import PropsSI
        except ImportError:
            raise ProblemError(
                "a fluid, or steam by its pressure, needs CoolProp: pip install CoolProp "
                "(or in henwright's folder, pip install '.[fluids]')"
            ) from None
        self._look_up: Callable[..., float] = PropsSI
        checks.name(name, "fluid")
        self.pressure = checks.positive(pressure, "pressure")
        if name.upper().startswith(("REFPROP", "BICUBIC", "TTSE")):
            raise ProblemError(f"{name} needs files of its own; name one of CoolProp's fluids, such as Water")
        self.name = {"steam": "Water", "carbon dioxide": "CO2"}.get(name.lower(), name)
        try:
            PropsSI("Tmin", self.name)
        except ValueError:
            raise ProblemError(f"CoolProp has no fluid {name!r}; it has such as Water, Air, CO2 and R134a") from None

    def _get(self, what: str, *state: object) -> float:
        return float(self._look_up(what, *state, "P", 1e5 * self.pressure, self.name))

    def at(self, temperature: float) -> Point:
        try:
            return temperature, self._get("H", "T", temperature - ABSOLUTE_ZERO) / 1e3
        except ValueError as error:
            where = f"{number(temperature)} °C and {number(self.pressure)} bar"
            raise ProblemError(f"CoolProp has no {self.name} at {where}: {str(error).partition(' : ')[0]}") from None

    def boiling(self, quality: float) -> Point | None:
        try:
            return self._get("T", "Q", quality) + ABSOLUTE_ZERO, self._get("H", "Q", quality) / 1e3
        except ValueError:
            return None

    def dome(self) -> tuple[Point, Point]:
        if not ((bubble := self.boiling(0)) and (dew := self.boiling(1))):
            raise ProblemError(f"{self.name} does not boil at {number(self.pressure)} bar")
        return bubble, dew if dew[0] - bubble[0] > 1e-6 else (bubble[0], dew[1])


def saturation(fluid: str, pressure: float) -> tuple[float, float, float]:
    """The bubble and dew points in °C, and the latent heat in kJ/kg."""
    bubble, dew = _Fluid(fluid, pressure).dome()
    return bubble[0], dew[0], dew[1] - bubble[1]


def curve(
    fluid: str, pressure: float, flow: float, ends: tuple[float | str, float | str], kind: Kind | None, within: float
) -> list[list[Point]]:
    """Its °C and kW from supply to target, phase by phase: on the safe side of the real curve, and `within` K of it."""
    own, flow = _Fluid(fluid, pressure), checks.positive(flow, "flow")
    dome = own.dome() if SATURATED in ends or (own.boiling(0) and own.boiling(1)) else None
    supply, target = (
        dome[0][0] if dome and end == SATURATED else checks.temperature(end, key)
        for key, end in zip(("supply", "target"), ends, strict=True)
    )
    kind = checks.kind(kind, supply, target)
    low, high = sorted((supply, target))
    if dome and SATURATED in ends[:: 1 if kind == "hot" else -1][:1]:
        high = dome[1][0]

    def run(at: Callable[[float], Point], first: tuple[float, Point], last: tuple[float, Point]) -> list[Point]:
        return [first[1], *_between(at, first, last, within, 1 if kind == "hot" else -1, 0)]

    def one_phase(first: Point, last: Point) -> list[Point]:
        return run(own.at, (first[0], first), (last[0], last))

    if dome is None or high < dome[0][0] - NEAR or low > dome[1][0] + NEAR:
        if low == high:
            raise ProblemError(f"{fluid} does not change phase at {number(low)} °C and {number(pressure)} bar")
        runs = [one_phase(own.at(low), own.at(high))]
    else:
        (bubble, dew), glide = dome, dome[1][0] - dome[0][0]

        def wet(quality: float) -> Point:
            return own.boiling(quality) or dew

        def quality_at(temperature: float) -> float:
            return search.edge(lambda quality: wet(quality)[0] <= temperature, 0.0, 1.0)

        first = (0.0, bubble) if low < bubble[0] + NEAR else (quality := quality_at(low), wet(quality))
        last = (1.0, dew) if high > dew[0] - NEAR else (quality := quality_at(high), wet(quality))
        runs = [one_phase(own.at(low), bubble)] if low < bubble[0] - NEAR else []
        runs += [run(wet, first, last) if glide else [bubble, dew]] * (last[0] > first[0])
        runs += [one_phase(dew, own.at(high))] if high > dew[0] + NEAR else []
    order = -1 if kind == "hot" else 1
    return [[(temperature, flow * heat) for temperature, heat in points[::order]] for points in runs[::order]]


def _between(
    at: Callable[[float], Point],
    first: tuple[float, Point],
    last: tuple[float, Point],
    within: float,
    sign: int,
    depth: int,
) -> Iterator[Point]:
    """The points after the first. Where the curve sags to the safe side of a chord, one goes well beyond that."""
    middle = (first[0] + last[0]) / 2, at((first[0] + last[0]) / 2)
    (t0, h0), (t1, h1), (t, h) = first[1], last[1], middle[1]
    sag = sign * (t0 + (t1 - t0) * (h - h0) / (h1 - h0) - t)
    if depth < 4 or (abs(sag) > min(within, (t1 - t0) / 20) / 2 and depth < 16):
        yield from _between(at, first, middle, within, sign, depth + 1)
        yield from _between(at, middle, last, within, sign, depth + 1)
    else:
        yield from ((min(max(t - 2 * sign * max(sag, 0.0), t0), t1), h), last[1])
