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
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import Charge
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility
from henwright_plugins.studies.numerics import SAME_FIGURE
from henwright_plugins.studies.pockets import sink, source
from henwright_plugins.studies.pump_placement import Placement, Pump, cop_of
from henwright_plugins.studies.pump_settings import INPUTS, settings_of


@frozen
class HeatPumpTarget:
    """In °C, kW and money a year, without the pump's capital cost. If no pump is economic, `heat` is 0.

    `break_even` is the ratio of the power price to the heating price below which a pump would save money.
    """

    condensing: float | None
    evaporating: float | None
    heat: float
    work: float
    cop: float | None
    saving: float
    break_even: float | None
    notes: Sequence[str] = field(default=(), kw_only=True)


def _used(curves: Curves, kind: str) -> list[Utility]:
    """The utilities of a kind that the target uses, lowest grade first."""
    used = [u for u in curves.problem.available if u.kind == kind and curves.loads[u.name]]
    return sorted(used, key=lambda utility: utility.target * (1 if kind == "hot" else -1))


def _prices(curves: Curves, kind: str) -> list[tuple[float, float]]:
    """The price and load of each of those."""
    problem, loads, used = curves.problem, curves.loads, _used(curves, kind)
    if bare := [utility.name for utility in used if problem.price_of(utility.name) is None]:
        raise MissingData(Message("needs.price", "no price is given for {names:and}", names=bare))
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
    charge = Charge(f"{name.lower()} power", work * settings["power_price"])
    return evolve(problem, streams=[*problem.streams, condenser, evaporator], charges=[*problem.charges, charge])


class _Study:
    def __init__(self, curves: Curves) -> None:
        self.curves, self.settings = curves, settings_of(curves.given)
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
            raise MissingData(
                Message(
                    "heat_pump.unpriced_utility",
                    "with the heat pump, the process would need a utility that has no price",
                )
            )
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
        levels = {"condensing": high, "evaporating": low}
        if high <= low:
            raise MissingData(
                Message(
                    "heat_pump.no_lift",
                    "the condensing temperature, {condensing:°C typed}, must be above the evaporating temperature, "
                    "{evaporating:°C typed}",
                    **levels,
                )
            )
        if (cop := self.cop(Pump(high, low, 0.0))) <= 1:
            raise MissingData(
                Message(
                    "heat_pump.cop_too_low",
                    "a heat pump from {evaporating:°C typed bare} to {condensing:°C typed} would have a COP of {cop}, "
                    "and the COP must be above 1",
                    cop=_rough(cop),
                    **levels,
                )
            )
        most = min(self.placement.takes(high), float(self.placement.gives(low)) / (1 - 1 / cop))
        return self.result(Pump(high, low, heat or most), list(self.objections(high, low, heat, most)))

    def objections(self, high: float, low: float, heat: float | None, most: float) -> Iterator[str]:
        """To a pump at given temperatures, whose condenser could usefully give `most` kW."""
        if not self.placement.takes(high):
            yield Message(
                "heat_pump.condenser_below_pinch",
                "This heat pump does not work across the pinch: the process needs no heating from a condenser at "
                "{level:°C typed}, so the pump cannot save both heating and cooling.",
                level=high,
            )
        elif not most:
            yield Message(
                "heat_pump.evaporator_above_pinch",
                "This heat pump does not work across the pinch: the process has no surplus heat for an evaporator at "
                "{level:°C typed}, so the pump cannot save both heating and cooling.",
                level=low,
            )
        elif heat and heat > most * (1 + SAME_FIGURE):
            yield Message(
                "heat_pump.oversized",
                "At these temperatures, only {duty:kW} of the condenser duty is pumped across the pinch.",
                duty=most,
            )
        if high - low > self.placement.max_lift:
            yield Message(
                "heat_pump.lift_exceeded",
                "The temperature lift of {lift:K apart} is above the maximum of {limit:K apart}.",
                lift=high - low,
                limit=self.placement.max_lift,
            )
        if high > self.placement.max_condensing:
            yield Message(
                "heat_pump.condensing_exceeded",
                "The condensing temperature of {level:°C apart} is above the maximum of {limit:°C apart}.",
                level=high,
                limit=self.placement.max_condensing,
            )

    def chosen(self) -> HeatPumpTarget:
        savings = {pump: self.saving(pump) for pump in self.candidates()}
        if savings and savings[best := max(savings, key=savings.__getitem__)] > 0:
            return self.result(best, [])
        ratio, notes = None, []
        if not (self.hot and self.cold):
            why = Message(
                "heat_pump.no_pinch",
                "the process needs no {service}, so there is no pinch to pump heat across",
                service="cooling" if self.hot else "heating",
            )
        elif (least := self.placement.best(-1.0, 0.0)) is None:
            why = Message(
                "heat_pump.none_feasible",
                "within the given temperatures and limits, no pump can operate across the pinch with a COP above 1",
            )
        else:
            why = Message(
                "heat_pump.power_too_dear",
                "the power for any pump would cost more than the pump saves in utilities. The highest COP, at the "
                "smallest temperature lift, is {cop}",
                cop=_rough(self.cop(least)),
            )
            if hot := self.hot[0][0]:
                cold = self.cold[0][0]
                ratio = (self.cop(least) * (hot + cold) - cold) / hot
                notes = list(self.break_even_notes(ratio))
        verdict = why.within("No heat pump saves money: {message}.")
        return HeatPumpTarget(None, None, 0.0, 0.0, None, 0.0, ratio, notes=[verdict, *notes])

    def break_even_notes(self, ratio: float) -> Iterator[str]:
        """The break-even `ratio` is the COP only if cooling is free."""
        (heating, _), (cooling, _) = self.hot[0], self.cold[0]
        hot, cold = (_used(self.curves, kind)[0].name for kind in ("hot", "cold"))
        now = self.settings["power_price"] / heating
        if heating <= 0 or not 0 < ratio <= now:
            return
        yield Message(
            "heat_pump.break_even",
            "At that COP, a heat pump would save money if power cost less than {ratio} times as much as the heat from "
            "{utility}. At the given prices, power costs {now} times as much.",
            ratio=_rough(ratio),
            utility=hot,
            now=_rough(now),
        )
        if cooling < 0:
            yield Message(
                "heat_pump.credit_lost",
                "This limit is below the COP because the evaporator would take heat that now earns a credit as "
                "{utility}.",
                utility=cold,
            )
        elif cooling > 0:
            yield Message(
                "heat_pump.cooling_saved",
                "This limit is above the COP because the pump would also save {utility}.",
                utility=cold,
            )

    def result(self, pump: Pump, notes: list[str]) -> HeatPumpTarget:
        cop, saving = self.cop(pump), self.saving(pump)
        work, price, ratio = pump.heat / cop, self.settings["power_price"], None
        if work and self.hot and self.hot[0][0]:
            ratio = (price + saving / work) / self.hot[0][0]
        if saving < 0:
            notes.append(
                Message(
                    "heat_pump.loses_money",
                    "The power for this heat pump costs {loss:/year} more than the pump saves in utilities.",
                    loss=-saving,
                )
            )
        return HeatPumpTarget(*pump, work, cop, saving, ratio, notes=notes)


