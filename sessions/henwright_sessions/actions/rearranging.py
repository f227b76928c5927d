"""Changing the structure of a complete network, so that it stays complete."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias, TypedDict, Unpack

from henwright_core.actions.rearranging import Rearrangement, resolve_rearrangement
from henwright_core.actions.repiping import How, Spot
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import option, unknown
from henwright_core.contracts.retrofit_goal import TERMS, stated
from henwright_core.network.events import Event
from henwright_sessions.actions.shared_parameters import Ease, NewName, Note, RetrofitTerms
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import figure, flag, positional, text
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

_SIDES = "hot", "cold"
_HOWS: tuple[How, ...] = "before", "after", "beside"
_ON_HOT, _ON_COLD = "position on the hot stream", "position on the cold stream"
_OUTSIDE = "relative to the whole split that contains that exchanger, not to the exchanger on its branch"
_FRACTION = "the split fraction of the new branch"
_LEAST_FRACTION = 1e-6

KeptLoad: TypeAlias = Annotated[float | None, figure("kW", "the duty; by default, unchanged")]
Optimise: TypeAlias = Annotated[
    bool, flag("then optimise all duties, with the same objective and limits as `optimise`")
]


class Places(TypedDict, total=False):
    hot_before: Annotated[str | None, text("UNIT", "in series, directly upstream of this exchanger", _ON_HOT)]
    hot_after: Annotated[str | None, text("UNIT", "in series, directly downstream of this exchanger", _ON_HOT)]
    hot_beside: Annotated[str | None, text("UNIT", "in parallel with this exchanger", _ON_HOT)]
    hot_outside: Annotated[bool, flag(_OUTSIDE, _ON_HOT)]
    hot_fraction: Annotated[float | None, figure("", _FRACTION, "F", _ON_HOT)]
    cold_before: Annotated[str | None, text("UNIT", "in series, directly upstream of this exchanger", _ON_COLD)]
    cold_after: Annotated[str | None, text("UNIT", "in series, directly downstream of this exchanger", _ON_COLD)]
    cold_beside: Annotated[str | None, text("UNIT", "in parallel with this exchanger", _ON_COLD)]
    cold_outside: Annotated[bool, flag(_OUTSIDE, _ON_COLD)]
    cold_fraction: Annotated[float | None, figure("", _FRACTION, "F", _ON_COLD)]


class PlacesAndTerms(Places, RetrofitTerms):
    pass


@action("step")
def insert(
    log: Log,
    hot: Annotated[str, positional("HOT", "a hot stream or utility")],
    cold: Annotated[str, positional("COLD", "a cold stream or utility")],
    load: Annotated[float | None, figure("kW", "the duty; by default, the largest feasible")] = None,
    *,
    name: NewName = None,
    ease: Ease = False,
    optimise: Optimise = False,
    note: Note = None,
    **place: Unpack[PlacesAndTerms],
) -> State:
    """Insert a new exchanger into a complete network, at any position on its two streams.

    Heaters and coolers are adjusted to keep the heat balance. By default, the exchanger goes directly upstream of
    each stream's heater or cooler, and takes the largest feasible duty.

    examples:
      henwright insert crude.hen Diesel Crude --cold-after E-102 --load 1500
      henwright insert crude.hen AGO "Flashed crude" --hot-before E-107 --cold-beside E-109
    """
    change = Rearrangement(action="inserted", unit=name, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)
    return _rearranged(log, change, optimise, place, note)


@action("step")
def move(
    log: Log,
    unit: Annotated[str, positional("UNIT", "the exchanger's name")],
    *,
    hot: Annotated[str | None, text("STREAM", "its new hot stream or utility")] = None,
    cold: Annotated[str | None, text("STREAM", "its new cold stream or utility")] = None,
    load: KeptLoad = None,
    ease: Ease = False,
    optimise: Optimise = False,
    note: Note = None,
    **place: Unpack[PlacesAndTerms],
) -> State:
    """Move an exchanger along its streams, or repipe it to another stream.

    The exchanger keeps its duty, unless you give another. Moving an existing exchanger that is out of service
    brings it back into service.

    examples:
      henwright move crude.hen E-107 --cold-after E-108
      henwright move crude.hen E-107 --cold "Flashed crude" --cold-before E-109 --load 2000
    """
    change = Rearrangement(action="moved", unit=unit, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)
    return _rearranged(log, change, optimise, place, note)


@action("step")
def parallel(
    log: Log,
    unit: Annotated[str, positional("UNIT", "the exchanger that goes on a new branch")],
    beside: Annotated[str, positional("BESIDE", "the exchanger that stays where it is")],
    *,
    stream: Annotated[
        str | None, text("NAME", "split only this stream, if the two exchangers share both streams")
    ] = None,
    fraction: Annotated[float | None, figure("", _FRACTION, "F")] = None,
    load: KeptLoad = None,
    ease: Ease = False,
    note: Note = None,
) -> State:
    """Put an exchanger in parallel with another, on the stream that they share.

    By default, the flow is split in proportion to their duties. Use `resplit` to change the split fractions later.

    examples:
      henwright parallel crude.hen E-107 E-106
      henwright parallel crude.hen E-107 E-106 --fraction 0.2
    """

    def paralleled() -> list[Event]:
        network, place = log.network, dict[str, Any]()
        first, second = network.unit(unit), network.unit(beside)
        for side in _SIDES:
            name = getattr(first, side).stream
            if name == getattr(second, side).stream and name in network.touched and stream in (None, name):
                place |= {f"{side}_beside": beside, f"{side}_fraction": fraction}
        if not place:
            raise StepRefused(
                Message(
                    "parallel.no_shared_stream",
                    "{name} and {other} are not both on {stream}, so they cannot be put in parallel",
                    name=unit,
                    other=beside,
                    stream=stream or "the same process stream",
                )
            )
        change = Rearrangement(action="moved", unit=unit, load=load, spots=_spots(place), ease=ease)
        return [resolve_rearrangement(network, change)]

    return log.commit(paralleled, note)


def _rearranged(log: Log, change: Rearrangement, optimise: bool, given: Mapping[str, Any], note: str | None) -> State:
    terms = stated({key: value for key, value in given.items() if key in TERMS})
    if optimise:
        return log.commit(lambda: [log.plugins.optimiser.optimise_with(log.network, change, terms)], note)
    if terms:
        raise StepRefused(
            Message(
                "rearrange.terms_without_optimising",
                "{terms:and} only {terms:applies|apply} when the duties are optimised",
                remedy="Give {optimise:option} too, or leave out {terms:and}",
                terms=map(option, terms),
            )
        )
    return log.commit(lambda: [resolve_rearrangement(log.network, change)], note)


def _spots(place: Mapping[str, Any]) -> dict[str, Spot]:
    for key in place.keys() - PlacesAndTerms.__annotations__.keys():
        raise StepRefused(unknown("option", key, Places.__annotations__))
    spots = {}
    for side in _SIDES:
        hows = [how for how in _HOWS if place.get(f"{side}_{how}") is not None]
        fraction, outside = place.get(f"{side}_fraction"), bool(place.get(f"{side}_outside"))
        if len(hows) > 1:
            raise StepRefused(
                Message(
                    "rearrange.several_positions",
                    "give only one position on the {side} stream: upstream of, downstream of or in parallel with "
                    "an exchanger",
                    side=side,
                )
            )
        if outside and not hows:
            raise StepRefused(
                Message(
                    "rearrange.which_split",
                    "a position outside a split needs the name of an exchanger in that split on the {side} stream",
                    side=side,
                )
            )
        if fraction is not None:
            if hows != ["beside"]:
                raise StepRefused(
                    Message(
                        "rearrange.fraction_without_branch",
                        "a split fraction only applies to a new branch",
                        remedy="Name the exchanger to go in parallel with on the {side} stream, "
                        "or leave out the fraction",
                        side=side,
                    )
                )
            fraction = checks.finite(fraction, "the split fraction", StepRefused)
            if not _LEAST_FRACTION <= fraction <= 1 - _LEAST_FRACTION:
                raise StepRefused(
                    Message(
                        "rearrange.fraction_out_of_range",
                        "the split fraction must be between 0 and 1, not {given}",
                        given=fraction,
                    )
                )
        if hows:
            spots[side] = Spot(hows[0], place[f"{side}_{hows[0]}"], outside, fraction)
    return spots
