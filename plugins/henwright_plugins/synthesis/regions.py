"""One region of a draft as a problem of its own with its network, so that another search can better it."""

from collections.abc import Mapping

from attrs import evolve

from henwright_core.actions.importing import Listed, Listing
from henwright_core.network.paths import Path, load_on, renamed, units_on
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import between
from henwright_core.problem.streams import stream_along
from henwright_plugins.synthesis.draft import Loads, RecoveryDesign
from henwright_plugins.synthesis.search import NeighbourhoodSearch


def _runs(draft: RecoveryDesign, region: int) -> Mapping[str, slice]:
    """The stretch of each path that is in the region."""
    runs = {}
    for name, path in draft.paths.items():
        if own := [n for n, item in enumerate(path) if draft.units[units_on((item,))[0]].region == region]:
            runs[name] = slice(own[0], own[-1] + 1)
    return runs


def apart(search: NeighbourhoodSearch, region: int) -> tuple[Problem, Listing]:
    """Its approaches are ΔTmin. Its utilities have the loads that they have in the draft as their most."""
    problem, draft = search.problem, search.now
    units = tuple(Listed(name, *unit[:3]) for name, unit in draft.units.items() if unit.region == region)
    loads, streams, paths = Loads(draft.units, {}), [], dict[str, Path]()
    for name, run in _runs(draft, region).items():
        stream, path = problem.stream(name), draft.paths[name]
        profile = between(stream.profile, load_on(path[: run.start], loads), load_on(path[run], loads))
        streams.append(stream_along(name, stream, profile))
        paths[name] = path[run]
    utilities = [
        evolve(utility, max_load=sum(unit.load for unit in units if utility.name in (unit.hot, unit.cold)))
        for utility in problem.available
    ]
    known = {*paths, *(utility.name for utility in utilities)}
    forbidden = [pair for pair in problem.forbidden if known.issuperset(pair)]
    return evolve(problem, streams=streams, utilities=utilities, forbidden=forbidden, emat=None, periods=()), Listing(
        units, paths
    )


def put_back(search: NeighbourhoodSearch, region: int, listing: Listing) -> None:
    """Offer the search its draft with this network in the region."""
    draft = search.now
    names = {unit.name: str(n) for n, unit in enumerate(listing.units, start=search.named)}
    search.named += len(names)
    paths = {
        name: (
            *draft.paths[name][: run.start],
            *renamed((listing.paths or {})[name], names),
            *draft.paths[name][run.stop :],
        )
        for name, run in _runs(draft, region).items()
    }
    gone = dict.fromkeys(name for name, unit in draft.units.items() if unit.region == region)
    new = {names[unit.name]: (unit.hot, unit.cold, unit.load) for unit in listing.units}
    if found := search.drafter.drafted(draft, gone, new, paths):
        search.offer(found, found.merit(search.limits).spend)
