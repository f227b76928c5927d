"""Plant data never close. This finds the loads that do, and lie nearest to what was measured.

Variables: the change in each free load, as a share of its guess; and for each split on an inferred path, the logarithm
of the factor on the flow of each branch but the first.
Objective: the least sum of squares of the readings' misses, where 1% of a load weighs as much as 1 K of a temperature.
Each `Tie` counts as one more reading, in % of its unit's load.
Constraints: each closed stream's loads add up to its duty. Where no loads can do that, the streams' flows give way, by
least squares too.

The method is Gauss-Newton, in the null space of the balances, so they hold at every step. `Fit.converged` is False if
it runs out of steps. It is not scipy's `least_squares`, whose import takes 0.4 s, nearly as long as `henwright new`
on the crude train. With no fractions to fit and no phase change, the first step is the exact answer.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.maths.arrays import Floats, Mask
from henwright_core.network.inlets import inlets
from henwright_core.network.paths import Branch, Path, Split, load_on, splits_in, units_on
from henwright_core.problem.streams import Stream
from henwright_core.survey.stream_order import flat_near
from henwright_core.survey.topology_inference import NOISES, PENALTIES


class GaussNewton(NamedTuple):
    most_steps: int = 40
    least_step: float = 1e-8
    """It stops when no variable moves by this much."""
    nudge: float = 1e-7
    """The slopes against the fractions are finite differences over this."""
    most_log_factor: float = 8.0
    """A branch's flow is kept within e to this power of its guess, so that none is shut."""


class Degeneracy(NamedTuple):
    """How to tell what the readings leave open."""

    singular: float = 1e-7
    """A singular value under this share of the largest is zero."""
    least_norm: float = 1e-3
    """The largest counts as at least this, so that a matrix of mere rounding has no rank."""
    loose_load: float = 1e-5
    """A load is unknown if it moves this much along a direction that changes no reading."""
    open_tie: float = 0.25
    """Temperatures leave the ratio of two loads open if an error of 1 K in each would move it by this share."""
    least_information: float = 1e-6
    """The floor on 1 / variance, which keeps that error finite."""
    least_redundancy: float = 1e-9
    """The floor on 1 − leverage, for a reading that no other checks."""
    equal_decimals: int = 6
    """Standardised residuals that agree to so many decimals are equal, and the first of them is suspected."""


GAUSS_NEWTON, DEGENERACY = GaussNewton(), Degeneracy()


class Reading(NamedTuple):
    """A unit's load, or its temperature at one end on a `stream`. `figure` is such as "load" or "hot_in"."""

    unit: str
    figure: str
    value: float
    stream: str = ""


class Tie(NamedTuple):
    """The `ratio` to expect of a unit's load to that of one `beside` it, `by` their "ua", their "area" or neither."""

    unit: str
    beside: str
    ratio: float
    by: str


class Fit(NamedTuple):
    loads: dict[str, float]
    paths: dict[str, Path]
    flows: dict[str, float]
    """The factor on each stream whose balance no loads could close."""
    outcomes: dict[Reading, float]
    """What each figure that was read comes to."""
    unknown: list[str]
    """The loads that nothing fixes."""
    suspect: Reading | None
    """The reading with the largest standardised residual: the likeliest to be wrong, if one is."""
    ties: list[Tie]
    """Those that the temperatures leave open."""
    converged: bool

    def miss(self, reading: Reading) -> float:
        """In K, or in % of a load."""
        outcome = self.outcomes[reading]
        return math.fabs(outcome - reading.value if reading.stream else 100 * (outcome / reading.value - 1))


class _Variables:
    """A vector of the variables has two blocks: `loads`, for those that are free, and `fractions`."""

    def __init__(
        self, guesses: Mapping[str, float], kept: Collection[str], paths: Mapping[str, Path], inferred: Collection[str]
    ) -> None:
        self._guesses, self._paths, self._inferred = np.array(list(guesses.values())), paths, inferred
        self._is_free = np.array([name not in kept for name in guesses], dtype=np.bool_)
        self.free = [name for name in guesses if name not in kept]
        self.fraction_count = sum(len(split.split) - 1 for name in inferred for split in splits_in(paths[name]))
        self.loads, self.fractions = slice(len(self.free)), slice(len(self.free), None)

    def slopes(self, by_load: Floats) -> Floats:
        """Rows of slopes against all the loads in kW, as slopes against the variables."""
        by_change = (by_load * self._guesses)[:, self._is_free]
        return np.hstack((by_change, np.zeros((len(by_load), self.fraction_count))))

    def network(self, x: Floats) -> tuple[Floats, dict[str, Path]]:
        """All the loads, and all the paths."""
        loads, factors = self._guesses.copy(), iter(np.exp(x[self.fractions]).tolist())
        loads[self._is_free] *= 1 + x[self.loads]
        paths = self._paths.items()
        return loads, {name: _reshared(path, factors) if name in self._inferred else path for name, path in paths}


