"""Linear programs, built from named blocks of variables and rows, and solved by HiGHS.

    minimise  cost·x   such that   lower ≤ A·x ≤ upper   and   0 ≤ x ≤ most

A block is the array of the numbers of its variables or rows. The caller keeps it under a name, takes parts of it as of
any array, and reads the optimum by it, so that nothing depends on where the block lies in the program.

Two heaters must give 10 kW between them, and the cheaper can give only 4:

>>> program = LinearProgram()
>>> heaters = program.add_variables(2, cost=[1.0, 3.0], most=[4.0, np.inf])
>>> demand = program.add_rows([10.0])
>>> program.add_matrix(demand, heaters, [[1.0, 1.0]])
>>> optimum = program.minimise()
>>> optimum.values[heaters], optimum.duals[demand]
(array([4., 6.]), array([3.]))

Where there is no optimum the answer is None. A program that is too large, or takes too long, raises MissingData.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from henwright_core.basics.activity import doing
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.maths.arrays import Floats, Indices

if TYPE_CHECKING:
    import highspy

SCALE = 1e3
"""Scale heat so that a problem's whole duty is this: the solver's tolerance is then far inside ours."""
MOST_SECONDS = 60.0
"""For one solver, over all its runs."""
POLL_SECONDS = 0.1
MOST_VARIABLES = 400_000
LARGE = 20_000
"""Variables. Past this, the interior point method is the quicker."""
PRIMAL_TOLERANCE, DUAL_TOLERANCE = 1e-9, 1e-10
"""How far a row may be broken, and how little a variable may still gain, at the optimum."""
QUICK_DUAL_TOLERANCE = 1e-9
"""For programs that are solved over and over."""
LEAST_ENTRY = 1e-12
MOST_WARM_ITERATIONS = 100_000
PRIMAL_SIMPLEX = 4
"""HiGHS's number for that strategy."""
_ROW_LENGTH = 2**32
"""An entry's place in A is one number: its row times this, plus its variable."""


def new_solver() -> "highspy.Highs":
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", MOST_SECONDS)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("small_matrix_value", LEAST_ENTRY)
    solver.setOptionValue("primal_feasibility_tolerance", PRIMAL_TOLERANCE)
    solver.setOptionValue("dual_feasibility_tolerance", DUAL_TOLERANCE)
    return solver


def solves(solver: "highspy.Highs") -> bool:
    """Run it, and say whether it found the optimum.

    A sliver of a stream can make the dual simplex method break down with no verdict; then others are tried.
    """
    import highspy

    status = highspy.HighsModelStatus
    _run(solver)
    for option, value in ("simplex_strategy", PRIMAL_SIMPLEX), ("presolve", "on"), ("solver", "ipm"):
        if solver.getModelStatus() in (status.kOptimal, status.kInfeasible, status.kUnbounded):
            break
        solver.setOptionValue(option, value)
        solver.clearSolver()
        _run(solver)
    return solver.getModelStatus() == status.kOptimal


def _run(solver: Any) -> None:
    if solver.getNumCol() < LARGE / 4:
        solver.run()
    else:
        _run_aside(solver)
    if solver.getModelStatus().name == "kTimeLimit":
        raise MissingData(
            Message(
                "solver.time_limit",
                "a linear program of {count} variables was not solved within the time limit of {limit:s}",
                count=f"{solver.getNumCol():,}",
                limit=MOST_SECONDS,
            )
        )


def _run_aside(solver: Any) -> None:
    """Python sees Ctrl-C only while it runs, so it waits for a large program and does not call it."""
    from concurrent.futures import ThreadPoolExecutor, wait

    doing(Message("solver.solving", "Solving a linear program of {count} variables", count=f"{solver.getNumCol():,}"))
    hooks, is_wanted = (solver.cbSimplexInterrupt, solver.cbIpmInterrupt), True
    for hook in hooks:
        hook.subscribe(lambda event: event.interrupt(not is_wanted))
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(solver.run)
            while wait([running], timeout=POLL_SECONDS).not_done:
                pass
        finally:
            is_wanted = False
    for hook in hooks:
        hook.clear()
    running.result()  # This raises whatever the solver raised on its thread.


class Optimum(NamedTuple):
    """Index `values` by a block of variables, and `duals` by a block of rows.

    A row's dual is what the least cost rises by for each unit that the row's bound is raised.
    """

    values: Floats
    duals: Floats


