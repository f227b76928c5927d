"""The columns of the page's grids, and their headings in any units. A draft with no `units` is in °C, kW and m²."""

from collections.abc import Iterable, Mapping
from typing import Any

from henwright.reading.options import Hints
from henwright.views.display import Display, unit_in
from henwright.workbench.wording import units_display
from henwright_core.basics.measures import AREA, ENERGY, MASS, POWER, PRICE, SCALES, Measures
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
    "hours": "Operating hours",
}
USUAL = {"Streams": 9, "Utilities": 8}
"""So many columns are always there. A row may stop short of the rest."""
CHOICES = {"temperature": list(SCALES), "power": list(POWER), "area": list(AREA), "price": [*POWER, *ENERGY]}
SYSTEMS = {
    "SI": {"temperature": "C", "power": "kW", "area": "m2", "price": "kW"},
    "US": {"temperature": "F", "power": "MMBtu/h", "area": "ft2", "price": "MMBtu"},
}
_LABELS = {
    "h": "Film coeff. (kW/m²K)",
    "forbidden": "Forbidden matches",
    "follows": "Follows stream",
    "soft": "Optional (soft)",
    "max_load": "Maximum duty (kW)",
    "hot_order": "Order on hot stream",
    "cold_order": "Order on cold stream",
    **{f"{side}_{end}": f"{side.title()} {end}let (°C)" for side in ("hot", "cold") for end in ("in", "out")},
    **{
        f"Costs.{key}": f"{words}, {key}"
        for key, words in (("a", "Fixed cost"), ("b", "Coefficient"), ("c", "Exponent"))
    },
    "emat": "Minimum approach (K)",
    "annual_factor": "Annualisation factor",
    "interest": "Interest rate (fraction)",
    "years": "Plant life (years)",
    "added_a": "Added area: fixed cost",
    "added_b": "Added area: coefficient",
    "added_c": "Added area: exponent",
    "move": "Cost to move an exchanger",
    "split": "Cost of a new stream split",
    "cycle": "Batch cycle time (h)",
    "hours": "Operating hours a year",
}
"""What the page calls a column or a setting, where that is not the reader's heading."""
_HINTS = {
    "cp": "Heat capacity flow rate. Give either CP or the duty.",
    "h": "Film heat transfer coefficient, h. It is needed for area and cost targets.",
    "dt_contribution": "This stream's own contribution to the minimum temperature difference. If empty, it is ΔTmin/2.",
    "kind": "Hot or cold. A stream needs this only if its supply and target temperatures are equal.",
    "forbidden": "The streams and utilities that this stream must not be matched with, separated by commas.",
    "follows": "The stream that this one continues, such as the crude before a desalter.",
    "soft": "Type yes for a stream whose heat may be used, but which need not reach its target temperature.",
    "price": "In the unit of the heading. A cell can have its own unit, such as 8/MMBtu, or 12/t or 5/klb for steam.",
    "latent_heat": "For steam. It gives the steam flow, and is needed for a price per tonne or per klb.",
    "efficiency": "For a fired heater: the fraction of the fuel's heat that reaches the process.",
    **{f"Utilities.{key}": "Capital cost a + b·duty^c, for equipment that is costed by its duty." for key in "abc"},
    "Costs.kind": "Heaters and coolers use the first row, unless their own rows are filled in.",
    "hot_order": "1 for the first exchanger along the stream, and so on. If empty, the temperatures give the order.",
    "cold_order": "1 for the first exchanger along the stream, and so on. If empty, the temperatures give the order.",
    "emat": "The smallest approach allowed in any exchanger (EMAT). If empty, it is ΔTmin.",
    "annual_factor": "The fraction of the capital cost that is charged each year. Or give an interest rate and a life.",
    "hours": "Used for prices per unit of energy or of steam. If empty, it is 8,760.",
}


def _looked_up(table: Mapping[str, str], grid: str, key: str, otherwise: str = "") -> str:
    return table.get(f"{grid}.{key}") or table.get(key, otherwise)


def measures_of(draft: Mapping[str, Any]) -> Measures:
    return structure(draft.get("units") or {}, Measures)


def setting_in(draft: Mapping[str, Any], key: str) -> str:
    """A draft that an earlier release saved lacks the last rows."""
    rows = dict(zip(SETTINGS, draft.get("Settings", ()), strict=False))
    return str(rows[key][1]).strip() if key in rows else ""


def draft_display(draft: Mapping[str, Any]) -> Display:
    return units_display(measures_of(draft), setting_in(draft, "currency")[:12])


def hints_of(draft: Mapping[str, Any]) -> Hints:
    """A figure with no unit is in the page's."""
    if (measures := measures_of(draft)) == Measures():
        return Hints()
    units = [measures.temperature, measures.power, measures.area]
    return Hints(units=units, h_unit=measures.label("kW/m²K"), price_unit=f"money{measures.label(PRICE)}")


def flow_unit(measures: Measures) -> tuple[str, float]:
    """Its label, and its size in kg/s."""
    return ("lb/h", MASS["lb"] / 3600) if measures.label("t/h") != "t/h" else ("kg/s", 1.0)


def _heading(text: str, display: Display) -> str:
    return f"Flow ({flow_unit(display.measures)[0]})" if unit_in(text) == "kg/s" else display.heading(text)


def headings_of(grid: str, measures: Measures) -> list[str]:
    """For the reader."""
    return [_heading(text, Display(measures)) for text in COLUMNS[grid].values()]


def labels_of(grid: str, display: Display) -> list[str]:
    return [_heading(_looked_up(_LABELS, grid, key, text), display) for key, text in COLUMNS[grid].items()]


def setting_labels(display: Display) -> dict[str, str]:
    return {key: display.heading(_LABELS.get(key, text)) for key, text in SETTINGS.items()}


def hints_for_the_page() -> dict[str, list[str]]:
    """For each column of each grid; but for Settings, for each row."""
    keys: dict[str, Iterable[str]] = {**COLUMNS, "Settings": SETTINGS}
    return {grid: [_looked_up(_HINTS, grid, key) for key in keys[grid]] for grid in keys}
