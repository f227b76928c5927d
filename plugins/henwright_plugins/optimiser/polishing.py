"""The loads and split fractions of least total annual cost, for a network whose structure stays as it is."""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np
from attrs import evolve
from rpds import HashTrieMap
from scipy import linalg, optimize

from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import tolerances
from henwright_core.basics.activity import doing, each
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed
from henwright_core.contracts.limits import NO_LIMITS, REAL_MATCH, Limits
from henwright_core.exchangers.zones import zones_of
from henwright_core.maths import formulas
from henwright_core.maths.formulas import Floats
from henwright_core.network.costing import costs_of, price_of, total_cost, unit_cost
from henwright_core.network.events import NetworkPolished
from henwright_core.network.exchanger import side_of, sized
from henwright_core.network.network import Network, Placed
from henwright_core.network.paths import Branch, Path, Split, splits_in, without
from henwright_core.network.pieces import is_complete
from henwright_core.network.venting import is_vent, unvented, vented
from henwright_core.problem.profile import is_flat
from henwright_core.problem.streams import Stream, Utility

VANISHING = 2e-6
"""A unit whose load falls under this share of what it was is removed."""
CRUMBS = 1e-6, 1e-9
"""The share that a load may fall to. The first is easier to solve for; the second is tried if handing that crumb to
the other units upsets an approach."""
MARGIN = 1e-9
"""How far inside each approach limit, in K, the optimiser is asked to stay."""
WHOLE = 80
"""A network of more units is polished a few streams at a time."""
LOOP, BLOCK = 10, 5
"""The most streams in one loop, and in several that are taken together."""
STRUCTURAL = "max_splits", "max_branches", "required"
"""The limits that no change of duties or fractions can bring a network within."""


def resolve_polish(
    network: Network, stop: Callable[[], bool] = bool, limits: Limits = NO_LIMITS
) -> NetworkPolished | None:
    """None if nothing cheaper is found. The answer is checked by the ordinary model, and keeps the limits.

    For a network that is infeasible or breaks a limit, any that is sound is better, even if it costs more.
    """
    if not is_complete(network):
        raise StepRefused("only a complete network can be polished; `design` finishes one")
    if network.problem.has_soft:
        event = resolve_polish(closed := vented(network), stop, limits)
        return event and unvented(event, closed)
    best, before = network, _cost_within(limits, network, network)
    if len(network.units) <= WHOLE:
        doing("Polishing")
        best = _polished(network, list(network.touched), stop, limits)
    while len(network.units) > WHOLE and not stop():
        start = total_cost(best)
        for streams in each(_blocks(best), "Polishing part"):
            best = best if stop() else _polished(best, streams, stop, limits)
        if not total_cost(best) < start - 1e-4 * abs(start):
            break
    if not _cost_within(limits, best, best) < before:
        return None
    return NetworkPolished(best.paths(), dict.fromkeys(network.loads(), 0.0) | best.loads())


def require_structure_within(limits: Limits, network: Network) -> None:
    """Polishing keeps the splits and the matches, so it cannot bring those within their limits."""
    breaches = {key: cause for key, cause in limits.breaches(network).items() if key in STRUCTURAL}
    if breaches and is_complete(network):
        raise StepRefused(
            f"polishing keeps the splits and matches as they are, so it cannot meet the limit of "
            f"{limits.describe(breaches)}. Ease the limit, or make a new design with it"
        )


def why_not_polished(network: Network, limits: Limits, *, was_cut_short: bool) -> str:
    """For a network of which `resolve_polish` made nothing."""
    none = "no change of duties or split fractions was found" + (" in the time" if was_cut_short else "")
    if faults := infeasibilities(network):
        within = f" with {listed(limits.named().values())}" if limits.named() else ""
        return f"{none} that makes the design feasible{within}. {described(faults)}"
    if breaches := limits.breaches(network):
        return f"{none} that keeps to {limits.describe(breaches)}. Ease the limit, or make a new design with it"
    kept = [f"keeps to {listed(limits.named().values())}"] if limits.named() else []
    return f"{none} that {listed(['is feasible', *kept, 'costs less'])}"


def _cost_within(limits: Limits, whole: Network, part: Network) -> float:
    """The part's cost; infinite if the whole network breaks a limit."""
    cost = total_cost(part)
    return math.inf if limits.broken_by(whole) else cost


def _blocks(network: Network) -> list[list[str]]:
    """Groups of streams that hold the shortest loop or utility path through each unit, the dearest first."""
    import networkx

    def ends(unit: Placed) -> list[str]:
        return [place.stream * (place.stream in network.touched) for place in (unit.hot, unit.cold)]

    units = sorted(network.in_order(), key=lambda unit: -unit_cost(network, sized(network, unit)))
    graph = networkx.MultiGraph([ends(unit) for unit in units])  # The utilities are one node, named "".
    loops = []
    for hot, cold in map(ends, units):
        graph.remove_edge(hot, cold)
        with suppress(networkx.NetworkXNoPath):
            loops.append(sorted(filter(None, networkx.shortest_path(graph, hot, cold))))
        graph.add_edge(hot, cold)
    splits = [[stream.name] for stream in network.problem.streams if len(network.lines(stream)) > 1]
    blocks: list[set[str]] = []
    for own in (set(own) for own in loops + splits if len(own) <= LOOP):
        if not any(own <= block for block in blocks):
            # At a close approach, one loop can often move only if another does.
            for other in loops:
                own |= set(other) if own.intersection(other) and len(own.union(other)) <= BLOCK else set()
            blocks.append(own)
    return list(map(sorted, blocks))


