"""The match command: work out what the user meant, check it, and give the event."""

from collections.abc import Iterator
from typing import get_args

from attrs import frozen

from henwright_core.actions import locating
from henwright_core.actions.locating import Pin, Side, first_piece, nothing_left, sides_of, starts_at_inlet
from henwright_core.actions.refusals.matches import check_direction, infeasible_match
from henwright_core.actions.refusals.shared import (
    at_maximum_duty,
    barred,
    both_utilities,
    checked_duty,
    too_small,
    wrong_side,
)
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message, parts_of
from henwright_core.basics.phrases import joined, option
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import LEAST_PIECES, Network
from henwright_core.network.pieces import Piece, owner_of, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.streams import Stream, Utility


@frozen(kw_only=True)
class MatchRequest:
    """The arguments of `Session.match`."""

    hot: str
    cold: str
    load: float | None = None
    side: Side | None = None
    region: int | None = None
    hot_in: float | None = None
    hot_out: float | None = None
    cold_in: float | None = None
    cold_out: float | None = None
    hot_at: float | None = None
    cold_at: float | None = None
    name: str | None = None


def resolve_match(network: Network, curves: Curves, request: MatchRequest) -> UnitPlaced:
    """`curves` are those of the whole problem: its pinches are the ones that "above" and "below" mean."""
    name = new_name(network, request.name)
    hot, cold = _partners(network, curves, request)
    load = _load_asked(request, hot, cold)
    failures: list[tuple[Pairing, float]] = []
    for pairing in _pairings(network, curves, request, hot, cold):
        duty = _fitted(pairing, load)
        if _least_duty(pairing) < duty <= pairing.room and pairing.is_feasible(duty):
            return UnitPlaced(name, duty, pairing.hot.place(duty), pairing.cold.place(duty))
        failures.append((pairing, duty))
    largest, pairing, duty = max(((_largest(*failure), *failure) for failure in failures), key=lambda f: f[0] or 0.0)
    if pairing.room <= 0:
        raise StepRefused(at_maximum_duty(min(pairing.hot, pairing.cold, key=lambda slot: slot.room).label))
    if duty <= _least_duty(pairing):
        raise StepRefused(too_small(duty))
    refusal = infeasible_match(pairing, curves, duty, largest, tick_off=load is None)
    if largest and (hot.load or cold.load):
        refusal = refusal.within("{message}, if the outlet temperature is left free")
    raise StepRefused(refusal, largest)


def cp_inequality_broken(network: Network, curves: Curves, hot: str, cold: str) -> str:
    """A sentence, if that rule is why these two streams cannot be matched on either side of the pinch."""
    rules: list[Message] = []
    for side in get_args(Side):
        try:
            resolve_match(network, curves, MatchRequest(hot=hot, cold=cold, side=side))
        except StepRefused as refusal:
            rules += [part for part in parts_of(refusal.message) if part.code == "match.cp_inequality"]
        else:
            return ""
    return rules[-1].within("At the pinch, this match would break the CP inequality: {message}.") if rules else ""


def new_name(network: Network, asked: str | None) -> str:
    """The name for a new unit: the one asked for, if it is free, or by default the next in the series."""
    if asked is None:
        return network.next_name()
    name = checks.name(asked, "the exchanger's name", StepRefused)
    if name in network.units or name in network.problem.by_name:
        raise StepRefused(
            Message(
                "exchanger.name_in_use",
                "there is already {what} named {name}",
                remedy="Choose another name",
                what="an exchanger" if name in network.units else "a stream or utility",
                name=name,
            )
        )
    return name


def pairings(network: Network, curves: Curves, request: MatchRequest) -> list[Pairing]:
    """The positions that a request can mean, whatever its load."""
    return list(_pairings(network, curves, request, *_partners(network, curves, request)))


def _partners(network: Network, curves: Curves, request: MatchRequest) -> tuple["_Partner", "_Partner"]:
    hot, cold = _Partner(network, curves, request, "hot"), _Partner(network, curves, request, "cold")
    if isinstance(hot.item, Utility) and isinstance(cold.item, Utility):
        raise StepRefused(both_utilities(hot.label, cold.label))
    if (hot.item.name, cold.item.name) in network.problem.barred:
        raise StepRefused(barred(network.problem, hot.item.name, cold.item.name))
    return hot, cold


def _rounding(pairing: Pairing) -> float:
    return min(pairing.network.problem.least_piece, tolerances.SAVED * pairing.room)


def _least_duty(pairing: Pairing) -> float:
    return LEAST_PIECES * _rounding(pairing)


def _fitted(pairing: Pairing, asked: float | None) -> float:
    """The duty to place. One that misses all that there is room for only by rounding takes it all."""
    duty = pairing.tick_off if asked is None else asked
    return pairing.room if abs(duty - pairing.room) <= _rounding(pairing) else duty


def _largest(pairing: Pairing, refused: float) -> float | None:
    """The duty to offer in place of the one that is refused."""
    return pairing.largest_load(pairing.room) if pairing.room > 0 and refused > _least_duty(pairing) else None


