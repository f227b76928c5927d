"""What one entry says: hot or cold, stream or utility, and how much heat."""

import re
from collections.abc import Sequence

from henwright.reading.cells.headings import called, squeezed
from henwright.reading.cells.number_text import Figure
from henwright.reading.cells.places import as_written, faults_at, quoted
from henwright.reading.options import Notes
from henwright.reading.streams.doubtful_cells import needless_fields, refuse_errors
from henwright.reading.streams.entries import Entry
from henwright.reading.streams.fluid_rows import ENDS, no_temperature, settle_states
from henwright_core.basics import checks, tolerances
from henwright_core.basics.messages import Message

ROUNDING = 0.02
"""However few digits a CP and a duty are typed to, they may differ by no more than this share."""
_ROUNDED_FROM_CP = 0.501
"""A duty within this share of its last digit of CP × ΔT was worked out from the CP."""

_UNITS = {"cp": "kW/K", "ua": "kW/K", "area": "m²"} | dict.fromkeys(("h", "u", "clean_u"), "kW/m²K")
_KINDS = {
    **dict.fromkeys(("h", "hot", "hs", "hotstream", "hotprocess", "source", "warm", "heiss"), ("hot", False)),
    **dict.fromkeys(("c", "cold", "cs", "coldstream", "coldprocess", "sink", "kalt"), ("cold", False)),
    **dict.fromkeys(("hu", "hotutility", "utilityhot"), ("hot", True)),
    **dict.fromkeys(("cu", "coldutility", "utilitycold"), ("cold", True)),
    **dict.fromkeys(("u", "utility"), (None, True)),
    **dict.fromkeys(("", "process", "stream", "processstream"), (None, False)),
    "both": ("both", True),
}
YES, NO = ("1", "y", "yes", "true", "x"), ("0", "n", "no", "false")
_HEATS = re.compile(r"(?i)steam|\b[hmlv]+ps?\b|\bhot\b|oil|furnace|fired|fuel|flue|heat(ing|er)\b|\bhu\b")
_COOLS = re.compile(r"(?i)cool|cold|chill|refrig|brine|glycol|\bair\b|\bch?w\b|\bcu\b|rais|generat|\bbfw\b|feed ?water")


def is_a_type(text: str) -> bool:
    return squeezed(text) in _KINDS


def read_codes(entries: Sequence[Entry], notes: Notes) -> None:
    """A type that is a number means what the temperatures of its rows show, which then tells a phase change."""
    meanings: dict[str, set[str]] = {}
    for entry in entries:
        if "code" in entry.texts and entry.side and not entry.is_utility:
            meanings.setdefault(entry.texts["code"], set()).add(entry.side)
    if any(len(sides) > 1 for sides in meanings.values()):
        notes.add(
            Message(
                "table.type_codes_not_used",
                "The column of types was not used, because the same code appears on both hot and cold streams.",
            )
        )
        return
    for entry in entries:
        if sides := meanings.get(code := entry.texts.get("code", "")):
            entry.side = entry.side or min(sides)
            notes.add(
                Message(
                    "table.type_codes_read",
                    "The types are codes, which were interpreted from the temperatures: {names:and}.",
                    names=[f"{code} means {min(sides)}"],
                )
            )
            if len(meanings) > 2:
                raise entry.fault(
                    "code",
                    Message(
                        "table.too_many_type_codes",
                        "more than two type codes are used, so some may mean utilities",
                        remedy="Write hot, cold, HU or CU in place of the codes",
                    ),
                )


def side_of_utility(entry: Entry, streams: Sequence[Entry], notes: Notes) -> str | None:
    """With one temperature and no type: by its name, or by its lying beyond the streams."""
    name, level = entry.texts.get("name", ""), entry.value("supply")
    ends = [stream.figures[end].value for stream in streams for end in ENDS if end in stream.figures]
    side = "cold" if _COOLS.search(name) else "hot" if _HEATS.search(name) else None
    if side is None and level is not None and ends:
        side = "hot" if level >= max(ends) else "cold" if level <= min(ends) else None
    if side:
        notes.add(
            Message(
                "table.utility_type_assumed",
                "No type is given for the {names:utility|utilities} {names:and}, so {names:it was|they were} taken as "
                "{side}.",
                names=[name],
                side=side,
            )
        )
    return side


def is_on(entry: Entry, field: str, *, default: bool) -> bool:
    said = entry.texts.get(field, "").lower()
    if said and said not in YES + NO:
        raise entry.fault(
            field,
            Message(
                "cell.not_yes_or_no", "this cell must say yes or no, not {given}", given=quoted(entry.texts[field])
            ),
        )
    return said in YES if said else default


