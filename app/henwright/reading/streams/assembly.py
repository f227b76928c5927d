"""Entries made into a problem: their names, segments, utilities and settings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from attrs import evolve

from henwright.reading.cells.number_text import CLOCK, PERCENT, Figure
from henwright.reading.cells.places import quoted
from henwright.reading.options import Hints, Notes, first_few, require_few_streams
from henwright.reading.prices import with_prices_as_entered
from henwright.reading.real_streams import fluid_stream, pressure_of
from henwright.reading.streams import rows
from henwright.reading.streams.cost_correlations import correlation_of, costs_of
from henwright.reading.streams.doubtful_cells import naming_other_errors
from henwright.reading.streams.entries import MOST_EFFICIENCY, Entry
from henwright.reading.streams.fluid_rows import ends_of, is_a_fluid
from henwright_core.basics.checks import Kind, difference
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.problem.costs import CostLaw
from henwright_core.problem.fitting import TOLERANCE
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream, Utility

DAY = 24.0


def assemble(
    name: str, entries: list[Entry], laws: list[Entry], settings: Entry, measures: Measures, hints: Hints, notes: Notes
) -> Problem:
    require_few_streams(len(entries))
    for entry in entries:
        if not rows.is_on(entry, "active", default=True):
            notes.add(
                Message(
                    "table.inactive_left_out",
                    "{names:and} {names:is|are} marked as not active, and {names:was|were} left out.",
                    names=[entry.name],
                )
            )
    entries = [entry for entry in entries if rows.is_on(entry, "active", default=True)]
    _read_dtmin_column(entries, settings, hints, notes)
    for entry in entries:
        for field, (temperature, _) in zip(("supply", "target"), entry.points[:1] + entry.points[-1:], strict=False):
            entry.figures[field] = Figure(temperature, 0.0)
        with naming_other_errors(entries):
            rows.sort_out(entry, notes)
        for field in ("dt_contribution", "h") if "u" not in entry.figures else ("dt_contribution",):
            if field in settings.figures:
                entry.figures.setdefault(field, settings.figures[field])
    process = _in_zones([entry for entry in entries if not entry.is_utility], hints, notes)
    rows.read_codes(entries, notes)
    rows.read_signs(process)
    for entry in (entry for entry in entries if entry.is_utility and not entry.side):
        entry.side = rows.side_of_utility(entry, process, notes)
    tolerance = hints.curve_tolerance or settings.value("tolerance") or TOLERANCE
    groups = _segmented(process, notes) + [[entry] for entry in entries if entry.is_utility]
    for entry in (group[0] for group in groups if not any(entry.side for entry in group)):
        raise entry.fault(
            "kind",
            Message(
                "table.type_not_known",
                "the supply and target temperatures are equal, so this row could be either hot or cold",
                remedy='Write hot or cold in a column headed "Type"',
            ),
        )
    named = list(zip(_names(groups, notes), groups, strict=True))
    streams = [_stream(name, group, tolerance, notes) for name, group in named if not group[0].is_utility]
    streams = list(_following(streams, dict(named), entries))
    with settings.placing_faults():
        for key in settings.figures.keys() & ({"dtmin", "emat"} if hints.dtmin is None else {"emat"}):
            difference(settings.value(key), key)
    dtmin = settings.value("dtmin") if hints.dtmin is None else hints.dtmin
    if dtmin is None and (bare := [stream.name for stream in streams if stream.dt_contribution is None]):
        raise ProblemError(_no_dtmin(bare if len(bare) < len(streams) else []))
    utilities = [u for name, group in named if group[0].is_utility for u in _utilities(name, group[0], dtmin, notes)]
    prices = {name: group[0].figures.get("price") for name, group in named if group[0].is_utility}
    utilities, measures = with_prices_as_entered(utilities, prices, measures, notes)
    costs = costs_of(laws, settings, notes)
    if costs is None and any(utility.price is not None for utility in utilities):
        measures = evolve(measures, currency=settings.texts.get("currency"))
    return Problem(
        name=name,
        cycle=settings.value("cycle") if "cycle" in settings.figures else _assumed_cycle(process, notes),
        dtmin=dtmin,
        emat=settings.value("emat"),
        streams=streams,
        utilities=utilities,
        costs=costs,
        forbidden=dict.fromkeys(_forbidden(named)),
        written_in=measures,
    )


def _no_dtmin(lacking: list[str]) -> Message:
    """`lacking` are the streams that have no ΔT contribution, if others have one."""
    cause = Message("table.no_dtmin", "the table does not give ΔTmin")
    if lacking:
        cause = cause.within(
            "{message}, and {names:and} {names:has|have} no ΔT contribution", names=first_few(lacking, 8)
        )
    return cause.within("{message}", remedy=('Add a line such as "DTmin = 10" above the table', "Or use {dtmin:flag}"))


def _assumed_cycle(streams: list[Entry], notes: Notes) -> float | None:
    times = [(e.figures["start"], e.figures["end"]) for e in streams if e.figures.keys() >= {"start", "end"}]
    if not times:
        return None
    latest = max(figure.value for pair in times for figure in pair)
    if latest <= DAY and any(end.unit == CLOCK and end.value < start.value for start, end in times):
        notes.add(
            Message(
                "batch.cycle_assumed_daily",
                "No cycle time is given, and a stream runs up to or past midnight, so the cycle was taken as "
                "{cycle:h}.",
                cycle=DAY,
            )
        )
        return DAY
    notes.add(
        Message(
            "batch.cycle_assumed",
            "No cycle time is given, so the cycle was taken to end when the last stream stops, at {cycle:h}.",
            cycle=latest,
        )
    )
    return latest


def _read_dtmin_column(entries: list[Entry], settings: Entry, hints: Hints, notes: Notes) -> None:
    """A column of ΔTmin is the problem's if it has one value, and otherwise each stream contributes half of its own."""
    given = [entry for entry in entries if "dtmin" in entry.figures]
    if not given:
        return
    where, values = given[0].places["dtmin"], {entry.value("dtmin") for entry in given}
    if hints.dtmin is not None:
        notes.add(
            Message(
                "table.dtmin_overridden", "The ΔTmin at {place} was not used, because another was given.", place=where
            )
        )
    elif len(values) == 1 and settings.value("dtmin") in (None, *values):
        settings.figures["dtmin"], settings.places["dtmin"] = given[0].figures["dtmin"], where
        notes.add(
            Message(
                "table.dtmin_from_column",
                "ΔTmin was taken as {dtmin:K typed}, from {place}.",
                dtmin=given[0].value("dtmin"),
                place=where,
            )
        )
    else:
        notes.add(
            Message(
                "table.dtmin_of_each_row",
                "Each row has its own ΔTmin, starting at {place}. Half of that value was taken as the ΔT contribution "
                "of the row.",
                place=where,
            )
        )
        for entry in given:
            entry.figures.setdefault("dt_contribution", Figure(entry.figures["dtmin"].value / 2, 0.0))


