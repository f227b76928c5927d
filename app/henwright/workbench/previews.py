"""What a match would do, before it is made."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from attrs import asdict, evolve

from henwright.session import Session
from henwright.views import steps
from henwright.workbench import shapes
from henwright.workbench.wording import said, said_in_full
from henwright_core.actions.locating import cut_pieces, first_piece, regions_meant, sides_of, starts_at_inlet
from henwright_core.actions.placing import MatchRequest, pairings, resolve_match
from henwright_core.actions.splitting import SplitRequest, resolve_split
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message, parts_of
from henwright_core.basics.phrases import figure, joined, sentence
from henwright_core.basics.text import at_most
from henwright_core.network.events import FractionsChanged, StreamSplit, UnitRearranged
from henwright_core.network.pieces import Piece, mean_cp, owner_of, pieces_of
from henwright_core.problem.streams import Stream
from henwright_sessions.declarations.action import ACTIONS, log_of
from henwright_sessions.log.state import State, network_of, node_of


def outcome(session: Session, action: str, arguments: Mapping[str, Any], *, causes: bool = False) -> dict[str, Any]:
    """The scoreboard that an action would give, or why it is impossible.

    Finding the `causes` of the penalties takes longer than all the rest. So the scoreboard has its `step`, with which
    the page asks for them once the slider is at rest.
    """
    display = shapes.display_of(session)
    try:
        state = log_of(session).preview(lambda log: ACTIONS[action].run(log, **arguments))
    except HenwrightError as error:
        largest = getattr(error, "largest_load", None)
        offer = {"largest": largest, "offered": largest and at_most(largest)}
        typed = largest and display.sentence(figure(largest, "kW down bare")).replace(",", "")
        return {"refused": said_in_full(error.message, display), **offer, "largest_typed": typed}
    event = node_of(state).event
    name = getattr(event, "name", arguments.get("unit", ""))
    if isinstance(event, UnitRearranged):
        name = event.unit if event.loads[event.unit] else ""
    details: list[str] = []
    if isinstance(event, StreamSplit | FractionsChanged):
        details += _branches(session, state, arguments["stream"])
    elif name in network_of(state).units:
        details.append(steps.unit_text(state.network.unit(name), display))
    text = joined([sentence(event.proposal() if event else state.summary), *details])
    warnings = [said(warning, display) for warning in state.warnings]
    score = shapes.scoreboard(state, with_causes=causes) | {"step": {"action": action, "arguments": dict(arguments)}}
    return {"score": score, "text": said(text, display), "warnings": warnings}


def _branches(session: Session, state: State, label: str) -> Iterator[Message]:
    """The heat and CP of each branch that the step makes or changes."""
    if not isinstance(stream := owner_of(log_of(session).network, label), Stream):
        return
    before = {(line.label, line.share) for line in log_of(session).network.lines(stream)}
    for count, line in enumerate(network_of(state).lines(stream)):
        if (line.label, line.share) not in before:
            text = Message(
                "preview.branch", "Branch {name} would have a duty of {duty:kW}", name=line.label, duty=line.load
            )
            cp = mean_cp(stream, count, line)
            yield sentence(text if cp is None else text.within("{message} and a CP of {cp:kW/K}", cp=cp))


def partners(session: Session, arguments: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each stream or branch that a branch of this piece could tick off, with the fraction for that."""
    network, found = log_of(session).network, []
    stream = owner_of(network, arguments["stream"])
    others = [line for s in network.problem.streams if s.kind != stream.kind for line in network.lines(s) if line.gaps]
    for label in dict.fromkeys(line.label for line in others):
        with suppress(HenwrightError):
            split = resolve_split(network, log_of(session).curves, SplitRequest(**arguments, tick_off=label))
            found.append({"name": label, "fraction": split.fractions[0]})
    return found


def proposal(session: Session, arguments: Mapping[str, Any], picked: Mapping[str, float]) -> dict[str, Any]:
    """Where a match goes, how large it can be, and the load to start from.

    `picked` has the places of the pieces that were clicked. They choose the side, unless the user has.
    """
    asked = MatchRequest(**arguments)
    request = _on_picked_pieces(session, asked, picked)
    found = _proposed(session, request)
    if "score" in found or asked != MatchRequest(hot=asked.hot, cold=asked.cold):
        return found
    others = (_proposed(session, other) for other in _elsewhere(session, request, picked))
    if (moved := next((tried for tried in others if "score" in tried), None)) is None:
        return found
    return moved | {"remark": said(_rule_broken(session, request), shapes.display_of(session))}


