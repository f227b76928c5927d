"""A heat integration problem: streams, utilities, costs and rules."""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count
from operator import attrgetter, countOf
from typing import Any

from attrs import Factory, field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.text import listed, number, unknown
from henwright_core.problem.costs import Costs
from henwright_core.problem.streams import AssumedUtility, Stream, Utility, settle


def _streams(streams: Iterable[Stream]) -> tuple[Stream, ...]:
    return checks.all_of(Stream, streams, "streams")


def _utilities(utilities: Iterable[Utility]) -> tuple[Utility, ...]:
    return checks.all_of(Utility, utilities, "utilities")


def _pairs(pairs: Iterable[Iterable[str]]) -> tuple[tuple[str, ...], ...]:
    return tuple((pair,) if isinstance(pair, str) else tuple(pair) for pair in pairs)


def _settings(settings: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    for method, own in settings.items():
        if not isinstance(own, Mapping):
            raise ProblemError(f"settings.{method} must be a table of that method's settings")
        _require_plain(own, f"settings.{method}")
    return {method: copy.deepcopy(dict(own)) for method, own in settings.items()}


def _require_plain(value: object, place: str) -> None:
    """Settings are stored in the session file, so they hold only what JSON gives back unchanged."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            _require_plain(item, f"{place}.{checks.name(key, f'a key of {place}')}")
    elif isinstance(value, list):
        for item in value:
            _require_plain(item, place)
    elif not isinstance(value, str | bool):
        checks.finite(value, place)


@frozen(kw_only=True)
class Problem:
    """Everything that targets and designs start from, in °C, kW and m².

    `dtmin` may be left out where every stream and utility has its own `dt_contribution`.
    `settings` holds a table for each targeting method that has settings, under the method's name.
    `written_in` records the units of the file that the problem came from; it changes no figure.
    `assumed_h` is the film coefficient of any utility that has to be assumed.
    """

    name: str = "problem"
    dtmin: float | None = None
    emat: float | None = None
    streams: tuple[Stream, ...] = field(converter=_streams)
    utilities: tuple[Utility, ...] = field(default=(), converter=_utilities)
    costs: Costs | None = None
    forbidden: tuple[tuple[str, ...], ...] = field(default=(), converter=_pairs)
    settings: dict[str, dict[str, Any]] = field(default=Factory(dict), converter=_settings, hash=False)
    written_in: Measures = Measures()
    assumed_h: float | None = None
    by_name: dict[str, Stream | Utility] = field(init=False, eq=False, repr=False)
    """Streams and utilities, the assumed ones too."""
    available: tuple[Utility, ...] = field(init=False, eq=False, repr=False)
    """The utilities given, and an assumed one of each kind that is not."""
    heat: float = field(init=False, eq=False, repr=False)
    """All the streams' duty, hot and cold: the scale of every tolerance on heat."""

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        settle(self, dtmin=checks.difference, emat=checks.difference, assumed_h=checks.positive)
        if not self.streams:
            raise ProblemError("there are no streams")
        if self.costs is not None:
            checks.all_of(Costs, [self.costs], "costs")
        given = self.given
        object.__setattr__(self, "by_name", dict(zip(map(attrgetter("name"), given), given, strict=True)))
        if len(self.by_name) < len(given):
            name, times = Counter(item.name for item in given).most_common(1)[0]
            raise ProblemError(f"the name {name!r} is used {times} times; each stream and utility needs its own")
        if self.dtmin is None and (bare := [item.name for item in given if item.dt_contribution is None]):
            raise ProblemError(f"dtmin is missing, and there is no dt_contribution for {listed(bare)}")
        kinds = {utility.kind for utility in self.utilities}
        assumed = [self._assume(kind) for kind in ("hot", "cold") if kind not in kinds]
        self.by_name.update((utility.name, utility) for utility in assumed)
        object.__setattr__(self, "available", (*self.utilities, *assumed))
        object.__setattr__(self, "heat", math.fsum(map(attrgetter("heat"), self.streams)))
        self._check_forbidden()
        self._check_credits()
        if countOf(map(attrgetter("follows"), self.streams), None) < len(self.streams):
            self._check_followers()

    @property
    def given(self) -> tuple[Stream | Utility, ...]:
        return (*self.streams, *self.utilities)

    def contribution(self, item: Stream | Utility) -> float:
        return (self.dtmin or 0.0) / 2 if item.dt_contribution is None else item.dt_contribution

    def shift(self, item: Stream | Utility) -> float:
        """What the problem table adds to the item's temperatures."""
        return -self.contribution(item) if item.kind == "hot" else self.contribution(item)

    def least_approach(self, hot: Stream | Utility, cold: Stream | Utility) -> float:
        return self.contribution(hot) + self.contribution(cold) if self.emat is None else self.emat

    def stream(self, name: str) -> Stream:
        found = self.by_name.get(name)
        if not isinstance(found, Stream):
            raise ProblemError(unknown("stream", name, (stream.name for stream in self.streams)))
        return found

    def bill(self, loads: Mapping[str, float]) -> float | None:
        """What these loads on the utilities cost a year; None if one that is used has no price."""
        costs = [(getattr(self.by_name.get(name), "price", None), load) for name, load in loads.items() if load]
        return (
            None
            if any(price is None for price, _ in costs)
            else math.fsum((price or 0.0) * load for price, load in costs)
        )

    def settings_of(self, method: str, **defaults: Any) -> dict[str, Any]:
        """A method's settings over their defaults. A key that has no default is an error."""
        given = self.settings.get(method, {})
        for key in given.keys() - defaults.keys():
            raise ProblemError(f"settings.{method}: {unknown('key', key, defaults)}")
        return defaults | given

    @property
    def least_piece(self) -> float:
        return tolerances.PIECE * self.heat

    def _assume(self, kind: Kind) -> Utility:
        """An isothermal utility 1 K beyond what the hottest, or coldest, stream could need."""
        own = (self.dtmin or 0.0) / 2
        sign = 1 if kind == "hot" else -1
        furthest = max(
            sign * (stream.profile[-1][1] if stream.kind != kind else stream.profile[0][0])
            + max(own + self.contribution(stream), self.emat or 0.0) * (stream.kind != kind)
            for stream in self.streams
        )
        stem = "HU" if kind == "hot" else "CU"
        name = next(name for n in count(1) if (name := f"{stem}{n if n > 1 else ''}") not in self.by_name)
        level = sign * (furthest + 1)
        return AssumedUtility(name, kind, level, level, self.assumed_h, dt_contribution=own)

    def _check_forbidden(self) -> None:
        for pair in self.forbidden:
            if len(pair) != 2:
                raise ProblemError(f"forbidden holds pairs [hot, cold], and {list(pair)} is not one")
            for name, kind in zip(pair, ("hot", "cold"), strict=True):
                if not isinstance(name, str) or name not in self.by_name:
                    raise ProblemError(f"forbidden: {unknown('stream or utility', name, self.by_name)}")
                if self.by_name[name].kind != kind:
                    raise ProblemError(f"forbidden holds pairs [hot, cold], and {name} in {list(pair)} is not {kind}")

    def _check_followers(self) -> None:
        leaders = {stream.name: stream.follows for stream in self.streams}
        for name, leader in leaders.items():
            if leader is not None and checks.name(leader, f"stream {name}: follows") not in leaders:
                raise ProblemError(f"stream {name}: follows an {unknown('stream', leader, leaders)}")
        for name in list(leaders):
            chain: dict[str, None] = {}
            while (leader := leaders[name]) is not None:
                if name in chain:
                    raise ProblemError(f"stream {name}: follows itself" + f", by way of {leader}" * (leader != name))
                chain[name], name = None, leader
            leaders |= chain

    def _check_credits(self) -> None:
        for cold in self.utilities:
            if cold.price is None or cold.price >= 0 or cold.max_load is not None:
                continue
            for hot in self.utilities:
                if hot.kind == "cold" or hot.price is None or hot.max_load is not None:
                    continue
                if hot.supply + self.shift(hot) >= cold.supply + self.shift(cold) and hot.price < -cold.price:
                    raise ProblemError(
                        f"{cold.name} earns {number(-cold.price)} and can be heated by {hot.name}, which costs "
                        f"{number(hot.price)}: profit without end. Correct a price, or give a max_load"
                    )
