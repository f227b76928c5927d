"""The cascade with forbidden matches: the transshipment model of Papoulias and Grossmann (1983).

Streams of one zone that are barred from the same partners can stand in for each other, so they are pooled. Each hot
pool has a cascade of its own, and in each cell gives heat only to the cold pools that it may meet. A zone's cells
are cut only at the levels where that zone could be pinched, so the model grows in step with the number of zones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.maths.formulas import Floats, Indices
from henwright_core.maths.linear import SCALE, Program
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.conditions import COMMON, rows_by_zone
from henwright_core.pinch.ladder import Levels, merged
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream


def restricts_streams(problem: Problem) -> bool:
    """Whether a pair of streams is forbidden that the zones alone would allow."""
    pairs = problem.forbidden_besides_zones
    return any(all(isinstance(problem.by_name[name], Stream) for name in pair) for pair in pairs)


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


class Transshipment:
    """The `program`'s leading variables are the utilities' loads, then the heating and the cooling that are short.

    The `optional` streams, given by their numbers, need not be used up. If they are `itemised`, the next variables are
    the heat used of each such stream in each of its cells. For each of those, `item_streams` has the stream's place in
    `optional`, and `item_heats` the bound that the caller must put on it.
    """

    def __init__(
        self, cascade: Cascade, *, optional: Sequence[int] = (), itemised: bool = False, every_level: bool = False
    ) -> None:
        self._cascade, self._heats = cascade, cascade.duty * (SCALE / cascade.scale)
        self._heats[cascade.process_rows :] = 1.0
        self._is_optional, self._itemised = cascade.rows_of(optional), itemised
        rules = "forbidden matches" if cascade.problem.forbidden_besides_zones else "zones"
        name = f"the linear program for so many {rules} among so many streams"
        self.program = Program(len(cascade.problem.available) + 2, name)
        levels = _levels_by_zone(cascade, every_level)
        self._pools = {key: self._add_pool(rows, levels[key.zone]) for key, rows in _pooled(cascade).items()}
        self.pool_of = {row: pool for pool in self._pools.values() for row in pool.rows}
        if itemised:
            self.item_streams, self.item_heats = self._add_items(optional)
        self._add_flows()

    def _cells(self, levels: Levels, rows: Indices) -> Floats:
        cells = np.diff(levels.above(rows, self._heats))
        cells[cells < 1e-20] = 0.0
        return cells

    def _add_pool(self, members: list[int], levels: Levels) -> _Pool:
        rows, first_utility = np.array(members, dtype=np.intp), self._cascade.process_rows
        streams = rows[rows < first_utility]
        required = self._cells(levels, streams[~self._is_optional[streams]])
        heat = required + self._cells(levels, streams[self._is_optional[streams]])
        balances = self.program.add_rows(required, required if self._itemised else heat)
        for row in rows[rows >= first_utility]:
            shares = self._cells(levels, np.array([row]))
            self.program.add_entries(balances, row - first_utility, -shares)
            heat = heat + shares
        return _Pool(members, levels, balances, np.flatnonzero(heat))

    def _add_items(self, optional: Sequence[int]) -> tuple[Indices, Floats]:
        heats = []
        for number in optional:
            rows = np.arange(*self._cascade.owner.searchsorted((number, number + 1)))
            pool = self.pool_of[rows.item(0)]
            cells = self._cells(pool.levels, rows)
            filled = np.flatnonzero(cells)
            self.program.add_entries(pool.balances[filled], self.program.add_variables(len(filled)), -1.0)
            heats.append(cells[filled])
        return np.arange(len(optional)).repeat([len(cells) for cells in heats]), np.concatenate(heats)

    def _add_flows(self) -> None:
        program, cascade, short = self.program, self._cascade, len(self._cascade.problem.available)
        # Heating that is short enters at the top of the first pool, which is barred from nothing. Cooling that
        # is short takes whatever reaches the bottom of any pool.
        program.add_entries(next(iter(self._pools.values())).balances[0], short, -1.0)
        left_over = program.add_rows(np.zeros(1), np.zeros(1))
        program.add_entries(left_over, short + 1, -1.0)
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


def transshipment(cascade: Cascade) -> tuple[Program, dict[int, Indices]]:
    """The program on the whole ladder, and for each row of the cascade the balances of its pool in each cell."""
    model = Transshipment(cascade, every_level=True)
    return model.program, {row: pool.balances for row, pool in model.pool_of.items()}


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
