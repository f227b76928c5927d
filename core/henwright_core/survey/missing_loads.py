"""Loads that neither the temperatures nor the balances give, found by rating or shared out by surface.

Rating solves Q = U·A·F_T·LMTD for those exchangers on a `Flowsheet`, with every known load held. If that does not
converge, the survey is refused.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.text import listed
from henwright_core.exchangers.formulas import lmtd
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.sizing import has_films
from henwright_core.exchangers.surface import Surface
from henwright_core.network.paths import Path, splits_in, units_on
from henwright_core.plant.flowsheet import Flowsheet, Supply
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_core.survey.reconciliation import Fit, Tie
from henwright_core.survey.survey import Surveyed, UnitFault


def ties_on(
    problem: Problem, units: Mapping[str, Surveyed], paths: Iterable[Path], blank: Collection[str]
) -> Iterator[Tie]:
    """How the `blank` units that stand in parallel would share their load, if their temperatures do not say."""
    groups = {name: {name} for name in blank}
    for split in (split for path in paths for split in splits_in(path)):
        names = sorted(b.path[0] for b in split.split if b.path and isinstance(b.path[0], str) and b.path[0] in blank)
        by, sizes = _sizes(problem, [units[name] for name in names])
        for name, size in zip(names, sizes, strict=True):
            if name not in groups[names[0]]:
                joined = groups[name] | groups[names[0]]
                groups |= dict.fromkeys(joined, joined)
                yield Tie(name, names[0], size / sizes[0], by)


def _sizes(problem: Problem, units: Sequence[Surveyed]) -> tuple[str, list[float]]:
    """What their loads are in proportion to, from the best figures that they all have."""
    lmtds = [_measured_lmtd(problem, unit) for unit in units]
    lmtds = lmtds if all(lmtds) else [1.0] * len(units)
    uas = [unit.area * unit.u if unit.area and unit.u else unit.ua or 0.0 for unit in units]
    for by, sizes in ("ua", uas), ("area", [unit.area or 0.0 for unit in units]):
        if all(sizes):
            return by, [size * kelvin for size, kelvin in zip(sizes, lmtds, strict=True)]
    return "", [1.0] * len(units)


def _measured_lmtd(problem: Problem, unit: Surveyed) -> float:
    """Zero if its temperatures do not give one."""
    (hot_in, hot_out), (cold_in, cold_out) = (
        unit.ends(side.kind) if isinstance(side, Stream) else (side.supply, side.target)
        for side in (problem.by_name[unit.hot], problem.by_name[unit.cold])
    )
    if hot_in is None or hot_out is None or cold_in is None or cold_out is None:
        return 0.0
    return lmtd(hot_in - cold_out, hot_out - cold_in) if hot_in > cold_out and hot_out > cold_in else 0.0


def rated_loads(problem: Problem, units: Mapping[str, Surveyed], fit: Fit) -> dict[str, float]:
    """The exchangers' among the fit's unknown loads. One that would take a stream past its target is bypassed."""
    supplies = {stream.name: Supply(HeatCurve(stream.profile)) for stream in problem.streams}
    sheet = Flowsheet(supplies, fit.paths, fit.loads | dict.fromkeys(fit.unknown, 0.0))
    bought = {name for name, unit in units.items() if not {unit.hot, unit.cold} <= supplies.keys()}
    unknown = set(fit.unknown)
    for stream, path in fit.paths.items():
        trims = [name for name in units_on(path) if name in bought and name in unknown]
        if len(trims) > 1:
            message = Message(
                "survey.duties_not_shared",
                "the data do not show how {names} share the duty of {stream}",
                remedy="Give the duty of {first}, or the inlet and outlet temperatures of {stream} in {first}",
                names=listed(trims),
                stream=stream,
                first=trims[0],
            )
            raise UnitFault(trims[0], message, "load")
        for name in trims:
            sheet.trim(name, stream)
        sheet.hold(stream, trims)
    rated = [units[name] for name in fit.unknown if name not in bought]
    for unit in rated:
        if not (unit.ua or (unit.area and (unit.u or has_films(problem, unit.hot, unit.cold)))):
            message = Message(
                "survey.duty_unknown",
                "the duty of {name} cannot be calculated from the data",
                remedy="Give its duty, or its inlet and outlet temperatures on one side, or its area and U",
                name=unit.name,
            )
            raise UnitFault(unit.name, message, "load")
        surface = Surface(unit.ua, 1.0) if unit.ua and not (unit.area and unit.u) else Surface(unit.area or 0.0, unit.u)
        sheet.exchange(unit.name, unit.hot, unit.cold, surface._replace(shells=unit.shells))
    if not sheet.solve():
        raise ProblemError(
            Message(
                "survey.rating_not_converged",
                "the duties of {names} are not given, and the rating that would calculate them did not converge",
                remedy="Give the duties of some of these exchangers",
                names=listed(unit.name for unit in rated),
            )
        )
    for unit in rated:
        if sheet.load(unit.name) <= tolerances.IDLE * problem.least_piece:
            message = Message(
                "survey.no_heat_transferred",
                "the duty of {name} is not given, and a rating shows that the exchanger would transfer no heat",
                remedy="Check the order of the exchangers on {hot} and {cold}",
                name=unit.name,
                hot=unit.hot,
                cold=unit.cold,
            )
            raise UnitFault(unit.name, message, "load")
    return {unit.name: sheet.load(unit.name) for unit in rated}
