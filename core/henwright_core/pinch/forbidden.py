"""The cascade with forbidden matches: the transshipment model of Papoulias and Grossmann (1983).

Streams that are barred from the same partners can stand in for each other, so they are pooled. Each hot
pool has a cascade of its own, and in each cell gives heat only to the cold pools that it may meet.
"""

import numpy as np

from henwright_core.maths.formulas import Indices
from henwright_core.maths.linear import SCALE, Program
from henwright_core.pinch.cascade import Cascade
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream


def restricts_streams(problem: Problem) -> bool:
    return any(all(isinstance(problem.by_name[name], Stream) for name in pair) for pair in problem.barred)


def transshipment(cascade: Cascade) -> tuple[Program, dict[int, Indices]]:
    """The leading variables are the utilities' loads, then the heating and the cooling that are short.

    With the program come, for each row of the cascade, the balances of its pool in each cell.
    """
    problem, ladder = cascade.problem, cascade.ladder
    barred: dict[str, set[str]] = {}
    for hot, cold in problem.barred:
        barred.setdefault(hot, set()).add(cold)
        barred.setdefault(cold, set()).add(hot)
    pools: dict[tuple[bool, frozenset[str]], list[int]] = {(True, frozenset()): []}
    for row, owner in enumerate(cascade.owner.tolist()):
        pools.setdefault((cascade.sign[row] > 0, frozenset(barred.get(cascade.name(owner), ()))), []).append(row)

    utilities = len(problem.available)
    program = Program(utilities + 2, "the linear program for so many forbidden matches among so many streams")
    balances: list[Indices] = []
    wanted: list[Indices] = []
    for rows in pools.values():
        duty = np.zeros(len(cascade.duty))
        duty[rows] = cascade.duty[rows] * (SCALE / cascade.scale)
        cells = ladder.cells(duty)
        cells[cells < 1e-20] = 0.0
        balances.append(program.add_rows(cells, cells))
        for row in rows:
            if row >= cascade.process_rows:
                shares = np.diff(ladder.share_above(row))
                program.add_entries(balances[-1], row - cascade.process_rows, -shares)
                cells = cells + shares
        wanted.append(np.flatnonzero(cells))

    # Heating that is short enters at the top of the first pool, which is barred from nothing. Cooling that
    # is short takes whatever reaches the bottom of any pool.
    program.add_entries(balances[0][0], utilities, -1.0)
    left_over = program.add_rows(np.zeros(1), np.zeros(1))
    program.add_entries(left_over, utilities + 1, -1.0)
    for (is_hot, partners), balance in zip(pools, balances, strict=True):
        if not is_hot:
            continue
        passed_down = program.add_variables(len(balance))
        program.add_entries(balance, passed_down, 1.0)
        program.add_entries(balance[1:], passed_down[:-1], -1.0)
        program.add_entries(left_over, passed_down[-1], 1.0)
        for (key, rows), cold_balance, at in zip(pools.items(), balances, wanted, strict=True):
            if not key[0] and cascade.name(cascade.owner[rows[0]]) not in partners:
                given = program.add_variables(len(at))
                program.add_entries(balance[at], given, 1.0)
                program.add_entries(cold_balance[at], given, 1.0)
    return program, {row: balance for rows, balance in zip(pools.values(), balances, strict=True) for row in rows}
