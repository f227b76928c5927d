"""The transportation problem, solved by HiGHS on a growing set of routes."""

import numpy as np

from henwright_core.basics.activity import doing
from henwright_core.basics.errors import MissingData
from henwright_core.maths.formulas import Floats, Indices
from henwright_core.maths.linear import new_solver, solves


def cheapest_transport(
    cost: Floats, supply: Floats, demand: Floats, start: tuple[Indices, ...]
) -> tuple[Indices, Indices, Floats]:
    """The source, sink and amount of each route in the cheapest plan. The routes in `start` must allow a plan.

    Few of the routes are ever used. So solve with some, add those that the duals show to be worth having,
    and repeat until there are none: the answer is that of the whole problem.
    """
    scale, price = supply.mean(), np.median(cost[start]) or cost[start].max() or 1.0
    totals = np.concatenate((supply, demand * (supply.sum() / demand.sum()))) / scale
    solver, nothing = new_solver(), np.zeros(0, dtype=np.int32)
    solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
    solver.addRows(len(totals), totals, totals, 0, nothing, nothing, np.zeros(0))
    known = np.zeros(cost.shape, dtype=np.bool_)
    routes: list[tuple[Indices, Indices]] = []
    sources, sinks = start
    while count := len(sources):
        doing(f"Routing the heat, round {len(routes) + 1}")
        known[sources, sinks] = True
        routes.append((sources, sinks))
        rows = np.column_stack((sources, len(supply) + sinks)).ravel().astype(np.int32)
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        solver.addCols(count, cost[sources, sinks] / price, *bounds, 2 * count, starts, rows, np.ones(2 * count))
        if not solves(solver):
            raise MissingData("the solver found no plan for the heat")
        solver.setOptionValue("simplex_strategy", 4)  # The plan stays feasible, so carry on by primal simplex.
        duals = np.array(solver.getSolution().row_dual) * price
        gain = duals[: len(supply), None] + duals[len(supply) :]
        gain -= cost
        gain[known] = 0.0
        best = np.concatenate(
            (
                np.arange(len(supply)) * len(demand) + gain.argmax(1),
                gain.argmax(0) * len(demand) + np.arange(len(demand)),
            )
        )
        sources, sinks = np.divmod(np.unique(best[gain.ravel()[best] > 1e-8 * price]), len(demand))
    every_source, every_sink = map(np.concatenate, zip(*routes, strict=True))
    return every_source, every_sink, np.maximum(solver.getSolution().col_value, 0.0) * scale
