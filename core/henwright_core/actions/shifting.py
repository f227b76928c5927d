"""Evolving a network: shift load round a loop to remove a unit, then along a utility path to restore the approach."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from henwright_core.actions.refusals.rearrangements import no_duty_left
from henwright_core.actions.refusals.shared import checked_duty
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import sentence
from henwright_core.basics.text import at_most
from henwright_core.exchangers.zones import closest, zones_of
from henwright_core.maths import search
from henwright_core.network.events import LoadShifted
from henwright_core.network.exchanger import side_of
from henwright_core.network.loops import Route, checked_route, loops_through, route_text, utility_paths
from henwright_core.network.network import Network
from henwright_core.network.paths import without
from henwright_core.problem.streams import Utility

LOOPS_TRIED = 12
"""How many of the shortest loops through a unit are weighed against each other."""
WORTH_RECOVERING = 100
"""A path is better than another only if it recovers more by so many of the least unmatched pieces."""
FIRST_STEP = 1e-6
"""A path that cannot recover this share of its smallest duty more than the best so far is not searched."""
PAST_THE_EDGE = 1e-4
"""The share of that duty by which the most that works is exceeded, to see which approach stops it."""
RESTORED = tolerances.TEMPERATURE / 100
"""An approach is restored to within this of its limit, in K."""


def shifted(network: Network, route: Route, load: float, *, closed: bool) -> LoadShifted:
    """Round a loop the first unit loses the load; along a path the heater, which is first, gains it."""
    gain = -load if closed else load
    loads = {name: network.units[name].load + (-gain if n % 2 else gain) for n, name in enumerate(route)}
    loads = {name: value if value > network.least_duty else 0.0 for name, value in loads.items()}
    sides = [side for name in route for side in network.units[name].sides]
    gone = [name for name, value in loads.items() if not value]
    paths = network.paths(name for name in dict.fromkeys(sides) if name in network.touched)
    return LoadShifted({name: without(path, gone) for name, path in paths.items()}, loads, route, load, closed)


def shortages(network: Network) -> dict[str, float]:
    """How far each unit is under its approach limit, in K; negative where it has some to spare."""
    problem, short = network.problem, {}
    for unit in network.in_order():
        zones = zones_of(side_of(network, unit.hot, unit.load), side_of(network, unit.cold, unit.load))
        limit = problem.least_approach(problem.by_name[unit.hot.stream], problem.by_name[unit.cold.stream])
        short[unit.name] = limit - closest(zones)[0]
    return short


def _too_close(network: Network) -> dict[str, float]:
    return {name: short for name, short in shortages(network).items() if short > tolerances.APPROACH}


def resolve_shift(network: Network, name: str, loop: Sequence[str] | None, load: float | None) -> LoadShifted:
    """Of the loops through a unit, take the one that leaves the least energy to pay for the approach."""
    unit = network.unit(name)
    load = unit.load if load is None else checked_duty(load)
    if loop is None:
        routes = loops_through(network, name)
    else:
        route = checked_route(network, loop, closed=True)
        if name not in route:
            raise StepRefused(
                Message("shift.not_in_loop", "{name} is not in the loop {loop}", name=name, loop=route_text(route))
            )
        routes = [route[route.index(name) :] + route[: route.index(name)]]
    if not routes:
        raise StepRefused(
            Message(
                "shift.no_loop",
                "{name} is not in any loop, so its duty cannot be shifted to other exchangers",
                remedy="Use {loops:command} to list the loops of this network",
                name=name,
            )
        )
    room = {route: min(network.units[losing].load for losing in route[::2]) for route in routes}
    possible = [route for route in routes if room[route] >= load - network.problem.least_piece]
    if not possible:
        best = max(routes, key=room.__getitem__)
        least = min(best[::2], key=lambda losing: network.units[losing].load)
        message = Message(
            "shift.too_much",
            "cannot shift {duty:kW typed} from {name} round the loop {loop}: {least} would have to give up that much, "
            "and its duty is only {most:kW down}",
            remedy="Shift that duty or less",
            duty=load,
            name=name,
            loop=route_text(best),
            least=least,
            most=room[best],
        )
        raise StepRefused(message, room[best])
    events = [shifted(network, route, load, closed=True) for route in possible[:LOOPS_TRIED]]
    return events[0] if len(events) == 1 else min(events, key=lambda event: _debt(event.apply(network)))


def _debt(network: Network) -> tuple[int, float, float]:
    """What restoring the approaches would leave and cost: units still too close, kW of utility, and K now lacking."""
    short = _too_close(network)
    unmended, load, _ = _best_relaxation(network, utility_paths(network), short) if short else (0, 0.0, ())
    return unmended, load, sum(short.values())


def resolve_relax(network: Network, path: Sequence[str] | None, load: float | None, *, recover: bool) -> LoadShifted:
    """By default, the least load, along the best path, that restores the approach. A negative load recovers heat."""
    routes = utility_paths(network) if path is None else [checked_route(network, path, closed=False)]
    if not routes:
        raise StepRefused(Message("relax.no_path", "the network has no utility path from a heater to a cooler"))
    if recover or (load is not None and checks.finite(load, "the duty", StepRefused) < 0):
        return _recovery(network, routes, load and abs(checks.finite(load, "the duty", StepRefused)))
    if load is not None:
        load = checked_duty(load)
        if len(routes) > 1:
            raise StepRefused(
                Message(
                    "relax.which_path",
                    "the network has several utility paths, so say which one is to carry that duty: {paths:or}",
                    remedy="For example, give {path:flag} {example}",
                    example=",".join(routes[0]),
                    paths=[f"({','.join(route)})" for route in routes],
                )
            )
        if load > (room := room_along(network, routes[0])) + network.problem.least_piece:
            raise StepRefused(
                Message(
                    "relax.too_much",
                    "at most {most:kW down} can be shifted along the utility path {path}",
                    path=route_text(routes[0]),
                    most=room,
                ),
                room,
            )
        return shifted(network, routes[0], load, closed=False)
    short = _too_close(network)
    if not short:
        raise StepRefused(
            Message(
                "relax.nothing_to_restore",
                "no exchanger is below its minimum approach, so there is nothing to restore",
                remedy=("To shift duty anyway, give {load:option}", "To save energy instead, use {recover:option}"),
            )
        )
    _, load, route = _best_relaxation(network, routes, short)
    if not route:
        refusal = Message(
            "relax.cannot_restore",
            "no shift along {along} restores the approach of {names:or} without taking another exchanger "
            "below its minimum approach, or further below it",
            along="any utility path" if path is None else "that utility path",
            names=short,
        )
        raise StepRefused(
            _with_other_ways(refusal, network, short).within(
                "{message}", remedy="To shift duty anyway, give {path:option} and {load:option}"
            )
        )
    return shifted(network, route, load, closed=False)


def after_relaxing(network: Network) -> str:
    """What to do next, if a shift along a utility path has left an exchanger below its minimum approach."""
    if not (short := _too_close(network)):
        return ""
    left = Message(
        "relax.still_infeasible", "After this shift, {names:and} {names:is|are} below the minimum approach", names=short
    )
    if _best_relaxation(network, utility_paths(network), short)[2]:
        return left.within("{message}.", remedy="Use {relax:command} again, to shift duty along another path.")
    return sentence(_with_other_ways(left.within("{message}, and no utility path can restore that"), network, short))


def _with_other_ways(message: Message, network: Network, names: Iterable[str]) -> Message:
    """To restore the approach of those exchangers. One that is on a branch may only need more of the flow."""
    places = [place for name in names for place in (network.units[name].hot, network.units[name].cold)]
    if split := dict.fromkeys(place.stream for place in places if place.line):
        return message.within(
            "{message}",
            remedy=(
                "Try other split fractions for {streams:and} with {resplit:command}",
                "Or use {undo:command} to go back to a feasible design",
            ),
            streams=split,
        )
    return message.within("{message}", remedy="Use {undo:command} to go back to a feasible design")


def _recovery(network: Network, routes: list[Route], load: float | None) -> LoadShifted:
    """Take load off a heater and a cooler, on the path that can take the most, keeping every approach."""
    allowed = {name: max(short, 0.0) + tolerances.TEMPERATURE for name, short in shortages(network).items()}

    def stoppers(route: Route, heat: float) -> list[str]:
        after = shortages(shifted(network, route, -heat, closed=False).apply(network))
        return [name for name, short in after.items() if short > allowed[name]]

    best, chosen, least = 0.0, routes[0], WORTH_RECOVERING * network.problem.least_piece
    for route in routes:
        most = min(load or math.inf, *(network.units[name].load for name in route[::2]))
        if most > best + least and not stoppers(route, onward := best + max(least, FIRST_STEP * most)):
            works = partial(lambda route, heat: not stoppers(route, heat), route)
            best, chosen = most if works(most) else float(at_most(search.edge(works, onward, most))), route
    if best and (load is None or load <= best + least):
        return shifted(network, chosen, -best, closed=False)
    emptied = min(chosen[::2], key=lambda name: network.units[name].load)
    room = network.units[emptied].load
    stopped = stoppers(chosen, min(room, best + PAST_THE_EDGE * room)) if best < room else []
    why = no_duty_left([emptied])
    if stopped:
        why = Message("recover.approach", "{names:and} would go below the minimum approach", names=stopped)
    values: dict[str, Any] = {"duty": load, "path": route_text(chosen), "cause": why}
    if load and best:
        message = Message(
            "recover.too_much",
            "cannot recover {duty:kW typed} along the utility path {path}: {cause}. "
            "The most that can be recovered is {most:kW down}",
            most=best,
            **values,
        )
    elif len(routes) == 1:
        message = Message(
            "recover.none_on_path", "cannot recover any heat along the utility path {path}: {cause}", **values
        )
    else:
        message = Message(
            "recover.none", "cannot recover heat along any utility path. On {path}, for example, {cause}", **values
        )
    raise StepRefused(message, best or None)


def room_along(network: Network, route: Route) -> float:
    """The most load that a utility path can take: until an exchanger on it is empty, or a utility is full."""
    ends = network.units[route[0]].hot.stream, network.units[route[-1]].cold.stream
    spare = [network.load_left(end) for end in map(network.problem.by_name.get, ends) if isinstance(end, Utility)]
    return min(*spare, *(network.units[name].load for name in route[1::2]))


def _best_relaxation(network: Network, routes: list[Route], short: dict[str, float]) -> tuple[int, float, Route]:
    """How many units stay too close, the load, and the path: fewest first, and then least."""
    best: tuple[int, float, Route] = (len(short), math.inf, ())
    for route in routes:
        most = room_along(network, route) if best[0] else min(room_along(network, route), best[1])
        if most > 0 and (found := _relaxation(network, route, most, short)):
            best = min(best, (*found, route))
    return best


def _relaxation(network: Network, route: Route, most: float, short: dict[str, float]) -> tuple[int, float] | None:
    def after(load: float) -> dict[str, float]:
        return shortages(shifted(network, route, load, closed=False).apply(network))

    # Approaches move steadily with the load, so the units that the most load mends are all that any can.
    at_most_load = after(most)
    mended = [name for name in short if at_most_load.get(name, 0.0) <= tolerances.APPROACH]
    if not mended:
        return None
    load = search.edge(lambda x: all(lack <= RESTORED for name, lack in after(x).items() if name in mended), most, 0.0)
    load = most if load > most * (1 - tolerances.FIGURE) else load
    left = after(load)
    if any(value > short.get(name, 0.0) + tolerances.APPROACH for name, value in left.items()):
        return None
    return sum(value > tolerances.APPROACH for value in left.values()), load
