"""A design as a targeting method sees it, when it is asked for the cause of a penalty."""

from collections.abc import Sequence
from functools import cached_property

from rpds import HashTrieMap

from henwright_core.analysis.crossing import CrossPinch, cross_pinch
from henwright_core.network.exchanger import Unit, side_of
from henwright_core.network.network import IMBALANCE, Network, Placed
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.problem.profile import extent
from henwright_core.problem.streams import Stream


class Design:
    """Plugins may rely on `units`, `problem`, `curves` and `remaining`. Each part is worked out on first use."""

    def __init__(self, network: Network, curves: Curves, units: Sequence[Unit]) -> None:
        self.network, self.problem, self.curves, self.units = network, network.problem, curves, units
        self._alone: dict[str, Design | None] = {}

    @cached_property
    def remaining(self) -> Curves | None:
        """Those of the remaining problem; None if nothing remains."""
        return remaining_curves(self.network, self.curves)

    @cached_property
    def cross_pinch(self) -> Sequence[CrossPinch]:
        return cross_pinch(self.network, self.curves, self.remaining)

    @cached_property
    def extra_duties(self) -> dict[str, float]:
        """Projected less target, in kW, for each utility where they differ."""
        left = self.remaining.loads if self.remaining else {}
        extra = {
            name: self.network.drawn.get(name, 0.0) + left.get(name, 0.0) - duty
            for name, duty in self.curves.loads.items()
        }
        return {name: duty for name, duty in extra.items() if abs(duty) > IMBALANCE * self.problem.heat}

    def alone(self, unit: Unit) -> "Design | None":
        """The design with only this exchanger, at the same temperatures. None if it passes a stream's target."""
        if unit.name not in self._alone:
            network = _with_only(self.network, self.network.units[unit.name])
            self._alone[unit.name] = None if network is None else Design(network, self.curves, [unit])
        return self._alone[unit.name]


def remaining_curves(network: Network, curves: Curves) -> Curves | None:
    """`curves` are those of the whole problem."""
    problem = remaining_problem(network)
    if problem is curves.given:
        return curves
    return None if problem is None else Curves(problem, curves.given.heat)


def region_of(network: Network, curves: Curves, unit: Placed) -> int | None:
    """The region that holds all of an exchanger, if one does."""
    problem, holding = curves.given, curves.regions.holding
    hot, cold = (
        holding(*extent(side_of(network, place, unit.load), problem.shift(problem.by_name[place.stream])))
        for place in (unit.hot, unit.cold)
    )
    return hot if hot == cold else None


def _with_only(network: Network, unit: Placed) -> Network | None:
    paths: dict[str, Path] = {}
    for place in unit.hot, unit.cold:
        if not isinstance(stream := network.problem.by_name[place.stream], Stream):
            continue
        line = network.lines(stream)[place.line]
        start, span = line.place(place.offset), unit.load / line.fraction
        if start + span > stream.heat * (1 + IMBALANCE):
            return None
        item: Item = unit.name
        if line.fraction < 1:
            item = Split((Branch(line.fraction, (item,)), Branch(1 - line.fraction, (Unmatched(span - unit.load),))))
        paths[stream.name] = Unmatched(start), item, Unmatched(stream.heat - start - span)
    return Network(network.problem, HashTrieMap({unit.name: unit})).rearranged(paths, {})
