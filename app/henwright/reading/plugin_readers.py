"""A third party's reader, whose results are checked as a problem file or a network file would be."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from attrs import evolve, frozen

from henwright.reading.documents import parse_text
from henwright.reading.exchangers.lists import lists_on
from henwright.reading.input_files import FileReader, InputFile, NetworkFile, from_reader
from henwright.reading.options import ASSUMED_DTMIN, Notes
from henwright.reading.problem_file import problem_from
from henwright_core.basics.errors import HenwrightError, ProblemError, with_place
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_core.basics.plain_sentences import adapted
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
        try:
            given = self.plugin.read(file.name, file.data)
            if not isinstance(given, dict):
                raise TypeError(f"read must return a dict, not {type(given).__name__}")
            text = json.dumps(given)
        except HenwrightError as error:
            cause = adapted(error.args[0] if len(error.args) == 1 else error, [file.name])
            raise ProblemError(
                cause.within("the {reader} reader cannot read this file: {message}", reader=self.name)
            ) from None
        except (Exception, SystemExit) as error:
            raise self._failure(with_place(error)) from None
        try:
            contents = structure(parse_text(text, ".json"), FileContents)
        except ProblemError as error:
            raise self._failure(error.message.within("in its result, {message}")) from None
        names = [file.name, *_texts_in([contents.problem, contents.network])] if contents.warnings else []
        return evolve(contents, warnings=tuple(adapted(warning, names) for warning in given.get("warnings") or ()))

    def _failure(self, cause: Message) -> ReaderFailed:
        return ReaderFailed(
            Message("reader.failed", "the {reader} reader failed: {cause}", reader=self.name, cause=cause)
        )

    def problem_in(self, file: InputFile) -> Problem:
        contents = self.contents(file)
        if contents.problem is None:
            raise ProblemError(
                Message(
                    "reader.no_streams",
                    "the {reader} reader found no streams in this file",
                    remedy="Give the file of streams as the problem, and this file with {network:flag}"
                    if contents.network
                    else (),
                    reader=self.name,
                )
            )
        for warning in contents.warnings:
            file.notes.add(as_message(warning).within("{message}"))  # Nested, so that it is never merged.
        try:
            return problem_from(contents.problem, file.problem_name, file.hints, file.notes, _no_curve_file)
        except ProblemError as error:
            raise ProblemError(from_reader(self.name, error.message)) from None

    def network_in(self, file: InputFile, problem: Problem) -> NetworkFile:
        contents = self.contents(file)
        if contents.network is None:
            raise ProblemError(
                Message("reader.no_network", "the {reader} reader found no network in this file", reader=self.name)
            )
        notes = [*contents.warnings, *file.notes.unheeded(file.hints, excused=["decimal"])]
        return NetworkFile(file.name, contents.network, notes, reader=self.name)

    def has_network(self, file: InputFile) -> bool:
        return self.contents(file).network is not None


def _texts_in(data: object) -> Iterator[str]:
    """The names of streams and exchangers are among them."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _texts_in(item)


def _no_curve_file(*_: object) -> list[tuple[float, float]]:
    raise ProblemError(
        Message("reader.curve_as_file", "a reader must give a curve's points, and not the name of another file")
    )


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