def _in_zones(streams: list[Entry], hints: Hints, notes: Notes) -> list[Entry]:
    zone = ""
    for entry in streams:
        zone = entry.texts.setdefault("zone", zone)
    zones = dict.fromkeys(entry.texts["zone"] for entry in streams)
    for wanted in hints.zones:
        if wanted not in zones:
            raise ProblemError(unknown("zone", wanted, filter(None, zones)))
    if len(zones) > 1 and not hints.zones:
        notes.add(
            Message(
                "table.zones_integrated",
                "The streams are in {count} zones, which were integrated as one process.",
                remedy="To study only some of the zones, name them with {zone:flag}.",
                count=len(zones),
            )
        )
    return [entry for entry in streams if not hints.zones or entry.texts["zone"] in hints.zones]


def _segmented(streams: list[Entry], notes: Notes) -> list[list[Entry]]:
    """Rows of one name, each starting where the last ends, are the segments of one stream."""
    groups: list[list[Entry]] = []
    for entry in streams:
        first, last = (groups[-1][0], groups[-1][-1]) if groups else (entry, entry)
        sides = {part.side for part in (*(groups[-1] if groups else ()), entry)} - {None}
        if (
            last is not entry
            and not (entry.points or last.points or is_a_fluid(entry) or is_a_fluid(last))
            and "name" in first.texts
            and all(entry.texts.get(key) == first.texts[key] for key in ("name", "zone"))
            and entry.value("supply") == last.value("target")
            and all(entry.value(key) == last.value(key) for key in ("dt_contribution", "start", "end"))
            and len(sides) == 1
        ):
            groups[-1].append(entry)
            notes.add(
                Message(
                    "table.rows_as_segments",
                    "Consecutive rows with the same name were read as the segments of one stream, for {names:and}.",
                    names=[first.texts["name"]],
                )
            )
        else:
            groups.append([entry])
    for group in groups:
        group[0].side = next((entry.side for entry in group if entry.side), None)
    return groups


