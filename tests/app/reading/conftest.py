import warnings

import pytest

import henwright as hw
from table_files import text, write_xlsx


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, rows or sheets; what was assumed is left in `read.said`."""

    def load(content, name="t.csv", merged=(), **options):
        path = tmp_path / ("t.xlsx" if isinstance(content, dict) else name)
        if isinstance(content, dict):
            write_xlsx(path, content, merged)
        else:
            content = text(content) if isinstance(content, list) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True, action="always") as caught:
            problem = hw.load_problem(path, **{"dtmin": 10, **options})
        load.said = " | ".join(str(warning.message) for warning in caught)
        return problem

    return load