def _rule_broken(session: Session, request: MatchRequest) -> str:
    """The pinch rule that keeps a match away from the pinch, if one does."""
    parts: dict[str, Message] = {}
    try:
        resolve_match(log_of(session).network, log_of(session).curves, request)
    except HenwrightError as error:
        parts = {part.code: part for part in parts_of(error.message)}  # The innermost of each code is the bare rule.
    if rule := parts.get("match.cp_inequality"):
        return Message(
            "preview.moved_by_cp_inequality",
            "This match is not at the pinch, because it would break the CP inequality there: {rule}.",
            remedy="For a match at the pinch, split a stream or choose another pair.",
            rule=rule,
        )
    if rule := parts.get("match.stream_count_rule"):
        return Message(
            "preview.moved_by_stream_count",
            "This match is not at the pinch, because {partner} is already matched there (the stream count rule).",
            remedy="For a match at the pinch, choose another pair, or remove that exchanger and split {partner}.",
            partner=rule.values["partner"],
        )
    return ""


def _elsewhere(session: Session, request: MatchRequest, picked: Mapping[str, float]) -> Iterator[MatchRequest]:
    """Where no load works from the pinch: from the region's other end, or from the two pieces' inlets."""
    if request.side and request.region:
        yield evolve(request, side="above" if request.side == "below" else "below")
    inlets: dict[str, Any] = {}
    for kind in ("hot", "cold"):
        if not isinstance(stream := owner_of(log_of(session).network, getattr(request, kind)), Stream):
            return
        first = pieces_of(log_of(session).network, stream, getattr(request, kind))[:1]
        inlets[f"{kind}_at"] = picked.get(kind, first[0].line.place(first[0].start) if first else 0.0)
    yield MatchRequest(hot=request.hot, cold=request.cold, **inlets)


def _proposed(session: Session, request: MatchRequest) -> dict[str, Any]:
    given = {key: value for key, value in asdict(request).items() if value is not None}
    try:
        options = pairings(log_of(session).network, log_of(session).curves, request)
    except HenwrightError as error:
        return {"arguments": given, "refused": said_in_full(error.message, shapes.display_of(session))}
    pairing = next((option for option in options if option.largest_load(option.tick_off)), options[0])
    at_tick_off = outcome(session, "match", given)
    load = at_tick_off.get("largest") and min(at_tick_off["largest"], pairing.tick_off)
    shown = outcome(session, "match", given | {"load": load}) if load else at_tick_off
    return {"arguments": given, "tick_off": pairing.tick_off, "load": load or None, **shown}


_PINS = [f"{kind}_{end}" for kind in ("hot", "cold") for end in ("in", "out", "at")]


def _on_picked_pieces(session: Session, request: MatchRequest, picked: Mapping[str, float]) -> MatchRequest:
    network, curves = log_of(session).network, log_of(session).curves
    pieces: dict[str, tuple[Piece, list[Piece]]] = {}
    shared = set(range(len(curves.regions)))
    for kind in ("hot", "cold"):
        if not isinstance(stream := owner_of(network, getattr(request, kind)), Stream):
            continue
        cut = cut_pieces(network, curves, stream, getattr(request, kind))
        shared &= {piece.region or 0 for piece in cut}
        if kind in picked and all(getattr(request, pin) is None for pin in _PINS if pin.startswith(kind)):
            limit = picked[kind] + network.problem.least_piece
            if reached := [piece for piece in cut if piece.line.place(piece.start) <= limit]:
                pieces[kind] = reached[-1], [other for other in cut if other.region == reached[-1].region]
    regions = {piece.region or 0 for piece, _ in pieces.values()}
    if request.side is None and (len(regions) > 1 or regions - shared):
        inlets: dict[str, Any] = {f"{kind}_at": piece.line.place(piece.start) for kind, (piece, _) in pieces.items()}
        return evolve(request, **inlets)
    if request.side is None and regions:
        region = regions.pop()
        request = evolve(
            request, side=sides_of(curves, region)[0], region=None if len(curves.regions) == 2 else region + 1
        )
    for kind, (piece, alongside) in pieces.items():
        meant = request.side and piece.region == regions_meant(curves, request.side, request.region)[0]
        if request.side and meant and piece != first_piece(alongside, request.side):
            at_inlet = starts_at_inlet(piece.stream, request.side)
            pin: dict[str, Any] = {
                f"{kind}_{'in' if at_inlet else 'out'}": piece.temperature(piece.start if at_inlet else piece.end)
            }
            request = evolve(request, **pin)
    return request
