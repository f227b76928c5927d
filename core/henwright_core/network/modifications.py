"""The changes of structure that a retrofit makes, as data, and the sentence for each.

`describe` takes the streams' paths once the modification is made, from which it words the positions.
"""

import re
from collections.abc import Mapping

from attrs import frozen

from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure, joined
from henwright_core.network.paths import Path
from henwright_core.network.positions import SidePosition
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Utility

_STEAM = r"steam|\bstm\b|\b(v?[hl]|[mi])ps?[ _-]*(gen|rais)"
_NOT_BOILING = r"condens|superheat|water|bfw"
_BOILING = 100.0
"""In °C. A utility that evaporates below this is more likely a refrigerant."""
_ISOTHERMAL = 1.0
"""In K. Steam is often entered with this much between its supply and target temperatures."""


def raises_steam(cold_utility: str, problem: Problem | None = None) -> bool:
    """Whether a cold utility is plainly steam that is raised. Without the problem, there is only its name to go by.

    >>> [raises_steam(name) for name in ("150# steam", "LP generation", "CW", "Steam condensate")]
    [True, True, False, False]
    """
    if problem and isinstance(utility := problem.by_name[cold_utility], Utility):
        boils = utility.supply >= _BOILING and utility.target - utility.supply <= _ISOTHERMAL
        if boils and (utility.latent_heat or (utility.price or 0) < 0):
            return True
    name = cold_utility.casefold()
    return bool(re.search(_STEAM, name)) and not re.search(_NOT_BOILING, name)


def equipment(problem: Problem, hot: str, cold: str) -> str:
    """What to call an exchanger between these streams or utilities."""
    if isinstance(utility := problem.by_name[hot], Utility):
        return "fired heater" if utility.efficiency else "heater"
    if isinstance(problem.by_name[cold], Utility):
        return "steam generator" if raises_steam(cold, problem) else "cooler"
    return "exchanger"


def _on_streams(name: str, hot: SidePosition, cold: SidePosition, paths: Mapping[str, Path]) -> Message:
    return joined((side.describe(name, paths) for side in (hot, cold) if side.relation), "and")


@frozen
class NewExchanger:
    """It has no `area` if that is not known, or if it is priced on its duty."""

    name: str
    hot: SidePosition
    cold: SidePosition
    duty: float
    area: float | None = None

    def describe(self, paths: Mapping[str, Path], problem: Problem | None = None) -> Message:
        size = figure(self.area, "m²") if self.area else figure(self.duty, "kW")
        values = {"name": self.name, "size": size, "position": _on_streams(self.name, self.hot, self.cold, paths)}
        if self.hot.relation and self.cold.relation:
            return Message("modification.new_exchanger", "New exchanger {name} ({size}), {position}", **values)
        values["utility"] = self.cold.stream if self.hot.relation else self.hot.stream
        if not self.hot.relation:
            return Message(
                "modification.new_heater", "New heater {name} ({size}) using {utility}, {position}", **values
            )
        if raises_steam(self.cold.stream, problem):
            return Message(
                "modification.new_steam_generator",
                "New steam generator {name} ({size}) for {utility}, {position}",
                **values,
            )
        return Message("modification.new_cooler", "New cooler {name} ({size}) using {utility}, {position}", **values)


@frozen
class MovedExchanger:
    """`old_hot` and `old_cold` are its streams or utilities in the base case."""

    name: str
    hot: SidePosition
    cold: SidePosition
    old_hot: str
    old_cold: str

    def describe(self, paths: Mapping[str, Path]) -> Message:
        values = {"name": self.name, "position": _on_streams(self.name, self.hot, self.cold, paths)}
        sides = [
            Message("modification.new_side", "from {old} to {new}", old=old, new=new)
            for old, new in ((self.old_hot, self.hot.stream), (self.old_cold, self.cold.stream))
            if old != new
        ]
        if sides:
            return Message(
                "modification.repipe", "Repipe {name} {sides:and}, placing it {position}", sides=sides, **values
            )
        return Message("modification.move", "Move {name}, placing it {position}", **values)


@frozen
class NewBranch:
    """One more branch of a stream. Where it is known, it is there to put `unit` in parallel with `beside`."""

    stream: str
    unit: str | None = None
    beside: str | None = None

    def describe(self, paths: Mapping[str, Path]) -> Message:
        if not self.unit:
            return Message("modification.split", "Split {stream} to make one more branch", stream=self.stream)
        position = SidePosition(self.stream, "beside", self.beside).describe(self.unit, paths)
        return Message(
            "modification.split_for_exchanger",
            "Split {stream} to put {name} {position}",
            stream=self.stream,
            name=self.unit,
            position=position,
        )
