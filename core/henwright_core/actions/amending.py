"""Changing the problem under a network. Every unit stays, whether or not it still holds."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from henwright_core.actions.locating import places_at
from henwright_core.actions.path_editing import Gap, PathEditor, take
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.measures import FIGURE_UNITS
from henwright_core.basics.text import listed, number, unknown
from henwright_core.network.events import ProblemChanged
from henwright_core.network.network import Network
from henwright_core.network.paths import Path
from henwright_core.problem.periods import with_figures
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

FIELDS = ("supply", "target", "cp", "duty", "h", "dt_contribution", "price", "max_load", "efficiency", "start", "end")
WORDS = "follows", "zone", "soft"


def edited(problem: Problem, limits: Mapping[str, float], name: str | None, data: Mapping[str, object]) -> Problem:
    """The problem with new `limits` (dtmin, emat), and new `data` for one stream or utility."""
    changes: dict[str, Any] = dict(limits)
    if (name is None) != (not data):
        raise StepRefused("name a stream or utility together with its new figures, such as its cp")
    if name is not None:
        given = {item.name: item for item in problem.given}
        if name not in given:
            raise StepRefused(unknown("stream or utility", name, given))
        item, new = given[name], dict[str, Any](data)
        for key in new:
            if key not in (*FIELDS, *WORDS) or not hasattr(item, key):
                raise StepRefused(f"{name}: {unknown('figure', key, (f for f in FIELDS if hasattr(item, f)))}")
        if isinstance(item, Stream):
            new |= {key: None for key in ("follows", "zone") if new.get(key) == ""}
            if item.segments and new.keys() & {"supply", "target", "cp", "duty"}:
                raise StepRefused(f"{name} has segments: edit them in the problem file, and give that file")
        group = "streams" if isinstance(item, Stream) else "utilities"
        changes[group] = [with_figures(old, new) if old is item else old for old in getattr(problem, group)]
    return attrs.evolve(problem, **changes)


def resolve_change(network: Network, problem: Problem) -> ProblemChanged:
    old = network.problem
    changes = tuple(_differences(old, problem))
    if not changes:
        raise StepRefused("that changes nothing")
    stranded: dict[str, list[str]] = {}
    for unit in network.in_order():
        for name in unit.hot.stream, unit.cold.stream:
            if not _alike(old.by_name[name], problem.by_name.get(name)):
                stranded.setdefault(name, []).append(unit.name)
    for name, units in stranded.items():
        raise StepRefused(f"the new problem has no {old.by_name[name].kind} {name}: first remove {listed(units)}")
    kept = [s for s in old.streams if s.name in network.touched and _alike(s, problem.by_name.get(s.name))]
    return ProblemChanged(problem, {s.name: _refitted(network, s, problem.stream(s.name)) for s in kept}, changes)


def _alike(old: Stream | Utility, new: Stream | Utility | None) -> bool:
    return new is not None and new.kind == old.kind and isinstance(new, Stream) == isinstance(old, Stream)


def _refitted(network: Network, old: Stream, new: Stream) -> Path:
    """A new supply adds or takes heat at the supply end; any other change of duty does so at the target end."""
    draft = PathEditor(network, old)
    growth = new.heat - network.lines(old)[0].load
    if new.heat == old.heat and new.supply == old.supply:
        return draft.path()
    longer, shorter = (new, old) if (new.profile[0][0] > old.profile[0][0]) == (old.kind == "hot") else (old, new)
    meets = places_at(longer.profile, shorter.profile[0][0]) if new.supply != old.supply else None
    head = 0.0 if meets is None else min(meets[0], longer.heat) * (1 if longer is new else -1)
    if head > 0:
        draft.lines[0].insert(0, Gap(head))
    else:
        head += take(draft.gaps(), -head)
    if growth > head:
        draft.lines[0].append(Gap(growth - head))
    else:
        take(draft.gaps()[::-1], head - growth)
    return draft.path()


def _differences(old: Problem, new: Problem) -> Iterator[str]:
    def change(key: str, *values: float | None) -> str:
        first, second = ("none" if value is None else number(value) for value in values)
        unit = f" {FIGURE_UNITS[key]}" if key in FIGURE_UNITS else ""
        return f"{key} from {first}{unit} to none" if values[1] is None else f"{key} from {first} to {second}{unit}"

    for key in "dtmin", "emat":
        if getattr(old, key) != getattr(new, key):
            yield change(key, getattr(old, key), getattr(new, key))
    before, after = ({item.name: item for item in p.given} for p in (old, new))
    for name in before | after:
        if name not in before or name not in after:
            yield f"{name} ({'added' if name in after else 'dropped'})"
        elif before[name] != after[name]:
            pairs = {key: (getattr(before[name], key, None), getattr(after[name], key, None)) for key in FIELDS}
            own = [f"{name}'s {change(key, a, b)}" for key, (a, b) in pairs.items() if a != b]
            follows = [getattr(item, "follows", None) for item in (before[name], after[name])]
            own += [f"what {name} follows"] * (follows[0] != follows[1])
            if getattr(before[name], "soft", False) != (is_soft := getattr(after[name], "soft", False)):
                own.append(f"{name} to {'an optional (soft) stream' if is_soft else 'one that must reach its target'}")
            for key in ("zone", "cost", "latent_heat"):
                own += [f"{name}'s {key}"] * (getattr(before[name], key, None) != getattr(after[name], key, None))
            yield from own or [f"{name}'s segments"]
    if old.within_zones != new.within_zones:
        yield f"to matches {'within zones only' if new.within_zones else 'across zones too'}"
    if old.costs and new.costs and old.costs.currency != new.costs.currency:
        yield "the currency"
    others = {"costs": "costs", "forbidden": "forbidden matches", "settings": "settings", "name": "name"}
    others |= {"cycle": "cycle", "periods": "periods"}
    others |= {"charges": "yearly charges", "written_in": "units"}
    yield from (f"the {called}" for key, called in others.items() if getattr(old, key) != getattr(new, key))
