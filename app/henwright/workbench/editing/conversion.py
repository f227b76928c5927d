"""A draft in other units: with its figures converted, or only relabelled. It need not be a problem yet."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from attrs import evolve

from henwright.reading.prices import EnteredPrice, price_in
from henwright.views.display import Display, unit_in
from henwright.workbench.editing.grids import (
    COLUMNS,
    SETTINGS,
    draft_display,
    flow_unit,
    labels_of,
    measures_of,
    setting_in,
    setting_labels,
)
from henwright.workbench.editing.power_price import with_power_unit
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.measures import AREA, DIMENSIONS, MASS, PRICE_UNITS, Measures
from henwright_core.network.serialisation import unstructure

Draft = Mapping[str, Any]

_TEMPERATURE_SLACK = 2e-11
"""In degrees: the rounding that a change of scale leaves near its zero."""
_GROUPED = re.compile(r"\s*-?\d{1,3}(?:(?:,\d{3}){2,}(?:\.\d+)?|,\d{3}\.\d+)\s*")
"""Such as 3,820,000, whose commas cannot be decimal marks."""
_FOR_THE_READER = re.compile(r"[\W\d]*\d\s*")
"""Such as 1,5 or 200-199. Only the reader can judge these, so they take their unit along."""
_PRICE_LABELS = {unit: Measures(price=unit).price_scale(latent_heat=1.0)[0] for unit in PRICE_UNITS}
_PRICE, _LATENT_HEAT = map(list(COLUMNS["Utilities"]).index, ("price", "latent_heat"))


def written_in(draft: Draft) -> Measures:
    """The page's units, with the operating hours and the units of the prices that have their own."""
    measures = _with_hours(measures_of(draft), draft)
    for row in draft.get("Utilities", ()):
        if len(row) > _PRICE and (price := _price_in(str(row[_PRICE]), measures.price)):
            measures = measures.with_price_unit(str(row[0]).strip(), price.unit)
    return measures


def relabelled(draft: Draft, measures: Measures) -> dict[str, Any]:
    """Every cell stays as it is, and is taken to be in these units."""
    # A utility's own price unit is in its cell, and the currency is under Settings. The methods' prices are left.
    names = {str(row[0]).strip() for row in draft.get("Utilities", ()) if row}
    measures = evolve(measures, prices={name: unit for name, unit in measures.prices.items() if name not in names})
    measures = with_power_unit(measures, draft)
    changed = {**draft, "units": unstructure(_with_hours(evolve(measures, currency=None), draft))}
    display = draft_display(changed)
    if "Settings" in draft:
        changed["Settings"] = [[label, setting_in(draft, key)] for key, label in setting_labels(display).items()]
    return changed | {"headings": {grid: labels_of(grid, display) for grid in COLUMNS}}


def converted(draft: Draft, measures: Measures) -> dict[str, Any]:
    """Whichever grids it has."""
    old, new = Display(_with_hours(measures_of(draft), draft)), Display(_with_hours(measures, draft))

    def coefficient(b: str, *exponents: str) -> str:
        size, value = AREA[measures.area] / AREA[old.measures.area], _plain(b)
        c = next((exponent for exponent in map(_plain, exponents) if exponent), None)
        return b if size == 1 or value is None or c is None or abs(c) > 50 else _short(value * size**c)

    changed: dict[str, Any] = {}
    for grid in draft.keys() & {"Streams", "Utilities", "Exchangers"}:
        units = ["" if key == "price" else unit_in(heading) for key, heading in COLUMNS[grid].items()]
        changed[grid] = [[_cell(*given, old, new) for given in zip(row, units, strict=False)] for row in draft[grid]]
    for row in changed.get("Utilities", ()):
        if len(row) > _PRICE:
            row[_PRICE] = _price_cell(row, old.measures, new.measures)
    if "Costs" in draft:
        usual: str = draft["Costs"][0][3]
        changed["Costs"] = [[kind, a, coefficient(b, c, usual), c] for kind, a, b, c in draft["Costs"]]
        values = {key: setting_in(draft, key) for key in SETTINGS}
        values["added_b"] = coefficient(values["added_b"], values["added_c"], usual)
        changed["Settings"] = [[label, _cell(values[key], unit_in(label), old, new)] for key, label in SETTINGS.items()]
    return relabelled({**draft, **changed}, measures)


