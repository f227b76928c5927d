"""A heat pump across the pinch: one isothermal condenser and one evaporator, at a share of the Carnot COP."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, product
from types import MappingProxyType
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from henwright_core.analysis.method import Method
from henwright_core.basics.errors import MissingData
from henwright_core.basics.plots import Line, Plot
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import Charge
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.studies.numerics import SAME_FIGURE
from henwright_plugins.studies.pockets import sink, source
from henwright_plugins.studies.pump_placement import ABSOLUTE_ZERO, Placement, Pump, cop_of

INPUTS = {
    "power_price": "Power price (/kW-year)",
    "carnot_fraction": "Share of the Carnot COP",
    "max_lift": "Greatest lift (K)",
    "max_condensing": "Greatest condensing (°C)",
    "condensing": "Condensing at (°C)",
    "evaporating": "Evaporating at (°C)",
    "heat": "Heat given (kW)",
    "dt_contribution": "ΔT contribution (K)",
    "h": "h (kW/m²K)",
}
FILM = 2.0
"""For the condenser and the evaporator, in kW/m²K, where none is given."""
CARNOT_FRACTION = 0.5


@frozen
class HeatPumpTarget:
    """In °C, kW and money a year, with no charge for the pump itself. Where none pays, `heat` is 0.

    `break_even` is the price of power, over that of heating, under which it would pay.
    """

    condensing: float | None
    evaporating: float | None
    heat: float
    work: float
    cop: float | None
    saving: float
    break_even: float | None
    notes: Sequence[str] = field(default=(), kw_only=True)


def _settings(problem: Problem) -> dict[str, Any]:
    defaults = dict.fromkeys(INPUTS) | {"carnot_fraction": CARNOT_FRACTION, "h": FILM}
    settings = problem.settings_of("heat_pump", **defaults)
    for key, value in settings.items():
        least = ABSOLUTE_ZERO if key.endswith("ing") else 0
        may_equal = key in ("power_price", "dt_contribution")
        is_in_range = type(value) in (int, float) and (value >= least if may_equal else value > least)
        if value is not None and not is_in_range:
            raise MissingData(f"settings.heat_pump.{key} must be a number over {least:g}, not {value!r}")
    if settings["carnot_fraction"] > 1:
        raise MissingData(f"settings.heat_pump.carnot_fraction must be at most 1, not {settings['carnot_fraction']:g}")
    if settings["power_price"] is None:
        raise MissingData("it needs settings.heat_pump.power_price, for a kW-year")
    if settings["heat"] is not None and None in (settings["condensing"], settings["evaporating"]):
        raise MissingData("settings.heat_pump.heat goes with condensing and evaporating; give all three")
    if settings["dt_contribution"] is None:
        if problem.dtmin is None:
            raise MissingData("with no dtmin, it needs settings.heat_pump.dt_contribution")
        settings["dt_contribution"] = problem.dtmin / 2
    return settings


def _prices(curves: Curves, kind: str) -> list[tuple[float, float]]:
    """The price and load of each utility of a kind that is used, lowest grade first."""
    problem, loads = curves.problem, curves.loads
    used = [u for u in problem.available if u.kind == kind and loads[u.name]]
    if bare := [utility.name for utility in used if problem.price_of(utility.name) is None]:
        raise MissingData(f"no price for {' and '.join(bare)}")
    used.sort(key=lambda utility: utility.target * (1 if kind == "hot" else -1))
    return [(problem.price_of(utility.name) or 0.0, loads[utility.name]) for utility in used]


def with_pump(problem: Problem, pump: Pump, settings: dict[str, Any]) -> Problem:
    work = pump.heat / float(cop_of(settings["carnot_fraction"], *pump[:2]))
    names = (f"Heat pump {n}" if n > 1 else "Heat pump" for n in count(1))
    name = next(free for free in names if not {f"{free} condenser", f"{free} evaporator"} & problem.by_name.keys())
    shared: dict[str, Any] = {"h": settings["h"], "dt_contribution": settings["dt_contribution"]}
    if shared["dt_contribution"] == (problem.dtmin or math.nan) / 2:
        del shared["dt_contribution"]
    condenser = Stream(f"{name} condenser", pump.condensing, pump.condensing, duty=pump.heat, kind="hot", **shared)
    ends = pump.evaporating, pump.evaporating
    evaporator = Stream(f"{name} evaporator", *ends, duty=pump.heat - work, kind="cold", **shared)
    charge = Charge(f"{name.lower()} power, {work:.6g} kW", work * settings["power_price"])
    return evolve(problem, streams=[*problem.streams, condenser, evaporator], charges=[*problem.charges, charge])


class _Study:
    def __init__(self, curves: Curves) -> None:
        self.curves, self.settings = curves, _settings(curves.given)
        settings, step = self.settings, self.settings["dt_contribution"]
        self.hot, self.cold = _prices(curves, "hot"), _prices(curves, "cold")
        self.placement = Placement(
            [(heat, level + step) for heat, level in sink(curves)],
            [(heat, level - step) for heat, level in source(curves)],
            settings["carnot_fraction"],
            settings["condensing"],
            settings["evaporating"],
            *(math.inf if settings[key] is None else settings[key] for key in ("max_condensing", "max_lift")),
        )

    def cop(self, pump: Pump) -> float:
        return float(cop_of(self.placement.fraction, pump.condensing, pump.evaporating))

    def saving(self, pump: Pump) -> float:
        """By the cheapest utilities with it and without it."""
        if not pump.heat:
            return 0.0
        before, after = self.curves, Curves(with_pump(self.curves.given, pump, self.settings))
        bills = [curves.problem.bill(curves.loads) for curves in (before, after)]
        if bills[0] is None or bills[1] is None:
            raise MissingData("with the pump, a utility that has no price is needed")
        return bills[0] - bills[1] - pump.heat / self.cop(pump) * float(self.settings["power_price"])

    def candidates(self) -> Iterator[Pump]:
        """With several utilities, the pump may leave the lower-grade ones their loads, and stand in for the next."""

        def beyond(points: list[tuple[float, float]], heat: float) -> list[tuple[float, float]]:
            heats, levels = np.array(points).T
            rest = [(flow - heat, level) for flow, level in points if flow > heat]
            return [(0.0, float(np.interp(heat, heats, levels))), *rest] if heat else points

        def choices(used: list[tuple[float, float]]) -> list[tuple[float, float]]:
            kept = [0.0, *accumulate(load for _, load in used)]
            return [(heat, price) for n, heat in enumerate(kept[:-1]) for price, _ in used[n:]]

        whole = self.placement
        for (above, hot), (below, cold) in product(choices(self.hot), choices(self.cold)):
            left = whole._replace(sink=beyond(whole.sink, above), source=beyond(whole.source, below))
            if pump := left.best(hot + cold, cold + self.settings["power_price"]):
                yield pump

    def rated(self) -> HeatPumpTarget:
        high, low, heat = (self.settings[key] for key in ("condensing", "evaporating", "heat"))
        if high <= low:
            raise MissingData(f"it must condense above where it evaporates, not at {high:g} °C from {low:g} °C")
        if (cop := self.cop(Pump(high, low, 0.0))) <= 1:
            raise MissingData(f"from {low:g} to {high:g} °C its COP would be {cop:.3g}, and must be over 1")
        most = min(self.placement.takes(high), float(self.placement.gives(low)) / (1 - 1 / cop))
        notes = []
        if not most:
            side = "evaporator takes heat where none is to spare"
            if not self.placement.takes(high):
                side = "condenser gives heat where none is needed"
            notes.append(f"It does not straddle the pinch: its {side}, so it cannot save both heating and cooling.")
        elif heat and heat > most * (1 + SAME_FIGURE):
            notes.append(f"At these levels only {most:,.6g} kW of its heat cross the pinch.")
        if high - low > self.placement.max_lift:
            notes.append("It is past the greatest lift.")
        if high > self.placement.max_condensing:
            notes.append("It is past the greatest condensing temperature.")
        return self.result(Pump(high, low, heat or most), notes)

    def chosen(self) -> HeatPumpTarget:
        savings = {pump: self.saving(pump) for pump in self.candidates()}
        if savings and savings[best := max(savings, key=savings.__getitem__)] > 0:
            return self.result(best, [])
        ratio, notes = None, []
        if not (self.hot and self.cold):
            why = f"the process needs no {'cooling' if self.hot else 'heating'}, so there is no pinch to straddle"
        elif (least := self.placement.best(-1.0, 0.0)) is None:
            why = "none straddles the pinch at these levels and limits, with a COP over 1"
        else:
            why = f"even at the least lift, the COP is only {self.cop(least):.3g}"
            if hot := self.hot[0][0]:
                cold, now = self.cold[0][0], self.settings["power_price"] / hot
                ratio = (self.cop(least) * (hot + cold) - cold) / hot
                prices = f"under {ratio:.3g} times as much as heating; it costs {now:.3g} times"
                notes = [f"One would if power cost {prices}."]
        return HeatPumpTarget(None, None, 0.0, 0.0, None, 0.0, ratio, notes=[f"No heat pump pays: {why}.", *notes])

    def result(self, pump: Pump, notes: list[str]) -> HeatPumpTarget:
        cop, saving = self.cop(pump), self.saving(pump)
        work, price, ratio = pump.heat / cop, self.settings["power_price"], None
        if work and self.hot and self.hot[0][0]:
            ratio = (price + saving / work) / self.hot[0][0]
        if saving < 0:
            notes.append("It costs more in power than it saves.")
        return HeatPumpTarget(*pump, work, cop, saving, ratio, notes=notes)


class HeatPump(Method):
    name = "heat_pump"
    label = "Heat pump"
    version = "1"
    summary = "The heat pump across the pinch that saves the most, or one at given levels"
    on_request = True
    per_unit = False
    inputs = MappingProxyType(INPUTS)

    def applies_to(self, problem: Problem) -> bool:
        return bool(problem.settings.get(self.name))

    def target(self, problem: Problem, curves: Curves) -> HeatPumpTarget:
        study = _Study(curves)
        levels = study.settings["condensing"], study.settings["evaporating"]
        return study.chosen() if None in levels else study.rated()

    def adopt(self, result: HeatPumpTarget, curves: Curves) -> Problem:
        if result.condensing is None or result.evaporating is None or not result.heat:
            raise MissingData(" ".join(result.notes).removesuffix("."))
        pump, given = Pump(result.condensing, result.evaporating, result.heat), curves.given
        # The levels that were given are now used, so a later study looks for another pump.
        fresh = given.with_settings(self.name, condensing=None, evaporating=None, heat=None)
        return with_pump(fresh, pump, _settings(given))

    def present(self, result: HeatPumpTarget, curves: Curves) -> Sequence[Table | Plot]:
        rows: list[list[Cell]] = [
            ["Condensing (°C)", result.condensing],
            ["Evaporating (°C)", result.evaporating],
            ["Heat given (kW)", result.heat],
            ["Heat taken (kW)", result.heat - result.work],
            ["Work (kW)", result.work],
            ["COP", result.cop],
            ["Saving, before its capital (/year)", result.saving],
        ]
        title, lines = f"Heat pump for {curves.given.name}", [Line("Process", curves.grand)]
        if result.condensing is not None and result.evaporating is not None:
            step = _settings(curves.given)["dt_contribution"]
            high, low = result.condensing - step, result.evaporating + step
            lines.append(Line("Condenser", [(0.0, high), (result.heat, high)], "hot", thick=True))
            lines.append(Line("Evaporator", [(0.0, low), (result.heat - result.work, low)], "cold", thick=True))
        plot_title = "Heat pump on the grand composite curve"
        return [
            Table(title, ["Quantity", "Figure"], rows if result.cop else [], result.notes, units_in_rows=True),
            Plot("heat_pump", plot_title, "Net heat flow (kW)", "Shifted temperature (°C)", lines),
        ]


@hookimpl
def henwright_methods() -> list[Method]:
    return [HeatPump()]
