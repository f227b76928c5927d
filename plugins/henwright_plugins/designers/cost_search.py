"""The search for least cost: many short anneals, shared out over an executor.

`henwright_plugins.annealing` states the variables, the objective, the constraints and the moves. Each anneal starts
from utilities alone or from one of the best networks so far, cools, and ends with a quench. The search stops when its
time or its count of anneals is spent. Only a network that the ordinary model has checked can be its `best`, and there
may be none.
"""

import math
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

import numpy as np

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import Limits
from henwright_core.maths.arrays import Indices
from henwright_core.network.costing import total_cost
from henwright_core.network.network import Network
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_plugins.annealing.arrays import NetworkArrays, ProblemArrays
from henwright_plugins.annealing.conversion import arrays_of, from_listing, to_listing, utilities_only
from henwright_plugins.annealing.kernel import Anneal, Penalty
from henwright_plugins.designers.stages import interruptible

_SEARCHING = Message("progress.lowest_cost", "Searching for the lowest cost")


class Cooling(NamedTuple):
    """Temperatures are shares of the cost for each stream after the first descent. They fall in geometric steps."""

    fresh: tuple[float, float] = 0.3, 3.0  # A fresh anneal starts at the first, over a random power of the second.
    restart: tuple[float, float] = 0.15, 8.0  # And so does one from a good network.
    last: float = 0.004
    steps: int = 60
    quench_factor: float = 1000  # The quench then cools by this factor,
    quench_steps: int = 12  # in so many steps,
    quench_divisor: int = 100  # each with the anneal's moves over this.
    descent: float = 1e-9  # In money a year. A descent is an anneal so cold that it accepts no rise.


class AnnealLength(NamedTuple):
    per_stream: int = 60_000  # Moves in one anneal,
    most: int = 3_000_000  # up to this.
    ramp: int = 8  # The first so many anneals are shorter, so that a small budget still sees some finish.
    descent_per_stream: int = 3000


class Restarts(NamedTuple):
    """How an anneal builds on earlier ones."""

    chance: float = 0.65  # That it starts from a good network,
    elite: int = 6  # one of the best so many, and more often a better one.
    decimals: int = 3  # Networks are the same if their costs, on the scale of the temperatures, agree to so many.
    lag: int = 8  # With an iteration budget, anneal n sees only those up to n − lag, so the jobs change nothing.
    focus_above: int = 10  # With more streams than this,
    focus_chance: float = 0.7  # there is this chance that its moves start from only a few:
    focus_sizes: tuple[int, int] = 4, 10  # from the first number up to, but not including, the second.
    focus_moves: tuple[int, int] = 2, 3  # Each of those has this fraction of the usual moves,
    focus_heating: float = 2.0  # and it starts so many times hotter.


COOLING, LENGTH, RESTARTS = Cooling(), AnnealLength(), Restarts()
PENALTY_FACTOR = 100
"""A kW that is infeasible costs so many times what any utility and exchanger could cost for it."""
SMALL = 40
"""With up to this many streams, the first anneal takes a fraction of a second."""
FEW = 3
"""A search that the clock ends with no more anneals than this has hardly begun."""
REPORT_SECONDS = 0.1


class AnnealTask(NamedTuple):
    """What a worker needs. `temperatures` are the first and the last before the quench, in money a year."""

    arrays: ProblemArrays
    start: NetworkArrays
    seed: int
    moves: int
    temperatures: tuple[float, float]
    penalty: Penalty
    focus: Indices


