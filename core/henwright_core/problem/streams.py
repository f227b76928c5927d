"""Process streams and utilities, in °C, kW, kW/K and kW/m²K."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self

from attrs import field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import ABSOLUTE_ZERO, HOTTEST, LARGEST, RARE, SMALLEST, Kind, settle
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.formats import since
from henwright_core.basics.measures import Price
from henwright_core.basics.messages import Message
from henwright_core.problem.costs import CostLaw
from henwright_core.problem.fitting import TOLERANCE, fitted
from henwright_core.problem.profile import Part, Profile, straightened

_set = object.__setattr__
_CP, _DUTY, _FILM_COEFFICIENT = map(checks.positive_in, ("kW/K", "kW", "kW/m²K"))
MOST_EFFICIENCY = 1.2
"""A condensing boiler can pass 1 on the lower heating value. More than this is a percentage typed by mistake."""
_SAMPLING_SHARE, _FITTING_SHARE = 0.05, 0.9
"""The shares of a fluid's tolerance that go to sampling its curve, and to fitting segments to the samples."""


def _duty(supply: float, target: float, cp: float | None, duty: float | None) -> float:
    span = abs(supply - target)
    if span == 0:
        if duty is None or cp is not None:
            raise ProblemError(
                Message(
                    "stream.phase_change_needs_duty",
                    "the supply and target temperatures are both {temperature:°C typed}, which means a phase change",
                    remedy="Give {duty:key}, and leave out {cp:key}",
                    temperature=supply,
                )
            )
        return duty
    if duty is None:
        if cp is None:
            raise ProblemError(Message("stream.no_cp_or_duty", "give {cp:key} or {duty:key}"))
        return cp * span
    if cp is not None and abs(cp * span - duty) > tolerances.TYPED * duty:
        raise ProblemError(
            Message(
                "stream.cp_contradicts_duty",
                "the CP contradicts the duty: {given_cp:kW/K typed} over {span:K typed} is {implied:kW apart}, "
                "not {given_duty:kW typed apart}",
                remedy="Correct one of the two, or leave it out",
                given_cp=cp,
                span=span,
                implied=cp * span,
                given_duty=duty,
                key="cp",
            )
        )
    return duty


@frozen
class Segment:
    """A part of a stream with constant CP, or a phase change. Without its own `h` it has the stream's."""

    supply: float
    target: float
    cp: float | None = None
    duty: float | None = None
    h: float | None = None
    heat: float = field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        _set(self, "supply", checks.temperature(self.supply, "supply"))
        _set(self, "target", checks.temperature(self.target, "target"))
        settle(self, cp=_CP, duty=_DUTY, h=_FILM_COEFFICIENT)
        _set(self, "heat", _duty(self.supply, self.target, self.cp, self.duty))


