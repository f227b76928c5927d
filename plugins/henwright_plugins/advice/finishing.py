"""Finding a plan for a half-made network, by a fixed amount of work, so that the result is repeatable."""

from collections.abc import Callable

from henwright_core.actions.completing import resolve_graft
from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics.errors import HenwrightError
from henwright_core.network.events import after
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete, remaining_problem
from henwright_plugins.advice.plans import Plan
from henwright_plugins.synthesis.recovery import Recovery


class Finisher:
    """The energy designer on what is unmatched. `work` is counted as `Builder.work` is."""

    def __init__(self, network: Network, pause: Callable[[], object]) -> None:
        self.network, self.remaining = network, remaining_problem(network)
        self.recovery, self._faults = None, infeasibilities(network)
        self.lacking = described(self._faults) if self._faults else ""
        """Why there is no plan."""
        try:
            self.recovery = Recovery(self.remaining, pause=pause) if self.remaining and not self._faults else None
        except HenwrightError as error:
            self.lacking = str(error)
        self.search = self.recovery.search if self.recovery else None
        self._planned: tuple[object, Plan] | None = None

    @property
    def work(self) -> float:
        return self.search.builder.work if self.search else 0.0

    @property
    def is_far_off(self) -> bool:
        return bool(self.search and self.search.is_far_off)

    def thin(self, work: float) -> None:
        """Seek fewer units."""
        if self.search:
            limit = self.work + work
            self.search.run(lambda: self.work >= limit)

    def trim(self, work: float, most_units: int | None) -> None:
        """Seek less cost or area, with up to `most_units` in the whole network; by default, with no more.

        Where neither is known, seek fewer splits.
        """
        if self.search and self.recovery:
            others = len(self.network.units) + self.recovery.placed
            is_sized = most_units or not (plan := self.plan()) or plan.figures.area is not None
            most = max(1, (most_units or 0) - others, len(self.search.best.units) * (not most_units))
            self.search.tidy(most if is_sized else 0)
            limit = self.work + work
            self.search.run(lambda: self.work >= limit)

    def plan(self) -> Plan | None:
        if self.remaining is None or self.recovery is None:
            return Plan(self.network) if is_complete(self.network) and not self._faults else None
        best = self.search.best if self.search else None
        if self._planned and self._planned[0] is best:
            return self._planned[1]
        try:
            events = resolve_graft(self.network, self.remaining, self.recovery.listing())
        except HenwrightError as error:
            self.lacking = str(error)
            return None
        self._planned = best, Plan(after(self.network, events))
        return self._planned[1]
