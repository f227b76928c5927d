"""A file that is being read, and the form that every reader has inside henwright."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import Factory, frozen

from henwright.reading.cells.places import in_file
from henwright.reading.cells.sheets import Sheet
from henwright.reading.documents import parse_text
from henwright.reading.files import decode
from henwright.reading.options import Hints, Notes
from henwright.reading.problem_file import refuse_too_many
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import in_units
from henwright_core.contracts.reader import Reader
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from henwright.reading.streams.entries import Entry

DOCUMENT_SUFFIXES = ".toml", ".json"
_DOCUMENT = re.compile(r"\A\s*\{|^streams *= *\[|^\[\[streams", re.MULTILINE)
_WORKBOOK_MARKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@frozen(slots=False)
class InputFile:
    """Each form of its content is worked out once. The files that it names are in `folder`."""

    name: str
    data: bytes
    hints: Hints = Factory(Hints)
    notes: Notes = Factory(Notes)
    folder: Path | None = None

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def problem_name(self) -> str:
        return Path(self.name).stem.strip() or "problem"

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(_WORKBOOK_MARKS)

    @cached_property
    def text(self) -> str:
        self.notes.heeded.add("encoding")
        return decode(self.data, self.hints.encoding, self.notes)

    @property
    def is_document(self) -> bool:
        """Whether it is TOML or JSON, and not a table."""
        return not self.is_workbook and (self.suffix in DOCUMENT_SUFFIXES or _DOCUMENT.search(self.text) is not None)

    @cached_property
    def document(self) -> Any:
        refuse_too_many(self.text)
        return parse_text(self.text, self.suffix)

    @cached_property
    def sheets(self) -> list[Sheet]:
        from henwright.reading.cells.text_tables import sheet_of
        from henwright.reading.marks.marked_sheets import workbook_sheets

        return workbook_sheets(self.data) if self.is_workbook else [sheet_of(self.text)]


class NetworkFile(NamedTuple):
    """What `load_network` gives, to pass to `Session.create`.

    `reader` is named if it is a third party's. `measures` are the units of the file, if it is a table.
    """

    name: str
    network: object
    notes: Sequence[str] = ()
    entries: "Mapping[str, Entry] | None" = None
    reader: str = ""
    measures: Measures | None = None

    def __repr__(self) -> str:
        return f"<the network in {self.name}>"

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """An error gains the file's name, and the cell that it is about."""
        try:
            yield
        except HenwrightError as error:
            entry = (self.entries or {}).get(getattr(error, "unit", ""))
            cause = entry.fault(getattr(error, "figure", ""), error.message).message if entry else error.message
            raise ProblemError(self._about_it(from_reader(self.reader, cause) if self.reader else cause)) from None

    def about_it(self, remarks: Iterable[str]) -> list[str]:
        """Each remark after the file's name, and in the file's units."""
        return list(map(self._about_it, remarks))

    def _about_it(self, text: str) -> Message:
        return in_file(self.name, text if self.measures is None else in_units(text, self.measures))


def from_reader(name: str, fault: Message) -> Message:
    return fault.within("in the data from the {reader} reader, {message}", reader=name)


class FileReader(Reader):
    """Beyond the public contract, it sees the reading options, and can say in which cell a fault lies."""

    def recognises(self, file: InputFile) -> bool:
        """Only henwright's own readers are asked."""
        return False

    def problem_in(self, file: InputFile) -> Problem:
        raise NotImplementedError

    def network_in(self, file: InputFile, problem: Problem) -> NetworkFile:
        raise NotImplementedError

    def has_network(self, file: InputFile) -> bool:
        """Whether an existing network is in the same file as the streams."""
        return False