@frozen(slots=False, init=False)
class Stream:
    """A process stream: give `cp` or `duty`, or else `segments`.

    `cp` and `duty` stay as they were given; `heat` is the whole duty however it was given. `follows` names the
    stream that this one continues, as after a desalter or a flash. One that is `soft` need not reach its target.
    `zone` is its process on a site, and `start` and `end` are its hours in a batch cycle.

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
    follows: str | None = field(default=None, metadata=since(2))
    soft: bool = field(default=False, metadata=RARE | since(3))
    zone: str | None = field(default=None, metadata=RARE | since(3))
    start: float | None = field(default=None, metadata=RARE | since(3))
    end: float | None = field(default=None, metadata=RARE | since(3))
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
        soft: bool = False,
        zone: str | None = None,
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        # Making streams is half the time of an energy target, so a plain float in range is not sent to be checked.
        if not (type(name) is str and name.strip()):
            checks.name(name)
        try:
            if cp is not None and not (type(cp) is float and SMALLEST <= cp <= LARGEST):
                cp = _CP(cp, "cp")
            if duty is not None and not (type(duty) is float and SMALLEST <= duty <= LARGEST):
                duty = _DUTY(duty, "duty")
            if h is not None and not (type(h) is float and SMALLEST <= h <= LARGEST):
                h = _FILM_COEFFICIENT(h, "h")
            if dt_contribution is not None:
                dt_contribution = checks.difference(dt_contribution, "dt_contribution")
            if segments := checks.all_of(Segment, segments, "segments") if segments else ():
                if cp is not None or duty is not None:
                    raise ProblemError(
                        Message(
                            "stream.segments_and_cp",
                            "a stream with segments cannot also have a CP or duty of its own",
                            remedy="Remove the stream's {cp:key} and {duty:key}, or remove its segments",
                        )
                    )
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
            if soft is not False or zone is not None or start is not None or end is not None:
                start, end = _checked(soft, zone, start, end)
        except ProblemError as error:
            raise checks.about("stream", name, error) from None
        held = self.__dict__
        held["name"], held["supply"], held["target"] = name, supply, target
        held["cp"], held["duty"], held["h"] = cp, duty, h
        held["dt_contribution"], held["kind"], held["segments"] = dt_contribution, kind, segments
        held["follows"], held["heat"], held["profile"] = follows, heat, profile
        held["soft"], held["zone"], held["start"], held["end"] = soft, zone, start, end

    @classmethod
    def from_curve(
        cls, name: str, points: Iterable[Sequence[float]], *, tolerance: float = TOLERANCE, **rest: Any
    ) -> Self:
        """A few segments on the safe side of a curve of (°C, kW so far), and within `tolerance` K of it.

        The points run from supply to target, unless `kind` says otherwise.

        >>> Stream.from_curve("vapour", [(120, 0), (110, 20), (100, 40), (100, 540), (60, 700)]).profile[1][:3]
        (100.0, 100.0, 500.0)
        """
        try:
            kind, parts = fitted(points, rest.pop("kind", None), tolerance)
        except ProblemError as error:
            raise checks.about("stream", name, error) from None
        return cls._of_parts(name, kind, parts, rest)

    @classmethod
    def from_fluid(
        cls,
        name: str,
        supply: float | str,
        target: float | str,
        *,
        fluid: str,
        pressure: float,
        flow: float,
        **rest: Any,
    ) -> Self:
        """As `from_curve`, for a CoolProp fluid at bar absolute and kg/s.

        An end is in °C, or is a state: "saturated", "saturated vapour", "saturated liquid" or "vapour fraction 0.9".
        """
        from henwright_core.problem import fluids

        try:
            tolerance = checks.positive(rest.pop("tolerance", TOLERANCE), "tolerance", unit="K")
            within = _SAMPLING_SHARE * tolerance
            kind, runs = fluids.curve(fluid, pressure, flow, (supply, target), rest.pop("kind", None), within)
            parts = [part for points in runs for part in fitted(points, kind, _FITTING_SHARE * tolerance)[1]]
        except ProblemError as error:
            raise checks.about("stream", name, error) from None
        return cls._of_parts(name, kind, parts, rest)

    @classmethod
    def _of_parts(cls, name: str, kind: Kind, parts: list[tuple[float, float, float]], rest: dict[str, Any]) -> Self:
        if len(parts) == 1:
            return cls(name, *parts[0][:2], duty=parts[0][2], kind=kind, **rest)
        return cls(name, kind=kind, segments=[Segment(a, b, duty=duty) for a, b, duty in parts], **rest)


def stream_along(name: str, whole: Stream, profile: Profile) -> Stream:
    """A stretch of a stream, as a stream."""
    contribution, kind, soft, zone = whole.dt_contribution, whole.kind, whole.soft, whole.zone
    parts = [(t_in, t_out, duty, None if math.isnan(h) else h) for t_in, t_out, duty, h in profile]
    if len(parts) == 1:
        t_in, t_out, duty, h = parts[0]
        return Stream(name, t_in, t_out, None, duty, h, contribution, kind, soft=soft, zone=zone)
    segments = [Segment(t_in, t_out, None, duty, h) for t_in, t_out, duty, h in parts]
    return Stream(name, dt_contribution=contribution, kind=kind, segments=segments, soft=soft, zone=zone)


def _checked(soft: object, zone: object, start: object, end: object) -> tuple[float | None, float | None]:
    checks.boolean(soft, "soft")
    if zone is not None:
        checks.name(zone, "zone")
    if (start is None) != (end is None):
        raise ProblemError(
            Message(
                "stream.start_without_end", "a batch stream needs both {start:key} and {end:key}, and only one is given"
            )
        )
    if start is None:
        return None, None
    hours = checks.not_negative(start, "start", unit="h"), checks.not_negative(end, "end", unit="h")
    if hours[0] == hours[1]:
        raise ProblemError(
            Message(
                "stream.never_runs",
                "the start and end times are both {time:h typed}, so the stream never runs",
                time=hours[0],
            )
        )
    return hours


def _joined(segments: tuple[Segment, ...], supply: float | None, target: float | None, h: float | None) -> Profile:
    first, last = segments[0], segments[-1]
    for key, given, end in ("supply", supply, first.supply), ("target", target, last.target):
        if given is not None and abs(checks.temperature(given, key) - end) > tolerances.TEMPERATURE:
            raise ProblemError(
                Message(
                    "stream.segments_contradict",
                    "the {key} temperature is {given:°C typed apart}, but the stream's segments give "
                    "{implied:°C typed apart}",
                    key=key,
                    given=given,
                    implied=end,
                )
            )
    parts: list[Part] = []
    reached = first.supply
    for count, segment in enumerate(segments, start=1):
        if abs(segment.supply - reached) > tolerances.TEMPERATURE:
            raise ProblemError(
                Message(
                    "stream.segments_do_not_join",
                    "segment {segment} starts at {start:°C typed apart}, but the previous segment ends at "
                    "{end:°C typed apart}",
                    segment=count,
                    start=segment.supply,
                    end=reached,
                )
            )
        change = segment.target - segment.supply
        if change and change * (last.target - first.supply) <= 0:
            raise ProblemError(
                Message(
                    "stream.segment_reversed",
                    "segment {segment} goes from {start:°C typed bare} to {end:°C typed}, against the stream's "
                    "direction",
                    remedy="Enter a fluid that is both heated and cooled as two streams",
                    segment=count,
                    start=segment.supply,
                    end=segment.target,
                )
            )
        parts.append((reached, segment.target, segment.heat, segment.h or h or math.nan))
        reached = segment.target
    return straightened(parts)


@frozen
class Utility:
    """Heating or cooling that is bought, at `price` per kW-year. Raising steam can have a negative price.

    With an `efficiency`, the price is that of its fuel. With a `cost` correlation, each of its heaters or coolers
    costs a + b·Q^c for Q in kW, and has no area. `latent_heat`, in kJ/kg, gives its duty as a flow too.
    """

    assumed: ClassVar[bool] = False

    name: str
    kind: Kind
    supply: float
    target: float
    h: float | None = None
    price: float | None = None
    dt_contribution: float | None = None
    max_load: float | None = None
    efficiency: float | None = field(default=None, metadata=RARE | since(3))
    cost: CostLaw | None = field(default=None, metadata=RARE | since(3))
    latent_heat: float | None = field(default=None, metadata=RARE | since(3))

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        try:
            _set(self, "supply", checks.temperature(self.supply, "supply"))
            _set(self, "target", checks.temperature(self.target, "target"))
            _set(self, "kind", checks.kind(self.kind, self.supply, self.target))
            settle(self, h=_FILM_COEFFICIENT, price=checks.finite)
            settle(self, dt_contribution=checks.difference, max_load=checks.not_negative_in("kW"))
            settle(self, efficiency=checks.positive, latent_heat=checks.positive_in("kJ/kg"))
            checks.all_of(CostLaw, [] if self.cost is None else [self.cost], "cost")
            if self.efficiency is not None and self.kind != "hot":
                raise ProblemError(
                    Message(
                        "utility.efficiency_of_cold",
                        "only a hot utility that burns fuel can have an efficiency",
                        key="efficiency",
                    )
                )
            if self.efficiency is not None and self.efficiency > MOST_EFFICIENCY:
                raise ProblemError(checks.not_a_fraction(self.efficiency, "efficiency"))
            if self.kind == "hot" and (self.price or 0) < 0:
                raise ProblemError(
                    Message(
                        "utility.negative_price",
                        "the price is {price:/kW-year typed}, but only a cold utility, such as steam generation, can "
                        "have a negative price",
                        price=Price(self.price or 0.0, self.name),
                        key="price",
                    )
                )
        except ProblemError as error:
            raise checks.about("utility", self.name, error) from None

    @classmethod
    def steam(cls, name: str, kind: Kind, pressure: float, *, fluid: str = "Water", **rest: Any) -> Self:
        """Saturated, at bar absolute: condensed if it is hot, and raised if it is cold. It needs CoolProp."""
        from henwright_core.problem import fluids

        try:
            bubble, dew, latent = fluids.saturation(fluid, pressure)
        except ProblemError as error:
            raise checks.about("utility", name, error) from None
        return cls(name, kind, *((dew, bubble) if kind == "hot" else (bubble, dew)), latent_heat=latent, **rest)

    @property
    def heat_price(self) -> float | None:
        """The price of a kW-year that reaches the process. `Problem.price_of` is what the bill uses."""
        return self.price / self.efficiency if self.price and self.efficiency else self.price

    def profile_for(self, load: float) -> Profile:
        """Every heater or cooler takes its utility over the whole range from supply to target."""
        return ((self.supply, self.target, load, self.h or math.nan),)


def profile_of(side: Stream | Utility) -> Profile:
    """A stream's whole profile, or a utility's for 1 kW."""
    return side.profile if isinstance(side, Stream) else side.profile_for(1.0)


@frozen
class AssumedUtility(Utility):
    """Stands in where a problem gives no utility of a kind."""

    assumed: ClassVar[bool] = True

    def __attrs_post_init__(self) -> None:
        """Nothing to check: it is derived, and for a cryogenic problem may lie beyond what exists."""


@frozen
class Vent(AssumedUtility):
    """Takes up what is left of one soft stream, for nothing, where a search needs every stream to reach its target."""