class LinearProgram:
    """Costs and bounds are not copied, so leave their arrays as they are until it is solved."""

    def __init__(self, name: str = "a linear program") -> None:
        self._name = name
        self.variable_count = self.row_count = 0
        self._variables: list[tuple[Indices, ArrayLike, ArrayLike]] = []
        self._rows: list[tuple[Indices, ArrayLike, ArrayLike]] = []
        self._places: list[Indices] = []
        self._values: list[Floats] = []

    def add_variables(self, count: int, *, cost: ArrayLike = 0.0, most: ArrayLike = np.inf) -> Indices:
        """A block of variables from 0 to `most`. The cost and the bound are one number for all, or one for each."""
        self.variable_count += count
        if self.variable_count > MOST_VARIABLES:
            raise MissingData(
                Message(
                    "solver.too_large",
                    "{program} needs more than the limit of {limit} variables",
                    program=self._name,
                    limit=f"{MOST_VARIABLES:,}",
                )
            )
        variables = np.arange(self.variable_count - count, self.variable_count)
        self.change(variables, cost=cost, most=most)
        return variables

    def change(self, variables: Indices, *, cost: ArrayLike, most: ArrayLike = np.inf) -> None:
        """Give these variables another cost and bound, to solve again with the same rows."""
        self._variables.append((variables, cost, most))

    def add_rows(self, lower: Floats | Sequence[float], upper: ArrayLike = np.inf) -> Indices:
        """A block of rows, one for each lower bound. For equations, give the same bounds twice."""
        self.row_count += len(lower)
        rows = np.arange(self.row_count - len(lower), self.row_count)
        self._rows.append((rows, lower, upper))
        return rows

    def add_entries(self, rows: Indices, variables: Any, values: ArrayLike) -> None:
        """Add to entries of A, paired off as numpy broadcasts them: two blocks of one length give a diagonal."""
        places = rows * _ROW_LENGTH + variables
        self._places.append(places.ravel())
        self._values.append(np.full(places.shape, values, np.float64).ravel())

    def add_matrix(self, rows: Indices, variables: Indices, matrix: ArrayLike) -> None:
        """Add to the entries of each of these rows for each of these variables."""
        self.add_entries(rows[:, None], variables, matrix)

    def minimise(self) -> Optimum | None:
        solver = new_solver()
        if self.variable_count > LARGE:
            solver.setOptionValue("presolve", "on")
            solver.setOptionValue("solver", "ipm")
        self.pass_to(solver)
        if not solves(solver):
            return None
        found = solver.getSolution()
        return Optimum(np.maximum(found.col_value, 0.0), np.array(found.row_dual))

    def pass_to(self, solver: Any) -> None:
        """Put the blocks together as the model of a HiGHS solver."""
        count = self.variable_count
        cost, most = np.empty(count), np.empty(count)
        for variables, price, bound in self._variables:
            cost[variables], most[variables] = price, bound
        lower, upper = np.empty(self.row_count), np.empty(self.row_count)
        for rows, low, high in self._rows:
            lower[rows], upper[rows] = low, high
        starts, columns, values = self._matrix_by_rows()
        by_rows, minimising, continuous = 2, 1, np.zeros(count, np.int32)
        header = count, self.row_count, len(values), by_rows, minimising, 0.0
        solver.passModel(*header, cost, np.zeros(count), most, lower, upper, starts, columns, values, continuous)

    def _matrix_by_rows(self) -> tuple[ArrayLike, ArrayLike, Floats]:
        """A in compressed rows: where each row starts, then the variable and the value of each entry."""
        places, values = np.concatenate(self._places), np.concatenate(self._values)
        order = (values != 0).nonzero()[0]
        order = order[places[order].argsort(kind="stable")]
        places, values = places[order], values[order]
        if (places[1:] == places[:-1]).any():
            firsts = np.flatnonzero(np.diff(places, prepend=-1))
            places, values = places[firsts], np.add.reduceat(values, firsts)
        starts = places.searchsorted(np.arange(self.row_count) * _ROW_LENGTH)
        return starts.astype(np.int32), (places & (_ROW_LENGTH - 1)).astype(np.int32), values


class WarmSolver:
    """For many small programs in a row: one solver, which starts from the last basis if the shape is the same."""

    def __init__(self) -> None:
        self._solver, self._shape = new_solver(), (0, 0)
        self._solver.setOptionValue("simplex_scale_strategy", 0)
        self._solver.setOptionValue("simplex_iteration_limit", MOST_WARM_ITERATIONS)
        self._solver.setOptionValue("dual_feasibility_tolerance", QUICK_DUAL_TOLERANCE)

    def forget(self) -> None:
        """What follows does not depend on what came before."""
        self._shape = 0, 0

    def minimise(self, program: LinearProgram) -> Optimum | None:
        """None also if the solver breaks down, or runs out of time or iterations. A value may be just under 0."""
        solver, shape = self._solver, (program.row_count, program.variable_count)
        basis = solver.getBasis() if shape == self._shape else None
        program.pass_to(solver)
        if basis is not None:
            solver.setBasis(basis)
        solver.setOptionValue("time_limit", solver.getRunTime() + MOST_SECONDS)
        solver.run()
        if solver.getModelStatus().name != "kOptimal":
            self.forget()
            return None
        self._shape, found = shape, solver.getSolution()
        return Optimum(np.array(found.col_value), np.array(found.row_dual))
