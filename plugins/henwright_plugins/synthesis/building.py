"""The pinch design method with some noise: from the tight end outwards, the neediest patch first."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from henwright_core.contracts.limits import Limits, Required
from henwright_plugins.synthesis.options import Option, fans, part_loads, tick_offs
from henwright_plugins.synthesis.patches import CLOSE, Patch
from henwright_plugins.synthesis.sketch import Sketch
from henwright_plugins.synthesis.surplus import Surplus

PARTNERS = 30
"""The most partners that are tried for a patch at a time."""
SPOKES = 6
"""The neediest so many patches may share one partner's branches."""


class Taste(NamedTuple):
    """What one attempt makes of an extra unit, a split and a large load. `ease` is in K, as for `Surplus.relief`.

    The defaults, and the weights in `Builder._score`, were fitted to random problems with little driving force.
    """

    ease: float = 0.14
    extra: float = 5.9
    split: float = 0.0
    noise: float = 0.08
    greed: float = 0.7
    lanes: float = 0.13

    @classmethod
    def drawn(cls, random: Random, *, plain: bool) -> "Taste":
        """If `plain`, it may shun splits, which costs units."""
        spread = random.uniform
        split = max(0.0, spread(-3, 8)) * plain
        ease, extra, noise = 5 ** spread(-1.5, 0.5), 6.5 * 2 ** spread(-1, 1), 4 ** spread(-1.3, 1)
        return cls(ease, extra, split, noise, spread(0, 1.5), spread(0, 1))


