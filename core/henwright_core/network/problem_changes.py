"""How one problem differs from another, as data, and the words for each difference."""

from collections.abc import Iterator
from functools import partial

from attrs import frozen

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import FIGURE_UNITS, Price, currencies_differ
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure, unknown
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

FIGURES = ("supply", "target", "cp", "duty", "h", "dt_contribution", "price", "max_load", "efficiency", "start", "end")
"""The numbers of a stream or utility."""
_LIMITS = "dtmin", "emat"
_UNITS = FIGURE_UNITS | {"price": "/kW-year", "start": "h", "end": "h"}
_FIGURE_NAMES = {
    "dtmin": "ΔTmin",
    "emat": "the minimum approach of an exchanger (EMAT)",
    "supply": "supply temperature",
    "target": "target temperature",
    "cp": "CP",
    "duty": "duty",
    "h": "film coefficient",
    "dt_contribution": "ΔTmin contribution",
    "price": "price",
    "max_load": "maximum duty",
    "efficiency": "efficiency",
    "start": "start time",
    "end": "end time",
}
_FIELD_PHRASES = {
    "costs": partial(Message, "change.costs", "different cost data"),
    "forbidden": partial(Message, "change.forbidden", "different forbidden matches"),
    "settings": partial(Message, "change.settings", "different settings"),
    "name": partial(Message, "change.name", "a different name"),
    "cycle": partial(Message, "change.cycle", "a different batch cycle time"),
    "periods": partial(Message, "change.periods", "different operating periods"),
    "charges": partial(Message, "change.charges", "different annual charges"),
}
"""For the fields of a problem that are compared whole."""
_PHRASES = {
    **_FIELD_PHRASES,
    "written_in": partial(Message, "change.written_in", "different units of measurement"),
    "added": partial(Message, "change.added", "{name} added"),
    "dropped": partial(Message, "change.dropped", "{name} removed"),
    "follows": partial(Message, "change.follows", "a change in which stream {name} follows"),
    "made_soft": partial(Message, "change.made_soft", "{name} made an optional (soft) stream"),
    "made_hard": partial(Message, "change.made_hard", "{name} required to reach its target temperature"),
    "zone": partial(Message, "change.zone", "a different zone for {name}"),
    "cost": partial(Message, "change.cost_correlation", "a different cost correlation for {name}"),
    "latent_heat": partial(Message, "change.latent_heat", "a different latent heat for {name}"),
    "segments": partial(Message, "change.segments", "different segments for {name}"),
    "within_zones": partial(Message, "change.within_zones", "matches allowed only within a zone"),
    "across_zones": partial(Message, "change.across_zones", "matches allowed between zones"),
    "currency": partial(Message, "change.currency", "a different currency"),
}


@frozen
class ProblemChange:
    """`what` changed in the stream or utility `name`, or with no name in the problem itself.

    Where that is a number, `old` and `new` are its values, and None means that it is not given.
    """

    what: str
    name: str | None = None
    old: float | None = None
    new: float | None = None

    def __attrs_post_init__(self) -> None:
        if self.what not in (known := (*_LIMITS, *FIGURES, *_PHRASES)):
            raise ProblemError(unknown("change", self.what, known))

    def describe(self) -> Message:
        if self.what in _PHRASES:
            return _PHRASES[self.what](name=self.name)
        field = _FIGURE_NAMES[self.what]
        if self.name:
            field = Message("change.field", "the {field} of {name}", field=field, name=self.name)
        old, new = (None if value is None else self._figure(value) for value in (self.old, self.new))
        if old is None:
            return Message("change.figure_given", "{field} set to {new}", field=field, new=new)
        if new is None:
            return Message("change.figure_cleared", "{field} cleared (was {old})", field=field, old=old)
        return Message("change.figure", "{field} from {old} to {new}", field=field, old=old, new=new)

    def _figure(self, value: float) -> Message:
        shown = Price(value, self.name or "") if self.what == "price" else value
        return figure(shown, f"{_UNITS.get(self.what, '')} typed")


def currency_of(problem: Problem) -> str | None:
    return (problem.costs and problem.costs.currency) or problem.written_in.currency


def changes_between(old: Problem, new: Problem) -> Iterator[ProblemChange]:
    """The units of prices, the hours and the currency come with a new price, so they count only by themselves."""
    changes = list(_data_changes(old, new))
    yield from changes
    was, now = old.written_in, new.written_in
    if (was.temperature, was.power, was.area) != (now.temperature, now.power, now.area) or (was != now and not changes):
        yield ProblemChange("written_in")


def _data_changes(old: Problem, new: Problem) -> Iterator[ProblemChange]:
    yield from _changed_figures(old, new, _LIMITS, None)
    before, after = ({item.name: item for item in problem.given} for problem in (old, new))
    for name in before | after:
        if name not in before or name not in after:
            yield ProblemChange("added" if name in after else "dropped", name)
        elif before[name] != after[name]:
            yield from list(_item_changes(before[name], after[name])) or [ProblemChange("segments", name)]
    if old.within_zones != new.within_zones:
        yield ProblemChange("within_zones" if new.within_zones else "across_zones")
    is_relabelled = old.costs and new.costs and old.costs.currency != new.costs.currency
    if is_relabelled or currencies_differ(currency_of(old), currency_of(new)):
        yield ProblemChange("currency")
    yield from (ProblemChange(key) for key in _FIELD_PHRASES if getattr(old, key) != getattr(new, key))


def _item_changes(old: Stream | Utility, new: Stream | Utility) -> Iterator[ProblemChange]:
    yield from _changed_figures(old, new, FIGURES, new.name)
    for key in "follows", "soft", "zone", "cost", "latent_heat":
        was, now = (getattr(item, key, None) or None for item in (old, new))
        if was != now:
            yield ProblemChange(key if key != "soft" else "made_soft" if now else "made_hard", new.name)


def _changed_figures(old: object, new: object, keys: tuple[str, ...], name: str | None) -> Iterator[ProblemChange]:
    for key in keys:
        if (was := getattr(old, key, None)) != (now := getattr(new, key, None)):
            yield ProblemChange(key, name, was, now)