class _Partner:
    """One side of the match asked for."""

    def __init__(self, network: Network, curves: Curves, request: MatchRequest, kind: Kind) -> None:
        self.network, self.label = network, request.hot if kind == "hot" else request.cold
        self.item = owner_of(network, self.label)
        if self.item.kind != kind:
            raise StepRefused(wrong_side(self.label, kind).within("{message}", remedy="Name the hot side first"))
        self.pins = pins = {
            f"{kind}_{end}": Pin(end != "out", value, end == "at")
            for end in ("in", "at", "out")
            if (value := getattr(request, f"{kind}_{end}")) is not None
        }
        self.whole: list[Piece] = []
        self.cut: list[Piece] = []
        self.pin: tuple[Piece, Slot] | None = None
        self.load: float | None = None
        """The load that follows from pinning both ends."""
        if isinstance(self.item, Utility):
            if pins:
                raise StepRefused(
                    Message(
                        "match.utility_temperature_given",
                        "{options:and} cannot be given for {utility}: a utility always runs "
                        "from its supply temperature to its target temperature",
                        options=map(option, pins),
                        utility=self.label,
                    )
                )
            return
        check_direction(kind, self.label, getattr(request, f"{kind}_in"), getattr(request, f"{kind}_out"))
        self._heat_used = self.item.heat - curves.unused.get(self.item.name, 0.0)
        self.whole = pieces_of(network, self.item, self.label)
        if not self.whole:
            raise nothing_left(network, self.item, self.label)
        self.cut = locating.cut_pieces(network, curves, self.item, self.label)
        found = [locating.pinned(network, self.cut, pin, name) for name, pin in pins.items()]
        if len(found) > 1:
            (first, inlet), (last, outlet) = found[0], found[-1]
            self.load = outlet.anchor - inlet.anchor
            is_one_gap = (first.line_number, first.gap) == (last.line_number, last.gap)
            if len(found) > 2 or outlet.at_inlet or not is_one_gap or self.load <= 0:
                raise StepRefused(
                    Message(
                        "match.not_inlet_and_outlet",
                        "{options:and} do not give the inlet and the outlet of one unmatched part of {stream}",
                        remedy="Give one inlet, and an outlet downstream of it with no exchanger or split in between",
                        options=map(option, pins),
                        stream=self.label,
                    )
                )
        self.pin = found[0] if found else None

    @property
    def is_free(self) -> bool:
        return bool(self.cut) and self.pin is None

    def regions(self, meant: list[int]) -> list[int]:
        if self.pin:
            return [region for region in meant if region == self.pin[0].region]
        return [region for region in meant if not self.cut or any(p.region == region for p in self.cut)]

    def slot(self, region: int | None, side: Side, with_utility: bool) -> Slot:
        """Without a region, the pinches are ignored."""
        if isinstance(self.item, Utility):
            return Slot.of_utility(self.network, self.item)
        if self.pin:
            slot = self.pin[1]
            return slot._replace(tick_off=slot.room) if region is None else slot
        if region is None:
            piece = self.whole[-1] if with_utility else first_piece(self.whole, side)
        else:
            piece = first_piece([piece for piece in self.cut if piece.region == region], side)
        at_inlet = not with_utility and starts_at_inlet(self.item, side)
        if self.item.soft and not at_inlet and piece.start < (end := piece.line.offset(self._heat_used)) < piece.end:
            piece = piece._replace(end=end)  # Its far end is where the energy target stops using it.
        return Slot.on(piece, at_inlet)


def _load_asked(request: MatchRequest, hot: _Partner, cold: _Partner) -> float | None:
    loads = [partner.load for partner in (hot, cold) if partner.load is not None]
    if request.load is not None:
        loads.append(checked_duty(request.load))
    if loads and max(loads) - min(loads) > tolerances.TYPED * max(loads):
        raise StepRefused(_over_specified([partner for partner in (hot, cold) if partner.load], request.load))
    return loads[0] if loads else None


def _over_specified(pinned: list[_Partner], given: float | None) -> Message:
    duties = [
        Message(
            "match.duty_from_ends",
            "{options:and} on {stream} give {duty:kW typed}",
            options=map(option, partner.pins),
            stream=partner.label,
            duty=partner.load,
        )
        for partner in pinned
    ]
    if given is not None:
        duties.append(Message("match.duty_given", "{load:option} gives {duty:kW typed}", duty=float(given)))
    return Message(
        "match.over_specified",
        "the match is over-specified, and the duties disagree: {duties}",
        remedy="Leave out the duty or an outlet temperature" if given else "Leave out one of the outlet temperatures",
        duties=joined(duties, "semicolons"),
    )


def _pairings(
    network: Network, curves: Curves, request: MatchRequest, hot: _Partner, cold: _Partner
) -> Iterator[Pairing]:
    """The positions that the request can mean, likeliest first. With a side there is exactly one."""
    meant = locating.regions_meant(curves, request.side, request.region)
    utility = next((p.item for p in (hot, cold) if isinstance(p.item, Utility)), None)
    if utility is not None:
        loads = curves.loads_by_region[utility.name]
        meant.sort(key=lambda region: loads[region] == 0)

    def pairing(hot_region: int | None, cold_region: int | None, side: Side) -> Pairing:
        with_utility = utility is not None
        return Pairing(network, hot.slot(hot_region, side, with_utility), cold.slot(cold_region, side, with_utility))

    shared = hot.regions(cold.regions(meant))
    if request.side is None and request.region is None:
        if utility is None and shared and (hot.is_free or cold.is_free):
            yield from (pairing(region, region, side) for region in shared for side in sides_of(curves, region))
        else:
            yield from (pairing(None, None, "below"), pairing(None, None, "above"))
            if utility is not None:
                yield from (pairing(region, region, "above") for region in shared if loads[region])
        return
    hot_region, cold_region = [(shared or partner.regions(meant) or meant)[0] for partner in (hot, cold)]
    for partner in hot, cold:
        if isinstance(partner.item, Stream) and partner.is_free and not partner.regions(meant):
            raise nothing_left(network, partner.item, partner.label, locating.where_meant(request.side, request.region))
    for side in [request.side] if request.side else sides_of(curves, hot_region):
        yield pairing(hot_region, cold_region, side)
