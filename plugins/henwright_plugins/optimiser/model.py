"""One structure's approaches and areas as functions of its loads and flows, with their slopes."""

from typing import NamedTuple

import numpy as np

from henwright_core.exchangers.surface import Surface, enlarged
from henwright_core.exchangers.transferred_duty import Feed, zones_between
from henwright_core.exchangers.zones import closest
from henwright_core.maths.formulas import Floats, Mask
from henwright_core.network.paths import Branch, Path, Split, units_on
from henwright_plugins.optimiser.layout import Layout, SearchSpace

STEP = 1e-7
_NUDGES = np.vstack((np.zeros(6), np.eye(6)))[:, :, None]
"""None, and then one for each of a unit's inputs: its two inlet places, its load, its two flows and its area."""


class Linear(NamedTuple):
    """For each unit, its approach at each end and joint, and last the kW that its area could pass.

    `slopes` are against each of its six inputs. `places` and `by_flow` say how the inlets move with the loads
    and with the branches' flows: a row for each hot side, and then for each cold.
    """

    values: Floats
    slopes: Floats
    inside: Mask
    places: Floats
    by_flow: Floats


class Model:
    """Line 0 is every trunk. The others are branches, each with its share of the whole stream's flow."""

    def __init__(self, plant: SearchSpace, layout: Layout) -> None:
        self.plant, self.layout, self.names = plant, layout, list(layout.items)
        items, count = list(layout.items.values()), len(layout.items)
        self.count, self._columns = count, {name: column for column, name in enumerate(self.names)}
        sides = [item.hot for item in items] + [item.cold for item in items]
        self.table = plant.table[[plant.numbers[side] for side in sides]].reshape(2, count, -1, 4)
        self.on_stream = np.array([side in layout.paths for side in sides]).reshape(2, count)
        self.is_heater = np.array([item.hot in plant.prices and item.hot not in plant.vents for item in items])
        self.duties = np.array([plant.curves[side].duty for side in sides]).reshape(2, count)
        self.scale = np.where(self.on_stream, self.duties, np.inf).min(axis=0)
        """The most that each unit could carry."""
        self.floor, self.installed, self.u, self.shells, grows, by_duty = np.array(
            [item[2:] for item in items], dtype=np.float64
        ).T
        self.may_grow = (grows > 0) & np.isfinite(self.installed)
        self.by_duty, self.has_u = by_duty > 0, (self.u > 0) | ~np.isnan(self.table[..., 3]).any(axis=(0, 2))
        self.has_area = np.isfinite(self.installed) & (self.has_u | self.by_duty)
        self.flows, self.lines = [1.0], np.zeros(2 * count, dtype=np.intp)
        self.splits: list[tuple[int, list[int]]] = []
        self.balance = np.zeros((len(layout.paths), count))
        terms: list[tuple[int, int, int]] = []
        for row, (stream, path) in enumerate(layout.paths.items()):
            self._walk(path, count * (plant.problem.by_name[stream].kind == "cold"), 0, [], terms)
            self.balance[row, [self._columns[name] for name in units_on(path)]] = 1 / plant.curves[stream].duty
        self._terms = np.array(terms, dtype=np.intp).reshape(-1, 3).T
        self._places: Floats | None = None

    def _walk(
        self, path: Path, offset: int, line: int, before: list[tuple[int, int]], terms: list[tuple[int, int, int]]
    ) -> None:
        """Each term is a side, a unit upstream of it, and the line whose flow that unit's load is spread over."""
        before = list(before)
        for item in path:
            if isinstance(item, Split):
                self.splits.append((line, lines := []))
                for branch in item.split:
                    lines.append(len(self.flows))
                    self.flows.append(self.flows[line] * branch.fraction)
                    self._walk(branch.path, offset, lines[-1], before, terms)
                before += [(self._columns[name], line) for name in units_on((item,))]
            elif isinstance(item, str):
                column = self._columns[item]
                self.lines[offset + column] = line
                terms += [(offset + column, *own) for own in before]
                before.append((column, line))

    def paths(self, flows: Floats) -> dict[str, Path]:
        """The layout's paths, with these flows."""
        splits = iter(self.splits)

        def reshared(path: Path) -> Path:
            items = list(path)
            for at, item in enumerate(path):
                if isinstance(item, Split):
                    own = flows[next(splits)[1]]
                    shares = [b.fraction for b in item.split]
                    shares = (
                        shares
                        if np.allclose(own / own.sum(), shares, rtol=1e-11, atol=0)
                        else (own / own.sum()).tolist()
                    )
                    items[at] = Split(
                        tuple(Branch(f, reshared(b.path)) for f, b in zip(shares, item.split, strict=True))
                    )
            return tuple(items)

        return (
            {name: reshared(path) for name, path in self.layout.paths.items()}
            if self.splits
            else dict(self.layout.paths)
        )

    def linear(self, loads: Floats, flows: Floats, areas: Floats | None, shells: Floats | None = None) -> Linear:
        """Without `areas` and `shells`, only the approaches are worked out."""
        rows, units, lines = self._terms
        if self._places is None or self.splits:
            self._places = np.zeros((2 * self.count, self.count))
            self._places[rows, units] = 1 / flows[lines]
        by_flow = np.zeros((2 * self.count, len(flows)))
        if self.splits:
            np.add.at(by_flow, (rows, lines), -loads[units] / flows[lines] ** 2)
        inputs, steps = np.empty((6, self.count)), np.empty((6, self.count))
        inputs[:2], inputs[2] = (self._places @ loads).reshape(2, -1), loads
        inputs[3:5], inputs[5] = flows[self.lines].reshape(2, -1), 1.0 if areas is None else areas
        steps[:3], steps[3:] = STEP * self.scale, STEP * inputs[3:]
        values, inside = self._figures(inputs + _NUDGES * steps, None if areas is None else shells)
        return Linear(values[0], (values[1:] - values[0]) / steps[:, :, None], inside, self._places, by_flow)

    def surface(self, unit: int, loads: Floats, flows: Floats, linear: Linear) -> Surface | None:
        """The area and shells that a unit needs, by the ordinary model. None where it is far too close for that."""
        item, load, feeds = self.layout.items[self.names[unit]], float(loads[unit]), []
        for side, row in zip(item[:2], (unit, self.count + unit), strict=True):
            place, flow = float(linear.places[row] @ loads), float(flows[self.lines[row]])
            feeds.append(Feed(self.plant.curves[side], place, flow if side in self.layout.paths else load))
        zones = zones_between(feeds[0], feeds[1], load)
        return (
            enlarged(zones, Surface(1.0, item.u or None, item.shells)) if closest(zones)[0] > 0.3 * item.floor else None
        )

    def _figures(self, inputs: Floats, shells: Floats | None) -> tuple[Floats, Mask]:
        """The axes are the nudge, the side, the unit, and the point in it, counted by shares of its load."""
        starts, loads = inputs[:, :2, :, None], inputs[:, 2]
        spans = np.where(self.on_stream, loads[:, None] / inputs[:, 3:5], 1.0)[..., None]
        joints = self.table[:, :, 1:, 0]
        shares = np.zeros((*loads.shape, 2 + 2 * joints.shape[2]))
        shares[..., 1] = 1.0
        if joints.size:
            met = ((joints - starts) / np.maximum(spans, 1e-100)).clip(0.0, 1.0)
            shares[..., 2:] = np.concatenate((met[:, 0], 1 - met[:, 1]), axis=-1)
        inside = (shares[0] > 1e-9) & (shares[0] < 1 - 1e-9)
        inside[:, :2] = True
        places = starts + spans * np.stack((shares, 1 - shares), axis=1)
        temperatures = self.table[:, :, :1, 1] + self.table[:, :, :1, 2] * places
        if joints.size:
            temperatures += (
                np.maximum(places[..., None] - joints[:, :, None], 0.0) * self.table[:, :, None, 1:, 2]
            ).sum(-1)
        values = np.zeros((*loads.shape, shares.shape[2] + 1))
        values[..., :-1] = temperatures[:, 0] - temperatures[:, 1]
        if shells is not None:
            if joints.size:
                order = shares.argsort(axis=-1)
                shares = np.take_along_axis(shares, order, -1)
                places, temperatures = (np.take_along_axis(own, order[:, None], -1) for own in (places, temperatures))
            values[..., -1] = self._capacities(shares, places, temperatures, loads, inputs[:, 5], shells)
        return values, inside

    def _capacities(
        self, shares: Floats, places: Floats, temperatures: Floats, loads: Floats, areas: Floats, shells: Floats
    ) -> Floats:
        """U·A·F_T·LMTD, zone by zone as `network.surface` has it. Under its floor, a unit is taken to be near it."""
        apart = np.maximum(temperatures[:, 0] - temperatures[:, 1], 0.3 * np.maximum(self.floor, 1e-3)[:, None])
        excess = apart[..., 1:] / apart[..., :-1] - 1
        excess[excess == 0] = 1e-100
        lmtd, widths = apart[..., :-1] * excess / np.log1p(excess), shares[..., 1:] - shares[..., :-1]
        films = self.table[None, :, :, :1, 3]
        if self.table.shape[2] > 1:
            passed = (places[..., 1:, None] + places[..., :-1, None]) / 2 > self.table[:, :, None, 1:, 0]
            films = films + (passed * self.table[:, :, None, 1:, 3]).sum(-1)
        ua = areas[..., None] * np.where(
            self.u[:, None] > 0, self.u[:, None], np.where(self.has_u[:, None], 1 / films.sum(1), 1.0)
        )
        if shells.any():
            heats = np.maximum(widths, 1e-12) * np.maximum(loads, 1e-4 * self.scale)[..., None]
            hot, cold = np.moveaxis(np.abs(temperatures[..., 1:] - temperatures[..., :-1]), 1, 0) / heats
            both, count = np.hypot(hot, cold) + 1e-100, np.maximum(shells, 1.0)[:, None]
            reach = np.tanh(ua * both / (2 * count))
            share = (reach * np.abs(hot - cold) / both).clip(1e-100, 1 - 1e-15)
            is_corrected = (shells[:, None] > 0) & (np.minimum(hot, cold) > 1e-9 * both)
            ua = np.where(is_corrected, 2 * count * reach / both * np.arctanh(share) / share, ua)
        return np.where(self.by_duty, areas, 1 / (widths / (lmtd * ua)).sum(-1))
