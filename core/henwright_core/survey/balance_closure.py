"""From a survey to a network that closes.

Each stream's path is inferred, unless it is given. The loads are reconciled on those paths. Any that are still unknown
are found by rating, and the whole is reconciled again. `discrepancies` then refuses the result, or says what it took.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.exchangers.installed import Adjustment
from henwright_core.network.paths import Path
from henwright_core.problem.problem import Problem
from henwright_core.survey import discrepancies
from henwright_core.survey.evidence import Evidence
from henwright_core.survey.reconciliation import Fit, Reading, Reconciler
from henwright_core.survey.stream_order import NEAR_FLAT, ON_FLAT, paths_from
from henwright_core.survey.survey import Survey
from henwright_core.survey.topology_inference import PRUNING

SCORE_DECIMALS = 3
"""Of paths whose scores agree to so many decimals, the first is taken: it reads the temperatures most plainly."""


class Closure(NamedTuple):
    """`flows` multiplies any stream that had to give way. A unit of no load is idle."""

    loads: dict[str, float]
    paths: dict[str, Path]
    flows: dict[str, float]
    adjustments: list[Adjustment]
    warnings: list[str]


def close_balances(
    problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float, *, is_asked: bool = False
) -> Closure:
    """`given` has the paths that are known. `tolerance` is in % of a load or a flow, and in K; `is_asked` if stated.

    Temperatures are taken as measured; and if that fails, as exact enough to tell what noise would hide.
    """
    evidence = Evidence(problem, survey, given, tolerance, is_asked, NEAR_FLAT)
    try:
        return _closed(evidence)
    except ProblemError:
        if evidence.ties or evidence.near_phase_changes():
            with suppress(ProblemError):
                closure = _closed(Evidence(problem, survey, given, tolerance, is_asked, ON_FLAT))
                return closure._replace(warnings=[*discrepancies.taken_as_exact(evidence), *closure.warnings])
        discrepancies.refuse_swapped_ends(evidence)
        discrepancies.refuse_missing_units(evidence)
        raise


def _closed(evidence: Evidence) -> Closure:
    problem = evidence.problem
    evidence.paths |= {stream: _likeliest_path(evidence, stream) for stream in evidence.inferred}
    blank = evidence.units.keys() - evidence.stated.keys() - evidence.shown_alone.keys()
    if len(blank) > 1 and evidence.near > ON_FLAT:
        from henwright_core.survey.missing_loads import ties_on

        paths = [evidence.paths[stream] for stream in evidence.inferred]
        evidence.ties = list(ties_on(problem, evidence.units, paths, blank))
    if (fit := _fitted(evidence)).unknown:
        from henwright_core.survey.missing_loads import rated_loads

        evidence.unknown = fit.unknown
        evidence.rated = rated_loads(problem, evidence.units, fit)
        evidence.ties = [tie for tie in evidence.ties if not {tie.unit, tie.beside} <= evidence.rated.keys()]
        fit = _fitted(evidence)
    discrepancies.refuse_disagreement(evidence, fit)

    def is_idle(name: str) -> bool:
        least = max(tolerances.IDLE * problem.least_piece, tolerances.SAVED * evidence.least_stream_duty(name))
        return fit.loads[name] <= least and name not in evidence.stated

    loads = {name: 0.0 if is_idle(name) else load for name, load in fit.loads.items()}
    adjustments, warnings = discrepancies.adjustments(evidence, fit), discrepancies.assumptions(evidence, fit)
    return Closure(loads, fit.paths, fit.flows, list(adjustments), list(warnings))


def _likeliest_path(evidence: Evidence, name: str) -> Path:
    stream, units = evidence.streams[name], evidence.carried[name]
    # The loads that can show a branch on a stream are not those that came from its own temperatures.
    loads = {unit.name: unit.load for unit in units if unit.load} | {
        unit.name: heat
        for unit in units
        if (heat := evidence.shown_alone.get(unit.name))
        and heat < PRUNING.whole_flow * evidence.heat_shown(unit.name, name)
    }
    paths = paths_from(stream, units, loads, evidence.bought)
    if len(paths) == 1:
        return paths[0]
    guesses = {u.name: loads.get(u.name) or evidence.shown.get(u.name, stream.heat / len(units)) for u in units}
    readings = [Reading(unit, "load", load) for unit, load in loads.items()]
    readings += [reading for unit in units for reading in evidence.temperatures(unit.name, name)]
    closed = [name] if evidence.is_tabled and not stream.soft else []

    def score(path: Path) -> float:
        reconciler = Reconciler([stream], {name: path}, guesses, readings, closed, [name], evidence.near)
        return round(reconciler.score(), SCORE_DECIMALS)

    return min(paths, key=score)


def _fitted(evidence: Evidence) -> Fit:
    """Loads that are stated stay as they are, if they close and the temperatures bear them out.

    A tie that the temperatures overrule is dropped, and the rest are fitted again.
    """
    known, streams = evidence.stated | evidence.shown | evidence.rated, evidence.problem.streams
    guesses = {name: known.get(name) or evidence.least_stream_duty(name) / 2 for name in evidence.units}
    closed, readings = list(filter(evidence.must_balance, evidence.streams)), list(evidence.readings())
    reconciler = Reconciler(streams, evidence.paths, guesses, readings, closed, evidence.inferred, evidence.near)
    while True:
        fit = reconciler.fit(evidence.stated, evidence.ties)
        if fit.flows or (not fit.unknown and any(fit.miss(reading) > tolerances.MEASURED for reading in readings)):
            fit = reconciler.fit((), evidence.ties)
        if fit.ties == evidence.ties:
            return fit
        evidence.ties = fit.ties
