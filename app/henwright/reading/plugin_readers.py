"""A third party's reader, whose results are checked as a problem file or a network file would be."""

import json
from contextlib import suppress
from typing import Any

from attrs import evolve, frozen

from henwright.reading.documents import parse_text
from henwright.reading.exchangers.lists import lists_on
from henwright.reading.input_files import FileReader, InputFile, NetworkFile
from henwright.reading.options import ASSUMED_DTMIN, Notes
from henwright.reading.problem_file import problem_from
from henwright_core.basics.errors import HenwrightError, ProblemError, with_place
from henwright_core.contracts.reader import Reader
from henwright_core.network.serialisation import structure
from henwright_core.problem.problem import Problem
from henwright_core.survey.survey import survey_from


class ReaderFailed(ProblemError):
    """The fault is the reader's, and not the file's."""


@frozen
class FileContents:
    problem: dict[str, Any] | None = None
    network: dict[str, Any] | None = None
    warnings: tuple[str, ...] = ()


class PluginReader(FileReader):
    def __init__(self, plugin: Reader) -> None:
        self.plugin, self.name = plugin, plugin.name

    def contents(self, file: InputFile) -> FileContents:
        failed = f"the {self.name} reader failed"
        try:
            given = self.plugin.read(file.name, file.data)
            if not isinstance(given, dict):
                raise TypeError(f"it must return a dict, not {type(given).__name__}")
            text = json.dumps(given)
        except HenwrightError as error:
            raise ProblemError(f"the {self.name} reader cannot read it: {error}") from None
        except (Exception, SystemExit) as error:
            raise ReaderFailed(f"{failed}: {with_place(error)}") from None
        try:
            return structure(parse_text(text, ".json"), FileContents)
        except ProblemError as error:
            raise ReaderFailed(f"{failed}: in its result, {error}") from None

    def problem_in(self, file: InputFile) -> Problem:
        contents = self.contents(file)
        if contents.problem is None:
            way_out = "; give the streams' file, and this as --network" if contents.network else ""
            raise ProblemError(f"the {self.name} reader found no streams in it{way_out}")
        for warning in contents.warnings:
            file.notes.add(warning, "{}")  # Any braces in it stand for themselves.
        try:
            return problem_from(contents.problem, file.problem_name, file.hints, file.notes, _no_curve_file)
        except ProblemError as error:
            raise ProblemError(f"in what the {self.name} reader gave, {error}") from None

    def network_in(self, file: InputFile, problem: Problem) -> NetworkFile:
        contents = self.contents(file)
        if contents.network is None:
            raise ProblemError(f"the {self.name} reader found no network in it")
        notes = [*contents.warnings, *file.notes.unheeded(file.hints, excused=["decimal"])]
        return NetworkFile(file.name, contents.network, notes, reader=self.name)

    def has_network(self, file: InputFile) -> bool:
        return self.contents(file).network is not None


def _no_curve_file(*_: object) -> list[tuple[float, float]]:
    raise ProblemError("a reader must give a curve's points, and not the name of another file")


def is_read_by_any(built_ins: list[FileReader], file: InputFile) -> bool:
    """Whether one of henwright's own readers finds a network in the file, or a problem that lacks at most ΔTmin."""
    trial = evolve(file, hints=evolve(file.hints, dtmin=ASSUMED_DTMIN), notes=Notes())
    try:
        reader = next(reader for reader in built_ins if reader.recognises(trial))
        if trial.is_document:
            with suppress(HenwrightError):
                return bool(survey_from(trial.document)[0].units)
        elif any(any(lists_on(sheet)) for sheet in trial.sheets):
            return True
        reader.problem_in(trial)
    except HenwrightError:
        return False
    return True
