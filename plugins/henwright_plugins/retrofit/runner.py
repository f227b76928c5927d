"""Running the beam search within a budget, on workers or here, and proposing the best that it finds."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, wait
from contextlib import nullcontext, suppress
from itertools import islice
from typing import NamedTuple

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.contracts.retrofit_judge import PricedDesign
from henwright_core.contracts.retrofit_task import JudgedTask
from henwright_core.network.serialisation import unstructure
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.optimising import Effort, Solution, scoring_of, solve_all
from henwright_plugins.retrofit.designs import feasible_design, stages
from henwright_plugins.retrofit.search import RetrofitBeam
from henwright_plugins.workers import workers_for

BATCH = 8
"""The most quick solutions that a worker is sent at once."""
LOOK_EVERY = 0.1
"""The seconds between looks at the budget, while the workers are busy."""
FOR_OPTIONS, FOR_A_MISS = 12, 4
"""Of the finalists with each number of changes, so many are priced by the ordinary model."""


class _Reserve(NamedTuple):
    """The time that is kept back from the rounds. Work is counted in final solutions."""

    most: float = 0.5  # As a share of the budget.
    seconds: float = 1.5  # For pricing and recording the options,
    seconds_to_record: float = 1.0  # of which recording needs this.
    first_guess: float = 0.15  # The seconds for a final solution, until one has been timed.
    to_close: int = 6  # Finishing the leaders takes so many,
    to_close_each_change: int = 5  # and so many more for each change.
    to_stage_each_pair: int = 3  # The options' orders of work take so many for each ordered pair of changes,
    to_stage_each_change: int = 2  # and one is begun only if there is time for so many for each of its changes.


_RESERVE = _Reserve()


def run(task: JudgedTask, budget: Budget) -> str:
    with workers_for(budget) if task.goal.changes and budget.jobs > 1 else nullcontext(budget.executor) as workers:
        return _Runner(task, budget, workers).run()


def _round(count: int) -> Message:
    return Message("progress.round", "Search round {count}", count=count)


class _Runner:
    def __init__(self, task: JudgedTask, budget: Budget, executor: Executor | None) -> None:
        self.task, self.goal, self.budget, self.executor = task, task.goal, budget, executor
        self.judge, self.space = task.judge, SearchSpace(task.judge.network, task.goal)
        self._reserved, self._best_score, self._solved = 0.0, math.inf, 0
        self._finals, self._seconds_on_finals = 0, 0.0
        self._stage, self._is_stopped = _round(1), False

    def run(self) -> str:
        budget, search, rounds = self.budget, self._search(self.space), 0
        try:
            self._reserved = self._time_to_end()
            for rounds in islice(search.rounds(), budget.iterations):
                self._reserved, self._stage = self._time_to_end(), _round(rounds + 1)
                if self._is_over():
                    break
            self._reserved = self._time_to_end(is_closing=True)
            self._stage = Message("progress.refining", "Refining the best options")
            search.close()
        except KeyboardInterrupt:
            self._is_stopped = True
        self._reserved = 0.0
        if not any(search.levels):
            raise StepRefused(
                Message(
                    "retrofit.ended_too_soon",
                    "the search ended before it had optimised any network",
                    remedy="Allow the search more time",
                )
            )
        found = self._finalists(search, FOR_OPTIONS)
        sound = [each for each in found if found[each].is_feasible and not any(self.judge.limits_passed(each))]
        options = self.judge.options(sorted(sound, key=lambda each: found[each].investment))
        if self.goal.changes and rounds <= 1 and budget.iterations is None and budget.left < self._time_to_end():
            budget.notes.append(
                Message(
                    "retrofit.out_of_time",
                    "The time limit was reached early in the search.",
                    remedy="A longer time limit ({seconds:option}) may find better options.",
                )
            )
        # If time is short, the best options get their order of work before any rival does.
        for rank in range(max(map(len, options), default=0)):
            for option in (rivals[rank] for rivals in reversed(options) if rank < len(rivals)):
                self._propose(option, found[option])
        if not options and (miss := self._nearest_miss(search)):
            objection = Message("objection.not_converged", "the optimisation of its duties did not converge")
            self.task.propose(unstructure(miss.design), objection=objection)
        if not search.screened:
            return Message(
                "retrofit.no_structure_tried",
                "The search screened no new network structure: it tried only added area and changes of duty, with "
                "random seed {seed}.",
                seed=budget.seed,
            )
        return Message(
            "retrofit.work_done",
            "The search screened {screened} network structures and optimised {solved}, with random seed {seed}.",
            screened=f"{search.screened:,}",
            solved=f"{search.solved:,}",
            seed=budget.seed,
        )

    def _search(self, space: SearchSpace) -> RetrofitBeam:
        return RetrofitBeam(space, self.budget.seed, self._solve, self._is_over)

    def _time_to_end(self, *, is_closing: bool = False) -> float:
        changes = self.goal.changes
        to_close = 0 if is_closing else _RESERVE.to_close + _RESERVE.to_close_each_change * changes
        to_stage = _RESERVE.to_stage_each_pair * changes * (changes - 1)
        needed = _RESERVE.seconds + self._time_for(to_close + to_stage)
        return min(needed, _RESERVE.most * (self.budget.seconds or math.inf))

    def _time_for(self, finals: int) -> float:
        return finals * (self._seconds_on_finals / self._finals if self._finals else _RESERVE.first_guess)

    def _is_over(self) -> bool:
        return self._is_stopped or self.budget.spent or self.budget.left <= self._reserved

    def _acceptable(self, layout: NetworkLayout) -> PricedDesign | None:
        priced = feasible_design(self.judge, layout)
        return None if priced is None or any(self.judge.changes_not_allowed(priced)) else priced

    def _finalists(self, search: RetrofitBeam, most: int) -> dict[PricedDesign, Solution]:
        found = {}
        for level in range(len(search.levels)):
            for solution in search.leaders(level)[:most]:
                priced = self._acceptable(solution.layout)
                if priced and priced.kinds.total() <= search.space.goal.changes:
                    found[priced] = solution
        return found

    def _propose(self, option: PricedDesign, solution: Solution) -> None:
        needed = _RESERVE.seconds_to_record + self._time_for(_RESERVE.to_stage_each_change * option.kinds.total())
        has_time = not self._is_over() and self.budget.left > needed
        layouts = stages(self.judge.network, self.goal, option, solution) if has_time else ()
        earlier = filter(None, map(self._acceptable, layouts))
        self.task.propose(unstructure(option.design), stages=[unstructure(stage.design) for stage in earlier])

    def _nearest_miss(self, search: RetrofitBeam) -> PricedDesign | None:
        if (miss := self.judge.nearest_miss(self._finalists(search, FOR_A_MISS))) or self._is_over():
            return miss
        # What does not pay is given no load, so ask what would save heating.
        goal = self.goal
        free = Goal("energy", min(goal.changes, 1), goal.allow, keep=goal.keep, forbidden=goal.forbidden)
        search = self._search(SearchSpace(self.judge.network, free))
        with suppress(KeyboardInterrupt):
            next(search.rounds())
        return self.judge.nearest_miss(self._finalists(search, FOR_A_MISS))

    def _solve(self, space: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
        began, solved_before = self.budget.clock(), self._solved
        for solution in self._solutions(space, layouts, effort):
            self._solved += 1
            if solution.is_final and solution.is_feasible and space is self.space:
                self._best_score = min(self._best_score, solution.score)
            if self.budget.progress:
                self._report()
            yield solution
        if effort == "final" and self._solved > solved_before and layouts[0].changes:
            self._finals += self._solved - solved_before
            self._seconds_on_finals += self.budget.clock() - began

    def _solutions(self, space: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
        """In their order, so that the number of workers changes nothing."""
        if self.executor is None or self._is_over():
            for layout in layouts:
                yield from () if self._is_over() else solve_all(space, [layout], effort)
            return
        size = min(BATCH, math.ceil(len(layouts) / (2 * self.budget.jobs))) if effort == "quick" else 1
        futures = []
        try:
            for at in range(0, len(layouts), size):
                futures.append(self.executor.submit(solve_all, space, layouts[at : at + size], effort))
            for future in futures:
                while not (future.done() or self._is_over()):
                    wait([future], timeout=LOOK_EVERY)
                yield from future.result() if future.done() else ()
        except BrokenExecutor:
            self.budget.notes.append(
                Message(
                    "retrofit.worker_failed",
                    "The search ended early because one of its parallel processes failed. "
                    "These options are the best found until then.",
                )
            )
            self._is_stopped = True
        finally:
            for future in futures:
                future.cancel()

    def _report(self) -> None:
        best, measure = self._best_score * scoring_of(self.space, self.goal.objective).size, "kW of heating"
        if self.goal.objective == "cost":
            best, measure = self.space.bill - best, "net a year"
        self.budget.report(self._stage, round(best) if math.isfinite(best) else None, measure, self._solved)
