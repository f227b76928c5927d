"""The changes of structure that a retrofit makes, as data, and the sentence for each."""

from collections.abc import Mapping
from typing import Self

from attrs import frozen

from henwright_core.basics.text import listed, number
from henwright_core.network.paths import Path, addresses, order_of


@frozen
class SidePosition:
    """Where one side of an exchanger is: "before", "after" or "beside" a `neighbour` on its stream, or "alone".

    A side on a utility has no `relation`.
    """

    stream: str
    relation: str | None = None
    neighbour: str | None = None

    @classmethod
    def of(cls, unit: str, stream: str, paths: Mapping[str, Path]) -> Self:
        """By an exchanger in parallel with it if there is one, or else by the nearest upstream, or downstream."""
        if stream not in paths:
            return cls(stream)
        others = dict(addresses(paths[stream]))
        address = others.pop(unit)
        parallel, upstream, downstream = (
            [name for name, other in others.items() if order_of(address, other) == order] for order in (0, -1, 1)
        )
        if parallel:
            return cls(stream, "beside", parallel[0])
        if upstream:
            return cls(stream, "after", upstream[-1])
        return cls(stream, "before", downstream[0]) if downstream else cls(stream, "alone")

    def describe(self) -> str:
        return " ".join(filter(None, (self.relation, self.neighbour, "on", self.stream)))


def _on_streams(hot: SidePosition, cold: SidePosition) -> str:
    return listed(side.describe() for side in (hot, cold) if side.relation)


@frozen
class NewExchanger:
    """It has no `area` if that is not known, or if it is priced on its duty."""

    name: str
    hot: SidePosition
    cold: SidePosition
    duty: float
    area: float | None = None

    def describe(self) -> str:
        if not self.hot.relation:
            what = f"heater {self.name} on {self.hot.stream}"
        elif not self.cold.relation:
            what = f"cooler {self.name} on {self.cold.stream}"
        else:
            what = f"exchanger {self.name}"
        size = f"{number(self.area)} m²" if self.area else f"{number(self.duty)} kW"
        return f"New {what}, of {size}: {_on_streams(self.hot, self.cold)}"


@frozen
class MovedExchanger:
    """`old_hot` and `old_cold` are its streams or utilities in the base case."""

    name: str
    hot: SidePosition
    cold: SidePosition
    old_hot: str
    old_cold: str

    def describe(self) -> str:
        sides = (self.old_hot, self.hot.stream), (self.old_cold, self.cold.stream)
        repiped = listed(f"from {old} to {new}" for old, new in sides if old != new)
        what = f"Repipe {self.name} {repiped}" if repiped else f"Move {self.name}"
        return f"{what}: {_on_streams(self.hot, self.cold)}"


@frozen
class NewBranch:
    """One more branch of a stream. Where it is known, it is there to put `unit` in parallel with `beside`."""

    stream: str
    unit: str | None = None
    beside: str | None = None

    def describe(self) -> str:
        return f"Split {self.stream} to put {self.unit} beside {self.beside}" if self.unit else f"Split {self.stream}"