def sort_out(entry: Entry, notes: Notes) -> None:
    """Settle `is_utility`, and the kind where a type or the temperatures give it."""
    written = entry.texts.get("kind", "")
    if squeezed(written) not in _KINDS:
        raise entry.fault(
            "kind",
            Message(
                "table.type_unknown",
                "the type {given} is not known",
                remedy="Write hot, cold, hot utility or cold utility",
                given=quoted(written),
            ),
        )
    kind, is_utility = _KINDS[squeezed(written)]
    entry.is_utility |= is_utility or is_on(entry, "is_utility", default=False)
    entry.is_utility |= squeezed(entry.texts.get("zone", "")) == "utility" and not _has_heat(entry)
    refuse_errors(entry, notes, needless_fields(entry))
    if not entry.is_utility and not _has_heat(entry) and entry.value("price"):
        entry.is_utility = True
        notes.add(
            Message(
                "table.taken_as_utility",
                "{names:and} {names:has|have} a price but no CP or duty, and so {names:was|were} read as "
                "{names:a utility|utilities}.",
                names=[entry.name],
            )
        )
    if entry.states and not (entry.is_utility and "pressure" in entry.figures):
        kind = settle_states(entry, kind or entry.side, notes)
    if entry.is_utility and "supply" not in entry.figures and "pressure" in entry.figures:
        entry.side = kind or entry.side
        return
    if entry.is_utility and "supply" in entry.figures:
        entry.figures.setdefault("target", entry.figures["supply"])
    for field in ENDS:
        if field not in entry.figures:
            raise no_temperature(entry, field)
        with faults_at(entry.places.get(field, entry.where)):
            checks.temperature(entry.value(field), f"the {field} temperature")
    supply, target = entry.figures["supply"].value, entry.figures["target"].value
    implied = "hot" if supply > target else "cold" if supply < target else None
    implied = None if "range" in entry.texts or (entry.points and kind) else implied
    if kind != "both" and kind and implied and kind != implied:
        raise entry.fault(
            "kind",
            Message(
                "table.type_contradicted",
                "the type is {given}, but a stream that goes from {supply:°C typed bare} to {target:°C typed} is "
                "{implied}",
                remedy="Correct the type, or swap the temperatures",
                given=quoted(written),
                supply=supply,
                target=target,
                implied=implied,
            ),
        )
    if not kind and entry.side and implied and entry.side != implied:
        raise entry.fault(
            "supply",
            Message(
                "table.group_contradicted",
                "this row is listed among the {side} streams, but a stream that goes from {supply:°C typed bare} to "
                "{target:°C typed} is {implied}",
                remedy="Move the row, or swap the temperatures",
                side=entry.side,
                supply=supply,
                target=target,
                implied=implied,
            ),
        )
    entry.side = kind or implied or entry.side


def _has_heat(entry: Entry) -> bool:
    return bool(entry.points) or any(entry.value(field) for field in ("cp", "duty", "mass_flow"))


def read_signs(streams: Sequence[Entry]) -> None:
    """Where duties are signed, the sign must follow one convention, and then it tells what a phase change is."""
    signed = [entry for entry in streams if entry.value("duty")]
    if all(entry.figures["duty"].value > 0 for entry in signed):
        return
    hot_is_positive = [(e, (e.figures["duty"].value > 0) == (e.side == "hot")) for e in signed if e.side]
    usual = 2 * sum(convention for _, convention in hot_is_positive) >= len(hot_is_positive)
    for entry, convention in hot_is_positive:
        if convention != usual:
            raise entry.fault(
                "duty",
                Message(
                    "table.duty_sign",
                    "the temperatures make this a {side} stream, but its duty has the opposite sign to that of the "
                    "other {side} streams",
                    remedy="Correct the sign, or the temperatures",
                    side=entry.side,
                ),
            )
    for entry in signed if hot_is_positive else ():
        entry.side = "hot" if (entry.figures["duty"].value > 0) == usual else "cold"


