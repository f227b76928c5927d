"""Which of the search's answers are offered. Each is judged by the ordinary model of the network."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import number
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.network.network import Network
from henwright_core.plant.appraisal import Appraisal, appraise
from henwright_plugins.optimiser.optimising import Solution
from henwright_plugins.retrofit.search import BeamSearch
from henwright_plugins.retrofit.steps import built

RIVALS = 2
NEAR = 0.8
"""A rival gains at least this share of what the best with as many changes does."""


class Answer(NamedTuple):
    """`changes` counts those beyond the design that the search began from."""

    solution: Solution
    figures: Appraisal
    changes: int


class Judge:
    def __init__(self, network: Network, goal: Goal) -> None:
        self.network, self.goal, self.now = network, goal, appraise(network)
        bill = sum(abs(use.price or 0.0) * use.today for use in self.now.money.utilities)
        self.noise = 1e-6 * (network.problem.heat if goal.objective == "energy" else bill or 1.0)

    def answer(self, solution: Solution) -> Answer | None:
        """None if it could not be built."""
        try:
            figures = built(self.network, solution.layout)
        except StepRefused:
            return None
        was = {unit.name: unit.approach for unit in self.now.units if unit.fault}
        if any(unit.fault and unit.approach < was.get(unit.name, math.inf) - 1e-6 for unit in figures.units):
            return None
        return Answer(solution, figures, (figures.kinds - self.now.kinds).total())

    def gain(self, answer: Answer) -> float:
        """Against the design as it is; or against the base case, if that design cannot be priced."""
        now = self.now.worth(self.goal.objective)
        return answer.figures.worth(self.goal.objective) - (now if math.isfinite(now) else 0.0)

    def breach(self, figures: Appraisal) -> str | None:
        """The first limit that it passes, in words."""
        goal, money, slack = self.goal, figures.money, 1 + tolerances.FIGURE
        investment, area = money.investment or 0.0, sum(unit.added_area or 0.0 for unit in figures.units)
        if investment > goal.budget * slack:
            return f"it is over the budget of {goal.budget:,.10g}"
        if investment and (money.payback or math.inf) > goal.payback * slack:
            return f"it does not pay back within {number(goal.payback)} years"
        if area > goal.max_area * slack:
            return f"it adds {number(area)} m², over the limit of {number(goal.max_area)} m²"
        done = {(item.kind, item.name) for item in self.now.money.work}
        touched = (w.name for w in money.work if w.kind in ("moved", "enlarged") and (w.kind, w.name) not in done)
        return next((f"it touches {name}" for name in touched if name in goal.keep), None)

    def _answers(self, search: BeamSearch, most: int) -> Iterator[Answer]:
        for level in range(len(search.levels)):
            for solution in [own for own in search.finalists(level) if own.uses_every_change][:most]:
                answer = self.answer(solution)
                if (
                    answer
                    and answer.changes < len(search.levels)
                    and set(answer.figures.kinds - self.now.kinds) <= set(search.allowed)
                ):
                    yield answer

    def options(self, search: BeamSearch) -> list[list[Answer]]:
        """For each number of changes that beats all smaller numbers: the best, and then its rivals."""
        sound = [own for own in self._answers(search, 12) if own.solution.is_feasible and not self.breach(own.figures)]
        sound = [answer for answer in sound if math.isfinite(self.gain(answer))]
        sound.sort(key=lambda own: (-round(self.gain(own) / self.noise), own.solution.investment))
        found, to_beat = [], 0.0
        for changes in range(len(search.levels)):
            if own := [a for a in sound if a.changes == changes and self.gain(a) > to_beat + self.noise]:
                to_beat = self.gain(own[0])
                found.append(self._unlike([a for a in own if self.gain(a) >= NEAR * to_beat]))
        return found

    def _unlike(self, ranked: list[Answer]) -> list[Answer]:
        """The first; then those with other kinds of change; then those that join other streams."""
        chosen = ranked[:1]
        for deep in False, True:
            for answer in ranked:
                if len(chosen) <= RIVALS and all(_shape(answer, deep) != _shape(own, deep) for own in chosen):
                    chosen.append(answer)
        return sorted(chosen, key=ranked.index)

    def nearest_miss(self, search: BeamSearch) -> Answer | None:
        """Of those that would save something, the one that comes nearest to paying."""
        saving = [
            own
            for own in self._answers(search, 4)
            if own.figures.heating < self.now.heating - self.network.problem.heat * 1e-6
        ]
        return max(saving, key=self.gain, default=None)


def _shape(answer: Answer, with_streams: bool) -> list[tuple[str, ...]]:
    sides = {unit.name: (unit.hot, unit.cold) for unit in answer.figures.units}
    work = (item for item in answer.figures.money.work if item.text in answer.figures.money.changes)
    return sorted(
        (w.kind, *([w.name] if w.kind == "split" else sides[w.name]))[: 3 if with_streams else 1] for w in work
    )
