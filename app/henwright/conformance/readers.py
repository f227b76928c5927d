"""The checks that any file reader should pass."""

import os
import warnings
from collections.abc import Iterator

from attrs import evolve

from henwright.conformance.trials import in_case
from henwright.plugins import fault_in
from henwright.reading import locate
from henwright.reading.files import read_bytes
from henwright.reading.input_files import FileReader, InputFile, NetworkFile
from henwright.reading.options import ASSUMED_DTMIN, Hints
from henwright.reading.plugin_readers import PluginReader, ReaderFailed
from henwright.session import Session
from henwright_core.basics.errors import HenwrightError, HenwrightWarning
from henwright_core.basics.messages import Message
from henwright_core.contracts.reader import Reader
from henwright_core.survey.survey import survey_from


def breaches(reader: Reader, path: str | os.PathLike[str], *, must_read: bool = False) -> list[str]:
    """A sample that has one of the reader's suffixes must be read. Any other may be refused, as damaged files are."""
    if fault := fault_in(reader, Reader):
        return [fault]
    located = locate(path)
    sample = InputFile(located.name, read_bytes(located))
    if must_read and sample.suffix not in reader.suffixes:
        return [Message("check.other_suffix", "its suffixes do not include that of {file}", file=sample.name)]
    checked = reader if isinstance(reader, FileReader) else PluginReader(reader)
    is_its_sample = sample.suffix in reader.suffixes
    if is_its_sample and isinstance(checked, PluginReader) and (found := _on_its_sample(checked, sample)):
        return [found]
    return list(_on_damaged_files(checked, evolve(sample, name=located.stem + reader.suffixes[0])))


def _on_its_sample(reader: PluginReader, sample: InputFile) -> str | None:
    try:
        contents = reader.contents(sample)
        if reader.contents(sample) != contents:
            return Message(
                "check.other_contents", "it gives another result when {file} is read again", file=sample.name
            )
        if contents.problem is None and contents.network is not None:
            with NetworkFile("", None, reader=reader.name).placing_faults():
                survey_from(contents.network)
            return None
        has_dtmin = "dtmin" in (contents.problem or {})
        problem = reader.problem_in(sample if has_dtmin else evolve(sample, hints=Hints(dtmin=ASSUMED_DTMIN)))
        if contents.network is not None:
            with warnings.catch_warnings(action="ignore", category=HenwrightWarning):
                Session.create(problem, network=reader.network_in(sample, problem)._replace(name=""), methods=[])
    except HenwrightError as error:
        return in_case(f"on {sample.name}", error.message)
    return None


def _on_damaged_files(reader: FileReader, sample: InputFile) -> Iterator[str]:
    damaged = {
        "an empty file": b"",
        "a file that is cut short": sample.data[: len(sample.data) // 2],
        "a file of another kind": bytes(range(256)),
    }
    for case, data in damaged.items():
        try:
            reader.problem_in(evolve(sample, data=data))
        except ReaderFailed as error:
            yield in_case(f"on {case}", error.message)
        except HenwrightError:
            continue
