"""Which of an existing plant's areas were not in its data, and what is said of them."""

from henwright_core.basics.messages import Message
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network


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


def area_notes(network: Network) -> list[str]:
    return [note for note in (calculated_areas_note(network), unlimited_areas_note(network)) if note]
