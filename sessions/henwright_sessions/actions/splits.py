"""Splitting a stream, changing its fractions, and mixing it again."""

from collections.abc import Iterable, Sequence
from typing import Annotated, TypeAlias

from henwright_core.actions.splitting import SplitRequest, Step, resolve_mix, resolve_resplit, resolve_steps
from henwright_sessions.actions.shared_parameters import Note, PinchSide, Region, request_from
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, in_python, positional, text, whole
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

StreamName: TypeAlias = Annotated[str, positional("STREAM", "a stream, or a branch such as H1/2")]
Fractions: TypeAlias = Annotated[
    Sequence[float] | None, Parameter("shares", "the split fractions, written as 0.4,0.6 or 8/9 or 8:1", "F,F")
]
Cps: TypeAlias = Annotated[
    Sequence[float] | None, Parameter("figures", "the CP of each branch, instead of split fractions", "CP,CP", "kW/K")
]
Which: TypeAlias = Annotated[int | None, whole("which of the stream's splits, counting from its supply end")]


@action("step")
def split(
    log: Log,
    stream: StreamName,
    fractions: Fractions = None,
    *,
    cps: Cps = None,
    side: PinchSide = None,
    region: Region = None,
    inlet: Annotated[float | None, figure("°C", "the temperature at which the stream is split")] = None,
    outlet: Annotated[float | None, figure("°C", "the temperature after the branches are mixed")] = None,
    at: Annotated[float | None, figure("kW", "where to split, as the duty upstream of the split")] = None,
    load: Annotated[float | None, figure("kW", "the total duty between the split and the mixer")] = None,
    loads: Annotated[
        Sequence[float] | None,
        Parameter("figures", "the duty of each branch, for unequal outlet temperatures", "KW,KW", "kW"),
    ] = None,
    tick_off: Annotated[
        str | None, text("STREAM", "instead of split fractions: size branch 1 to tick off this stream")
    ] = None,
    then: Annotated[Iterable[Step], in_python('as --and: steps such as ("match", {"hot": "H1/1", "cold": "C1"})')] = (),
    note: Note = None,
) -> State:
    """Split a stream into branches, named STREAM/1, STREAM/2 and so on.

    The split covers one unmatched part of the stream. With --side or --region, it stops at the pinches.
    Use --and to place the matches on the branches in the same command: if any is refused, nothing is changed.

    examples:
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above
      henwright split plant.hen H1 --tick-off C1 --side above
      henwright split plant.hen C1 --cps 100,150 --inlet 70 --outlet 100
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above --and match H1/1 C1 --and match H1/2 C2
    """
    request = request_from(SplitRequest, locals())
    return log.commit(lambda: resolve_steps(log.network, log.curves, request, then), note)


@action("step")
def resplit(
    log: Log,
    stream: StreamName,
    fractions: Fractions = None,
    *,
    cps: Cps = None,
    side: PinchSide = None,
    which: Which = None,
    note: Note = None,
) -> State:
    """Change the split fractions of a stream split.

    The exchangers keep their duties, so the branches may end at different temperatures.

    examples:
      henwright resplit plant.hen H1 --fractions 0.45,0.55
    """
    request = SplitRequest(stream=stream, fractions=fractions, cps=cps, side=side)
    return log.commit(lambda: [resolve_resplit(log.network, log.curves, request, which)], note)


@action("step")
def mix(
    log: Log,
    stream: Annotated[str, positional("STREAM", "the stream, or branch, that is split")],
    *,
    side: PinchSide = None,
    which: Which = None,
    note: Note = None,
) -> State:
    """Mix the branches of a split directly after their exchangers, at whatever temperatures they have.

    The unmatched parts of the branches become one unmatched part of the whole stream. A branch with no exchanger
    becomes a bypass, and a split with no exchangers is removed.

    examples:
      henwright mix plant.hen C1 --side above
    """
    return log.commit(lambda: [resolve_mix(log.network, log.curves, stream, side, which)], note)
