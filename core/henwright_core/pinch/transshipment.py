"""The cascade with forbidden matches: the transshipment model of Papoulias and Grossmann (1983).

Streams of one zone that are barred from the same partners can stand in for each other, so they are pooled. Each hot
pool has a cascade of its own, and in each cell gives heat only to the cold pools that it may meet. A zone's cells
are cut only at the levels where that zone could be pinched, so the model grows in step with the number of zones.

Variables: each utility's load; the heating and the cooling that are short; the heat that each hot pool passes down
from each of its cells; and the heat that it gives to each cell of each cold pool that it may meet.
Constraints: a heat balance on each cell of each pool; and what leaves the bottom of the hot pools is the cooling short.
The objective is the caller's: see `utility_mix` and `soft`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.linear import SCALE, LinearProgram
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.heat_balances import COMMON, rows_by_zone
from henwright_core.pinch.ladder import Levels, merged


class _PoolKey(NamedTuple):
    is_hot: bool
    zone: int
    barred_partners: frozenset[str]


class _Pool(NamedTuple):
    """`balances` has the program's row for each cell between the `levels`, and `filled` the cells with heat."""

    rows: list[int]
    levels: Levels
    balances: Indices
    filled: Indices


class UtilityProgram:
    """A linear program with a block for the utilities' `loads`, and one for the heating and cooling that are `short`.

    Heat is scaled in it: multiply kW by `per_kw`.
    """

    def __init__(self, cascade: Cascade, name: str = "a linear program") -> None:
        self.cascade, self.per_kw = cascade, SCALE / cascade.scale
        self.program = LinearProgram(name)
        self.loads = self.program.add_variables(len(cascade.problem.available))
        self.short = self.program.add_variables(2)


class Transshipment(UtilityProgram):
    """The `optional` streams, given by their numbers, need not be used up.

    If there are `charges`, one for each of those streams, `used` has a block for each: the heat that is used of it in
    each of its cells, at that cost.
    """

    def __init__(
        self,
        cascade: Cascade,
        *,
        optional: Sequence[int] = (),
        charges: Sequence[float] = (),
        every_level: bool = False,
    ) -> None:
        rules = "forbidden matches" if cascade.problem.forbidden_besides_zones else "zones"
        super().__init__(cascade, f"the linear program for these streams and {rules}")
        self._heats = cascade.duty * self.per_kw
        self._heats[cascade.process_rows :] = 1.0
        self._is_optional, self._itemised = cascade.rows_of(optional), bool(charges)
        levels = _levels_by_zone(cascade, every_level)
        self._pools = {key: self._add_pool(rows, levels[key.zone]) for key, rows in _pooled(cascade).items()}
        self.pool_of = {row: pool for pool in self._pools.values() for row in pool.rows}
        self.used = list(map(self._add_heat_used, optional, charges))
        self._add_flows()

    def _cells(self, levels: Levels, rows: Indices) -> Floats:
        cells = np.diff(levels.above(rows, self._heats))
        cells[cells < tolerances.EMPTY_CELL] = 0.0
        return cells

    def _add_pool(self, members: list[int], levels: Levels) -> _Pool:
        rows, first_utility = np.array(members, dtype=np.intp), self.cascade.process_rows
        streams = rows[rows < first_utility]
        required = self._cells(levels, streams[~self._is_optional[streams]])
        heat = required + self._cells(levels, streams[self._is_optional[streams]])
        balances = self.program.add_rows(required, required if self._itemised else heat)
        for row in rows[rows >= first_utility]:
            shares = self._cells(levels, np.array([row]))
            self.program.add_entries(balances, self.loads[row - first_utility], -shares)
            heat = heat + shares
        return _Pool(members, levels, balances, np.flatnonzero(heat))

    def _add_heat_used(self, stream_number: int, charge: float) -> Indices:
        rows = np.arange(*self.cascade.owner.searchsorted((stream_number, stream_number + 1)))
        pool = self.pool_of[rows.item(0)]
        cells = self._cells(pool.levels, rows)
        filled = np.flatnonzero(cells)
        used = self.program.add_variables(len(filled), cost=charge, most=cells[filled])
        self.program.add_entries(pool.balances[filled], used, -1.0)
        return used

    def _add_flows(self) -> None:
        program, cascade, (heating_short, cooling_short) = self.program, self.cascade, self.short
        # Heating that is short enters at the top of the first pool, which is barred from nothing. Cooling that
        # is short takes whatever reaches the bottom of any pool.
        program.add_entries(next(iter(self._pools.values())).balances[0], heating_short, -1.0)
        left_over = program.add_rows([0.0], [0.0])
        program.add_entries(left_over, cooling_short, -1.0)
        cold_pools = [(key.zone, pool) for key, pool in self._pools.items() if not key.is_hot]
        cold_by_zone: dict[int, list[_Pool]] = {COMMON: []}
        for zone, pool in cold_pools:
            cold_by_zone.setdefault(zone, []).append(pool)
        for key, hot in self._pools.items():
            if not key.is_hot:
                continue
            passed_down = program.add_variables(len(hot.balances))
            program.add_entries(hot.balances, passed_down, 1.0)
            program.add_entries(hot.balances[1:], passed_down[:-1], -1.0)
            program.add_entries(left_over, passed_down[-1], 1.0)
            if key.zone == COMMON:
                within_reach = [pool for _, pool in cold_pools]
            else:
                within_reach = cold_by_zone.get(key.zone, []) + cold_by_zone[COMMON]
            for cold in within_reach:
                if cascade.name(cascade.owner[cold.rows[0]]) not in key.barred_partners:
                    # A cold cell draws on the hot cell that its bottom lies in.
                    sources = hot.levels.numbers.searchsorted(cold.levels.numbers[cold.filled + 1]) - 1
                    given = program.add_variables(len(sources))
                    program.add_entries(hot.balances[sources], given, 1.0)
                    program.add_entries(cold.balances[cold.filled], given, 1.0)


