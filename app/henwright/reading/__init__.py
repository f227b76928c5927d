"""Reading problems from files."""

import os
import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import evolve

from henwright.reading.documents import SESSION, parse_text
from henwright.reading.files import decode, read_bytes
from henwright.reading.options import Hints, Notes
from henwright.reading.problem_file import problem_from, refuse_too_many
from henwright.reading.zones import in_zones
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, ProblemError
from henwright_core.basics.text import unknown
from henwright_core.problem.periods import Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

if TYPE_CHECKING:
    from henwright.reading.cells.sheets import Sheet

EXAMPLES = Path(__file__).parent.parent / "examples"
sources: ContextVar[Callable[[str], object]] = ContextVar("sources", default=bool)
"""It is told the cells of the settings that were used, which is no cause for a warning."""
shared_options: ContextVar[Collection[str]] = ContextVar("shared_options", default=())
"""The options that are for a second file too, so the problem need have no use for them."""

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def example_names() -> list[str]:
    """The shipped problems. A plant's exchanger list stands beside its streams, as NAME.exchangers.csv."""
    return sorted(path.stem for path in EXAMPLES.iterdir() if "." not in path.stem)


def plant_names() -> list[str]:
    return [path.name.partition(".")[0] for path in EXAMPLES.glob("*.exchangers.csv")]


def examples_by_name() -> dict[str, Problem]:
    files = {name: locate(f"example:{name}") for name in example_names()}
    return {name: problem_in(read_bytes(file), file.name, Hints())[0] for name, file in files.items()}


def locate(path: str | os.PathLike[str], *, exchangers: bool = False) -> Path:
    text = os.fspath(path)
    if not text.startswith("example:"):
        return Path(text)
    if (name := text.removeprefix("example:")) not in example_names():
        raise ProblemError(unknown("example", name, example_names()))
    for file in EXAMPLES.iterdir():
        if file.stem == name + ".exchangers" * exchangers:
            return file
    raise ProblemError(f"the example {name} is not a plant that stands, so it has no exchanger list")


def is_session_file(path: Path) -> bool:
    with suppress(OSError, ValueError), path.open(encoding="utf-8-sig", errors="replace") as file:
        return SESSION.match(file.read(40)) is not None
    return False


def load_problem(
    path: str | os.PathLike[str],
    *,
    dtmin: float | None = None,
    h: float | None = None,
    units: Sequence[str] = (),
    uniform: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheets: Sequence[str] = (),
    zones: Sequence[str] = (),
    hours: float | None = None,
    columns: Mapping[str, str] | None = None,
    curve_tolerance: float | None = None,
    periods: bool = False,
) -> Problem:
    """Read a problem file, a stream table, or a shipped problem such as "example:remaining-problem".

    `dtmin` (K) overrides the file's, and with `uniform` its ΔT contributions too. `h` (kW/m²K) and `units`,
    such as ["F", "Btu/h"], supply what it lacks. The rest settle what is ambiguous in a table: `columns` says what
    each is, by its heading or letter, as {"B": "supply"}. Whatever has to be assumed is told in a `HenwrightWarning`.
    """
    file, notes = locate(path), Notes()
    try:
        hints = Hints(
            dtmin=dtmin,
            h=h,
            units=units,
            uniform=uniform,
            decimal=decimal,
            encoding=encoding,
            sheets=sheets,
            zones=zones,
            hours=hours,
            columns=columns or {},
            curve_tolerance=curve_tolerance,
            periods=periods,
        )
        problem = _problem_in(read_bytes(file), file.name, hints, file.parent, notes)
    except HenwrightError as error:
        raise ProblemError(f"{os.fspath(path)}: {error}") from None
    said = [*notes.sentences(), *notes.unheeded(hints, shared_options.get())]
    for note in said if file.parent != EXAMPLES or hints != Hints() else ():
        warnings.warn(f"{os.fspath(path)}: {note}", HenwrightWarning, stacklevel=2)
    if notes.used and file.parent != EXAMPLES:
        sources.get()(f"{os.fspath(path)}: using {'; '.join(notes.used)}")
    return problem


def problem_in(
    data: bytes, file_name: str, hints: Hints, folder: Path | None = None, used: list[str] | None = None
) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed. A file's content decides how it is read, and its name only after that.

    The files that it names are in `folder`. Where each setting stood is added to `used`.
    """
    notes = Notes(used=[] if used is None else used)
    return _problem_in(data, file_name, hints, folder, notes), notes.sentences()


def _problem_in(data: bytes, file_name: str, hints: Hints, folder: Path | None, notes: Notes) -> Problem:
    name, suffix = Path(file_name).stem.strip() or "problem", Path(file_name).suffix.lower()
    content = content_of(data, suffix, hints, notes)
    if not isinstance(content, str):
        from henwright.reading.streams.tabular import problem_of_sheets

        return _completed(problem_of_sheets(content, name, hints, notes), hints, notes)
    refuse_too_many(content)
    document = parse_text(content, suffix)
    if "t_supply" in content or '"profile"' in content:
        from henwright.reading.streams.openpinch import is_openpinch, problem_of_openpinch

        if is_openpinch(document):
            return _completed(problem_of_openpinch(document, name, hints, notes), hints, notes)

    def curve_in(file: str, stream: str, flow: float | None) -> list[tuple[float, float]]:
        from henwright.reading.streams.tabular import points_in

        try:
            if folder is None:
                raise ProblemError(
                    "it cannot be reached from here; `henwright show -o` saves the problem with its segments"
                )
            if isinstance(sheets := content_of(read_bytes(folder / file), "", hints, notes), str):
                raise ProblemError("it is not a table")
            return points_in(sheets, stream, flow, hints, notes)
        except ProblemError as error:
            raise ProblemError(f"stream {stream}: {file}: {error}") from None

    problem = problem_from(document, name, hints, curve_in, notes)
    return _completed(in_zones(problem, hints.zones, notes) if hints.zones else problem, hints, notes)


def content_of(data: bytes, suffix: str, hints: Hints, notes: Notes) -> "str | list[Sheet]":
    """The text of a TOML or JSON file, or else the sheets of a table."""
    text = None if data.startswith(_WORKBOOK_MARKS) else decode(data, hints.encoding, notes)
    if text is not None:
        notes.heeded.add("encoding")
    if text is not None and (
        suffix in (".toml", ".json") or re.search(r"\A\s*\{|^streams *= *\[|^\[\[streams", text, re.MULTILINE)
    ):
        return text
    from henwright.reading.cells.opening import sheets_in

    return sheets_in(data if text is None else text)


def _completed(problem: Problem, hints: Hints, notes: Notes) -> Problem:
    def filled(stream: Stream) -> Stream:
        own = None if hints.uniform else stream.dt_contribution
        return evolve(stream, h=stream.h or hints.h, dt_contribution=own)

    if hints.h is not None or hints.uniform:
        utilities = [
            evolve(u, h=u.h or hints.h, dt_contribution=None if hints.uniform else u.dt_contribution)
            for u in problem.utilities
        ]
        problem = evolve(
            problem,
            streams=map(filled, problem.streams),
            utilities=utilities,
            periods=map(_without_contributions, problem.periods) if hints.uniform else problem.periods,
            assumed_h=problem.assumed_h or hints.h,
        )
    if hints.dtmin is not None and all(stream.dt_contribution is not None for stream in problem.streams):
        notes.add("every stream has its own ΔT contribution, which ΔTmin does not change; --uniform drops them")
    return problem


def _without_contributions(period: Period) -> Period:
    return evolve(period, streams={name: evolve(new, dt_contribution=None) for name, new in period.streams.items()})
