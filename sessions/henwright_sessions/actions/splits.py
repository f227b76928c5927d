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
    Sequence[float] | None, Parameter("shares", "each branch's share of the flow: 0.4,0.6 or 8/9 or 8:1", "F,F")
]
Cps: TypeAlias = Annotated[
    Sequence[float] | None, Parameter("figures", "or each branch's CP, in kW/K", "CP,CP", "kW/K")
]
Which: TypeAlias = Annotated[int | None, whole("which of the stream's splits, counting from its supply")]


@action("step")
def split(
    log: Log,
    stream: StreamName,
    fractions: Fractions = None,
    *,
    cps: Cps = None,
    side: PinchSide = None,
    region: Region = None,
    inlet: Annotated[float | None, figure("°C", "split at T °C")] = None,
    outlet: Annotated[float | None, figure("°C", "mix again at T °C")] = None,
    at: Annotated[float | None, figure("kW", "split KW from the stream's supply")] = None,
    load: Annotated[float | None, figure("kW", "the heat between the split and the mixer")] = None,
    loads: Annotated[
        Sequence[float] | None, Parameter("figures", "or each branch's, if they are to end unequal", "KW,KW", "kW")
    ] = None,
    tick_off: Annotated[
        str | None, text("STREAM", "in place of fractions: size branch 1 to finish this stream")
    ] = None,
    then: Annotated[Iterable[Step], in_python('as --and: steps such as ("match", {"hot": "H1/1", "cold": "C1"})')] = (),
    note: Note = None,
) -> State:
    """Split a stream into branches, named STREAM/1, STREAM/2 and so on.

    The split spans one unmatched piece, up to the pinches if you give --side or --region. With --and, the matches
    that it is for are made with it, all or none.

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
    """Change the fractions of a split.

    Its units keep their loads, so the branches may end at different temperatures.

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
    """Mix a split's branches at whatever temperatures their units leave them.

    What is unmatched on the branches becomes one piece of the whole stream. A branch with no unit becomes
    a bypass, and a split with no units is taken away.

    examples:
      henwright mix plant.hen C1 --side above
    """
    return log.commit(lambda: [resolve_mix(log.network, log.curves, stream, side, which)], note)
