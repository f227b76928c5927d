"""What a draft holds that has no cell in its grids, listed so that the user can see it and remove it."""

from collections.abc import Iterator, Mapping
from typing import Any

from henwright.plugins import installed_methods
from henwright.workbench.editing.drafts import is_charged, zones_in
from henwright.workbench.editing.grids import draft_display
from henwright.workbench.wording import said
from henwright_core.basics.messages import Message

Place = list[str | int]
"""The keys that lead to an item, from the draft's `carried`."""


def carried_by(draft: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The draft need not be a problem yet: one of these may be what stops it."""
    display = draft_display(draft)
    return [{"text": said(text, display), "place": place} for text, place in _items(draft)]


def _items(draft: Mapping[str, Any]) -> Iterator[tuple[Message, Place]]:
    carried = draft.get("carried") or {}
    for count, charge in enumerate(carried.get("charges") or ()):
        text = Message(
            "carried.charge",
            "Fixed annual charge for {name}: {cost:/year typed}",
            name=charge["name"],
            cost=charge["cost"],
        )
        if not is_charged(draft, charge["name"]):
            streams = draft["charged_for"][charge["name"]]
            text = text.within(
                "{message}. This charge is not counted, because {streams:and} {streams:is|are} not "
                "among the streams being studied",
                streams=streams,
            )
        yield text, ["charges", count]
    for count, period in enumerate(carried.get("periods") or ()):
        text = Message(
            "carried.period", "Operating period {name}: {hours:h typed}", name=period["name"], hours=period["hours"]
        )
        if period.get("streams"):
            text = text.within("{message}, with different data for {streams:and}", streams=list(period["streams"]))
        yield text, ["periods", count]
    if film := carried.get("assumed_h"):
        yield (
            Message("carried.assumed_h", "Film coefficient of an assumed utility: {h:kW/m²K typed}", h=film),
            ["assumed_h"],
        )
    if carried.get("within_zones") and len(zones_in(draft)) < 2:
        yield Message("carried.within_zones", "Matches are kept within zones"), ["within_zones"]
    labels = {method.name: method.inputs for method in installed_methods()}
    for method, settings in (carried.get("settings") or {}).items():
        for key, value in settings.items():
            if key not in labels.get(method, {}) or type(value) not in (int, float):  # A study's form has the rest.
                text = Message("carried.setting", "Setting {name}: {value}", name=f"{method}.{key}", value=str(value))
                yield text, ["settings", method, key]
