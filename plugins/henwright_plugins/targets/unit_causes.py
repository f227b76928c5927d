"""Why a design has more or fewer exchangers than the units target, by Euler's theorem.

Exchangers = streams and utilities + loops − separate subsets. The target has one subset and no loop in each region
between pinches, and so has each region of the remaining problem. If the design crosses a pinch, it is one region.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from henwright_core.analysis.design import Design, region_of
from henwright_core.analysis.method import Figures
from henwright_core.basics.messages import Message
from henwright_core.network.pieces import piece_names
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import region_name
from henwright_core.problem.streams import Stream
from henwright_plugins.targets.causes import MOST_NAMED, because

Node = tuple[str, int]
"""A stream or utility in one region."""


def units_cause(figures: Figures, design: Design) -> str:
    if not design.curves.served or (design.remaining and not design.remaining.served):
        return ""
    graph, count = _Graph(design), abs(int(figures.penalty))
    if figures.penalty > 0:
        penalty = Message(
            "cause.more_exchangers", "{count} more {count:exchanger|exchangers} than the target", count=count
        )
    else:
        penalty = Message(
            "cause.fewer_exchangers", "{count} {count:exchanger|exchangers} fewer than the target", count=count
        )
    clauses = graph.additions() if figures.penalty > 0 else graph.savings()
    return because(penalty, dict.fromkeys(islice(clauses, min(count, MOST_NAMED))))


def _members(curves: Curves) -> Iterator[tuple[str, int]]:
    owners, regions = curves.members
    return zip(map(curves.cascade.name, owners.tolist()), regions.tolist(), strict=True)


class _Subsets:
    """Which nodes are connected, as links are added."""

    def __init__(self) -> None:
        self._parent: dict[Node, Node] = {}

    def root(self, node: Node) -> Node:
        while (parent := self._parent.setdefault(node, node)) != node:
            self._parent[node] = self._parent[parent]
            node = self._parent[node]
        return node

    def link(self, first: Node, second: Node) -> bool:
        """False if they were connected already."""
        roots = self.root(first), self.root(second)
        self._parent[roots[0]] = roots[1]
        return roots[0] != roots[1]


class _Graph:
    def __init__(self, design: Design) -> None:
        self.design, network, curves, left = design, design.network, design.curves, design.remaining
        regions = {unit.name: region_of(network, curves, unit) for unit in network.in_order()}
        homes = [0 if ends is None else curves.regions.holding(*ends) for ends in (left.extents() if left else ())]
        self.crossing = [name for name, region in regions.items() if region is None]
        self.is_divided = not self.crossing and None not in homes

        def node(name: str, region: int | None) -> Node:
            return name, (region or 0) if self.is_divided else 0

        self.exchangers = {u.name: (node(u.hot, regions[u.name]), node(u.cold, regions[u.name])) for u in design.units}
        stream_of = {part: stream for stream, parts in piece_names(network).items() for part in parts}
        self.remaining: dict[int, list[Node]] = defaultdict(list)
        """The unmatched parts and the utilities in each region of the remaining problem."""
        for name, region in _members(left) if left else ():
            self.remaining[region].append(node(stream_of.get(name, name), homes[region]))
        members = [node(*member) for member in _members(curves)]
        self.in_target = dict.fromkeys(members)
        self.loops_in_target = 0 if self.is_divided else len(members) - len(self.in_target) - len(curves.levels)
        self.nodes = dict.fromkeys(n for group in (*self.exchangers.values(), *self.remaining.values()) for n in group)

        self.placed, self.whole = _Subsets(), _Subsets()
        self.tree: dict[Node, list[tuple[Node, str]]] = defaultdict(list)
        self.closing = []
        """The exchangers that each close a loop."""
        for name, (hot, cold) in self.exchangers.items():
            self.whole.link(hot, cold)
            if self.placed.link(hot, cold):
                self.tree[hot].append((cold, name))
                self.tree[cold].append((hot, name))
            else:
                self.closing.append(name)
        links = [self.whole.link(group[0], other) for group in self.remaining.values() for other in group[1:]]
        self.loops = len(self.closing) + links.count(False)

    def additions(self) -> Iterator[Message]:
        for name, region in (node for node in self.nodes if node not in self.in_target):
            yield self._placed(
                Message("cause.extra_utility", "the design needs {name}, which the target does not use", name=name),
                region,
            )
        if self.loops <= self.loops_in_target:
            return
        for name in self.closing:
            hot, cold = self.exchangers[name]
            loop = Message("cause.loop", "{names:and} form a loop", names=[*self._path(hot, cold), name])
            yield self._placed(loop, hot[1])
        yield from self._loops_to_come()

    def _loops_to_come(self) -> Iterator[Message]:
        found = len(self.closing)
        for group in self.remaining.values():
            firsts: dict[Node, Node] = {}
            for node in group:
                if (first := firsts.get(root := self.placed.root(node))) is None:
                    firsts[root] = node
                    continue
                found += 1
                yield self._placed(self._left_open(first, node, group.count(node)), node[1])
        left, first_cuts = self.design.remaining, self.design.curves.regions.cuts
        if left and found < self.loops:
            new = [
                c.shifted for c in left.regions.cuts if all(c.is_above(old) or old.is_above(c) for old in first_cuts)
            ]
            if new := list(dict.fromkeys(new)):
                yield Message(
                    "cause.new_pinch",
                    "with {names:and} in place, the remaining problem has a new pinch at {levels:°C and} (shifted), "
                    "and needs separate exchangers on each side",
                    names=self.exchangers,
                    levels=new,
                )

    def _left_open(self, first: Node, second: Node, parts: int) -> Message:
        if first == second:
            return Message(
                "cause.separate_parts",
                "{stream} is left in {count} unmatched parts, which each need an exchanger",
                stream=first[0],
                count=parts,
            )
        return Message(
            "cause.no_tick_off",
            "{names:and} {names:ticks|tick} off neither {first} nor {second}",
            names=self._path(first, second),
            first=first[0],
            second=second[0],
        )

    def savings(self) -> Iterator[Message]:
        subsets: dict[Node, list[Node]] = defaultdict(list)
        for node in self.nodes:
            subsets[self.whole.root(node)].append(node)
        regions: dict[int, list[list[Node]]] = defaultdict(list)
        for subset in subsets.values():
            regions[subset[0][1]].append(subset)
        unfinished = {self.whole.root(group[0]) for group in self.remaining.values()}
        for in_region in regions.values():
            in_region.sort(key=lambda subset: (self.whole.root(subset[0]) in unfinished, len(subset)))
            yield from (self._placed(self._balanced(subset), subset[0][1]) for subset in in_region[:-1])
        for name, region in (node for node in self.in_target if node not in self.nodes):
            yield self._placed(
                Message("cause.unused_utility", "the design does not use {name}, which the target uses", name=name),
                region,
            )
        if self.crossing and self.loops < self.loops_in_target:
            yield Message(
                "cause.pinch_ignored",
                "{names:and} {names:spans|span} a pinch, whereas the target counts separate exchangers on each side",
                names=self.crossing,
            )

    def _balanced(self, subset: list[Node]) -> Message:
        names, by_name = [name for name, _ in subset], self.design.problem.by_name
        are_streams = all(isinstance(item := by_name[name], Stream) and not item.soft for name in names)
        unmatched = any(subset[0] in group or subset[-1] in group for group in self.remaining.values())
        if len(subset) == 2 and are_streams and not unmatched:
            exchangers = [name for name, ends in self.exchangers.items() if ends[0] in subset]
            return Message(
                "cause.double_tick_off",
                "{names:and} {names:finishes|finish} both {first} and {second}",
                names=exchangers,
                first=names[0],
                second=names[1],
            )
        if len(subset) == 2 and (utilities := [name for name in names if not isinstance(by_name[name], Stream)]):
            return Message(
                "cause.utility_alone",
                "{stream} and {utility} are matched only with each other, so they form an independent subnetwork",
                stream=names[names[0] == utilities[0]],
                utility=utilities[0],
            )
        return Message(
            "cause.balanced_subset", "{names:and} balance exactly, so they form an independent subnetwork", names=names
        )

    def _placed(self, clause: Message, region: int) -> Message:
        """With the side of the pinch to which it applies."""
        count = len(self.design.curves.regions)
        if not self.is_divided or count == 1:
            return clause
        return clause.within("{where}, {message}", where=region_name(region, count))

    def _path(self, start: Node, end: Node) -> list[str]:
        """The exchangers that lead from one node to another."""
        came_by: dict[Node, tuple[Node, str]] = {}
        reached = [end]
        for node in reached:
            for other, name in self.tree[node]:
                if other != end and other not in came_by:
                    came_by[other] = node, name
                    reached.append(other)
        names = []
        while start != end:
            start, name = came_by[start]
            names.append(name)
        return names
