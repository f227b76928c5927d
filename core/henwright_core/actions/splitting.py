"""Splitting a stream, changing its fractions, and mixing its branches."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from attrs import evolve, frozen

from henwright_core.actions import locating
from henwright_core.actions.locating import Pin, Side, first_piece, nothing_left, sides_of, starts_at_inlet
from henwright_core.actions.path_editing import Fork, Gap, PathEditor, new_fault
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import at_most, listed, number
from henwright_core.network.events import BranchesMixed, DesignEvent, FractionsChanged, StreamSplit
from henwright_core.network.network import LEAST_PIECES, Network
from henwright_core.network.paths import DEEPEST_SPLIT, TYPED_SUM, Unmatched
from henwright_core.network.pieces import Piece, by_region, owner_of, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.profile import is_flat
from henwright_core.problem.streams import Stream


@frozen(kw_only=True)
class SplitRequest:
    """The arguments of `Session.split`."""

    stream: str
    fractions: Sequence[float] | None = None
    cps: Sequence[float] | None = None
    side: Side | None = None
    region: int | None = None
    inlet: float | None = None
    outlet: float | None = None
    at: float | None = None
    load: float | None = None
    loads: Sequence[float] | None = None
    tick_off: str | None = None


Step: TypeAlias = tuple[str, Mapping[str, Any]]
"""The word "match" or "split", with the arguments of the session's method of that name."""


def resolve_steps(network: Network, curves: Curves, first: SplitRequest, then: Iterable[Step]) -> list[DesignEvent]:
    """A split with the steps that it is for. If one of them is refused, all are."""
    events: list[DesignEvent] = [resolve_split(network, curves, first)]
    for count, step in enumerate(then, start=1):
        network = events[-1].apply(network)
        try:
            action, arguments = step
            request = {"match": MatchRequest, "split": SplitRequest}[action](**arguments)
        except (TypeError, ValueError, KeyError):
            raise StepRefused(
                f'a step after a split is "match" or "split" with its arguments, not {checks.shown(step)}'
            ) from None
        try:
            resolve: Any = resolve_match if action == "match" else resolve_split
            events.append(resolve(network, curves, request))
        except StepRefused as refusal:
            raise StepRefused(f"nothing was split, as step {count} after it fails: {refusal}") from None
    return events


def resolve_split(network: Network, curves: Curves, request: SplitRequest) -> StreamSplit:
    stream = _stream(network, request.stream)
    loads = None if request.loads is None else _loads(request)
    piece = _piece_to_split(network, curves, stream, evolve(request, load=sum(loads)) if loads else request)
    if request.tick_off is None:
        fractions = _fractions(piece, request.fractions, request.cps)
    else:
        fractions = _ticking_off(network, curves, piece, request)
    if loads and len(loads) != len(fractions):
        raise StepRefused(f"give a load for each of the {len(fractions)} branches, not {len(loads)}")
    parts = [load / sum(loads) for load in loads] if loads else fractions
    if piece.line.depth(stream.name) >= DEEPEST_SPLIT:
        raise StepRefused(f"splits cannot be nested more than {DEEPEST_SPLIT} deep")
    for count in range(1, len(fractions) + 1):
        if (label := f"{piece.line.label}/{count}") in network.problem.by_name:
            raise StepRefused(f"a branch would be named {label}, as a stream is; rename that stream")
    if min(fractions) * piece.load <= LEAST_PIECES * network.least_piece(stream):
        raise StepRefused(f"a branch of {number(min(fractions) * piece.load)} kW is too small to tell from rounding")
    editor = PathEditor(network, stream)
    entries = editor.lines[piece.line_number]
    at = [n for n, entry in enumerate(entries) if isinstance(entry, Gap)][piece.line.gaps.index(piece.gap)]
    paths = [(Unmatched(part * piece.load),) if part else () for part in parts]
    fork = Fork([editor.add_line(share, path) for share, path in zip(fractions, paths, strict=True)])
    entries[at : at + 1] = [Gap(piece.start - piece.gap[0]), fork, Gap(piece.gap[1] - piece.end)]
    return StreamSplit({stream.name: editor.path()}, request.stream, fractions)


