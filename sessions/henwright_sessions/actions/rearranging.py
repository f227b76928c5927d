"""Changing the structure of a complete network, so that it stays complete."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias, TypedDict, Unpack

from henwright_core.actions.rearranging import Rearrangement, resolve_rearrangement
from henwright_core.actions.repiping import How, Spot
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed, number
from henwright_core.contracts.retrofit_goal import TERMS, stated
from henwright_core.network.events import Event
from henwright_sessions.actions.shared_parameters import Ease, NewName, Note, RetrofitTerms
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import figure, flag, positional, text
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

_SIDES = "hot", "cold"
_HOWS: tuple[How, ...] = "before", "after", "beside"
_ON_HOT, _ON_COLD = "where on the hot stream", "where on the cold stream"
_OUTSIDE = "by the whole split that holds that unit, and not on its branch"
_FRACTION = "the new branch's share of the flow"
_LEAST_FRACTION = 1e-6

KeptLoad: TypeAlias = Annotated[float | None, figure("kW", "the duty; by default, as it is")]
Optimise: TypeAlias = Annotated[bool, flag("then set all the loads, as `optimise` does, with its objective and limits")]


class Places(TypedDict, total=False):
    hot_before: Annotated[str | None, text("UNIT", "just upstream of this unit", _ON_HOT)]
    hot_after: Annotated[str | None, text("UNIT", "just downstream of this unit", _ON_HOT)]
    hot_beside: Annotated[str | None, text("UNIT", "in parallel with this unit", _ON_HOT)]
    hot_outside: Annotated[bool, flag(_OUTSIDE, _ON_HOT)]
    hot_fraction: Annotated[float | None, figure("", _FRACTION, "F", _ON_HOT)]
    cold_before: Annotated[str | None, text("UNIT", "just upstream of this unit", _ON_COLD)]
    cold_after: Annotated[str | None, text("UNIT", "just downstream of this unit", _ON_COLD)]
    cold_beside: Annotated[str | None, text("UNIT", "in parallel with this unit", _ON_COLD)]
    cold_outside: Annotated[bool, flag(_OUTSIDE, _ON_COLD)]
    cold_fraction: Annotated[float | None, figure("", _FRACTION, "F", _ON_COLD)]


class PlacesAndTerms(Places, RetrofitTerms):
    pass


@action("step")
def insert(
    log: Log,
    hot: Annotated[str, positional("HOT", "a hot stream or utility")],
    cold: Annotated[str, positional("COLD", "a cold stream or utility")],
    load: Annotated[float | None, figure("kW", "the duty; by default, the most that works")] = None,
    *,
    name: NewName = None,
    ease: Ease = False,
    optimise: Optimise = False,
    note: Note = None,
    **place: Unpack[PlacesAndTerms],
) -> State:
    """Put a new unit into a complete network, at any place on two streams.

    Heaters and coolers take up the difference. By default it goes just ahead of each stream's heater or cooler,
    and takes the most load that works.

    examples:
      henwright insert crude.hen Diesel Crude --cold-after E-102 --load 1500
      henwright insert crude.hen AGO "Flashed crude" --hot-before E-107 --cold-beside E-109
    """
    change = Rearrangement(action="inserted", unit=name, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)
    return _rearranged(log, change, optimise, place, note)


@action("step")
def move(
    log: Log,
    unit: Annotated[str, positional("UNIT", "its name")],
    *,
    hot: Annotated[str | None, text("STREAM", "its new hot stream or utility")] = None,
    cold: Annotated[str | None, text("STREAM", "its new cold stream or utility")] = None,
    load: KeptLoad = None,
    ease: Ease = False,
    optimise: Optimise = False,
    note: Note = None,
    **place: Unpack[PlacesAndTerms],
) -> State:
    """Move a unit along its streams, or repipe it to another.

    It keeps its load, unless you give another. An existing unit that has fallen idle comes back into use.

    examples:
      henwright move crude.hen E-107 --cold-after E-108
      henwright move crude.hen E-107 --cold "Flashed crude" --cold-before E-109 --load 2000
    """
    change = Rearrangement(action="moved", unit=unit, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)
    return _rearranged(log, change, optimise, place, note)


@action("step")
def parallel(
    log: Log,
    unit: Annotated[str, positional("UNIT", "the one that goes on a new branch")],
    beside: Annotated[str, positional("BESIDE", "the one that stays where it is")],
    *,
    stream: Annotated[str | None, text("NAME", "only on this stream, where they share both")] = None,
    fraction: Annotated[float | None, figure("", _FRACTION, "F")] = None,
    load: KeptLoad = None,
    ease: Ease = False,
    note: Note = None,
) -> State:
    """Put a unit in parallel with another, on the stream that they share.

    By default the flow divides as their loads do. `resplit` changes that later.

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
            raise StepRefused(f"{unit} and {beside} are not both on {stream or 'any one stream'}")
        change = Rearrangement(action="moved", unit=unit, load=load, spots=_spots(place), ease=ease)
        return [resolve_rearrangement(network, change)]

    return log.commit(paralleled, note)


def _rearranged(log: Log, change: Rearrangement, optimise: bool, given: Mapping[str, Any], note: str | None) -> State:
    terms = stated({key: value for key, value in given.items() if key in TERMS})
    if optimise:
        return log.commit(lambda: [log.plugins.optimiser.optimise_with(log.network, change, terms)], note)
    if terms:
        raise StepRefused(f"give --optimise too, or leave out {listed(terms)}: it only applies to optimising")
    return log.commit(lambda: [resolve_rearrangement(log.network, change)], note)


def _spots(place: Mapping[str, Any]) -> dict[str, Spot]:
    for key in place.keys() - PlacesAndTerms.__annotations__.keys():
        raise StepRefused(unknown("option", key, Places.__annotations__))
    spots = {}
    for side in _SIDES:
        hows = [how for how in _HOWS if place.get(f"{side}_{how}") is not None]
        fraction, outside = place.get(f"{side}_fraction"), bool(place.get(f"{side}_outside"))
        if len(hows) > 1:
            raise StepRefused(f"give one place on the {side} stream: before, after or beside a unit")
        if outside and not hows:
            raise StepRefused(f"name a unit in the split on the {side} stream that it should go outside of")
        if fraction is not None:
            if hows != ["beside"]:
                raise StepRefused(
                    f"a fraction is for a new branch: name the unit that it goes beside on the {side} stream"
                )
            fraction = checks.finite(fraction, "the fraction", StepRefused)
            if not _LEAST_FRACTION <= fraction <= 1 - _LEAST_FRACTION:
                raise StepRefused(f"the fraction must be between 0 and 1, not {number(fraction)}")
        if hows:
            spots[side] = Spot(hows[0], place[f"{side}_{hows[0]}"], outside, fraction)
    return spots
