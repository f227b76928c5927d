"""Many short anneals, fresh or from the best so far, shared out over an executor."""

import math
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import Limits
from henwright_core.network.costing import total_cost
from henwright_core.network.network import Network
from henwright_core.problem.costs import Costs
from henwright_core.problem.problem import Problem
from henwright_plugins.annealing.kernel import Anneal
from henwright_plugins.annealing.layout import Design, ProblemArrays, arrays_of, design_of, network_of, utilities_only
from henwright_plugins.designers.stages import interruptible

MOVES = 60_000
"""For each stream, in one anneal."""
LAG = 8
"""With an iteration budget, anneal n builds only on those up to n − LAG, so the number of jobs changes nothing."""
ELITE = 6
SMALL = 40
"""With up to this many streams, the first anneal takes a fraction of a second."""
FEW = 3
"""A search that the clock ends with no more anneals than this has hardly begun."""


class Task(NamedTuple):
    """`heat` is the first and last temperature, in money a year."""

    plant: ProblemArrays
    start: Design
    seed: int
    moves: int
    heat: tuple[float, float]
    fine: float
    focus: NDArray[np.int64]


class Outcome(NamedTuple):
    """Outcomes sort best first."""

    fails: bool
    cost: float
    tried: int
    design: Design


def run(task: Task) -> Outcome:
    anneal = Anneal(task.start, task.seed, task.focus, task.fine)
    for heat in np.geomspace(*task.heat, 60):
        anneal.at(task.plant, heat, task.moves // 60)
    for heat in np.geomspace(task.heat[1], task.heat[1] / 1000, 12):
        anneal.at(task.plant, heat, task.moves // 100)
    return Outcome(not anneal.holds, anneal.cost, anneal.tried, anneal.design)


class Found(NamedTuple):
    """A network that the ordinary model has checked and costed."""

    cost: float
    network: Network


class Search:
    """Its `best` is the one figure that it shows, and the network that a stop would keep."""

    def __init__(self, problem: Problem, costs: Costs, limits: Limits, known: Iterable[Network]) -> None:
        """It builds on the networks that are `known`."""
        self.problem, self.limits = problem, limits
        self.plant = plant = arrays_of(problem, costs, limits)
        self.start, self.everywhere = utilities_only(plant), np.arange(plant.streams)
        # The fine for each kW that does not hold is far more than any utility or exchanger could cost for it.
        duty = plant.sides["duty"][: plant.streams]
        smallest = float(duty.min())
        self.fine = 100 * (
            np.abs(plant.sides["price"]).max()
            + (plant.laws[:, 0] + plant.laws[:, 1] * smallest ** plant.laws[:, 2]).max() / smallest
        )
        self.outcomes: dict[int, Outcome] = {}
        """By the number of the anneal. The quick descents from a start have negative numbers."""
        self._checked: dict[int, Found | None] = {}
        self._offered: list[Found] = []
        first = self._descend(self.start)
        self.scale = (
            float(np.abs(first.design.units["cost"][first.design.units["load"] > 0]).sum()) / plant.streams or 1.0
        )
        for network in known:
            self.build_on(network)

    def offer(self, network: Network) -> None:
        """It becomes the best if it is feasible, keeps the limits and is the cheapest."""
        if found := self._check(network):
            self._offered.append(found)

    def build_on(self, network: Network) -> None:
        """Offer a complete network, and start later anneals from it too. It need not keep the limits."""
        self.offer(network)
        self._descend(design_of(self.problem, listing_from(listing_of(network))))

    @property
    def best(self) -> Found | None:
        annealed = sorted((outcome.cost, number) for number, outcome in self.outcomes.items() if not outcome.fails)
        first = next(filter(None, (self._found_by(number) for _, number in annealed)), None)
        return min(filter(None, [first, *self._offered]), key=lambda found: found.cost, default=None)

    @property
    def anneals(self) -> int:
        """How many have ended."""
        return sum(number >= 0 for number in self.outcomes)

    def is_thorough(self, budget: Budget) -> bool:
        """Whether it has made the anneals that were asked for, or more than a few."""
        return self.anneals >= min(FEW + 1, budget.iterations or math.inf)

    def _descend(self, start: Design) -> Outcome:
        outcome = run(Task(self.plant, start, 1, 3000 * self.plant.streams, (1e-9, 1e-9), self.fine, self.everywhere))
        self.outcomes[min(self.outcomes, default=0) - 1] = outcome
        return outcome

    def _found_by(self, number: int) -> Found | None:
        if number not in self._checked:
            listing = listing_from(network_of(self.problem, self.outcomes[number].design))
            self._checked[number] = self._check(network_from(self.problem, listing))
        return self._checked[number]

    def _check(self, network: Network) -> Found | None:
        cost = math.inf if self.limits.broken_by(network) else total_cost(network)
        return Found(cost, network) if math.isfinite(cost) else None

    def task(self, seed: int, number: int, lag: int) -> Task:
        random = np.random.default_rng([seed, number])
        known = sorted((*self.outcomes[n][:2], n) for n in self.outcomes if n <= number - lag)
        elite = list({round(cost / self.scale, 3): n for _, cost, n in reversed(known)}.values())[::-1][:ELITE]
        # The first anneals are short, so that a small budget still sees some finish.
        moves = min(MOVES * self.plant.streams * min(1 + number, 8) // 8, 3_000_000)
        start, focus, heat = self.start, self.everywhere, 0.3 * 3.0 ** -random.random()
        if number >= lag and random.random() < 0.65:
            start = self.outcomes[elite[int(len(elite) * random.random() ** 2)]].design
            heat = 0.15 * 8.0 ** -random.random()
            if self.plant.streams > 10 and random.random() < 0.7:
                focus = np.sort(random.choice(self.everywhere, random.integers(4, 10), replace=False))
                moves, heat = moves * 2 * len(focus) // (3 * self.plant.streams), 2 * heat
        heats = heat * self.scale, 0.004 * self.scale
        return Task(self.plant, start, int(random.integers(2**62)), moves, heats, self.fine, focus)

    def carry_out(self, executor: Executor, budget: Budget) -> None:
        """Anneal until the budget is spent. Its iterations count those of an earlier call too."""
        running: dict[Future[Outcome], int] = {}
        with interruptible(budget):
            # Workers take a second or two to start, which may be all the time that there is.
            if self.plant.streams <= SMALL and not self.anneals and not (budget.stop and budget.stop()):
                self.outcomes[0] = run(self.task(budget.seed, 0, LAG))
            self._keep_busy(executor, budget, running)
        for future in running:
            future.cancel()

    def _keep_busy(self, executor: Executor, budget: Budget, running: dict[Future[Outcome], int]) -> None:
        number = max(self.outcomes) + 1
        lag, most = (max(2, budget.jobs), math.inf) if budget.iterations is None else (LAG, budget.iterations)
        while (running or number < most) and not budget.spent:
            while len(running) < budget.jobs and number < most:
                # Without an iteration budget the result depends on the clock anyway, so no job need wait.
                if budget.iterations is not None and min(running.values(), default=number) <= number - lag:
                    break
                running[executor.submit(run, self.task(budget.seed, number, lag))] = number
                number += 1
            for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                self.outcomes[running.pop(future)] = future.result()
            self.report(budget, "Searching")

    def report(self, budget: Budget, stage: str) -> None:
        best, tried = self.best, sum(outcome.tried for outcome in self.outcomes.values())
        budget.report(stage, best.cost if best else None, "a year", tried)
