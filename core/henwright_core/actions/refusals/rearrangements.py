"""The wording of a refusal to change a complete network. `actions.rearranging` finds what there is to say."""

from collections.abc import Sequence
from typing import Any

from henwright_core.actions.refusals.shared import with_largest_duty
from henwright_core.actions.repiping import Spot
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.basics.text import listed

MOST_NAMED = 12
"""How many of a stream's exchangers a refusal lists."""


def incomplete() -> Message:
    return Message(
        "rearrange.incomplete",
        "this step needs a complete network, but some streams are still unmatched",
        remedy="Until the network is complete, change it by matching streams, and by resizing or removing exchangers",
    )


def idle(name: str) -> Message:
    return Message(
        "rearrange.name_of_idle_exchanger",
        "{name} is the name of an existing exchanger that is out of service",
        remedy=("Choose another name", "To bring {name} back into service, use {move:command}"),
        name=name,
    )


def position_on_utility(utility: str) -> Message:
    return Message(
        "rearrange.position_on_utility",
        "{utility} is a utility, so no position can be given on it: each heater or cooler has its own flow of utility",
        utility=utility,
    )


def not_on_stream(name: str, spot: Spot, stream: str, others: Sequence[str]) -> Message:
    return Message(
        "rearrange.not_on_stream",
        "{name} cannot go {position}: {anchor} is not one of the other exchangers on {stream}",
        remedy="Choose from {others}" if others else "{stream} has no other exchanger, so leave the position out",
        name=name,
        position=spot.describe(stream),
        anchor=spot.anchor,
        stream=stream,
        others=listed(others, most=MOST_NAMED, last="or"),
    )


def already_there(name: str) -> Message:
    return Message(
        "rearrange.already_there",
        "{name} is in that position already",
        remedy="Give a new position or stream",
        name=name,
    )


def cannot(action: str, name: str, sides: tuple[str, str], duty: float | None, cause: str) -> Message:
    """`duty` is None for an exchanger that was to be inserted at whatever duty is feasible."""
    values: dict[str, Any] = {"name": name, "hot": sides[0], "cold": sides[1], "duty": duty, "cause": cause}
    if action == "resized":
        return cannot_resize(name, duty or 0.0, cause)
    if action == "removed":
        return Message("remove.infeasible", "cannot remove {name}: {cause}", **values)
    if action == "moved":
        return Message("move.infeasible", "cannot move {name} to that position at {duty:kW typed}: {cause}", **values)
    if duty is None:
        return Message(
            "insert.infeasible",
            "cannot insert an exchanger between {hot} and {cold} in that position: {cause}",
            **values,
        )
    return Message(
        "insert.infeasible_at_duty",
        "cannot insert an exchanger of {duty:kW typed} between {hot} and {cold} in that position: {cause}",
        **values,
    )


def cannot_resize(name: str, duty: float, cause: str) -> Message:
    return Message(
        "resize.infeasible",
        "cannot set the duty of {name} to {duty:kW typed}: {cause}",
        name=name,
        duty=duty,
        cause=cause,
    )


def with_feasible_duty(refusal: Message, asked: float, edge: float | None) -> Message:
    """`edge` is the feasible duty that is nearest to the one `asked` for."""
    if edge is None:
        return refusal.within("{message}. No duty is feasible in that position")
    if asked < edge:
        return refusal.within("{message}. The smallest feasible duty is {duty:kW up}", duty=edge)
    return with_largest_duty(refusal, edge)


def with_other_position(refusal: Message, position: Message) -> Message:
    return refusal.within("{message}. The exchanger would be feasible {position}", position=position)


def with_easing(refusal: Message) -> Message:
    return refusal.within(
        "{message}",
        remedy="The step becomes feasible with {ease:option}, "
        "which reduces the duties of other exchangers to keep their approach",
    )


def at_minimum_approach(name: str, approach: float, limit: float) -> Message:
    """An exchanger that is below the minimum approach, its `limit`, may get no closer than it is."""
    if approach < limit - tolerances.APPROACH:
        return Message(
            "rebalancing.closer_than_now",
            "the approach of {name} would fall below its present {approach:K apart}, which is already less than the "
            "minimum of {limit:K apart}",
            name=name,
            approach=approach,
            limit=limit,
        )
    return Message(
        "rebalancing.at_minimum_approach",
        "the approach of {name} would fall below the minimum of {approach:K}",
        name=name,
        approach=approach,
    )


def used_up(exchangers: Sequence[str], streams: Sequence[str], utilities: Sequence[str]) -> Message:
    """What is exhausted at the last feasible duty. It is empty if nothing is."""
    at_target = (
        Message("rebalancing.at_target", "{name} would pass its target temperature", name=name) for name in streams
    )
    full = (Message("rebalancing.at_maximum_duty", "{name} would exceed its maximum duty", name=u) for u in utilities)
    return joined([no_duty_left(exchangers) if exchangers else "", *at_target, *full], "and")


def no_duty_left(names: Sequence[str]) -> Message:
    return Message(
        "rebalancing.no_duty_left", "the {names:duty|duties} of {names:and} would fall below zero", names=names
    )


def unbalanced(streams: Sequence[str]) -> Message:
    return Message(
        "rebalancing.no_heater_or_cooler",
        "the heat balance cannot be kept, because no heater or cooler on {streams:or}, or linked to "
        "{streams:that stream|those streams} by a utility path, can make up the difference",
        streams=streams,
    )


def spare_name(hot: str, cold: str) -> str:
    """What a heater or cooler that might be added is called, until it has a name."""
    return f"a new exchanger between {hot} and {cold}"
