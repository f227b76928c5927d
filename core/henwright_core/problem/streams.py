"""Process streams and utilities, in °C, kW, kW/K and kW/m²K."""

import math
from collections.abc import Callable, Iterable
from typing import ClassVar

from attrs import field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import ABSOLUTE_ZERO, HOTTEST, LARGEST, SMALLEST, Kind
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import distinct, number
from henwright_core.problem.profile import Part, Profile, straightened

_set = object.__setattr__


def settle(record: object, **rules: Callable[[object, str], float]) -> None:
    """Check a frozen record's optional numbers, and store each as a plain float."""
    for key, rule in rules.items():
        if (value := getattr(record, key)) is not None:
            _set(record, key, rule(value, key))


def _duty(supply: float, target: float, cp: float | None, duty: float | None) -> float:
    span = abs(supply - target)
    if span == 0:
        if duty is None or cp is not None:
            raise ProblemError(f"supply and target are both {number(supply)} °C, a phase change: give duty, and no cp")
        return duty
    if duty is None:
        if cp is None:
            raise ProblemError("give cp or duty")
        return cp * span
    if cp is not None and abs(cp * span - duty) > tolerances.TYPED * duty:
        raise ProblemError(
            f"cp contradicts duty: {number(cp)} kW/K over {number(span)} K is {number(cp * span)} kW, "
            f"not {number(duty)} kW. Correct one, or leave it out"
        )
    return duty


@frozen
class Segment:
    """A stretch of a stream with one CP, or a phase change. Without its own `h` it has the stream's."""

    supply: float
    target: float
    cp: float | None = None
    duty: float | None = None
    h: float | None = None
    heat: float = field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        _set(self, "supply", checks.temperature(self.supply, "supply"))
        _set(self, "target", checks.temperature(self.target, "target"))
        settle(self, cp=checks.positive, duty=checks.positive, h=checks.positive)
        _set(self, "heat", _duty(self.supply, self.target, self.cp, self.duty))


@frozen(slots=False, init=False)
class Stream:
    """A process stream: give `cp` or `duty`, or else `segments`.

    `cp` and `duty` stay as they were given; `heat` is the whole duty however it was given. `follows` names the
    stream that this one continues, as after a desalter or a flash.

    >>> Stream("H1", 140, 50, cp=250).heat
    22500.0
    >>> Stream("vapour", segments=[Segment(120, 100, cp=2), Segment(100, 100, duty=500)]).kind
    'hot'
    """

    name: str
    supply: float | None = None
    target: float | None = None
    cp: float | None = None
    duty: float | None = None
    h: float | None = None
    dt_contribution: float | None = None
    kind: Kind | None = None
    segments: tuple[Segment, ...] = ()
    follows: str | None = None
    heat: float = field(init=False, eq=False, repr=False)
    profile: Profile = field(init=False, eq=False, repr=False)

    def __init__(
        self,
        name: str,
        supply: float | None = None,
        target: float | None = None,
        cp: float | None = None,
        duty: float | None = None,
        h: float | None = None,
        dt_contribution: float | None = None,
        kind: Kind | None = None,
        segments: Iterable[Segment] = (),
        follows: str | None = None,
    ) -> None:
        # Making streams is half the time of an energy target, so a plain float in range is not sent to be checked.
        if not (type(name) is str and name.strip()):
            checks.name(name)
        try:
            if cp is not None and not (type(cp) is float and SMALLEST <= cp <= LARGEST):
                cp = checks.positive(cp, "cp")
            if duty is not None and not (type(duty) is float and SMALLEST <= duty <= LARGEST):
                duty = checks.positive(duty, "duty")
            if h is not None and not (type(h) is float and SMALLEST <= h <= LARGEST):
                h = checks.positive(h, "h")
            own = None if dt_contribution is None else checks.difference(dt_contribution, "dt_contribution")
            if segments := checks.all_of(Segment, segments, "segments") if segments else ():
                if cp is not None or duty is not None:
                    raise ProblemError("segments stand in place of the stream's own cp and duty; give one or the other")
                profile = _joined(segments, supply, target, h)
                supply, target, heat = profile[0][0], profile[-1][1], sum(part[2] for part in profile)
            else:
                if not (type(supply) is float and ABSOLUTE_ZERO <= supply <= HOTTEST):
                    supply = checks.temperature(supply, "supply")
                if not (type(target) is float and ABSOLUTE_ZERO <= target <= HOTTEST):
                    target = checks.temperature(target, "target")
                heat = (cp and duty is None and cp * abs(supply - target)) or _duty(supply, target, cp, duty)
                profile = ((supply, target, heat, h or math.nan),)
            if kind is None and supply != target:
                kind = "hot" if supply > target else "cold"
            else:
                kind = checks.kind(kind, supply, target)
        except ProblemError as error:
            raise ProblemError(f"stream {name}: {error}") from None
        held = self.__dict__
        held["name"], held["supply"], held["target"] = name, supply, target
        held["cp"], held["duty"], held["h"] = cp, duty, h
        held["dt_contribution"], held["kind"], held["segments"] = own, kind, segments
        held["follows"], held["heat"], held["profile"] = follows, heat, profile