def _with_hours(measures: Measures, draft: Draft) -> Measures:
    """Those of the draft's Settings. The reader refuses any that are impossible."""
    with suppress(HenwrightError):
        return evolve(measures, hours=_plain(setting_in(draft, "hours").replace(",", "")))
    return measures


def _cell(text: str, unit: str, old: Display, new: Display) -> str:
    is_flow, value = unit == "kg/s", _plain(text)
    was, now = (flow_unit(display.measures)[0] if is_flow else display.label(unit) for display in (old, new))
    if not (is_flow or unit in DIMENSIONS) or was == now:
        return _tidied(text) if unit else text
    if value is None:
        if _FOR_THE_READER.fullmatch(bare := text.removesuffix(f" {now}")) and _plain(bare) is None:
            return bare if bare != text else f"{text} {was}"
        return text
    if is_flow:
        return _short(value * flow_unit(old.measures)[1] / flow_unit(new.measures)[1])
    return _short(new.value(old.inward(value, unit), unit), _TEMPERATURE_SLACK if unit == "°C" else 0.0)


def _price_in(text: str, usual: str) -> EnteredPrice | None:
    """A cell's figure and its unit, which is the `usual` one unless the cell has its own."""
    return price_in(text) if (value := _plain(text)) is None else EnteredPrice(value, usual)


def _price_cell(row: Sequence[str], old: Measures, new: Measures) -> str:
    """`row` is in the new units but for its price. A price per mass of steam stays one."""
    text, name = row[_PRICE], row[0].strip()
    if (price := _price_in(text, old.price)) is None:
        is_for_the_reader = old.price != new.price and _FOR_THE_READER.fullmatch(text)
        return f"{text}{_PRICE_LABELS[old.price]}" if is_for_the_reader else text
    unit, latent_heat = price.unit, _latent_heat(row, new)
    if name in new.prices and (latent_heat or new.prices[name] not in MASS):
        unit = new.prices[name]
    elif unit in MASS and old.label("t/h") != new.label("t/h"):
        unit = new.label("t/h").removesuffix("/h")
    elif unit not in MASS and old.price != new.price:
        unit = new.price
    if unit == price.unit and old.price == new.price:
        return _tidied(text)
    was, now = (evolve(new, price=key).price_scale(latent_heat=latent_heat or 1.0)[1] for key in (price.unit, unit))
    figure = _short(price.value * was / now)
    return figure if unit == new.price and not price.currency else f"{price.currency}{figure}{_PRICE_LABELS[unit]}"


def _tidied(text: str) -> str:
    """Without the rounding that a figure gained on its way through henwright's units."""
    return _short(value) if len(text) > 14 and "," not in text and (value := _plain(text)) is not None else text


def _latent_heat(row: Sequence[str], measures: Measures) -> float | None:
    """In kJ/kg."""
    given = _plain(row[_LATENT_HEAT]) if len(row) > _LATENT_HEAT else None
    return measures.inward(given, "latent") if given and given > 0 else None


def _short(value: float, slack: float = 0.0) -> str:
    """With as few digits as will do, so that there and back again gives what was typed.

    It may take fourteen: with twelve, the rounding leaves a stream with more unmatched heat than a network ignores.
    """
    rounded = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 15)))
    shortest = next(figure for figure in rounded if math.isclose(figure, value, rel_tol=2e-13, abs_tol=slack))
    return f"{shortest:.14g}"


def _plain(text: str) -> float | None:
    with suppress(ValueError):
        return (
            value if abs(value := float(text.replace(",", "") if _GROUPED.fullmatch(text) else text)) < 1e100 else None
        )
    return None
