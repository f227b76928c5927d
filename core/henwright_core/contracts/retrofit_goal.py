"""What a retrofit aims for and keeps to."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, cast

from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete

Kind: TypeAlias = Literal["new", "move", "split"]
KINDS: tuple[Kind, ...] = "new", "move", "split"
MOST_UNITS = 300
MOST_CHANGES = 8


class Goal(NamedTuple):
    """`keep` are the units that may not be moved or enlarged, and `fixed` those that may just not be enlarged.

    It allows so many `changes`, of the kinds in `allow`. The `forbidden` matches are beyond what the problem bars.
    """

    objective: str = "cost"
    changes: int = 0
    allow: tuple[Kind, ...] = KINDS
    payback: float = math.inf
    budget: float = math.inf
    max_area: float = math.inf
    keep: frozenset[str] = frozenset()
    fixed: frozenset[str] = frozenset()
    forbidden: frozenset[tuple[str, ...]] = frozenset()

    @property
    def is_limited(self) -> bool:
        return min(self.payback, self.budget, self.max_area) < math.inf


class Terms(TypedDict, total=False):
    """What a user may ask of one optimised step, or of a ranking of them. They are as for a retrofit search."""

    objective: str | None
    payback: float | None
    budget: float | None
    max_area: float | None
    keep: Collection[str]


TERMS = tuple(Terms.__annotations__)


def stated(terms: Mapping[str, Any]) -> Terms:
    """Only those that ask for something."""
    for key in terms.keys() - TERMS:
        raise StepRefused(unknown("option", key, TERMS))
    return cast(Terms, {key: value for key, value in terms.items() if value not in (None, (), [])})


def kinds_from(allow: Collection[str] | str, changes: int) -> tuple[Kind, ...]:
    if isinstance(changes, bool) or not isinstance(changes, int) or not 0 <= changes <= MOST_CHANGES:
        raise StepRefused(f"changes must be a whole number from 0 to {MOST_CHANGES}, not {changes!r}")
    names = [name.strip() for name in allow.split(",")] if isinstance(allow, str) else list(allow)
    for name in (name for name in names if name not in KINDS):
        raise StepRefused(unknown("kind of change", name, KINDS))
    return tuple(kind for kind in KINDS if kind in names)


def lacks_for_money(network: Network) -> list[str]:
    """What must be given before changes can be priced."""
    problem = network.problem
    costs, used = problem.costs, {*network.drawn.keys(), *(network.today or network).drawn.keys()}
    lacks = [] if costs else ["no [costs] in the problem"]
    if costs and costs.annual_factor is None and costs.interest is None:
        lacks.append("costs has no annual_factor, nor interest and years")
    if bare := [u.name for u in problem.available if u.name in used and u.price is None]:
        lacks.append(f"no price for {listed(bare)}")
    return lacks + _lacks_for_area(network)


def _lacks_for_area(network: Network) -> list[str]:
    bare = [s.name for s in network.problem.streams if any(math.isnan(part[3]) for part in s.profile)]
    return [f"no h (film coefficient) for {listed(bare)}"] if bare else []


def goal_of(network: Network, terms: Terms, forbid: Iterable[Collection[str]] = ()) -> Goal:
    """With no `objective`, it is cost if there are the data for that, and otherwise energy."""
    problem, today = network.problem, network.today
    if today is None:
        raise StepRefused("that is for a plant that stands; start the session with --network")
    if not is_complete(network) or not is_complete(today):
        raise StepRefused("that is for a complete network; `status` shows what is unmatched")
    if impossible := [fault for fault in infeasibilities(network) if fault.is_impossible]:
        raise StepRefused(f"cannot search from a design that is infeasible. {described(impossible)}")
    if len(network.units) > MOST_UNITS:
        raise StepRefused(f"that is for up to {MOST_UNITS} units, not {len(network.units)}")
    lacks = lacks_for_money(network)
    objective = terms.get("objective") or ("energy" if lacks else "cost")
    if objective not in ("cost", "energy"):
        raise StepRefused(unknown("objective", objective, ("cost", "energy")))
    limits = {"payback": terms.get("payback"), "budget": terms.get("budget"), "max_area": terms.get("max_area")}
    given: dict[str, Any] = {
        key: checks.not_negative(limit, key.replace("_", "-"), StepRefused)
        for key, limit in limits.items()
        if limit is not None
    }
    if lacks and (objective == "cost" or given.keys() & {"payback", "budget"}):
        raise StepRefused(
            f"cannot price the changes: {'; '.join(lacks)}. --objective energy, with no limit on money, "
            "needs none of that"
        )
    if "max_area" in given and (lacks := _lacks_for_area(network)):
        raise StepRefused(f"cannot limit the area: {lacks[0]}")
    keep = terms.get("keep", ())
    for name in (keep := [keep] if isinstance(keep, str) else keep):
        if name not in today.units:
            network.unit(name)
    pairs = [tuple(pair) for pair in forbid]
    for pair in pairs:
        if len(pair) != 2:
            raise StepRefused(f"a forbidden match is a hot stream and a cold one, not {checks.shown(pair)}")
        for name, kind in zip(pair, ("hot", "cold"), strict=True):
            known = [side.name for side in problem.by_name.values() if side.kind == kind]
            if name not in known:
                raise StepRefused(unknown(f"{kind} stream or utility", name, known))
    return Goal(objective, keep=frozenset(keep), forbidden=frozenset(pairs), **given)