class Builder:
    """`balances` is a further check of what is left. `work` counts what has been done, in about 40 µs each."""

    def __init__(self, forbidden: Iterable[tuple[str, ...]], limits: Limits, least: float, random: Random) -> None:
        self.forbidden, self.limits, self.least, self.random = set(forbidden), limits, least, random
        self.balances: Callable[[Sequence[Patch]], bool] | None = None
        self.wanted: Sequence[Required] = ()
        self.pause: Callable[[], object] = bool
        self.work = 0.0

    def allowed(self, giver: Patch, taker: Patch) -> bool:
        return not (giver.bought and taker.bought) and _pair(giver, taker) not in self.forbidden

    def build(self, sketch: Sketch, patches: Sequence[Patch], most: float, taste: Taste) -> list[Sequence[Patch]]:
        """Match the patches in no more than `most` units. Gives the groups of them that it could not."""
        groups = [patches]
        while groups:
            group = groups.pop()
            if all(patch.gives == group[0].gives for patch in group):
                if any(patch.load > 1e3 * self.least for patch in group):
                    return [group, *groups]
                continue
            surplus = self._surplus(group)
            if len(group) > 2 and (halves := _cut(sketch, group, surplus.pinch(self.least))):
                groups += halves
                continue
            if surplus.cold_end_share() < self.random.uniform(0.3, 0.7):
                surplus = self._surplus([sketch.turn(patch) for patch in group])
            most_here = most - sum(len(other) - 1 for other in groups)
            while True:
                self.pause()
                spare = most_here - (len(sketch.units) + len(surplus.patches) - 1)
                if spare < -1 or (placed := self._place_one(sketch, surplus, spare, taste)) is None:
                    return [surplus.patches, *groups]
                left, after = placed
                if after is None or after.pinch(self.least):
                    groups.append(left)
                    break
                surplus = after
        return []

    def _surplus(self, patches: Sequence[Patch]) -> Surplus:
        surplus = Surplus(patches)
        self.work += 1 + surplus.below.size / 6000
        return surplus

    def _place_one(
        self, sketch: Sketch, surplus: Surplus, spare: float, taste: Taste
    ) -> tuple[list[Patch], Surplus | None] | None:
        """What is left after the best option that the remaining problem allows, if there is one."""
        mean = float(surplus.heat[-1]) / len(surplus.patches)
        for options in filter(None, self._options(surplus.patches, spare)):
            self.work += 2 + len(options) * (1 / 8 + len(surplus.levels) / 1500)
            own, waste = (figures.tolist() for figures in surplus.relief(options, taste.ease))
            scored = [
                (self._score(option, own[n], waste[n], taste, mean), n)
                for n, option in enumerate(options)
                if waste[n] < math.inf
            ]
            for _, n in sorted(scored, reverse=True)[:12]:
                used = [taken[0] for taken in (options[n].taker, *options[n].givers)]
                left = [patch for patch in surplus.patches if patch not in used]
                left += sketch.place(options[n], self.random.random() < taste.lanes)
                after = self._surplus(left) if len(left) > 1 else None
                if after is None or (after.holds and (self.balances is None or self.balances(left))):
                    self.wanted = [m for m in self.wanted if not m.met_by(u[:2] for u in sketch.units.values())]
                    return left, after
                sketch.take_back(options[n])
        return None

    def _score(self, option: Option, own: float, waste: float, taste: Taste, mean: float) -> float:
        (giver, start, end, load), (taker, begin, finish, _) = option.givers[0], option.taker
        score = 2.5 * math.log1p(max(own, 0.0)) + (-10.3 * waste**1.35 if waste > 0 else 5.7 * math.log1p(-waste))
        score += taste.greed * math.log(load / mean) - taste.extra * option.extra - taste.split * option.splits
        if option.extra > 0:
            # Part loads must get somewhere, or they creep along their streams.
            score += 0.4 * math.log((end - start) / giver.load + (finish - begin) / taker.load) - option.splits / 10
        if self.limits.min_load:
            rests = [rest for t in (option.taker, *option.givers) for rest in (t[3], t[0].load - t[3])]
            score -= 25 * sum(rest > self.least and self.limits.too_small(rest) for rest in rests)
        if self.wanted:
            score += 25 * any(match.met_by([_pair(giver, taker)]) for match in self.wanted)
        return score - taste.noise * math.log(-math.log(self.random.random() or 0.5))

    def _options(self, patches: Sequence[Patch], spare: float) -> Iterator[list[Option]]:
        """Lists to try in turn, each for one giver. `spare` is how many extra units can still be had."""
        random = self.random
        givers = sorted((p for p in patches if p.gives), key=lambda p: p.low + 100 * CLOSE * random.random())
        takers = [patch for patch in patches if not patch.gives]
        if len(givers) > 1 and random.random() < 0.2:
            givers.insert(0, givers.pop(random.randrange(min(len(givers), 4))))
        for giver in givers[:3]:
            yield self._options_for(giver, givers, takers, PARTNERS, spare)
        for giver in givers if spare > len(patches) else ():
            yield self._options_for(giver, givers, takers, len(takers), spare)

    def _options_for(
        self, giver: Patch, givers: list[Patch], takers: list[Patch], most: int, spare: float
    ) -> list[Option]:
        own = [taker for taker in takers if taker.low <= giver.high + CLOSE and self.allowed(giver, taker)]
        if len(own) > most:
            own = [taker for taker in own if taker.low <= giver.low + CLOSE] or own
            own = self.random.sample(own, min(most, len(own)))
        self.work += len(own) * (0.8 if spare > 0 else 0.3)
        marks = sorted(taker.low for taker in takers if taker.low > giver.low + CLOSE)[:1]
        options: list[Option] = []
        for taker in own:
            options += tick_offs(giver, taker, self.least)
            if taker.low <= giver.low + CLOSE and taker.load > giver.load:
                others = [
                    p for p in givers[:SPOKES] if p is not giver and p.low < taker.high and self.allowed(p, taker)
                ]
                self.random.shuffle(others)
                options += fans(giver, taker, others, self.least) if others else ()
            if spare > 0:
                options += (option for option in part_loads(giver, taker, marks, self.least) if option.extra <= spare)
        return options


def _pair(giver: Patch, taker: Patch) -> tuple[str, str]:
    return (giver.owner, taker.owner) if giver.hot else (taker.owner, giver.owner)


def _cut(sketch: Sketch, group: Sequence[Patch], places: Sequence[float] | None) -> list[list[Patch]]:
    """The patches below a pinch and those above it; none if a utility's glide spans it, and so cannot be cut."""
    pairs = list(zip(group, places, strict=True)) if places else []
    if any(patch.bought and sketch.least < place < patch.load - sketch.least for patch, place in pairs):
        return []
    parts = [sketch.cut(patch, [place]) for patch, place in pairs]
    return [half for side in (0, 1) if (half := [part for own in parts if (part := own[side])])]
