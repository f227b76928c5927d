"""The hooks through which every plugin, built in or not, adds to henwright."""

from collections.abc import Iterable

import pluggy

from henwright_core.analysis.method import Method
from henwright_core.contracts.designer import Designer

PROJECT = "henwright"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


class Hooks:
    @hookspec
    def henwright_methods(self) -> Iterable[Method]:
        """Return the targeting methods that this plugin adds."""
        raise NotImplementedError

    @hookspec
    def henwright_designers(self) -> Iterable[Designer]:
        """Return the automatic designers that this plugin adds."""
        raise NotImplementedError
