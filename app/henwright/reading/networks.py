"""Reading an existing network: an exchanger list, or JSON."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from henwright.reading import content_of, locate
from henwright.reading.documents import parse_text
from henwright.reading.files import read_bytes
from henwright.reading.options import Hints, Notes
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from henwright.reading.streams.entries import Entry


class NetworkFile(NamedTuple):
    """What `load_network` gives, to hand to `Session.create`."""

    name: str
    network: object
    notes: Sequence[str] = ()
    entries: "Mapping[str, Entry] | None" = None

    def __repr__(self) -> str:
        return f"<the network in {self.name}>"

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """An error gains the file's name, and the cell that it is about."""
        try:
            yield
        except HenwrightError as error:
            entry = (self.entries or {}).get(getattr(error, "unit", ""))
            placed = entry.fault(getattr(error, "figure", ""), str(error)) if entry else error
            raise ProblemError(f"{self.name}: {placed}" if self.name else str(placed)) from None


def load_network(
    path: str | os.PathLike[str],
    problem: Problem,
    *,
    units: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheets: Sequence[str] = (),
) -> NetworkFile:
    """Read an exchanger list that needs options, which are as for `load_problem`, to give `Session.create`.

    Columns that state no unit are in `units`, or else in those that the problem was written in.
    """
    with NetworkFile(os.fspath(path), None).placing_faults():
        file, notes = locate(path, exchangers=True), Notes()
        hints = Hints(units=units, decimal=decimal, encoding=encoding, sheets=sheets)
        content = content_of(read_bytes(file), file.suffix.lower(), hints, notes)
        if isinstance(content, str):
            said = [*notes.sentences(), *notes.unheeded(hints, excused=["decimal"])]
            return NetworkFile(os.fspath(path), parse_text(content, file.suffix), said)
        from henwright.reading.exchangers.units import survey_of

        if not hints.units and (own := problem.written_in) != Measures():
            hints = evolve(hints, units=[own.temperature, own.power, own.area])
        survey, entries = survey_of(content, problem, hints, notes)
    return NetworkFile(os.fspath(path), survey, notes.sentences(), entries)


def holds_exchangers(path: str | os.PathLike[str], encoding: str | None) -> bool:
    """Whether a stream table has an exchanger list beside its streams."""
    file = locate(path)
    content = content_of(read_bytes(file), file.suffix.lower(), Hints(encoding=encoding), Notes())
    if isinstance(content, str):
        return False
    from henwright.reading.exchangers.lists import has_exchangers

    return has_exchangers(content)
