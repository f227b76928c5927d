"""Remaining problem analysis on patches: the heat that passes each level, and what an option would leave of it."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from henwright_core.maths.formulas import Floats
from henwright_plugins.synthesis.options import Option
from henwright_plugins.synthesis.patches import Patch

LENIENT = 1e-10
"""The share of the heat by which a flow may seem negative, from the rounding of a nearly flat stream's temperatures."""


class Surplus:
    """The patches balance exactly, utilities among them, so no heat passes the first level or the last."""

    def __init__(self, patches: Sequence[Patch]) -> None:
        self.patches = patches
        parts = np.array([figure for patch in patches for figure in patch.parts]).reshape(-1, 3)
        self.levels: Floats = np.unique(parts[:, :2])
        below = self.levels - parts[:, :1]
        below /= parts[:, 1:2] - parts[:, :1]
        np.minimum(np.maximum(below, 0.0, out=below), 1.0, out=below)
        below *= parts[:, 2:]
        if len(parts) > len(patches):
            below = np.add.reduceat(below, [0, *accumulate(len(patch.parts) // 3 for patch in patches[:-1])])
        self.below: Floats = below
        """Each patch's heat under each level."""
        self.flows: Floats = np.array([-1.0 if patch.gives else 1.0 for patch in patches]) @ below
        self.heat: Floats = below.sum(axis=0)
        # What rounding has left out of the balance stays as it is, while the heat that is left grows less.
        self.noise = LENIENT * float(self.heat[-1]) + min(abs(float(self.flows[-1])), 1e-6 * float(self.heat[-1]))

    @property
    def holds(self) -> bool:
        return bool(self.flows.min() >= -self.noise)

    def pinch(self, least: float) -> list[float] | None:
        """The place on each patch at a level that no heat passes, if there is one with heat on both sides."""
        inside = (self.flows <= least) & (self.heat > 100 * least) & (self.heat < self.heat[-1] - 100 * least)
        return self.below[:, inside.argmax()].tolist() if inside.any() else None

    def _strain(self, flows: Floats, heat: Floats, ease: float) -> Floats:
        """In each interval, the heat over the driving force that it has to spare, with `ease` K more."""
        heat = heat[..., 1:] - heat[..., :-1]
        spare = (flows[..., 1:] + flows[..., :-1]) * (self.levels[1:] - self.levels[:-1])
        strain: Floats = heat * heat / (np.maximum(spare, 0.0) + ease * np.abs(heat) + 1e-300)
        return strain

    def cold_end_share(self) -> float:
        """The share of the strain that lies in the colder half of the heat."""
        strain = self._strain(self.flows, self.heat, 0.3) ** 2 / (np.abs(np.diff(self.heat)) + self.noise)
        return float(strain[self.heat[1:] + self.heat[:-1] < self.heat[-1]].sum() / strain.sum())

    def relief(self, options: Sequence[Option], ease: float) -> tuple[Floats, Floats]:
        """The strain that lies on each option's own heat, and how much it adds to the rest, in patches' worth.

        Strain is like area: it is what makes a problem need many units. What is added is infinite where heat would have
        to flow uphill.
        """
        rows = {patch: row for row, patch in enumerate(self.patches)}
        taken = np.array([(rows[t[0]], t[1], t[2], t[3], t[0].gives) for o in options for t in (o.taker, *o.givers)])
        shares = (self.below[taken[:, 0].astype(np.intp)] - taken[:, 1:2]) / (taken[:, 2:3] - taken[:, 1:2])
        heat = np.minimum(np.maximum(shares, 0.0, out=shares), 1.0, out=shares) * taken[:, 3:4]
        starts = [0, *accumulate(1 + len(option.givers) for option in options[:-1])]
        flows = self.flows + np.add.reduceat(heat * (2 * taken[:, 4:] - 1), starts)
        heat, before = np.add.reduceat(heat, starts), self._strain(self.flows, self.heat, ease)
        scale = len(self.patches) / before.sum()
        own = (heat[:, 1:] - heat[:, :-1]) @ (before / (self.heat[1:] - self.heat[:-1] + self.noise)) * scale
        waste = own + self._strain(flows, self.heat - heat, ease).sum(axis=1) * scale - len(self.patches)
        waste[flows.min(axis=1) < -self.noise] = np.inf
        return own, waste
