"""Many short anneals, fresh or from the best so far, shared out over an executor."""

import math
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from henwright_core.analysis.designer import Budget
from henwright_core.annealing.kernel import Anneal
from henwright_core.annealing.layout import Design, Plant, utilities_only
from henwright_plugins.designing.stages import interruptible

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

    plant: Plant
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


class Search:
    def __init__(self, plant: Plant, budget: Budget, hints: Sequence[Design] = (), stage: str = "Searching") -> None:
        """`hints` are designs to build on, which need not hold."""
        self.plant, self.budget, self.stage = plant, budget, stage
        self.start, self.everywhere = utilities_only(plant), np.arange(plant.streams)
        # The fine for each kW that does not hold is far more than any utility or exchanger could cost for it.
        duty = plant.sides["duty"][: plant.streams]
        smallest = float(duty.min())
        self.fine = 100 * (
            np.abs(plant.sides["price"]).max()
            + (plant.laws[:, 0] + plant.laws[:, 1] * smallest ** plant.laws[:, 2]).max() / smallest
        )
        self.outcomes: dict[int, Outcome] = {}
        first = run(Task(plant, self.start, 1, 3000 * plant.streams, (1e-9, 1e-9), self.fine, self.everywhere))
        self.outcomes[-1] = first
        self.scale = (
            float(np.abs(first.design.units["cost"][first.design.units["load"] > 0]).sum()) / plant.streams or 1.0
        )
        for number, hint in enumerate(hints, start=2):
            self.outcomes[-number] = run(
                Task(plant, hint, 1, 3000 * plant.streams, (1e-9, 1e-9), self.fine, self.everywhere)
            )

    @property
    def best(self) -> Outcome:
        return self.outcomes[min(self.outcomes, key=lambda number: (*self.outcomes[number][:2], number))]

    def task(self, number: int, lag: int) -> Task:
        random = np.random.default_rng([self.budget.seed, number])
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

    def carry_out(self, executor: Executor) -> None:
        """Anneal until the budget is spent."""
        running: dict[Future[Outcome], int] = {}
        with interruptible(self.budget):
            # Workers take a second or two to start, which may be all the time that there is.
            if self.plant.streams <= SMALL and not (self.budget.stop and self.budget.stop()):
                self.outcomes[0] = run(self.task(0, LAG))
            self._keep_busy(executor, running)
        for future in running:
            future.cancel()

    @property
    def has_hardly_begun(self) -> bool:
        return max(self.outcomes) < FEW and self.budget.left <= 0

    def _keep_busy(self, executor: Executor, running: dict[Future[Outcome], int]) -> None:
        budget, number = self.budget, max(self.outcomes) + 1
        lag, most = (max(2, budget.jobs), math.inf) if budget.iterations is None else (LAG, budget.iterations)
        while (running or number < most) and not budget.spent:
            while len(running) < budget.jobs and number < most:
                # Without an iteration budget the result depends on the clock anyway, so no job need wait.
                if budget.iterations is not None and min(running.values(), default=number) <= number - lag:
                    break
                running[executor.submit(run, self.task(number, lag))] = number
                number += 1
            for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                self.outcomes[running.pop(future)] = future.result()
            self.report(self.stage)

    def report(self, stage: str, cost: float | None = None) -> None:
        best, tried = self.best, sum(outcome.tried for outcome in self.outcomes.values())
        self.budget.report(stage, cost or (None if best.fails else best.cost), "a year", tried)
