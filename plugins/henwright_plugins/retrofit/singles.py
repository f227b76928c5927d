"""One change, or none, with the loads optimised: as a step, and as a suggestion with the reason that it works."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any

from henwright_core.actions import rearranging
from henwright_core.actions.redesigning import resolve_redesign, steps_through
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.contracts.adviser import SingleChange
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.contracts.retrofit_goal import Goal, Kind, Terms, goal_of
from henwright_core.contracts.retrofit_judge import NOISE, Judge, PricedDesign
from henwright_core.network.events import DutiesOptimised
from henwright_core.network.modifications import raises_steam
from henwright_core.network.network import Network
from henwright_core.plant.appraisal import Appraisal
from henwright_plugins.optimiser.layout import SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Solution, solve_all
from henwright_plugins.retrofit.designs import feasible_design
from henwright_plugins.retrofit.search import RetrofitBeam, Solver, order, roots

EACH = 3
"""The most that are suggested of each kind."""
MOST_HELPED, LEAST_HELP = 2, 0.02
"""A reason names so many exchangers that do more, each by at least this share of the changed exchanger's duty."""
LEAST_SAVING = 1e-4
"""It names a utility whose use falls or rises by this share."""
_LESS_AREA = Message("modification.less_area", "would need less area")
_SAVES = partial(Message, "modification.utility_saved", "reduce the duty of {utility} by {duty:kW}")
_USES = partial(Message, "modification.utility_raised", "use {duty:kW} more {utility}")
_GENERATES = partial(Message, "modification.steam_generated", "generate {duty:kW} {more} {utility}")
_COOLS = partial(Message, "modification.cooling_changed", "{verb} the duty of {utility} by {duty:kW}")


def _enlarging_only(network: Network, goal: Goal, enlarge: Collection[str]) -> Goal:
    return goal._replace(fixed=frozenset((*network.units, *(network.today or network).units)) - set(enlarge))


def _with(space: SearchSpace, starts: Sequence[Solution], change: StructuralChange, solver: Solver) -> Solution | None:
    estimates = solver(space, [space.changed(start.layout, change) for start in starts], "quick")
    finals = solver(space, [estimate.layout for estimate in estimates], "final")
    return min((final for final in finals if final.is_feasible and final.uses_every_change), key=order, default=None)


def _allowed(judge: Judge, solution: Solution | None) -> PricedDesign | None:
    """None unless it is feasible, and keeps to the limits."""
    found = feasible_design(judge, solution.layout) if solution and solution.is_feasible else None
    return None if found is None or any(judge.limits_passed(found)) else found


def _without_change(judge: Judge, goal: Goal, solver: Solver) -> PricedDesign | None:
    """The best duties for the pipework as it is, if they gain anything."""
    found = _allowed(judge, min(roots(SearchSpace(judge.network, goal), solver), key=order, default=None))
    return found if found and found.gain > judge.noise else None


def _within(goal: Goal) -> str:
    return Message("optimise.within_limits", " within the limits") if goal.is_limited or goal.keep else ""


def resolve_optimise(network: Network, terms: Terms, enlarge: Collection[str] | None) -> DutiesOptimised:
    goal = goal_of(network, terms)
    if enlarge is not None:
        goal = _enlarging_only(network, goal, [network.unit(name).name for name in enlarge])
    if not (found := _without_change(Judge(network, goal), goal, solve_all)):
        if goal.objective == "cost":
            raise StepRefused(
                Message(
                    "optimise.no_net_saving",
                    "no change of duties was found{within} that raises the net annual saving",
                    within=_within(goal),
                )
            )
        raise StepRefused(
            Message(
                "optimise.no_energy_saving",
                "no change of duties was found{within} that saves hot utility",
                within=_within(goal),
            )
        )
    return resolve_redesign(network, found.design)


