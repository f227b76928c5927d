"""The path of a stream whose units are only listed: as their temperatures show it, or as it is stated."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product

from henwright_core.basics.messages import Message
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.network.paths import Item, Path
from henwright_core.problem.streams import Stream
from henwright_core.survey.survey import Surveyed, UnitFault
from henwright_core.survey.topology_inference import Observation, PathStage, inferred_stages, split_of

ON_FLAT, NEAR_FLAT = 0.05, 2.0
"""A temperature this close to a phase change's, in K, may be anywhere in it: if rounded, and if measured."""
JUST_BEFORE = 1e-9
"""The share of a range by which a unit is ranked ahead of those that begin at its end."""
LEAST_GAP = 0.01
"""A unit of unknown duty may stand in a gap of at least this share of its stream's duty."""
GAP_FIT = 0.1
"""A unit fits a gap that is within this share of its duty."""


def flat_near(curve: HeatCurve, temperature: float, near: float) -> float | None:
    """The temperature of the phase change that a reading may lie in."""
    flats = (stretch.temperature for stretch in curve.stretches if not stretch.slope)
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
    is_stated = any(order is not None for order in orders.values())
    if not curve.slope and not is_stated:
        return [tuple(orders)]  # It is at one temperature throughout, so every order is the same.
    ends = [unit.ends(stream.kind) for unit in units]
    bare = [Observation(unit.name, None, None, loads.get(unit.name), None, unit.name in bought) for unit in units]
    paths, faults = [], []
    for seen in dict.fromkeys(_interpretations(curve, bare, ends)):
        try:
            if len(seen) > 1 and is_stated:
                paths.append(_as_stated(stream, seen, orders))
            else:
                ranked = sorted((unit for unit in seen if unit.rank is not None), key=lambda unit: unit.rank or 0.0)
                unmeasured = [unit for unit in seen if unit.rank is None]
                paths.append(_with_unmeasured(stream, curve, inferred_stages(ranked, curve), unmeasured))
        except UnitFault as fault:
            faults.append(fault)
    if not paths:
        raise faults[0]
    return list(dict.fromkeys(paths))


def _interpretations(
    curve: HeatCurve, units: Sequence[Observation], ends: Sequence[tuple[float | None, float | None]]
) -> Iterator[tuple[Observation, ...]]:
    """An end in a phase change is first left open. To show branches, it is then put where they would part or end."""
    for near in NEAR_FLAT, ON_FLAT:
        yield (seen := tuple(_observed(curve, unit, *pair, near) for unit, pair in zip(units, ends, strict=True)))
        reached = sorted(unit.exit for unit in seen if unit.outlet is None and unit.exit is not None)[-1:]
        for start, is_ended in product((None, 0.0, *reached, curve.duty), (False, True)):
            pinned = []
            for unit, (t_in, t_out) in zip(seen, ends, strict=True):
                if start is not None and unit.inlet is None and unit.outlet is not None and t_in is not None:
                    first, last = _places(curve, t_in, near)
                    unit = unit._replace(inlet=(inlet := min(max(start, first), last)), rank=inlet)
                elif is_ended and unit.outlet is None and unit.inlet is not None and t_out is not None:
                    unit = unit._replace(outlet=_places(curve, t_out, near)[1])
                pinned.append(unit)
            yield tuple(pinned)


def _observed(curve: HeatCurve, unit: Observation, t_in: float | None, t_out: float | None, near: float) -> Observation:
    unit = unit._replace(inlet=_place(curve, t_in, near), outlet=_place(curve, t_out, near))
    if unit.inlet is None and t_in is not None:  # It begins in a phase change: last, if it runs on out of it.
        first, last = _places(curve, t_in, near)
        return unit._replace(rank=(first + last) / 2 if unit.outlet is None else last - JUST_BEFORE * (last - first))
    if unit.entry is None and t_out is not None:
        return unit._replace(rank=_places(curve, t_out, near)[0] - JUST_BEFORE * curve.duty)
    return unit._replace(rank=unit.entry)


def _as_stated(stream: Stream, seen: Sequence[Observation], orders: Mapping[str, float | None]) -> Path:
    for unit in seen:
        if orders[unit.name] is None and not unit.is_bought:
            message = Message(
                "survey.order_missing",
                "{name} has no number in the order of {stream}, although other exchangers on that stream have one",
                remedy="Number all the exchangers on {stream}",
                name=unit.name,
                stream=stream.name,
            )
            raise UnitFault(unit.name, message, f"{stream.kind}_order")

    def order(unit: Observation) -> tuple[float, str]:
        return (math.inf, unit.name) if (stated := orders[unit.name]) is None else (stated, "")

    stages = (list(alike) for _, alike in groupby(sorted(seen, key=order), order))
    return tuple(
        units[0].name if len(units) == 1 else split_of([[u] for u in units], [(u.name,) for u in units])
        for units in stages
    )


def how_to_order(stream: Stream) -> Message:
    return Message(
        "survey.how_to_order",
        "number the exchangers on {stream} from its supply end in a column headed '{kind} order', with equal "
        "numbers for exchangers in parallel (in a JSON file, give the stream's path)",
        stream=stream.name,
        kind=str(stream.kind).title(),
    )


def _with_unmeasured(
    stream: Stream, curve: HeatCurve, stages: Sequence[PathStage], unmeasured: list[Observation]
) -> Path:
    """Units with no temperature on this stream go in the gaps that the others leave. A gap of unknown size is NaN."""
    ends = [0.0, *(end for stage in stages for end in (stage.entry, stage.exit)), curve.duty]
    sizes = (math.nan if a is None or b is None else b - a for a, b in zip(ends[::2], ends[1::2], strict=True))
    gaps = dict(enumerate(sizes))
    last, in_gap = len(stages), dict[int, list[Item]]()
    least = min((unit.load / 2 if unit.load else LEAST_GAP * curve.duty for unit in unmeasured), default=0.0)
    trims = [unit for unit in unmeasured if unit.is_bought]
    if len(trims) == 1 and not gaps[last] < least:  # A heater or cooler finishes its stream, if there is room there.
        unmeasured.remove(trims[0])
        in_gap[last], gaps[last] = [trims[0].name], gaps[last] - (trims[0].load or math.nan)
    gaps = {n: gap for n, gap in gaps.items() if not gap < least} or {last: math.nan}
    taken: set[int] = set()
    for unit in unmeasured:
        options = [n for n, gap in gaps.items() if unit.load and abs(gap - unit.load) < GAP_FIT * unit.load]
        sure = [n for n, gap in gaps.items() if not math.isnan(gap)]
        if not options and len(unmeasured) == 1:
            options = sure if len(sure) == 1 and not unit.load else list(gaps)
        if len(options) != 1 or options[0] in taken:
            message = Message(
                "survey.order_unknown",
                "the temperatures do not show the {names:position|order} of {names:and} on {stream}",
                remedy="Give {names:its|their} {kind} inlet or outlet {names:temperature|temperatures}, or {how}",
                names=[unit.name for unit in unmeasured],
                stream=stream.name,
                kind=stream.kind,
                how=how_to_order(stream),
            )
            raise UnitFault(unit.name, message, f"{stream.kind}_in")
        taken.add(options[0])
        in_gap.setdefault(options[0], []).insert(0, unit.name)
    return tuple(item for n in range(last + 1) for item in (*in_gap.get(n, ()), *(s.item for s in stages[n : n + 1])))
