"""Reading problems and networks from files, each with the installed reader that it belongs to."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from attrs import evolve

from henwright.plugins import installed, shipped_readers, warn_of_failures
from henwright.reading.cells.places import in_file
from henwright.reading.documents import SESSION
from henwright.reading.files import read_bytes
from henwright.reading.input_files import FileReader, InputFile, NetworkFile
from henwright.reading.options import Hints
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.problem.periods import Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

_Item = TypeVar("_Item", Stream, Utility)

EXAMPLES = Path(__file__).parent.parent / "examples"
sources: ContextVar[Callable[[str], object]] = ContextVar("sources", default=bool)
"""It is told the cells of the settings that were used, which is no cause for a warning."""
shared_options: ContextVar[Collection[str]] = ContextVar("shared_options", default=())
"""The options that are for a second file or a setting too, so the problem need have no use for them."""


def example_names() -> list[str]:
    """The shipped problems. An existing plant's exchanger list is in the same folder, as NAME.exchangers.csv."""
    return sorted(path.stem for path in EXAMPLES.iterdir() if "." not in path.stem)


def plant_names() -> list[str]:
    return [path.name.partition(".")[0] for path in EXAMPLES.glob("*.exchangers.csv")]


def examples_by_name() -> dict[str, Problem]:
    files = {name: locate(f"example:{name}") for name in example_names()}
    return {name: problem_in(_input_file(file, Hints())) for name, file in files.items()}


def locate(path: str | os.PathLike[str], *, exchangers: bool = False) -> Path:
    text = os.fspath(path)
    if not text.startswith("example:"):
        return Path(text)
    if (name := text.removeprefix("example:")) not in example_names():
        raise ProblemError(unknown("example", name, example_names()))
    for file in EXAMPLES.iterdir():
        if file.stem == (f"{name}.exchangers" if exchangers else name):
            return file
    raise ProblemError(
        Message(
            "example.no_exchanger_list",
            "the example {name} is not an existing plant, so it has no exchanger list",
            name=name,
        )
    )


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
    such as ["F", "Btu/h"], fill gaps in the file. The rest settle what is ambiguous in a table: `columns` says what
    a column holds, by its heading or letter, as {"B": "supply"}. Each assumption is reported in a `HenwrightWarning`.
    """
    located = locate(path)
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
        problem = problem_in(file := _input_file(located, hints))
    except HenwrightError as error:
        raise ProblemError(in_file(os.fspath(path), error.message)) from None
    notes, is_example = file.notes, located.parent == EXAMPLES
    if not is_example or hints != Hints():
        for note in *notes.sentences(), *notes.unheeded(hints, shared_options.get()):
            warnings.warn(in_file(os.fspath(path), note), HenwrightWarning, stacklevel=2)
    for used in () if is_example else notes.settings_used():
        sources.get()(in_file(os.fspath(path), used))
    return problem


def load_network(
    path: str | os.PathLike[str],
    problem: Problem,
    *,
    units: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheets: Sequence[str] = (),
) -> NetworkFile:
    """Read an exchanger list, to pass to `Session.create`. The options are as for `load_problem`.

    Columns that state no unit are in `units`, or else in those that the problem was written in.
    """
    with NetworkFile(os.fspath(path), None).placing_faults():
        located = locate(path, exchangers=True)
        file = _input_file(located, Hints(units=units, decimal=decimal, encoding=encoding, sheets=sheets))
        return reader_of(file).network_in(file, problem)._replace(name=os.fspath(path))


def holds_network(path: str | os.PathLike[str], hints: Hints) -> bool:
    """Whether a problem's file has an existing network beside its streams."""
    file = _input_file(locate(path), hints)
    return reader_of(file).has_network(file)


def _input_file(path: Path, hints: Hints) -> InputFile:
    return InputFile(path.name, read_bytes(path), hints, folder=path.parent)


def reader_of(file: InputFile) -> FileReader:
    """A third party's reader gets the files that have its suffix, unless one of henwright's own reads them."""
    if not (built_ins := [reader for reader in shipped_readers() if isinstance(reader, FileReader)]):
        raise ProblemError(
            Message(
                "reader.not_installed",
                "henwright's own file readers are not installed",
                remedy="Install henwright again",
            )
        )
    if not any(file.suffix in reader.suffixes for reader in built_ins):
        warn_of_failures()  # One of those that failed to load may be this file's reader.
        for plugin in (reader for reader in installed().plugins.readers if file.suffix in reader.suffixes):
            from henwright.reading.plugin_readers import PluginReader, is_read_by_any

            if not is_read_by_any(built_ins, file):
                return PluginReader(plugin)
    return next(reader for reader in built_ins if reader.recognises(file))


def problem_in(file: InputFile) -> Problem:
    """With the options that apply to every kind of file. What was assumed is left in the file's notes."""
    problem, hints = reader_of(file).problem_in(file), file.hints

    def filled(item: _Item) -> _Item:
        return evolve(item, h=item.h or hints.h, dt_contribution=None if hints.uniform else item.dt_contribution)

    if hints.h is not None or hints.uniform:
        problem = evolve(
            problem,
            streams=map(filled, problem.streams),
            utilities=map(filled, problem.utilities),
            periods=map(_without_contributions, problem.periods) if hints.uniform else problem.periods,
            assumed_h=problem.assumed_h or hints.h,
        )
    if hints.dtmin is not None and all(stream.dt_contribution is not None for stream in problem.streams):
        file.notes.add(
            Message(
                "reading.dtmin_has_no_effect",
                "Every stream has its own ΔT contribution, so the ΔTmin that was given does not change any stream.",
                remedy="To use ΔTmin in place of the contributions, add {uniform:flag}.",
            )
        )
    return problem


def _without_contributions(period: Period) -> Period:
    return evolve(period, streams={name: evolve(new, dt_contribution=None) for name, new in period.streams.items()})
