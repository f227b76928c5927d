"""What a retrofit aims for and keeps to."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, cast

from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import option, unknown
from henwright_core.basics.text import listed
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_core.problem.problem import Problem

Kind: TypeAlias = Literal["new", "move", "split"]
KINDS: tuple[Kind, ...] = "new", "move", "split"
MOST_UNITS = 300
MOST_CHANGES = 8


class Goal(NamedTuple):
    """`keep` are the exchangers that may not be moved or enlarged, and `fixed` those that may just not be enlarged.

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
        raise StepRefused(
            Message(
                "retrofit.bad_count",
                "{changes:option} must be a whole number from 0 to {most}, not {given}",
                most=MOST_CHANGES,
                given=checks.shown(changes),
            )
        )
    names = [name.strip() for name in allow.split(",")] if isinstance(allow, str) else list(allow)
    for name in (name for name in names if name not in KINDS):
        raise StepRefused(unknown("kind of modification", name, KINDS))
    return tuple(kind for kind in KINDS if kind in names)


def lacks_for_money(network: Network) -> list[Message]:
    """What must be given before modifications can be costed."""
    problem = network.problem
    costs, used = problem.costs, {*network.drawn.keys(), *(network.today or network).drawn.keys()}
    lacks = [] if costs else [no_cost_correlation()]
    if costs and costs.annual_factor is None and costs.interest is None:
        lacks.append(
            Message(
                "search.no_annualisation",
                "the costs have no {annual_factor:key}, nor {interest:key} and {years:key}, to annualise capital",
            )
        )
    if bare := [u.name for u in problem.available if u.name in used and u.price is None]:
        lacks.append(Message("search.no_price", "no price is given for {utilities}", utilities=listed(bare)))
    return lacks + lacks_for_area(problem)


def no_cost_correlation() -> Message:
    return Message(
        "search.no_cost_correlation",
        "the problem has no exchanger cost correlation, which is given under '{costs:key}'",
    )


def lacks_for_area(problem: Problem) -> list[Message]:
    if bare := [s.name for s in problem.streams if any(math.isnan(part[3]) for part in s.profile)]:
        return [
            Message(
                "search.no_film_coefficient", "no film coefficient (h) is given for {streams}", streams=listed(bare)
            )
        ]
    return []


def _base_case(network: Network) -> Network:
    """Or the reason why this design cannot be optimised as a retrofit."""
    if (base := network.today) is None:
        raise StepRefused(
            Message(
                "retrofit.no_existing_plant",
                "a retrofit needs an existing plant, and this session is a new design",
                remedy=(
                    "To import a plant, start a session with {network:flag}",
                    "To optimise a complete new design, use {polish:command}",
                ),
            )
        )
    if not is_complete(network) or not is_complete(base):
        raise StepRefused(
            Message(
                "retrofit.incomplete",
                "a retrofit needs a complete network, but this design or the base case has an unmatched part",
                remedy="Use {status:command} to see what is unmatched",
            )
        )
    if impossible := [fault for fault in infeasibilities(network) if fault.is_impossible]:
        raise StepRefused(
            Message(
                "retrofit.infeasible",
                "cannot search from a design that is infeasible. {causes}",
                causes=described(impossible),
            )
        )
    if len(network.units) > MOST_UNITS:
        raise StepRefused(
            Message(
                "retrofit.too_large",
                "a retrofit can be optimised for up to {most} exchangers, and this plant has {count}",
                most=MOST_UNITS,
                count=len(network.units),
            )
        )
    return base


def goal_of(network: Network, terms: Terms, forbid: Iterable[Collection[str]] = ()) -> Goal:
    """With no `objective`, it is cost if there are the data for that, and otherwise energy."""
    problem, today = network.problem, _base_case(network)
    lacks = lacks_for_money(network)
    objective = terms.get("objective") or ("energy" if lacks else "cost")
    if objective not in ("cost", "energy"):
        raise StepRefused(unknown("objective", objective, ("cost", "energy")))
    given: dict[str, Any] = {
        key: checks.not_negative(limit, option(key), StepRefused, unit=unit)
        for key, unit in (("payback", "years"), ("budget", "¤"), ("max_area", "m²"))
        if (limit := terms.get(key)) is not None
    }
    if lacks and (objective == "cost" or given.keys() & {"payback", "budget"}):
        raise StepRefused(
            Message(
                "retrofit.no_cost_data",
                "cannot cost the modifications: {lacks:semicolons}",
                remedy="Add the missing data, or set {objective:option} to energy and give no payback limit or budget",
                lacks=lacks,
            )
        )
    if "max_area" in given and (lacks := lacks_for_area(problem)):
        raise StepRefused(
            Message(
                "retrofit.no_area_data",
                "cannot limit the added area, because areas cannot be calculated: {lack}",
                lack=lacks[0],
            )
        )
    keep = terms.get("keep", ())
    for name in (keep := [keep] if isinstance(keep, str) else keep):
        if name not in today.units:
            network.unit(name)
    pairs = [tuple(pair) for pair in forbid]
    for pair in pairs:
        if len(pair) != 2:
            raise StepRefused(
                Message(
                    "retrofit.forbidden_not_a_pair",
                    "a forbidden match must name one hot stream and one cold stream, not {given}",
                    given=checks.shown(pair),
                )
            )
        for name, kind in zip(pair, ("hot", "cold"), strict=True):
            known = [side.name for side in problem.by_name.values() if side.kind == kind]
            if name not in known:
                raise StepRefused(unknown(f"{kind} stream or utility", name, known))
    return Goal(objective, keep=frozenset(keep), forbidden=frozenset(pairs), **given)
