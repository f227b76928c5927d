"""Every unit that could be placed next among some patches, and whether the rest would still balance after it.

A design has the fewest units if each one finishes a patch and leaves one piece of the other. Each option's
`extra` is how many more than that it costs. An option that takes the same range of two overlapping patches uses
no driving force at all, so there is always one that the remaining problem allows.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.maths.formulas import Floats, Indices, Mask
from henwright_plugins.pinch_design.patches import Cut, Patch

CLOSE = tolerances.TEMPERATURE
DEEPEST = 6


def _above(high: Floats, low: Floats, levels: Floats) -> Floats:
    """The share of each range that lies above each level."""
    span = np.maximum(high - low, 1e-200)[:, None]
    shares: Floats = np.minimum(np.maximum(high[:, None] - levels, 0.0), span) / span
    return shares


class Options:
    def __init__(self, patches: Sequence[Patch], allowed: Mask, least: float, *, every: bool) -> None:
        """`allowed` is for each hot patch and each cold one. Without `every`, only options that cost nothing extra."""
        self.least = least
        high, low, load, rigid, depth, sign = np.array(
            [(*p[2:6], p.node.depth, 1 if p.hot else -1) for p in patches], dtype=float
        ).T
        hots, colds = np.flatnonzero(sign > 0), np.flatnonzero(sign < 0)
        rows, columns = np.nonzero(allowed & (high[hots, None] >= low[colds] - CLOSE))
        i, j = hots[rows], colds[columns]
        span = high - low
        per_kw = span / load
        both = np.minimum(load[i], load[j])
        fall, rise = both * per_kw[i], both * per_kw[j]
        top, bottom = np.minimum(high[i], high[j]), np.maximum(low[i], low[j])
        ranges = [
            (low[i] + fall, low[i], low[j] + rise, low[j]),  # Tick off from the cold ends,
            (high[i], high[i] - fall, high[j], high[j] - rise),  # from the hot ends,
            (high[i], low[i], high[j], low[j]),  # or on a branch of the larger.
            (low[i] + fall, low[i], high[j], high[j] - rise),
            (high[i], high[i] - fall, low[j] + rise, low[j]),
        ]
        if every:
            ranges += [
                (top, low[i], top, low[j]),
                (high[i], bottom, high[j], bottom),
                (top, bottom, top, bottom),
                (high[i], low[i], top, low[j]),
                (high[i], bottom, high[j], low[j]),
                (bottom + fall, bottom, bottom + rise, bottom),
                (top, top - fall, top, top - rise),
            ]
        hot_high, hot_low, cold_high, cold_low = map(np.concatenate, zip(*ranges, strict=True))
        i, j = np.tile(i, len(ranges)), np.tile(j, len(ranges))
        fits = (hot_high >= cold_high - CLOSE) & (hot_low >= cold_low - CLOSE)
        fits &= (
            (hot_high <= high[i] + CLOSE)
            & (hot_low >= low[i] - CLOSE)
            & (cold_high <= high[j] + CLOSE)
            & (cold_low >= low[j] - CLOSE)
        )
        kept = np.flatnonzero(fits)
        i, j, cuts = i[kept], j[kept], np.array((hot_high, hot_low, cold_high, cold_low))[:, kept]

        def room(own: Indices, top: Floats, bottom: Floats) -> Floats:
            held: Floats = np.where(span[own] > CLOSE, (top - bottom) / np.maximum(per_kw[own], 1e-300), load[own])
            return held

        rooms = room(i, *cuts[:2]), room(j, *cuts[2:])
        heat = np.minimum(*rooms)
        extra, splits, fits = np.full(len(heat), -1), np.zeros(len(heat)), heat > 100 * least
        for own, (top, bottom), held in zip((i, j), (cuts[:2], cuts[2:]), rooms, strict=True):
            ends = ((high[own] - top > least * per_kw[own]) & (span[own] > CLOSE)) * 1 + (
                (bottom - low[own] > least * per_kw[own]) & (span[own] > CLOSE)
            )
            beside = held - heat > least
            extra += ends + beside
            splits += beside & (span[own] > CLOSE) & (rigid[own] == 0)
            fits &= ~((rigid[own] > 0) & (ends > 0))
            if not every:
                fits &= ~(beside & (depth[own] > DEEPEST) & (rigid[own] == 0))
        kept = np.flatnonzero(fits if every else fits & (extra <= 0))
        self.hot, self.cold, self.cuts, self.load, self.extra = i[kept], j[kept], cuts[:, kept], heat[kept], extra[kept]
        self.splits: Floats = splits[kept]
        self.driving_force: Floats = (self.cuts[0] + self.cuts[1] - self.cuts[2] - self.cuts[3]) / 2
        self.share: Floats = self.load / np.minimum(load[self.hot], load[self.cold])

        # The remaining problem's cascade, at every end of a patch, and on both sides of each phase change.
        flats = high[span <= CLOSE]
        self._patches = high, low, load * sign
        self._levels = np.unique(np.concatenate((high[span > CLOSE], low[span > CLOSE])))
        self._flats = flats
        self._levels = np.concatenate((self._off_flats(self._levels), flats + 3 * CLOSE, flats - 3 * CLOSE))
        self._flows = self._flows_at(self._levels)

    def _off_flats(self, levels: Floats) -> Floats:
        """A level on a phase change could count it on either side, so move it just clear."""
        if not len(self._flats):
            return levels
        clear: Floats = levels + 3 * CLOSE * (np.abs(levels[..., None] - self._flats) <= CLOSE).any(axis=-1)
        return clear

    def _flows_at(self, levels: Floats) -> Floats:
        high, low, signed = self._patches
        flows: Floats = signed @ _above(high, low, levels)
        return flows

    def feasible(self, order: Indices) -> Iterator[int]:
        """Remaining problem analysis: those options, in order, after which no flow in the cascade is negative."""
        start, size = 0, 16
        while start < len(order):
            chosen = order[start : start + size]
            cuts, load = self.cuts[:, chosen], self.load[chosen, None]
            used = load * (_above(cuts[0], cuts[1], self._levels) - _above(cuts[2], cuts[3], self._levels))
            for at in np.flatnonzero((used <= np.maximum(self._flows, 0.0) + self.least).all(axis=1)).tolist():
                # The cascade also bends at the new ends that the option makes.
                ends = self._off_flats(cuts[:, at])
                hot, cold = _above(cuts[::2, at], cuts[1::2, at], ends)
                if (load[at] * (hot - cold) <= np.maximum(self._flows_at(ends), 0.0) + self.least).all():
                    yield int(chosen[at])
            start, size = start + size, min(4 * size, 1024)

    def cut(self, option: int, lanes: Sequence[bool]) -> tuple[Cut, Cut]:
        hot_high, hot_low, cold_high, cold_low = self.cuts[:, option].tolist()
        return Cut(hot_high, hot_low, lanes[0]), Cut(cold_high, cold_low, lanes[1])
