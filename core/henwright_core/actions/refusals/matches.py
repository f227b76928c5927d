"""Why a match is infeasible: the pinch rule that it breaks, or else the temperatures that prevent it.

A match that is worked outwards from a pinch has one end fixed, whatever its duty: the cold end above the pinch, and
the hot end below it. If the approach is at its minimum there, the CPs at that end decide whether it opens or closes.
"""

import math
from typing import Any, NamedTuple

from henwright_core.actions.locating import Side, starts_at_inlet
from henwright_core.actions.pinch_rules import AT_THE_PINCH, meets_cp_rule
from henwright_core.actions.refusals.shared import with_largest_duty
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics import tolerances
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure
from henwright_core.network.pieces import pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.streams import Utility


class _FixedEnd(NamedTuple):
    """The end of a process exchanger that does not move with its duty. A phase change has an infinite CP."""

    side: Side
    t_hot: float
    t_cold: float
    cp_hot: float
    cp_cold: float

    @property
    def name(self) -> str:
        return "cold" if self.side == "above" else "hot"

    @property
    def cps(self) -> tuple[float, float]:
        """Of the stream that flows towards this end's pinch, and of the one that flows away from it."""
        return (self.cp_hot, self.cp_cold) if self.side == "above" else (self.cp_cold, self.cp_hot)


def infeasible_match(
    pairing: Pairing, curves: Curves, duty: float, largest: float | None, *, tick_off: bool
) -> Message:
    """`largest` is the largest duty that is feasible in this position, if any is."""
    refusal = Message(
        "match.infeasible",
        "cannot match {hot} with {cold} at {duty:kW typed}{how}: {cause}",
        hot=pairing.hot.label,
        cold=pairing.cold.label,
        duty=duty,
        how=" (the tick-off duty)" if tick_off else "",
        cause=pairing.fault(duty) if duty <= pairing.room else _not_enough_heat(pairing, duty),
    )
    if largest is None:
        return _why_no_duty(pairing, curves).within("{refusal}. {message}", refusal=refusal)
    end = _fixed_end(pairing)
    is_limited_by_cps = largest < pairing.room and len(pairing.zones(largest)) == 1
    if end and is_limited_by_cps and not meets_cp_rule(*end.cps) and all(_at_a_pinch(pairing, curves, end)):
        refusal = _cp_inequality(pairing, end).within(
            "{refusal}. The match breaks the CP inequality: {message}", refusal=refusal
        )
    return with_largest_duty(refusal, largest)


def check_direction(kind: Kind, stream: str, inlet: object, outlet: object) -> None:
    """Of two given temperatures. They may be equal, on a phase change."""
    if isinstance(inlet, int | float) and isinstance(outlet, int | float):
        rise = outlet - inlet
        if math.isfinite(rise) and (rise if kind == "hot" else -rise) > tolerances.PIN:
            raise StepRefused(
                Message(
                    "match.ends_reversed",
                    "{stream} is a {kind} stream, so its outlet must be {relation} its inlet, but {last:option} is "
                    "{outlet:°C typed} and {first:option} is {inlet:°C typed}",
                    stream=stream,
                    kind=kind,
                    relation="below" if kind == "hot" else "above",
                    first=f"{kind}_in",
                    last=f"{kind}_out",
                    inlet=float(inlet),
                    outlet=float(outlet),
                )
            )


def _not_enough_heat(pairing: Pairing, duty: float) -> Message:
    slot = min(pairing.hot, pairing.cold, key=lambda slot: slot.room)
    values: dict[str, Any] = {"name": slot.label, "left": slot.room, "short": duty - slot.room}
    if isinstance(pairing.network.problem.by_name[slot.stream], Utility):
        return Message(
            "match.over_maximum_duty",
            "{name} has only {left:kW} left of its maximum duty, {short:kW} less than this match needs",
            **values,
        )
    start, end = pairing.span(slot)
    return Message(
        "match.over_unmatched_duty",
        "{name} has only {left:kW} unmatched in that position (from {start:°C bare} to {end:°C}), "
        "{short:kW} less than this match needs",
        start=start,
        end=end,
        **values,
    )


