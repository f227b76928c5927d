"""Finding the installed plugins. One that is broken is reported by name, and the rest still load."""

import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import metadata
from inspect import isroutine
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, get_args

import pluggy

from henwright_core.analysis.method import Method
from henwright_core.analysis.targeting import NEEDS
from henwright_core.basics.errors import HenwrightWarning, message_of
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.contracts.hooks import PROJECT, Hooks, Plugins
from henwright_core.contracts.reader import Reader

FIRST = ("energy", "units", "shells", "area", "area_lp", "cost")
"""The order in which an engineer reads the usual targets. Others follow by name."""

RESERVED = ("hot_utility", "cold_utility", "utility_cost")
"""Keys that stand beside the methods' names in results."""

KINDS: dict[str, type] = {field: get_args(annotation)[0] for field, annotation in Plugins.__annotations__.items()}
"""For each field of `Plugins`, the class of what it holds."""


class Failure(NamedTuple):
    plugin: str
    package: str
    reason: Message

    def describe(self) -> Message:
        return Message(
            "plugin.left_out", "the plugin {plugin}, from {package}, was left out: {reason}", **self._asdict()
        )


class Installation(NamedTuple):
    """`packages` says where each came from, by its field of `plugins` and its name."""

    plugins: Plugins
    packages: dict[tuple[str, str], str]
    failures: list[Failure]


def fault_in(item: Any, kind: type) -> Message | None:
    """What makes an object unfit to be a plugin of that kind, if anything."""
    if not issubclass(type(item), kind):
        return Message(
            "plugin.wrong_class",
            "its hook gave {given}, which is not an instance of henwright.{kind}",
            given=repr(item),
            kind=kind.__name__,
        )
    name = item.name
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
        return Message(
            "plugin.bad_name",
            "a name must be letters, digits, _ and -, starting with a letter, not {name}",
            name=repr(name),
        )
    if name in RESERVED:
        return Message("plugin.name_reserved", "the name {name} is already in use", name=name)
    if not all(isinstance(getattr(item, key, ""), str) for key in ("label", "unit", "summary", "version")):
        return Message("plugin.not_text", "the label, unit, summary and version of {name} must be text", name=name)
    if isinstance(item, Reader) and not _are_suffixes(item.suffixes):
        return Message(
            "plugin.bad_suffixes",
            "the suffixes of {name} must be a tuple in lower case, such as ('.abc',), not {given}",
            name=name,
            given=repr(item.suffixes),
        )
    needs = getattr(item, "needs", ())
    if not isinstance(needs, tuple | list):
        return Message("plugin.bad_needs", "the needs of {name} must be a tuple", name=name)
    faults = (unknown("need", need, NEEDS) for need in needs if need not in NEEDS)
    return next((fault.within("{name}: {message}", name=name) for fault in faults), None)


def _are_suffixes(suffixes: object) -> bool:
    if not suffixes or not isinstance(suffixes, tuple | list):
        return False
    return all(isinstance(suffix, str) and re.fullmatch(r"\.[a-z0-9_-]+", suffix) for suffix in suffixes)


def _suffix_in_use(reader: Reader, earlier: Sequence[Reader]) -> Message | None:
    users = {".hen": "session files"} | {s: f"the {other.name} reader" for other in earlier for s in other.suffixes}
    if (suffix := next((suffix for suffix in reader.suffixes if suffix in users), None)) is None:
        return None
    return Message(
        "plugin.suffix_in_use", "the suffix {suffix} is already in use, by {user}", suffix=suffix, user=users[suffix]
    )


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> pluggy.HookimplOpts | None:
        """Most of a module's names are plainly not hooks, and pluggy's full look at each slows every command."""
        found = vars(plugin).get(name) if isinstance(plugin, ModuleType) else None
        is_no_hook = not vars(found) if isinstance(found, FunctionType) else found is not None and not isroutine(found)
        return None if is_no_hook else super().parse_hookimpl_opts(plugin, name)


def _offered(manager: pluggy.PluginManager, entry: metadata.EntryPoint, name: str) -> list[tuple[str, Any]]:
    """All that one plugin's hooks give, each with its field of `Plugins`."""
    plugin = entry.load()
    try:
        manager.register(plugin, name)
        if not (hooks := manager.get_hookcallers(plugin)):
            raise TypeError("it has no function marked with @henwright.hookimpl")
        manager.check_pending()
        fields = [field for field in KINDS if getattr(manager.hook, f"{PROJECT}_{field}") in hooks]
        return [(f, item) for f in fields for items in getattr(manager.hook, f"{PROJECT}_{f}")() for item in items]
    finally:  # Each is asked alone, so that a fault is laid at the right door.
        if manager.has_plugin(name):
            manager.unregister(name=name)


def load(entries: Iterable[metadata.EntryPoint]) -> Installation:
    """Load plugins in turn, henwright's own first, so that no other can take their names."""
    manager = _Manager(PROJECT)
    manager.add_hookspecs(Hooks)
    found: dict[str, list[Any]] = {field: [] for field in KINDS}
    packages: dict[tuple[str, str], str] = {}
    failures: list[Failure] = []
    distributions: dict[object, tuple[str, str]] = {}
    for entry in sorted(entries, key=lambda entry: (not _is_built_in(entry), entry.name)):
        if entry.dist not in distributions:
            about = entry.dist and entry.dist.metadata
            distributions[entry.dist] = (about["Name"], about["Version"]) if about else (entry.module, "")
        package, version = distributions[entry.dist]
        try:
            offered = _offered(manager, entry, f"{package}:{entry.name}")
        except (Exception, SystemExit) as error:
            cause = Message("plugin.not_loaded", "{kind}: {cause}", kind=type(error).__name__, cause=message_of(error))
            failures.append(Failure(entry.name, package, cause))
            continue
        for field, item in offered:
            if not (fault := fault_in(item, KINDS[field])) and (field, item.name) in packages:
                fault = Message(
                    "plugin.name_in_use",
                    "the name {name} is already in use, by {user}",
                    name=item.name,
                    user=packages[field, item.name],
                )
            if not fault and field == "readers" and not _is_built_in(entry):
                fault = _suffix_in_use(item, found[field])
            if fault:
                failures.append(Failure(entry.name, package, fault))
                continue
            if not item.version:
                object.__setattr__(item, "version", version)
            found[field].append(item)
            packages[field, item.name] = package
    found["methods"].sort(key=lambda m: (FIRST.index(m.name) if m.name in FIRST else len(FIRST), m.name))
    return Installation(Plugins(**found), packages, failures)


def _is_built_in(entry: metadata.EntryPoint) -> bool:
    return entry.value.startswith(("henwright_plugins.", "henwright."))


@cache
def entry_points() -> Sequence[metadata.EntryPoint]:
    return tuple(metadata.entry_points(group=PROJECT))


@cache
def installed() -> Installation:
    return load(entry_points())


@cache
def shipped_readers() -> Sequence[Reader]:
    """They are enough for most files, so a command that only reads one need load no other plugin."""
    return load(entry for entry in entry_points() if _is_built_in(entry) and entry.name == "readers").plugins.readers


@cache
def warn_of_failures() -> None:
    """Once is enough."""
    for failure in installed().failures:
        warnings.warn(failure.describe(), HenwrightWarning, stacklevel=4)


def installed_methods() -> Sequence[Method]:
    warn_of_failures()
    return tuple(installed().plugins.methods)
