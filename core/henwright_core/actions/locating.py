"""Turning "above the pinch", "region 2" or "from 140 °C" into unmatched pieces and slots on them."""

from typing import Any, Literal, NamedTuple

from henwright_core.actions.slots import Slot
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import option
from henwright_core.network.network import Network
from henwright_core.network.pieces import Piece, by_region, is_complete, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.profile import Profile, is_flat
from henwright_core.problem.streams import Stream

Side = Literal["above", "below"]


class Pin(NamedTuple):
    """One end of a unit, fixed at a temperature or else at a place on the stream's profile."""

    at_inlet: bool
    value: float
    is_place: bool = False


def regions_meant(curves: Curves, side: str | None, region: int | None) -> list[int]:
    """The regions that the options can mean, nearest the pinch first. The user counts regions from 1."""
    regions = curves.regions
    if side not in (None, "above", "below"):
        raise StepRefused(
            Message(
                "pinch.unknown_side",
                "the side of the pinch must be 'above' or 'below', not {given}",
                given=checks.shown(side),
            )
        )
    if region is not None:
        if isinstance(region, bool) or region not in range(1, len(regions) + 1):
            raise StepRefused(
                Message(
                    "pinch.unknown_region",
                    "there is no region {given}: the regions between pinches are numbered "
                    "from 1, the hottest, to {last}",
                    given=checks.shown(region),
                    last=len(regions),
                )
            )
        return [int(region) - 1]
    if not regions.cuts:
        return [0]
    top, bottom = regions.main[0], regions.main[-1]
    above, between, below = range(top, -1, -1), range(top + 1, bottom + 1), range(bottom + 1, len(regions))
    if side is None:
        return [*above, *between, *below]
    return [*above, *between] if side == "above" else [*below, *reversed(between)]


def where_meant(side: Side | None, region: int | None) -> Message:
    if region is None:
        return Message("location.side", "{side} the pinch", side=side)
    return Message("location.region", "in region {region}", region=int(region))


def sides_of(curves: Curves, region: int) -> list[Side]:
    """The ways to work through a region, outwards from a pinch: "above" starts from its cold end."""
    main = curves.regions.main
    if not main:
        return ["below", "above"] if curves.cold > curves.hot else ["above", "below"]
    return ["above"] if region <= main[0] else ["below"] if region > main[-1] else ["above", "below"]


def cut_pieces(network: Network, curves: Curves, stream: Stream, label: str | None) -> list[Piece]:
    return [part for piece in pieces_of(network, stream, label) for part in by_region(network, piece, curves.regions)]


def starts_at_inlet(stream: Stream, side: Side) -> bool:
    return (stream.kind == "cold") == (side == "above")


def first_piece(pieces: list[Piece], side: Side) -> Piece:
    """The piece met first when working outwards from the pinch."""
    return pieces[0] if starts_at_inlet(pieces[0].stream, side) else pieces[-1]


def nothing_left(network: Network, stream: Stream, label: str, where: str = "") -> StepRefused:
    parts = [
        Message("stream.unmatched_part", "{name} from {range}", name=piece.line.label, range=piece.describe())
        for piece in pieces_of(network, stream)
    ]
    if not parts:
        message = Message(
            "stream.fully_matched",
            "{stream} is fully matched",
            remedy="The network is complete, so use {insert:command} to add an exchanger, "
            "or {parallel:command} to add a branch"
            if is_complete(network)
            else "To free some of its duty, resize or remove one of its exchangers",
            stream=stream.name,
        )
    elif where:
        message = Message(
            "stream.matched_there",
            "{stream} has no unmatched part {where}. Still unmatched: {parts:and}",
            stream=label,
            where=where,
            parts=parts,
        )
    else:
        message = Message(
            "stream.matched_on_line",
            "{stream} itself has no unmatched part. Still unmatched: {parts:and}",
            stream=label,
            parts=parts,
        )
    return StepRefused(message)


def pinned(network: Network, pieces: list[Piece], pin: Pin, option_name: str) -> tuple[Piece, Slot]:
    """The slot that a pin means. On a phase change, that is as far from the unit's other end as is free."""
    stream = pieces[0].stream
    value = checks.finite(pin.value, option(option_name), StepRefused)
    places = (value, value) if pin.is_place else places_at(stream.profile, value)
    least = network.least_piece(stream)
    for piece in pieces if pin.at_inlet else pieces[::-1]:
        near = piece.start if pin.at_inlet else piece.end
        if pin.is_place:
            at_the_end = abs(piece.line.offset(value) - near) <= least
        else:
            at_the_end = abs(piece.temperature(near) - value) <= tolerances.PIN
        if at_the_end:
            return piece, Slot.on(piece, pin.at_inlet)
        if places is not None:
            anchor = piece.line.offset(places[0] if pin.at_inlet else places[1])
            if piece.start + least < anchor < piece.end - least:
                return piece, Slot.on(piece, pin.at_inlet, anchor)
    label = pieces[0].line.label
    values: dict[str, Any] = {"value": value, "given": option(option_name)}
    if pin.is_place:
        where = Message("location.duty", "starting {value:kW typed} from its supply end ({given})", **values)
    elif pin.at_inlet:
        where = Message("location.inlet", "starting at {value:°C typed} ({given})", **values)
    else:
        where = Message("location.outlet", "ending at {value:°C typed} ({given})", **values)
    raise nothing_left(network, stream, label, where)


def places_at(profile: Profile, temperature: float) -> tuple[float, float] | None:
    """The first and last place at a temperature; they differ on a phase change."""
    found: list[float] = []
    begins = 0.0
    for part in profile:
        t_in, t_out, duty, _ = part
        if is_flat(part):
            if abs(temperature - t_in) <= tolerances.PIN:
                return begins, begins + duty
        elif (share := (temperature - t_in) / (t_out - t_in)) >= 0 and (share <= 1 or part is profile[-1]):
            found.append(begins + share * duty)
        begins += duty
    return (found[0], found[0]) if found else None
