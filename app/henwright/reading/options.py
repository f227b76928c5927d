"""What the user can tell a reader that a file does not say, and what the reader tells them back."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import Factory, define, frozen

from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import AREA, POWER, SCALES, Measures
from henwright_core.basics.messages import Message, parts_of
from henwright_core.basics.phrases import cut_short, in_units, unknown, with_values

MOST_STREAMS = 100_000
ASSUMED_DTMIN = 10
"""In K, for a file that has none, in a trial or in a draft that the user can correct."""
_KIND_OF_UNIT = dict.fromkeys(SCALES, "temperature") | dict.fromkeys(POWER, "power") | dict.fromkeys(AREA, "area")
_ONLY_FOR = {
    "sheets": ("sheet", "a workbook"),
    "columns": ("column", "a table"),
    "periods": ("periods", "a workbook with streams on several sheets"),
    "units": ("units", "figures whose unit the file does not state"),
    "decimal": ("decimal", "a table"),
    "encoding": ("encoding", "a text file"),
    "hours": ("hours", "prices of energy, such as per MWh, and to periods that have no hours"),
    "curve_tolerance": ("curve_tolerance", "heating or cooling curves, and to fluids"),
}
"""The hints that mean nothing to some files: the option that gives each, and what it applies to."""
_MOST_NAMES = 5


def require_few_streams(count: int) -> None:
    if count > MOST_STREAMS:
        raise ProblemError(
            Message(
                "file.too_many_streams",
                "the file has more than the limit of {limit} streams",
                limit=f"{MOST_STREAMS:,}",
            )
        )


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
    price_unit: str | None = None
    """For a price that states none, such as "money/MMBtu"."""

    def __attrs_post_init__(self) -> None:
        for key in "units", "sheets", "zones":
            value = getattr(self, key)
            values = value.values() if isinstance(value, dict) else [value] if isinstance(value, str) else value
            object.__setattr__(self, key, checks.all_of(str, values, key))
        positive = dict.fromkeys(("h", "hours", "curve_tolerance"), checks.positive)
        checks.settle(self, dtmin=checks.difference, **positive)
        if not isinstance(self.columns, Mapping):
            raise ProblemError(
                Message(
                    "reading.columns_not_a_mapping",
                    "columns must be a dict that gives a meaning for each heading or letter, not {given}",
                    given=checks.shown(self.columns),
                )
            )
        checks.all_of(str, [*self.columns, *self.columns.values()], "columns")
        if self.decimal not in (None, ".", ","):
            raise ProblemError(
                Message(
                    "reading.decimal_unknown",
                    "the decimal mark must be '.' or ',', not {given}",
                    given=checks.shown(self.decimal),
                )
            )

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
        stated: dict[str, Any] = self.stated_units
        return Measures(**stated)


def lacks_dtmin(message: Message) -> bool:
    """Whether a file was refused for giving no ΔTmin."""
    return any(part.code in ("table.no_dtmin", "problem.dtmin_missing") for part in parts_of(message))


def first_few(items: Iterable[str], most: int = _MOST_NAMES) -> list[str]:
    """For a list in a message: each item once, and the rest of a long list as a count."""
    return cut_short(dict.fromkeys(items), most)


@define
class Notes:
    """What was assumed or left out. Each note is one or more whole sentences."""

    _said: dict[Hashable, tuple[Message, list[str]]] = Factory(dict)
    used: list[str] = Factory(list)
    """Each setting that was plainly given, with its cell."""
    heeded: set[str] = Factory(set)
    """The options that the reader had a use for, by their names in `Hints`."""
    measures: Measures | None = None
    """The units of the file, once they are known. The notes give their figures in these."""

    def add(self, message: Message) -> None:
        """Notes that differ only in their list of `names` become one.

        >>> notes = Notes()
        >>> for name in "H1", "H2", "H1":
        ...     notes.add(Message("example.idle", "{names:and} {names:is|are} idle.", names=[name]))
        >>> notes.sentences()
        ['H1 and H2 are idle.']
        """
        if isinstance(names := message.values.get("names"), tuple):
            others = [(key, value) for key, value in message.values.items() if key != "names"]
            self._said.setdefault((message.code, message.remedy, *others), (message, []))[1].extend(names)
        else:
            self._said.setdefault(message, (message, []))

    def unheeded(self, hints: Hints, excused: Collection[str] = ()) -> Iterator[Message]:
        """A sentence for each option that was given to no purpose."""
        for hint, (option, purpose) in _ONLY_FOR.items():
            if getattr(hints, hint) and hint not in self.heeded and hint not in excused:
                yield Message(
                    "reading.option_has_no_effect",
                    "{given:option} has no effect on this file, because it applies only to {purpose}.",
                    given=option,
                    purpose=purpose,
                )

    def sentences(self) -> list[str]:
        notes = (with_values(note, names=first_few(names)) if names else note for note, names in self._said.values())
        return list(map(self._in_its_units, notes))

    def settings_used(self) -> list[str]:
        """One sentence that lists them, if there are any."""
        if not self.used:
            return []
        return [self._in_its_units(Message("reading.settings_used", "Using {used:semicolons}.", used=self.used))]

    @contextmanager
    def faults_in_its_units(self) -> Iterator[None]:
        """An error comes to give its figures as the notes do."""
        try:
            yield
        except ProblemError as error:
            raise ProblemError(self._in_its_units(error.message)) from None

    def _in_its_units(self, note: Message) -> Message:
        return note if self.measures is None else in_units(note, self.measures)
