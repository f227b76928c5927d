"""How one problem differs from another, as data, and the words for each difference."""

from collections.abc import Iterator

from attrs import frozen

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import FIGURE_UNITS
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import number
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

FIGURES = ("supply", "target", "cp", "duty", "h", "dt_contribution", "price", "max_load", "efficiency", "start", "end")
"""The numbers of a stream or utility."""
_LIMITS = "dtmin", "emat"

_FIELD_PHRASES = {
    "costs": "the costs",
    "forbidden": "the forbidden matches",
    "settings": "the settings",
    "name": "the name",
    "cycle": "the cycle",
    "periods": "the periods",
    "charges": "the yearly charges",
    "written_in": "the units",
}
"""For the fields of a problem that are compared whole."""
_PHRASES = {
    **_FIELD_PHRASES,
    "added": "{} (added)",
    "dropped": "{} (dropped)",
    "follows": "what {} follows",
    "made_soft": "{} to an optional (soft) stream",
    "made_hard": "{} to one that must reach its target",
    "zone": "{}'s zone",
    "cost": "{}'s cost",
    "latent_heat": "{}'s latent_heat",
    "segments": "{}'s segments",
    "within_zones": "to matches within zones only",
    "across_zones": "to matches across zones too",
    "currency": "the currency",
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

    def describe(self) -> str:
        if self.what in _PHRASES:
            return _PHRASES[self.what].format(self.name)
        figure = f"{self.name}'s {self.what}" if self.name else self.what
        unit = f" {FIGURE_UNITS[self.what]}" if self.what in FIGURE_UNITS else ""
        old = "none" if self.old is None else number(self.old)
        if self.new is None:
            return f"{figure} from {old}{unit} to none"
        return f"{figure} from {old} to {number(self.new)}{unit}"


def changes_between(old: Problem, new: Problem) -> Iterator[ProblemChange]:
    yield from _changed_figures(old, new, _LIMITS, None)
    before, after = ({item.name: item for item in problem.given} for problem in (old, new))
    for name in before | after:
        if name not in before or name not in after:
            yield ProblemChange("added" if name in after else "dropped", name)
        elif before[name] != after[name]:
            yield from list(_item_changes(before[name], after[name])) or [ProblemChange("segments", name)]
    if old.within_zones != new.within_zones:
        yield ProblemChange("within_zones" if new.within_zones else "across_zones")
    if old.costs and new.costs and old.costs.currency != new.costs.currency:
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
