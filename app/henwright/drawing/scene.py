"""A picture as plain shapes, in pixels with y downwards, and its SVG."""

import unicodedata
from collections.abc import Mapping, Sequence
from html import escape
from typing import Literal, NamedTuple

from henwright.views.plain import printable

# From Okabe and Ito's palette, which stays distinct in every common kind of colour blindness.
HOT, COLD, MARK, GREEN, PURPLE = "#D55E00", "#0072B2", "#E69F00", "#009E73", "#CC79A7"
INK, GREY, PAPER = "#1c2430", "#66707e", "#ffffff"
TONES = {"hot": HOT, "cold": COLD, "ink": INK, "green": GREEN, "purple": PURPLE}
FONT = "'DejaVu Sans', Verdana, system-ui, sans-serif"

Point = tuple[float, float]


class Stroke(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    filled: bool = False
    about: Mapping[str, str] = {}
    """What it stands for, such as {"unit": "E1"}; in SVG, its data attributes."""


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str
    colour: str = INK
    width: float = 1.5
    about: Mapping[str, str] = {}


class Label(NamedTuple):
    """`y` is the middle of the text."""

    x: float
    y: float
    text: str
    size: float = 11
    anchor: Literal["start", "middle", "end"] = "middle"
    colour: str = INK
    bold: bool = False
    about: Mapping[str, str] = {}


Shape = Stroke | Disc | Label


class Scene(NamedTuple):
    width: float
    height: float
    shapes: Sequence[Shape]
    title: str


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous estimate, for a wide font."""

    def ems(c: str) -> float:
        if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@%":
            return 1.0
        if c in " .,:;'|!iljtfI/()[]":
            return 0.35
        return 0.76 if c.isupper() else 0.84 if c in "<>=+#" else 0.64

    return size * (1.12 if bold else 1) * sum(map(ems, text))


def shortened(text: str, most: float, size: float, bold: bool = False) -> str:
    """Printable, and cut in the middle to fit: names often differ only at their ends."""
    text = printable(text)
    keep = min(len(text), 200)
    fitted = text if len(text) == keep else text[:keep]
    while text_width(fitted, size, bold) > most and keep > 2:
        keep -= 1
        fitted = f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
    return fitted


def wrapped(text: str, most: float, size: float) -> list[str]:
    """In up to three lines, broken at spaces."""
    lines: list[str] = []
    for word in printable(text).split(" "):
        if lines and (len(lines) == 3 or text_width(f"{lines[-1]} {word}", size) <= most):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def svg(scene: Scene) -> str:
    size = f'width="{scene.width:.0f}" height="{scene.height:.0f}" viewBox="0 0 {scene.width:.0f} {scene.height:.0f}"'
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{FONT}" role="img">']
    lines += [f"<title>{_text(scene.title)}</title>", f'<rect width="100%" height="100%" fill="{PAPER}"/>']
    for shape in scene.shapes:
        about = "".join(f' data-{key}="{_text(value)}"' for key, value in shape.about.items())
        if isinstance(shape, Stroke):
            points = " ".join(f"{x:g},{y:g}" for x, y in shape.points)
            dashes = f' stroke-dasharray="{" ".join(map(str, shape.dashes))}"' if shape.dashes else ""
            fill = shape.colour if shape.filled else "none"
            paint = f'fill="{fill}" stroke="{shape.colour}" stroke-width="{shape.width}"'
            lines.append(f'<polyline points="{points}" {paint} stroke-linejoin="round"{dashes}{about}/>')
        elif isinstance(shape, Disc):
            paint = f'fill="{shape.fill}" stroke="{shape.colour}" stroke-width="{shape.width}"'
            lines.append(f'<circle cx="{shape.x:g}" cy="{shape.y:g}" r="{shape.radius}" {paint}{about}/>')
        else:
            weight = ' font-weight="bold"' if shape.bold else ""
            style = f'font-size="{shape.size}" text-anchor="{shape.anchor}" fill="{shape.colour}"{weight}'
            baseline = shape.y + 0.36 * shape.size
            lines.append(f'<text x="{shape.x:g}" y="{baseline:g}" {style}{about}>{_text(shape.text)}</text>')
    return "\n".join([*lines, "</svg>\n"])


def _text(text: str) -> str:
    return escape(printable(text))