def _power_unit(problem: Problem) -> str:
    """Where duties are in Btu/h or the like, but power is bought by the kWh, it is in kWe, which is not converted."""
    measures = problem.written_in
    is_bought_in_watts = "W" in measures.price_unit("heat_pump.power_price")
    return "kWe" if is_bought_in_watts and "W" not in measures.power else "kW"


def _rough(ratio: float) -> float:
    return float(f"{ratio:.3g}")


class HeatPump(Method):
    name = "heat_pump"
    label = "Heat pump"
    version = "1"
    summary = "The heat pump across the pinch that saves the most, or the performance of one at given temperatures"
    on_request = writes_messages = True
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
            raise MissingData(
                Message(
                    "heat_pump.nothing_to_adopt", "there is no heat pump to add. {notes:spaces}", notes=result.notes
                )
            )
        pump, given = Pump(result.condensing, result.evaporating, result.heat), curves.given
        # The levels that were given are now used, so a later study looks for another pump.
        fresh = given.with_settings(self.name, condensing=None, evaporating=None, heat=None)
        return with_pump(fresh, pump, settings_of(given))

    def present(self, result: HeatPumpTarget, curves: Curves) -> Sequence[Table | Plot]:
        rows: list[list[Cell]] = [
            ["Condensing temperature (°C)", result.condensing],
            ["Evaporating temperature (°C)", result.evaporating],
            ["Condenser duty (kW)", result.heat],
            ["Evaporator duty (kW)", result.heat - result.work],
            [f"Compressor power ({_power_unit(curves.given)})", result.work],
            ["COP", result.cop],
            [INPUTS["power_price"], settings_of(curves.given)["power_price"]],
            ["Annual saving, before the pump's capital cost (/year)", result.saving],
        ]
        title, lines = f"Heat pump for {curves.given.name}", [Line("Process", curves.grand)]
        if result.condensing is not None and result.evaporating is not None:
            step = settings_of(curves.given)["dt_contribution"]
            high, low = result.condensing - step, result.evaporating + step
            lines.append(Line("Condenser", [(0.0, high), (result.heat, high)], "hot", thick=True))
            lines.append(Line("Evaporator", [(0.0, low), (result.heat - result.work, low)], "cold", thick=True))
        plot_title = "Heat pump on the grand composite curve"
        return [
            Table(title, ["Quantity", "Value"], rows if result.cop else [], result.notes, units_in_rows=True),
            Plot("heat_pump", plot_title, "Net heat flow (kW)", "Shifted temperature (°C)", lines),
        ]


@hookimpl
def henwright_methods() -> list[Method]:
    return [HeatPump()]