def _polished(whole: Network, streams: Collection[str], stop: Callable[[], bool], limits: Limits) -> Network:
    """With new fractions on these streams, and new loads for the units that are on no other; or as it is."""
    near = {unit.name: unit for unit in whole.in_order() if unit.hot.stream in streams or unit.cold.stream in streams}
    part = evolve(whole, units=HashTrieMap(near)).rearranged({}, {})
    elsewhere = {name: load - (part.drawn.get(name) or 0.0) for name, load in whole.drawn.items()}
    best, least = whole, _cost_within(limits, whole, part)
    for crumb in CRUMBS:
        cost = math.inf
        for latest in _rounds(part, lambda own: _Model(own, streams, elsewhere, crumb, limits), stop):  # noqa: B023
            loads = {name: own for name, unit in near.items() if (own := latest.loads().get(name, 0.0)) != unit.load}
            changed = whole.rearranged(latest.paths(streams), loads)
            cost = math.inf if changed.excess() else _cost_within(limits, changed, latest)
            if cost < least - tolerances.FIGURE * abs(cost):
                best, least = changed, cost
        if math.isfinite(cost):
            break
    return best


def _rounds(network: Network, model_of: Callable[[Network], "_Model"], stop: Callable[[], bool]) -> Iterator[Network]:
    """Solve, remove the units that are emptied, and solve again until none is."""
    while not stop():
        model = model_of(network)
        loads, paths = model.design(model.solve(stop))
        gone = [name for name, load in loads.items() if load < VANISHING * network.units[name].load]
        if gone:
            loads, paths = model.balanced(loads, gone), {name: without(path, gone) for name, path in paths.items()}
        if min(loads.values(), default=0) < 0:
            return
        yield (network := network.rearranged(paths, loads))
        if not gone:
            return