def resolve_optimised(network: Network, asked: rearranging.Rearrangement, terms: Terms) -> DutiesOptimised:
    """A unit is inserted or moved, and then every load is optimised."""
    if asked.load is not None or any(spot.fraction for spot in asked.spots.values()):
        raise StepRefused(
            Message(
                "optimise.duty_given",
                "the optimisation chooses the duty and the split fractions, so they cannot be given as well",
                remedy="Leave them out, or do not use {optimise:option}",
            )
        )
    space = SearchSpace(network, goal := goal_of(network, terms))
    name, hot, cold = rearranging.subject_of(network, asked, space.start.paths)
    if asked.action == "moved" and name not in space.start.units:
        raise StepRefused(
            Message(
                "optimise.idle",
                "{exchanger} is idle, so its duty cannot be optimised",
                remedy="First move {exchanger} back into service with a duty that you give",
                exchanger=name,
            )
        )
    is_split = any(spot.how == "beside" for spot in asked.spots.values())
    kind: Kind = "new" if asked.action == "inserted" else "split" if is_split else "move"
    change = StructuralChange(kind, name, hot, cold, asked.spots.get("hot"), asked.spots.get("cold"))
    if not (found := _allowed(Judge(network, goal), _with(space, roots(space, solve_all), change, solve_all))):
        raise StepRefused(
            Message(
                "optimise.no_benefit",
                "no feasible duties were found{within} at which {exchanger} gives any benefit in that position",
                within=_within(goal),
                exchanger=name,
            )
        )
    return resolve_redesign(network, found.design)


def singles(
    network: Network, pinch: NetworkPinch | None, solver: Solver, terms: Terms, allowed: Collection[Kind]
) -> list[SingleChange]:
    """Best first. A change is offered only if it beats adding area alone. Each is made on the same `terms`."""
    goal = goal_of(network, terms)._replace(changes=1, allow=tuple(allowed))
    space, judge = SearchSpace(network, goal), Judge(network, goal)
    search = RetrofitBeam(space, 0, solver)
    next(search.rounds())
    area_alone = next(filter(None, (_allowed(judge, root) for root in search.leaders(0))), None)
    to_beat = max(area_alone.gain, 0.0) if area_alone else 0.0
    found, starts = [], list(search.levels[0].values())
    for change, first in {final.layout.changes[0]: final for final in search.leaders(1) if final.is_feasible}.items():
        priced = _allowed(judge, _with(space, starts, change, solver) if len(starts) > 1 else first)
        if priced and priced.gain > to_beat + judge.noise and (priced.kinds or change.unit in space.moved):
            found.append(_changed(network, change, priced, area_alone.figures if area_alone else judge.now, pinch))
    if area_alone and to_beat > judge.noise:
        found += _areas(judge, area_alone, solver)
    found.sort(key=lambda single: (-round(single.gain / judge.noise), single.figures.money.investment or 0.0))
    distinct: dict[str, SingleChange] = {}
    for single in found:  # Places on either side of a unit that then falls idle are one place, with one text.
        distinct.setdefault(single.text, single._replace(arguments=single.arguments | terms))
    kinds = [single.kind for single in distinct.values()]
    return [single for at, single in enumerate(distinct.values()) if kinds[:at].count(single.kind) < EACH]


def _areas(judge: Judge, anywhere: PricedDesign, solver: Solver) -> Iterator[SingleChange]:
    """Wherever it pays, and then on each of the chief units alone."""
    yield _area(judge, anywhere, None)
    added = {unit.name: unit.added_area or unit.load for unit in anywhere.figures.units}
    grown = sorted(anywhere.figures.named("enlarged") - judge.now.named("enlarged"), key=lambda name: -added[name])
    for name in grown[: EACH - 1] if len(grown) > 1 else ():
        if found := _without_change(judge, _enlarging_only(judge.network, judge.goal, [name]), solver):
            yield _area(judge, found, name)