def _names(groups: list[list[Entry]], notes: Notes) -> list[str]:
    entries = [group[0] for group in groups]
    descriptions = [entry.texts.get("description") or entry.texts.get("fluid") for entry in entries]
    described = Counter(descriptions)
    unique = [description if described[description] == 1 else None for description in descriptions]
    given = [entry.texts.get("name") or description for entry, description in zip(entries, unique, strict=True)]
    times = Counter(given)
    taken, names = set(given), []
    counters = {stem: count(1) for stem in ("H", "C", "HU", "CU")}
    seen: Counter[str] = Counter()
    zones: dict[str | None, set[str | None]] = {}
    for entry, name in zip(entries, given, strict=True):
        zones.setdefault(name, set()).add(entry.texts.get("zone"))
    for entry, name in zip(entries, given, strict=True):
        if name is None:
            stem = ("C" if entry.side == "cold" else "H") + ("U" if entry.is_utility else "")
            name = stem + entry.texts.get("number", "")
            while name == stem or name in taken:
                name = f"{stem}{next(counters[stem])}"
            notes.add(
                Message(
                    "table.names_given",
                    "{names:A row|Some rows} had no name, and {names:was|were} named {names:and}.",
                    names=[name],
                )
            )
        elif times[name] > 1:
            stem = f"{name} ({entry.texts['zone']})" if len(zones[name]) > 1 and entry.texts.get("zone") else name
            notes.add(
                Message(
                    "table.names_repeated",
                    "The {names:name|names} {names:and} {names:is|are} used more than once, so a number or the zone "
                    "was added to tell the rows apart.",
                    names=[quoted(name)],
                )
            )
            seen[stem] += 1
            is_free = seen[stem] == 1 and (stem == name or stem not in taken)
            numbered = (f"{stem} ({n})" for n in count(max(2, seen[stem])))
            name = stem if is_free else next(candidate for candidate in numbered if candidate not in taken)
        taken.add(name)
        names.append(name)
    return names


def _stream(name: str, group: Sequence[Entry], tolerance: float, notes: Notes) -> Stream:
    first = group[0]
    rest: dict[str, Any] = {key: first.value(key) for key in ("dt_contribution", "start", "end")}
    rest |= {"kind": first.side, "zone": first.texts.get("zone") or None}
    rest |= {"soft": any(rows.is_on(entry, "soft", default=False) for entry in group)}
    if first.points or is_a_fluid(first):
        rest |= {"h": rows.film_of(first, notes), "tolerance": tolerance}
        notes.heeded.add("curve_tolerance")
        is_specific = "latent_heat" in first.figures
        flow = rows.flow_of(first, "latent_heat" if is_specific else None) if is_specific or not first.points else 1.0
        with first.placing_faults():
            if first.points:
                stream = Stream.from_curve(name, [(t, heat * flow) for t, heat in first.points], **rest)
            else:
                pressure = pressure_of(first.figures["pressure"], name, notes)
                stream = fluid_stream(name, ends_of(first), first.texts["fluid"], pressure, notes, flow=flow, **rest)
        fitted = Message(
            "curve.segment_count", "{name} has {count} {count:segment|segments}", name=name, count=len(stream.profile)
        )
        notes.add(
            Message(
                "curve.fitted",
                "Each heating or cooling curve was fitted with straight segments, to within {tolerance:K typed} and "
                "on the safe side: {names:and}.",
                tolerance=tolerance,
                names=[fitted],
            )
        )
        return stream
    parts = [
        (entry.figures["supply"].value, entry.figures["target"].value, rows.heat_of(entry), rows.film_of(entry, notes))
        for entry in group
    ]
    with first.placing_faults():
        if len(parts) == 1:
            supply, target, heat, h = parts[0]
            return Stream(name, supply, target, heat.get("cp"), heat.get("duty"), h, **rest)
        segments = [Segment(supply, target, h=h, **heat) for supply, target, heat, h in parts]
        return Stream(name, segments=segments, **rest)