def _ticking_off(network: Network, curves: Curves, piece: Piece, request: SplitRequest) -> tuple[float, ...]:
    """The first branch has just the heat of the partner's piece that a match in the same region would start on."""
    if request.fractions is not None or request.cps is not None or request.loads is not None:
        raise StepRefused("a branch that ticks off a stream has its size already; give no fractions, CPs or loads")
    label = str(request.tick_off)
    partner = owner_of(network, label)
    if not isinstance(partner, Stream) or partner.kind == piece.stream.kind:
        other = "cold" if piece.stream.kind == "hot" else "hot"
        raise StepRefused(f"a branch of {request.stream} can tick off a {other} stream, and {label} is not one")
    regions = {part.region or 0 for part in by_region(network, piece, curves.regions)}
    free = [part for part in locating.cut_pieces(network, curves, partner, label) if (part.region or 0) in regions]
    if not free:
        raise StepRefused(f"{label} has nothing unmatched where {request.stream} is to be split")
    if len(regions) == 1:
        heat = first_piece(free, request.side or sides_of(curves, min(regions))[0]).load
    else:
        heat = sum(part.load for part in free)
    if heat >= piece.load - LEAST_PIECES * network.least_piece(piece.stream):
        raise StepRefused(
            f"{label} needs {number(heat)} kW there, which leaves nothing of the {number(piece.load)} kW of "
            f"{request.stream} for a second branch"
        )
    return heat / piece.load, 1 - heat / piece.load


def _loads(request: SplitRequest) -> list[float]:
    if request.load is not None or isinstance(request.loads, str | int | float):
        raise StepRefused("give either the split's load, or a list with a load for each branch")
    loads = [checks.not_negative(load, "a branch's load", StepRefused) for load in request.loads or ()]
    checks.positive(sum(loads), "the sum of the branches' loads", StepRefused)
    return loads


def _stream(network: Network, label: str) -> Stream:
    stream = owner_of(network, label)
    if not isinstance(stream, Stream):
        raise StepRefused(f"{label} is a utility, which needs no split: each unit has its own flow of it")
    return stream


def _piece_to_split(network: Network, curves: Curves, stream: Stream, request: SplitRequest) -> Piece:
    label = request.stream
    whole = pieces_of(network, stream, label)
    if not whole:
        raise nothing_left(network, stream, label)
    pieces, from_inlet = whole, request.outlet is None
    if request.side is not None or request.region is not None:
        cut = locating.cut_pieces(network, curves, stream, label)
        meant = locating.regions_meant(curves, request.side, request.region)
        regions = [region for region in meant if any(piece.region == region for piece in cut)]
        if not regions:
            raise nothing_left(network, stream, label, locating.where_meant(request.side, request.region))
        side = request.side or sides_of(curves, regions[0])[0]
        pieces = [piece for piece in cut if piece.region == regions[0]]
        if request.inlet is None and request.outlet is None and request.at is None:
            pieces, from_inlet = [first_piece(pieces, side)], starts_at_inlet(stream, side)
    for option, at_inlet in ("inlet", True), ("at", True), ("outlet", False):
        if (value := getattr(request, option)) is not None:
            piece, slot = locating.pinned(network, pieces, Pin(at_inlet, value, option == "at"), option)
            pieces = [piece._replace(start=slot.anchor) if at_inlet else piece._replace(end=slot.anchor)]
    if len(pieces) > 1:
        choices = listed(f"from {piece.describe()}" for piece in pieces)
        raise StepRefused(f"{label} is unmatched {choices}; give a side, a region or an inlet temperature")
    (piece,) = pieces
    if request.load is None:
        return piece
    load = checks.positive(request.load, "the load", StepRefused)
    if load > piece.load + network.least_piece(stream):
        raise StepRefused(
            f"{label} has only {at_most(piece.load)} kW unmatched there, not {number(load)} kW", piece.load
        )
    load = min(load, piece.load)
    return piece._replace(end=piece.start + load) if from_inlet else piece._replace(start=piece.end - load)


def _fractions(piece: Piece, fractions: Sequence[float] | None, cps: Sequence[float] | None) -> tuple[float, ...]:
    given, what = (fractions, "fraction") if cps is None else (cps, "CP")
    if given is None or (fractions is not None and cps is not None):
        raise StepRefused("give either the branches' fractions or their CPs")
    if isinstance(given, str | int | float):
        raise StepRefused(f"give a list with a {what} for each branch, not {given!r}")
    values = [checks.positive(value, f"a {what}", StepRefused) for value in given]
    if len(values) < 2:
        raise StepRefused(f"a split needs two or more branches; give a {what} for each")
    whole, called = 1.0, "1"
    if cps is not None:
        slopes = [math.inf if is_flat(part) else part[2] / abs(part[0] - part[1]) for part in piece.profile]
        if max(slopes) > min(slopes) * (1 + tolerances.TYPED) or math.isinf(slopes[0]):
            raise StepRefused(f"{piece.line.label} has no one CP from {piece.describe()}; give fractions")
        whole, called = slopes[0], f"the {number(slopes[0])} kW/K of {piece.line.label}"
    total = math.fsum(values)
    if abs(total - whole) > TYPED_SUM * whole:
        raise StepRefused(f"the {what}s add up to {number(total)}, not {called}")
    return tuple(value / total for value in values)


