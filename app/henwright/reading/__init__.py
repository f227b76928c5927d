"""Reading problems from files."""

import os
from pathlib import Path

from henwright.reading.documents import parse_document
from henwright.reading.files import read_bytes
from henwright.reading.problem_file import problem_from
from henwright_core.errors import HenwrightError, ProblemError
from henwright_core.problem import Problem
from henwright_core.text import unknown

EXAMPLES = Path(__file__).parent.parent / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def locate(path: str | os.PathLike[str]) -> Path:
    text = os.fspath(path)
    if not text.startswith("example:"):
        return Path(text)
    if (name := text.removeprefix("example:")) not in example_names():
        raise ProblemError(unknown("example", name, example_names()))
    return EXAMPLES / f"{name}.toml"


def load_problem(path: str | os.PathLike[str], *, dtmin: float | None = None) -> Problem:
    """Read a problem file, TOML or JSON, or a shipped one such as "example:remaining-problem".

    `dtmin`, in K, overrides the file's.
    """
    file = locate(path)
    try:
        return problem_from(parse_document(read_bytes(file), file.suffix), file.stem, dtmin)
    except HenwrightError as error:
        raise ProblemError(f"{os.fspath(path)}: {error}") from None
