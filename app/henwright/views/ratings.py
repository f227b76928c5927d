"""A rating beside today's figures, as tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from henwright.views.retrofit import money
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import number
from henwright_core.plant.flexibility import Flexibility
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from henwright_core.plant.rating import Rating

_ENDS = {"hot_in": "Hot in", "hot_out": "Hot out", "cold_in": "Cold in", "cold_out": "Cold out"}


def rating_blocks(rating: "Rating") -> Iterator[Table | str]:
    yield from (table for table in (_units(rating), _outlets(rating), _worth(rating), _utilities(rating)) if table.rows)
    yield summary(rating)


def summary(rating: "Rating") -> str:
    if not rating.converged:
        return "The rating did not converge, so these figures are not a solution."
    now, today = rating.utility_cost, rating.today.utility_cost
    if now is None or today is None:
        return "There is no utility bill, for not every utility has a price."
    whose = "today's" if rating.today.as_it_stands else "the design's"
    if abs(now - today) <= 1e-6 * abs(today):
        now, said = today, f"{whose}: {money(now)} a year."
    else:
        said = f"{money(now)} a year: {money(abs(now - today))} {'more' if now > today else 'less'} than {whose}."
    if rating.plant and rating.plant.utility_cost is not None:
        said += f" Today's plant pays {money(rating.plant.utility_cost)} a year."
        if now > today:
            said += (
                " The rated bill is higher than the one behind the saving and payback, which has every unit at its "
                "designed load."
            )
    return f"At its areas, the network's utility bill is {said}"


def _units(rating: "Rating") -> Table:
    rows: list[list[Cell]] = []
    for unit in rating.network.units:
        ends = [getattr(case, end) for end in _ENDS for case in (unit.today, unit)]
        share = None if unit.bypass is None else Percent(100 * unit.bypass)
        rows.append([unit.name, unit.today.load, unit.load, *ends, share, unit.bypassed])
    ends_headed = [heading for name in _ENDS.values() for heading in (f"{name} (°C)", "rated (°C)")]
    headings = ["Unit", "Load (kW)", "rated (kW)", *ends_headed, "Bypass", "Of"]
    return Table(f"Each unit {'today' if rating.today.as_it_stands else 'as designed'}, and as rated", headings, rows)


def _outlets(rating: "Rating") -> Table:
    rows: list[list[Cell]] = [
        [name, rating.targets[name], outlet]
        for name, outlet in rating.outlets.items()
        if name in rating.short and abs(outlet - rating.targets[name]) >= 0.01
    ]
    notes = []
    if any("past its target" in warning for warning in rating.warnings):
        notes.append("--hold keeps a stream from passing its target, with bypasses.")
    if any(not worth.enlarged.heating for worth in rating.worth):
        notes.append(
            "If one goes on as another stream, say that the other follows it, and the difference is carried on."
        )
    return Table("Streams that end off target", ["Stream", "Target (°C)", "Outlet (°C)"], rows, notes)


def _utilities(rating: "Rating") -> Table:
    before, rated = rating.today.utilities, rating.utilities
    columns = {"Today": rating.plant.utilities} if rating.plant else {}
    columns |= {"Today" if rating.today.as_it_stands else "Designed": before, "Rated": rated}
    columns["Rated − designed" if rating.plant else "Change"] = {n: round(rated[n] - before[n], 6) + 0.0 for n in rated}
    names = dict.fromkeys(name for loads in (rated, *columns.values()) for name in loads)
    rows: list[list[Cell]] = [[name, *(loads.get(name, 0.0) for loads in columns.values())] for name in names]
    notes = [f"The annual cost includes {money(charge.cost)} for {charge.name}." for charge in rating.charges]
    return Table("Utilities", ["Utility", *(f"{heading} (kW)" for heading in columns)], rows, notes)


def _worth(rating: "Rating") -> Table:
    rows: list[list[Cell]] = []
    for worth in rating.worth:
        gains = worth.cleaned, worth.enlarged
        rows.append([worth.name, *(getattr(gain, key, None) for gain in gains for key in ("heating", "saving"))])
    notes = ["The loads are of heating."]
    if any(worth.cleaned for worth in rating.worth):
        notes = ["The loads are of heating. Cleaning restores a unit's clean U, or else that of its films."]
    if not all(worth.exact for worth in rating.worth):
        notes.append("The smaller figures are first-order estimates.")
    headings = ["Unit", "Cleaned (kW)", "saves (/year)", "10% more area (kW)", "saves (/year)"]
    return Table("What each exchanger could save by itself, best first", headings, rows, notes)


def flexibility_tables(found: Flexibility, problem: Problem) -> list[Table]:
    rows: list[list[Cell]] = []
    for name, period in found.periods.items():
        targets = {stream.name: stream.profile[-1][1] for stream in problem.in_period(name).streams}
        misses = [
            f"{stream} ends at {number(outlet)} °C, not {number(targets[stream])} °C"
            if number(outlet) != number(targets[stream])
            else f"{stream} does not exchange its whole duty at {number(outlet)} °C"
            for stream, outlet in period.misses.items()
        ]
        loads = (
            sum(load for u, load in period.utilities.items() if problem.by_name[u].kind == kind)
            for kind in ("hot", "cold")
        )
        rows.append([name, *loads, "; ".join(misses) or "All are met"])
    notes = [f"In {name}: {warning}" for name, period in found.periods.items() for warning in period.warnings]
    notes += [
        f"No area would serve {name}: it needs another heater, cooler or match. The areas leave it out."
        for name, period in found.periods.items()
        if not period.can_be_served
    ]
    served = [name for name, period in found.periods.items() if period.can_be_served]
    area_rows: list[list[Cell]] = [
        [name, areas.area, *map(areas.by_period.get, served), areas.needed, areas.added]
        for name, areas in found.units.items()
    ]
    headings = ["Unit", "Has (m²)", *(f"{name} (m²)" for name in served), "For all (m²)", "To add (m²)"]
    return [
        Table("Each period, with bypasses", ["Period", "Heating (kW)", "Cooling (kW)", "Targets"], rows, notes),
        Table("The area that each unit needs", headings, area_rows),
    ]