class _OpenSplit(NamedTuple):
    """A split, open for editing: the `line` that it is on, and the `span` of that line which it covers."""

    editor: PathEditor
    line: int
    fork: Fork
    span: Piece
    from_inlet: bool
    """Whether its inlet is the end nearer the pinch."""


def splits_of(network: Network, curves: Curves, label: str) -> list[_OpenSplit]:
    """The splits on a stream or branch, from supply to target."""
    stream = _stream(network, label)
    editor, lines, found = PathEditor(network, stream), network.lines(stream), []
    for index, line in enumerate(lines):
        forks = [entry for entry in editor.lines[index] if isinstance(entry, Fork)]
        for fork, (start, branches) in zip(forks, line.splits, strict=True) if line.label == label else ():
            ends = start, start + sum(lines[branch].load for branch in branches)
            span = Piece(stream, index, line, ends, *ends)
            region = max(by_region(network, span, curves.regions), key=lambda part: part.load).region or 0
            from_inlet = starts_at_inlet(stream, sides_of(curves, region)[0])
            found.append(_OpenSplit(editor, index, fork, span._replace(region=region), from_inlet))
    return sorted(found, key=lambda split: split.span.line.place(split.span.start))


def _find(network: Network, curves: Curves, label: str, side: Side | None, which: int | None) -> _OpenSplit:
    every = splits_of(network, curves, label)
    meant = locating.regions_meant(curves, side, None)
    found = [split for n, split in enumerate(every, start=1) if split.span.region in meant and which in (None, n)]
    if len(found) == 1:
        return found[0]
    if not every:
        raise StepRefused(f"{label} is not split")
    choices = listed(f"{n} (from {split.span.describe()})" for n, split in enumerate(every, start=1))
    raise StepRefused(f"say which split of {label} is meant, by its side or its number: it has {choices}")


def resolve_resplit(network: Network, curves: Curves, request: SplitRequest, which: int | None) -> FractionsChanged:
    """The units keep their loads, and what is unmatched is shared out to end the branches as evenly as it can."""
    editor, _, fork, span, from_inlet = _find(network, curves, request.stream, request.side, which)
    fractions = _fractions(span, request.fractions, request.cps)
    if len(fractions) != len(fork.lines):
        raise StepRefused(f"that split of {request.stream} has {len(fork.lines)} branches, not {len(fractions)}")
    unmatched = sum(gap.load for line in fork.lines for gap in editor.gaps(line))
    wanted = [max(0.0, share * span.load - editor.matched(n)) for share, n in zip(fractions, fork.lines, strict=True)]
    for line, share, heat in zip(fork.lines, fractions, wanted, strict=True):
        editor.shares[line] = share
        load = unmatched * heat / sum(wanted) if heat else 0.0
        gaps = editor.gaps(line)
        had = sum(gap.load for gap in gaps)
        for gap in gaps:
            gap.load *= load / had
        if not gaps:
            editor.lines[line].insert(len(editor.lines[line]) if from_inlet else 0, Gap(load))
    event = FractionsChanged({editor.stream.name: editor.path()}, request.stream, fractions)
    if fault := new_fault(network, event):
        raise StepRefused(f"cannot change the split of {request.stream}: {fault}")
    return event


def resolve_mix(network: Network, curves: Curves, label: str, side: Side | None, which: int | None) -> BranchesMixed:
    """Move what is unmatched off the branches: to before the split if it was before their units, else after."""
    editor, line, fork, _, from_inlet = _find(network, curves, label, side, which)
    before, after = Gap(0.0), Gap(0.0)
    idle = [gap for branch in fork.lines if not editor.matched(branch) for gap in editor.gaps(branch)]
    for branch in fork.lines:
        entries = editor.lines[branch]
        for end, outside in ((0, before), (-1, after)) if editor.matched(branch) else ():
            if isinstance(gap := entries[end], Gap):
                outside.load, gap.load = outside.load + gap.load, 0.0
    upstream = before.load > after.load if before.load or after.load else not from_inlet
    for gap in idle:
        (before if upstream else after).load += gap.load
        gap.load = 0.0
    if not before.load and not after.load:
        raise StepRefused(f"the branches of {label} have nothing unmatched at their ends: they mix where they stop")
    at = editor.lines[line].index(fork)
    editor.lines[line][at : at + 1] = [before, fork, after]
    event = BranchesMixed({editor.stream.name: editor.path()}, label)
    if fault := new_fault(network, event):
        raise StepRefused(f"cannot mix the branches of {label}: {fault}")
    return event
