"""A design as the ordinary model has it, and not as the search does."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.plant.money import Retrofit, against_today

_KINDS = {"new": "new", "moved": "move", "split": "split"}


class Appraisal(NamedTuple):
    network: Network
    units: Sequence[Unit]
    money: Retrofit

    @property
    def heating(self) -> float:
        return sum(unit.load for unit in self.units if unit.kind == "heater")

    @property
    def kinds(self) -> Counter[str]:
        return Counter(_KINDS[item.kind] for item in self.money.work if item.kind in _KINDS)

    def named(self, kind: str) -> set[str]:
        """The exchangers that have this kind of work done, such as "enlarged"."""
        return {item.name for item in self.money.work if item.kind == kind}

    def worth(self, objective: str) -> float:
        return -self.heating if objective == "energy" else -math.inf if self.money.net is None else self.money.net


def appraise(network: Network) -> Appraisal:
    units = [sized(network, placed) for placed in network.in_order()]
    return Appraisal(network, units, against_today(network, network.today or network, units))
