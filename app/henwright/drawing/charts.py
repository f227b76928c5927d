"""The plots. Hot is always vermilion and solid, and cold blue; lines also differ by more than colour."""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from henwright.drawing.curves import Scale, unit_plot
from henwright.drawing.figures import Picture
from henwright.drawing.labelling import Named, name_lines
from henwright.drawing.scene import COLD, GREEN, GREY, HOT, INK, MARK, PURPLE, TONES, shortened
from henwright.views.display import Display, unit_in
from henwright.views.figures.precision import in_full
from henwright.views.options import payback_shown
from henwright.views.plain import paragraph
from henwright.views.targets import labelled
from henwright_core.analysis.analyser import Score
from henwright_core.analysis.supertargeting import AT_AN_END, Supertarget
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Plot
from henwright_core.basics.text import counted
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curve_points import composite_points, pinch_places, utility_profile
from henwright_core.pinch.curves import Curves
from henwright_sessions.log.state import State, analyser_of

SIZE = (7.2, 4.8)
MOST_NAMED = 60
_DASHED = 0, (6, 1.5)
_DOTTED: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}


def _tick(value: float, _: object) -> str:
    return in_full(round(float(value), 12)).replace("-", "−")


class Chart:
    """Axes that take points in henwright's units, and show them in the display's. `x` is such as "Duty (kW)"."""

    def __init__(self, title: str, display: Display, x: str, y: str) -> None:
        self.figure = Picture(figsize=SIZE, layout="constrained")
        self.axes: Axes = self.figure.add_subplot(title=shortened(display.sentence(title), 480, 11))
        self.display, self.units = display, (unit_in(x), unit_in(y))
        self.axes.set(xlabel=shortened(display.heading(x), 440, 10), ylabel=shortened(display.heading(y), 440, 10))
        for axis in self.axes.xaxis, self.axes.yaxis:
            axis.set_major_formatter(_tick)
        self._keys: list[tuple[Any, str]] = []

    def at(self, x: float, y: float) -> tuple[float, float]:
        return self.display.value(x, self.units[0]), self.display.value(y, self.units[1])

    def line(self, points: Iterable[tuple[float, float]], label: str = "", **style: Any) -> None:
        if shown := [self.at(*point) for point in points]:
            (line,) = self.axes.plot(*zip(*shown, strict=True), **style)
            if label:
                self._keys.append((line, shortened(self.display.sentence(label), 260, 9)))

    def marks(self, points: Iterable[tuple[float, float]], label: str, marker: str = "o", **style: Any) -> None:
        self.line(points, label, marker=marker, linestyle="", **style)

    def done(self) -> Figure:
        if self._keys:
            lines, labels = zip(*self._keys, strict=True)
            columns = 2 if len(labels) > 3 or max(map(len, labels)) > 24 else 3
            legend = self.figure.legend(lines, ["."] * len(labels), loc="outside lower center", ncols=columns)
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)  # Given at the start, a name that begins with _ would be dropped.
        return self.figure


def composites(curves: Curves, display: Display, *, shifted: bool = False, balanced: bool = False) -> Figure:
    if balanced:
        curves.require_served()
    kind = "Shifted composite" if shifted else "Balanced composite" if balanced else "Composite"
    title = f"{kind} curves: {curves.problem.name}"
    chart = Chart(title, display, "Heat flow (kW)", "Shifted temperature (°C)" if shifted else "Temperature (°C)")
    hot, cold = (composite_points(curves, kind, balanced=balanced, shifted=shifted) for kind in ("hot", "cold"))
    process_levels = [y for kind in ("hot", "cold") for _, y in composite_points(curves, kind, shifted=shifted)]
    scale = Scale.of(process_levels, [y for _, y in hot + cold])
    for side, points, colour, style in ("Hot", hot, HOT, "-"), ("Cold", cold, COLD, _DASHED):
        label = scale.key(f"{side} streams" + (" and utilities" if balanced else ""), points)
        chart.line(scale.held(points), label, color=colour, linestyle=style)
    if not balanced and hot and cold:
        ends = (hot[-1][0], curves.hot, cold[-1][1], "Hot", MARK), (0.0, curves.cold, hot[0][1], "Cold", GREEN)
        for start, heat, level, side, colour in (end for end in ends if end[1]):
            points = [(start, level), (start + heat, level)]
            label = Message("plot.utility_target", "{side} utility target, {duty:kW}", side=side, duty=heat)
            chart.line(points, label, color=colour, linewidth=1.3, marker="|", markersize=9)
    for count, (pinch, heat) in enumerate(pinch_places(curves)):
        label = "" if count else "Pinches"
        if len(curves.pinches) == 1:
            label = Message("plot.pinch", "Pinch, at {level:°C} (shifted)", level=pinch.shifted)
        levels = [pinch.shifted] if shifted or pinch.hot is None or pinch.cold is None else [pinch.cold, pinch.hot]
        chart.line([(heat, level) for level in levels], label, color=INK, marker="o", markersize=4, linewidth=1)
    return chart.done()


