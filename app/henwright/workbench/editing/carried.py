"""What a draft holds that has no cell in its grids, listed so that the user can see it and remove it."""

from collections.abc import Iterator, Mapping
from typing import Any

from henwright.plugins import installed_methods
from henwright.views.display import Display
from henwright.views.plain import printable
from henwright.workbench.editing.drafts import is_charged, zones_in
from henwright.workbench.editing.grids import SETTINGS, measures_of
from henwright_core.basics.text import listed

Place = list[str | int]
"""The keys that lead to an item, from the draft's `carried`."""


def carried_by(draft: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The draft need not be a problem yet: one of these may be what stops it."""
    return [{"text": printable(text), "place": place} for text, place in _items(draft)]


def _items(draft: Mapping[str, Any]) -> Iterator[tuple[str, Place]]:
    carried = draft.get("carried") or {}
    currency = next((str(row[1]).strip() for row in draft["Settings"] if row[0] == SETTINGS["currency"]), "")
    display = Display(measures_of(draft), currency)
    for count, charge in enumerate(carried.get("charges") or ()):
        text = f"Charge for {charge['name']}: {display.text(charge['cost'], '/year')}"
        if not is_charged(draft, charge["name"]):
            text += f". It is not counted without {listed(draft['charged_for'][charge['name']], last='or')}"
        yield text, ["charges", count]
    for count, period in enumerate(carried.get("periods") or ()):
        differences = f", with other figures for {listed(period['streams'])}" if period.get("streams") else ""
        yield f"Operating period {period['name']}: {period['hours']:,g} h{differences}", ["periods", count]
    if film := carried.get("assumed_h"):
        yield f"Film coefficient of an assumed utility: {display.text(film, 'kW/m²K')}", ["assumed_h"]
    if carried.get("within_zones") and len(zones_in(draft)) < 2:
        yield "Matches are kept within zones", ["within_zones"]
    labels = {method.name: method.inputs for method in installed_methods()}
    for method, settings in (carried.get("settings") or {}).items():
        for key, value in settings.items():
            if key not in labels.get(method, {}) or type(value) not in (int, float):  # A study's form has the rest.
                yield f"Setting {method}.{key}: {value}", ["settings", method, key]
