"""A plot that a picture file and the workbench can each draw in their own way."""

from collections.abc import Sequence
from typing import Literal

from attrs import field, frozen

Tone = Literal["hot", "cold", "ink", "green", "purple"]


@frozen
class Line:
    """Lines of one `label` share an entry in the key. A `thick` one is for a utility, or a bar."""

    label: str
    points: Sequence[tuple[float, float]]
    tone: Tone = "ink"
    thick: bool = False


@frozen
class Plot:
    """`name` is what `henwright plot` takes, and starts with the method's. `x` and `y` are such as "Heat (kW)".

    With `rows`, y counts them from 0 at the top.
    """

    name: str
    title: str
    x: str
    y: str
    lines: Sequence[Line]
    rows: Sequence[str] = field(default=(), kw_only=True)
