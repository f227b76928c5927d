"""A heat integration problem: streams, utilities, costs and rules."""

import copy
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from itertools import count
from operator import attrgetter, countOf
from typing import Any

from attrs import Factory, evolve, field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import RARE, Kind, settle
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.formats import since
from henwright_core.basics.measures import Measures, Price
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed
from henwright_core.problem.costs import Charge, CostLaw, Costs
from henwright_core.problem.periods import Period
from henwright_core.problem.streams import AssumedUtility, Stream, Utility, Vent
from henwright_core.problem.zones import BarredByZones

_UNUSUAL = attrgetter("follows", "soft", "start")
HOURS = 8784
"""In a leap year."""
NO_PERIODS = partial(Message, "problem.no_periods", "the problem has no operating periods")


def _streams(streams: Iterable[Stream]) -> tuple[Stream, ...]:
    return checks.all_of(Stream, streams, "streams")


def _utilities(utilities: Iterable[Utility]) -> tuple[Utility, ...]:
    return checks.all_of(Utility, utilities, "utilities")


def _periods(periods: Iterable[Period]) -> tuple[Period, ...]:
    return checks.all_of(Period, periods, "periods") if periods else ()


def _charges(charges: Iterable[Charge]) -> tuple[Charge, ...]:
    return checks.all_of(Charge, charges, "charges") if charges else ()


def _pairs(pairs: Iterable[Iterable[str]]) -> tuple[tuple[str, ...], ...]:
    return tuple((pair,) if isinstance(pair, str) else tuple(pair) for pair in pairs)


