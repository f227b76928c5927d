"""The pinch design method with some noise: one attempt to match a set of patches that balance.

The patches are cut at each pinch, and each part is designed from its tighter end outwards. A step lists the options for
the patch that most needs a partner, which is the giver that starts lowest. It drops those that would cost energy,
and places the one with the best score. There is no backtracking: an attempt that has no option left, or needs more
exchangers than it was allowed, gives back the patches that it could not match.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from henwright_core.contracts.limits import Limits, Required
from henwright_plugins.synthesis.match_options import MatchOption, parallel_tick_offs, part_duties, tick_offs
from henwright_plugins.synthesis.patch_cascade import PatchCascade
from henwright_plugins.synthesis.patches import CLOSE, ROUNDING, Patch
from henwright_plugins.synthesis.sketch import Sketch, hot_and_cold


class AttemptWeights(NamedTuple):
    """The weights of the score that vary from one attempt to the next.

    The defaults, the ranges in `drawn` and `FixedWeights` were fitted to random problems with little driving force.
    """

    easing: float = 0.14  # In K, as `patch_cascade` describes.
    extra_unit: float = 5.9  # Against each extra exchanger.
    split: float = 0.0  # Against each split.
    noise: float = 0.08  # The scale of the Gumbel noise on each score.
    duty: float = 0.7  # For the logarithm of the duty.
    long_branches: float = 0.13  # The chance that a branch runs the whole length of its patch.

    @classmethod
    def drawn(cls, random: Random, *, may_shun_splits: bool) -> "AttemptWeights":
        """Shunning splits costs exchangers."""
        split = max(0.0, random.uniform(-3, 8))
        return cls(
            easing=5 ** random.uniform(-1.5, 0.5),
            extra_unit=6.5 * 2 ** random.uniform(-1, 1),
            split=split if may_shun_splits else 0.0,
            noise=4 ** random.uniform(-1.3, 1),
            duty=random.uniform(0, 1.5),
            long_branches=random.uniform(0, 1),
        )


class FixedWeights(NamedTuple):
    """The weights of the score that every attempt has."""

    strain_removed: float = 2.5  # For log(1 + the strain on the option's heat).
    strain_added: float = 10.3  # Against the strain that it adds to the rest,
    strain_exponent: float = 1.35  # to this power.
    strain_eased: float = 5.7  # For log(1 + the strain that it takes off the rest).
    progress: float = 0.4  # For the logarithm of how far a part duty gets along its patches, lest they creep.
    part_duty_split: float = 0.1  # Against each split for a part duty.
    limit: float = 25.0  # Against each duty or remainder under the least allowed, and for a required match.


class Breadth(NamedTuple):
    """How widely one step looks."""

    givers: int = 3  # The neediest so many are tried in turn. All are, if there are many exchangers to spare.
    partners: int = 30  # The most takers that are tried for a giver.
    parallel_givers: int = 6  # The neediest so many may share one taker's branches.
    options: int = 12  # The best so many get the full check of what they leave.
    tie: float = 100 * CLOSE  # Givers that start within so many K are taken in random order.
    out_of_turn: float = 0.2  # The chance that a random giver goes first,
    out_of_turn_among: int = 4  # of the neediest so many.
    turning_share: tuple[float, float] = 0.3, 0.7  # With less strain at the cold end than a draw from this, start hot.


class WorkRates(NamedTuple):
    """What each thing takes, in about 40 µs. Counting work, and not time, keeps a search with a budget repeatable."""

    cascade: float = 1.0
    cascade_cell: float = 1 / 6000
    scoring: float = 2.0
    option: float = 1 / 8
    option_level: float = 1 / 1500
    partner: float = 0.3
    partner_with_part_duties: float = 0.8
    search_try: float = 6.0
    search_try_unit: float = 1 / 40


FIXED, BREADTH, WORK = FixedWeights(), Breadth(), WorkRates()


class PinchBuilder:
    """Heat under `negligible` kW is rounding. `work` counts what has been done, at the `WorkRates`."""

    def __init__(self, forbidden: Iterable[tuple[str, ...]], limits: Limits, negligible: float, random: Random) -> None:
        self._forbidden, self._limits, self.negligible, self._random = set(forbidden), limits, negligible, random
        self.can_finish: Callable[[Sequence[Patch]], bool] | None = None
        """A further check of the patches that a step leaves."""
        self.pause: Callable[[], object] | None = None
        """It is called before each step."""
        self.wanted: Sequence[Required] = ()
        """The required matches that are still to be made."""
        self.work = 0.0

    def allowed(self, giver: Patch, taker: Patch) -> bool:
        return not (giver.is_utility and taker.is_utility) and hot_and_cold(giver, taker) not in self._forbidden

    def build(
        self, sketch: Sketch, patches: Sequence[Patch], most: float, weights: AttemptWeights
    ) -> list[Sequence[Patch]]:
        """Match the patches in `most` exchangers, or at worst one more. Gives the groups of them that it could not."""
        groups = [patches]
        while groups:
            group = groups.pop()
            if all(patch.gives == group[0].gives for patch in group):
                if any(patch.load > ROUNDING.left_over * self.negligible for patch in group):
                    return [group, *groups]
                continue
            cascade = self._cascade(group)
            if len(group) > 2 and (halves := _cut(sketch, group, cascade.pinch(self.negligible))):
                groups += halves
                continue
            if cascade.cold_end_share() < self._random.uniform(*BREADTH.turning_share):
                cascade = self._cascade([sketch.turn(patch) for patch in group])
            most_here = most - sum(len(other) - 1 for other in groups)
            while True:
                if self.pause:
                    self.pause()
                # The patches need one exchanger fewer than there are of them, or two fewer with a lucky balance.
                spare = most_here - (len(sketch.units) + len(cascade.patches) - 1)
                if spare < -1 or (placed := self.step(sketch, cascade, spare, weights)) is None:
                    return [cascade.patches, *groups]
                left, after = placed
                if after is None or after.pinch(self.negligible):
                    groups.append(left)
                    break
                cascade = after
        return []

    def _cascade(self, patches: Sequence[Patch]) -> PatchCascade:
        cascade = PatchCascade(patches)
        self.work += WORK.cascade + WORK.cascade_cell * cascade.below.size
        return cascade

    def step(
        self, sketch: Sketch, cascade: PatchCascade, spare: float, weights: AttemptWeights
    ) -> tuple[list[Patch], PatchCascade | None] | None:
        """Place the best option that the remaining problem allows, if there is one with up to `spare` extra units.

        Gives the patches that are left, with their cascade if there are several.
        """
        mean_load = float(cascade.heat[-1]) / len(cascade.patches)
        for options in filter(None, self._options(cascade.patches, spare)):
            self.work += WORK.scoring + len(options) * (WORK.option + WORK.option_level * len(cascade.levels))
            removed, added = (strains.tolist() for strains in cascade.strain_effects(options, weights.easing))
            scored = [
                (self._score(option, removed[n], added[n], weights, mean_load), n)
                for n, option in enumerate(options)
                if added[n] < math.inf
            ]
            for _, n in sorted(scored, reverse=True)[: BREADTH.options]:
                used = [portion[0] for portion in (options[n].taker, *options[n].givers)]
                left = [patch for patch in cascade.patches if patch not in used]
                left += sketch.place(options[n], self._random.random() < weights.long_branches)
                after = self._cascade(left) if len(left) > 1 else None
                if after is None or (after.is_feasible and (self.can_finish is None or self.can_finish(left))):
                    self.wanted = [m for m in self.wanted if not m.met_by(u[:2] for u in sketch.units.values())]
                    return left, after
                sketch.take_back(options[n])
        return None

    def _score(self, option: MatchOption, removed: float, added: float, weights: AttemptWeights, mean: float) -> float:
        """More is better. `removed` and `added` are strains, and `mean` is the mean heat of a patch."""
        taken, given, extra_units, splits, _ = option
        (giver, start, end, load), (taker, begin, finish, _) = given[0], taken
        score = FIXED.strain_removed * math.log1p(max(removed, 0.0))
        if added > 0:
            score -= FIXED.strain_added * added**FIXED.strain_exponent
        else:
            score += FIXED.strain_eased * math.log1p(-added)
        score += weights.duty * math.log(load / mean) - weights.extra_unit * extra_units - weights.split * splits
        if extra_units > 0:
            progress = (end - start) / giver.load + (finish - begin) / taker.load
            score += FIXED.progress * math.log(progress) - FIXED.part_duty_split * splits
        if self._limits.min_load:
            duties = [duty for patch, _, _, used in (taken, *given) for duty in (used, patch.load - used)]
            score -= FIXED.limit * sum(duty > self.negligible and self._limits.too_small(duty) for duty in duties)
        if self.wanted and any(match.met_by([hot_and_cold(giver, taker)]) for match in self.wanted):
            score += FIXED.limit
        return score - weights.noise * math.log(-math.log(self._random.random() or 0.5))

    def _options(self, patches: Sequence[Patch], spare: float) -> Iterator[list[MatchOption]]:
        """Lists to try in turn, each for one giver."""
        random = self._random
        givers = sorted((p for p in patches if p.gives), key=lambda p: p.low + BREADTH.tie * random.random())
        takers = [patch for patch in patches if not patch.gives]
        if len(givers) > 1 and random.random() < BREADTH.out_of_turn:
            givers.insert(0, givers.pop(random.randrange(min(len(givers), BREADTH.out_of_turn_among))))
        for giver in givers[: BREADTH.givers]:
            yield self._options_for(giver, givers, takers, BREADTH.partners, spare)
        for giver in givers if spare > len(patches) else ():
            yield self._options_for(giver, givers, takers, len(takers), spare)

    def _options_for(
        self, giver: Patch, givers: list[Patch], takers: list[Patch], most_partners: int, spare: float
    ) -> list[MatchOption]:
        partners = [taker for taker in takers if taker.low <= giver.high + CLOSE and self.allowed(giver, taker)]
        if len(partners) > most_partners:
            partners = [taker for taker in partners if taker.low <= giver.low + CLOSE] or partners
            partners = self._random.sample(partners, min(most_partners, len(partners)))
        self.work += len(partners) * (WORK.partner_with_part_duties if spare > 0 else WORK.partner)
        next_start = sorted(taker.low for taker in takers if taker.low > giver.low + CLOSE)[:1]
        rivals = [other for other in givers[: BREADTH.parallel_givers] if other is not giver]
        options: list[MatchOption] = []
        for taker in partners:
            options += tick_offs(giver, taker, self.negligible)
            if taker.low <= giver.low + CLOSE and taker.load > giver.load:
                others = [other for other in rivals if other.low < taker.high and self.allowed(other, taker)]
                self._random.shuffle(others)
                options += parallel_tick_offs(giver, taker, others, self.negligible) if others else ()
            if spare > 0:
                options += (o for o in part_duties(giver, taker, next_start, self.negligible) if o.extra_units <= spare)
        return options


def _cut(sketch: Sketch, group: Sequence[Patch], places: Sequence[float] | None) -> list[list[Patch]]:
    """The patches below a pinch and those above it; none if a utility's range spans it, and so cannot be cut."""
    pairs = list(zip(group, places, strict=True)) if places else []
    if any(patch.is_utility and sketch.negligible < place < patch.load - sketch.negligible for patch, place in pairs):
        return []
    cuts = [sketch.cut(patch, [place]) for patch, place in pairs]
    return [half for side in (0, 1) if (half := [part for parts in cuts if (part := parts[side])])]
