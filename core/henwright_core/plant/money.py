"""What a design costs and saves against today's plant."""

from collections.abc import Iterator, Sequence
from typing import Literal

from attrs import frozen

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.text import counted, listed, number
from henwright_core.exchangers.installed import Adjustment
from henwright_core.exchangers.sizing import added_capital, new_capital
from henwright_core.network.exchanger import Unit
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete, remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.plant.changes import moved_units, new_splits, position
from henwright_core.problem.problem import Problem


@frozen
class Work:
    """One piece of the work, on the unit or stream `name`. `cost` is None where it cannot be known."""

    kind: Literal["new", "moved", "split", "enlarged", "idle"]
    name: str
    text: str
    cost: float | None


@frozen
class UtilityUse:
    """In kW. Whatever is unmatched counts at its energy target."""

    name: str
    today: float
    now: float
    price: float | None


@frozen
class Retrofit:
    """`saving` and `net` are for a year, and `payback` is in years. A figure is None where `notes` say what it lacks.

    `changes` are the new units, moves and splits, in words; `work` has those, the enlarged and the idle units.
    `adjustments` are what was made of the plant's figures when it was taken over.
    """

    investment: float | None
    saving: float | None
    payback: float | None
    net: float | None
    changes: Sequence[str]
    work: Sequence[Work]
    utilities: Sequence[UtilityUse]
    notes: Sequence[str]
    adjustments: Sequence[Adjustment]


def against_today(network: Network, today: Network, units: Sequence[Unit]) -> Retrofit:
    problem, notes = network.problem, []
    work = list(_work(network, today, units))
    investment = None
    if unknown := list(dict.fromkeys(item.name for item in work if item.cost is None)):
        lacks = "no [costs] in the problem" if problem.costs is None else f"the area of {listed(unknown)} is not known"
        notes.append(f"No investment: {lacks}.")
    else:
        investment = sum((item.cost or 0.0 for item in work), 0.0)
    uses = _uses(network, today)
    changed = [use for use in uses if abs(use.today - use.now) > tolerances.HEAT * problem.heat]
    saving = None
    if bare := [use.name for use in changed if use.price is None]:
        notes.append(f"No saving: no price for {listed(bare)}.")
    else:
        saving = sum(((use.price or 0.0) * (use.today - use.now) for use in changed), 0.0)
        largest = max((abs(use.price or 0.0) * max(use.today, use.now) for use in changed), default=0.0)
        saving = saving if abs(saving) > tolerances.FIGURE * largest else 0.0
    if saving is not None:
        saving += today.problem.annual_charges - problem.annual_charges
    net = None
    if saving is not None and investment is not None:
        try:
            net = saving - problem.costs.factor * investment if investment and problem.costs else saving
        except MissingData as error:
            notes.append(f"No net saving: {error}.")
    if not is_complete(network) and (work or changed):
        notes.append(
            "This is at best: what is unmatched counts at its energy target, and its units are not yet costed."
        )
    if [(s.name, s.profile[0][0], s.heat) for s in problem.streams] != [
        (s.name, s.profile[0][0], s.heat) for s in today.problem.streams
    ]:
        notes.append(
            "The streams have changed since the plant was taken over, and today's loads are still the old ones."
        )
    return Retrofit(
        investment=investment,
        saving=saving,
        payback=investment / saving if investment is not None and saving is not None and saving > 0 else None,
        net=net,
        changes=[item.text for item in work if item.kind in ("new", "moved", "split")],
        work=work,
        utilities=uses,
        notes=notes,
        adjustments=[own for unit in today.in_order() if unit.installed for own in unit.installed.adjustments],
    )


def _uses(network: Network, today: Network) -> list[UtilityUse]:
    """Both are at the prices of the problem as it now is."""
    before, after = _drawn(today), _drawn(network)
    utilities = {u.name: u for problem in (today.problem, network.problem) for u in problem.available}
    uses = (
        UtilityUse(name, before.get(name, 0.0), after.get(name, 0.0), u.heat_price) for name, u in utilities.items()
    )
    return [use for use in uses if use.today or use.now]


def _drawn(network: Network) -> dict[str, float]:
    drawn = dict(network.drawn.items())
    if (left := remaining_problem(network)) is not None:
        for utility, load in zip(left.available, Curves(left, network.problem.heat).mix.loads, strict=True):
            drawn[utility.name] = drawn.get(utility.name, 0.0) + load
    return drawn


def _work(network: Network, today: Network, units: Sequence[Unit]) -> Iterator[Work]:
    costs, paths = network.problem.costs, network.paths()

    def where(unit: Unit) -> str:
        return listed(f"{position(paths[s], unit.name)} on {s}" for s in (unit.hot, unit.cold) if s in paths)

    for unit in (unit for unit in units if not unit.existing):
        size = f"{number(unit.area)} m²" if unit.area else f"{number(unit.load)} kW"
        cost = (
            new_capital(network.problem, unit.hot, unit.cold, unit.zones) if costs and unit.area is not None else None
        )
        served = {"heater": f" on {unit.hot}", "cooler": f" on {unit.cold}"}.get(unit.kind, "")
        yield Work("new", unit.name, f"New {unit.kind} {unit.name}{served}, of {size}: {where(unit)}", cost)
    moved = set(moved_units(network, today))
    for unit in (unit for unit in units if unit.name in moved):
        was = today.units[unit.name]
        left = [f"from {a.stream} to {b}" for a, b in ((was.hot, unit.hot), (was.cold, unit.cold)) if a.stream != b]
        text = f"Repipe {unit.name} {listed(left)}: {where(unit)}" if left else f"Move {unit.name}: {where(unit)}"
        yield Work("moved", unit.name, text, costs.of_change("move") if costs else None)
    for stream, count in new_splits(network, today).items():
        yield from [Work("split", stream, f"Split {stream}", costs.of_change("split") if costs else None)] * count
    for unit in (unit for unit in units if unit.existing and unit.added_area != 0):
        yield _enlarged(unit, network.problem)
    for unit in (unit for unit in units if unit.existing):
        law, had = network.problem.own_law(unit.hot, unit.cold), network.base_duty(network.units[unit.name])
        if law and unit.load > had * (1 + tolerances.SAVED):
            text = f"Add {number(unit.load - had)} kW of capacity to {unit.name}"
            yield Work("enlarged", unit.name, text, law.capital(unit.load - had) if costs else None)
    for name in today.loads():
        if name not in network.units:
            yield Work("idle", name, f"{name} falls idle", 0.0)
        elif not network.units[name].existing:
            yield Work("idle", name, f"The existing {name} falls idle", 0.0)


def _enlarged(unit: Unit, problem: Problem) -> Work:
    if unit.added_area is None:
        return Work("enlarged", unit.name, f"Add area to {unit.name}", None)
    more = (unit.needed_shells or 0) - (unit.installed_shells or 0)
    text = f"Add {number(unit.added_area)} m² to {unit.name}" + f", and {counted(more, 'shell')} in series" * bool(more)
    cost = added_capital(problem, unit.hot, unit.cold, unit.added_area) if problem.costs else None
    return Work("enlarged", unit.name, text, cost)
