"""henwright's own readers. They know a file by its content, whatever its name."""

from functools import partial

from attrs import evolve

from henwright.reading.files import read_bytes
from henwright.reading.input_files import DOCUMENT_SUFFIXES, FileReader, InputFile, NetworkFile
from henwright.reading.problem_file import problem_from
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.reader import Reader
from henwright_core.problem.problem import Problem


class DocumentReader(FileReader):
    name, summary, suffixes = "henwright", "Problem files and networks", DOCUMENT_SUFFIXES

    def recognises(self, file: InputFile) -> bool:
        return file.is_document

    def problem_in(self, file: InputFile) -> Problem:
        return problem_from(file.document, file.problem_name, file.hints, file.notes, partial(_curve_beside, file))

    def network_in(self, file: InputFile, problem: Problem) -> NetworkFile:
        notes = [*file.notes.sentences(), *file.notes.unheeded(file.hints, excused=["decimal"])]
        return NetworkFile(file.name, file.document, notes, measures=Measures())


def _curve_beside(file: InputFile, name: str, stream: str, flow: float | None) -> list[tuple[float, float]]:
    from henwright.reading.streams.stream_tables import points_in

    if file.folder is None:
        raise ProblemError(
            Message(
                "curve.file_out_of_reach",
                "this curve file cannot be opened, because the folder of the problem file is not known",
                remedy=(
                    "Put the points of the curve in the problem file",
                    "Or save the problem with its curves as segments, using {show:command} with {output:flag}",
                ),
            )
        )
    if (table := evolve(file, name="", data=read_bytes(file.folder / name))).is_document:
        raise ProblemError(
            Message("curve.file_not_a_table", "a curve file must be a table, such as a CSV file or a workbook")
        )
    return points_in(table.sheets, stream, flow, file.hints, file.notes)


class OpenPinchReader(DocumentReader):
    """OpenPinch's workbooks and CSV files are ordinary stream tables."""

    name, summary = "openpinch", "OpenPinch's problems"

    def recognises(self, file: InputFile) -> bool:
        if not (file.is_document and ("t_supply" in file.text or '"profile"' in file.text)):
            return False
        streams = file.document.get("streams") if isinstance(file.document, dict) else None
        records = [record for record in streams if isinstance(record, dict)] if isinstance(streams, list) else []
        return any(s.keys() & {"t_supply", "profile"} or "t_supply" in str(s.get("segments")) for s in records)

    def problem_in(self, file: InputFile) -> Problem:
        from henwright.reading.openpinch.json_problems import problem_of_openpinch

        return problem_of_openpinch(file.document, file.problem_name, file.hints, file.notes)


class TableReader(FileReader):
    name, summary = "table", "Stream tables and exchanger lists"
    suffixes = ".csv", ".tsv", ".xlsx", ".xlsb", ".xls", ".ods"

    def recognises(self, file: InputFile) -> bool:
        return not file.is_document

    def problem_in(self, file: InputFile) -> Problem:
        from henwright.reading.streams.stream_tables import problem_of_sheets

        return problem_of_sheets(file.sheets, file.problem_name, file.hints, file.notes)

    def network_in(self, file: InputFile, problem: Problem) -> NetworkFile:
        from henwright.reading.exchangers.surveys import survey_of

        hints, written_in = file.hints, problem.written_in
        units = written_in.temperature, written_in.power, written_in.area
        if not hints.units and Measures(*units) != Measures():
            hints = evolve(hints, units=units)
        survey, entries = survey_of(file.sheets, problem, hints, file.notes)
        return NetworkFile(file.name, survey, file.notes.sentences(), entries, measures=file.notes.measures)

    def has_network(self, file: InputFile) -> bool:
        from henwright.reading.exchangers.lists import has_exchangers

        return has_exchangers(file.sheets)


@hookimpl
def henwright_readers() -> list[Reader]:
    return [OpenPinchReader(), DocumentReader(), TableReader()]
