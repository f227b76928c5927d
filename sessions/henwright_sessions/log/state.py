"""A design as the user sees it after a step."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from attrs import field, frozen

from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
from henwright_core.analysis.crossing import CrossPinch, cross_pinch
from henwright_core.basics.text import counted, listed, number
from henwright_core.contracts.optimiser import NetworkPinch, Optimiser
from henwright_core.network.events import Event, LoadShifted, NetworkPolished, UnitPlaced
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Path
from henwright_core.network.pieces import is_complete, pieces_of, remaining_problem
from henwright_core.network.serialisation import unstructure
from henwright_core.pinch.gliding_utilities import out_of_reach
from henwright_core.plant.money import Retrofit, against_today
from henwright_core.problem.problem import Problem
from henwright_sessions.log.history import Cursor, Node


class NetworkView:
    """The units, with their temperatures and areas, and each stream's path from supply to target."""

    def __init__(self, model: Network, with_figures: Callable[[Unit], Unit]) -> None:
        self._model, self._with_figures = model, with_figures

    def unit(self, name: str) -> Unit:
        return self._with_figures(sized(self._model, self._model.unit(name)))

    @cached_property
    def units(self) -> Sequence[Unit]:
        return [self.unit(placed.name) for placed in self._model.in_order()]

    @cached_property
    def paths(self) -> Mapping[str, Path]:
        return self._model.paths()

    def to_dict(self) -> dict[str, Any]:
        units = [unstructure(unit) for unit in self.units]
        for unit in units:
            unit |= {key: value for key, value in unit.pop("figures").items() if key not in unit}
        return {"units": units, "paths": unstructure(self.paths)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NetworkView) and (self.units, self.paths) == (other.units, other.paths)

    def __repr__(self) -> str:
        return f"<network of {len(self._model.units)} units>"


@frozen
class Trade:
    """What evolution has paid and saved since the last design in which every unit held, made at step `since`."""

    since: int
    energy_paid: float | None
    units_saved: int
    area_saved: float | None
    cost_saved: float | None


@frozen(unsafe_hash=False)
class State:
    """Two states are equal when their designs and analyses are, at whatever step.

    `step` counts every record in the log, undo and redo too. `warnings` names what no longer holds.
    """

    step: int = field(eq=False)
    complete: bool
    network: NetworkView
    analysis: Analysis
    problem: Problem = field(repr=False)
    summary: str = field(eq=False)
    branch: str | None = field(eq=False)
    warnings: Sequence[str]
    trade: Trade | None = field(eq=False)
    _node: Node = field(eq=False, repr=False)
    _analyser: Analyser = field(eq=False, repr=False)
    _optimiser: Optimiser | None = field(eq=False, repr=False)

    @property
    def remaining(self) -> Problem | None:
        """The unmatched pieces as an ordinary problem; None once there are none."""
        return remaining_problem(self._node.network)

    @property
    def cross_pinch(self) -> Sequence[CrossPinch]:
        """Where the energy penalty comes from, as seen at each pinch."""
        network = self._node.network
        return cross_pinch(network, self._analyser.curves, self._analyser.remaining(network))

    @cached_property
    def retrofit(self) -> Retrofit | None:
        """What the design costs and saves against today's plant, if the session began from one."""
        network = self._node.network
        if network.today is None:
            return None
        return against_today(network, network.today, self.network.units)

    @cached_property
    def network_pinch(self) -> NetworkPinch | None:
        """How far area alone could take a complete plant, and the matches that stop it there."""
        if self._node.network.today is None or self._optimiser is None:
            return None
        return self._optimiser.network_pinch(self._node.network, self._analyser.curves.hot)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "step": self.step,
            "complete": self.complete,
            "network": self.network.to_dict(),
            "analysis": unstructure(self.analysis),
            "summary": self.summary,
            "branch": self.branch,
            "warnings": list(self.warnings),
            "cross_pinch": unstructure(self.cross_pinch),
            "trade": unstructure(self.trade),
        } | ({"retrofit": unstructure(self.retrofit)} if self.retrofit else {})


# These are functions and not attributes, because all of a state's attributes are promised to its users.
def node_of(state: State) -> Node:
    return state._node  # noqa: SLF001


def network_of(state: State) -> Network:
    return node_of(state).network


def analyser_of(state: State) -> Analyser:
    return state._analyser  # noqa: SLF001


