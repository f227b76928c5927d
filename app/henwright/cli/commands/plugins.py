"""The installed plugins, and the checks on them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from henwright.cli.options import Commands, Options, show_result, use_display
from henwright.conformance import designers, methods, readers, retrofit_searches
from henwright.plugins import installed
from henwright.reading import load_problem
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message, sentence
from henwright_core.basics.tables import Cell, Table
from henwright_core.network.serialisation import with_codes
from henwright_core.problem.problem import Problem

MOST_STREAMS = 40


class PluginKind(NamedTuple):
    """`extras` are attributes that only this kind has. The first has a column."""

    noun: str
    title: str
    name_heading: str
    breaches: Callable[[Any, Any], Sequence[str]]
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
    """List the installed plugins, and any that failed to load.

    The plugins are targeting methods, automatic designers, retrofit searches and
    file readers.

    examples:
      henwright plugins
      henwright plugins --check example:cost-target
    """
    problem = None if options.check is None else load_problem(options.check)
    if problem:
        use_display(options, problem)
    if problem and len(problem.streams) > MOST_STREAMS:
        raise HenwrightError(
            Message(
                "plugins.problem_too_large",
                "{check:option} needs a problem of up to {most} streams, but this one has {count}",
                most=MOST_STREAMS,
                count=len(problem.streams),
            )
        )
    failures = installed().failures
    listings = {field: _listing(field, problem, options.check) for field in KINDS}
    left_out = {"methods": [sentence(failure.describe()) for failure in failures]}
    tables = [_table(kind, listings[field], left_out.get(field, [])) for field, kind in KINDS.items()]
    show_result(options, listings | {"failures": [with_codes(failure._asdict()) for failure in failures]}, tables)
    is_broken = any(entry.get("breaches") for listing in listings.values() for entry in listing)
    return int(problem is not None and (is_broken or bool(failures)))


def _listing(field: str, problem: Problem | None, path: str) -> list[dict[str, Any]]:
    """The plugins of one kind, each with its breaches if there is a problem to check it with."""
    kind, listing = KINDS[field], []
    for plugin in getattr(installed().plugins, field):
        entry = {"name": plugin.name, "version": plugin.version, "package": installed().packages[field, plugin.name]}
        entry |= {key: getattr(plugin, key) for key in ("summary", *kind.extras)}
        if problem:
            doing(Message("progress.checking_plugin", "Checking the {name} {kind}", name=plugin.name, kind=kind.noun))
            entry["breaches"] = kind.breaches(plugin, path if kind.takes_the_file else problem)
        listing.append(with_codes(entry))
    return listing


def _table(kind: PluginKind, listing: list[dict[str, Any]], notes: Sequence[str]) -> Table:
    shown, rows = kind.extras[:1], list[list[Cell]]()
    for entry in listing:
        gives = f"{entry['summary']} (on request)" if entry.get("on_request") else entry["summary"]
        rows.append([entry["name"], entry["version"], entry["package"], *(", ".join(entry[k]) for k in shown), gives])
    if any("breaches" in entry for entry in listing):
        faults = [
            as_message(breach).within("{name}: {message}.", name=entry["name"])
            for entry in listing
            for breach in entry["breaches"]
        ]
        notes = [
            *notes,
            *(faults or [Message("plugins.all_pass", "Every {kind} passes the contract checks.", kind=kind.noun)]),
        ]
    return Table(kind.title, [kind.name_heading, "Version", "Package", *map(str.title, shown), "Purpose"], rows, notes)


def add_plugins(commands: Commands) -> None:
    parser = commands.add("plugins", run_plugins)
    parser.add_argument(
        "--check", metavar="PROBLEM", help="test that each plugin keeps the rules for its kind, using this problem"
    )