def _joined(segments: tuple[Segment, ...], supply: float | None, target: float | None, h: float | None) -> Profile:
    first, last = segments[0], segments[-1]
    for key, own, end in ("supply", supply, first.supply), ("target", target, last.target):
        if own is not None and abs(checks.temperature(own, key) - end) > tolerances.TEMPERATURE:
            raise ProblemError("{} is {} °C, but its segments give {} °C".format(key, *distinct(own, end)))
    parts: list[Part] = []
    reached = first.supply
    for count, segment in enumerate(segments, start=1):
        if abs(segment.supply - reached) > tolerances.TEMPERATURE:
            starts, ended = distinct(segment.supply, reached)
            raise ProblemError(f"segment {count} starts at {starts} °C, but the last ends at {ended} °C")
        change = segment.target - segment.supply
        if change and change * (last.target - first.supply) <= 0:
            raise ProblemError(
                f"segment {count} goes from {number(segment.supply)} to {number(segment.target)} °C, "
                "against the stream's direction; heating and cooling are two streams"
            )
        parts.append((reached, segment.target, segment.heat, segment.h or h or math.nan))
        reached = segment.target
    return straightened(parts)


@frozen
class Utility:
    """Heating or cooling that is bought, at `price` per kW-year. Raising steam can have a negative price."""

    assumed: ClassVar[bool] = False

    name: str
    kind: Kind
    supply: float
    target: float
    h: float | None = None
    price: float | None = None
    dt_contribution: float | None = None
    max_load: float | None = None

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        try:
            _set(self, "supply", checks.temperature(self.supply, "supply"))
            _set(self, "target", checks.temperature(self.target, "target"))
            _set(self, "kind", checks.kind(self.kind, self.supply, self.target))
            settle(self, h=checks.positive, price=checks.finite)
            settle(self, dt_contribution=checks.difference, max_load=checks.not_negative)
            if self.kind == "hot" and (self.price or 0) < 0:
                raise ProblemError("price is negative, which only a cold utility's can be")
        except ProblemError as error:
            raise ProblemError(f"utility {self.name}: {error}") from None

    def profile_for(self, load: float) -> Profile:
        """Every heater or cooler takes its utility over the whole range from supply to target."""
        return ((self.supply, self.target, load, self.h or math.nan),)


@frozen
class AssumedUtility(Utility):
    """Stands in where a problem gives no utility of a kind."""

    assumed: ClassVar[bool] = True

    def __attrs_post_init__(self) -> None:
        """Nothing to check: it is derived, and for a cryogenic problem may lie beyond what exists."""