def _why_no_duty(pairing: Pairing, curves: Curves) -> Message:
    hot, cold = (pairing.network.problem.by_name[slot.stream] for slot in (pairing.hot, pairing.cold))
    if isinstance(hot, Utility):
        return _out_of_reach(pairing, hot, pairing.cold)
    if isinstance(cold, Utility):
        return _out_of_reach(pairing, cold, pairing.hot)
    if end := _fixed_end(pairing):
        at_a_pinch = _at_a_pinch(pairing, curves, end)
        if end.t_hot - end.t_cold < pairing.limit - tolerances.APPROACH:
            if at_a_pinch[0] and _is_taken_at_the_pinch(pairing, end):
                return _stream_count(pairing, end)
        elif not meets_cp_rule(*end.cps):
            return _closing_approach(pairing, end, at_a_pinch=all(at_a_pinch))
    return _too_close(pairing)


def _fixed_end(pairing: Pairing) -> _FixedEnd | None:
    by_name = pairing.network.problem.by_name
    has_utility = any(isinstance(by_name[slot.stream], Utility) for slot in (pairing.hot, pairing.cold))
    if has_utility or pairing.hot.at_inlet == pairing.cold.at_inlet:
        return None
    zone = pairing.zones(pairing.room)[-1 if pairing.cold.at_inlet else 0]
    changes = zone.hot_in - zone.hot_out, zone.cold_out - zone.cold_in
    cp_hot, cp_cold = (zone.duty / change if change > tolerances.TEMPERATURE else math.inf for change in changes)
    if pairing.cold.at_inlet:
        return _FixedEnd("above", zone.hot_out, zone.cold_in, cp_hot, cp_cold)
    return _FixedEnd("below", zone.hot_in, zone.cold_out, cp_hot, cp_cold)


def _slots(pairing: Pairing, end: _FixedEnd) -> tuple[Slot, Slot]:
    """On the stream that flows towards the pinch, and on the one that flows away from it."""
    return (pairing.hot, pairing.cold) if end.side == "above" else (pairing.cold, pairing.hot)


def _shifted(pairing: Pairing, slot: Slot) -> float:
    problem = pairing.network.problem
    return pairing.fixed_temperature(slot) + problem.shift(problem.by_name[slot.stream])


def _at_a_pinch(pairing: Pairing, curves: Curves, end: _FixedEnd) -> list[bool]:
    """Whether the stream that flows towards a pinch is at one, and whether its partner is at the same."""
    incoming, outgoing = (_shifted(pairing, slot) for slot in _slots(pairing, end))
    is_there = any(
        abs(pinch.shifted - incoming) <= AT_THE_PINCH for pinch in (*curves.pinches, *curves.utility_pinches)
    )
    return [is_there, is_there and abs(incoming - outgoing) <= AT_THE_PINCH]


def _is_taken_at_the_pinch(pairing: Pairing, end: _FixedEnd) -> bool:
    """Whether the partner does leave from the pinch, but all of its flow is matched there already."""
    incoming, outgoing = _slots(pairing, end)
    network = pairing.network
    stream = network.problem.stream(outgoing.stream)
    pinch = _shifted(pairing, incoming) - network.problem.shift(stream)
    sign = 1 if starts_at_inlet(stream, "above") else -1

    def leaves_the_pinch(start: float, finish: float) -> bool:
        return sign * (start - pinch) <= AT_THE_PINCH < sign * (finish - pinch)

    unmatched = ((piece.temperature(piece.start), piece.temperature(piece.end)) for piece in pieces_of(network, stream))
    whole = stream.profile[0][0], stream.profile[-1][1]
    return leaves_the_pinch(*whole) and not any(leaves_the_pinch(*ends) for ends in unmatched)


def _stream_count(pairing: Pairing, end: _FixedEnd) -> Message:
    incoming, outgoing = _slots(pairing, end)
    return Message(
        "match.stream_count_rule",
        "No duty is feasible: {side} the pinch each {kind} stream at the pinch needs its own {other} stream or branch "
        "(the stream count rule), and {partner} is already matched at the pinch",
        remedy="Match {stream} with another {other} stream at the pinch, "
        "or remove the exchanger that {partner} has at the pinch, and split {partner}",
        side=end.side,
        kind="hot" if end.side == "above" else "cold",
        other=end.name,
        stream=incoming.label,
        partner=outgoing.stream,
    )