def _reshared(path: Path, factors: Iterator[float]) -> Path:
    def reshared(branches: Sequence[Branch]) -> Split:
        flows = [branches[0].fraction, *(branch.fraction * next(factors) for branch in branches[1:])]
        pairs = zip(flows, branches, strict=True)
        return Split(tuple(Branch(flow / sum(flows), _reshared(branch.path, factors)) for flow, branch in pairs))

    return tuple(reshared(item.split) if isinstance(item, Split) else item for item in path)


class Reconciler:
    def __init__(
        self,
        streams: Sequence[Stream],
        paths: Mapping[str, Path],
        guesses: Mapping[str, float],
        readings: Sequence[Reading],
        closed: Collection[str],
        inferred: Collection[str],
        near: float,
    ) -> None:
        """The `closed` streams must balance. The fractions on the `inferred` streams' paths are fitted too.

        A temperature within `near` K of a phase change's may be anywhere in it, so it fixes no load by itself. The
        other readings are *firm*.
        """
        self.paths, self.guesses, self.readings = paths, guesses, readings
        self.closed, self.inferred = list(closed), inferred
        self.curves = {stream.name: HeatCurve(stream.profile) for stream in streams}
        self.columns = {name: column for column, name in enumerate(guesses)}
        self.flats = [flat_near(self.curves[r.stream], r.value, near) if r.stream else None for r in readings]
        self.firm = np.array([flat is None for flat in self.flats], dtype=np.bool_)

    def fit(self, kept: Collection[str] = (), ties: Sequence[Tie] = ()) -> Fit:
        """The loads named in `kept` stay as guessed."""
        variables = _Variables(self.guesses, kept, self.paths, self.inferred)
        x, flows, moves = self._balanced(variables)
        tied = self._tie_rows(ties)
        by_tie = variables.slopes(tied) @ moves

        def descend(used: Mask, is_linear: bool) -> tuple[Floats, bool]:
            """Move x to the best fit of the readings that are used. Give the last Jacobian, and whether it settled."""
            for _ in range(GAUSS_NEWTON.most_steps):
                misses, slopes = self._linearised(variables, x, flows)
                jacobian = slopes @ moves
                rows = np.vstack((jacobian[used], by_tie))
                wanted = -np.append(misses[used], tied @ variables.network(x)[0])
                step = moves @ np.linalg.lstsq(rows, wanted, rcond=DEGENERACY.singular)[0] if rows.size else 0 * x
                x[:] += step / np.abs(step[variables.fractions]).max(initial=1.0)
                limit = GAUSS_NEWTON.most_log_factor
                x[variables.fractions] = x[variables.fractions].clip(-limit, limit)
                if is_linear or np.abs(step).max(initial=0.0) < GAUSS_NEWTON.least_step:
                    return jacobian, True
            return jacobian, False

        # The firm readings go first, and show on which side of a phase change each of the others lies.
        jacobian, converged = descend(self.firm, is_linear=not variables.fraction_count)
        if not self.firm.all():
            jacobian, converged = descend(np.ones_like(self.firm), is_linear=False)
        vector, paths = variables.network(x)
        loads = dict(zip(self.guesses, vector.tolist(), strict=True))
        unseen = np.abs(moves @ _null_space(np.vstack((jacobian[self.firm], by_tie)))).max(axis=1, initial=0.0)
        looseness = zip(variables.free, unseen[variables.loads], strict=True)
        errors = _standard_errors(by_tie, jacobian[self.firm]) / 100 * [self.guesses[tie.unit] for tie in ties]
        changed = {name: flow for name, flow in flows.items() if abs(flow - 1) > tolerances.SAVED}
        return Fit(
            loads=loads,
            paths=paths,
            flows=changed,
            outcomes=self._outcomes(loads, paths, changed),
            unknown=[name for name, size in looseness if size > DEGENERACY.loose_load],
            suspect=self._suspect(self._misses(vector, paths, flows)[0], jacobian),
            ties=[t for t, error in zip(ties, errors, strict=True) if error > DEGENERACY.open_tie * loads[t.unit]],
            converged=converged,
        )

    def _balanced(self, variables: _Variables) -> tuple[Floats, dict[str, float], Floats]:
        """The least change that closes the balances, the factor on each flow then, and the moves that keep them."""
        is_on = np.zeros((len(self.closed), len(self.columns)))
        for row, name in enumerate(self.closed):
            is_on[row, [self.columns[unit] for unit in units_on(self.paths[name])]] = 1.0
        duties = np.array([self.curves[name].duty for name in self.closed])
        balances = variables.slopes(is_on) / duties[:, None]
        short = 1 - np.array([load_on(self.paths[name], self.guesses) for name in self.closed]) / duties
        x = np.linalg.lstsq(balances, short)[0].astype(np.float64) if balances.size else np.zeros(balances.shape[1])
        return x, dict(zip(self.closed, (1 + balances @ x - short).tolist(), strict=True)), _null_space(balances)

    def _tie_rows(self, ties: Sequence[Tie]) -> Floats:
        """What multiplies the loads to give each tie's miss, in %."""
        rows = np.zeros((len(ties), len(self.columns)))
        for row, tie in zip(rows, ties, strict=True):
            row[[self.columns[tie.unit], self.columns[tie.beside]]] = 1.0, -tie.ratio
            row *= 100 / self.guesses[tie.unit]
        return rows

    def _linearised(self, variables: _Variables, x: Floats, flows: Mapping[str, float]) -> tuple[Floats, Floats]:
        """Each reading's miss, and its slopes against the variables."""
        misses, by_load = self._misses(*variables.network(x), flows)
        slopes = variables.slopes(by_load)
        for column in range(len(x))[variables.fractions]:
            nudged = x.copy()
            nudged[column] += GAUSS_NEWTON.nudge
            slopes[:, column] = (self._misses(*variables.network(nudged), flows)[0] - misses) / GAUSS_NEWTON.nudge
        return misses, slopes

    def _places(self, paths: Mapping[str, Path]) -> Iterator[tuple[Reading, Floats | None]]:
        """Each reading; and for a temperature, what multiplies the loads, with a 1 after them, to give its place."""
        ends = {name: inlets(paths[name], self.columns) for name in {r.stream for r in self.readings if r.stream}}
        for reading in self.readings:
            inlet = ends[reading.stream][reading.unit] if reading.stream else None
            yield reading, None if inlet is None else inlet.start if reading.figure.endswith("_in") else inlet.end

    def _misses(self, loads: Floats, paths: Mapping[str, Path], flows: Mapping[str, float]) -> tuple[Floats, Floats]:
        """Each reading's miss, in % or K, and its slopes against the loads."""
        rows, wanted = np.zeros((len(self.readings), len(loads) + 1)), np.zeros(len(self.readings))
        for count, (reading, row) in enumerate(self._places(paths)):
            if row is None:
                rows[count, self.columns[reading.unit]], wanted[count] = 100 / reading.value, 100
                continue
            curve, row = self.curves[reading.stream], row / flows.get(reading.stream, 1.0)
            if (flat := self.flats[count]) is None:
                place = curve.places(reading.value)[0]
                slope = curve.stretch(place).slope
                rows[count], wanted[count] = slope * row, slope * place
            else:  # It draws its end to itself from its own side of the phase change, and else only as far as that.
                place = float(row @ np.append(loads, 1.0))
                slope, found = curve.stretch(place).slope, curve.at(place)
                aim = reading.value if (found - flat) * (reading.value - flat) > 0 else flat
                rows[count], wanted[count] = slope * row, slope * place + aim - found
        return rows @ np.append(loads, 1.0) - wanted, rows[:, :-1]

    def _suspect(self, misses: Floats, jacobian: Floats) -> Reading | None:
        if not len(misses):
            return None
        leverage = (jacobian * np.linalg.pinv(jacobian, DEGENERACY.singular).T).sum(axis=1) if jacobian.size else 0.0
        standardised = np.abs(misses) / np.sqrt(np.maximum(1 - leverage, DEGENERACY.least_redundancy))
        return self.readings[int(standardised.round(DEGENERACY.equal_decimals).argmax())]

    def _outcomes(
        self, loads: Mapping[str, float], paths: Mapping[str, Path], flows: Mapping[str, float]
    ) -> dict[Reading, float]:
        vector = np.array([*loads.values(), 1.0])
        outcomes = {}
        for reading, row in self._places(paths):
            if row is None:
                outcomes[reading] = loads[reading.unit]
            else:
                outcomes[reading] = self.curves[reading.stream].at(float(row @ vector) / flows.get(reading.stream, 1.0))
        return outcomes

    def score(self) -> float:
        """How badly the paths fit, as `topology_inference` scores it. A phase change may always be measured amiss."""
        fit = self.fit()
        misses = np.array([fit.miss(reading) for reading in self.readings])
        is_flat = [fit.outcomes[reading] == flat for reading, flat in zip(self.readings, self.flats, strict=True)]
        splits = [split.split for path in self.paths.values() for split in splits_in(path)]
        bypasses = sum(not all(branch.path for branch in branches) for branches in splits)
        by_noise = (
            float(np.log1p((misses / np.where(is_flat, max(NOISES), noise)) ** 2).sum()) + len(misses) * math.log(noise)
            for noise in NOISES
        )
        return PENALTIES.split * len(splits) + PENALTIES.bypass * bypasses + min(by_noise)


def _standard_errors(rows: Floats, jacobian: Floats) -> Floats:
    """The standard error of each row's product with the variables, where each reading's is 1."""
    if not rows.size:
        return np.zeros(len(rows))
    information, axes = np.linalg.eigh(jacobian.T @ jacobian)
    errors: Floats = np.sqrt(((rows @ axes) ** 2 / np.maximum(information, DEGENERACY.least_information)).sum(axis=1))
    return errors


def _null_space(matrix: Floats) -> Floats:
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, rows = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    rank = int((sizes > DEGENERACY.singular * max(sizes.max(), DEGENERACY.least_norm)).sum())
    basis: Floats = rows[rank:].T
    return basis