def grand_composite(curves: Curves, display: Display) -> Figure:
    title = f"Grand composite curve: {curves.problem.name}"
    chart = Chart(title, display, "Net heat flow (kW)", "Shifted temperature (°C)")
    chart.line(curves.grand, "Process", color=INK)
    styles = {kind: cycle(["-", "--", "-.", ":"]) for kind in ("hot", "cold")}
    used = utility_profile(curves)
    scale = Scale.of([y for _, y in curves.grand], [y for _, _, points in used for _, y in points])
    for utility, load, points in used:
        name = shortened(utility.name, 130, 9)
        label = scale.key(Message("plot.utility_duty", "{name}, {duty:kW}", name=name, duty=load), points)
        style = next(styles[utility.kind])
        chart.line(scale.held(points), label, color=TONES[utility.kind], linestyle=style, linewidth=3)
    for count, pinch in enumerate(curves.pinches):
        chart.marks([(0, pinch.shifted)], "" if count else "Pinch", color=MARK, clip_on=False, zorder=5)
    chart.axes.set_xlim(left=0)
    return chart.done()


def method_plot(plot: Plot, name: str, display: Display) -> Figure:
    chart, named = Chart(f"{display.sentence(plot.title)}: {name}", display, plot.x, plot.y), set[str]()
    thickness = min(9.0, 150 / len(plot.rows)) if plot.rows else 3.5
    for line in plot.lines:
        style: dict[str, Any] = {"linewidth": thickness, "solid_capstyle": "butt"} if line.thick else {}
        style |= {"linestyle": _DASHED} if line.tone == "cold" and not line.thick else {}
        chart.line(line.points, "" if line.label in named else line.label, color=TONES[line.tone], **style)
        named.add(line.label)
    if plot.rows:
        size = min(9.0, 250 / len(plot.rows))
        rows = [shortened(display.sentence(row), 130, size) for row in plot.rows]
        chart.axes.set_yticks(range(len(rows)), rows, size=size)
        chart.axes.set_ylim(len(plot.rows) - 0.4, -0.6)
    if min((x for line in plot.lines for x, _ in line.points), default=None) == 0:
        chart.axes.set_xlim(left=0)
    return chart.done()


def cost_curve(found: Supertarget, name: str, display: Display) -> Figure:
    if (best := found.optimum) is None:
        raise HenwrightError(
            Message("plot.no_cost_curve", "the cost curve cannot be drawn. {why}", why=found.notes[-1])
        )
    chart = Chart(f"Annual cost against ΔTmin: {name}", display, "ΔTmin (K)", "Annual cost (/year)")
    costs = [
        (p.dtmin, p.total, p.operating or 0.0) if p.served and p.total is not None else (p.dtmin, math.nan, math.nan)
        for p in found.curve
    ]
    chart.line([(x, total) for x, total, _ in costs], "Total annual cost", color=INK)
    utilities = [(x, operating) for x, _, operating in costs]
    chart.line(utilities, "Annual utility cost", color=HOT, linestyle="--", linewidth=1.5)
    capital = [(x, total - operating) for x, total, operating in costs]
    chart.line(capital, "Annualised capital", color=COLD, linestyle="-.", linewidth=1.5)
    label = Message("plot.optimum", "Optimum ΔTmin {dtmin:K}: {total:/year}", dtmin=best.dtmin, total=best.total or 0.0)
    chart.marks([(best.dtmin, best.total or 0.0)], label, color=MARK, markersize=8)
    for count, near in enumerate(found.within_1_percent):
        ends, key = [(near.low, 0.0), (near.high, 0.0)], "" if count else "Cost within 1% of the optimum"
        chart.line(ends, key, color=GREEN, linewidth=6, solid_capstyle="butt", marker="|", clip_on=False)
    unserved = [(point.dtmin, 0.0) for point in found.curve if not point.served]
    chart.marks(unserved, "Infeasible with these utilities", "x", color=GREY, markersize=4, clip_on=False)
    if AT_AN_END in found.notes:
        chart.axes.set_xlabel(f"{chart.axes.get_xlabel()}\n{paragraph(display.sentence(AT_AN_END), 80, 0)}")
    chart.axes.set_ylim(bottom=min(0.0, chart.axes.dataLim.y0))
    return chart.done()


