"""A row that gives a fluid, a pressure and a flow in place of a CP."""

import re

from henwright.reading.cells.number_text import Figure
from henwright.reading.cells.places import field_of
from henwright.reading.options import Notes
from henwright.reading.streams.entries import Entry
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.problem import fluids
from henwright_core.problem.fluid_ends import End, state_in

ENDS = "supply", "target"
STATES = {"supply_state": "supply", "target_state": "target"}
_PHASES = {r"v|g|vap(ou?r)?|gas|steam|superheated.*": 1.0, r"l|liq(uid)?|water|condensate|sub-?cooled.*": 0.0}


def is_a_fluid(entry: Entry) -> bool:
    has_heat = any(entry.value(key) for key in ("cp", "duty", "specific_heat", "latent_heat"))
    return "fluid" in entry.texts and "pressure" in entry.figures and not has_heat


def state_of_phase(words: str) -> End | None:
    """What a column of states says. There, a phase alone is enough, as the temperature says the rest."""
    phases = (End(None, fraction) for phase, fraction in _PHASES.items() if re.fullmatch(phase, words.lower()))
    return state_in(words) or next(phases, None)


def settle_states(entry: Entry, kind: str | None, notes: Notes) -> str | None:
    """Join each end's state to its temperature, and give the row the temperatures that follow. It returns the kind."""
    if entry.is_utility or not is_a_fluid(entry):
        if entry.states.keys() - entry.figures.keys():
            raise entry.fault(
                next(end for end in entry.states if end not in entry.figures),
                Message(
                    "table.state_without_fluid",
                    "a state, such as saturated vapour, can replace a temperature only in a stream that has a fluid, "
                    "a pressure and a flow, and no CP",
                    remedy="Give the temperature",
                ),
            )
        notes.add(
            Message(
                "table.states_not_used",
                "The supply and target states of {names:and} were not used, because states apply only to a stream "
                "that is given by its fluid, pressure and flow.",
                names=[entry.name],
            )
        )
        entry.states.clear()
        return kind
    for end in ENDS:
        if end not in entry.states and end not in entry.figures:
            raise no_temperature(entry, end)
        entry.states[end] = entry.states.get(end, End())._replace(temperature=entry.value(end))
    stated: Kind | None = "hot" if kind == "hot" else "cold" if kind == "cold" else None
    try:
        found, supply, target = fluids.outline(
            entry.texts["fluid"], entry.figures["pressure"].value, ends_of(entry), stated
        )
    except ProblemError as error:
        raise entry.fault(field_of(error.message, entry.places), error.message) from None
    entry.figures |= {"supply": Figure(supply, 0.0), "target": Figure(target, 0.0)}
    return found


def no_temperature(entry: Entry, end: str) -> ProblemError:
    return entry.fault(end, Message("table.no_temperature", "the {end} temperature is missing", end=end))


def ends_of(entry: Entry) -> tuple[End, End]:
    supply, target = (entry.states[end] if end in entry.states else End(entry.value(end)) for end in ENDS)
    return supply, target