def taken_over(units: int) -> str:
    return f"Took over a plant of {counted(units, 'unit')}"


class Assessor:
    """Gives the state at any point of a history, and keeps what lets the next be had quickly."""

    def __init__(self, analyser_for: Callable[[Problem], Analyser], optimiser: Optimiser | None = None) -> None:
        self._analyser_for, self._optimiser = analyser_for, optimiser
        self.latest: State | None = None
        """The state after the log's last step, once it has been worked out."""
        self._analysers: dict[int, Analyser] = {}
        self._tallies: WeakKeyDictionary[Node, Tally] = WeakKeyDictionary()

    def analyser(self, problem: Problem) -> Analyser:
        if id(problem) not in self._analysers:
            self._analysers[id(problem)] = self._analyser_for(problem)
        return self._analysers[id(problem)]

    def tally(self, node: Node) -> Tally:
        analyser = self.analyser(node.network.problem)
        placements = []
        while node not in self._tallies and node.parent is not None and isinstance(node.event, UnitPlaced):
            placements.append((node, node.event.name))
            node = node.parent
        tally = self._tallies[node] = self._tallies.get(node) or analyser.tally(node.network)
        for node, name in reversed(placements):
            tally = self._tallies[node] = analyser.count_in(tally, node.network, node.network.units[name])
        return tally

    def state(self, step: int, cursor: Cursor, event: Event) -> State:
        network, tally = cursor.node.network, self.tally(cursor.node)
        analyser = self.analyser(network.problem)
        warnings = [f"{unit.name} does not hold: {unit.fault}." for unit in tally.faults]
        warnings += [
            f"The units on {name} take {number(heat)} kW more than it has." for name, heat in network.excess().items()
        ]
        warnings += _gaps_ahead(network) if network.problem.has_soft and is_complete(network) else ()
        if cursor.redo and isinstance(undone := cursor.redo.node.event, UnitPlaced) and undone.existing:
            warnings.append(f"An undo has taken {undone.name} out of the existing plant; `redo` puts it back.")
        left = analyser.remaining(network)
        warnings += [f"In what is left, {short.message}." for short in (left.unserved if left else ())]
        if left is not None and (lost := out_of_reach(left))[0]:
            warnings.append(
                f"The projected energy is out of reach by at least {number(lost[0])} kW: each unit takes "
                f"{listed(lost[1], last='or')} over its whole range, which some of what is left cannot meet."
            )
        analysis = analyser.analyse(left, tally)
        is_import = isinstance(event, UnitPlaced) and event.existing
        is_evolved = isinstance(cursor.node.event, LoadShifted | NetworkPolished)
        return State(
            step=step,
            complete=is_complete(network),
            network=NetworkView(network, analyser.with_figures),
            analysis=analysis,
            problem=network.problem,
            summary=taken_over(len(network.units)) if is_import else event.describe(),
            branch=cursor.branch,
            warnings=warnings,
            trade=self._trade(cursor.node, analysis) if is_evolved else None,
            node=cursor.node,
            analyser=analyser,
            optimiser=self._optimiser,
        )

    def _trade(self, node: Node, analysis: Analysis) -> Trade:
        start = node.parent or node
        while start.parent is not None and isinstance(start.event, LoadShifted) and self.tally(start).faults:
            start = start.parent
        analyser = self.analyser(start.network.problem)
        before = analyser.analyse(analyser.remaining(start.network), self.tally(start))

        def fall(name: str, first: Analysis = before, second: Analysis = analysis) -> float | None:
            a, b = first.get(name), second.get(name)
            return a.penalty - b.penalty if isinstance(a, Score) and isinstance(b, Score) else None

        units = len(start.network.units) - len(node.network.units)
        return Trade(start.step, fall("hot_utility", analysis, before), units, fall("area"), fall("cost"))


def _gaps_ahead(network: Network) -> Iterator[str]:
    """A soft stream keeps what is unmatched, so ahead of a unit that makes the real temperatures better than these."""
    for stream in (stream for stream in network.problem.streams if stream.soft):
        places = [p for unit in network.units.values() for p in (unit.hot, unit.cold) if p.stream == stream.name]
        for piece in pieces_of(network, stream):
            if any(place.line == piece.line_number and place.offset > piece.start for place in places):
                yield (
                    f"{piece.line.label} is soft, but unmatched ahead of a unit, from {piece.describe()}. It would "
                    "reach that unit with more driving force than is shown."
                )
