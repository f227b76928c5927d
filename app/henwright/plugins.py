"""Finding the installed plugins. One that is broken is reported by name, and the rest still load."""

import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import metadata
from typing import NamedTuple

import pluggy

from henwright_core.errors import HenwrightWarning
from henwright_core.method import PROJECT, Hooks, Method
from henwright_core.targeting import NEEDS
from henwright_core.text import unknown

FIRST = ("energy", "units", "shells", "area", "area_lp", "cost")
"""The order in which an engineer reads the usual targets. Others follow by name."""

RESERVED = ("hot_utility", "cold_utility", "utility_cost")
"""Keys that stand beside the methods' names in results."""


class Found(NamedTuple):
    method: Method
    package: str


class Failure(NamedTuple):
    plugin: str
    package: str
    reason: str

    def describe(self) -> str:
        return f"the plugin {self.plugin}, from {self.package}, was left out: {self.reason}"


class Plugins(NamedTuple):
    found: list[Found]
    failures: list[Failure]


def fault_in(method: object) -> str | None:
    """What makes an object unfit to be a targeting method, if anything."""
    if not isinstance(method, Method):
        return f"it gave {method!r}, which is not an instance of henwright.Method"
    if not isinstance(method.name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", method.name):
        return f"a method's name must be letters, digits, _ and -, starting with a letter, not {method.name!r}"
    if method.name in RESERVED:
        return f"the name {method.name} is already in use"
    if not all(isinstance(text, str) for text in (method.label, method.unit, method.summary, method.version)):
        return f"the label, unit, summary and version of {method.name} must be text"
    if not isinstance(method.needs, tuple | list):
        return f"the needs of {method.name} must be a tuple"
    return next((f"{method.name}: {unknown('need', need, NEEDS)}" for need in method.needs if need not in NEEDS), None)


def load(entries: Iterable[metadata.EntryPoint]) -> Plugins:
    """Load plugins in turn, henwright's own first, so that no other can take their names."""
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    found: dict[str, Found] = {}
    failures = []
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
            offered = [
                method for methods in manager.subset_hook_caller("henwright_methods", others)() for method in methods
            ]
            if not manager.get_hookcallers(plugin):
                raise TypeError("it has no function marked with @henwright.hookimpl")
            manager.check_pending()
        except (Exception, SystemExit) as error:
            if manager.has_plugin(f"{package}:{entry.name}"):
                manager.unregister(name=f"{package}:{entry.name}")
            failures.append(Failure(entry.name, package, f"{type(error).__name__}: {error}"))
            continue
        for method in offered:
            fault = fault_in(method)
            if fault is None and method.name in found:
                fault = f"the name {method.name} is already in use, by {found[method.name].package}"
            if fault is not None:
                failures.append(Failure(entry.name, package, fault))
                continue
            if not method.version:
                object.__setattr__(method, "version", version)
            found[method.name] = Found(method, package)
    order = sorted(found, key=lambda name: (FIRST.index(name) if name in FIRST else len(FIRST), name))
    return Plugins([found[name] for name in order], failures)


@cache
def installed() -> Plugins:
    return load(metadata.entry_points(group=PROJECT))


@cache
def installed_methods() -> Sequence[Method]:
    for failure in installed().failures:
        warnings.warn(failure.describe(), HenwrightWarning, stacklevel=3)
    return tuple(found.method for found in installed().found)
