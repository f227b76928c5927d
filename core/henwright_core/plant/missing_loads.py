"""Loads that neither the temperatures nor the balances give, found by rating."""

import math
from collections.abc import Mapping

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import listed
from henwright_core.network.paths import units_on
from henwright_core.network.surface import Surface
from henwright_core.plant.flowsheet import Flowsheet, Supply
from henwright_core.plant.heat_curve import HeatCurve
from henwright_core.plant.reconciling import Fit
from henwright_core.plant.survey import Surveyed, UnitFault
from henwright_core.problem.problem import Problem

_WAY_OUT = "give its duty, or a stream's temperatures in and out"


def rated_loads(problem: Problem, units: Mapping[str, Surveyed], fit: Fit) -> dict[str, float]:
    """The exchangers' among the fit's unknown loads. One that would take a stream past its target is bypassed."""
    supplies = {stream.name: Supply(HeatCurve(stream.profile)) for stream in problem.streams}
    sheet = Flowsheet(supplies, fit.paths, fit.loads | dict.fromkeys(fit.unknown, 0.0))
    bought = {name for name, unit in units.items() if not {unit.hot, unit.cold} <= supplies.keys()}
    unknown = set(fit.unknown)
    for stream, path in fit.paths.items():
        trims = [name for name in units_on(path) if name in bought and name in unknown]
        if len(trims) > 1:
            raise UnitFault(
                trims[0], f"nothing says how {listed(trims)} share {stream}; for {trims[0]}, {_WAY_OUT}", "load"
            )
        for name in trims:
            sheet.trim(name, stream)
        sheet.hold(stream, trims)
    rated = [units[name] for name in fit.unknown if name not in bought]
    for unit in rated:
        films = (stretch.h for name in (unit.hot, unit.cold) for stretch in supplies[name].curve.stretches)
        if not (unit.ua or (unit.area and (unit.u or not any(map(math.isnan, films))))):
            raise UnitFault(
                unit.name, f"the load of {unit.name} cannot be found; {_WAY_OUT}, or its area and U", "load"
            )
        own = Surface(unit.ua, 1.0) if unit.ua and not (unit.area and unit.u) else Surface(unit.area or 0.0, unit.u)
        sheet.exchange(unit.name, unit.hot, unit.cold, own._replace(shells=unit.shells))
    if not sheet.solve():
        raise ProblemError(f"rating did not converge on the loads of {listed(unit.name for unit in rated)}; give some")
    for unit in rated:
        if sheet.load(unit.name) <= 10 * problem.least_piece:
            message = (
                f"{unit.name} has no load given, and by rating it would pass no heat; check the order of the units"
            )
            raise UnitFault(unit.name, message, "load")
    return {unit.name: sheet.load(unit.name) for unit in rated}
