"""Finding the installed plugins. One that is broken is reported by name, and the rest still load."""

import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import metadata
from typing import Generic, NamedTuple, TypeVar

import pluggy

from henwright_core.analysis.method import Method
from henwright_core.analysis.targeting import NEEDS
from henwright_core.basics.errors import HenwrightWarning
from henwright_core.basics.text import unknown
from henwright_core.contracts.designer import Designer
from henwright_core.contracts.hooks import PROJECT, Hooks

FIRST = ("energy", "units", "shells", "area", "area_lp", "cost")
"""The order in which an engineer reads the usual targets. Others follow by name."""

RESERVED = ("hot_utility", "cold_utility", "utility_cost")
"""Keys that stand beside the methods' names in results."""


T = TypeVar("T", Method, Designer)


class Found(NamedTuple, Generic[T]):
    item: T
    package: str


class Failure(NamedTuple):
    plugin: str
    package: str
    reason: str

    def describe(self) -> str:
        return f"the plugin {self.plugin}, from {self.package}, was left out: {self.reason}"


class Plugins(NamedTuple):
    methods: list[Found[Method]]
    designers: list[Found[Designer]]
    failures: list[Failure]


def fault_in(item: object, kind: type[T]) -> str | None:
    """What makes an object unfit to be a targeting method, or a designer, if anything."""
    if not isinstance(item, kind):
        return f"it gave {item!r}, which is not an instance of henwright.{kind.__name__}"
    if not isinstance(item.name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", item.name):
        return f"a name must be letters, digits, _ and -, starting with a letter, not {item.name!r}"
    if item.name in RESERVED:
        return f"the name {item.name} is already in use"
    if not all(isinstance(getattr(item, key, ""), str) for key in ("label", "unit", "summary", "version")):
        return f"the label, unit, summary and version of {item.name} must be text"
    needs = getattr(item, "needs", ())
    if not isinstance(needs, tuple | list):
        return f"the needs of {item.name} must be a tuple"
    return next((f"{item.name}: {unknown('need', need, NEEDS)}" for need in needs if need not in NEEDS), None)


def _admit(item: T, kind: type[T], found: list[Found[T]], package: str, version: str) -> str | None:
    """Add the item, or say why not."""
    if fault := fault_in(item, kind):
        return fault
    for other in found:
        if other.item.name == item.name:
            return f"the name {item.name} is already in use, by {other.package}"
    if not item.version:
        object.__setattr__(item, "version", version)
    found.append(Found(item, package))
    return None


def load(entries: Iterable[metadata.EntryPoint]) -> Plugins:
    """Load plugins in turn, henwright's own first, so that no other can take their names."""
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    loaded = Plugins([], [], [])
    packages: dict[object, tuple[str, str]] = {}
    for entry in sorted(entries, key=lambda entry: (not entry.value.startswith("henwright_plugins."), entry.name)):
        if entry.dist not in packages:
            about = entry.dist and entry.dist.metadata
            packages[entry.dist] = (about["Name"], about["Version"]) if about else (entry.module, "")
        package, version = packages[entry.dist]
        try:
            plugin = entry.load()
            others = list(manager.get_plugins())
            manager.register(plugin, f"{package}:{entry.name}")
            methods, designers = (
                [item for items in manager.subset_hook_caller(hook, others)() for item in items]
                for hook in ("henwright_methods", "henwright_designers")
            )
            if not manager.get_hookcallers(plugin):
                raise TypeError("it has no function marked with @henwright.hookimpl")
            manager.check_pending()
        except (Exception, SystemExit) as error:
            if manager.has_plugin(f"{package}:{entry.name}"):
                manager.unregister(name=f"{package}:{entry.name}")
            loaded.failures.append(Failure(entry.name, package, f"{type(error).__name__}: {error}"))
            continue
        faults = [_admit(method, Method, loaded.methods, package, version) for method in methods]
        faults += [_admit(designer, Designer, loaded.designers, package, version) for designer in designers]
        loaded.failures.extend(Failure(entry.name, package, fault) for fault in faults if fault)
    loaded.methods.sort(key=lambda f: (FIRST.index(f.item.name) if f.item.name in FIRST else len(FIRST), f.item.name))
    return loaded


@cache
def installed() -> Plugins:
    return load(metadata.entry_points(group=PROJECT))


@cache
def installed_methods() -> Sequence[Method]:
    for failure in installed().failures:
        warnings.warn(failure.describe(), HenwrightWarning, stacklevel=3)
    return tuple(found.item for found in installed().methods)
