"""The columns of the page's grids, and their cells in any units. A draft with no `units` is in °C, kW and m²."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from attrs import asdict

from henwright.reading.options import Hints
from henwright.views.display import Display, unit_in
from henwright_core.basics.measures import AREA, DIMENSIONS, POWER, SCALES, Measures
from henwright_core.network.serialisation import structure

_ENDS = {"supply": "Supply (°C)", "target": "Target (°C)"}
_FILM = {"h": "h (kW/m²K)", "dt_contribution": "ΔTcont (K)"}
COLUMNS = {
    "Streams": {
        "name": "Name",
        **_ENDS,
        "cp": "CP (kW/K)",
        "duty": "Duty (kW)",
        **_FILM,
        "kind": "Type",
        "forbidden": "Forbidden",
        "follows": "Follows",
        "soft": "Soft",
        "zone": "Zone",
        "start": "Start time (h)",
        "end": "End time (h)",
        "fluid": "Fluid",
        "pressure": "Pressure (bar)",
        "flow": "Flow (kg/s)",
    },
    "Utilities": {
        "name": "Utility",
        "kind": "Type",
        **_ENDS,
        **_FILM,
        "price": "Price (/kW-year)",
        "max_load": "Max load (kW)",
        "pressure": "Pressure (bar)",
        "latent_heat": "Latent heat (kJ/kg)",
        "efficiency": "Efficiency",
        **{key: f"Duty cost {key}" for key in "abc"},
    },
    "Exchangers": {
        "name": "Tag",
        "hot": "Hot stream",
        "cold": "Cold stream",
        **{f"{side}_{end}": f"{side.title()} T{end} (°C)" for side in ("hot", "cold") for end in ("in", "out")},
        "load": "Duty (kW)",
        "area": "Area (m²)",
        "u": "U (kW/m²K)",
        "ua": "UA (kW/K)",
        "shells": "Shells",
        "clean_u": "Clean U (kW/m²K)",
        "hot_order": "Hot order",
        "cold_order": "Cold order",
    },
    "Costs": {"kind": "Type", "a": "Fixed cost", "b": "Area coefficient", "c": "Area exponent"},
    "Settings": {"setting": "Setting", "value": "Value"},
}
SETTINGS = {
    "dtmin": "ΔTmin (K)",
    "emat": "EMAT (K)",
    "annual_factor": "Annual factor",
    "interest": "Interest",
    "years": "Years",
    "added_a": "Added area fixed cost",
    "added_b": "Added area coefficient",
    "added_c": "Added area exponent",
    "move": "Move cost",
    "split": "Split cost",
    "cycle": "Cycle (h)",
    "currency": "Currency",
}
USUAL = {"Streams": 9, "Utilities": 8}
"""So many columns are always there. A row may stop short of the rest."""
_TEMPERATURE_SLACK = 2e-9
"""In degrees: the rounding that a change of scale leaves near its zero."""
CHOICES = {"temperature": list(SCALES), "power": list(POWER), "area": list(AREA)}


def measures_of(draft: Mapping[str, Any]) -> Measures:
    return structure(draft.get("units") or {}, Measures)


def hints_of(draft: Mapping[str, Any]) -> Hints:
    """A figure with no unit is in the page's."""
    if (measures := measures_of(draft)) == Measures():
        return Hints()
    return Hints(units=[measures.temperature, measures.power, measures.area], h_unit=Display(measures).label("kW/m²K"))


def headings_of(grid: str, measures: Measures) -> list[str]:
    return list(map(Display(measures).heading, COLUMNS[grid].values()))


def converted(draft: Mapping[str, Any], measures: Measures) -> dict[str, Any]:
    """Whichever grids it has, in other units. It need not be a problem yet."""
    old, new = Display(measures_of(draft)), Display(measures)

    def cell(text: str, unit: str) -> str:
        value = _plain(text)
        if unit not in DIMENSIONS or old.label(unit) == new.label(unit):
            return _short(value) if unit and value is not None and len(text) > 14 else text
        if value is not None:
            return _short(new.value(old.inward(value, unit), unit), _TEMPERATURE_SLACK if unit == "°C" else 0.0)
        # A figure such as 1,5 or 200-199 is for the reader to judge, so it takes its unit along.
        return f"{text} {old.label(unit)}" if re.fullmatch(r"[\W\d]*\d\s*", text) else text

    def coefficient(b: str, *exponents: str) -> str:
        size, value = AREA[measures.area] / AREA[old.measures.area], _plain(b)
        c = next((exponent for exponent in map(_plain, exponents) if exponent), None)
        return b if size == 1 or value is None or c is None or abs(c) > 50 else _short(value * size**c)

    changed: dict[str, Any] = {"units": asdict(measures), "headings": {g: headings_of(g, measures) for g in COLUMNS}}
    for grid in draft.keys() & {"Streams", "Utilities", "Exchangers"}:
        units = list(map(unit_in, COLUMNS[grid].values()))
        changed[grid] = [list(map(cell, row, units)) for row in draft[grid]]
    if "Costs" in draft:
        usual: str = draft["Costs"][0][3]
        changed["Costs"] = [[kind, a, coefficient(b, c, usual), c] for kind, a, b, c in draft["Costs"]]
        rows: Sequence[Sequence[str]] = draft["Settings"]
        values = dict.fromkeys(SETTINGS, "") | {key: row[1] for key, row in zip(SETTINGS, rows, strict=False)}
        values["added_b"] = coefficient(values["added_b"], values["added_c"], usual)
        changed["Settings"] = [
            [new.heading(label), cell(values[key], unit_in(label))] for key, label in SETTINGS.items()
        ]
    return {**draft, **changed}


def _short(value: float, slack: float = 0.0) -> str:
    """With twelve digits, or as few as will do, so that there and back again gives what was typed."""
    rounded = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 13)))
    shortest = next(figure for figure in rounded if math.isclose(figure, value, rel_tol=2e-11, abs_tol=slack))
    return f"{shortest:.12g}"


def _plain(text: str) -> float | None:
    with suppress(ValueError):
        return value if abs(value := float(text)) < 1e100 else None
    return None
