"""Entries made into a problem: their names, segments, utilities, costs and settings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from attrs import evolve

from henwright.reading.options import MOST_STREAMS, Hints, Notes
from henwright.reading.streams.entries import Entry, area_size
from henwright.reading.streams.rows import film_of, heat_of, is_on, read_signs, sort_out
from henwright_core.basics.checks import Kind, difference
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.text import listed, unknown
from henwright_core.problem.costs import CostLaw, Costs, RetrofitCosts
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream, Utility


@contextmanager
def _at(entry: Entry) -> Iterator[None]:
    """Places a fault in the entry, and at its field where the message names one."""
    try:
        yield
    except ProblemError as error:
        named = re.search(r"(?:^|: )(\w+) (?:must|is) ", str(error))
        raise entry.fault(named[1] if named else "", str(error)) from None


def assemble(
    name: str, entries: list[Entry], laws: list[Entry], settings: Entry, measures: Measures, hints: Hints, notes: Notes
) -> Problem:
    if len(entries) > MOST_STREAMS:
        raise ProblemError(f"it has more than the limit of {MOST_STREAMS:,} streams")
    for entry in entries:
        if not is_on(entry, "active", default=True):
            notes.add("left out what is not active: {}", entry.texts.get("name", entry.where))
    entries = [entry for entry in entries if is_on(entry, "active", default=True)]
    for entry in entries:
        sort_out(entry, notes)
        for field in ("dt_contribution", "h") if "u" not in entry.figures else ("dt_contribution",):
            if field in settings.figures:
                entry.figures.setdefault(field, settings.figures[field])
    own = _in_zones([entry for entry in entries if not entry.is_utility], hints, notes)
    read_signs(own)
    groups = _segmented(own, notes) + [[entry] for entry in entries if entry.is_utility]
    for entry in (group[0] for group in groups if not any(entry.side for entry in group)):
        way_out = "add a Type column that says hot or cold"
        raise entry.fault(
            "kind", f"supply and target are equal, so nothing tells whether it gives heat or takes it; {way_out}"
        )
    named = list(zip(_names(groups, notes), groups, strict=True))
    streams = [_stream(name, group, notes) for name, group in named if not group[0].is_utility]
    streams = list(_following(streams, dict(named), entries))
    with _at(settings):
        for key in settings.figures.keys() & ({"dtmin", "emat"} if hints.dtmin is None else {"emat"}):
            difference(settings.value(key), key)
    dtmin = settings.value("dtmin") if hints.dtmin is None else hints.dtmin
    if dtmin is None and (bare := [stream.name for stream in streams if stream.dt_contribution is None]):
        lacks = "" if len(bare) == len(streams) else f", and no ΔT contribution for {listed(bare)}"
        raise ProblemError(f"it gives no ΔTmin{lacks}; add --dtmin, or a line such as 'DTmin = 10' above the table")
    utilities = [u for name, group in named if group[0].is_utility for u in _utilities(name, group[0], dtmin, notes)]
    return Problem(
        name=name,
        dtmin=dtmin,
        emat=settings.value("emat"),
        streams=streams,
        utilities=utilities,
        costs=_costs(laws, settings, notes),
        forbidden=dict.fromkeys(_forbidden(named)),
        written_in=measures,
    )


def _in_zones(streams: list[Entry], hints: Hints, notes: Notes) -> list[Entry]:
    zone = ""
    for entry in streams:
        zone = entry.texts.setdefault("zone", zone)
    zones = dict.fromkeys(entry.texts["zone"] for entry in streams)
    for wanted in hints.zones:
        if wanted not in zones:
            raise ProblemError(unknown("zone", wanted, filter(None, zones)))
    if len(zones) > 1 and not hints.zones:
        notes.add(f"its {len(zones)} zones are integrated as one; --zone picks some")
    return [entry for entry in streams if not hints.zones or entry.texts["zone"] in hints.zones]


def _segmented(streams: list[Entry], notes: Notes) -> list[list[Entry]]:
    """Rows of one name, each starting where the last ends, are the segments of one stream."""
    groups: list[list[Entry]] = []
    for entry in streams:
        first, last = (groups[-1][0], groups[-1][-1]) if groups else (entry, entry)
        sides = {part.side for part in (*(groups[-1] if groups else ()), entry)} - {None}
        if (
            last is not entry
            and "name" in first.texts
            and all(entry.texts.get(key) == first.texts[key] for key in ("name", "zone"))
            and entry.value("supply") == last.value("target")
            and entry.value("dt_contribution") == last.value("dt_contribution")
            and len(sides) == 1
        ):
            groups[-1].append(entry)
            notes.add("rows of one name that follow on are segments of one stream: {}", first.texts["name"])
        else:
            groups.append([entry])
    for group in groups:
        group[0].side = next((entry.side for entry in group if entry.side), None)
    return groups


def _names(groups: list[list[Entry]], notes: Notes) -> list[str]:
    entries = [group[0] for group in groups]
    described = Counter(entry.texts.get("description") for entry in entries)
    given = []
    for entry in entries:
        description = entry.texts.get("description")
        given.append(entry.texts.get("name") or (description if described[description] == 1 else None))
    times = Counter(given)
    taken, names = set(given), []
    counters = {stem: count(1) for stem in ("H", "C", "HU", "CU")}
    seen: Counter[str] = Counter()
    zones: dict[str | None, set[str | None]] = {}
    for entry, name in zip(entries, given, strict=True):
        zones.setdefault(name, set()).add(entry.texts.get("zone"))
    for entry, name in zip(entries, given, strict=True):
        if name is None:
            stem = ("C" if entry.side == "cold" else "H") + "U" * entry.is_utility
            own = f"{stem}{entry.texts.get('number', '')}"
            name = (
                own
                if own != stem and own not in taken
                else next(n for k in counters[stem] if (n := f"{stem}{k}") not in taken)
            )
            notes.add("named {}, which had no name of their own", name)
        elif times[name] > 1:
            stem = f"{name} ({entry.texts['zone']})" if len(zones[name]) > 1 and entry.texts.get("zone") else name
            notes.add("numbered the repeated name {}", repr(name))
            is_free = stem == name or stem not in taken
            seen[stem] += 1
            name = (
                stem
                if seen[stem] == 1 and is_free
                else next(n for k in count(max(2, seen[stem])) if (n := f"{stem} ({k})") not in taken)
            )
        taken.add(name)
        names.append(name)
    return names


def _stream(name: str, group: Sequence[Entry], notes: Notes) -> Stream:
    parts = [
        (entry.figures["supply"].value, entry.figures["target"].value, heat_of(entry), film_of(entry, notes))
        for entry in group
    ]
    kind: Kind = "hot" if group[0].side == "hot" else "cold"
    own = group[0].value("dt_contribution")
    with _at(group[0]):
        if len(parts) == 1:
            supply, target, heat, h = parts[0]
            return Stream(name, supply, target, heat.get("cp"), heat.get("duty"), h, own, kind)
        segments = [Segment(supply, target, h=h, **heat) for supply, target, heat, h in parts]
        return Stream(name, dt_contribution=own, kind=kind, segments=segments)


def _following(streams: list[Stream], groups: dict[str, list[Entry]], entries: list[Entry]) -> Iterator[Stream]:
    """A stream whose leader is in a zone that was left out follows nothing."""
    names, others = (
        dict.fromkeys(stream.name for stream in streams),
        {entry.texts.get("name") for entry in entries if not entry.is_utility},
    )
    for stream in streams:
        entry = next((own for own in groups[stream.name] if "follows" in own.texts), None)
        if entry and (leader := entry.texts["follows"]) in names:
            stream = evolve(stream, follows=leader)
        elif entry and leader not in others:
            raise entry.fault("follows", unknown("stream", leader, names))
        yield stream


def _utilities(name: str, entry: Entry, dtmin: float | None, notes: Notes) -> list[Utility]:
    low, high = sorted((entry.figures["supply"].value, entry.figures["target"].value))
    own, h = entry.value("dt_contribution"), film_of(entry, notes)
    if own is None and dtmin is None:
        own = 0.0
        notes.add("with no ΔTmin, assuming a ΔT contribution of 0 for {}", name)
    if entry.value("duty") or entry.value("cp"):
        notes.add("not using the load given for the utility {}: the targets find it", name)
    rest = h, entry.value("price"), own, entry.value("max_load")
    with _at(entry):
        if entry.side == "cold":
            return [Utility(name, "cold", low, high, *rest)]
        if entry.side == "hot":
            return [Utility(name, "hot", high, low, *rest)]
        notes.add("{} can be used or raised, so each is also a cold utility, at no price", name)
        return [Utility(name, "hot", high, low, *rest), Utility(f"{name} (raised)", "cold", low, high, h, 0.0, own)]


def _forbidden(named: list[tuple[str, list[Entry]]]) -> Iterator[tuple[str, str]]:
    sides = {name: group[0].side for name, group in named}
    for assumed, kind in ("HU", "hot"), ("CU", "cold"):
        if not any(group[0].is_utility and group[0].side in (kind, "both") for _, group in named):
            sides.setdefault(assumed, kind)
    for name, entry in ((name, entry) for name, group in named for entry in group):
        text = entry.texts.get("forbidden", "")
        for other in (
            [text] if text in sides else filter(None, (word.strip(" []\"'") for word in re.split("[,;]", text)))
        ):
            if other not in sides:
                raise entry.fault("forbidden", unknown("stream", other, sides))
            if sides[other] == sides[name]:
                raise entry.fault(
                    "forbidden", f"{name} and {other} are both {sides[name]}, so could not be matched anyway"
                )
            yield (other, name) if sides[name] == "cold" else (name, other)


def _costs(laws: list[Entry], settings: Entry, notes: Notes) -> Costs | None:
    found: dict[str, CostLaw] = {}
    factor = settings.value("annual_factor")
    for entry in laws or [settings] * bool(settings.figures.keys() & {"a", "b"}):
        words = f"{entry.texts.get('kind', '')} {entry.texts.get('name', '')}".lower()
        kind = "heater" if re.search("heat(er|ing)", words) else "cooler" if "cool" in words else "exchanger"
        if kind in found:
            raise entry.fault("kind", f"there is already a cost law for each {kind}")
        found[kind] = _law(entry, "", CostLaw())
        if any(figure.unit and figure.unit.kind.endswith("a year") for figure in entry.figures.values()):
            factor = 1.0
    if not found:
        return None
    if "exchanger" not in found:
        raise (laws[0] if laws else settings).fault("kind", "there is no cost law for the exchangers")
    loan = settings.value("interest"), settings.value("years")
    if factor is not None and loan != (None, None):
        notes.add("the annual factor is known, so not using the interest or the years")
        loan = None, None
    with _at(settings):
        return Costs(
            found["exchanger"],
            found.get("heater"),
            found.get("cooler"),
            factor,
            *loan,
            _retrofit(settings, found["exchanger"]),
        )


def _law(entry: Entry, prefix: str, default: CostLaw) -> CostLaw:
    a, b, c = entry.value(f"{prefix}a"), entry.figures.get(f"{prefix}b"), entry.value(f"{prefix}c")
    if b and b.value and not c and not default.b:
        raise entry.fault(
            f"{prefix}c", "the cost law needs an area exponent above zero, which is 1 for a straight line"
        )
    with _at(entry):
        law = CostLaw(default.a if a is None else a, b.value if b else default.b, c or default.c)
        return CostLaw(law.a, law.b / (area_size(b) if b else 1.0) ** law.c, law.c)


def _retrofit(settings: Entry, usual: CostLaw) -> RetrofitCosts | None:
    """What is not given of the law for added area is the exchangers' own."""
    added = _law(settings, "added_", usual) if any(key.startswith("added_") for key in settings.figures) else None
    own = RetrofitCosts(added, settings.value("move"), settings.value("split"))
    return None if own == RetrofitCosts() else own
