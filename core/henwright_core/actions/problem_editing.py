"""Changing the problem under a network. Every unit stays, whether or not it still holds."""

from collections.abc import Mapping
from typing import Any

import attrs

from henwright_core.actions.locating import places_at
from henwright_core.actions.path_editing import Gap, PathEditor, take
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.events import ProblemChanged
from henwright_core.network.network import Network
from henwright_core.network.paths import Path
from henwright_core.network.problem_changes import FIGURES, changes_between
from henwright_core.problem.periods import with_figures
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

WORDS = "follows", "zone", "soft"
"""What can be edited in a stream besides its figures."""


def edited(problem: Problem, limits: Mapping[str, float], name: str | None, data: Mapping[str, object]) -> Problem:
    """The problem with new `limits` (dtmin, emat), and new `data` for one stream or utility."""
    changes: dict[str, Any] = dict(limits)
    if (name is None) != (not data):
        raise StepRefused(
            Message(
                "change.incomplete",
                "to change a stream or utility, give both its name and the new values, such as its CP",
            )
        )
    if name is not None:
        given = {item.name: item for item in problem.given}
        if name not in given:
            raise StepRefused(unknown("stream or utility", name, given))
        item, new = given[name], dict[str, Any](data)
        for key in new:
            if key not in (*FIGURES, *WORDS) or not hasattr(item, key):
                raise StepRefused(
                    unknown("field", key, (f for f in FIGURES if hasattr(item, f))).within(
                        "{name}: {message}", name=name
                    )
                )
        if isinstance(item, Stream):
            new |= {key: None for key in ("follows", "zone") if new.get(key) == ""}
            if item.segments and new.keys() & {"supply", "target", "cp", "duty"}:
                raise StepRefused(
                    Message(
                        "change.segmented_stream",
                        "{name} has segments, so its temperatures, CP and duty cannot be changed one at a time",
                        remedy="Edit the segments in the problem file, and change the problem to that file",
                        name=name,
                    )
                )
        group = "streams" if isinstance(item, Stream) else "utilities"
        changes[group] = [with_figures(old, new) if old is item else old for old in getattr(problem, group)]
    return attrs.evolve(problem, **changes)


def resolve_change(network: Network, problem: Problem) -> ProblemChanged:
    old = network.problem
    changes = tuple(changes_between(old, problem))
    if not changes:
        raise StepRefused(Message("change.nothing", "that changes nothing: the problem already has those values"))
    stranded: dict[str, list[str]] = {}
    for unit in network.in_order():
        for name in unit.sides:
            if not _alike(old.by_name[name], problem.by_name.get(name)):
                stranded.setdefault(name, []).append(unit.name)
    for name, units in stranded.items():
        raise StepRefused(
            Message(
                "change.stream_in_use",
                "the new problem has no {kind} {what} {name}, which {names:and} still {names:uses|use}",
                remedy="First remove {names:and}",
                kind=old.by_name[name].kind,
                what="stream" if isinstance(old.by_name[name], Stream) else "utility",
                name=name,
                names=units,
            )
        )
    kept = [s for s in old.streams if s.name in network.touched and _alike(s, problem.by_name.get(s.name))]
    return ProblemChanged(problem, {s.name: _refitted(network, s, problem.stream(s.name)) for s in kept}, changes)


def _alike(old: Stream | Utility, new: Stream | Utility | None) -> bool:
    return new is not None and new.kind == old.kind and isinstance(new, Stream) == isinstance(old, Stream)


def _refitted(network: Network, old: Stream, new: Stream) -> Path:
    """A new supply adds or takes heat at the supply end; any other change of duty does so at the target end."""
    editor = PathEditor(network, old)
    growth = new.heat - network.lines(old)[0].load
    if new.heat == old.heat and new.supply == old.supply:
        return editor.path()
    longer, shorter = (new, old) if (new.profile[0][0] > old.profile[0][0]) == (old.kind == "hot") else (old, new)
    meets = places_at(longer.profile, shorter.profile[0][0]) if new.supply != old.supply else None
    head = 0.0 if meets is None else min(meets[0], longer.heat) * (1 if longer is new else -1)
    if head > 0:
        editor.lines[0].insert(0, Gap(head))
    else:
        head += take(editor.gaps(), -head)
    if growth > head:
        editor.lines[0].append(Gap(growth - head))
    else:
        take(editor.gaps()[::-1], head - growth)
    return editor.path()
