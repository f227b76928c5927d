"""A site whose zones share nothing but unlimited utilities is so many small problems, each designed by itself."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from henwright_core.actions.importing import Listed, Listing, listing_from
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget
from henwright_core.network.paths import Path, renamed
from henwright_core.network.serialisation import unstructure
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.designers import few_units
from henwright_plugins.designers.stages import part_of, to_search


def separate_zones(problem: Problem, budget: Budget) -> list[Problem]:
    """Each zone as a problem; or just the whole, where a stream, a utility's max_load or a limit ties them together."""
    is_tied = budget.limits.restricts_structure or any(u.max_load is not None for u in problem.available)
    if is_tied or not problem.within_zones or not all(stream.zone for stream in problem.streams):
        return [problem]
    streams: dict[str | None, list[Stream]] = {}
    for stream in problem.streams:
        streams.setdefault(stream.zone, []).append(stream)
    return [problem.with_only(members, problem.available) for members in streams.values()]


def design(whole: Problem, zones: Sequence[Problem], budget: Budget) -> dict[str, Any]:
    """One network of all the zones' designs for maximum recovery. Each has its share of the time that is left."""
    site, units, paths = to_search(whole, budget), list[Listed](), dict[str, Path]()
    if len(zones) == 1:
        return few_units.design(whole, site)
    for done, zone in enumerate(zones):
        name, notes = zone.streams[0].zone, list[str]()
        site.report(
            Message(
                "progress.zone",
                "Designing zone {zone}, {count} of {total}",
                zone=name,
                count=done + 1,
                total=len(zones),
            )
        )
        share = evolve(part_of(site, 1 / (len(zones) - done)), progress=None, notes=notes)
        try:
            listing = listing_from(few_units.design(zone, share))
        except HenwrightError as error:
            raise StepRefused(error.message.within("in zone {zone}, {message}", zone=name)) from None
        names = {unit.name: f"E{len(units) + number}" for number, unit in enumerate(listing.units, start=1)}
        units += [evolve(unit, name=names[unit.name]) for unit in listing.units]
        paths |= {stream: renamed(path, names) for stream, path in (listing.paths or {}).items()}
        budget.notes += [note for note in notes if note not in budget.notes]
    site.report(few_units.DESIGNED, len(units), "units")
    network: dict[str, Any] = unstructure(Listing(tuple(units), paths))
    return network