def _cp_inequality(pairing: Pairing, end: _FixedEnd, *, at_a_pinch: bool = True) -> Message:
    values: dict[str, Any] = {
        "hot": pairing.hot.label,
        "cold": pairing.cold.label,
        "cp_hot": end.cp_hot,
        "cp_cold": end.cp_cold,
    }
    if math.isinf(end.cps[0]):
        cps = Message(
            "match.cp_of_phase_change",
            "{name} changes phase at constant temperature, so its CP is in effect infinite",
            name=_slots(pairing, end)[0].label,
        )
    else:
        cps = Message("match.cps", "{hot} {cp_hot:kW/K apart bare}, {cold} {cp_cold:kW/K apart}", **values)
    relation = "exceed" if end.side == "above" else "be less than"
    if at_a_pinch:
        return Message(
            "match.cp_inequality",
            "{side} the pinch CP hot must not {relation} CP cold ({cps})",
            side=end.side,
            relation=relation,
            cps=cps,
        )
    return Message(
        "match.approach_closes",
        "the approach is already at its minimum at the {end} end, so CP hot must not {relation} CP cold ({cps})",
        end=end.name,
        relation=relation,
        cps=cps,
    )


def _closing_approach(pairing: Pairing, end: _FixedEnd, *, at_a_pinch: bool) -> Message:
    (incoming, outgoing), (too_large, available) = _slots(pairing, end), end.cps
    return _cp_inequality(pairing, end, at_a_pinch=at_a_pinch).within(
        "No duty is feasible: {message}",
        remedy="Match {stream} with a stream that also changes phase there, or with a utility"
        if math.isinf(too_large)
        else "Match {stream} with a {other} stream whose CP is at least {needed:kW/K up}, "
        "or split {stream} so that the branch matched with {partner} has a CP of at most {most:kW/K down}",
        stream=incoming.label,
        partner=outgoing.label,
        other=end.name,
        needed=too_large,
        most=available,
    )


def _too_close(pairing: Pairing) -> Message:
    hot, cold = pairing.hot, pairing.cold
    return Message(
        "match.no_driving_force",
        "No duty is feasible in this position: whatever the duty, {hot} {hot_end} at {t_hot:°C typed} "
        "and {cold} {cold_end} at {t_cold:°C typed}",
        remedy="Choose a position where {hot} is at least {limit:K} hotter than {cold} throughout, or other streams",
        hot=hot.label,
        cold=cold.label,
        hot_end="enters" if hot.at_inlet else "leaves",
        cold_end="enters" if cold.at_inlet else "leaves",
        t_hot=pairing.fixed_temperature(hot),
        t_cold=pairing.fixed_temperature(cold),
        limit=pairing.limit,
    )


def _out_of_reach(pairing: Pairing, utility: Utility, slot: Slot) -> Message:
    """A utility that cannot reach the end of an unmatched part may still serve the start of it."""
    is_hot = utility.kind == "hot"
    sign, words = (1, ("cold", "heat", "hotter")) if is_hot else (-1, ("hot", "cool", "colder"))
    values: dict[str, Any] = dict(
        zip(("too", "serve", "better"), words, strict=True), utility=utility.name, stream=slot.label
    )
    reach, (start, end) = utility.supply - sign * pairing.limit, pairing.span(slot)
    is_entry_feasible = sign * (utility.target - start) >= pairing.limit - tolerances.APPROACH
    if sign * (pairing.fixed_temperature(slot) - reach) < (0 if slot.at_inlet else tolerances.APPROACH):
        return Message(
            "match.utility_return_too_close",
            "No duty is feasible: {utility} always leaves an exchanger at its target temperature, {target:°C typed}, "
            "which is too {too} for {stream} in this position",
            remedy="Use a {better} utility, or change the target temperature of {utility}",
            target=utility.target,
            **values,
        )
    if is_entry_feasible and sign * (reach - start) > tolerances.APPROACH:
        stream = pairing.network.problem.stream(slot.stream)
        outlet = figure(end, "°C typed")
        if abs(end - stream.profile[-1][1]) <= tolerances.TEMPERATURE:
            outlet = outlet.within("its target of {message}")
        return Message(
            "match.utility_serves_part",
            "{utility} is too {too} to {serve} {stream} to {outlet}. With a minimum approach of {limit:K}, {utility} "
            "can {serve} {stream} only as far as {reach}",
            remedy=(
                "Use {utility} as far as that temperature, and a {better} utility for the rest",
                "Set the outlet temperature with {cold_out:option}"
                if is_hot
                else "Set the outlet temperature with {hot_out:option}",
            ),
            outlet=outlet,
            limit=pairing.limit,
            reach=figure(reach, "°C down" if is_hot else "°C up"),
            **values,
        )
    return Message(
        "match.utility_out_of_reach",
        "No duty is feasible: {utility} is too {too} to {serve} {stream} from {start:°C typed}, "
        "with a minimum approach of {limit:K}",
        remedy="Use a {better} utility",
        start=start,
        limit=pairing.limit,
        **values,
    )
