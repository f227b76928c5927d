"""Plant data never close. This finds the loads that do, and lie nearest to what was measured.

It is weighted least squares: 1% of a load weighs as much as 1 K of a temperature, and each stream's balance is exact.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.maths.formulas import Floats
from henwright_core.network.inlets import inlets
from henwright_core.network.paths import Branch, Path, Split, load_on, splits_in, units_on
from henwright_core.problem.streams import Stream
from henwright_core.survey.stream_order import flat_near
from henwright_core.survey.topology_inference import BYPASS, NOISES, SPLIT

OPEN = 0.25
"""Temperatures leave the ratio of two loads open if an error of 1 K in each would move it by this share."""


class Reading(NamedTuple):
    """A unit's load, or its temperature at one end on a `stream`. `figure` is such as "load" or "hot_in"."""

    unit: str
    figure: str
    value: float
    stream: str = ""


class Tie(NamedTuple):
    """The `ratio` to expect of a unit's load to that of one `beside` it, and the figures that it is `by`, if any."""

    unit: str
    beside: str
    ratio: float
    by: str


class Fit(NamedTuple):
    """`flows` multiplies each stream whose balance no loads could close. `unknown` are the loads that nothing fixes.

    `suspect` is the reading with the largest standardised residual: the likeliest to be wrong, if one is. `ties` are
    those that the temperatures leave open.
    """

    loads: dict[str, float]
    paths: dict[str, Path]
    flows: dict[str, float]
    unknown: list[str]
    suspect: Reading | None
    ties: list[Tie]


