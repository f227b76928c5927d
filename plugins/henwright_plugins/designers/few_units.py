"""The design for maximum energy recovery: a first design, then fewer exchangers, then fewer splits and less area.

`henwright_plugins.synthesis` states the variables, the objective, the constraints and the moves. Each stage ends when
its search gives up, or its share of the budget is spent. Where no design at the target keeps the user's limits, the
cost search finds one with as little more energy as it can.
"""

import math
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from attrs import evolve

from henwright_core.actions.importing import listing_of, network_from
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import NO_LIMITS, Limits
from henwright_core.network.network import Network
from henwright_core.pinch.utility_mix import utility_weights
from henwright_core.problem.problem import Problem
from henwright_plugins.designers.limit_pricing import FIRST_SHARE, for_pricing, no_price, prices
from henwright_plugins.designers.stages import interruptible, is_stopped, out_of_time, part_of
from henwright_plugins.synthesis.recovery import Recovery, extra_utility
from henwright_plugins.synthesis.search import NeighbourhoodSearch


class EnergyStages(NamedTuple):
    """How the budget is shared out. Each share is of the time that is then left."""

    first_share: float = 0.1  # For a first search for fewer exchangers, which shows whether the design is far off.
    annealing_share: float = 0.9  # For annealing, if it is;
    search_share: float = 0.6  # and otherwise for more of that search.
    patience: float = 2.0  # As a multiple of the search's usual patience.
    tries_per_iteration: int = 10  # In each stage.
    iterations_per_round: int = 25  # So many iterations allow one round of annealing,
    repeatable_anneals: int = 2  # which then has so many anneals, whatever the number of jobs.
    idle_rounds: int = 4  # Annealing ends after so many rounds in a row that save no exchanger.
    thorough_tries: int = 10  # With fewer tries than this for each exchanger, their count cannot price a limit.
    grace_seconds: float = 2.0  # Once it is stopped, a first design has so long to end in.
    report_seconds: float = 0.05


STAGES = EnergyStages()

DESIGNED = Message("progress.designed", "Design finished")
_FIRST_DESIGN = Message("progress.first_design", "Making a first design")
_FEWER = Message("progress.fewer_exchangers", "Searching for fewer exchangers")
_SMALLER = Message("progress.less_area", "Searching for fewer splits and less area")
_COMPILING = Message("progress.first_annealing", "Simulated annealing (slow the first time, while it is compiled)")
_ANNEALING = Message("progress.annealing", "Simulated annealing")


class _Attempt:
    """One design for maximum recovery. Its `best` is the one figure that it shows, and the network that is kept.

    The search counts exchangers before neighbours of one pair are joined, so its own count is not that of a network.
    """

    def __init__(self, recovery: Recovery, limits: Limits) -> None:
        self.recovery, self.limits = recovery, limits
        self.is_thorough = True
        """False if the clock ended the search for fewer units when it had hardly begun."""
        self.best, self.keeps_limits = self._network()
        self._merit_seen, self._tries_seen = recovery.search.best_merit if recovery.search else None, 0

    @property
    def shown(self) -> int | None:
        return len(self.best.units) if self.keeps_limits else None

    def take_stock(self) -> None:
        """Take the search's best, unless an earlier one has fewer exchangers."""
        network, keeps_limits = self._network()
        if not self.keeps_limits or (keeps_limits and len(network.units) <= len(self.best.units)):
            self.best, self.keeps_limits = network, keeps_limits

    def report(self, search: NeighbourhoodSearch, budget: Budget, stage: str) -> None:
        """Taking stock is slow, so it waits for some tries. They are counted, which keeps the result repeatable."""
        merit, seen = search.best_merit, self._merit_seen
        has_changed = not seen or (merit.breaches, merit.units) != (seen.breaches, seen.units)
        if has_changed and search.tries >= self._tries_seen + len(search.best.units):
            self._merit_seen, self._tries_seen = merit, search.tries
            self.take_stock()
        budget.report(stage, self.shown, "units", search.tries)

    def _network(self) -> tuple[Network, bool]:
        network = network_from(self.recovery.problem, self.recovery.listing())
        return network, not self.limits.broken_by(network)


def design(problem: Problem, budget: Budget) -> dict[str, Any]:
    """It may use the whole of this budget."""
    if budget.limits.restricts_structure:
        network = _within_limits(problem, budget)
    else:
        attempt = _attempt(problem, budget, NO_LIMITS)
        network = attempt.best
        budget.notes += attempt.recovery.notes
    with interruptible(budget):
        budget.report(DESIGNED, len(network.units), "units")
    return listing_of(network)


def _within_limits(problem: Problem, budget: Budget) -> Network:
    limits, free = budget.limits, None
    limited = _attempt(problem, part_of(budget, FIRST_SHARE), limits)
    with interruptible(budget), suppress(StepRefused):
        if not (is_stopped(budget) or (budget.spent and limited.keeps_limits)):
            free = _attempt(problem, evolve(for_pricing(budget, limited.shown, "units"), notes=[]), NO_LIMITS)
    if kept := [attempt for attempt in (limited, free) if attempt and not limits.broken_by(attempt.best)]:
        chosen = min(kept, key=lambda attempt: len(attempt.best.units))
        network, is_thorough = chosen.best, limited.is_thorough
        budget.notes += chosen.recovery.notes
    else:
        from henwright_plugins.designers.least_cost import least_energy

        network, is_thorough = least_energy(problem, budget, evolve(limited.best, problem=problem))
    budget.notes += _prices(network, is_thorough, free, budget)
    return network