def heat_of(entry: Entry) -> dict[str, float]:
    """A stream's cp or its duty, whichever the other was worked out from."""
    figures = entry.figures
    span = abs(figures["supply"].value - figures["target"].value)
    _require_usable_heats(entry, span)
    cps = [figures["cp"]] if entry.value("cp") else []
    if min(entry.value("mass_flow") or 0, entry.value("specific_heat") or 0) > 0:
        cps.append(_product(figures["mass_flow"], figures["specific_heat"]))
    duty = figures["duty"]._replace(value=abs(figures["duty"].value)) if entry.value("duty") else None
    if entry.value("latent_heat") and entry.value("mass_flow"):
        if span and cps:
            raise entry.fault(
                "latent_heat",
                Message(
                    "table.latent_and_sensible",
                    "this row has both a latent heat and a change of temperature",
                    remedy="Give the phase change a row of its own, with equal supply and target temperatures",
                ),
            )
        duty = duty or _product(figures["mass_flow"], figures["latent_heat"])
    if not span or not cps:
        if duty:
            return {"duty": duty.value}
        if not span:
            raise entry.fault(
                "duty",
                Message(
                    "table.phase_change_without_duty",
                    "the supply and target temperatures are equal, so this is a phase change, which needs a duty",
                    remedy="If this row is a utility, give it the type HU or CU",
                ),
            )
        raise entry.fault(
            "cp" if "cp" in entry.places else "duty",
            Message(
                "table.no_heat",
                "this stream needs a positive CP or duty",
                remedy=(
                    "A mass flow with a specific heat will also do",
                    "If this row is a utility, give it the type HU or CU",
                ),
            ),
        )
    cp = cps[0]

    def require_agreement(field: str, source: str, other: Figure, slack: float) -> None:
        allowed = min(ROUNDING * other.value, (cp.place * span + other.place) / 2 + slack)
        if abs(cp.value * span - other.value) > max(allowed, tolerances.TYPED * other.value):
            raise entry.fault(
                field,
                Message(
                    "table.cp_and_duty_disagree",
                    "a CP of {cp} over {span:K typed} gives {heat:kW apart}, but {source} {other:kW typed apart}",
                    remedy="Correct one of them, or leave it empty",
                    cp=as_written(entry.places.get("cp") if entry.value("cp") else None, cp.value, "kW/K"),
                    span=span,
                    heat=cp.value * span,
                    source=source,
                    other=other.value,
                ),
            )

    for second in cps[1:]:
        require_agreement(
            "cp", "the flow and the specific heat give", Figure(second.value * span, second.place * span), 0.0
        )
    if duty:  # Temperatures in whole degrees are taken to be exact.
        rounded_ends = sum(figures[end].place for end in ENDS) / 2 * cp.value
        require_agreement("duty", "the duty is", duty, rounded_ends if figures["supply"].place < 1 else 0.0)
    if duty is None or abs(cp.value * span - duty.value) <= duty.place * _ROUNDED_FROM_CP:
        return {"cp": cp.value}
    return {"duty": duty.value}


def _require_usable_heats(entry: Entry, span: float) -> None:
    """A figure that could not be used is passed over where a CP or a duty makes up for it."""
    figures, has_heat = entry.figures, entry.value("cp") or entry.value("duty")
    for field in ("specific_heat", "latent_heat") if "mass_flow" in figures else ():
        if field in figures and _is_molar(figures[field]) != _is_molar(figures["mass_flow"]):
            if not has_heat:
                raise entry.fault(
                    field,
                    Message(
                        "table.mass_and_moles",
                        "the {what} and the flow must both be by mass, or both by moles",
                        what=called(field),
                    ),
                )
            del figures[field]
    for field in "cp", "mass_flow", "specific_heat", "latent_heat":
        value, is_needed = entry.value(field), span if field == "cp" else not has_heat
        may_be_zero = entry.value("duty") or field == "latent_heat"
        if value is not None and is_needed and (value < 0 or (value == 0 and not may_be_zero)):
            raise entry.fault(field, not_positive(entry, field))


def not_positive(entry: Entry, field: str) -> Message:
    """The figure is given as it was typed."""
    given = as_written(entry.places.get(field), entry.figures[field].value, _UNITS.get(field, ""))
    return Message("cell.not_positive", "the {what} must be positive, not {given}", what=called(field), given=given)


def _is_molar(figure: Figure) -> bool:
    return figure.unit is not None and figure.unit.kind.endswith("by moles")


def flow_of(entry: Entry, against: str | None) -> float:
    """In kg/s; or in kmol/s, if the figure that it goes `against` is by moles."""
    if (flow := entry.figures.get("mass_flow")) is None:
        raise entry.fault(
            "mass_flow",
            Message("table.no_flow", "the flow of this stream is missing", remedy='Give it in a column headed "Flow"'),
        )
    if _is_molar(flow) != (against is not None and _is_molar(entry.figures[against])):
        raise entry.fault(
            "mass_flow",
            Message("table.flow_basis", "the flow must be a mass flow, or a molar flow if the enthalpy is per mole"),
        )
    return flow.value


def _product(a: Figure, b: Figure) -> Figure:
    return Figure(a.value * b.value, a.place * b.value + b.place * a.value)


def film_of(entry: Entry, notes: Notes) -> float | None:
    for field, times in ("h", 1), ("u", 2):
        if (value := entry.value(field)) is not None:
            if value <= 0:
                raise entry.fault(
                    field,
                    not_positive(entry, field).within("{message}", remedy="If it is not known, leave the cell empty"),
                )
            if field == "u":
                notes.add(
                    Message(
                        "table.film_from_u",
                        "The table gives overall coefficients U. Each film coefficient was taken as 2U, so that a "
                        "match between two streams with the same U has that overall coefficient.",
                    )
                )
            return value * times
    return None
