"""The hooks through which every plugin, built in or not, adds to henwright."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pluggy

from henwright_core.analysis.method import Method
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.adviser import Adviser
from henwright_core.contracts.designer import Designer
from henwright_core.contracts.optimiser import Optimiser
from henwright_core.contracts.reader import Reader
from henwright_core.contracts.retrofit_search import RetrofitSearch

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

    @hookspec
    def henwright_retrofit_searches(self) -> Iterable[RetrofitSearch]:
        """Return the retrofit searches that this plugin adds."""
        raise NotImplementedError

    @hookspec
    def henwright_readers(self) -> Iterable[Reader]:
        """Return the file readers that this plugin adds."""
        raise NotImplementedError

    @hookspec
    def henwright_advisers(self) -> Iterable[Adviser]:
        """Return what ranks the next moves. It works on the core's own types, so this hook is not public."""
        raise NotImplementedError

    @hookspec
    def henwright_optimisers(self) -> Iterable[Optimiser]:
        """Return what sets duties and fractions. It works on the core's own types, so this hook is not public."""
        raise NotImplementedError


class Plugins(NamedTuple):
    """What the hooks gave. Each field is named for its hook, and has the built-ins first."""

    methods: Sequence[Method] = ()
    designers: Sequence[Designer] = ()
    retrofit_searches: Sequence[RetrofitSearch] = ()
    readers: Sequence[Reader] = ()
    advisers: Sequence[Adviser] = ()
    optimisers: Sequence[Optimiser] = ()

    @property
    def adviser(self) -> Adviser:
        if not self.advisers:
            raise StepRefused(
                Message(
                    "plugin.no_adviser",
                    "the plugin that suggests moves is not installed",
                    remedy="Install henwright again",
                )
            )
        return self.advisers[0]

    @property
    def optimiser(self) -> Optimiser:
        if not self.optimisers:
            raise StepRefused(
                Message(
                    "plugin.no_optimiser",
                    "the plugin that optimises duties and split fractions is not installed",
                    remedy="Install henwright again",
                )
            )
        return self.optimisers[0]
