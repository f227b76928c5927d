"""Names on a plot's lines, none of them over another."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from henwright.drawing.scene import Point, text_width

SIZE = 8


class Named(NamedTuple):
    name: str
    colour: str
    start: Point
    end: Point


def _places(line: Named, axes: Axes) -> Iterator[tuple[Point, Point]]:
    """Each a point of the line and an offset from it, in points: on the line, and then ever further off."""
    (x0, y0), (x1, y1) = line.start, line.end
    along = [(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share) for share in (0.5, 0.35, 0.65)]
    if math.dist(*axes.transData.transform([line.start, line.end])) > 3 * text_width(line.name, SIZE):
        yield from ((point, (0, 0)) for point in along)
    for radius in range(14, 200, 9):
        turns = (math.radians(135 + step * sign) for step in range(0, 181, 20) for sign in (1, -1))
        yield from ((along[0], (1.4 * radius * math.cos(turn), radius * math.sin(turn))) for turn in turns)


def name_lines(axes: Axes, lines: Sequence[Named]) -> None:
    """A name that has no room on its line stands aside, with a leader; one that has none anywhere is left out."""
    figure = cast(Figure, axes.figure)
    figure.draw_without_rendering()
    points = 72 / figure.dpi
    left, bottom, right, top = (float(edge) * points for edge in axes.bbox.extents)
    ends = axes.transData.transform([end for line in lines for end in (line.start, line.end)] or [(0, 0)]) * points
    taken = [(float(x), float(y), 2.0, 2.0) for x, y in ends]
    for line in lines:
        wide, high = text_width(line.name, SIZE) / 2 + 1.5, SIZE / 2 + 1.5
        for point, offset in _places(line, axes):
            x, y = axes.transData.transform(point) * points + offset
            is_inside = left < x - wide and x + wide < right and bottom < y - high and y + high < top
            if is_inside and all(abs(x - a) > wide + w or abs(y - b) > high + h for a, b, w, h in taken):
                taken.append((x, y, wide, high))
                leader = {"arrowstyle": "-", "color": line.colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
                axes.annotate(
                    line.name,
                    point,
                    offset,
                    textcoords="offset points",
                    size=SIZE,
                    color=line.colour,
                    ha="center",
                    va="center",
                    bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.85},
                    arrowprops=leader if any(offset) else None,
                ).set_in_layout(False)
                break
