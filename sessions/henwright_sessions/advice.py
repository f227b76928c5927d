"""What to do next: every feasible move, ranked by its remaining problem analysis."""

import math
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import frozen

from henwright_core.analysis import Analyser, Analysis, Score, Tally
from henwright_core.errors import HenwrightError
from henwright_core.events import UnitPlaced
from henwright_core.locating import Side
from henwright_core.moves import Move, Mover
from henwright_core.network import Network
from henwright_core.pinch_rules import PinchRules, rules
from henwright_core.reach import stranded
from henwright_core.serial import unstructure
from henwright_core.text import number, unknown

if TYPE_CHECKING:
    from henwright_sessions.session import Session
    from henwright_sessions.state import State


@frozen
class Candidate:
    """One move. `action` is "match", "split" or "mix"; a split or mix names its stream as `hot` or `cold`."""

    action: str
    hot: str | None
    cold: str | None
    load: float | None
    side: Side | None
    fractions: Sequence[float] | None
    analysis: Analysis
    reason: str
    command: str
    arguments: Mapping[str, Any]

    def take(self, session: "Session", *, note: str | None = None) -> "State":
        state: State = getattr(session, self.action)(**self.arguments, note=note)
        return state


@frozen
class Advice:
    """`ranked_by` lists the quantities that order the candidates. `pinches` are the remaining problem's."""

    candidates: Sequence[Candidate]
    pinches: Sequence[PinchRules]
    ranked_by: Sequence[str]

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = unstructure(self)
        return data


def advise(
    network: Network,
    analyser: Analyser,
    tally: Tally,
    path: Path | None,
    by: str | None,
    pause: Callable[[], object] = bool,
) -> Advice:
    mover = Mover(network, analyser.curves, pause)
    now = analyser.analyse(mover.left, tally)
    known = [name for name, score in now.items() if isinstance(score, Score)]
    if by is not None and by not in known:
        raise HenwrightError(
            f"cannot rank by {by}: {now[by].unavailable}" if by in now else unknown("quantity", by, known)
        )
    order = ["hot_utility", *["utility_cost"] * (len(network.problem.available) > 2), by]
    order += ["cost", "area", "units", "shells"]
    ranked_by = [name for name in dict.fromkeys(order) if name is not None and name in known]
    noise = 100 * analyser.curves.cascade.no_flow
    ranked = []
    for move in mover.moves():
        pause()
        after = move.event.apply(network)
        left = analyser.remaining(after)
        if isinstance(move.event, UnitPlaced):
            analysis = analyser.analyse(left, analyser.count_in(tally, after, after.units[move.event.name]))
        else:
            analysis = analyser.analyse(left, analyser.tally(after))
        keys = [_level(analysis[name], now[name]) for name in ranked_by]
        load = move.event.load if isinstance(move.event, UnitPlaced) else math.inf
        # A move after which the design could not be finished comes last, whatever it projects.
        rank = (round(stranded(left) / noise), *keys, -load, len(move.arguments))
        ranked.append((rank, _candidate(network, move, analysis, now, path)))
    ranked.sort(key=lambda pair: pair[0])
    return Advice([candidate for _, candidate in ranked], [rules(met) for met in mover.meetings], ranked_by)


def _level(score: object, now: Score) -> float:
    """The projected total, coarsened so that rounding does not decide between equals."""
    if not isinstance(score, Score):
        return math.inf
    return round((score.penalty - now.penalty) / (abs(now.projected) or 1.0), 9)


def _candidate(network: Network, move: Move, analysis: Analysis, now: Analysis, path: Path | None) -> Candidate:
    given = dict(move.arguments)
    names = [given.pop(key) for key in ("hot", "cold", "stream") if key in given]
    options = [word for key, value in given.items() for word in (f"--{key.replace('_', '-')}", _typed(value))]
    places = [str(path or "SESSION"), *names]
    words = [*options, "--", *places] if any(word.startswith("-") for word in places) else [*places, *options]
    reason = move.reason
    if isinstance(hot := analysis.get("hot_utility"), Score) and isinstance(was := now["hot_utility"], Score):
        reason += f"; costs {number(hot.penalty - was.penalty)} kW of each utility" * (_level(hot, was) > 0)
    sides: list[str | None] = list(names)
    if move.action != "match":
        is_hot = network.problem.by_name[next(iter(getattr(move.event, "paths", ())))].kind == "hot"
        sides = [names[0], None] if is_hot else [None, names[0]]
    return Candidate(
        move.action,
        *(sides[0], sides[1], getattr(move.event, "load", None), move.side, given.get("fractions")),
        *(analysis, f"{reason}.", shlex.join(["henwright", move.action, *words]), move.arguments),
    )


def _typed(value: object) -> str:
    return ",".join(map(_typed, value)) if isinstance(value, list) else str(value).removesuffix(".0")
