"""Which of an existing plant's areas were not in its data, and what is said of them."""

from collections.abc import Sequence

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network

LEAST_RISE = 1e-3
"""A duty that rises by less than this share is not remarked on."""


def calculated_areas(network: Network) -> list[str]:
    """The exchangers whose installed area is only what their base-case duty requires, at their film coefficients.

    One that was given an area has a U of its own, so these are the ones that have an area and no U.
    """
    units = network.today.in_order() if network.today else ()
    return [unit.name for unit in units if unit.installed and unit.installed.area and not unit.installed.u]


def calculated_areas_note(network: Network) -> str:
    if not (network.today and (names := calculated_areas(network))):
        return ""
    if len(names) == sum(bool(unit.installed and unit.installed.area) for unit in network.today.in_order()) > 1:
        which = Message("plant.all_areas_assumed", "All the installed areas are assumed")
    else:
        which = Message(
            "plant.areas_assumed", "The installed {names:area|areas} of {names:and} {names:is|are} assumed", names=names
        )
    return which.within(
        "{message}, because no area was read from the plant data for {names:that exchanger|those exchangers}. An "
        "assumed area is the area that the base-case duty requires, calculated from the film coefficients. Ratings, "
        "added areas and the investment depend on the installed areas, so import the real ones if you have them.",
        names=names,
    )


def unlimited_areas_note(network: Network) -> str:
    """A heater or cooler that is costed by its duty has no area to be given."""
    if (today := network.today) is None:
        return ""
    bare = [unit for unit in today.in_order() if unit.installed and not (unit.installed.area or unit.installed.ua)]
    if not (names := [unit.name for placed in bare if (unit := sized(today, placed)).utility and unit.area != 0]):
        return ""
    return Message(
        "plant.assumed_large_enough",
        "No area was read for {names:and}, so {names:this heater or cooler is|these heaters and coolers are} assumed "
        "to be large enough for any duty.",
        names=names,
    )


def uncosted_rises(network: Network, units: Sequence[Unit]) -> dict[str, float]:
    """The kW more than in the base case that each heater or cooler of unknown area does, largest first."""
    rises = {}
    for unit in (unit for unit in units if unit.utility and unit.existing and unit.area != 0):
        placed = network.units[unit.name]
        if placed.installed and not (placed.installed.area or placed.installed.ua):
            had = network.base_duty(placed)
            if unit.load > had * (1 + LEAST_RISE) + tolerances.HEAT * network.problem.heat:
                rises[unit.name] = unit.load - had
    return dict(sorted(rises.items(), key=lambda pair: -pair[1]))


def uncosted_rises_note(rises: dict[str, float]) -> Message:
    return Message(
        "retrofit.rise_not_costed",
        "The duty rises {rises:and}, but the investment includes nothing for this, because no area is known for "
        "{names:that exchanger|those exchangers}. Check that {names:it is|they are} large enough.",
        rises=[Message("retrofit.duty_rises", "by {duty:kW} in {name}", name=n, duty=d) for n, d in rises.items()],
        names=list(rises),
    )


def area_notes(network: Network) -> list[str]:
    return [note for note in (calculated_areas_note(network), unlimited_areas_note(network)) if note]
