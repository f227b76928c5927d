"""Splitting a stream, changing its fractions, and mixing its branches."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from attrs import evolve, frozen

from henwright_core.actions import locating
from henwright_core.actions.locating import Pin, Side, first_piece, nothing_left, sides_of, starts_at_inlet
from henwright_core.actions.path_editing import Fork, Gap, PathEditor, new_fault
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.refusals.shared import checked_duty, fractions_not_whole, nested_too_deep
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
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
                Message(
                    "split.bad_step",
                    'a step after a split must be "match" or "split" with its arguments, not {given}',
                    given=checks.shown(step),
                )
            ) from None
        try:
            resolve: Any = resolve_match if action == "match" else resolve_split
            events.append(resolve(network, curves, request))
        except StepRefused as refusal:
            raise StepRefused(
                refusal.message.within(
                    "nothing was split, because step {count} after the split is refused: {message}", count=count
                )
            ) from None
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
        raise StepRefused(
            Message(
                "split.duty_count",
                "the split has {branches} branches, but {given} {given:duty is|duties are} given",
                remedy="Give one duty for each branch",
                branches=len(fractions),
                given=len(loads),
            )
        )
    parts = [load / sum(loads) for load in loads] if loads else fractions
    if piece.line.depth(stream.name) >= DEEPEST_SPLIT:
        raise StepRefused(nested_too_deep())
    for count in range(1, len(fractions) + 1):
        if (label := f"{piece.line.label}/{count}") in network.problem.by_name:
            raise StepRefused(
                Message(
                    "split.name_in_use",
                    "a branch would be named {name}, which is already the name of a stream or utility",
                    remedy="Rename {name} in the problem",
                    name=label,
                )
            )
    if min(fractions) * piece.load <= LEAST_PIECES * network.least_piece(stream):
        raise StepRefused(
            Message(
                "split.branch_too_small",
                "a branch of {duty:kW} is too small to tell from rounding error in this problem",
                duty=min(fractions) * piece.load,
            )
        )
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
        raise StepRefused(
            Message(
                "split.over_specified",
                "the split is over-specified: ticking off a stream already fixes the size of the branch",
                remedy="Leave out the split fractions, CPs and branch duties",
            )
        )
    label = str(request.tick_off)
    partner = owner_of(network, label)
    if not isinstance(partner, Stream) or partner.kind == piece.stream.kind:
        other = "cold" if piece.stream.kind == "hot" else "hot"
        raise StepRefused(
            Message(
                "split.wrong_partner",
                "a branch of {stream} can only tick off a {kind} process stream, and {partner} is not one",
                stream=request.stream,
                kind=other,
                partner=label,
            )
        )
    regions = {part.region or 0 for part in by_region(network, piece, curves.regions)}
    free = [part for part in locating.cut_pieces(network, curves, partner, label) if (part.region or 0) in regions]
    if not free:
        raise StepRefused(
            Message(
                "split.partner_matched",
                "{partner} has no unmatched part in the region where {stream} is to be split",
                partner=label,
                stream=request.stream,
            )
        )
    if len(regions) == 1:
        heat = first_piece(free, request.side or sides_of(curves, min(regions))[0]).load
    else:
        heat = sum(part.load for part in free)
    if heat >= piece.load - LEAST_PIECES * network.least_piece(piece.stream):
        raise StepRefused(
            Message(
                "split.nothing_for_second_branch",
                "ticking off {partner} takes {needed:kW}, and {stream} has only {duty:kW} there, "
                "so nothing is left for a second branch",
                remedy="Match {stream} with {partner} without a split",
                partner=label,
                needed=heat,
                stream=request.stream,
                duty=piece.load,
            )
        )
    return heat / piece.load, 1 - heat / piece.load


def _loads(request: SplitRequest) -> list[float]:
    if request.load is not None or isinstance(request.loads, str | int | float):
        raise StepRefused(
            Message(
                "split.duty_or_duties",
                "give either the total duty of the split, or a list with one duty for each branch",
            )
        )
    loads = [checks.not_negative(load, "a branch's duty", StepRefused, unit="kW") for load in request.loads or ()]
    checks.positive(sum(loads), "the sum of the branch duties", StepRefused, unit="kW")
    return loads


def _stream(network: Network, label: str) -> Stream:
    stream = owner_of(network, label)
    if not isinstance(stream, Stream):
        raise StepRefused(
            Message(
                "split.utility",
                "{name} is a utility, which needs no split: each heater or cooler has its own flow of utility",
                name=label,
            )
        )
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
        raise StepRefused(
            Message(
                "split.which_part",
                "{stream} has several unmatched parts: {parts:and}",
                remedy="Say which to split, by giving a side of the pinch, a region or an inlet temperature",
                stream=label,
                parts=[piece.describe() for piece in pieces],
            )
        )
    (piece,) = pieces
    if request.load is None:
        return piece
    load = checked_duty(request.load)
    if load > piece.load + network.least_piece(stream):
        raise StepRefused(
            Message(
                "split.too_much",
                "cannot split {duty:kW typed} of {stream}: only {most:kW down} is unmatched there",
                stream=label,
                duty=load,
                most=piece.load,
            ),
            piece.load,
        )
    load = min(load, piece.load)
    return piece._replace(end=piece.start + load) if from_inlet else piece._replace(start=piece.end - load)


def _fractions(piece: Piece, fractions: Sequence[float] | None, cps: Sequence[float] | None) -> tuple[float, ...]:
    given, what, unit = (fractions, "split fraction", "") if cps is None else (cps, "CP", "kW/K")
    if given is None or (fractions is not None and cps is not None):
        raise StepRefused(
            Message("split.fractions_or_cps", "give either the split fractions or the CPs of the branches")
        )
    if isinstance(given, str | int | float):
        raise StepRefused(
            Message(
                "split.not_a_list",
                "give a list with a {what} for each branch, not {given}",
                what=what,
                given=checks.shown(given),
            )
        )
    values = [checks.positive(value, f"a {what}", StepRefused, unit=unit) for value in given]
    if len(values) < 2:
        raise StepRefused(
            Message(
                "split.one_branch",
                "a split needs two or more branches",
                remedy="Give a {what} for each branch",
                what=what,
            )
        )
    whole = 1.0
    if cps is not None:
        slopes = [math.inf if is_flat(part) else part[2] / abs(part[0] - part[1]) for part in piece.profile]
        if max(slopes) > min(slopes) * (1 + tolerances.TYPED) or math.isinf(slopes[0]):
            raise StepRefused(
                Message(
                    "split.cp_varies",
                    "{stream} does not have a single CP from {range}",
                    remedy="Give split fractions instead of CPs",
                    stream=piece.line.label,
                    range=piece.describe(),
                )
            )
        whole = slopes[0]
    total = math.fsum(values)
    if abs(total - whole) > TYPED_SUM * whole:
        if cps is None:
            raise StepRefused(fractions_not_whole(piece.line.label, total))
        raise StepRefused(
            Message(
                "split.cp_sum",
                "the CPs of the branches add up to {total:kW/K typed apart}, but the CP of {stream} is {cp:kW/K apart}",
                total=total,
                stream=piece.line.label,
                cp=whole,
            )
        )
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
        raise StepRefused(Message("split.none", "{stream} is not split", stream=label))
    choices = [
        Message("split.choice", "{number} (from {range})", number=n, range=split.span.describe())
        for n, split in enumerate(every, start=1)
    ]
    raise StepRefused(
        Message(
            "split.which_split",
            "say which split of {stream} is meant, by its side of the pinch or by its number: {choices:or}",
            stream=label,
            choices=choices,
        )
    )


def resolve_resplit(network: Network, curves: Curves, request: SplitRequest, which: int | None) -> FractionsChanged:
    """The units keep their loads, and what is unmatched is shared out to end the branches as evenly as it can."""
    editor, _, fork, span, from_inlet = _find(network, curves, request.stream, request.side, which)
    fractions = _fractions(span, request.fractions, request.cps)
    if len(fractions) != len(fork.lines):
        raise StepRefused(
            Message(
                "split.branch_count",
                "that split of {stream} has {branches} branches, not {given}",
                stream=request.stream,
                branches=len(fork.lines),
                given=len(fractions),
            )
        )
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
        raise StepRefused(
            Message(
                "resplit.infeasible",
                "cannot change the split fractions of {stream}: {cause}",
                stream=request.stream,
                cause=fault,
            )
        )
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
        raise StepRefused(
            Message(
                "mix.already_mixed",
                "the branches of {stream} have no unmatched part at either end, so they are already mixed",
                stream=label,
            )
        )
    at = editor.lines[line].index(fork)
    editor.lines[line][at : at + 1] = [before, fork, after]
    event = BranchesMixed({editor.stream.name: editor.path()}, label)
    if fault := new_fault(network, event):
        raise StepRefused(
            Message("mix.infeasible", "cannot mix the branches of {stream}: {cause}", stream=label, cause=fault)
        )
    return event
