"""What to tell the user about a survey's fit: why it is refused, or what was adjusted and assumed."""

import math
from collections.abc import Iterator
from typing import Any

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, sentence
from henwright_core.basics.text import listed
from henwright_core.exchangers.installed import Adjustment
from henwright_core.network.paths import load_on, path_text, splits_in, units_on
from henwright_core.survey.evidence import Evidence
from henwright_core.survey.reconciliation import Fit, Reading
from henwright_core.survey.stream_order import how_to_order
from henwright_core.survey.survey import UnitFault

FIGURES = {
    "load": "duty",
    "hot_in": "hot inlet",
    "hot_out": "hot outlet",
    "cold_in": "cold inlet",
    "cold_out": "cold outlet",
}


def _quoted(reading: Reading) -> Message:
    return Message(
        "survey.temperature",
        "{name}'s {end} of {temperature:°C typed}",
        name=reading.unit,
        end=FIGURES[reading.figure],
        temperature=reading.value,
    )


def _carried(stream: str, total: float, duty: float) -> Message:
    return Message(
        "survey.stream_unbalanced",
        "the duties of the exchangers on {stream} add up to {total:kW apart}, {way} than the stream's duty of "
        "{duty:kW apart}",
        stream=stream,
        total=total,
        way="more" if total > duty else "less",
        duty=duty,
    )


def refuse_swapped_ends(evidence: Evidence) -> None:
    """This spoils a whole fit, so it is better named than the figure that fits worst."""
    for inlet in (reading for reading in evidence.readings() if reading.figure.endswith("_in")):
        kind = evidence.streams[inlet.stream].kind
        outlet = evidence.units[inlet.unit].ends(kind)[1]
        if outlet is not None and (outlet - inlet.value) * (1 if kind == "hot" else -1) > evidence.tolerance:
            message = Message(
                "survey.ends_swapped",
                "the {kind} inlet and outlet temperatures of {name} look swapped: the {kind} stream {stream} would be "
                "{change} from {inlet:°C typed bare} to {outlet:°C typed}",
                kind=kind,
                name=inlet.unit,
                stream=inlet.stream,
                change="heated" if kind == "hot" else "cooled",
                inlet=inlet.value,
                outlet=outlet,
            )
            raise UnitFault(inlet.unit, message, inlet.figure) from None


def refuse_missing_units(evidence: Evidence) -> None:
    """A row that is left out of a table spoils a whole fit too."""
    short = []
    for stream, units in evidence.carried.items() if evidence.is_tabled else ():
        duty, total = evidence.streams[stream].heat, sum(u.load or evidence.least_shown(u.name) for u in units)
        # If a duty is typed too low, the unit's temperatures show the rest.
        shown = sum(heat if (heat := evidence.least_shown(u.name)) < math.inf else u.load or heat for u in units)
        if units and total < duty * (1 - evidence.tolerance / 100) and shown < (total + duty) / 2:
            short.append(_carried(stream, total, duty))
    if short:
        raise ProblemError(
            Message(
                "survey.exchanger_missing",
                "{balances:semicolons}",
                remedy="Is an exchanger missing from the list? Every process exchanger, heater and cooler needs a row",
                balances=short,
            )
        ) from None


def refuse_disagreement(evidence: Evidence, fit: Fit) -> None:
    """Refuse a fit that moves a flow or a reading by more than the tolerance, or leaves a load negative."""
    for stream, flow in fit.flows.items():
        if (off := 100 * abs(flow - 1)) > evidence.tolerance:
            unit = units_on(evidence.paths[stream])[0]
            message = Message(
                "survey.balance_cannot_close",
                "the data of {name} disagree with {stream}: {streams} {count:has|have} no heater or cooler, and the "
                "heat "
                "balances close only if the duty of {stream} is changed by {change:%}. That is more than the "
                "reconciliation tolerance of {allowed}%",
                remedy=("Correct the data", "To accept a larger adjustment, raise {tolerance:option}"),
                name=unit,
                stream=stream,
                streams=listed(fit.flows),
                count=len(fit.flows),
                change=off,
                allowed=evidence.tolerance,
            )
            raise UnitFault(unit, message, "load")
    worst = max(fit.outcomes, key=fit.miss, default=None)
    if worst and fit.miss(worst) > evidence.tolerance:
        blamed = fit.suspect if fit.suspect and fit.miss(fit.suspect) > evidence.tolerance / 2 else worst
        raise UnitFault(blamed.unit, joined(_disagreement(evidence, blamed, fit.outcomes[blamed])), blamed.figure)
    for unit, load in fit.loads.items():
        if load < -tolerances.SAVED * evidence.least_stream_duty(unit) or (load <= 0 and unit in evidence.stated):
            message = Message(
                "survey.no_duty_left",
                "the data of {name} disagree with {streams:and}: the other exchangers leave {name} a duty of {duty:kW}",
                remedy="Check the duties and temperatures of the exchangers on {streams:and}",
                name=unit,
                streams=evidence.streams_of(unit),
                duty=load,
            )
            raise UnitFault(unit, message, "load")


