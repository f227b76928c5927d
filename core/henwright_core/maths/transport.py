"""The transportation problem, solved by HiGHS on a growing set of routes.

Variables: the amount on each route from a source to a sink.
Objective: the least sum of cost × amount.
Constraints: each source gives its supply, and each sink gets its demand.

Few of the routes are ever used. So solve with some, add those that the duals show to be worth having, and repeat until
there are none: the answer is that of the whole problem. Each round adds a route, so it ends. The model grows inside
one solver, which keeps its basis; that is why it is not a `LinearProgram`. If the solver fails, MissingData is raised.
"""

import numpy as np

from henwright_core.basics.activity import doing
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.linear import PRIMAL_SIMPLEX, QUICK_DUAL_TOLERANCE, new_solver, solves

LEAST_GAIN = 1e-8
"""A route is worth adding if it would save this share of a typical route's cost."""


def cheapest_transport(
    cost: Floats, supply: Floats, demand: Floats, start: tuple[Indices, ...]
) -> tuple[Indices, Indices, Floats]:
    """The source, sink and amount of each route in the cheapest plan. The routes in `start` must allow a plan."""
    scale, price = supply.mean(), np.median(cost[start]) or cost[start].max() or 1.0
    totals = np.concatenate((supply, demand * (supply.sum() / demand.sum()))) / scale
    supply_rows, demand_rows = np.split(np.arange(len(totals), dtype=np.int32), [len(supply)])
    solver, nothing = new_solver(), np.zeros(0, dtype=np.int32)
    solver.setOptionValue("dual_feasibility_tolerance", QUICK_DUAL_TOLERANCE)
    solver.addRows(len(totals), totals, totals, 0, nothing, nothing, np.zeros(0))
    known = np.zeros(cost.shape, dtype=np.bool_)
    routes: list[tuple[Indices, Indices]] = []
    sources, sinks = start
    while count := len(sources):
        doing(
            Message(
                "solver.routing_heat", "Allocating the heat between the streams, round {round}", round=len(routes) + 1
            )
        )
        known[sources, sinks] = True
        routes.append((sources, sinks))
        rows = np.column_stack((supply_rows[sources], demand_rows[sinks])).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        solver.addCols(count, cost[sources, sinks] / price, *bounds, 2 * count, starts, rows, np.ones(2 * count))
        if not solves(solver):
            raise MissingData(
                Message("solver.no_allocation", "the solver could not allocate the heat between the streams")
            )
        solver.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)  # The plan stays feasible as routes are added.
        duals = np.array(solver.getSolution().row_dual) * price
        gain = duals[supply_rows, None] + duals[demand_rows]
        gain -= cost
        gain[known] = 0.0
        # The best new route from each source, and the best to each sink.
        sources = np.concatenate((np.arange(len(supply)), gain.argmax(0)))
        sinks = np.concatenate((gain.argmax(1), np.arange(len(demand))))
        best = np.ravel_multi_index((sources, sinks), cost.shape)[gain[sources, sinks] > LEAST_GAIN * price]
        sources, sinks = np.unravel_index(np.unique(best), cost.shape)
    every_source, every_sink = map(np.concatenate, zip(*routes, strict=True))
    return every_source, every_sink, np.maximum(solver.getSolution().col_value, 0.0) * scale