def run(task: AnnealTask) -> Anneal:
    anneal, (first, last) = Anneal(task.start, task.seed, task.focus), task.temperatures
    for temperature in np.geomspace(first, last, COOLING.steps):
        anneal.run(task.arrays, temperature, task.moves // COOLING.steps, task.penalty)
    for temperature in np.geomspace(last, last / COOLING.quench_factor, COOLING.quench_steps):
        anneal.run(task.arrays, temperature, task.moves // COOLING.quench_divisor, task.penalty)
    return anneal


class CostedNetwork(NamedTuple):
    """A network that the ordinary model has checked and costed."""

    cost: float
    network: Network


class CostSearch:
    """Its `best` is the one figure that it shows, and the network that a stop would keep."""

    def __init__(self, problem: Problem, costs: Costs, limits: Limits, known: Iterable[Network]) -> None:
        """It builds on the networks that are `known`."""
        self.problem, self.limits = problem, limits
        self._arrays = arrays = arrays_of(problem, costs, limits)
        self._start, self._streams = utilities_only(arrays), np.arange(arrays.streams)
        smallest = float(arrays.sides["duty"][: arrays.streams].min())
        dearest_unit = max(CostLaw(*law).capital(smallest) for law in arrays.laws.tolist())
        self._penalty = Penalty(PENALTY_FACTOR * (np.abs(arrays.sides["price"]).max() + dearest_unit / smallest))
        self._results: dict[int, Anneal] = {}
        """By the number of the anneal. The descents have negative numbers."""
        self._checked: dict[int, CostedNetwork | None] = {}
        self._offered: list[CostedNetwork] = []
        units = self._descend(self._start).network.units
        self._scale = float(np.abs(units["cost"][units["load"] > 0]).sum()) / arrays.streams or 1.0
        for network in known:
            self.build_on(network)

    def offer(self, network: Network) -> None:
        """It becomes the best if it is feasible, keeps the limits and is the cheapest."""
        if found := self._check(network):
            self._offered.append(found)

    def build_on(self, network: Network) -> None:
        """Offer a complete network, and start later anneals from it too. It need not keep the limits."""
        self.offer(network)
        self._descend(from_listing(self.problem, listing_from(listing_of(network))))

    @property
    def best(self) -> CostedNetwork | None:
        annealed = sorted((result.cost, number) for number, result in self._results.items() if result.is_feasible)
        first = next(filter(None, (self._found_by(number) for _, number in annealed)), None)
        return min(filter(None, [first, *self._offered]), key=lambda found: found.cost, default=None)

    @property
    def _anneals_ended(self) -> int:
        return sum(number >= 0 for number in self._results)

    def is_thorough(self, budget: Budget) -> bool:
        """Whether it has made the anneals that were asked for, or more than a few."""
        return self._anneals_ended >= min(FEW + 1, budget.iterations or math.inf)

    def _descend(self, start: NetworkArrays) -> Anneal:
        moves, temperatures = LENGTH.descent_per_stream * len(self._streams), (COOLING.descent, COOLING.descent)
        result = run(AnnealTask(self._arrays, start, 1, moves, temperatures, self._penalty, self._streams))
        self._results[min(self._results, default=0) - 1] = result
        return result

    def _found_by(self, number: int) -> CostedNetwork | None:
        if number not in self._checked:
            listing = to_listing(self.problem, self._results[number].network)
            self._checked[number] = self._check(network_from(self.problem, listing))
        return self._checked[number]

    def _check(self, network: Network) -> CostedNetwork | None:
        cost = math.inf if self.limits.broken_by(network) else total_cost(network)
        return CostedNetwork(cost, network) if math.isfinite(cost) else None

    def _elite(self, latest: int) -> list[int]:
        """The numbers of the anneals, up to the latest, that found the best different networks; best first."""
        ranked = sorted((not result.is_feasible, result.cost, n) for n, result in self._results.items() if n <= latest)
        distinct = {round(cost / self._scale, RESTARTS.decimals): n for _, cost, n in reversed(ranked)}
        return list(reversed(distinct.values()))[: RESTARTS.elite]

    def _task(self, seed: int, number: int, lag: int) -> AnnealTask:
        random, streams = np.random.default_rng([seed, number]), len(self._streams)

        def drawn(hottest: float, spread: float) -> float:
            return float(hottest * spread ** -random.random())

        moves = min(LENGTH.per_stream * streams * min(1 + number, LENGTH.ramp) // LENGTH.ramp, LENGTH.most)
        start, focus, temperature = self._start, self._streams, drawn(*COOLING.fresh)
        if number >= lag and random.random() < RESTARTS.chance:
            elite = self._elite(number - lag)
            start = self._results[elite[int(len(elite) * random.random() ** 2)]].network
            temperature = drawn(*COOLING.restart)
            if streams > RESTARTS.focus_above and random.random() < RESTARTS.focus_chance:
                focus = np.sort(random.choice(self._streams, random.integers(*RESTARTS.focus_sizes), replace=False))
                moves = moves * RESTARTS.focus_moves[0] * len(focus) // (RESTARTS.focus_moves[1] * streams)
                temperature *= RESTARTS.focus_heating
        temperatures = temperature * self._scale, COOLING.last * self._scale
        return AnnealTask(self._arrays, start, int(random.integers(2**62)), moves, temperatures, self._penalty, focus)

    def carry_out(self, executor: Executor, budget: Budget) -> None:
        """Anneal until the budget is spent. Its iterations count those of an earlier call too."""
        running: dict[Future[Anneal], int] = {}
        with interruptible(budget):
            # Workers take a second or two to start, which may be all the time that there is.
            if len(self._streams) <= SMALL and not self._anneals_ended and not (budget.stop and budget.stop()):
                self._results[0] = run(self._task(budget.seed, 0, RESTARTS.lag))
            self._keep_busy(executor, budget, running)
        for future in running:
            future.cancel()

    def _keep_busy(self, executor: Executor, budget: Budget, running: dict[Future[Anneal], int]) -> None:
        number = max(self._results) + 1
        lag, most = (max(2, budget.jobs), math.inf) if budget.iterations is None else (RESTARTS.lag, budget.iterations)
        while (running or number < most) and not budget.spent:
            while len(running) < budget.jobs and number < most:
                # Without an iteration budget the result depends on the clock anyway, so no job need wait.
                if budget.iterations is not None and min(running.values(), default=number) <= number - lag:
                    break
                running[executor.submit(run, self._task(budget.seed, number, lag))] = number
                number += 1
            for future in wait(running, timeout=REPORT_SECONDS, return_when=FIRST_COMPLETED).done:
                self._results[running.pop(future)] = future.result()
            self.report(budget, _SEARCHING)

    def report(self, budget: Budget, stage: str) -> None:
        best, tried = self.best, sum(result.tried for result in self._results.values())
        budget.report(stage, best.cost if best else None, "a year", tried)
