"""The match command: work out what the user meant, check it, and give the event."""

from collections.abc import Iterator

from attrs import frozen

from henwright_core.actions import locating
from henwright_core.actions.locating import Pin, Side, first_piece, nothing_left, sides_of, starts_at_inlet
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics import checks, tolerances
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import at_most, distinct, listed, number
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
    refusals = []
    for pairing in _pairings(network, curves, request, hot, cold):
        try:
            fitted = _checked_load(pairing, load)
        except StepRefused as refusal:
            refusals.append(refusal)
        else:
            return UnitPlaced(name, fitted, pairing.hot.place(fitted), pairing.cold.place(fitted))
    best = max(refusals, key=lambda refusal: refusal.largest_load or 0.0)
    if best.largest_load and (hot.load or cold.load):
        raise StepRefused(f"{best}, with only the inlet pinned", best.largest_load)
    raise best


def new_name(network: Network, asked: str | None) -> str:
    """The name for a new unit: the one asked for, if it is free, or by default the next in the series."""
    if asked is None:
        return network.next_name()
    name = checks.name(asked, "the unit's name", StepRefused)
    if name in network.units or name in network.problem.by_name:
        raise StepRefused(f"there is already a {'unit' if name in network.units else 'stream or utility'} named {name}")
    return name


def pairings(network: Network, curves: Curves, request: MatchRequest) -> list[Pairing]:
    """The positions that a request can mean, whatever its load."""
    return list(_pairings(network, curves, request, *_partners(network, curves, request)))


def _partners(network: Network, curves: Curves, request: MatchRequest) -> tuple["_Partner", "_Partner"]:
    hot, cold = _Partner(network, curves, request, "hot"), _Partner(network, curves, request, "cold")
    if isinstance(hot.item, Utility) and isinstance(cold.item, Utility):
        raise StepRefused(f"{hot.label} and {cold.label} are both utilities; a unit needs a process stream")
    if (hot.item.name, cold.item.name) in network.problem.barred:
        why = "" if (hot.item.name, cold.item.name) in network.problem.forbidden else ": they are in different zones"
        raise StepRefused(f"the problem forbids matching {hot.item.name} with {cold.item.name}{why}")
    return hot, cold


def _checked_load(pairing: Pairing, asked: float | None) -> float:
    hot, cold = pairing.hot, pairing.cold
    tight = min(hot, cold, key=lambda slot: slot.room)
    least = min(pairing.network.problem.least_piece, tolerances.SAVED * tight.room)
    if tight.room <= 0:
        raise StepRefused(f"{tight.label} is at its max_load")
    load = pairing.tick_off if asked is None else asked
    if abs(load - tight.room) <= least:
        load = tight.room
    if load > tight.room:
        is_utility = isinstance(pairing.network.problem.by_name[tight.stream], Utility)
        where = "of its max_load" if is_utility else f"in that position, {pairing.stretch(tight)}"
        shown, left = distinct(load, tight.room)
        fault: str | None = f"{tight.label} has only {left} kW left {where}"
    elif load <= LEAST_PIECES * least:
        raise StepRefused(f"a load of {number(load)} kW is too small to tell from rounding in this problem")
    else:
        shown, fault = number(load), pairing.fault(load)
    if fault is None:
        return load
    largest = pairing.largest_load(tight.room)
    remedy = f"The largest load that works is {at_most(largest)} kW" if largest else _elsewhere(pairing)
    tick_off = " (tick-off)" if asked is None else ""
    raise StepRefused(f"{hot.label} cannot give {cold.label} {shown} kW{tick_off}: {fault}. {remedy}", largest)


def _elsewhere(pairing: Pairing) -> str:
    """A utility that cannot reach a piece's target end may still serve part of it."""
    hot, cold = (pairing.network.problem.by_name[slot.stream] for slot in (pairing.hot, pairing.cold))
    for utility, slot, kind, sign in (hot, pairing.cold, "cold", -1), (cold, pairing.hot, "hot", 1):
        if isinstance(utility, Utility):
            reach = number(utility.supply + sign * pairing.limit)
            return f"No load works there; {utility.name} can take {slot.label} as far as {reach} °C (pin --{kind}-out)"
    return "No load works there"


class _Partner:
    """One side of the match asked for."""

    def __init__(self, network: Network, curves: Curves, request: MatchRequest, kind: Kind) -> None:
        self.network, self.label = network, request.hot if kind == "hot" else request.cold
        self.item = owner_of(network, self.label)
        if self.item.kind != kind:
            raise StepRefused(
                f"{self.label} is {self.item.kind}, but stands as the {kind} side; name the hot one first"
            )
        pins = {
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
                raise StepRefused(f"{listed(pins)} cannot pin {self.label}: a utility runs from supply to target")
            return
        self._heat_used = self.item.heat - curves.unused.get(self.item.name, 0.0)
        self.whole = pieces_of(network, self.item, self.label)
        if not self.whole:
            raise nothing_left(network, self.item, self.label)
        self.cut = locating.cut_pieces(network, curves, self.item, self.label)
        found = [locating.pinned(network, self.cut, pin, option) for option, pin in pins.items()]
        if len(found) > 1:
            (first, inlet), (last, outlet) = found[0], found[-1]
            self.load = outlet.anchor - inlet.anchor
            is_one_gap = (first.line_number, first.gap) == (last.line_number, last.gap)
            if len(found) > 2 or outlet.at_inlet or not is_one_gap or self.load <= 0:
                raise StepRefused(f"{listed(pins)} are not the two ends of an unmatched stretch of {self.label}")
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
        loads.append(checks.positive(request.load, "the load", StepRefused))
    if loads and max(loads) - min(loads) > tolerances.TYPED * max(loads):
        raise StepRefused(f"the temperatures and load asked for disagree: they give {listed(map(number, loads))} kW")
    return loads[0] if loads else None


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