class Reconciler:
    def __init__(
        self,
        streams: Sequence[Stream],
        paths: Mapping[str, Path],
        guesses: Mapping[str, float],
        readings: Sequence[Reading],
        closed: Collection[str],
        guessed_paths: Collection[str],
        near: float,
    ) -> None:
        """The `closed` streams must balance. The fractions on the `guessed_paths` are fitted too.

        A temperature within `near` K of a phase change's may be anywhere in it, so it fixes no load by itself.
        """
        self.paths, self.guessed_paths = paths, guessed_paths
        self.curves = {stream.name: HeatCurve(stream.profile) for stream in streams}
        self.columns = {name: column for column, name in enumerate(guesses)}
        self.guesses = np.array(list(guesses.values()))
        self.closed, self.readings = list(closed), readings
        self.flats = [flat_near(self.curves[r.stream], r.value, near) if r.stream else None for r in readings]
        self.firm = np.array([flat is None for flat in self.flats], dtype=np.bool_)
        self.shares = sum(len(split.split) - 1 for name in guessed_paths for split in splits_in(paths[name]))

    def fit(self, kept: Collection[str] = (), ties: Sequence[Tie] = ()) -> Fit:
        """The loads named in `kept` stay as guessed. The variables are shares of the guesses, and log fractions."""
        free = np.array([column for name, column in self.columns.items() if name not in kept], dtype=np.intp)
        balance, short = np.zeros((len(self.closed), len(self.columns))), np.zeros(len(self.closed))
        guessed = dict(zip(self.columns, self.guesses.tolist(), strict=True))
        for row, name in enumerate(self.closed):
            own, duty = [self.columns[unit] for unit in units_on(self.paths[name])], self.curves[name].duty
            balance[row, own], short[row] = self.guesses[own] / duty, 1 - load_on(self.paths[name], guessed) / duty
        balance = np.hstack((balance[:, free], np.zeros((len(short), self.shares))))
        x: Floats = (
            np.linalg.lstsq(balance, short)[0].astype(np.float64) if balance.size else np.zeros(balance.shape[1])
        )
        flows = dict(zip(self.closed, (1 + balance @ x - short).tolist(), strict=True))
        moves, jacobian = _null_space(balance), np.zeros((0, 0))

        def design(x: Floats) -> tuple[Floats, dict[str, Path]]:
            loads = self.guesses.copy()
            loads[free] *= 1 + x[: len(free)]
            return loads, self._reshared(x[len(free) :])

        tied = np.zeros((len(ties), len(self.columns)))
        for row, tie in enumerate(ties):
            tied[row, [self.columns[tie.unit], self.columns[tie.beside]]] = 1.0, -tie.ratio
            tied[row] *= 100 / guessed[tie.unit]
        by_tie = np.hstack((tied[:, free] * self.guesses[free], np.zeros((len(ties), self.shares)))) @ moves
        # The firm readings go first, and show on which side of a phase change each of the others lies.
        for used in (self.firm, np.ones_like(self.firm))[: 1 if self.firm.all() else 2]:
            for _ in range(40):
                misses, slopes = self._misses(*design(x), flows)
                nudges = 1e-7 * np.eye(len(x))[len(free) :]
                by_share = [(self._misses(*design(x + nudge), flows)[0] - misses) / 1e-7 for nudge in nudges]
                jacobian = np.column_stack([slopes[:, free] * self.guesses[free], *by_share]) @ moves
                rows, wanted = np.vstack((jacobian[used], by_tie)), -np.append(misses[used], tied @ design(x)[0])
                step = moves @ np.linalg.lstsq(rows, wanted, rcond=1e-7)[0] if rows.size else 0 * x
                x = x + step / max(1.0, np.abs(step[len(free) :]).max(initial=0.0))
                x[len(free) :] = x[len(free) :].clip(-8, 8)
                if np.abs(step).max(initial=0.0) < 1e-8 or (not self.shares and used is self.firm):
                    break
        loads, paths = design(x)
        firm = jacobian[self.firm]
        loose = np.abs(moves @ _null_space(np.vstack((firm, by_tie)))).max(axis=1, initial=0.0)[: len(free)] > 1e-5
        spreads = _spreads(by_tie, firm) / 100 * [guessed[tie.unit] for tie in ties]
        names = list(self.columns)
        return Fit(
            loads=dict(zip(names, loads.tolist(), strict=True)),
            paths=paths,
            flows={name: flow for name, flow in flows.items() if abs(flow - 1) > tolerances.SAVED},
            unknown=[names[column] for column in free[loose].tolist()],
            suspect=self._suspect(self._misses(loads, paths, flows)[0], jacobian),
            ties=[tie for tie, own in zip(ties, spreads, strict=True) if own > OPEN * loads[self.columns[tie.unit]]],
        )

    def _reshared(self, logs: Floats) -> dict[str, Path]:
        factors = iter(np.exp(logs).tolist())

        def reshared(path: Path) -> Path:
            items = list(path)
            for at, split in ((at, item) for at, item in enumerate(path) if isinstance(item, Split)):
                flows = [branch.fraction * (next(factors) if n else 1.0) for n, branch in enumerate(split.split)]
                items[at] = Split(
                    tuple(Branch(f / sum(flows), reshared(b.path)) for f, b in zip(flows, split.split, strict=True))
                )
            return tuple(items)

        return {name: reshared(path) if name in self.guessed_paths else path for name, path in self.paths.items()}

    def _rows(self, readings: Sequence[Reading], paths: Mapping[str, Path]) -> Iterator[Floats | None]:
        """For each temperature, what multiplies the loads to give its place."""
        ends = {name: inlets(paths[name], self.columns)[0] for name in {r.stream for r in readings if r.stream}}
        for unit, figure, _, stream in readings:
            yield (ends[stream][unit].start if figure.endswith("_in") else ends[stream][unit].end) if stream else None

    def _misses(self, loads: Floats, paths: Mapping[str, Path], flows: Mapping[str, float]) -> tuple[Floats, Floats]:
        """Each reading's miss, in % or K, and its slopes against the loads."""
        rows, wanted = np.zeros((len(self.readings), len(loads) + 1)), np.zeros(len(self.readings))
        for count, (reading, row) in enumerate(zip(self.readings, self._rows(self.readings, paths), strict=True)):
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
        leverage = (jacobian * np.linalg.pinv(jacobian, 1e-7).T).sum(axis=1) if jacobian.size else 0 * misses
        return self.readings[int((np.abs(misses) / np.sqrt(np.maximum(1 - leverage, 1e-9))).round(6).argmax())]

    def outcomes(self, fit: Fit) -> dict[Reading, float]:
        """What each figure that was read comes to."""
        loads, found = np.array([*fit.loads.values(), 1.0]), {}
        for reading, row in zip(self.readings, self._rows(self.readings, fit.paths), strict=True):
            flow = fit.flows.get(reading.stream, 1.0)
            found[reading] = (
                fit.loads[reading.unit] if row is None else self.curves[reading.stream].at(float(row @ loads) / flow)
            )
        return found

    def score(self) -> float:
        """How badly the paths fit, as `chained` scores it. A phase change may always be measured amiss."""
        outcomes = self.outcomes(self.fit())
        misses = np.array([miss(reading, outcomes[reading]) for reading in self.readings])
        is_flat = [flat is not None and outcomes[r] == flat for r, flat in zip(self.readings, self.flats, strict=True)]
        splits = [split.split for path in self.paths.values() for split in splits_in(path)]
        return sum(SPLIT + BYPASS * (not all(branch.path for branch in own)) for own in splits) + min(
            float(np.log1p((misses / np.where(is_flat, max(NOISES), noise)) ** 2).sum()) + len(misses) * math.log(noise)
            for noise in NOISES
        )


def miss(reading: Reading, outcome: float) -> float:
    """In K, or in % of a load."""
    return math.fabs(outcome - reading.value if reading.stream else 100 * (outcome / reading.value - 1))


def _spreads(rows: Floats, jacobian: Floats) -> Floats:
    """The standard error of each row's product with the variables, where each reading's is 1."""
    if not rows.size:
        return np.zeros(len(rows))
    sizes, axes = np.linalg.eigh(jacobian.T @ jacobian)
    spreads: Floats = np.sqrt(((rows @ axes) ** 2 / np.maximum(sizes, 1e-6)).sum(axis=1))
    return spreads


def _null_space(matrix: Floats) -> Floats:
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, rows = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    basis: Floats = rows[int((sizes > 1e-7 * max(sizes.max(), 1e-3)).sum()) :].T
    return basis
