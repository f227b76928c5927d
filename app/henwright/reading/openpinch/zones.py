"""OpenPinch's tree of zones, in which each zone may multiply the ΔT contributions of all that is in it."""

from collections.abc import Iterator, Sequence
from typing import Any

from henwright.reading.cells.places import quoted
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.entries import Entry
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

ZonePath = tuple[str, ...]


def multiply_contributions(entries: Sequence[Entry], tree: Any, hints: Hints, notes: Notes) -> None:
    """A stream has its zone's multiplier. A utility has the whole site's, or that of the zones picked if they agree."""
    multipliers = dict(_multipliers(tree, (), 1.0)) if tree is not None else {}
    if hints.uniform or set(multipliers.values()) <= {1.0}:
        return
    zones = {entry.texts.get("zone", ""): entry for entry in entries if not entry.is_utility}
    of_zone = {zone: _multiplier_of(entry, multipliers) for zone, entry in zones.items()}
    picked = {of_zone[zone] for zone in hints.zones if zone in of_zone}
    of_utilities = picked.pop() if len(picked) == 1 else next(iter(multipliers.values()))
    for entry in entries:
        multiplier = of_utilities if entry.is_utility else of_zone[entry.texts.get("zone", "")]
        if multiplier != 1 and (given := entry.figures.get("dt_contribution")):
            entry.figures["dt_contribution"] = given._replace(value=given.value * multiplier)
            notes.add(
                Message(
                    "openpinch.contribution_multiplied",
                    "The ΔT contribution of {names:and} was multiplied by {multiplier:typed}, as zone_tree specifies.",
                    names=[entry.name],
                    multiplier=multiplier,
                )
            )


def _multipliers(zone: Any, parent: ZonePath, inherited: float) -> Iterator[tuple[ZonePath, float]]:
    """Each zone's path and multiplier, the whole site's first. One that states none has its parent's."""
    if not isinstance(zone, dict) or not isinstance(children := zone.get("children") or [], list):
        raise ProblemError(
            Message(
                "openpinch.zone_tree_malformed",
                "each zone in zone_tree must be a JSON object with a name, and with any children in a list",
            )
        )
    path, stated = (*parent, str(zone.get("name"))), zone.get("dt_cont_multiplier")
    multiplier = inherited if stated is None else checks.not_negative(stated, f"zone {path[-1]}: dt_cont_multiplier")
    yield path, multiplier
    for child in children:
        yield from _multipliers(child, path, multiplier)


def _multiplier_of(stream: Entry, multipliers: dict[ZonePath, float]) -> float:
    """A stream names its zone by the whole path, as Site/Mill/Dryer, or by the end of it."""
    zone = stream.texts.get("zone", "")
    named = tuple(filter(None, map(str.strip, zone.split("/"))))
    if named in multipliers:
        return multipliers[named]
    found = {value for path, value in multipliers.items() if path[-len(named) :] == named} or set(multipliers.values())
    if len(found) > 1:
        raise stream.fault(
            "zone",
            Message(
                "openpinch.zone_ambiguous",
                "{given} does not name exactly one zone of zone_tree, so its dt_cont_multiplier is not known",
                given=quoted(zone),
            ),
        )
    return found.pop()
