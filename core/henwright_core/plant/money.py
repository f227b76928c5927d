"""What a design costs and saves against the base case."""

from collections.abc import Iterator, Sequence
from typing import Literal

from attrs import frozen

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.basics.text import listed
from henwright_core.exchangers.installed import Adjustment
from henwright_core.exchangers.sizing import added_capital, new_capital
from henwright_core.network.exchanger import Unit
from henwright_core.network.modifications import NewBranch, equipment
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete, remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.plant.assumed_areas import uncosted_rises, uncosted_rises_note
from henwright_core.plant.changes import moved_exchangers, new_exchangers, new_splits
from henwright_core.problem.problem import Problem


@frozen
class Work:
    """One modification, to the exchanger or stream `name`. `cost` is None where it cannot be known."""

    kind: Literal["new", "moved", "split", "enlarged", "idle"]
    name: str
    text: str
    cost: float | None


@frozen
class UtilityUse:
    """A utility's kW in the base case, `today`, and in the design. What is unmatched counts at its energy target."""

    name: str
    today: float
    now: float
    price: float | None

    @property
    def saving(self) -> float | None:
        """For a year."""
        return None if self.price is None else self.price * (self.today - self.now) + 0.0  # The sum is never -0.0.


@frozen
class Retrofit:
    """`saving` and `net` are for a year, and `payback` is in years. A figure is None where `notes` say what it lacks.

    `changes` are the new exchangers, moves and splits, in words; `work` has those, and the enlarged and idle ones.
    `adjustments` are the data reconciliation that was done when the existing plant was imported.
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
        notes.append(_why_no_investment(problem, unknown))
    else:
        investment = sum((item.cost or 0.0 for item in work), 0.0)
    uses = _uses(network, today)
    changed = [use for use in uses if abs(use.today - use.now) > tolerances.HEAT * problem.heat]
    saving = None
    if bare := [use.name for use in changed if use.price is None]:
        notes.append(
            Message(
                "retrofit.no_price",
                "The annual saving cannot be calculated, because there is no price for {names}.",
                names=listed(bare),
            )
        )
    else:
        saving = sum((use.saving or 0.0 for use in changed), 0.0)
        largest = max((abs(use.price or 0.0) * max(use.today, use.now) for use in changed), default=0.0)
        saving = saving if abs(saving) > tolerances.FIGURE * largest else 0.0
    if saving is not None:
        saving += today.problem.annual_charges - problem.annual_charges
    net = None
    if saving is not None and investment is not None:
        try:
            net = saving - problem.costs.factor * investment if investment and problem.costs else saving
        except MissingData as error:
            notes.append(error.message.within("The net annual saving is not known: {message}."))
    if not is_complete(network) and (work or changed):
        notes.append(
            Message(
                "retrofit.estimate",
                "These figures are an optimistic estimate: the unmatched parts are counted at their energy target, "
                "and the exchangers that they will need are not yet costed.",
            )
        )
    if work and saving == 0 and not changed and is_complete(network):
        notes.append(_why_no_saving(units, today, tolerances.SAVED * problem.heat))
    if rises := uncosted_rises(network, units):
        notes.append(uncosted_rises_note(rises))
    if _supplies_and_duties(problem) != _supplies_and_duties(today.problem):
        notes.append(
            Message(
                "retrofit.streams_changed",
                "The stream data have changed since the existing plant was imported, but the base case still has "
                "the original duties.",
            )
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
        adjustments=[made for unit in today.in_order() if unit.installed for made in unit.installed.adjustments],
    )


def _why_no_saving(units: Sequence[Unit], today: Network, least: float) -> Message:
    """Every utility has the duty that it has in the base case. A change of duty under `least` is not named."""
    rises = {unit.name: unit.load for unit in units if not unit.utility}
    for unit in today.in_order():
        if all(side in today.touched for side in unit.sides):
            rises[unit.name] = rises.get(unit.name, 0.0) - unit.load
    gainers, losers = ([name for name, rise in rises.items() if sign * rise > least] for sign in (1, -1))
    if not (gainers and losers):
        return Message(
            "retrofit.same_recovery",
            "The hot and cold utility are unchanged, because the process exchangers recover no more heat than in the "
            "base case.",
        )
    return Message(
        "retrofit.duty_only_moved",
        "The hot and cold utility are unchanged, because no more heat is recovered: {duty:kW} of duty has only moved "
        "from {losers:and} to {gainers:and}.",
        duty=sum(rises[name] for name in gainers),
        losers=losers,
        gainers=gainers,
    )


def _why_no_investment(problem: Problem, uncosted: Sequence[str]) -> Message:
    if problem.costs is None:
        return Message(
            "retrofit.no_costs", "The investment cannot be calculated, because the problem has no cost correlation."
        )
    return Message(
        "retrofit.no_area",
        "The investment cannot be calculated, because the area of {names} is not known.",
        names=listed(uncosted),
    )


def _supplies_and_duties(problem: Problem) -> list[tuple[str, float, float]]:
    return [(stream.name, stream.profile[0][0], stream.heat) for stream in problem.streams]


def _uses(network: Network, today: Network) -> list[UtilityUse]:
    """Both are at the design's prices. A utility that the design's problem no longer has keeps its old price."""
    before, after = _drawn(today), _drawn(network)
    problems = today.problem, network.problem
    prices = {utility.name: problem.price_of(utility.name) for problem in problems for utility in problem.available}
    uses = (UtilityUse(name, before.get(name, 0.0), after.get(name, 0.0), price) for name, price in prices.items())
    return [use for use in uses if use.today or use.now]


def _drawn(network: Network) -> dict[str, float]:
    drawn = dict(network.drawn.items())
    if (left := remaining_problem(network)) is not None:
        for utility, load in zip(left.available, Curves(left, network.problem.heat).mix.loads, strict=True):
            drawn[utility.name] = drawn.get(utility.name, 0.0) + load
    return drawn


def _work(network: Network, today: Network, units: Sequence[Unit]) -> Iterator[Work]:
    problem, costs, by_name = network.problem, network.problem.costs, {unit.name: unit for unit in units}
    paths = network.paths()
    for new in new_exchangers(network, units):
        unit = by_name[new.name]
        cost = new_capital(problem, unit.hot, unit.cold, unit.zones) if costs and unit.area is not None else None
        yield Work("new", new.name, new.describe(paths, problem), cost)
    for move in moved_exchangers(network, today):
        yield Work("moved", move.name, move.describe(paths), costs.of_change("move") if costs else None)
    for stream, count in new_splits(network, today).items():
        for _ in range(count):
            yield Work("split", stream, NewBranch(stream).describe(paths), costs.of_change("split") if costs else None)
    existing = [unit for unit in units if unit.existing]
    yield from (_enlarged(unit, problem) for unit in existing if unit.added_area != 0)
    for unit in (unit for unit in existing if problem.own_law(unit.hot, unit.cold)):
        had = network.base_duty(network.units[unit.name])
        if unit.load > had * (1 + tolerances.SAVED):
            cost = added_capital(problem, unit.hot, unit.cold, unit.load - had) if costs else None
            text = Message(
                "modification.add_capacity",
                "Add {duty:kW} of capacity to {name}",
                duty=unit.load - had,
                name=_called(unit, problem),
            )
            yield Work("enlarged", unit.name, text, cost)
    for name in today.loads():
        if name not in network.units:
            yield Work("idle", name, Message("modification.idle", "Take {name} out of service", name=name), 0.0)
        elif not network.units[name].existing:
            text = Message("modification.replaced", "Take the existing {name} out of service", name=name)
            yield Work("idle", name, text, 0.0)


def _called(unit: Unit, problem: Problem) -> str:
    """Such as "steam generator E-120". A process exchanger needs only its tag."""
    return f"{equipment(problem, unit.hot, unit.cold)} {unit.name}" if unit.utility else unit.name


def _enlarged(unit: Unit, problem: Problem) -> Work:
    name = _called(unit, problem)
    if unit.added_area is None:
        text = Message("modification.add_unknown_area", "Add area to {name}", name=name)
        return Work("enlarged", unit.name, text, None)
    text = Message("modification.add_area", "Add {area:m²} to {name}", area=unit.added_area, name=name)
    if more := (unit.needed_shells or 0) - (unit.installed_shells or 0):
        text = text.within("{message}, with {shells} more {shells:shell|shells} in series", shells=more)
    cost = added_capital(problem, unit.hot, unit.cold, unit.added_area) if problem.costs else None
    return Work("enlarged", unit.name, text, cost)
