"""Suggestions for a plant that stands: single changes, each with its loads optimised."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Unpack

from attrs import frozen

from henwright_core.analysis.feasibility import infeasibilities
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import unknown
from henwright_core.contracts.adviser import SingleChange
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.contracts.retrofit_goal import KINDS, MOST_UNITS, Terms, kinds_from, lacks_for_money, stated
from henwright_core.network.pieces import is_complete
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.optimising import Effort, Solution, solve
from henwright_plugins.retrofit.singles import singles
from henwright_sessions.declarations.command_lines import command_for
from henwright_sessions.searches.candidates import Advice, Candidate
from henwright_sessions.state import State, analyser_of, network_of

SECONDS = {"quick": 8.0, "final": 20.0, "last": 20.0}
"""On a large plant, no more solutions of each effort are begun after so long."""
_SIGNS = {"net": -1, "saving": -1, "payback": 1, "investment": 1, "heating": 1}


@frozen
class Modification(Candidate):
    """`kind` is "area", "new", "resequence", "repipe" or "split". The money is against today's plant."""

    kind: str
    text: str
    heating: float
    investment: float | None
    saving: float | None
    payback: float | None
    net: float | None


@frozen(kw_only=True)
class PlantAdvice(Advice):
    """`lacking` names the data without which it is ranked by heating."""

    candidates: Sequence[Modification]
    network_pinch: NetworkPinch | None
    lacking: Sequence[str]


def suits(state: State) -> bool:
    """Whether it is a plant that can be searched."""
    network = network_of(state)
    is_whole = state.complete and network.today is not None and is_complete(network.today)
    return is_whole and len(network.units) <= MOST_UNITS and not any(f.is_impossible for f in infeasibilities(network))


def advise_on_plant(
    state: State,
    path: Path | None,
    by: str | None,
    seconds: float | None = None,
    stop: Callable[[], bool] | None = None,
    *,
    allow: Collection[str] | None = None,
    **terms: Unpack[Terms],
) -> PlantAdvice:
    network, began = network_of(state), time.monotonic()
    if by is not None and by not in _SIGNS and by not in state.analysis:
        raise HenwrightError(unknown("quantity", by, _SIGNS))

    share = 1.0 if seconds is None else checks.not_negative(seconds, "seconds", HenwrightError) / SECONDS["last"]
    skipped: list[NetworkLayout] = []

    def solver(plant: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
        for layout in layouts:
            if time.monotonic() - began < share * SECONDS[effort] and not (stop and stop()):
                yield solve(plant, layout, effort)
            else:
                skipped.append(layout)

    allowed = KINDS if allow is None else kinds_from(allow, 1)
    ranked = singles(network, state.network_pinch, solver, stated(terms), allowed)
    found = [_modification(single, state, path) for single in ranked]
    lacking = lacks_for_money(network)
    ranked_by = by if by in _SIGNS else "heating" if lacking or terms.get("objective") == "energy" else "net"
    if by in _SIGNS:
        found.sort(
            key=lambda own: (getattr(own, ranked_by) is None, _SIGNS[ranked_by] * (getattr(own, ranked_by) or 0))
        )
    return PlantAdvice(
        candidates=found,
        pinches=[],
        ranked_by=[ranked_by],
        network_pinch=state.network_pinch,
        lacking=lacking,
        settled=not skipped,
        remark="It ended before every change was tried; more seconds may find better." * bool(skipped),
    )


def _modification(single: SingleChange, state: State, path: Path | None) -> Modification:
    after, money, analyser = single.figures.network, single.figures.money, analyser_of(state)
    unit = next((own for own in single.figures.units if own.name == single.unit), None)
    return Modification(
        action=single.action,
        hot=unit.hot if unit else None,
        cold=unit.cold if unit else None,
        load=unit.load if unit else None,
        side=None,
        fractions=None,
        analysis=analyser.analyse(None, analyser.tally(after)),
        reason=single.reason,
        command=command_for(single.action, single.arguments, path),
        arguments=single.arguments,
        kind=single.kind,
        text=single.text,
        heating=single.figures.heating,
        investment=money.investment,
        saving=money.saving,
        payback=money.payback,
        net=money.net,
    )
