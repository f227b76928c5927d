"""One change, or none, with the loads optimised: as a step, and as a suggestion with the reason that it works."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

from henwright_core.actions import rearranging
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.contracts.adviser import SingleChange
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.contracts.retrofit_goal import Goal, Kind, Terms, goal_on
from henwright_core.network.events import NetworkRebalanced
from henwright_core.network.network import Network
from henwright_core.plant.appraisal import Appraisal
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Effort, Solution, solve_all
from henwright_plugins.retrofit.choosing import Answer, Judge
from henwright_plugins.retrofit.search import BeamSearch, order, roots
from henwright_plugins.retrofit.steps import steps_through

Solving: TypeAlias = Callable[[SearchSpace, Sequence[NetworkLayout], Effort], Iterable[Solution]]
EACH = 3
"""The most that are suggested of each kind."""


def _only(network: Network, goal: Goal, enlarge: Collection[str]) -> Goal:
    return goal._replace(fixed=frozenset((*network.units, *(network.today or network).units)) - set(enlarge))


def _with(plant: SearchSpace, starts: Sequence[Solution], change: StructuralChange, solver: Solving) -> Solution | None:
    rough = solver(plant, [plant.changed(own.layout, change) for own in starts], "quick")
    found = solver(plant, [own.layout for own in rough], "final")
    return min((own for own in found if own.is_feasible and own.uses_every_change), key=order, default=None)


def _allowed(judge: Judge, solution: Solution | None) -> Answer | None:
    """None unless it can be built, and keeps to the limits."""
    answer = judge.answer(solution) if solution and solution.is_feasible else None
    return None if answer is None or judge.breach(answer.figures) else answer


def _within(goal: Goal) -> str:
    return " within the limits" if goal.is_limited or goal.keep else ""


def resolve_optimise(network: Network, terms: Terms, enlarge: Collection[str] | None) -> NetworkRebalanced:
    goal = goal_on(network, terms)
    if enlarge is not None:
        goal = _only(network, goal, [network.unit(name).name for name in enlarge])
    plant, judge = SearchSpace(network, goal), Judge(network, goal)
    found = min(roots(plant, partial(solve_all, plant)), key=order)
    if not ((answer := _allowed(judge, found)) and judge.gain(answer) > judge.noise):
        gain = "pay" if goal.objective == "cost" else "use less heating"
        raise StepRefused(f"no other duties were found that {gain}{_within(goal)}")
    return steps_through(network, [found.layout])[0]


def resolve_optimised(network: Network, asked: rearranging.Rearrangement, terms: Terms) -> NetworkRebalanced:
    """A unit is inserted or moved, and then every load is optimised."""
    if asked.load is not None or any(spot.fraction for spot in asked.spots.values()):
        raise StepRefused("optimising chooses the loads and fractions, so give none")
    plant = SearchSpace(network, goal := goal_on(network, terms))
    name, hot, cold = rearranging.subject_of(network, asked, plant.start.paths)
    if asked.action == "moved" and name not in plant.start.units:
        raise StepRefused(f"{name} is idle; move it back into use at a load first")
    is_split = any(spot.how == "beside" for spot in asked.spots.values())
    kind: Kind = "new" if asked.action == "inserted" else "split" if is_split else "move"
    change = StructuralChange(kind, name, hot, cold, asked.spots.get("hot"), asked.spots.get("cold"))
    found = _with(plant, roots(plant, partial(solve_all, plant)), change, solve_all)
    if not (found and _allowed(Judge(network, goal), found)):
        raise StepRefused(f"no duties were found{_within(goal)} at which {name} is of any use there")
    return steps_through(network, [found.layout], {name: name})[0]


def singles(
    network: Network, pinch: NetworkPinch | None, solver: Solving, terms: Terms, allowed: Collection[Kind]
) -> list[SingleChange]:
    """Best first. A change is offered only if it beats adding area alone. Each is made on the same `terms`."""
    goal = goal_on(network, terms)
    plant, judge = SearchSpace(network, goal), Judge(network, goal)
    search = BeamSearch(plant, 1, allowed, 0, partial(solver, plant))
    next(search.rounds())
    base = next(filter(None, (_allowed(judge, own) for own in search.finalists(0))), None)
    to_beat = max(judge.gain(base), 0.0) if base else 0.0
    found = []
    starts = list(search.levels[0].values())
    for change, first in {
        own.layout.changes[0]: own for own in search.finalists(1) if own.is_feasible and own.uses_every_change
    }.items():
        solution = _with(plant, starts, change, solver) if len(starts) > 1 else first
        if (answer := _allowed(judge, solution)) and judge.gain(answer) > to_beat + judge.noise:
            found += [_changed(judge, answer, base, pinch)] * bool(answer.changes or change.unit in plant.moved)
    if base and to_beat > judge.noise:
        added = {unit.name: unit.added_area or unit.load for unit in base.figures.units}
        grown = sorted(base.figures.enlarged - judge.now.enlarged, key=lambda name: -added[name])
        found += _areas(judge, base, grown, solver)
    found.sort(key=lambda own: (-round(own.gain / judge.noise), own.figures.money.investment or 0.0))
    # Places on either side of a unit that then falls idle are one place.
    found = [own for n, own in enumerate(found) if all(own.text != other.text for other in found[:n])]
    best = (own for n, own in enumerate(found) if sum(other.kind == own.kind for other in found[:n]) < EACH)
    return [single._replace(arguments=single.arguments | terms) for single in best]


def _areas(judge: Judge, anywhere: Answer, grown: list[str], solver: Solving) -> Iterator[SingleChange]:
    """Wherever it pays, and then on each of the chief units alone."""
    yield _area(judge, anywhere, None)
    for name in grown[: EACH - 1] if len(grown) > 1 else ():
        plant = SearchSpace(judge.network, _only(judge.network, judge.goal, [name]))
        found = min(roots(plant, partial(solver, plant)), key=order, default=None)
        if (answer := _allowed(judge, found)) and judge.gain(answer) > judge.noise:
            yield _area(judge, answer, name)


def _area(judge: Judge, answer: Answer, name: str | None) -> SingleChange:
    text = steps_through(judge.network, [answer.solution.layout])[0].where or "Shift the loads"
    reason = f"The pipework stays as it is, and {_relieved(judge.now, answer.figures)}."
    arguments = {"enlarge": [name]} if name else {}
    return SingleChange("area", text, "optimise", arguments, name, answer.figures, judge.gain(answer), reason)


def _changed(judge: Judge, answer: Answer, base: Answer | None, pinch: NetworkPinch | None) -> SingleChange:
    (change,), step = answer.solution.layout.changes, steps_through(judge.network, [answer.solution.layout])[0]
    was = judge.network.units.get(change.unit)
    old = {"hot": was.hot.stream, "cold": was.cold.stream} if was else {}
    arguments: dict[str, Any] = {} if change.kind == "new" else {"unit": change.unit}
    arguments |= {kind: side for kind, side in (("hot", change.hot), ("cold", change.cold)) if side != old.get(kind)}
    kind = {"move": "repipe" if len(arguments) > 1 else "resequence"}.get(change.kind, change.kind)
    for side, spot in ("hot", change.hot_spot), ("cold", change.cold_spot):
        if spot:
            arguments |= {f"{side}_{spot.how}": spot.anchor} | ({f"{side}_outside": True} if spot.outside else {})
    before, after = base.figures if base else judge.now, answer.figures
    unit = next(u for u in after.units if u.name == change.unit)
    called = next((name for name in step.sides if name not in after.network.units), unit.name)
    loads = before.network.loads()
    gains = {u.name: u.load - loads.get(u.name, 0.0) for u in after.units if u.kind == "exchanger" and u is not unit}
    freed = [name for name in sorted(gains, key=lambda name: -gains[name])[:2] if gains[name] > 0.02 * unit.load]
    reason = (
        f"{called} passes {unit.load:.0f} kW from {unit.hot} at {unit.hot_in:.0f} °C to {unit.cold} at "
        f"{unit.cold_in:.0f} °C"
    )
    reason += f", which lets {listed(freed)} do {sum(map(gains.__getitem__, freed)):.0f} kW more" * bool(freed)
    reason += f". Against area alone, {_relieved(before, after)}"
    if pinch and pinch.units and after.heating < pinch.least * (1 - 1e-6):
        reason += ", and gets past the network pinch"
    action = "insert" if change.kind == "new" else "move"
    return SingleChange(
        kind, step.where, action, arguments | {"optimise": True}, unit.name, after, judge.gain(answer), f"{reason}."
    )


def _relieved(before: Appraisal, after: Appraisal) -> str:
    was, now = before.network.drawn, after.network.drawn
    falls = {name: load - (now.get(name) or 0.0) for name, load in sorted(was.items())}
    said = [f"{number(float(f'{fall:.4g}'))} kW of {name}" for name, fall in falls.items() if fall > 1e-4 * was[name]]
    return f"it saves {listed(said)}" if said else "it needs less area"
