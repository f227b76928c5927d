"""What cleaning each exchanger, or adding a tenth to its area, would save.

Each is first estimated: the extra duty of that exchanger at its present inlets, times the sensitivity of the heating
and of the bill to that duty. The best are then rated in full. One whose rating does not converge keeps its estimate,
and is not marked `exact`.
"""

from collections.abc import Collection, Mapping

from attrs import field, frozen

from henwright_core.basics import tolerances
from henwright_core.exchangers.surface import Surface
from henwright_core.plant.flowsheet import Flowsheet

ENLARGED = 1.1
EXACT = 20
"""So many of the best are rated in full. The rest are first-order estimates."""
NOISE = 10 * tolerances.FIGURE
"""A gain under this share of the heating, or of the bill, is no gain."""


@frozen
class Gain:
    """The kW of `heating` that are saved, and the annual `saving`, which is None without prices."""

    heating: float
    saving: float | None
    dearest: tuple[str, float] | None = field(default=None, kw_only=True, metadata={"json": False})
    """If the saving is negative: the utility that adds most to the cost, and the kW by which its duty rises."""


@frozen
class Worth:
    """`cleaned` is None where the unit is as clean as anything that is known of it."""

    name: str
    cleaned: Gain | None
    enlarged: Gain
    exact: bool


def ranked(
    sheet: Flowsheet,
    clean: Mapping[str, Surface],
    heaters: Collection[str],
    utilities: Mapping[str, str],
    prices: Mapping[str, float] | None,
) -> list[Worth]:
    """Best first. `utilities` and `prices` are by heater or cooler. The flowsheet is solved, and is left as it was."""
    system, solved = sheet.system, list(sheet.system.values)
    totals = [[(sheet.loads[name], 1.0) for name in heaters]]
    totals.append([(sheet.loads[name], price) for name, price in (prices or {}).items()])
    price_of = {utilities[name]: price for name, price in (prices or {}).items()}
    totals += [[(sheet.loads[name], 1.0) for name in utilities if utilities[name] == used] for used in price_of]
    slopes = [system.sensitivities(total) for total in totals]
    noises = [NOISE * sum(abs(weight * solved[n]) for n, weight in total) for total in totals]
    unconverged: set[str] = set()

    def gain(name: str, surface: Surface, exact: bool) -> Gain:
        load, was = sheet.loads[name], sheet.surfaces[name]
        sheet.surfaces[name] = surface
        more = system.rules[load](solved)[0] - solved[load]
        falls = [-float(slope[load]) * more for slope in slopes]
        if exact and sheet.solve():
            falls = [sum(weight * (solved[n] - system.values[n]) for n, weight in total) for total in totals]
        elif exact:
            unconverged.add(name)
        sheet.surfaces[name], system.values = was, list(solved)
        heating, saving, *drops = (
            fall if abs(fall) > noise else 0.0 for fall, noise in zip(falls, noises, strict=True)
        )
        rises = [(used, -drop) for used, drop in zip(price_of, drops, strict=True)]
        dearest = max(rises, key=lambda rise: price_of[rise[0]] * rise[1]) if saving < 0 else None
        return Gain(heating, None if prices is None else saving, dearest=dearest)

    def worth(name: str, exact: bool) -> Worth:
        larger = sheet.surfaces[name]._replace(area=ENLARGED * sheet.surfaces[name].area)
        cleaned, enlarged = gain(name, clean[name], exact) if name in clean else None, gain(name, larger, exact)
        return Worth(name, cleaned, enlarged, exact and name not in unconverged)

    def order(found: Worth) -> float:
        return -max(g.heating if g.saving is None else g.saving for g in (found.cleaned, found.enlarged) if g)

    screened = sorted((worth(name, False) for name in list(sheet.surfaces)), key=order)
    return sorted([*(worth(found.name, True) for found in screened[:EXACT]), *screened[EXACT:]], key=order)