def _prices(network: Network, is_thorough: bool, free: _Attempt | None, budget: Budget) -> Iterator[str]:
    limits = budget.limits
    if free is None or is_stopped(budget):
        yield no_price(limits, budget)
        return
    paid = _utilities_paid(free.best, network)
    if is_thorough and (paid or free.is_thorough):
        more_units = len(network.units) - len(free.best.units) if free.is_thorough else 0
        yield from prices(limits, limits.broken_by(free.best), _with_units(paid, more_units))
    else:
        yield no_price(limits, budget)
        if paid:
            yield Message(
                "design.above_target",
                "Compared with the energy target, this design needs {paid:and}.",
                remedy="A longer time limit ({seconds:option}) may reduce that.",
                paid=paid,
            )


def _utilities_paid(free: Network, limited: Network) -> list[Message]:
    """The free design is at the energy target from its first network on, however short its search."""
    problem = free.problem
    more = {u.name: (limited.drawn.get(u.name) or 0.0) - (free.drawn.get(u.name) or 0.0) for u in problem.available}
    if utility_weights(problem) @ list(more.values()) <= tolerances.SAVED * problem.heat:
        return []
    heat = sum(more[utility.name] for utility in problem.available if utility.kind == "hot")
    without, within = (problem.bill({name: n.drawn.get(name) or 0.0 for name in more}) for n in (free, limited))
    cost = None if without is None or within is None else within - without
    return extra_utility(heat if heat > tolerances.SAVED * problem.heat else None, cost)


def _with_units(paid: list[Message], more_units: int) -> str:
    if more_units > 0:
        more = Message("design.more_exchangers", "{count} more {count:exchanger|exchangers}", count=more_units)
        return joined([*paid, more], "and")
    if paid and more_units:
        return joined(paid, "and").within(
            "{message}, but saves {count} {count:exchanger|exchangers}", count=-more_units
        )
    return joined(paid, "and")


def _attempt(problem: Problem, budget: Budget, limits: Limits) -> _Attempt:
    give_up_at = math.inf

    def pause() -> None:
        nonlocal give_up_at
        budget.report(_FIRST_DESIGN)
        if give_up_at == math.inf and budget.stop and budget.stop():
            give_up_at = budget.clock() + STAGES.grace_seconds
        if budget.clock() > give_up_at:
            raise StepRefused(
                Message(
                    "design.stopped_too_soon",
                    "the search was stopped before it had any network, so nothing was changed",
                )
            )

    attempt = _Attempt(Recovery(problem, limits, budget.seed, pause), limits)
    if budget.seconds is not None and budget.clock() > budget.seconds + STAGES.grace_seconds:
        budget.notes.append(
            Message(
                "design.not_improved",
                "The first design took longer than the time limit, so no time was left to improve it.",
            )
        )
    if search := attempt.recovery.search:
        search.builder.pause = None
        with interruptible(budget):
            _run(attempt, search, part_of(budget, STAGES.first_share), _FEWER)
            if search.is_far_off and not search.best_merit.breaches:
                _anneal(attempt, search, share := part_of(budget, STAGES.annealing_share))
            else:
                _run(attempt, search, share := part_of(budget, STAGES.search_share), _FEWER)
            has_hardly_begun = share.left <= 0 and search.tries < STAGES.thorough_tries * len(search.best.units)
            attempt.is_thorough = not (has_hardly_begun and (search.excess or search.best_merit.breaches))
            search.tidy()
            _run(attempt, search, budget, _SMALLER)
        attempt.take_stock()
    return attempt


def _run(attempt: _Attempt, search: NeighbourhoodSearch, budget: Budget, stage: str) -> None:
    most = search.tries + STAGES.tries_per_iteration * budget.iterations if budget.iterations else None

    def stop() -> bool:
        attempt.report(search, budget, stage)
        return budget.spent or search.tries == most

    search.run(stop, STAGES.patience)


def _anneal(attempt: _Attempt, search: NeighbourhoodSearch, budget: Budget) -> None:
    """Rounds of anneals on the workers, each from the best of the last, until they find nothing more."""
    most_rounds = budget.iterations // STAGES.iterations_per_round if budget.iterations else math.inf
    if budget.spent or most_rounds == 0:
        return
    from henwright_plugins.synthesis import exchanger_reduction
    from henwright_plugins.workers import workers_for

    random, idle, rounds, stage = Random(budget.seed), 0, 0, _COMPILING
    per_round = STAGES.repeatable_anneals if budget.iterations else budget.jobs
    with workers_for(budget) as executor:
        while (excess := search.excess) and idle < STAGES.idle_rounds and rounds < most_rounds:
            before = search.best_merit.units
            # Every other round has each region that is over its target. The rest are drawn by how far over they are.
            regions = list(excess) if len(excess) > 1 and per_round > 1 and rounds % 2 == 0 else []
            regions += random.choices(list(excess), list(excess.values()), k=per_round - len(regions))
            anneals = [exchanger_reduction.RegionAnneal(search, region, random) for region in regions]
            futures = [executor.submit(exchanger_reduction.run, anneal.task) for anneal in anneals]
            # While the workers start there is a core to spare, unless the result must be repeatable.
            starting = not rounds and not budget.iterations
            while wait(futures, timeout=0 if starting else STAGES.report_seconds).not_done and not budget.spent:
                attempt.report(search, budget, stage)
                if starting:
                    search.try_again()
            for anneal, future in zip(anneals, futures, strict=True):
                if not future.cancel() and future.done():
                    anneal.adopt(future.result())
            if search.best_merit.units < before:
                attempt.take_stock()
            if budget.spent:
                if not rounds and budget.left <= 0:
                    budget.notes.append(out_of_time())
                return
            idle = idle + 1 if search.best_merit.units == before else 0
            rounds, stage = rounds + 1, _ANNEALING
