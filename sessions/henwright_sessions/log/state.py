"""A design as the user sees it after a step."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from attrs import field, frozen

from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
from henwright_core.analysis.crossing import CrossPinch
from henwright_core.analysis.design import Design
from henwright_core.analysis.feasibility import exchanger_fault, inherited, inherited_approach, overload
from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.phrases import as_message, sentence
from henwright_core.contracts.optimiser import NetworkPinch, Optimiser
from henwright_core.network.events import Event, LoadShifted, NetworkPolished, UnitPlaced
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Path
from henwright_core.network.pieces import is_complete, pieces_of, remaining_problem
from henwright_core.network.serialisation import unstructure, with_codes
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.gliding_utilities import out_of_reach
from henwright_core.plant.money import Retrofit, against_today
from henwright_core.problem.problem import Problem
from henwright_sessions.log.history import Cursor, Node


class NetworkView:
    """The exchangers, with their temperatures and areas, and each stream's path from supply to target."""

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
        return f"<network of {len(self._model.units)} exchangers>"


@frozen
class Trade:
    """What evolution has cost and saved since the last feasible design, which was made at step `since`."""

    since: int
    energy_paid: float | None
    units_saved: int
    area_saved: float | None
    cost_saved: float | None


@frozen(unsafe_hash=False)
class State:
    """Two states are equal when their designs and analyses are, at whatever step.

    `step` counts every record in the log, undo and redo too. `warnings` names anything that is infeasible, and any
    existing exchanger that is below the minimum approach as it is in the base case.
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
        """The unmatched parts of the streams as an ordinary problem; None once there are none."""
        return remaining_problem(self._node.network)

    @property
    def cross_pinch(self) -> Sequence[CrossPinch]:
        """Where the energy penalty comes from, as seen at each pinch."""
        return design_of(self).cross_pinch

    @cached_property
    def causes(self) -> Mapping[str, str]:
        """For each quantity of the `analysis` whose penalty can be traced, a sentence that names what causes it."""
        design = design_of(self)
        found = {name: self._analyser.cause(name, score, design) for name, score in self.analysis.items()}
        return {name: cause for name, cause in found.items() if cause}

    @cached_property
    def retrofit(self) -> Retrofit | None:
        """What the design costs and saves against the base case, if the session began from an existing plant."""
        network = self._node.network
        if network.today is None:
            return None
        return against_today(network, network.today, self.network.units)

    @cached_property
    def network_pinch(self) -> NetworkPinch | None:
        """The least heating that added area alone could reach in an existing plant, and the pinching matches."""
        if self._node.network.today is None or self._optimiser is None:
            return None
        return self._optimiser.network_pinch(self._node.network, self._analyser.curves.hot)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        printed = {
            "step": self.step,
            "complete": self.complete,
            "network": self.network.to_dict(),
            "analysis": self.analysis,
            "causes": self.causes,
            "summary": self.summary,
            "branch": self.branch,
            "warnings": self.warnings,
            "cross_pinch": self.cross_pinch,
            "trade": self.trade,
        } | ({"retrofit": self.retrofit} if self.retrofit else {})
        codes = with_codes(printed).get("codes", {}) | {"causes": {n: code_of(c) for n, c in self.causes.items()}}
        return {**unstructure(printed), "codes": codes}


# These are functions and not attributes, because all of a state's attributes are promised to its users.
def node_of(state: State) -> Node:
    return state._node  # noqa: SLF001


def network_of(state: State) -> Network:
    return node_of(state).network


def analyser_of(state: State) -> Analyser:
    return state._analyser  # noqa: SLF001


def design_of(state: State) -> Design:
    return analyser_of(state).design(network_of(state), state.network.units)


def taken_over(units: int) -> Message:
    return Message(
        "state.plant_imported", "Imported an existing plant with {count} {count:exchanger|exchangers}", count=units
    )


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
        left = analyser.remaining(network)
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
            warnings=list(_warnings(cursor, tally, left)),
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


def _warnings(cursor: Cursor, tally: Tally, left: Curves | None) -> Iterator[Message]:
    network = cursor.node.network
    accepted = inherited(network) if tally.faults else []
    yield from (sentence(exchanger_fault(unit)) for unit in tally.faults if unit.name not in accepted)
    yield from (sentence(overload(network, name, heat)) for name, heat in network.excess().items())
    yield from (inherited_approach(network, unit) for unit in tally.faults if unit.name in accepted)
    if network.problem.has_soft and is_complete(network):
        yield from _gaps_upstream(network)
    if cursor.redo and isinstance(undone := cursor.redo.node.event, UnitPlaced) and undone.existing:
        yield Message(
            "design.import_undone",
            "Undo has removed {name}, which is part of the existing plant.",
            remedy="Use {redo:command} to put {name} back.",
            name=undone.name,
        )
    if left is None:
        return
    yield from (as_message(short.message).within("In the remaining problem, {message}.") for short in left.unserved)
    if (lost := out_of_reach(left))[0]:
        yield Message(
            "design.projection_out_of_reach",
            "The design will need at least {duty:kW} more utility than projected. Each heater or cooler uses "
            "{utilities:or} over its whole temperature range, and some unmatched parts cannot be matched with that "
            "whole range.",
            duty=lost[0],
            utilities=lost[1],
        )


def _gaps_upstream(network: Network) -> Iterator[Message]:
    """A soft stream keeps what is unmatched, so upstream of an exchanger that improves the real temperatures."""
    for stream in (stream for stream in network.problem.streams if stream.soft):
        on_stream = [(u.name, p) for u in network.in_order() for p in (u.hot, u.cold) if p.stream == stream.name]
        for piece in pieces_of(network, stream):
            if names := [name for name, at in on_stream if at.line == piece.line_number and at.offset > piece.start]:
                yield Message(
                    "design.optional_stream_gap",
                    "The optional (soft) stream {stream} is unmatched from {span}, upstream of {names:and}. So "
                    "{names:and} would have more driving force than is shown.",
                    stream=piece.line.label,
                    span=piece.describe(),
                    names=names,
                )
