"""The installed plugins, and the checks on them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from henwright.cli.options import Commands, Options, show_result
from henwright.conformance import designers, methods, readers, retrofit_searches
from henwright.plugins import installed
from henwright.reading import load_problem
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Cell, Table
from henwright_core.problem.problem import Problem

MOST_STREAMS = 40


class PluginKind(NamedTuple):
    """`extras` are attributes that only this kind has. The first has a column."""

    noun: str
    title: str
    name_heading: str
    breaches: Callable[[Any, Any], list[str]]
    extras: tuple[str, ...] = ()
    takes_the_file: bool = False
    """Whether it is checked with the path of the problem, in place of the problem."""


KINDS = {
    "methods": PluginKind("method", "Targeting methods", "Name", methods.breaches, ("needs", "on_request")),
    "designers": PluginKind("designer", "Designers", "Objective", designers.breaches),
    "retrofit_searches": PluginKind("retrofit search", "Retrofit searches", "Name", retrofit_searches.breaches),
    "readers": PluginKind("reader", "Readers", "Name", readers.breaches, ("suffixes",), takes_the_file=True),
}
"""The public kinds, each by its field of `Plugins`, which is its key in JSON too."""


def run_plugins(options: Options) -> int:
    """List the installed targeting methods, designers, retrofit searches and readers, and any that failed to load.

    examples:
      henwright plugins
      henwright plugins --check example:cost-target
    """
    problem = None if options.check is None else load_problem(options.check)
    if problem and len(problem.streams) > MOST_STREAMS:
        raise HenwrightError(f"--check takes a problem of up to {MOST_STREAMS} streams, not {len(problem.streams)}")
    failures = installed().failures
    listings = {field: _listing(field, problem, options.check) for field in KINDS}
    left_out = {"methods": [f"T{failure.describe()[1:]}" for failure in failures]}
    tables = [_table(kind, listings[field], left_out.get(field, [])) for field, kind in KINDS.items()]
    show_result(options, listings | {"failures": [failure._asdict() for failure in failures]}, tables)
    is_broken = any(entry.get("breaches") for listing in listings.values() for entry in listing)
    return int(problem is not None and (is_broken or bool(failures)))


def _listing(field: str, problem: Problem | None, path: str) -> list[dict[str, Any]]:
    """The plugins of one kind, each with its breaches if there is a problem to check it with."""
    kind, listing = KINDS[field], []
    for plugin in getattr(installed().plugins, field):
        entry = {"name": plugin.name, "version": plugin.version, "package": installed().packages[field, plugin.name]}
        entry |= {key: getattr(plugin, key) for key in ("summary", *kind.extras)}
        if problem:
            doing(f"Checking the {plugin.name} {kind.noun}")
            entry["breaches"] = kind.breaches(plugin, path if kind.takes_the_file else problem)
        listing.append(entry)
    return listing


def _table(kind: PluginKind, listing: list[dict[str, Any]], notes: list[str]) -> Table:
    shown, rows = kind.extras[:1], list[list[Cell]]()
    for entry in listing:
        gives = f"{entry['summary']} (on request)" if entry.get("on_request") else entry["summary"]
        rows.append([entry["name"], entry["version"], entry["package"], *(", ".join(entry[k]) for k in shown), gives])
    if any("breaches" in entry for entry in listing):
        faults = [f"{entry['name']}: {breach}." for entry in listing for breach in entry["breaches"]]
        notes = notes + (faults or [f"Every {kind.noun} passes the contract checks."])
    return Table(kind.title, [kind.name_heading, "Version", "Package", *map(str.title, shown), "Gives"], rows, notes)


def add_plugins(commands: Commands) -> None:
    parser = commands.add("plugins", run_plugins)
    parser.add_argument("--check", metavar="PROBLEM", help="run the contract checks on each, with this problem")
