"""What the explanations of all penalties share. Each names a few parts of the design, with how much each adds."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from henwright_core.basics.messages import Message

T = TypeVar("T")

MOST_NAMED = 3
NEGLIGIBLE = 0.01
"""A part that is under this share of the penalty is not worth a clause."""
ENOUGH = 0.25
"""Unless all the parts that were found add up to this share of the penalty, they are not its cause."""

Part = tuple[float, Message]
"""How much something adds to a penalty, and the clause that says so."""


def largest(parts: Iterable[tuple[float, T]], penalty: float) -> list[tuple[float, T]]:
    """Those that add most to the penalty, in its own direction. There are none if they explain too little of it."""
    found = sorted((part for part in parts if part[0] / penalty >= NEGLIGIBLE), key=lambda part: -part[0] / penalty)
    if sum(size for size, _ in found) / penalty < ENOUGH:
        return []
    return found[:MOST_NAMED]


def adding_up(
    parts: Iterable[Part], penalty: float, rest_of: Callable[[float, list[Message]], Message]
) -> list[Message]:
    """The clauses of the largest parts, and then one for whatever they leave of the penalty."""
    named = largest(parts, penalty)
    rest = penalty - sum(size for size, _ in named)
    clauses = [clause for _, clause in named]
    return clauses + ([rest_of(rest, clauses)] if named and abs(rest / penalty) >= NEGLIGIBLE else [])


def because(penalty: Message, clauses: Iterable[Message]) -> str:
    """The whole sentence, or nothing if there is no cause to name."""
    causes = list(clauses)
    return penalty.within("{message}: {causes:semicolons}.", causes=causes) if causes else ""


def more_or_less(change: float) -> str:
    return "more" if change > 0 else "less"


def adds_or_saves(change: float) -> str:
    return "adds" if change > 0 else "saves"
