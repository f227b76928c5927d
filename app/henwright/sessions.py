"""Sessions, with the installed plugins and the file readers filled in."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from henwright.plugins import installed, installed_methods
from henwright.reading.networks import NetworkFile, load_network
from henwright_core.analysis.method import Method
from henwright_core.contracts.designer import Budget, Designer
from henwright_sessions import session

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Session(session.Session):
    """A design in progress. Start one with `Session.create` or `Session.open`.

    Each action returns the new `State`, or raises a `HenwrightError` and changes nothing.
    """

    @classmethod
    def _installed(cls) -> Sequence[Method]:
        return installed_methods()

    @classmethod
    def _designers(cls) -> Sequence[Designer]:
        return [found.item for found in installed().designers]

    @classmethod
    def _workers(cls, budget: Budget) -> "AbstractContextManager[Executor | None]":
        from henwright_plugins.workers import workers_for

        return workers_for(budget)

    def _take_over(self, network: Any, tolerance: float | None) -> list[str]:
        if isinstance(network, str | os.PathLike):
            network = load_network(network, self.problem)
        if not isinstance(network, NetworkFile):
            return super()._take_over(network, tolerance)
        with network.placing_faults():
            said = [*network.notes, *super()._take_over(network.network, tolerance)]
        return [f"{network.name}: {sentence}" if network.name else sentence for sentence in said]
