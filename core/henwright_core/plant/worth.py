"""What cleaning each exchanger, or adding a tenth to it, would save."""

from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from henwright_core.basics import tolerances
from henwright_core.exchangers.surface import Surface
from henwright_core.plant.flowsheet import Flowsheet

ENLARGED = 1.1
EXACT = 20
"""So many of the best are rated in full. The rest are first-order estimates."""


@frozen
class Gain:
    """`heating` is the kW of it that is saved, and `saving` is for a year; None without prices."""

    heating: float
    saving: float | None


@frozen
class Worth:
    """`cleaned` is None where the unit is as clean as anything that is known of it."""

    name: str
    cleaned: Gain | None
    enlarged: Gain
    exact: bool


class Bill(NamedTuple):
    """The heaters, and the price of each heater's and cooler's load; None if one is not known."""

    heaters: list[str]
    prices: Mapping[str, float] | None


def ranked(sheet: Flowsheet, clean: Mapping[str, Surface], bill: Bill) -> list[Worth]:
    """Best first. The flowsheet is solved, and is left as it was."""
    system, solved = sheet.system, list(sheet.system.values)
    totals = [[(sheet.loads[name], 1.0) for name in bill.heaters]]
    totals.append([(sheet.loads[name], price) for name, price in (bill.prices or {}).items()])
    slopes = [system.sensitivities(total) for total in totals]
    noises = [10 * tolerances.FIGURE * sum(abs(weight * solved[n]) for n, weight in total) for total in totals]

    def gain(name: str, surface: Surface, exact: bool) -> Gain:
        load, was = sheet.loads[name], sheet.surfaces[name]
        sheet.surfaces[name] = surface
        more = system.rules[load](solved)[0] - solved[load]
        falls = [-float(own[load]) * more for own in slopes]
        if exact and sheet.solve():
            falls = [sum(weight * (solved[n] - system.values[n]) for n, weight in total) for total in totals]
        sheet.surfaces[name], system.values = was, list(solved)
        heating, saving = (fall if abs(fall) > noise else 0.0 for fall, noise in zip(falls, noises, strict=True))
        return Gain(heating, None if bill.prices is None else saving)

    def worth(name: str, exact: bool) -> Worth:
        larger = sheet.surfaces[name]._replace(area=ENLARGED * sheet.surfaces[name].area)
        return Worth(name, gain(name, clean[name], exact) if name in clean else None, gain(name, larger, exact), exact)

    def order(own: Worth) -> float:
        return -max(g.heating if g.saving is None else g.saving for g in (own.cleaned, own.enlarged) if g)

    screened = sorted((worth(name, False) for name in list(sheet.surfaces)), key=order)
    return sorted([*(worth(own.name, True) for own in screened[:EXACT]), *screened[EXACT:]], key=order)
