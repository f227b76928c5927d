"""Every next move from a network."""

from henwright_core.advice.match_moves import match_moves
from henwright_core.advice.moves import Move
from henwright_core.advice.outlook import Outlook
from henwright_core.advice.split_moves import mix_moves, split_moves


def next_moves(outlook: Outlook) -> list[Move]:
    splits = [move for met in outlook.meetings for move in split_moves(outlook, met)]
    return [*splits, *match_moves(outlook, can_split=bool(splits)), *mix_moves(outlook)]
