"""The state of an anneal, with a record of what the move in hand has changed, so that it can be undone."""

from typing import NamedTuple

import numpy as np

from henwright_core.maths.arrays import Indices
from henwright_plugins.annealing.arrays import ExchangerRecord, NetworkArrays, Records
from henwright_plugins.annealing.compiled import Random, compiled

# The rows of the log. These are lists, each a count and then that many numbers: the streams and the exchangers that
# have been saved, and the chain along which duty is to shift.
SAVED_STREAMS, SAVED_UNITS, CHAIN = range(3)
# These say whether each stream and exchanger has been saved, and whether each member of the chain gains or loses.
IS_STREAM_SAVED, IS_UNIT_SAVED, CHAIN_SIGN = range(3, 6)


class AnnealState(NamedTuple):
    """A move saves each exchanger and each stream's order before it changes them."""

    units: Records[ExchangerRecord]
    order: Indices
    saved_units: Records[ExchangerRecord]
    saved_order: Indices
    log: Indices
    random: Random

    @classmethod
    def at_start(cls, start: NetworkArrays, seed: int) -> "AnnealState":
        log = np.zeros((CHAIN_SIGN + 1, len(start.units) + 2), np.int64)
        return cls(*start.copy(), *start.copy(), log, np.array([seed | 1], np.uint64))


@compiled
def save_stream(state: AnnealState, stream: int) -> None:
    log = state.log
    if not log[IS_STREAM_SAVED, stream]:
        log[IS_STREAM_SAVED, stream] = 1
        log[SAVED_STREAMS, 0] += 1
        log[SAVED_STREAMS, log[SAVED_STREAMS, 0]] = stream
        for at in range(state.order[stream, 0] + 1):
            state.saved_order[stream, at] = state.order[stream, at]


@compiled
def save_unit(state: AnnealState, unit: int) -> None:
    log = state.log
    if not log[IS_UNIT_SAVED, unit]:
        log[IS_UNIT_SAVED, unit] = 1
        log[SAVED_UNITS, 0] += 1
        log[SAVED_UNITS, log[SAVED_UNITS, 0]] = unit
        state.saved_units[unit] = state.units[unit]


@compiled
def end_move(state: AnnealState, is_kept: bool) -> None:
    """Clear the log. Unless the move is kept, put back all that it saved."""
    log = state.log
    for n in range(1, log[SAVED_STREAMS, 0] + 1):
        stream = log[SAVED_STREAMS, n]
        log[IS_STREAM_SAVED, stream] = 0
        if not is_kept:
            for at in range(state.saved_order[stream, 0] + 1):
                state.order[stream, at] = state.saved_order[stream, at]
    for n in range(1, log[SAVED_UNITS, 0] + 1):
        unit = log[SAVED_UNITS, n]
        log[IS_UNIT_SAVED, unit] = 0
        if not is_kept:
            state.units[unit] = state.saved_units[unit]
    log[SAVED_STREAMS, 0] = log[SAVED_UNITS, 0] = 0
