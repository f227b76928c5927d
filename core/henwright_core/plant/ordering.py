"""The path of a stream whose units are only listed: as their temperatures show it, or as it is stated."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from henwright_core.basics.text import listed
from henwright_core.network.paths import Item, Path
from henwright_core.plant.chaining import Seen, Stage, chained, split_of
from henwright_core.plant.heat_curve import HeatCurve
from henwright_core.plant.survey import Surveyed, UnitFault
from henwright_core.problem.streams import Stream

ON_FLAT = 0.05
"""A temperature this close to a phase change's, in K, may be anywhere in it."""


def heat_between(curve: HeatCurve, inlet: float | None, outlet: float | None) -> float | None:
    """What the whole stream exchanges between two temperatures, if they tell."""
    first, last = _place(curve, inlet), _place(curve, outlet)
    return None if first is None or last is None or last <= first else last - first


def _place(curve: HeatCurve, temperature: float | None) -> float | None:
    first, last = (0.0, 1.0) if temperature is None else curve.places(temperature, ON_FLAT)
    return first if first == last else None


def path_from(stream: Stream, units: Sequence[Surveyed], loads: Mapping[str, float], bought: set[str]) -> Path:
    """`loads` are the best guesses so far, and `bought` names the heaters and coolers."""
    curve = HeatCurve(stream.profile)
    seen = [_seen(curve, u.name, *u.ends(stream.kind), loads.get(u.name), u.name in bought) for u in units]
    seen.sort(key=lambda own: (own.is_bought, own.name))
    orders = {unit.name: getattr(unit, f"{stream.kind}_order") for unit in units}
    if len(seen) > 1 and any(order is not None for order in orders.values()):
        return _as_stated(stream, seen, orders)
    if not curve.slope:  # It is at one temperature throughout, so every order is the same.
        return tuple(own.name for own in seen)
    placed = sorted((own for own in seen if own.rank is not None), key=lambda own: own.rank or 0.0)
    stages = chained(placed, curve)
    return _with_the_blind(stream, curve, stages, [own for own in seen if own.rank is None])


def _seen(
    curve: HeatCurve, name: str, t_in: float | None, t_out: float | None, load: float | None, bought: bool
) -> Seen:
    own = Seen(name, _place(curve, t_in), _place(curve, t_out), load, None, bought)
    if own.inlet is None and t_in is not None:  # It begins in a phase change: last, if it runs on out of it.
        first, last = curve.places(t_in, ON_FLAT)
        return own._replace(rank=(first + last) / 2 if own.outlet is None else last - 1e-9 * (last - first))
    if own.entry is None and t_out is not None:
        return own._replace(rank=curve.places(t_out, ON_FLAT)[0] - 1e-9 * curve.duty)
    return own._replace(rank=own.entry)


def _as_stated(stream: Stream, seen: list[Seen], orders: Mapping[str, float | None]) -> Path:
    for own in seen:
        if orders[own.name] is None and not own.is_bought:
            message = f"{own.name} has no place in the order of {stream.name}, as others on it have; number them all"
            raise UnitFault(own.name, message, f"{stream.kind}_order")

    def order(own: Seen) -> tuple[float, str]:
        return (math.inf, own.name) if (stated := orders[own.name]) is None else (stated, "")

    stages = (list(alike) for _, alike in groupby(sorted(seen, key=order), order))
    return tuple(
        own[0].name if len(own) == 1 else split_of([[u] for u in own], [(u.name,) for u in own]) for own in stages
    )


def _with_the_blind(stream: Stream, curve: HeatCurve, stages: Sequence[Stage], blind: list[Seen]) -> Path:
    """Units with no temperature on this stream go in the gaps that the others leave."""
    ends = [0.0, *(end for stage in stages for end in (stage.entry, stage.exit)), curve.duty]
    gaps = {
        n: math.nan if a is None or b is None else b - a
        for n, (a, b) in enumerate(zip(ends[::2], ends[1::2], strict=True))
    }
    last, homes = len(stages), dict[int, list[Item]]()
    least = min((own.load / 2 if own.load else 0.01 * curve.duty for own in blind), default=0.0)
    trims = [own for own in blind if own.is_bought]
    if len(trims) == 1 and not gaps[last] < least:  # A heater or cooler finishes its stream, if there is room there.
        blind.remove(trims[0])
        homes[last], gaps[last] = [trims[0].name], gaps[last] - (trims[0].load or math.nan)
    gaps = {n: gap for n, gap in gaps.items() if not gap < least} or {last: math.nan}
    taken: set[int] = set()
    for own in blind:
        fitting = [n for n, gap in gaps.items() if own.load and abs(gap - own.load) < 0.1 * own.load]
        sure = [n for n, gap in gaps.items() if not math.isnan(gap)]
        options = fitting or ((sure if len(sure) == 1 and not own.load else list(gaps)) if len(blind) == 1 else [])
        if len(options) != 1 or options[0] in taken:
            what = "order" if len(blind) > 1 else "place"
            raise UnitFault(
                own.name,
                f"the temperatures leave the {what} of {listed(unit.name for unit in blind)} on "
                f"{stream.name} open. Give "
                f"their {stream.kind} inlets or outlets; or number that stream's units from its supply, equal numbers "
                f"being in parallel, in a column headed '{str(stream.kind).title()} order' (in JSON, give its path)",
                f"{stream.kind}_in",
            )
        taken.add(options[0])
        homes.setdefault(options[0], []).insert(0, own.name)
    return tuple(item for n in range(last + 1) for item in (*homes.get(n, ()), *(s.item for s in stages[n : n + 1])))
