"""The unit of the price of power. Nobody buys electricity per MMBtu or per GJ, as they may buy heat."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from henwright.workbench.editing.grids import measures_of
from henwright_core.basics.measures import ENERGY, Measures
from henwright_core.network.serialisation import structure
from henwright_core.problem.problem import Problem

_METHOD, _SETTING = "heat_pump", "power_price"
_PRICE = f"{_METHOD}.{_SETTING}"
_OF_HEAT = {unit for unit in ENERGY if not unit.endswith("Wh")}


def with_power_unit(measures: Measures, draft: Mapping[str, Any]) -> Measures:
    """The units that a draft is to have. A price that was entered per unit of energy keeps its unit."""
    if measures.price not in _OF_HEAT or _PRICE in measures.prices:
        return measures
    carried = draft.get("carried") or {}
    before = measures_of(draft) if "units" in draft else structure(carried.get("written_in") or {}, Measures)
    is_entered = _SETTING in (carried.get("settings") or {}).get(_METHOD, {})
    unit = before.price_unit(_PRICE)
    return measures.with_price_unit(_PRICE, unit if is_entered and unit in ENERGY else "kWh")


def without_unused_unit(problem: Problem, old: Problem | None = None) -> Problem:
    """For saving: the unit of a box that was left empty is not part of the problem."""
    if _SETTING in problem.settings.get(_METHOD, {}) or (old and _PRICE in old.written_in.prices):
        return problem
    return evolve(problem, written_in=problem.written_in.with_price_unit(_PRICE, problem.written_in.price))