def _settings(settings: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    for method, table in settings.items():
        if not isinstance(table, Mapping):
            raise ProblemError(
                Message(
                    "settings.not_a_table", "settings.{method} must be a table of that method's settings", method=method
                )
            )
        _require_plain(table, f"settings.{method}")
    return {method: copy.deepcopy(dict(table)) for method, table in settings.items()}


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


def _follows_itself(name: str, leader: str) -> Message:
    message = Message("stream.follows_itself", "stream {name}: follows itself", name=name)
    return message if leader == name else message.within("{message}, by way of {leader}", leader=leader)


def _unlimited_profit(hot: Utility, cold: Utility) -> Message:
    return Message(
        "utility.unlimited_profit",
        "{cold} earns {credit:/kW-year typed} and can be heated by {hot}, which costs only {price:/kW-year typed}, "
        "so the profit would have no limit",
        remedy="Correct one of the prices, or give one of the two utilities a {max_load:key}",
        cold=cold.name,
        credit=Price(-(cold.price or 0.0), cold.name),
        hot=hot.name,
        price=Price(hot.price or 0.0, hot.name),
    )


@frozen(kw_only=True)
class Problem:
    """Everything that targets and designs start from, in °C, kW and m².

    `dtmin` may be left out where every stream and utility has its own `dt_contribution`.
    `settings` holds a table for each targeting method that has settings, under the method's name.
    `written_in` records the units of the file that the problem came from; it changes no figure.
    `assumed_h` is the film coefficient of any utility that has to be assumed.
    `cycle` is a batch plant's, in hours. `within_zones` bars matches between streams of different zones.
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
    cycle: float | None = field(default=None, metadata=RARE | since(3))
    periods: tuple[Period, ...] = field(default=(), converter=_periods, metadata=RARE | since(3))
    within_zones: bool = field(default=False, metadata=RARE | since(3))
    charges: tuple[Charge, ...] = field(default=(), converter=_charges, metadata=RARE | since(3))
    barred: Collection[tuple[str, ...]] = field(init=False, eq=False, repr=False)
    """The forbidden pairs, with any that zones keep apart."""
    has_soft: bool = field(init=False, eq=False, repr=False)
    by_name: dict[str, Stream | Utility] = field(init=False, eq=False, repr=False)
    """Streams and utilities, the assumed ones too."""
    available: tuple[Utility, ...] = field(init=False, eq=False, repr=False)
    """The utilities given, and an assumed one of each kind that is not."""
    heat: float = field(init=False, eq=False, repr=False)
    """All the streams' duty, hot and cold: the scale of every tolerance on heat."""

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        settle(self, dtmin=checks.difference, emat=checks.difference, assumed_h=checks.positive_in("kW/m²K"))
        if not self.streams:
            raise ProblemError(Message("problem.no_streams", "there are no streams"))
        if self.costs is not None:
            checks.all_of(Costs, [self.costs], "costs")
        given = self.given
        object.__setattr__(self, "by_name", dict(zip(map(attrgetter("name"), given), given, strict=True)))
        if len(self.by_name) < len(given):
            name, times = Counter(item.name for item in given).most_common(1)[0]
            raise ProblemError(
                Message(
                    "problem.name_repeated",
                    "the name '{name}' is used {times} times; each stream and utility needs its own",
                    name=name,
                    times=times,
                )
            )
        if self.dtmin is None and (bare := [item.name for item in given if item.dt_contribution is None]):
            raise ProblemError(
                Message(
                    "problem.dtmin_missing",
                    "{dtmin:key} is missing, and there is no {dt_contribution:key} for {names}",
                    remedy="Give the minimum approach ΔTmin, or a contribution to it for every stream and utility",
                    names=listed(bare),
                )
            )
        kinds = {utility.kind for utility in self.utilities}
        assumed = [self._assume(kind) for kind in ("hot", "cold") if kind not in kinds]
        self.by_name.update((utility.name, utility) for utility in assumed)
        object.__setattr__(self, "available", (*self.utilities, *assumed))
        object.__setattr__(self, "heat", math.fsum(map(attrgetter("heat"), self.streams)))
        self._check_forbidden()
        self._check_credits()
        object.__setattr__(self, "barred", self._barred() if self.forbidden or self.within_zones else ())
        is_plain = countOf(map(_UNUSUAL, self.streams), (None, False, None)) == len(self.streams)
        object.__setattr__(self, "has_soft", not is_plain and any(stream.soft for stream in self.streams))
        if not is_plain:
            self._check_followers()
            if all(stream.soft for stream in self.streams):
                raise ProblemError(
                    Message(
                        "problem.all_soft",
                        "every stream is optional (soft), so there is nothing that must be heated or cooled",
                    )
                )
        if not is_plain or self.cycle is not None or self.periods:
            self._check_time()

    @property
    def given(self) -> tuple[Stream | Utility, ...]:
        return (*self.streams, *self.utilities)

    @property
    def keeps_zones_apart(self) -> bool:
        """Whether `within_zones` bars any match."""
        return type(self.barred) is BarredByZones

    @property
    def forbidden_besides_zones(self) -> Collection[tuple[str, ...]]:
        """The barred pairs that the zones alone would allow."""
        return self.barred.forbidden if isinstance(self.barred, BarredByZones) else self.barred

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

    def own_law(self, hot: str, cold: str) -> CostLaw | None:
        """The cost correlation that prices a heater or cooler on its duty, if its utility has one."""
        return getattr(self.by_name[hot], "cost", None) or getattr(self.by_name[cold], "cost", None)

    def in_period(self, name: str) -> "Problem":
        """The steady problem of one period."""
        periods = {period.name: period for period in self.periods}
        if not isinstance(name, str) or name not in periods:
            raise ProblemError(unknown("period", name, periods) if periods else NO_PERIODS())
        differences, names = periods[name].streams, dict.fromkeys(item.name for item in self.given)
        try:
            for stranger in (key for key in differences if key not in names):
                raise ProblemError(unknown("stream or utility", stranger, names))
            changed = [differences[item.name].of(item) if item.name in differences else item for item in self.given]
            there = [item for item in changed if item.name not in differences or differences[item.name].active]
            utilities = [item for item in there if isinstance(item, Utility)]
            return self.with_only([item for item in there if isinstance(item, Stream)], utilities)
        except ProblemError as error:
            raise checks.about("period", name, error) from None

    def with_only(self, streams: Iterable[Stream], utilities: Iterable[Utility] | None = None) -> "Problem":
        """A steady problem of these streams, with the same costs and rules. A forbidden pair needs both its sides."""
        process, bought = list(streams), self.utilities if utilities is None else tuple(utilities)
        names = {item.name for group in (process, bought) for item in group}
        kinds = {utility.kind for utility in bought}
        names |= {u.name for u in self.available if u.assumed and u.kind not in kinds}

        def steady(stream: Stream) -> Stream:
            follows = stream.follows if stream.follows in names else None
            is_as_given = stream.start is None and follows == stream.follows
            return stream if is_as_given else evolve(stream, start=None, end=None, follows=follows)

        forbidden = [pair for pair in self.forbidden if names.issuperset(pair)]
        return evolve(self, streams=map(steady, process), utilities=bought, forbidden=forbidden, cycle=None, periods=())

    def price_of(self, name: str) -> float | None:
        """What a kW of a utility's duty costs a year, or None if that is not known. Every cost of heat starts here."""
        return getattr(self.by_name.get(name), "heat_price", None)

    def bill(self, loads: Mapping[str, float]) -> float | None:
        """Σ price × duty, for these kW of each utility: what they cost a year. None if one in use has no price."""
        costs = []
        for name, load in loads.items():
            if load:
                if (price := self.price_of(name)) is None:
                    return None
                costs.append(price * load)
        return math.fsum(costs)

    @property
    def annual_charges(self) -> float:
        """The sum of the `charges`, which are paid whatever the network."""
        return sum(charge.cost for charge in self.charges)

    def utility_cost(self, loads: Mapping[str, float]) -> float | None:
        """The annual utility cost: the `bill` for these kW of each utility, and the `annual_charges`."""
        bill = self.bill(loads)
        return None if bill is None else bill + self.annual_charges

    def with_settings(self, method: str, **settings: Any) -> "Problem":
        """A setting of None goes back to its default."""
        table = {key: value for key, value in (self.settings.get(method, {}) | settings).items() if value is not None}
        return evolve(self, settings=self.settings | {method: table})

    def settings_of(self, method: str, **defaults: Any) -> dict[str, Any]:
        """A method's settings over their defaults. A key that has no default is an error."""
        given = self.settings.get(method, {})
        for key in given.keys() - defaults.keys():
            raise ProblemError(unknown("key", key, defaults).within("settings.{method}: {message}", method=method))
        return defaults | given

    @property
    def least_piece(self) -> float:
        return tolerances.PIECE * self.heat

    def _assume(self, kind: Kind) -> Utility:
        """An isothermal utility 1 K beyond what the hottest, or coldest, stream could need."""
        contribution = (self.dtmin or 0.0) / 2
        sign = 1 if kind == "hot" else -1
        furthest = max(
            sign * stream.profile[0][0]
            if stream.kind == kind
            else sign * stream.profile[-1][1] + max(contribution + self.contribution(stream), self.emat or 0.0)
            for stream in self.streams
        )
        stem = "HU" if kind == "hot" else "CU"
        name = next(name for n in count(1) if (name := f"{stem}{n if n > 1 else ''}") not in self.by_name)
        level = sign * (furthest + 1)
        return AssumedUtility(name, kind, level, level, self.assumed_h, dt_contribution=contribution)

    def _barred(self) -> Collection[tuple[str, ...]]:
        if self.within_zones:
            checks.boolean(self.within_zones, "within_zones")
            barred = BarredByZones(self.streams, self.forbidden)
            if barred.pairs_across_zones:
                return barred
        return dict.fromkeys(self.forbidden)

    def _check_time(self) -> None:
        settle(self, cycle=checks.positive_in("h"))
        for stream in (stream for stream in self.streams if stream.start is not None):
            if self.cycle is None:
                raise ProblemError(
                    Message(
                        "batch.times_without_cycle",
                        "stream {name} has start and end times, but the length of the batch cycle is not given",
                        remedy="Give {cycle:key}, in hours",
                        name=stream.name,
                    )
                )
            if (latest := max(stream.start or 0.0, stream.end or 0.0)) > self.cycle:
                raise ProblemError(
                    Message(
                        "batch.outside_cycle",
                        "stream {name}: {time:h typed} is outside the cycle of {cycle:h typed}",
                        name=stream.name,
                        time=latest,
                        cycle=self.cycle,
                    )
                )
        for name, times in Counter(period.name for period in self.periods).most_common(1):
            if times > 1:
                raise ProblemError(
                    Message("period.name_repeated", "there are {times} periods named {name}", times=times, name=name)
                )
        if (hours := sum(period.hours for period in self.periods)) > HOURS * (1 + tolerances.FIGURE):
            raise ProblemError(
                Message(
                    "period.over_a_year",
                    "the periods add up to {hours:h typed}, which is more than a year",
                    hours=hours,
                )
            )
        for period in self.periods:
            self.in_period(period.name)

    def _check_forbidden(self) -> None:
        for pair in self.forbidden:
            if len(pair) != 2:
                raise ProblemError(
                    Message(
                        "forbidden.not_a_pair",
                        "each forbidden match must be a pair [hot, cold], not {given}",
                        given=str(list(pair)),
                    )
                )
            for name, kind in zip(pair, ("hot", "cold"), strict=True):
                if not isinstance(name, str) or name not in self.by_name:
                    raise ProblemError(unknown("stream or utility", name, self.by_name).within("forbidden: {message}"))
                if self.by_name[name].kind != kind:
                    raise ProblemError(
                        Message(
                            "forbidden.wrong_kind",
                            "each forbidden match must be a pair [hot, cold], but {name} in {given} is not {kind}",
                            name=name,
                            given=str(list(pair)),
                            kind=kind,
                        )
                    )

    def _check_followers(self) -> None:
        leaders = {stream.name: stream.follows for stream in self.streams}
        for name, leader in leaders.items():
            if leader is not None and checks.name(leader, f"stream {name}: follows") not in leaders:
                raise ProblemError(
                    unknown("stream", leader, leaders).within("stream {name}: follows an {message}", name=name)
                )
        for name in list(leaders):
            chain: dict[str, None] = {}
            while (leader := leaders[name]) is not None:
                if name in chain:
                    raise ProblemError(_follows_itself(name, leader))
                chain[name], name = None, leader
            leaders |= chain

    def _check_credits(self) -> None:
        for cold in self.utilities:
            if cold.price is None or cold.price >= 0 or cold.max_load is not None:
                continue
            for hot in self.utilities:
                if hot.kind == "cold" or hot.price is None or hot.max_load is not None or isinstance(hot, Vent):
                    continue
                can_heat = hot.supply + self.shift(hot) >= cold.supply + self.shift(cold)
                if can_heat and (self.price_of(hot.name) or 0) < -cold.price:
                    raise ProblemError(_unlimited_profit(hot, cold))
