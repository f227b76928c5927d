"""The options for a plant. Each is an alternative, and all that is said of it is read from its steps."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from attrs import field, fields, frozen

from henwright_core.actions.redesigning import grown
from henwright_core.analysis.feasibility import infeasibilities
from henwright_core.basics.phrases import as_message
from henwright_core.network.events import DutiesOptimised, UnitPlaced
from henwright_core.network.pieces import is_complete
from henwright_core.network.serialisation import unstructure, with_codes
from henwright_core.plant.appraisal import Appraisal, appraise
from henwright_core.plant.assumed_areas import uncosted_rises
from henwright_sessions.log.history import Cursor, Node
from henwright_sessions.log.state import State


@frozen
class Stage:
    """One step of the work, with what it adds to the investment and the saving, and its own payback."""

    text: str
    investment: float | None
    saving: float | None
    payback: float | None
    heating_saved: float


@frozen
class Option:
    """The money is against the base case. `heating` is in kW, `added_area` in m², and `work` is in words.

    The figures of one that is not `feasible` cannot be achieved.
    """

    branch: str | None
    changes: Sequence[str]
    work: Sequence[str]
    investment: float | None
    saving: float | None
    payback: float | None
    net: float | None
    heating: float
    added_area: float | None
    stages: Sequence[Stage] = ()
    feasible: bool = True
    _uncosted: Sequence[str] = field(default=(), kw_only=True, eq=False, repr=False, metadata={"json": False})


def uncosted_in(option: Option) -> Sequence[str]:
    """The heaters and coolers whose duty rises at no cost, because their area is not known."""
    return option._uncosted  # noqa: SLF001


@frozen(unsafe_hash=False, eq=False)
class Searched(State):
    """The state in which a search leaves the session. Where there is no option, `remark` says why."""

    options: Sequence[Option] = ()
    nearest_miss: Option | None = None
    remark: str = ""

    @classmethod
    def of(cls, state: State, options: Sequence[Option], nearest_miss: Option | None, remark: str) -> Self:
        values = {str(each.alias): getattr(state, each.name) for each in fields(State)}
        return cls(**values, options=options, nearest_miss=nearest_miss, remark=remark)

    def __eq__(self, other: object) -> bool:
        compared = [each.name for each in fields(State) if each.eq]
        return isinstance(other, State) and all(getattr(self, key) == getattr(other, key) for key in compared)

    def to_dict(self) -> dict[str, Any]:
        more = ("options", "nearest_miss", "network_pinch", "remark")
        data, added = State.to_dict(self), unstructure(with_codes({key: getattr(self, key) for key in more}))
        codes = data.get("codes", {}) | added.get("codes", {})
        return {**data, **added, **({"codes": codes} if codes else {})}


def option_of(figures: Appraisal, branch: str | None = None, stages: Sequence[Stage] = ()) -> Option:
    money, areas = figures.money, [unit.added_area for unit in figures.units]
    work = [item.text for item in money.work]
    area = None if None in areas else sum(filter(None, areas), 0.0)
    priced = money.investment, money.saving, money.payback, money.net
    feasible = not infeasibilities(figures.network)
    uncosted = list(uncosted_rises(figures.network, figures.units))
    return Option(branch, money.changes, work, *priced, figures.heating, area, stages, feasible, uncosted=uncosted)


def options_at(cursor: Cursor, names: Sequence[str] | None = None) -> list[Option]:
    """Those named, or every alternative with a complete design other than the base case. Fewest changes first."""
    found = []
    for name in cursor.branches if names is None else names:
        nodes = list(_since_today(cursor.branches[name].tip))[::-1]
        if len(nodes) > 1 and nodes[-1].network.today and is_complete(nodes[-1].network):
            figures = [appraise(node.network) for node in nodes]
            stages = [_stage(node, *pair) for node, *pair in zip(nodes[1:], figures, figures[1:], strict=False)]
            found.append(option_of(figures[-1], name, stages))
    return sorted(found, key=lambda option: (len(option.changes), option.branch))


def _since_today(node: Node) -> Iterator[Node]:
    """From the tip back: each complete design."""
    while node.parent is not None and not (isinstance(node.event, UnitPlaced) and node.event.existing):
        if is_complete(node.network):
            yield node
        node = node.parent
    yield node


def _stage(node: Node, before: Appraisal, after: Appraisal) -> Stage:
    def more(key: str) -> float | None:
        was, now = getattr(before.money, key), getattr(after.money, key)
        return None if was is None or now is None else now - was

    investment, saving = more("investment"), more("saving")
    payback = investment / saving if investment is not None and saving and saving > 0 and investment >= 0 else None
    text = node.event.proposal() if node.event else ""
    if isinstance(node.event, DutiesOptimised):
        text = node.event.where or text
    elif larger := [unit.name for unit in grown(before, after) if unit.existing]:
        text = as_message(text).within("{message}. Enlarge {names:and}", names=larger)
    return Stage(text, investment, saving, payback, before.heating - after.heating)
