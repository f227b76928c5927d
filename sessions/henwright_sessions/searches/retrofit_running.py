"""Running the search within a budget, on workers or here, and making branches of what it finds."""

import math
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, wait
from contextlib import suppress
from itertools import count, islice
from typing import NamedTuple

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import counted
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.retrofit_goal import Goal, Kind
from henwright_core.network.events import Event, NetworkRebalanced
from henwright_core.network.network import Network
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.optimising import Effort, Solution, scoring_of, solve_all
from henwright_plugins.retrofit.choosing import Answer, Judge
from henwright_plugins.retrofit.search import BeamSearch, Solver
from henwright_plugins.retrofit.steps import stages, steps_through
from henwright_sessions.log.history import BranchNamed
from henwright_sessions.searches.retrofit_options import Option, option_of

BATCH = 8
"""The most quick solutions that a worker is sent at once."""


class Outcome(NamedTuple):
    """The steps of each option, under the end of its branch's name. The best of all is last."""

    steps: dict[str, list[NetworkRebalanced]]
    nearest_miss: Option | None
    remark: str

    def events(self, step: int, taken: Collection[str]) -> Iterator[Event]:
        stems = (f"retrofit{n if n > 1 else ''}-" for n in count(1))
        stem = next(own for own in stems if not any(name.startswith(own) for name in taken))
        for name, steps in self.steps.items():
            yield from (BranchNamed(stem + name, step), *steps)


class Runner:
    def __init__(self, network: Network, goal: Goal, budget: Budget, executor: Executor | None) -> None:
        self.network, self.goal, self.budget, self.executor = network, goal, budget, executor
        self.plant, self.judge = SearchSpace(network, goal), Judge(network, goal)
        self._spare, self._best, self._solved = 0.0, math.inf, 0
        self._finals = [0, 0.0]
        """How many have been solved, and in how many seconds."""
        self._rounds = budget.iterations
        self._stage, self._is_stopped = "Round 1", False

    def run(self, changes: int, allowed: Collection[Kind]) -> Outcome:
        budget, rounds = self.budget, 0
        search = BeamSearch(self.plant, changes, allowed, budget.seed, self._solver(self.plant), lambda: self._is_over)
        try:
            self._spare = self._time_for(changes, 1.0)
            for rounds in islice(search.rounds(), self._rounds):
                self._spare, self._stage = self._time_for(changes, 1.0), f"Round {rounds + 1}"
                if self._is_over:
                    break
            self._spare, self._stage = self._time_for(changes, 0.0), "Finishing"
            search.close()
        except KeyboardInterrupt:
            self._is_stopped = True
        self._spare = 0.0
        if not any(search.levels):
            raise StepRefused("the search ended before it had solved anything; give it more seconds")
        levels = self.judge.options(search)
        said = f"Screened {search.screened:,} structures and solved {search.solved:,}, with seed {budget.seed}."
        if changes and rounds <= 1 and budget.iterations is None and budget.left < self._time_for(changes, 1.0):
            budget.notes.append("The time ran out early in the search, so more seconds may find better options.")
        if not levels:
            return self._nothing(search, changes, allowed, said)
        named = [
            (f"{own[0].changes}{'' if n == 0 else 'abc'[n]}", answer, n)
            for own in levels
            for n, answer in enumerate(own)
        ]
        steps = {
            name: self._steps(answer) for name, answer, n in sorted(named, key=lambda own: (own[2], -own[1].changes))
        }
        last = str(levels[-1][0].changes)
        return Outcome({name: steps[name] for name in sorted(steps, key=lambda name: (name == last, name))}, None, said)

    def _time_for(self, changes: int, share: float) -> float:
        """The seconds to keep back, for finishing and for the order of work."""
        return min(
            0.5 * (self.budget.seconds or math.inf),
            1.5 + self._each * (share * (6 + 5 * changes) + 3 * changes * (changes - 1)),
        )

    @property
    def _each(self) -> float:
        """The seconds that a final solution has been taking."""
        return self._finals[1] / self._finals[0] if self._finals[0] else 0.15

    @property
    def _is_over(self) -> bool:
        return self._is_stopped or self.budget.spent or self.budget.left <= self._spare

    def _steps(self, answer: Answer) -> list[NetworkRebalanced]:
        """Out of time, it is one step."""
        layouts = [answer.solution.layout]
        if not self._is_stopped and not self.budget.spent and self.budget.left > 1.0 + 2 * self._each * answer.changes:
            early = stages(self.network, self.goal, answer.solution)
            layouts[:0] = [own for own in early if self.judge.answer(answer.solution._replace(layout=own))]
        return steps_through(self.network, layouts)

    def _nothing(self, search: BeamSearch, changes: int, allowed: Collection[Kind], said: str) -> Outcome:
        miss = self.judge.nearest_miss(search)
        if miss is None and not self._is_over:  # What does not pay is given no load, so ask what would save heat.
            free = SearchSpace(self.network, Goal("energy", keep=self.goal.keep, forbidden=self.goal.forbidden))
            other = BeamSearch(free, min(changes, 1), allowed, self.budget.seed, self._solver(free))
            with suppress(KeyboardInterrupt):
                next(other.rounds())
            miss = self.judge.nearest_miss(other)
        does = "pays" if self.goal.objective == "cost" else "saves heating"
        remark = (
            f"Nothing was found that {does}{' within the limits' * self.goal.is_limited}, "
            f"with up to {counted(changes, 'change')}, so nothing is changed."
        )
        if miss is None:
            return Outcome({}, None, f"{remark} {said}")
        loses = self.goal.objective == "cost" and self.judge.gain(miss) <= self.judge.noise
        why = self.judge.breach(miss.figures) or (
            "it saves less than the charge on its capital" if loses else "its loads could not be settled"
        )
        return Outcome({}, option_of(miss.figures), f"{remark} The nearest miss fails because {why}. {said}")

    def _solver(self, plant: SearchSpace) -> Solver:
        def solved(layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
            began, number = self.budget.clock(), 0
            for solution in self._solutions(plant, layouts, effort):
                self._solved, number = self._solved + 1, number + 1
                if solution.is_final and solution.is_feasible and plant is self.plant:
                    self._best = min(self._best, solution.score)
                self._report()
                yield solution
            if effort == "final" and number and layouts[0].changes:
                self._finals = [self._finals[0] + number, self._finals[1] + self.budget.clock() - began]

        return solved

    def _solutions(self, plant: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
        """In their order, so that the number of workers changes nothing."""
        if self.executor is None or self._is_over:
            for layout in layouts:
                yield from () if self._is_over else solve_all(plant, [layout], effort)
            return
        size = min(BATCH, math.ceil(len(layouts) / (2 * self.budget.jobs))) if effort == "quick" else 1
        futures = []
        try:
            for at in range(0, len(layouts), size):
                futures.append(self.executor.submit(solve_all, plant, layouts[at : at + size], effort))
            for future in futures:
                while not (future.done() or self._is_over):
                    wait([future], timeout=0.1)
                yield from future.result() if future.done() else ()
        except BrokenExecutor:
            self.budget.notes.append("The search ended early because a worker died; these are the best found by then.")
            self._is_stopped = True
        finally:
            for future in futures:
                future.cancel()

    def _report(self) -> None:
        score = self._best * scoring_of(self.plant, self.goal.objective)[2] if self.budget.progress else math.inf
        best, measure = (
            (self.plant.bill - score, "net a year") if self.goal.objective == "cost" else (score, "kW of heating")
        )
        self.budget.report(self._stage, round(best) if math.isfinite(best) else None, measure, self._solved)
