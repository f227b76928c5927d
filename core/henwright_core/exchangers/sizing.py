"""What to buy for a duty, and its capital cost: a new exchanger, or more area for an existing one.

`hot` and `cold` name the streams or utilities of a match. A heater or cooler whose utility has its own cost
correlation, such as a furnace, is priced on its duty and has no area.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.exchangers.installed import Installed
from henwright_core.exchangers.surface import BY_FILMS, Surface, counter_current_area, enlarged, real_shells
from henwright_core.exchangers.zones import Zone, closest
from henwright_core.problem.costs import CostLaw, Costs, UnitKind
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Utility, profile_of


class Requirement(NamedTuple):
    """The `area` that a duty needs in so many `shells`, and the part of it to be `added`. None is not known."""

    area: float | None
    added: float | None
    shells: int | None


def kind_of(problem: Problem, hot: str, cold: str) -> UnitKind:
    if isinstance(problem.by_name[hot], Utility):
        return "heater"
    return "cooler" if isinstance(problem.by_name[cold], Utility) else "exchanger"


def has_films(problem: Problem, hot: str, cold: str) -> bool:
    """Whether both sides have a film coefficient throughout."""
    return not any(math.isnan(h) for side in (hot, cold) for *_, h in profile_of(problem.by_name[side]))


def new_area(zones: Sequence[Zone], floor: float = 0.0) -> float:
    """The area of a new exchanger, in m²: counter-current, at the U of its film coefficients, or NaN without them.

    Every approach must be positive. A search that may try closer ones gives the `floor`, in K, that they count as.
    """
    return counter_current_area(zones, BY_FILMS, floor)


def whole_shells(shells: float) -> int:
    """Round a number of shells up, unless it is over a whole number only by rounding error."""
    return math.ceil(shells * (1 - tolerances.FIGURE))


def new_shells(zones: Sequence[Zone], xp: float) -> int:
    """The 1-2 shells in series that a new exchanger would need, each worked at the share `xp` of its greatest P.

    >>> new_shells([Zone(1400, 300, 100, 60, 200, 1, 1)], xp=0.9)
    3
    """
    return max(1, whole_shells(real_shells(zones, xp)))


def surface_of(installed: Installed) -> Surface:
    """The surface that an existing exchanger has. Its area is zero where neither the area nor U·A is known."""
    return Surface(installed.area or installed.ua or 0.0, 1.0 if installed.ua else installed.u, installed.shells)


def requirement(installed: Installed, zones: Sequence[Zone], *, has_utility: bool) -> Requirement:
    """What a duty needs at an existing exchanger's own U, and how much of that is not installed.

    >>> requirement(Installed(area=80, u=0.5), [Zone(1000, 100, 60, 40, 80, 1, 1)], has_utility=False)
    Requirement(area=100.0, added=20.0, shells=None)
    """
    surface = surface_of(installed)
    added = 0.0 if has_utility and not surface.area else None
    if closest(zones)[0] <= tolerances.APPROACH:
        return Requirement(None, added, installed.shells)
    needed = enlarged(zones, surface)
    area = None if installed.ua or math.isnan(needed.area) else needed.area
    if surface.area and needed.area <= surface.area * (1 + tolerances.AREA):
        added = 0.0
    elif surface.area and area:
        added = area - surface.area
    return Requirement(area, added, needed.shells)


def costs_of(problem: Problem) -> Costs:
    if problem.costs is None:
        raise MissingData(
            Message(
                "exchanger.no_cost_correlation",
                "the problem has no cost correlation for exchangers",
                remedy="Give one under {costs:key}",
            )
        )
    return problem.costs


def cost_correlation(problem: Problem, hot: str, cold: str, *, added: bool = False) -> CostLaw:
    """The correlation that prices a new exchanger, or what is `added` to an existing one."""
    if on_duty := problem.own_law(hot, cold):
        return on_duty
    costs, kind = costs_of(problem), kind_of(problem, hot, cold)
    return costs.added_law(kind) if added else costs.law(kind)


def new_capital(problem: Problem, hot: str, cold: str, zones: Sequence[Zone], floor: float = 0.0) -> float:
    """The capital cost of a new exchanger: a + b·A^c for its `new_area`, or a + b·Q^c if it is priced on its duty.

    >>> from henwright_core.problem.streams import Stream
    >>> streams = [Stream("H1", 100, 60, 25), Stream("C1", 40, 80, 25)]
    >>> problem = Problem(dtmin=10, streams=streams, costs=Costs(CostLaw(a=8000, b=500, c=0.5)))
    >>> new_capital(problem, "H1", "C1", [Zone(1000, 100, 60, 40, 80, 1, 1)])
    13000.0
    """
    correlation = cost_correlation(problem, hot, cold)
    return correlation.capital(sum(z.duty for z in zones) if problem.own_law(hot, cold) else new_area(zones, floor))


def added_capital(problem: Problem, hot: str, cold: str, added: float) -> float:
    """The capital cost of adding so many m² to an existing exchanger, or so many kW if it is priced on its duty."""
    return cost_correlation(problem, hot, cold, added=True).capital(added)