def driving_force(state: State, display: Display) -> Figure:
    intervals = analyser_of(state).curves.intervals
    title = f"Driving force plot: {state.problem.name}"
    chart = Chart(title, display, "Cold-side temperature (°C)", "Hot-side temperature (°C)")
    ends = zip(intervals.cold_out, intervals.hot_in, intervals.cold_in, intervals.hot_out, strict=True)
    vertical = [point for a, b, c, d in ends for point in ((float(a), float(b)), (float(c), float(d)))]
    courses = [
        (unit, [point for z in unit.zones for point in ((z.cold_out, z.hot_in), (z.cold_in, z.hot_out))])
        for unit in state.network.units
    ]
    process_levels = [level for stream in state.problem.streams for part in stream.profile for level in part[:2]]
    scale = Scale.of(process_levels, [y for _, y in vertical] + [y for _, course in courses for _, y in course])
    label = scale.key("Vertical heat transfer", vertical)
    chart.line(scale.held(vertical), label, color=GREY, linewidth=3, alpha=0.6)
    chart.line([(t, t) for t in (vertical[0][0], vertical[-1][0])], "Zero temperature difference", **_DOTTED)
    styles = {"exchanger": (INK, "o"), "heater": (HOT, "^"), "cooler": (COLD, "v")}
    named, lines = set(), []
    for unit, course in courses:
        (colour, marker), points = styles[unit.kind], scale.held(course)
        label = ""
        if unit.kind not in named:
            alike = [point for other, zones in courses if other.kind == unit.kind for point in zones]
            label = scale.key("Process exchangers" if unit.kind == "exchanger" else f"{unit.kind.title()}s", alike)
        chart.line(points, label, color=colour, marker=marker, markevery=[0, -1], markersize=4, linewidth=1.4)
        named.add(unit.kind)
        lines.append(Named(shortened(unit.name, 110, 8), colour, chart.at(*points[0]), chart.at(*points[-1])))
    figure = chart.done()
    name_lines(chart.axes, lines[:MOST_NAMED])
    return figure


def unit_profile(unit: Unit, display: Display) -> Figure:
    plot = unit_plot(unit)
    chart = Chart(plot.title, display, plot.x, plot.y)
    hot, cold, closest, *crossings = plot.lines
    chart.line(hot.points, hot.label, color=HOT, marker="<")
    chart.line(cold.points, cold.label, color=COLD, marker=">", linestyle=_DASHED)
    chart.line(closest.points, closest.label, color=INK, linewidth=1.2)
    for line in crossings:
        chart.marks(line.points, line.label, color=PURPLE, markersize=8)
    (heats, hots), (_, colds) = (np.transpose([chart.at(*point) for point in side.points]) for side in (hot, cold))
    if (colds > hots).any():
        chart.axes.fill_between(heats, hots, colds, where=colds > hots, interpolate=True, color=PURPLE, alpha=0.25)
    return chart.done()


def options(points: Sequence[tuple[str, float, float]], name: str, display: Display) -> Figure:
    if not points:
        raise HenwrightError(
            Message(
                "plot.no_options",
                "the session has no retrofit option with an investment and a saving to plot",
                remedy="Search for options with {retrofit:command}",
            )
        )
    chart = Chart(f"Retrofit options: {name}", display, "Investment (¤)", "Annual saving (/year)")
    chart.marks([point[1:] for point in points], "Option, labelled with its alternative", color=COLD)
    chart.axes.margins(0.1)
    across, up, years = chart.axes.get_xlim(), chart.axes.get_ylim(), payback_shown(points)
    chart.line([(x, x / years) for x in across], f"Payback of {counted(years, 'year')}", **_DOTTED)
    chart.axes.set(xlim=across, ylim=up)
    chart.axes.xaxis.set_major_locator(MaxNLocator(5))
    figure = chart.done()
    name_lines(chart.axes, [Named(shortened(branch, 110, 8), INK, (x, y), (x, y)) for branch, x, y in points])
    return figure


def penalties(states: Sequence[State], display: Display) -> Figure:
    known = {name: score for state in states for name, score in state.analysis.items() if isinstance(score, Score)}
    shown = {name: score for name, score in known.items() if name not in ("cold_utility", "utility_cost")}
    figure = Picture(figsize=(SIZE[0], max(SIZE[1], 1.0 * len(shown))), layout="constrained")
    rows = figure.subplots(len(shown) or 1, sharex=True, squeeze=False)[:, 0]
    title = shortened(f"Penalty against each target, after each step: {states[0].problem.name}", 480, 11)
    figure.suptitle(title, size=11, x=0.01, ha="left")
    steps, marker = [state.step for state in states], "o" if len(states) < 60 else ""
    for axes, (name, score), colour in zip(rows, shown.items(), cycle([HOT, INK, PURPLE, COLD, GREEN])):
        values = [display.value(getattr(state.analysis.get(name), "penalty", math.nan), score.unit) for state in states]
        axes.plot(steps, values, color=colour, marker=marker, markersize=4, drawstyle="steps-post", linewidth=1.5)
        axes.set_title(shortened(display.heading(labelled(score.label, score.unit)), 400, 9), size=9, pad=2)
        axes.yaxis.set_major_locator(MaxNLocator(3, integer=all(isinstance(value, int) for value in values)))
        axes.yaxis.set_major_formatter(_tick)
        axes.margins(y=0.15)
        if not any(values):
            axes.set(ylim=(-1, 1), yticks=[0])
    rows[-1].set_xlabel("Step")
    rows[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