class _Model:
    """The variables are moves of load that keep every balance, then the log of each branch's change of share."""

    def __init__(
        self, network: Network, streams: Collection[str], elsewhere: Mapping[str, float], crumb: float, limits: Limits
    ) -> None:
        """`elsewhere` is what units outside this network draw of each utility."""
        self.network, self.elsewhere, self.crumb, self.limits = network, elsewhere, crumb, limits
        self.paths = network.paths(stream.name for stream in network.problem.streams if stream.name in streams)
        fixed = set(network.touched) - set(streams)
        self.units = [unit for unit in network.in_order() if not fixed & {unit.hot.stream, unit.cold.stream}]
        self.loads = np.array([unit.load for unit in self.units])
        self.floors = np.maximum(np.array([self._least_load(unit) for unit in self.units]) / self.loads, crumb)
        """The share that each load may fall to. It is over 1 for one that must rise to the least load."""
        self.on = np.array(
            [[name in (u.hot.stream, u.cold.stream) for u in self.units] for name in self.paths], dtype=float
        )
        balance = self.on * self.loads
        balance /= np.maximum(balance.sum(axis=1, keepdims=True), 1e-300)
        self.moves = linalg.null_space(balance) if self.units else np.zeros((0, 0))
        self.shares = sum(len(split.split) - 1 for path in self.paths.values() for split in splits_in(path))

    def _least_load(self, unit: Placed) -> float:
        if is_vent(self.network, unit):
            return 0.0
        least, pair = self.limits.min_load or 0.0, (unit.hot.stream, unit.cold.stream)
        if any(match.met_by([pair]) for match in self.limits.required):
            sides = map(self.network.problem.by_name.get, pair)
            smaller = min(side.heat for side in sides if isinstance(side, Stream))
            return max(least, min(unit.load, REAL_MATCH * smaller))
        return least

    def design(self, x: Floats) -> tuple[dict[str, float], dict[str, Path]]:
        loads = self.loads * np.maximum(1 + self.moves @ x[: self.moves.shape[1]], self.crumb / 100)
        changes = iter(np.exp(x[self.moves.shape[1] :]).tolist())

        def shared(path: Path) -> Path:
            return tuple(item if not isinstance(item, Split) else reshared(item) for item in path)

        def reshared(split: Split) -> Split:
            flows = [branch.fraction * (next(changes) if n else 1.0) for n, branch in enumerate(split.split)]
            return Split(
                tuple(Branch(flow / sum(flows), shared(b.path)) for flow, b in zip(flows, split.split, strict=True))
            )

        names = (unit.name for unit in self.units)
        return dict(zip(names, loads.tolist(), strict=True)), {name: shared(path) for name, path in self.paths.items()}

    def balanced(self, loads: dict[str, float], gone: list[str]) -> dict[str, float]:
        """The loads with the vanished units' last crumbs spread over the rest."""
        kept = np.array([0.0 if name in gone else load for name, load in loads.items()])
        kept *= 1 + np.linalg.lstsq(self.on * kept, self.on @ (self.loads - kept))[0]
        return dict(zip(loads, kept.tolist(), strict=True))

    def figures(self, x: Floats) -> Floats:
        """The cost, then everything that must not be negative. An approach under its limit is costed as if at it."""
        loads, paths = self.design(x)
        network, problem = self.network.rearranged(paths, loads), self.network.problem
        costs, total, slack = costs_of(network), 0.0, []
        for unit in network.in_order():
            hot, cold = problem.by_name[unit.hot.stream], problem.by_name[unit.cold.stream]
            zones = zones_of(side_of(network, unit.hot, unit.load), side_of(network, unit.cold, unit.load))
            limit = max(problem.least_approach(hot, cold), 1e-3)
            ends = [(zone.hot_in - zone.cold_out, zone.hot_out - zone.cold_in) for zone in zones]
            area = sum(
                formulas.area(
                    zone.duty, formulas.overall_u(zone.h_hot, zone.h_cold), *(max(end, limit / 2) for end in own)
                )
                for zone, own in zip(zones, ends, strict=True)
            )
            law = costs.law(
                "heater" if isinstance(hot, Utility) else "cooler" if isinstance(cold, Utility) else "exchanger"
            )
            own = problem.own_law(hot.name, cold.name)
            total += (
                costs.factor * (own.capital(unit.load) if own else law.capital(area))
                + price_of(network, hot.name, cold.name) * unit.load
            )
            slack += [(end - limit - MARGIN) / 10 for end in (ends[0][0], ends[-1][1])]
            for side, place in (hot, unit.hot), (cold, unit.cold):
                if isinstance(side, Stream) and len(side.profile) > 1:
                    slack.append((min(map(min, ends)) - limit - MARGIN) / 10)
                if isinstance(side, Stream) and place.line and (self.limits.no_overshoot or is_flat(side.profile[-1])):
                    reached = network.lines(side)[place.line].place(place.offset + unit.load) / side.heat
                    slack.append((1 - reached) * (100 if self.limits.no_overshoot else 1))
        drawn = Counter(self.elsewhere) + Counter(dict(network.drawn.items()))
        slack += [1 - drawn[u.name] / u.max_load for u in problem.utilities if u.max_load]
        return np.array([total, *slack])

    def solve(self, stop: Callable[[], bool]) -> Floats:
        start = np.zeros(self.moves.shape[1] + self.shares)
        if not len(start):
            return start
        first, is_whole = self.figures(start), len(self.paths) == len(self.network.touched)
        scale, latest = abs(first[0]) / 100 or 1.0, [start]

        @lru_cache(maxsize=4)
        def values(key: bytes) -> Floats:
            found = self.figures(np.frombuffer(key))
            found[0] /= scale
            return found

        @lru_cache(maxsize=2)
        def slopes(key: bytes) -> Floats:
            x, here = np.frombuffer(key), values(key)
            found = np.array([(values((x + 1e-7 * step).tobytes()) - here) / 1e-7 for step in np.eye(len(x))]).T
            # The slopes of a limit that nothing moves, such as an approach at a phase change, are only rounding.
            found[1:][np.abs(found[1:]).max(axis=1) < 1e-6] = 0.0
            return found

        # A limit that is met exactly may be pinned there, so it is not asked for a margin; nor one that is stuck.
        rounding = 0.1 * tolerances.APPROACH / 10
        allowance = np.where(slopes(start.tobytes())[1:].any(axis=1), (-first[1:]).clip(0, rounding), rounding)
        positive = np.hstack((self.moves, np.zeros((len(self.loads), self.shares))))

        def watch(x: Floats) -> None:
            latest.append(x.copy())
            if stop():
                raise StopIteration

        constraints = {
            "type": "ineq",
            "fun": lambda x: np.append(values(x.tobytes())[1:] + allowance, 1 - self.floors + positive @ x),
            "jac": lambda x: np.vstack((slopes(x.tobytes())[1:], positive)),
        }
        with suppress(StopIteration, StepRefused), warnings.catch_warnings(action="ignore"):
            optimize.minimize(
                lambda x: values(x.tobytes())[0],
                start,
                jac=lambda x: slopes(x.tobytes())[0].copy(),
                method="SLSQP",
                bounds=[(None, None)] * self.moves.shape[1] + [(-8, 8)] * self.shares,
                constraints=constraints,
                callback=watch,
                options={"maxiter": 120, "ftol": 1e-11} if is_whole else {"maxiter": 15, "ftol": 1e-4},
            )
        return next(
            (x for x in reversed(latest) if values(x.tobytes())[1:].min() > -0.5 * tolerances.APPROACH / 10), start
        )