def _pooled(cascade: Cascade) -> dict[_PoolKey, list[int]]:
    """The rows of the cascade in each pool."""
    partners: dict[str, set[str]] = {}
    for hot, cold in cascade.problem.forbidden_besides_zones:
        partners.setdefault(hot, set()).add(cold)
        partners.setdefault(cold, set()).add(hot)
    pools: dict[_PoolKey, list[int]] = {_PoolKey(True, COMMON, frozenset()): []}
    columns = cascade.owner.tolist(), cascade.sign.tolist(), cascade.zone.tolist()
    for row, (owner, sign, zone) in enumerate(zip(*columns, strict=True)):
        pools.setdefault(_PoolKey(sign > 0, zone, frozenset(partners.get(cascade.name(owner), ()))), []).append(row)
    return pools


def _levels_by_zone(cascade: Cascade, every_level: bool) -> dict[int, Levels]:
    """The levels at which each zone, and what is common to the zones, could be pinched.

    Those are the supply ends of its own rows. Zones compete for common heat, so a supply end that lies within the
    range of a common row is a level of every zone that reaches it.
    """
    ladder, zones = cascade.ladder, rows_by_zone(cascade.zone)
    if every_level:
        return dict.fromkeys(zones, Levels(ladder, np.arange(ladder.lowest_level + 1)))
    supply_ends, is_common = ladder.supply_ends(cascade.sign > 0), cascade.zone == COMMON
    shared = merged(supply_ends[is_common | ladder.covers(is_common, supply_ends)])
    levels = {}
    for zone, rows in zones.items():
        start, end = shared.searchsorted((ladder.first[rows].min(), ladder.last[rows].max() + 1))
        levels[zone] = Levels(ladder, merged([0, ladder.lowest_level], supply_ends[rows], shared[start:end]))
    return levels
