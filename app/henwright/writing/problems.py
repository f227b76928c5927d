"""A problem as a problem file, and the blank workbook to type one into."""

import json
from typing import Any

import tomli_w

from henwright_core.basics.tables import Cell, Table
from henwright_core.network.serialisation import unstructure
from henwright_core.problem.problem import Problem

_UNITS_COMMENT = (
    "# The figures are in °C, kW, kW/K, kW/m²K and m², and the prices are per kW-year.\n"
    "# If there is a written_in table, it sets only the units in which results are shown.\n"
)


def problem_data(problem: Problem) -> dict[str, Any]:
    """In °C and kW, with `written_in` to remember the units that it came in."""
    data: dict[str, Any] = {"name": problem.name, **unstructure(problem, defaults=False)}
    for stream in data["streams"]:
        if stream["supply"] != stream["target"]:
            del stream["kind"]
        if "segments" in stream:
            del stream["supply"], stream["target"]
    return data


def problem_file(problem: Problem, kind: str) -> bytes:
    """`kind` is "toml" or "json"."""
    data = problem_data(problem)
    if kind == "json":
        return (json.dumps(data, indent=1, ensure_ascii=False) + "\n").encode(errors="backslashreplace")
    lists = {key: data.pop(key) for key in ("streams", "utilities", "periods", "charges") if key in data}
    tables = {key: data.pop(key) for key in list(data) if isinstance(data[key], dict)}
    rows = [f"{key} = [\n" + "".join(f"  {_inline(item)},\n" for item in items) + "]\n" for key, items in lists.items()]
    parts = [_UNITS_COMMENT + tomli_w.dumps(data), *rows, tomli_w.dumps(tables)]
    return "\n".join(filter(None, parts)).encode(errors="replace")


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    """One stream to a line, which tomli-w does only for short ones."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_inline(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"x": value})[4:-1].removesuffix(".0")


def template() -> bytes:
    from henwright.writing.workbook import workbook_of

    ends, film = ["Supply (°C)", "Target (°C)"], ["h (kW/m²K)", "ΔTcont (K)"]
    settings: list[list[Cell]] = [["ΔTmin (K)", 10]]
    costs = "Fixed cost a", "Area coefficient b", "Area exponent c", "Interest (fraction)", "Years", "Currency"
    settings += [[name, None] for name in costs]
    changing = ["Added area fixed cost", "Added area coefficient", "Added area exponent", "Move cost", "Split cost"]
    temperatures = [f"{side} {end} (°C)" for side in ("Hot", "Cold") for end in ("in", "out")]
    sizes = ["Duty (kW)", "Area (m²)", "U (W/m²K)", "Shells", "Hot order", "Cold order"]
    streams = ["Name", *ends, "CP (kW/K)", "Duty (kW)", *film, "Type", "Follows", "Soft", "Zone"]
    utilities = ["Utility", "Type", *ends, *film, "Price (/kW-year)", "Maximum duty (kW)"]
    pair, changes = ["Setting", "Value"], [(name, None) for name in changing]
    sheets: dict[str, list[Table | str]] = {
        "Streams": [
            "Give each stream a name, its supply and target temperatures, and either a CP or a duty.",
            "The other columns are optional. To use a different unit, change the unit in the heading.",
            "For a phase change, give equal supply and target temperatures, a duty, and the type (hot or cold).",
            "For a stream whose CP varies, give several rows the same name, each starting where the last one ends.",
            "h is the film coefficient. ΔTcont is the stream's own ΔT contribution, in place of half of ΔTmin.",
            "Under Follows, name the stream that this one continues, if any.",
            "Under Soft, write yes for an optional (soft) stream, which does not have to reach its target temperature.",
            Table("Streams", streams, []),
        ],
        "Utilities": [Table("Utilities: under Type, write hot or cold", utilities, [])],
        "Exchangers": [
            "Fill in this sheet only for an existing plant. For a new design, leave it empty.",
            "List the heaters and coolers too, with the name of the utility as the hot or the cold stream.",
            "Give the figures that are known. The order of the exchangers on a stream is found from the temperatures.",
            "If the temperatures do not show the order, number the exchangers under Hot order and Cold order.",
            Table("Exchangers", ["Tag", "Hot stream", "Cold stream", *temperatures, *sizes], []),
        ],
        "Settings": [Table("An exchanger with area A, in m², costs a + b·A^c", pair, settings)],
        "Retrofit costs": [
            Table(
                "Costs of modifications. Any that is left empty is taken from the cost of a new exchanger",
                pair,
                changes,
            )
        ],
    }
    return workbook_of(sheets)