def _disagreement(evidence: Evidence, reading: Reading, outcome: float) -> Iterator[Message]:
    """The sentences of the refusal."""
    known, streams = evidence.stated | evidence.shown_alone | evidence.rated, evidence.streams_of(reading.unit)
    unbalanced, is_short = {}, False
    for stream in streams:
        if evidence.must_balance(stream) and set(units_on(evidence.paths[stream])) <= known.keys():
            total, duty = load_on(evidence.paths[stream], known), evidence.streams[stream].heat
            if abs(total / duty - 1) > tolerances.TYPED:
                unbalanced[stream] = sentence(_carried(stream, total, duty))
                is_short |= total < duty * (1 - evidence.tolerance / 100)
    values: dict[str, Any] = {
        "name": reading.unit,
        "streams": reading.stream or listed(unbalanced or streams),
        "given": reading.value,
        "reconciled": outcome,
    }
    if reading.stream:
        yield Message(
            "survey.temperature_disagrees",
            "the data of {name} disagree with {streams}: its {end} is given as {given:°C typed apart}, but the best "
            "fit to all the plant data gives {reconciled:°C apart}.",
            end=FIGURES[reading.figure],
            **values,
        )
    else:
        yield Message(
            "survey.duty_disagrees",
            "the data of {name} disagree with {streams}: its duty is {source} {given:kW typed apart}, but the best "
            "fit to all the plant data gives {reconciled:kW apart}.",
            source="calculated by rating as" if reading.unit in evidence.rated else "given as",
            **values,
        )
    yield from unbalanced.values()
    if is_short:
        yield Message("survey.perhaps_missing", "Is an exchanger missing from the list?")
    if reading.stream in evidence.inferred and len(units_on(path := evidence.paths[reading.stream])) > 1:
        yield Message(
            "survey.order_inferred",
            "The order of the exchangers on {stream} was inferred as {path}.",
            remedy="If that is wrong, {how}.",
            stream=reading.stream,
            path=path_text(path),
            how=how_to_order(evidence.streams[reading.stream]),
        )
    yield Message(
        "survey.beyond_tolerance",
        "Data reconciliation may change a duty by at most {allowed}%, and a temperature by at most {allowed:K}",
        remedy=("Correct the data", "To accept a larger adjustment, raise {tolerance:option}"),
        allowed=evidence.tolerance,
    )


def adjustments(evidence: Evidence, fit: Fit) -> Iterator[Adjustment]:
    for stream, flow in fit.flows.items():
        heat = evidence.streams[stream].heat
        yield Adjustment(stream, "duty", heat * flow, "stream_balance", heat)
    causes = dict.fromkeys(evidence.shown, "temperatures") | dict.fromkeys(evidence.rated, "rating")
    for tie in fit.ties:
        causes[tie.unit] = causes[tie.beside] = f"shared_by_{tie.by}" if tie.by else "shared_equally"
    for unit in (name for name in evidence.units if name not in evidence.stated):
        yield Adjustment(unit, "load", max(fit.loads[unit], 0.0), causes.get(unit, "heat_balance"))
    for reading, outcome in fit.outcomes.items():
        unnoticed = tolerances.MEASURED if reading.stream else 100 * tolerances.FIGURE
        if fit.miss(reading) > unnoticed and (reading.stream or reading.unit in evidence.stated):
            yield Adjustment(reading.unit, reading.figure, outcome, "reconciled", reading.value)


def assumptions(evidence: Evidence, fit: Fit) -> Iterator[str]:
    """What was inferred that the plant's owners should check."""
    equal = [tie for tie in fit.ties if not tie.by]
    for first in dict.fromkeys(tie.beside for tie in equal):
        yield Message(
            "survey.equal_shares_assumed",
            "the temperatures do not show how {names} share their duty in parallel, so equal shares are assumed",
            remedy="If the shares differ, give the duty of each, or the area and U of each",
            names=listed([first, *(tie.unit for tie in equal if tie.beside == first)]),
        )
    for stream in evidence.inferred:
        for split in splits_in(fit.paths[stream]):
            if (share := sum(branch.fraction for branch in split.split if not branch.path)) > tolerances.TYPED:
                lasts = (unit for branch in split.split for unit in units_on(branch.path)[-1:])
                shown = [_quoted(end) for unit in lasts for end in evidence.temperatures(unit, stream)[-1:]]
                yield Message(
                    "survey.bypass_assumed",
                    "{share:%} of {stream} is assumed to bypass {names}, because the duty is too small to bring the "
                    "whole stream to {temperatures:and}",
                    remedy="If there is no bypass, check the temperatures and the duty",
                    share=100 * share,
                    stream=stream,
                    names=listed(units_on((split,))),
                    temperatures=shown,
                )
    if not fit.converged:
        yield Message(
            "survey.not_converged",
            "data reconciliation did not converge. Every stream balances and every figure is within the tolerance, "
            "but a closer fit may exist",
            remedy="Check the temperatures on split streams and near phase changes",
        )


def taken_as_exact(evidence: Evidence) -> Iterator[str]:
    """For when the temperatures near a phase change have been taken as exact."""
    if resting := [reading for reading in evidence.near_phase_changes() if reading.unit in evidence.unknown]:
        yield Message(
            "survey.taken_as_exact",
            "{temperatures:and} {temperatures:is|are} taken as exact, although so near a phase change a small error in "
            "temperature makes a large error in duty",
            remedy="To be sure, give the duty of {name}",
            temperatures=map(_quoted, resting),
            name=resting[0].unit,
        )
