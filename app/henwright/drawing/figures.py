"""matplotlib figures in henwright's style, and their files. Nothing here touches pyplot's global state."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon

from henwright.drawing.scene import GREY, INK, Disc, Scene, Stroke
from henwright_core.basics.errors import HenwrightWarning
from henwright_core.basics.messages import Message

_OTHER_SCRIPTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC", "Hiragino Sans", "Arial Unicode MS"),
)
LARGEST_SIDE = 12_000


@cache
def _style() -> dict[Any, Any]:
    # A fallback font with no bold face is no fault.
    logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font weight" not in record.getMessage())
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed), "sans-serif"],
        "font.size": 10,
        "text.parse_math": False,  # A stream named $x_1$ is not mathematics.
        "text.usetex": False,
        "text.color": INK,
        "axes.edgecolor": GREY,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlelocation": "left",
        "axes.titlesize": 11,
        "grid.color": "#e6e9ee",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 2,
        "svg.fonttype": "none",
        "svg.hashsalt": "henwright",
        "pdf.fonttype": 3,
    }


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_style()):
        yield


class Picture(Figure):
    """A figure that shows itself in a notebook, with or without pyplot."""

    def _repr_png_(self) -> bytes:
        return file_of(self, "png")


def file_of(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    dpi = min(160, LARGEST_SIDE / max(figure.get_size_inches()))
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with styled(), warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated, facecolor="white")
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        message = Message(
            "plot.font_missing",
            "Some characters of the names are missing from the picture, because no installed font has them.",
            remedy="Save the picture as SVG, which uses the fonts of the program that shows it.",
        )
        warnings.warn(message, HenwrightWarning, stacklevel=2)
    return buffer.getvalue()


def figure_of(scene: Scene) -> Figure:
    """One pixel of the scene is one point."""
    with styled():
        figure = Picture(figsize=(scene.width / 72, scene.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        for order, shape in enumerate(scene.shapes):
            if isinstance(shape, Stroke) and shape.filled:
                axes.add_patch(Polygon(shape.points, color=shape.colour, zorder=order))
            elif isinstance(shape, Stroke):
                line = Line2D(*zip(*shape.points, strict=True), color=shape.colour, linewidth=shape.width, zorder=order)
                line.set_dashes([dash / shape.width for dash in shape.dashes])
                axes.add_line(line)
            elif isinstance(shape, Disc):
                paint: dict[str, Any] = {"facecolor": shape.fill, "edgecolor": shape.colour, "linewidth": shape.width}
                axes.add_patch(Circle((shape.x, shape.y), shape.radius, zorder=order, **paint))
            else:
                side = {"start": "left", "middle": "center", "end": "right"}[shape.anchor]
                style: dict[str, Any] = {"size": shape.size, "color": shape.colour, "ha": side, "zorder": order}
                weight = "bold" if shape.bold else "normal"
                axes.text(shape.x, shape.y + 0.36 * shape.size, shape.text, weight=weight, **style)
    return figure
