"""Adding what a method proposes to a draft. Only what the method changed is written, so what was typed stays."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from attrs import evolve

from henwright.workbench.editing import studies
from henwright.workbench.editing.conversion import converted, written_in
from henwright.workbench.editing.drafts import NO_ZONE, ZONE, draft_of, picked_zone, problem_of, zones_of_rows
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem

Row = list[str]


def with_proposal(draft: Mapping[str, Any], method: str) -> dict[str, Any]:
    problem, _ = problem_of(draft)
    proposed = _apart_from(draft["Streams"], problem, studies.adopted(problem, method))
    before, after = (_in_units(version, written_in(draft)) for version in (problem, proposed))
    zone = picked_zone(draft)
    merged = {
        **draft,
        "Streams": _with_streams(draft["Streams"], before["Streams"], after["Streams"], zone),
        "Utilities": _with_rows(draft["Utilities"], before["Utilities"], after["Utilities"]),
        "carried": _with_carried(draft.get("carried") or {}, before["carried"], after["carried"]),
        "charged_for": {**after["charged_for"], **draft.get("charged_for", {})},
    }
    for grid in "Costs", "Settings":
        rows = zip(draft[grid], before[grid], after[grid], strict=False)
        merged[grid] = [typed if old == new else new for typed, old, new in rows] + after[grid][len(draft[grid]) :]
    return merged


def _apart_from(typed: Sequence[Row], problem: Problem, proposed: Problem) -> Problem:
    """A method that saw one zone may have chosen a name that another zone has. Its names then begin with the zone."""
    added = proposed.by_name.keys() - problem.by_name.keys()
    if added.isdisjoint(str(row[0]).strip() for row in typed if row):
        return proposed
    zone = problem.streams[0].zone
    return evolve(
        proposed,
        streams=[evolve(s, name=f"{zone} {s.name}") if s.name in added else s for s in proposed.streams],
        charges=[c if c in problem.charges else evolve(c, name=f"{zone} {c.name}") for c in proposed.charges],
    )


def _in_units(problem: Problem, measures: Measures) -> dict[str, Any]:
    draft = draft_of(problem)
    return draft if measures == Measures() else converted(draft, measures)


def _by_name(rows: Sequence[Row]) -> dict[str, list[Row]]:
    named: dict[str, list[Row]] = {}
    for row in rows:
        named.setdefault(row[0], []).append(row)
    return named


def _with_rows(
    typed: Sequence[Row], before: Sequence[Row], after: Sequence[Row], spared: Collection[int] = ()
) -> list[Row]:
    """Changed rows stand where the typed ones stood, and new ones come last. The `spared` places never change."""
    old, new = _by_name(before), _by_name(after)
    changed = {name: new.get(name, []) for name in old if old[name] != new.get(name)}
    rows, waiting = list[Row](), dict(changed)
    for place, row in enumerate(typed):
        name = str(row[0]).strip() if row and place not in spared else ""
        rows += waiting.pop(name, []) if name in changed else [row]
    while rows and not any(rows[-1]):
        rows.pop()
    if waiting:
        raise HenwrightError(
            Message(
                "draft.no_row_to_change",
                "the proposal changes {name}, but the table has no row with that name",
                remedy="Add a row for {name}, and try again",
                name=next(iter(waiting)),
            )
        )
    return rows + [row for row in after if row[0] not in old]


def _with_streams(typed: Sequence[Row], before: Sequence[Row], after: Sequence[Row], zone: str | None) -> list[Row]:
    """With one zone picked, new streams join it, and the other zones' rows stay as they are."""
    zones = zones_of_rows(typed)
    # A blank zone means that of the row above, so every row that is written states one.
    stated = zone or (NO_ZONE if any(zones) else "")
    before, after = ([_in_zone(row, stated) for row in rows] for rows in (before, after))
    return _with_rows(typed, before, after, {place for place, name in enumerate(zones) if zone and name != zone})


def _in_zone(row: Row, zone: str) -> Row:
    if not zone or zones_of_rows([row])[0] not in ("", NO_ZONE):
        return row
    return [*row[:ZONE], *[""] * (ZONE - len(row)), zone, *row[ZONE + 1 :]]


def _with_carried(typed: Mapping[str, Any], before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """Charges that the problem left out, such as another zone's, stay too."""
    carried = {**typed, **{key: value for key, value in after.items() if value != before[key]}}
    if "charges" in carried:
        left_out = [charge for charge in typed.get("charges") or () if charge not in before["charges"]]
        carried["charges"] = [*left_out, *after["charges"]]
    return carried
