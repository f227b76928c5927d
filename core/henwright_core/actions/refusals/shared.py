"""The refusals, and parts of refusals, that several actions have."""

from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.paths import DEEPEST_SPLIT
from henwright_core.problem.problem import Problem


def checked_duty(value: object) -> float:
    return checks.positive(value, "the duty", StepRefused, unit="kW")


def zero_duty(name: str) -> Message:
    return Message(
        "duty.zero", "the duty must be positive, not 0", remedy="To take {name} out, use {remove:command}", name=name
    )


def too_small(duty: float) -> Message:
    return Message(
        "duty.too_small",
        "a duty of {duty:kW typed} is too small to tell from rounding error in this problem",
        duty=duty,
    )


def with_largest_duty(refusal: Message, duty: float) -> Message:
    return refusal.within("{message}. The largest feasible duty is {duty:kW down}", duty=duty)


def in_exchanger(name: str, fault: str) -> Message:
    return Message("exchanger.would_be_infeasible", "in {name}, {fault}", name=name, fault=fault)


def at_maximum_duty(utility: str) -> Message:
    return Message("utility.at_maximum_duty", "{utility} is at its maximum duty", utility=utility)


def both_utilities(hot: str, cold: str) -> Message:
    return Message(
        "match.both_utilities",
        "{hot} and {cold} are both utilities, but an exchanger needs a process stream on at least one side",
        hot=hot,
        cold=cold,
    )


def wrong_side(name: str, given_as: str) -> Message:
    kind = "cold" if given_as == "hot" else "hot"
    return Message(
        "match.wrong_side", "{name} is {kind}, but is given as the {side} side", name=name, kind=kind, side=given_as
    )


def barred(problem: Problem, hot: str, cold: str) -> Message:
    if (hot, cold) in problem.forbidden:
        return Message("match.forbidden", "the problem forbids matching {hot} with {cold}", hot=hot, cold=cold)
    return Message(
        "match.between_zones",
        "the problem forbids matching {hot} with {cold}: they are in different zones",
        hot=hot,
        cold=cold,
    )


def nested_too_deep() -> Message:
    return Message("split.too_deep", "splits cannot be nested more than {most} deep", most=DEEPEST_SPLIT)


def fractions_not_whole(stream: str, total: float) -> Message:
    return Message(
        "split.fraction_sum", "the split fractions of {stream} add up to {total}, not 1", stream=stream, total=total
    )
