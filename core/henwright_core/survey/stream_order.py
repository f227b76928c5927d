"""The path of a stream whose units are only listed: as their temperatures show it, or as it is stated."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product

from henwright_core.basics.text import listed
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.network.paths import Item, Path
from henwright_core.problem.streams import Stream
from henwright_core.survey.survey import Surveyed, UnitFault
from henwright_core.survey.topology_inference import Seen, Stage, chained, split_of

ON_FLAT, NEAR_FLAT = 0.05, 2.0
"""A temperature this close to a phase change's, in K, may be anywhere in it: if rounded, and if measured."""


def flat_near(curve: HeatCurve, temperature: float, near: float) -> float | None:
    """The temperature of the phase change that a reading may lie in."""
    flats = (own.temperature for own in curve.stretches if not own.slope)
    nearest = min(flats, key=lambda flat: abs(flat - temperature), default=math.inf)
    return nearest if abs(nearest - temperature) <= near or not curve.slope else None


def span_of(curve: HeatCurve, inlet: float | None, outlet: float | None, near: float) -> tuple[float, float] | None:
    """The places of two temperatures, if they tell."""
    first, last = _place(curve, inlet, near), _place(curve, outlet, near)
    return None if first is None or last is None or last <= first else (first, last)


def _places(curve: HeatCurve, temperature: float, near: float) -> tuple[float, float]:
    flat = flat_near(curve, temperature, near)
    return curve.places(temperature if flat is None else flat)


def _place(curve: HeatCurve, temperature: float | None, near: float) -> float | None:
    first, last = (0.0, 1.0) if temperature is None else _places(curve, temperature, near)
    return first if first == last else None


def paths_from(stream: Stream, units: Sequence[Surveyed], loads: Mapping[str, float], bought: set[str]) -> list[Path]:
    """More than one only where temperatures at a phase change can be read in several ways.

    `loads` are the best guesses so far, and `bought` names the heaters and coolers.
    """
    curve, units = HeatCurve(stream.profile), sorted(units, key=lambda unit: (unit.name in bought, unit.name))
    orders = {unit.name: getattr(unit, f"{stream.kind}_order") for unit in units}
    if not curve.slope and not any(order is not None for order in orders.values()):
        return [tuple(orders)]  # It is at one temperature throughout, so every order is the same.
    ends = [unit.ends(stream.kind) for unit in units]
    bare = [Seen(unit.name, None, None, loads.get(unit.name), None, unit.name in bought) for unit in units]
    paths, faults = [], []
    for seen in dict.fromkeys(_sights(curve, bare, ends)):
        try:
            if len(seen) > 1 and any(order is not None for order in orders.values()):
                paths.append(_as_stated(stream, seen, orders))
            else:
                stages = chained(sorted((u for u in seen if u.rank is not None), key=lambda u: u.rank or 0.0), curve)
                paths.append(_with_the_blind(stream, curve, stages, [own for own in seen if own.rank is None]))
        except UnitFault as fault:
            faults.append(fault)
    if not paths:
        raise faults[0]
    return list(dict.fromkeys(paths))


def _sights(
    curve: HeatCurve, units: Sequence[Seen], ends: Sequence[tuple[float | None, float | None]]
) -> Iterator[tuple[Seen, ...]]:
    """An end in a phase change is first left open. To show branches, it is then put where they would part or end."""
    for near in NEAR_FLAT, ON_FLAT:
        yield (seen := tuple(_seen(curve, own, *pair, near) for own, pair in zip(units, ends, strict=True)))
        reached = sorted(own.exit for own in seen if own.outlet is None and own.exit is not None)[-1:]
        for start, is_ended in product((None, 0.0, *reached, curve.duty), (False, True)):
            pinned = []
            for own, (t_in, t_out) in zip(seen, ends, strict=True):
                if start is not None and own.inlet is None and own.outlet is not None and t_in is not None:
                    first, last = _places(curve, t_in, near)
                    own = own._replace(inlet=(inlet := min(max(start, first), last)), rank=inlet)
                elif is_ended and own.outlet is None and own.inlet is not None and t_out is not None:
                    own = own._replace(outlet=_places(curve, t_out, near)[1])
                pinned.append(own)
            yield tuple(pinned)


def _seen(curve: HeatCurve, own: Seen, t_in: float | None, t_out: float | None, near: float) -> Seen:
    own = own._replace(inlet=_place(curve, t_in, near), outlet=_place(curve, t_out, near))
    if own.inlet is None and t_in is not None:  # It begins in a phase change: last, if it runs on out of it.
        first, last = _places(curve, t_in, near)
        return own._replace(rank=(first + last) / 2 if own.outlet is None else last - 1e-9 * (last - first))
    if own.entry is None and t_out is not None:
        return own._replace(rank=_places(curve, t_out, near)[0] - 1e-9 * curve.duty)
    return own._replace(rank=own.entry)


def _as_stated(stream: Stream, seen: Sequence[Seen], orders: Mapping[str, float | None]) -> Path:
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


def how_to_order(stream: Stream) -> str:
    return (
        "number that stream's units from its supply, equal numbers being in parallel, "
        f"in a column headed '{str(stream.kind).title()} order' (in JSON, give its path)"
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
                f"{stream.name} open. Give their {stream.kind} inlets or outlets; or {how_to_order(stream)}",
                f"{stream.kind}_in",
            )
        taken.add(options[0])
        homes.setdefault(options[0], []).insert(0, own.name)
    return tuple(item for n in range(last + 1) for item in (*homes.get(n, ()), *(s.item for s in stages[n : n + 1])))
