"""Finding a finish for a half-made network, with the energy designer and a fixed amount of work."""

from collections.abc import Callable

from henwright_core.actions.completing import resolve_graft
from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics.errors import HenwrightError
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.events import after
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete, remaining_problem
from henwright_plugins.synthesis.recovery import Recovery


class Finisher:
    """It makes a first design at once. `work` is what it has done so far, at the designer's `WorkRates`."""

    def __init__(self, network: Network, pause: Callable[[], object]) -> None:
        self._network, self._remaining, faults = network, remaining_problem(network), infeasibilities(network)
        self.why_no_finish: str = described(faults) if faults else ""
        self._finish = CompleteDesign(network) if is_complete(network) and not faults else None
        self._finish_is_of: object = None
        """The search's design from which `_finish` was made."""
        try:
            self._recovery = Recovery(self._remaining, pause=pause) if self._remaining and not faults else None
        except HenwrightError as error:
            self._recovery, self.why_no_finish = None, error.message
        self._search = self._recovery.search if self._recovery else None

    @property
    def work(self) -> float:
        return self._search.builder.work if self._search else 0.0

    @property
    def is_far_off(self) -> bool:
        return bool(self._search and self._search.is_far_off)

    def search(self, work: float) -> None:
        """Do so much more work. Until `turn_to_size` is called, it seeks fewer exchangers."""
        if self._search:
            limit = self.work + work
            self._search.run(lambda: self.work >= limit)

    def turn_to_size(self, most_exchangers: int) -> None:
        """Seek less cost or area, with up to so many exchangers in the whole network; or for 0, with no more than now.

        Where neither cost nor area is known, seek fewer splits.
        """
        if not (self._search and self._recovery):
            return
        if most_exchangers:
            self._search.tidy(max(1, most_exchangers - len(self._network.units) - self._recovery.placed))
        elif (finish := self.finish()) and finish.figures.area is None:
            self._search.tidy()
        else:
            self._search.tidy(max(1, len(self._search.best.units)))

    def finish(self) -> CompleteDesign | None:
        """The best so far. It is the same object until a better one is found."""
        best = self._search.best if self._search else None
        if self._remaining and self._recovery and not (self._finish and self._finish_is_of is best):
            try:
                events = resolve_graft(self._network, self._remaining, self._recovery.listing())
            except HenwrightError as error:
                self.why_no_finish = error.message
                return None
            self._finish, self._finish_is_of = CompleteDesign(after(self._network, events)), best
        return self._finish
