"""What is known of a unit that stands in the plant already."""

from attrs import frozen


@frozen
class Adjustment:
    """A figure of the plant's that is not as it was `given`, or was not given. `name` is a unit's or a stream's."""

    name: str
    figure: str
    taken: float | None
    reason: str
    given: float | None = None


@frozen
class Installed:
    """With no `u` it has that of its films. `ua` stands in where neither its area nor its U can be known.

    A heater or cooler with no area is large enough. `shells` is so many 1-2 shells in series, and None is
    counter-current. `surveyed` says that it came from the plant's own list, and not from a design.
    """

    area: float | None = None
    u: float | None = None
    ua: float | None = None
    shells: int | None = None
    clean_u: float | None = None
    surveyed: bool = False
    adjustments: tuple[Adjustment, ...] = ()
