"""What to tell the user about a survey's fit: why it is refused, or what was adjusted and assumed."""

import math
from collections.abc import Iterator

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import distinct, listed, number, percent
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
_WAY_OUT = "Correct the figures, or raise --tolerance"


def _quoted(reading: Reading) -> str:
    return f"{reading.unit}'s {FIGURES[reading.figure]} of {number(reading.value)} °C"


def _carried(stream: str, total: float, duty: float) -> str:
    carried, needed = distinct(total, duty)
    return f"units on {stream} carry {carried} kW, {'over' if total > duty else 'under'} its duty of {needed} kW"


def refuse_swapped_ends(evidence: Evidence) -> None:
    """This spoils a whole fit, so it is better named than the figure that fits worst."""
    for inlet in (reading for reading in evidence.readings() if reading.figure.endswith("_in")):
        kind = evidence.streams[inlet.stream].kind
        outlet = evidence.units[inlet.unit].ends(kind)[1]
        if outlet is not None and (outlet - inlet.value) * (1 if kind == "hot" else -1) > evidence.tolerance:
            message = (
                f"the {kind} inlet and outlet of {inlet.unit} look swapped: {inlet.stream} would "
                f"{'warm' if kind == 'hot' else 'cool'} from {number(inlet.value)} to {number(outlet)} °C"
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
            short.append(f"the {_carried(stream, total, duty)}")
    if short:
        raise ProblemError(
            f"{', and '.join(short)}; is one missing? Every exchanger, heater and cooler needs a row"
        ) from None


def refuse_disagreement(evidence: Evidence, fit: Fit) -> None:
    """Refuse a fit that moves a flow or a reading by more than the tolerance, or leaves a load negative."""
    for stream, flow in fit.flows.items():
        if (off := 100 * abs(flow - 1)) > evidence.tolerance:
            unit = units_on(evidence.paths[stream])[0]
            message = (
                f"{unit} disagrees with {stream}: {listed(fit.flows)} have no heater or cooler, and balance only if "
                f"the duty of {stream} is {percent(off)} off, past the tolerance of {number(evidence.tolerance)}%. "
            )
            raise UnitFault(unit, message + _WAY_OUT, "load")
    worst = max(fit.outcomes, key=fit.miss, default=None)
    if worst and fit.miss(worst) > evidence.tolerance:
        blamed = fit.suspect if fit.suspect and fit.miss(fit.suspect) > evidence.tolerance / 2 else worst
        raise UnitFault(blamed.unit, " ".join(_disagreement(evidence, blamed, fit.outcomes[blamed])), blamed.figure)
    for unit, load in fit.loads.items():
        if load < -tolerances.SAVED * evidence.least_stream_duty(unit) or (load <= 0 and unit in evidence.stated):
            streams = listed(evidence.streams_of(unit))
            raise UnitFault(
                unit, f"{unit} disagrees with {streams}: the other figures leave it {number(load)} kW", "load"
            )


def _disagreement(evidence: Evidence, reading: Reading, outcome: float) -> Iterator[str]:
    """The sentences of the refusal."""
    known, streams = evidence.stated | evidence.shown_alone | evidence.rated, evidence.streams_of(reading.unit)
    unbalanced = {}
    for stream in streams:
        if evidence.must_balance(stream) and set(units_on(evidence.paths[stream])) <= known.keys():
            total, duty = load_on(evidence.paths[stream], known), evidence.streams[stream].heat
            if abs(total / duty - 1) > tolerances.TYPED:
                ending = "; is one missing?" if total < duty * (1 - evidence.tolerance / 100) else "."
                unbalanced[stream] = f"The {_carried(stream, total, duty)}{ending}"
    measure = "°C" if reading.stream else "kW"
    source = "by rating" if reading.unit in evidence.rated and not reading.stream else "given as"
    given, found = distinct(reading.value, outcome)
    yield (
        f"{reading.unit} disagrees with {reading.stream or listed(unbalanced or streams)}: its "
        f"{FIGURES[reading.figure]} is {source} {given} {measure}, and the best fit to all the figures has {found} "
        f"{measure}."
    )
    yield from unbalanced.values()
    if reading.stream in evidence.inferred and len(units_on(path := evidence.paths[reading.stream])) > 1:
        yield (
            f"The path of {reading.stream} was read as {path_text(path)}. If that is wrong, the temperatures may "
            f"leave the order open: {how_to_order(evidence.streams[reading.stream])}."
        )
    yield f"That is past the tolerance of {number(evidence.tolerance)}% or K. {_WAY_OUT}"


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
        yield (
            f"the temperatures leave open how {listed([first, *(tie.unit for tie in equal if tie.beside == first)])} "
            "share their load in parallel, so taking equal shares; to state it, give their duties, or the area and U "
            "of each"
        )
    for stream in evidence.inferred:
        for split in splits_in(fit.paths[stream]):
            if (share := sum(branch.fraction for branch in split.split if not branch.path)) > tolerances.TYPED:
                lasts = (unit for branch in split.split for unit in units_on(branch.path)[-1:])
                shown = listed(_quoted(end) for unit in lasts for end in evidence.temperatures(unit, stream)[-1:])
                yield (
                    f"taking {percent(100 * share)} of {stream} to bypass {listed(units_on((split,)))}, since the load "
                    f"would not bring the whole stream to {shown}; if there is no bypass, check the temperatures and "
                    "duty"
                )
    if not fit.converged:
        yield (
            "data reconciliation did not converge. Every stream balances and every figure is within the tolerance, "
            "but a closer fit may exist; check the temperatures on split streams and near phase changes"
        )


def taken_as_exact(evidence: Evidence) -> Iterator[str]:
    """For when the temperatures near a phase change have been taken as exact."""
    if resting := [reading for reading in evidence.near_phase_changes() if reading.unit in evidence.unknown]:
        yield (
            f"taking {listed(map(_quoted, resting))} as exact, though so near a phase change a small error moves "
            f"much load; give the duty of {resting[0].unit} to be sure"
        )
