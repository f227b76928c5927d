"""The curves as data, for the page and the workbook to draw; and how a plot keeps a furnace from squashing it."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from henwright.views.display import Display, unit_in
from henwright.views.plain import printable
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curve_points import Points, composite_points, pinch_places, utility_profile
from henwright_core.pinch.curves import Curves

FAR = 1.0
"""A utility is off the scale if it is beyond the process by more than this share of the process's range."""


class Scale(NamedTuple):
    """The temperatures that a plot shows."""

    low: float
    high: float

    @classmethod
    def of(cls, process: Iterable[float], others: Iterable[float]) -> "Scale":
        """It takes in the process, and whatever else is near it.

        >>> Scale.of([100, 300], [20, 380, 1000]), Scale.of([100, 300], [1000])
        (Scale(low=20, high=410.0), Scale(low=100, high=330.0))
        """
        levels, rest = list(process), list(others)
        span = max(max(levels) - min(levels), 100)
        near = [*levels, *(level for level in rest if min(levels) - FAR * span <= level <= max(levels) + FAR * span)]
        low, high = min(near), max(near)
        return cls(
            low - 0.15 * span if min(rest, default=low) < low else low,
            high + 0.15 * span if max(rest, default=high) > high else high,
        )

    def hides(self, points: Sequence[tuple[float, float]]) -> bool:
        return any(not self.low <= y <= self.high for _, y in points)

    def held(self, points: Sequence[tuple[float, float]]) -> Points:
        """A line follows its true course as far as the edge, and then runs along that."""
        course: Points = list(points[:1])
        for (x0, y0), (x1, y1) in pairwise(points):
            edges = sorted((edge for edge in self if min(y0, y1) < edge < max(y0, y1)), reverse=y1 < y0)
            course += [*((x0 + (x1 - x0) * (edge - y0) / (y1 - y0), edge) for edge in edges), (x1, y1)]
        return [(x, min(max(y, self.low), self.high)) for x, y in course]

    def key(self, label: str, points: Sequence[tuple[float, float]]) -> str:
        """A line's label, which says how far the line goes if it leaves the scale."""
        if not self.hides(points):
            return label
        furthest = max((y for _, y in points), key=lambda y: max(y - self.high, self.low - y))
        return Message("plot.off_scale", "{label}, off scale to {furthest:°C}", label=label, furthest=furthest)


def composite_plot(curves: Curves) -> Plot:
    lines = [Line(f"{kind.title()} streams", composite_points(curves, kind), kind) for kind in ("hot", "cold")]
    for pinch, heat in pinch_places(curves):
        levels = [pinch.shifted] if pinch.hot is None or pinch.cold is None else [pinch.cold, pinch.hot]
        lines.append(Line("Pinch", [(heat, level) for level in levels], "purple"))
    return Plot("composite", "Composite curves", "Heat flow (kW)", "Temperature (°C)", lines)


def grand_plot(curves: Curves, *, whole: bool = False) -> Plot:
    """Unless it is `whole`, a utility that is far off stands at the edge."""
    used = utility_profile(curves)
    levels = [y for _, _, points in used for _, y in points]
    scale = Scale.of([y for _, y in curves.grand] + (levels if whole else []), levels)
    lines = [Line("Process", curves.grand)]
    lines += [Line(scale.key(u.name, points), scale.held(points), u.kind, True) for u, _, points in used]
    lines += [Line("Pinch", [(0.0, pinch.shifted)], "purple") for pinch in curves.pinches]
    return Plot("grand", "Grand composite curve", "Net heat flow (kW)", "Shifted temperature (°C)", lines)


def unit_plot(unit: Unit) -> Plot:
    """The two sides; their closest point; and each point at which their temperatures cross."""
    heat, points = 0.0, [(0.0, unit.hot_out, unit.cold_in)]
    for zone in reversed(unit.zones):
        points.append((heat := heat + zone.duty, zone.hot_in, zone.cold_out))
    q, hot, cold = min(points, key=lambda point: point[1] - point[2])
    closest = Message("plot.approach", "Smallest approach, {approach:K}", approach=hot - cold)
    if hot < cold:
        closest = Message("plot.temperature_cross", "Largest temperature cross, {cross:K}", cross=cold - hot)
    lines = [
        Line(unit.hot_branch or unit.hot, [(q, hot) for q, hot, _ in points], "hot"),
        Line(unit.cold_branch or unit.cold, [(q, cold) for q, _, cold in points], "cold"),
        Line(closest, [(q, cold), (q, hot)]),
    ]
    for (q0, hot0, cold0), (q1, hot1, cold1) in pairwise(points):
        if (first := hot0 - cold0) * (second := hot1 - cold1) < 0:
            share = first / (first - second)
            meeting = q0 + share * (q1 - q0), hot0 + share * (hot1 - hot0)
            label = Message("plot.crossing_point", "Temperatures cross at {level:°C}", level=meeting[1])
            lines.append(Line(label, [meeting], "purple"))
    area = unit.needed_area if unit.existing else unit.area
    title = Message("plot.exchanger", "{name}: duty {duty:kW}", name=unit.name, duty=unit.load)
    title = title.within("{message}, area {area:m²}", area=area) if area else title
    return Plot("unit", title, "Heat transferred from the cold end (kW)", "Temperature (°C)", lines)


def shown(plot: Plot, display: Display) -> Plot:
    """In the display's units."""
    across, up = unit_in(plot.x), unit_in(plot.y)
    lines = [
        evolve(
            line,
            label=printable(display.sentence(line.label)),
            points=[(display.value(x, across), display.value(y, up)) for x, y in line.points],
        )
        for line in plot.lines
    ]
    title, rows = printable(display.sentence(plot.title)), list(map(display.sentence, plot.rows))
    return evolve(plot, title=title, x=display.heading(plot.x), y=display.heading(plot.y), lines=lines, rows=rows)
