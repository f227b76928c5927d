"""Remaining problem analysis on patches: the heat that passes each level, and what an option would leave of it.

The strain of a temperature interval is its heat over the driving force that it has to spare beyond ΔTmin. It is like
area, and it is what makes a problem need many exchangers. An `easing`, in K, keeps it finite at a pinch.
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from henwright_core.maths.arrays import Floats
from henwright_plugins.synthesis.match_options import MatchOption
from henwright_plugins.synthesis.patches import ROUNDING, Patch

LENIENT = 1e-10
"""The share of the heat by which a flow may seem negative, from the rounding of a nearly flat stream's temperatures."""
MOST_IMBALANCE = 1e-6
"""The most of the heat that rounding may have left out of the balance. That stays, while the heat left grows less."""
END_EASING = 0.3
"""The easing with which the tighter end of a problem is found."""
TINY = 1e-300
"""It keeps an interval with no heat from dividing by zero."""


class PatchCascade:
    """The patches balance exactly, utilities among them, so no heat passes the first level or the last."""

    def __init__(self, patches: Sequence[Patch]) -> None:
        self.patches = patches
        parts = np.array([figure for patch in patches for figure in patch.parts]).reshape(-1, 3)
        lows, highs, loads = parts[:, :1], parts[:, 1:2], parts[:, 2:]
        self.levels: Floats = np.unique(parts[:, :2])
        below = self.levels - lows
        below /= highs - lows
        np.minimum(np.maximum(below, 0.0, out=below), 1.0, out=below)
        below *= loads
        if len(parts) > len(patches):
            below = np.add.reduceat(below, [0, *accumulate(len(patch.parts) // 3 for patch in patches[:-1])])
        self.below: Floats = below
        """Each patch's heat under each level. `heat` is their sum, and `flows` what passes down through the level."""
        self.flows: Floats = np.array([-1.0 if patch.gives else 1.0 for patch in patches]) @ below
        self.heat: Floats = below.sum(axis=0)
        total = float(self.heat[-1])
        self.noise = LENIENT * total + min(abs(float(self.flows[-1])), MOST_IMBALANCE * total)

    @property
    def is_feasible(self) -> bool:
        return bool(self.flows.min() >= -self.noise)

    def pinch(self, negligible: float) -> list[float] | None:
        """The place on each patch at a level that no heat passes, if there is one with heat on both sides."""
        least = ROUNDING.least_part * negligible
        inside = (self.flows <= negligible) & (self.heat > least) & (self.heat < self.heat[-1] - least)
        return self.below[:, inside.argmax()].tolist() if inside.any() else None

    def _strain(self, flows: Floats, heat: Floats, easing: float) -> Floats:
        heat = heat[..., 1:] - heat[..., :-1]
        spare = (flows[..., 1:] + flows[..., :-1]) * (self.levels[1:] - self.levels[:-1])
        strain: Floats = heat * heat / (np.maximum(spare, 0.0) + easing * np.abs(heat) + TINY)
        return strain

    def cold_end_share(self) -> float:
        """The share of the strain that lies in the colder half of the heat, with tight intervals weighed most."""
        strain = self._strain(self.flows, self.heat, END_EASING) ** 2 / (np.abs(np.diff(self.heat)) + self.noise)
        return float(strain[self.heat[1:] + self.heat[:-1] < self.heat[-1]].sum() / strain.sum())

    def strain_effects(self, options: Sequence[MatchOption], easing: float) -> tuple[Floats, Floats]:
        """The strain that each option removes with its heat, and that it adds to the rest, against a patch's mean.

        What is added is infinite where heat would have to flow uphill, which would cost energy.
        """
        rows = {patch: row for row, patch in enumerate(self.patches)}
        portions = [portion for option in options for portion in (option.taker, *option.givers)]
        table = np.array([(rows[patch], start, end, load, patch.gives) for patch, start, end, load in portions])
        row, start, end, load, gives = table.T[:, :, None]
        shares = (self.below[row[:, 0].astype(np.intp)] - start) / (end - start)
        heat = np.minimum(np.maximum(shares, 0.0, out=shares), 1.0, out=shares) * load
        firsts = [0, *accumulate(1 + len(option.givers) for option in options[:-1])]
        flows = self.flows + np.add.reduceat(heat * (2 * gives - 1), firsts)
        heat, before = np.add.reduceat(heat, firsts), self._strain(self.flows, self.heat, easing)
        scale = len(self.patches) / before.sum()
        removed = (heat[:, 1:] - heat[:, :-1]) @ (before / (self.heat[1:] - self.heat[:-1] + self.noise)) * scale
        added = removed + self._strain(flows, self.heat - heat, easing).sum(axis=1) * scale - len(self.patches)
        added[flows.min(axis=1) < -self.noise] = np.inf
        return removed, added
