"""When every cold stream can be heated, as a list of heat balances that must not be negative.

With any match allowed, these are the problem table's: above each level, the heat given covers the heat taken.

Where streams keep within zones, the utilities and the streams of no zone are common to all. A balance then has two
levels. It counts the common heat that is taken above the upper level, the common heat that is given above the lower
level, and for each zone the least flow in its own problem table between the two. These are the cuts of the
transshipment network, so by Gale's theorem (1957) there is no other condition.

The conditions for cooling every hot stream are the same on a ladder that is upside down.
"""

import numpy as np

from henwright_core.maths.arrays import Floats, Indices, Mask
from henwright_core.pinch.ladder import Ladder, Levels, merged

COMMON = -1
"""The zone of a row that may be matched in every zone."""
MOST_LEVEL_PAIRS = 2_000_000


def rows_by_zone(zones: Indices) -> dict[int, Indices]:
    order = zones.argsort(kind="stable")
    numbers, starts = np.unique(zones[order], return_index=True)
    return dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=True))


class TooManyConditions(Exception):
    """Common streams overlap so widely that the transshipment model is the smaller."""


class _Ranges:
    """Ranges of an array, each from its first place to its last. Two runs of the same power of two cover each."""

    def __init__(self, first: Indices, last: Indices) -> None:
        powers, size = np.log2(last - first + 1).astype(np.intp), last.max() + 1
        self._runs = np.empty((powers.max() + 1, size))
        self._first_run, self._last_run = powers * size + first, powers * size + last + 1 - 2**powers

    def least(self, values: Floats) -> Floats:
        """The least value in each range.

        >>> _Ranges(np.array([0, 1, 3]), np.array([2, 4, 3])).least(np.array([1.0, 5.0, 4.0, 7.0, 6.0])).tolist()
        [1.0, 4.0, 7.0]
        """
        runs = self._runs
        runs[:] = values
        for power in range(1, len(runs)):
            half = 2 ** (power - 1)
            np.minimum(runs[power - 1, :-half], runs[power - 1, half:], out=runs[power, :-half])
        least: Floats = np.minimum(runs.take(self._first_run), runs.take(self._last_run))
        return least


class HeatBalances:
    """`spare` is each balance with no utility, and `shares` has what 1 kW of each utility adds to each.

    For each row of the ladder, `gives` says whether it gives heat. The rows from `first_utility` on are the utilities.
    """

    def __init__(self, ladder: Ladder, gives: Mask, duty: Floats, zones: Indices, first_utility: int) -> None:
        self._ladder, self._zone_of = ladder, zones
        self._amounts = np.where(gives, duty, -duty)
        common, supply_ends = zones == COMMON, ladder.supply_ends(gives)
        upper = lower = merged(supply_ends, [0, ladder.lowest_level])
        if not common.all():
            # Moving the upper level up, or the lower one down, can only tighten a balance until it meets common heat.
            uppers = merged(supply_ends[ladder.covers(common & ~gives, supply_ends - 1)], [0])
            lowers = merged(supply_ends[ladder.covers(common & gives, supply_ends)], [ladder.lowest_level])
            if len(uppers) * len(lowers) > MOST_LEVEL_PAIRS:
                raise TooManyConditions
            lower_index, upper_index = np.nonzero(lowers[:, None] >= uppers)
            upper, lower = uppers[upper_index], lowers[lower_index]
            self._marks = merged(uppers, lowers)
            self._ranges = _Ranges(2 * self._marks.searchsorted(upper), 2 * self._marks.searchsorted(lower))
        self._lower = Levels(ladder, lower)
        self.spare: Floats = ladder.above(self._amounts * (common & gives))[lower]
        self.spare += ladder.above(self._amounts * (common & ~gives))[upper]
        above = {row: ladder.share_above(row) for row in range(first_utility, len(gives))}
        self.shares: Floats = np.array([share[lower] if gives[row] else -share[upper] for row, share in above.items()])
        self._zone_flows: dict[int, tuple[Levels, Floats]] = {}
        for zone, rows in rows_by_zone(zones).items():
            if zone != COMMON:
                levels = Levels(ladder, merged(supply_ends[rows], self._marks))
                self._zone_flows[zone] = levels, levels.above(rows, self._amounts)
                self.spare += self._least_flows(zone)

    @property
    def deficit(self) -> float:
        """The heat that is lacking, were it given at the very top."""
        return max(0.0, -float(self.spare.min()))

    def leave_out(self, row: int) -> None:
        """Take a row that gives heat out of the balances."""
        zone, amount = self._zone_of.item(row), self._amounts.item(row)
        if zone == COMMON:
            self._lower.add_above(self.spare, row, -amount)
            return
        levels, flows = self._zone_flows[zone]
        before = self._least_flows(zone)
        levels.add_above(flows, row, -amount)
        self.spare += self._least_flows(zone) - before

    def _least_flows(self, zone: int) -> Floats:
        """For each balance, the least flow in the zone's problem table between its two levels."""
        levels, flows = self._zone_flows[zone]
        # The flow at each level that some balance has, and the least flow from there to the next such level.
        edges = (levels.numbers.searchsorted(self._marks)[:, None] + (0, 1)).ravel()[:-1]
        return self._ranges.least(np.minimum.reduceat(flows, edges))
