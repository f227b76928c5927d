"""Pricing the designs that a retrofit search finds, checking them, and choosing the options among them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from attrs import frozen

from henwright_core.actions.redesigning import ProposedDesign, grown, redesigned
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.network.network import Network
from henwright_core.network.paths import splits_in, units_on
from henwright_core.plant.appraisal import Appraisal, appraise

RIVALS = 2
NEAR = 0.8
"""A rival gains at least this share of what the best with as many changes does."""
NOISE = 1e-6
"""A gain of under this share of the base case's utility cost, or of all the streams' duty, is rounding."""


@frozen(eq=False)
class PricedDesign:
    """Its `gain`, and its count of the `kinds` of change, are against the design that the search began from."""

    design: ProposedDesign
    figures: Appraisal
    gain: float
    kinds: Counter[str]


class Judge:
    """It uses the ordinary model of the network, and takes no figure but a duty or a fraction from a search."""

    def __init__(self, network: Network, goal: Goal) -> None:
        self.network, self.goal, self.now = network, goal, appraise(network)
        bill = sum(abs(use.price or 0.0) * use.today for use in self.now.money.utilities)
        self.noise = NOISE * (network.problem.heat if goal.objective == "energy" else bill or 1.0)

    def priced(self, design: ProposedDesign) -> PricedDesign:
        """If the design that the search began from cannot be priced, the gain is against the base case."""
        figures, before = appraise(redesigned(self.network, design)), self.now.worth(self.goal.objective)
        gain = figures.worth(self.goal.objective) - (before if math.isfinite(before) else 0.0)
        return PricedDesign(design, figures, gain, figures.kinds - self.now.kinds)

    def faults(self, found: PricedDesign) -> Iterator[Message]:
        """What makes it infeasible. What was past its limit when the search began may stay there, but go no further."""
        approaches = {unit.name: unit.approach for unit in self.now.units if unit.fault}
        for unit in found.figures.units:
            if unit.fault and unit.approach < approaches.get(unit.name, math.inf) - tolerances.APPROACH:
                yield Message(
                    "objection.infeasible", "{exchanger} is infeasible: {cause}", exchanger=unit.name, cause=unit.fault
                )
        excess_before = self.network.excess()
        for name, excess in found.figures.network.excess().items():
            if excess > excess_before.get(name, 0.0) + tolerances.SAVED * self.network.problem.heat:
                yield Message(
                    "objection.overloaded",
                    "the exchangers on {name} take {excess:kW} more than {name} has available",
                    name=name,
                    excess=excess,
                )

    def changes_not_allowed(self, found: PricedDesign) -> Iterator[Message]:
        goal, after = self.goal, found.figures.network
        if found.kinds.total() > goal.changes:
            yield Message(
                "objection.too_many_modifications",
                "the design has {count} structural {count:modification|modifications}, over the limit of {most}",
                count=found.kinds.total(),
                most=goal.changes,
            )
        if kinds := [kind for kind in found.kinds if kind not in goal.allow]:
            yield Message(
                "objection.kind_not_allowed",
                "the design has a kind of modification that is not allowed: {kinds:and}",
                kinds=kinds,
            )
        enlarged = {unit.name for unit in grown(self.now, found.figures)}
        for unit in after.in_order():
            before = self.network.units.get(unit.name) or self.network.in_base_case(unit.name)
            is_forbidden = unit.sides in goal.forbidden or unit.sides in after.problem.barred
            if is_forbidden and (before is None or before.sides != unit.sides or unit.name in enlarged):
                yield Message(
                    "objection.forbidden_match",
                    "{exchanger} makes or enlarges the forbidden match of {hot} with {cold}",
                    exchanger=unit.name,
                    hot=unit.hot.stream,
                    cold=unit.cold.stream,
                )
        split_off = _in_splits(after) - _in_splits(self.network) if goal.keep else set()
        for name in sorted(goal.keep & (split_off | (enlarged & self.now.named("enlarged")))):
            yield _modifies_kept(name)

    def limits_passed(self, found: PricedDesign) -> Iterator[Message]:
        goal, money, slack = self.goal, found.figures.money, 1 + tolerances.FIGURE
        investment, area = money.investment or 0.0, sum(unit.added_area or 0.0 for unit in found.figures.units)
        if investment > goal.budget * slack:
            yield Message(
                "objection.over_budget", "the investment is over the budget of {most:¤ typed}", most=goal.budget
            )
        if investment and (money.payback or math.inf) > goal.payback * slack:
            yield Message(
                "objection.slow_payback",
                "the investment does not pay back within {most:typed} {most:year|years}",
                most=goal.payback,
            )
        if area > goal.max_area * slack:
            yield Message(
                "objection.too_much_area",
                "the added area of {area:m² apart} is over the limit of {most:m² typed apart}",
                area=area,
                most=goal.max_area,
            )
        for kind in "moved", "enlarged":
            touched = goal.keep - self.now.named(kind)
            yield from (_modifies_kept(work.name) for work in money.work if work.kind == kind and work.name in touched)

    def options(self, found: Iterable[PricedDesign]) -> list[list[PricedDesign]]:
        """For each number of changes that beats all smaller numbers: the best, and then its rivals.

        Of those that gain the same, the earliest wins.
        """
        gaining = (each for each in found if each.gain > self.noise)
        ranked = sorted(gaining, key=lambda each: -round(each.gain / self.noise))
        options, to_beat = [], 0.0
        for changes in range(self.goal.changes + 1):
            better = [each for each in ranked if each.kinds.total() == changes and each.gain > to_beat + self.noise]
            if better:
                to_beat = better[0].gain
                options.append(_unlike([each for each in better if each.gain >= NEAR * to_beat]))
        return options

    def nearest_miss(self, found: Iterable[PricedDesign]) -> PricedDesign | None:
        """Of those that would save some heating, the one that comes nearest to paying."""
        most_heating = self.now.heating - NOISE * self.network.problem.heat
        saving = (each for each in found if each.figures.heating < most_heating)
        return max(saving, key=lambda each: each.gain, default=None)


def _modifies_kept(name: str) -> Message:
    return Message(
        "objection.modifies_kept", "the design modifies {exchanger}, which must be kept unchanged", exchanger=name
    )


def _in_splits(network: Network) -> set[str]:
    return {name for path in network.paths().values() for split in splits_in(path) for name in units_on((split,))}


def _unlike(ranked: list[PricedDesign]) -> list[PricedDesign]:
    """The first; then those with other kinds of change; then those that join other streams."""
    chosen = ranked[:1]
    for with_streams in False, True:
        for found in ranked:
            if len(chosen) <= RIVALS and all(_shape(found, with_streams) != _shape(c, with_streams) for c in chosen):
                chosen.append(found)
    return sorted(chosen, key=ranked.index)


def _shape(found: PricedDesign, with_streams: bool) -> list[tuple[str, ...]]:
    money, units = found.figures.money, found.figures.network.units
    changes = [work for work in money.work if work.text in money.changes]
    if not with_streams:
        return sorted((work.kind,) for work in changes)
    return sorted((work.kind, *([work.name] if work.kind == "split" else units[work.name].sides)) for work in changes)
