"""The steps that a session finds by searching: a whole design, or the best loads for one."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve

from henwright_core.actions.amending import resolve_change
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.contracts.designer import Budget, Designer, Progress
from henwright_core.contracts.limits import limits_of
from henwright_core.network.costing import total_cost
from henwright_core.network.events import Event
from henwright_core.network.network import Network
from henwright_sessions.branching import Branching
from henwright_sessions.log.history import BranchNamed, Switched, free_name
from henwright_sessions.searches.designing import budget_of, chosen, designed
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline

if TYPE_CHECKING:
    from concurrent.futures import Executor


POLISH_SECONDS = 30.0


class Searches(Branching):
    def design(
        self,
        objective: str | Designer = "energy",
        *,
        max_splits: int | None = None,
        max_branches: int | None = None,
        min_load: float | None = None,
        no_overshoot: bool = False,
        require: Iterable[Sequence[str]] = (),
        seconds: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
        note: str | None = None,
    ) -> State:
        """Finish the design automatically, keeping what is placed. The result is ordinary steps.

        `max_splits` counts those already made too. `max_branches` is for any one split, and `min_load` is in kW. With
        `no_overshoot` no branch passes its stream's target. `require` holds pairs (hot, cold) that must meet.

        With `iterations` and no `seconds`, a `seed` gives one result for any number of `jobs`. Searches run on
        local processes, or on any `executor`. Ctrl-C, or `stop` returning true, keeps the best network so far.
        """

        self._journal.read(to_write=True)
        node = self._cursor.node
        designer = chosen(objective, self._designers())
        self._check(note)
        budget = budget_of(designer.seconds, seconds, iterations, seed, jobs)
        limits = limits_of(
            self.problem,
            max_splits=max_splits,
            max_branches=max_branches,
            min_load=min_load,
            no_overshoot=no_overshoot,
            require=require,
        )
        budget = evolve(budget, executor=executor, progress=progress, stop=stop, limits=limits)
        events, said = designed(node.network, designer, budget)

        def resolve() -> Sequence[Event]:
            # If someone has taken a step meanwhile, the design goes on from where it began, and theirs stays too.
            return [Switched(node.step)] * (self._cursor.node is not node) + list(events)

        state = self._record_all(resolve, said if note is None else f"{note} ({said})", found=True)
        for remark in budget.notes:
            self._say(str(remark))
        return state

    def _adopt(self, other: Timeline, name: str) -> State:
        """Put another session's design on a new branch from the start, with its problem."""

        _, first, *rest = other.log()

        def resolve() -> Sequence[Event]:
            start = self._journal.cursors[0].node.network
            free = free_name(self._cursor, name)
            changed = [] if start.problem == other.problem else [resolve_change(start, other.problem)]
            return [BranchNamed(free, 0), *changed, first.event, *(record.event for record in rest)]

        return self._record_all(resolve, first.note, found=True)

    def polish(
        self,
        *,
        max_splits: int | None = None,
        max_branches: int | None = None,
        min_load: float | None = None,
        no_overshoot: bool = False,
        require: Iterable[Sequence[str]] = (),
        seconds: float | None = None,
        stop: Callable[[], bool] | None = None,
        note: str | None = None,
    ) -> State:
        """Give a complete network the loads and fractions of least total annual cost, keeping its structure.

        The limits are those of `design`. The result keeps them, or the step is refused.
        It keeps what it has after `seconds`, by default 30, or once `stop` returns true.
        """
        from henwright_plugins.optimiser.polishing import require_structure_within, resolve_polish, why_not_polished

        self._journal.read(to_write=not self._on_trial)
        self._check(note)
        limits = limits_of(
            self.problem,
            max_splits=max_splits,
            max_branches=max_branches,
            min_load=min_load,
            no_overshoot=no_overshoot,
            require=require,
        )
        resolve = partial(resolve_polish, limits=limits) if limits.named() else resolve_polish
        if limits.named():
            said = f"Polished with {listed(limits.named().values())}."
            note = said if note is None else f"{note} ({said})"
        tries: list[tuple[Network, Budget]] = []

        def polished() -> list[Event]:
            network, budget = self._network, evolve(budget_of(POLISH_SECONDS, seconds, None, 0, 1), stop=stop)
            tries.append((network, budget))
            require_structure_within(limits, network)
            if (event := resolve(network, lambda: budget.spent)) is None:
                raise StepRefused(why_not_polished(network, limits, was_cut_short=budget.spent))
            return [event]

        state = self._record_all(polished, note, found=True)
        before, budget = tries[-1]
        broken = [limits.named()[key] for key in limits.broken_by(before)]
        if broken and (rise := total_cost(state._node.network) - total_cost(before)) > 0:
            self._say(f"The total annual cost rose by {number(rise)} a year, to keep to {listed(broken)}.")
        if budget.left <= 0:
            self._say("The time ran out, so polishing again may save more.")
        return state

    @classmethod
    def _designers(cls) -> Sequence[Designer]:
        return ()
