"""What the user can tell a reader that a file does not say, and what the reader tells them back."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import Factory, define, frozen

from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import AREA, POWER, SCALES, Measures
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed

MOST_STREAMS = 100_000
ASSUMED_DTMIN = 10
"""In K, for a file that has none, in a trial or in a draft that the user can correct."""
_KIND_OF_UNIT = dict.fromkeys(SCALES, "temperature") | dict.fromkeys(POWER, "power") | dict.fromkeys(AREA, "area")
_ONLY_FOR = {
    "sheets": "--sheet is for a workbook",
    "columns": "--column is for a table",
    "periods": "--periods is for a workbook with streams on several sheets",
    "units": "--units is for figures whose unit the file leaves open",
    "decimal": "--decimal is for a table",
    "encoding": "--encoding is for a text file",
    "hours": "--hours is for prices of energy, such as per MWh, and for periods that have no hours",
    "curve_tolerance": "--curve-tolerance is for curves and fluids",
}
"""The options that mean nothing to some files."""


def require_few_streams(count: int) -> None:
    if count > MOST_STREAMS:
        raise ProblemError(f"it has more than the limit of {MOST_STREAMS:,} streams")


@frozen(kw_only=True)
class Hints:
    """The keyword arguments of `load_problem`."""

    dtmin: float | None = None
    h: float | None = None
    units: Sequence[str] = ()
    uniform: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()
    zones: Sequence[str] = ()
    hours: float | None = None
    columns: Mapping[str, str] = Factory(dict)
    curve_tolerance: float | None = None
    periods: bool = False
    h_unit: str | None = None
    """For a film coefficient that states none, where that is not what `units` imply."""

    def __attrs_post_init__(self) -> None:
        for key in "units", "sheets", "zones":
            value = getattr(self, key)
            values = value.values() if isinstance(value, dict) else [value] if isinstance(value, str) else value
            object.__setattr__(self, key, checks.all_of(str, values, key))
        positive = dict.fromkeys(("h", "hours", "curve_tolerance"), checks.positive)
        checks.settle(self, dtmin=checks.difference, **positive)
        if not isinstance(self.columns, Mapping):
            raise ProblemError(
                f"columns gives a meaning under each heading or letter, not {checks.shown(self.columns)}"
            )
        checks.all_of(str, [*self.columns, *self.columns.values()], "columns")
        if self.decimal not in (None, ".", ","):
            raise ProblemError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")

    @property
    def stated_units(self) -> dict[str, str]:
        """Such as {"temperature": "F"}."""
        stated = {}
        for given in self.units:
            name = given.removeprefix("°").removeprefix("deg").replace("²", "2")
            name = next((known for known in _KIND_OF_UNIT if known.lower() == name.lower()), name)
            if name not in _KIND_OF_UNIT:
                raise ProblemError(unknown("unit", given, _KIND_OF_UNIT))
            stated[_KIND_OF_UNIT[name]] = name
        return stated

    @property
    def measures(self) -> Measures:
        return Measures(**self.stated_units)


@define
class Notes:
    """What was assumed or left out. Things of one kind make one sentence."""

    _said: dict[str, list[str]] = Factory(dict)
    used: list[str] = Factory(list)
    """Each setting that was plainly given, with its cell."""
    heeded: set[str] = Factory(set)
    """The options that the reader had a use for, by their names in `Hints`."""

    def add(self, sentence: str, thing: str = "") -> None:
        """`sentence` has {} where the things go."""
        self._said.setdefault(sentence, []).append(thing)

    def unheeded(self, hints: Hints, excused: Collection[str] = ()) -> Iterator[str]:
        """A sentence for each option that was given to no purpose."""
        for option, purpose in _ONLY_FOR.items():
            if getattr(hints, option) and option not in self.heeded and option not in excused:
                yield f"{purpose}, so it does not change how this file is read"

    def sentences(self) -> list[str]:
        return [
            sentence.replace("{}", listed(dict.fromkeys(things), most=5)) for sentence, things in self._said.items()
        ]