def _following(streams: list[Stream], groups: dict[str, list[Entry]], entries: list[Entry]) -> Iterator[Stream]:
    """A stream whose leader is in a zone that was left out follows nothing."""
    names = dict.fromkeys(stream.name for stream in streams)
    others = {entry.texts.get("name") for entry in entries if not entry.is_utility}
    for stream in streams:
        entry = next((part for part in groups[stream.name] if "follows" in part.texts), None)
        if entry and (leader := entry.texts["follows"]) in names:
            stream = evolve(stream, follows=leader)
        elif entry and leader not in others:
            raise entry.fault("follows", unknown("stream", leader, names))
        yield stream


def _utilities(name: str, entry: Entry, dtmin: float | None, notes: Notes) -> list[Utility]:
    contribution, efficiency = entry.value("dt_contribution"), entry.value("efficiency")
    if contribution is None and dtmin is None:
        contribution = 0.0
        notes.add(
            Message(
                "table.utility_contribution_assumed",
                "There is no ΔTmin, so the ΔT contribution of {names:and} was taken as zero.",
                names=[name],
            )
        )
    if entry.value("duty") or entry.value("cp"):
        notes.add(
            Message(
                "table.utility_duty_not_used",
                "The duty or CP given for the {names:utility|utilities} {names:and} was not used, because utility "
                "duties are calculated.",
                names=[name],
            )
        )
    shared: dict[str, Any] = {"h": rows.film_of(entry, notes), "dt_contribution": contribution}
    rest: dict[str, Any] = {"price": entry.value("price"), "max_load": entry.value("max_load")}
    if efficiency and entry.side != "cold":
        is_a_bare_percentage = efficiency > MOST_EFFICIENCY and entry.figures["efficiency"].unit != PERCENT
        rest["efficiency"] = efficiency / 100 if is_a_bare_percentage else efficiency
    if any(key.startswith("own_") for key in entry.figures):
        rest["cost"] = correlation_of(entry, "own_", CostLaw(), of_area=False)

    def made(name: str, kind: Kind, **figures: Any) -> Utility:
        if "supply" not in entry.figures:
            fluid, pressure = entry.texts.get("fluid", "Water"), pressure_of(entry.figures["pressure"], name, notes)
            return Utility.steam(name, kind, pressure, fluid=fluid, **shared, **figures)
        supply, target = sorted((entry.figures[end].value for end in ("supply", "target")), reverse=kind == "hot")
        return Utility(name, kind, supply, target, latent_heat=entry.value("latent_heat") or None, **shared, **figures)

    with entry.placing_faults():
        if entry.side != "both":
            return [made(name, "hot" if entry.side == "hot" else "cold", **rest)]
        notes.add(
            Message(
                "table.utility_both_ways",
                '{names:and} can be either used or generated, so a cold utility with "(raised)" after the name was '
                "added{names:| for each}, at a price of zero.",
                names=[name],
            )
        )
        return [made(name, "hot", **rest), made(f"{name} (raised)", "cold", price=0.0)]


def _forbidden(named: list[tuple[str, list[Entry]]]) -> Iterator[tuple[str, str]]:
    sides = {name: group[0].side for name, group in named}
    for assumed, kind in ("HU", "hot"), ("CU", "cold"):
        if not any(group[0].is_utility and group[0].side in (kind, "both") for _, group in named):
            sides.setdefault(assumed, kind)
    for name, entry in ((name, entry) for name, group in named for entry in group):
        text = entry.texts.get("forbidden", "")
        words = (word.strip(" []\"'") for word in re.split("[,;]", text))
        for other in [text] if text in sides else filter(None, words):
            if other not in sides:
                raise entry.fault("forbidden", unknown("stream", other, sides))
            if sides[other] == sides[name]:
                cause = Message(
                    "table.forbidden_same_kind",
                    "{name} and {other} are both {kind}, so there is no match between them to forbid",
                    name=name,
                    other=other,
                    kind=sides[name],
                )
                raise entry.fault("forbidden", cause)
            yield (other, name) if sides[name] == "cold" else (name, other)