def _area(judge: Judge, found: PricedDesign, name: str | None) -> SingleChange:
    text = resolve_redesign(judge.network, found.design).where or Message(
        "modification.shift_duties", "Change the duties of the exchangers, with no added area"
    )
    effect = _relieved(judge.now, found.figures)
    reason = Message("modification.area_only", "This needs no change to the pipework, and {effect}.", effect=effect)
    arguments = {"enlarge": [name]} if name else {}
    return SingleChange("area", text, "optimise", arguments, name, found.figures, found.gain, reason)


def _changed(
    network: Network, change: StructuralChange, found: PricedDesign, before: Appraisal, pinch: NetworkPinch | None
) -> SingleChange:
    (step,), after = steps_through(network, [found.design]), found.figures
    old_sides = network.units[change.unit].sides if change.unit in network.units else ()
    new_sides = {key: side for key, side in (("hot", change.hot), ("cold", change.cold)) if side not in old_sides}
    kind = {"move": "repipe" if new_sides else "resequence"}.get(change.kind, change.kind)
    arguments: dict[str, Any] = new_sides if change.kind == "new" else {"unit": change.unit, **new_sides}
    for side, spot in ("hot", change.hot_spot), ("cold", change.cold_spot):
        if spot:
            arguments |= {f"{side}_{spot.how}": spot.anchor} | ({f"{side}_outside": True} if spot.outside else {})
    unit = next(unit for unit in after.units if unit.name == change.unit)
    called = next((name for name in step.sides if name not in after.network.units), unit.name)
    loads, others = before.network.loads(), (u for u in after.units if u.kind == "exchanger" and u is not unit)
    gains = Counter({other.name: other.load - loads.get(other.name, 0.0) for other in others})
    reasons = [
        Message(
            "modification.transfers",
            "{exchanger} would transfer {duty:kW} from {hot}, entering at {hot_in:°C}, to {cold}, entering at "
            "{cold_in:°C}.",
            exchanger=called,
            duty=unit.load,
            hot=unit.hot,
            hot_in=unit.hot_in,
            cold=unit.cold,
            cold_in=unit.cold_in,
        )
    ]
    if helped := {name: gain for name, gain in gains.most_common(MOST_HELPED) if gain > LEAST_HELP * unit.load}:
        reasons.append(
            Message(
                "modification.helps",
                "The {exchangers:duty|duties} of {exchangers:and} would rise by {duty:kW}.",
                exchangers=list(helped),
                duty=sum(helped.values()),
            )
        )
    reasons.append(
        Message(
            "modification.against_area",
            "Compared with only adding area, this {effect}.",
            effect=_relieved(before, after),
        )
    )
    if pinch and pinch.units and after.heating < pinch.least * (1 - NOISE):
        reasons.append(Message("modification.overcomes_pinch", "The modification overcomes the network pinch."))
    action, arguments["optimise"] = "insert" if change.kind == "new" else "move", True
    return SingleChange(kind, step.where, action, arguments, unit.name, after, found.gain, joined(reasons))


def _relieved(before: Appraisal, after: Appraisal) -> Message:
    """What would happen to each utility: the hot ones first."""
    was, now, problem = before.network.drawn, after.network.drawn, after.network.problem
    effects = []
    for utility in sorted(problem.available, key=lambda utility: (utility.kind != "hot", utility.name)):
        old, new = was.get(utility.name) or 0.0, now.get(utility.name) or 0.0
        if abs(new - old) <= LEAST_SAVING * max(old, new):
            continue
        if utility.kind == "hot":
            effect = _USES if new > old else _SAVES
        else:
            effect = _GENERATES if raises_steam(utility.name, problem) else _COOLS
        more, verb = ("more", "increase") if new > old else ("less", "reduce")
        effects.append(effect(utility=utility.name, duty=abs(new - old), more=more, verb=verb))
    return Message("modification.effects", "would {effects:and}", effects=effects) if effects else _LESS_AREA
