"""What to do next: every feasible move, ranked by its remaining problem analysis."""

import math
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from henwright_core.actions.locating import Side
from henwright_core.advice.moves import Move
from henwright_core.advice.next_moves import next_moves
from henwright_core.advice.outlook import Outlook
from henwright_core.advice.pinch_rules import PinchRules, rules
from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
from henwright_core.analysis.method import Unavailable
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import number, unknown
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import Network
from henwright_core.network.serial import unstructure
from henwright_core.pinch.gliding_utilities import stranded
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline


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

    def take(self, session: Timeline, *, note: str | None = None) -> State:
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
    outlook = Outlook(network, analyser.curves, pause)
    now = analyser.analyse(outlook.left, tally)
    known = {name: score for name, score in now.items() if isinstance(score, Score)}
    if by is not None and by not in known:
        if isinstance(lacking := now.get(by), Unavailable):
            raise HenwrightError(f"cannot rank by {by}: {lacking.unavailable}")
        raise HenwrightError(unknown("quantity", by, known))
    order = ["hot_utility", *["utility_cost"] * (len(network.problem.available) > 2), by]
    order += ["cost", "area", "units", "shells"]
    ranked_by = [name for name in dict.fromkeys(order) if name is not None and name in known]
    noise = 100 * analyser.curves.cascade.no_flow
    ranked = []
    for move in next_moves(outlook):
        pause()
        after = move.event.apply(network)
        left = analyser.remaining(after)
        if isinstance(move.event, UnitPlaced):
            analysis = analyser.analyse(left, analyser.count_in(tally, after, after.units[move.event.name]))
        else:
            analysis = analyser.analyse(left, analyser.tally(after))
        keys = [_level(analysis[name], known[name]) for name in ranked_by]
        load = move.event.load if isinstance(move.event, UnitPlaced) else math.inf
        # A move after which the design could not be finished comes last, whatever it projects.
        rank = (round(stranded(left) / noise), *keys, -load, len(move.arguments))
        ranked.append((rank, _candidate(network, move, analysis, now, path)))
    ranked.sort(key=lambda pair: pair[0])
    return Advice([candidate for _, candidate in ranked], [rules(met) for met in outlook.meetings], ranked_by)


def _level(score: object, now: Score) -> float:
    """The projected total, coarsened so that rounding does not decide between equals."""
    if not isinstance(score, Score):
        return math.inf
    return round((score.penalty - now.penalty) / (abs(now.projected) or 1.0), 9)


def _candidate(network: Network, move: Move, analysis: Analysis, now: Analysis, path: Path | None) -> Candidate:
    places = [key for key in ("hot", "cold", "stream") if key in move.arguments]
    names = [move.arguments[key] for key in places]
    reason = move.reason
    if isinstance(hot := analysis.get("hot_utility"), Score) and isinstance(was := now["hot_utility"], Score):
        reason += f"; costs {number(hot.penalty - was.penalty)} kW of each utility" * (_level(hot, was) > 0)
    sides: list[str | None] = list(names)
    if move.action != "match":
        is_hot = network.problem.by_name[next(iter(getattr(move.event, "paths", ())))].kind == "hot"
        sides = [names[0], None] if is_hot else [None, names[0]]
    return Candidate(
        action=move.action,
        hot=sides[0],
        cold=sides[1],
        load=getattr(move.event, "load", None),
        side=move.side,
        fractions=move.arguments.get("fractions"),
        analysis=analysis,
        reason=f"{reason}.",
        command=command_for(move.action, move.arguments, places, path),
        arguments=move.arguments,
    )


def command_for(action: str, arguments: Mapping[str, Any], positional: Sequence[str], path: Path | None) -> str:
    places, options = [str(path or "SESSION"), *(arguments[key] for key in positional)], []
    for key in (key for key in arguments if key not in positional):
        flag, value = f"--{key.replace('_', '-')}", _typed(arguments[key])
        options += (
            [flag] if arguments[key] is True else [f"{flag}={value}"] if re.match(r"-\D", value) else [flag, value]
        )
    words = [*options, "--", *places] if any(word.startswith("-") for word in places) else [*places, *options]
    return shlex.join(["henwright", action, *words])


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value))
    return value if isinstance(value, str) else str(value).removesuffix(".0")
