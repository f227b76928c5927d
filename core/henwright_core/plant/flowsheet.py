"""The equations of rating: each stream's places follow from the duties, and each duty follows from a rule.

The unknowns are all in kW: each exchanger's duty Q, and the place x of each stream at its supply and after each item
of its path. A place is the heat that the stream would have exchanged since its supply at its design flow, so the
temperature is T = curve(x). With f for the flow on a line as a share of the design flow, the equations are:

    through an exchanger    x_out = x_in + Q / f
    where branches mix      x = Σ fraction · x_branch
    a stream that follows   T(x_supply) = T_leader(x_end) − drop
    `exchange`              Q = the duty for which Σ Q_zone / (U·A·F_T·LMTD) = 1, given the two inlets
    `exchange` with `most`  Q = min(that duty, most)
    `hold`                  Q = min(that duty, max(0, the heat that the stream has left before its target))
    `trim`                  x_end = x_target, or Q = 0 if that would need a negative duty
    `reach`                 Q = max(0, (x_wanted − x_in) · f)

`fixed_point.System` solves them together by Newton's method, starting from the design's duties, until no rule is
missed by more than `tolerances.HEAT` of all the streams' duty. If it does not converge, `solve` returns False and
the values are the nearest that it came. Every caller checks that.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.surface import Surface
from henwright_core.exchangers.transferred_duty import Feed, transferred
from henwright_core.maths.fixed_point import System, Terms
from henwright_core.network.paths import Path, Split, Unmatched, units_on


class Supply(NamedTuple):
    """A stream as it comes: `flow` is a share of the curve's, and `start` its place on it.

    One with a `leader` starts from that one's outlet, less the `drop` in K.
    """

    curve: HeatCurve
    flow: float = 1.0
    start: float = 0.0
    leader: str | None = None
    drop: float = 0.0


class _Passage(NamedTuple):
    curve: HeatCurve
    inlet: int
    flow: float


class Flowsheet:
    """A duty stays as it is given until a rule is set for it. Every variable is in kW."""

    def __init__(self, supplies: Mapping[str, Supply], paths: Mapping[str, Path], loads: Mapping[str, float]) -> None:
        self.supplies, self._paths, self.system = supplies, paths, System()
        self.loads = {name: self.system.variable(load) for name, load in loads.items()}
        self.surfaces: dict[str, Surface] = {}
        self._passages: dict[tuple[str, str], _Passage] = {}
        self._starts = {name: self.system.variable(supply.start) for name, supply in supplies.items()}
        self._ends = {name: self._lay(name, paths[name], self._starts[name], supplies[name].flow) for name in supplies}
        self._limits: dict[str, list[tuple[str, int]]] = {}
        for name, supply in supplies.items():
            if supply.leader is not None and supply.curve.slope:
                self._follow(name, supply.leader)

    def _lay(self, stream: str, path: Path, place: int, flow: float) -> int:
        for item in path:
            if isinstance(item, Split):
                ends = [(self._lay(stream, b.path, place, flow * b.fraction), b.fraction) for b in item.split]
                place = self.system.sum(ends)
            elif isinstance(item, Unmatched):
                place = self.system.sum([(place, 1.0)], item.unmatched / flow)
            else:
                self._passages[item, stream] = _Passage(self.supplies[stream].curve, place, flow)
                place = self.system.sum([(place, 1.0), (self.loads[item], 1 / flow)])
        return place

    def _follow(self, stream: str, leader: str) -> None:
        """A temperature cannot say how far a phase change has gone, so the start stops short of the first."""
        supply, leading, end = self.supplies[stream], self.supplies[leader].curve, self._ends[leader]
        furthest = next((stretch.place for stretch in supply.curve.stretches if not stretch.slope), float("inf"))

        def rule(values: list[float]) -> tuple[float, Terms]:
            start = supply.curve.places(leading.at(values[end]) - supply.drop)[0]
            if start >= furthest:
                return furthest, ()
            return start, [(end, leading.stretch(values[end]).slope / supply.curve.stretch(start).slope)]

        self.system.rules[self._starts[stream]] = rule

    def exchange(self, unit: str, hot: str, cold: str, surface: Surface, most: float | None = None) -> None:
        """The unit uses its whole surface, unless a bypass holds it to `most`, or holds one of its streams."""
        load, sides = self.loads[unit], (self._passages[unit, hot], self._passages[unit, cold])
        self.surfaces[unit] = surface

        def rule(values: list[float]) -> tuple[float, Terms]:
            feeds = (Feed(side.curve, values[side.inlet], side.flow) for side in sides)
            wanted, by_hot, by_cold = transferred(next(feeds), next(feeds), self.surfaces[unit], values[load])
            slopes: Terms = (sides[0].inlet, by_hot), (sides[1].inlet, by_cold)
            if most is not None and most < wanted:
                wanted, slopes = most, ()
            for stream, done in self._limits.get(unit, ()):
                supply = self.supplies[stream]
                if max(left := (supply.curve.duty - values[done]) * supply.flow, 0.0) < wanted:
                    wanted, slopes = (left, [(done, -supply.flow)]) if left > 0 else (0.0, ())
            return wanted, slopes

        self.system.rules[load] = rule

    def hold(self, stream: str, trims: Collection[str]) -> None:
        """Its exchangers are bypassed, the last first, so that it does not pass its target."""
        done = self._starts[stream]
        for unit in (unit for unit in units_on(self._paths[stream]) if unit not in trims):
            self._limits.setdefault(unit, []).append((stream, done))
            done = self.system.sum([(done, 1.0), (self.loads[unit], 1 / self.supplies[stream].flow)])

    def trim(self, unit: str, stream: str) -> None:
        """The heater or cooler takes what brings its stream to its target, and never less than nothing."""
        load, end, supply = self.loads[unit], self._ends[stream], self.supplies[stream]

        def rule(values: list[float]) -> tuple[float, Terms]:
            wanted = values[load] + (supply.curve.duty - values[end]) * supply.flow
            return (wanted, [(load, 1.0), (end, -supply.flow)]) if wanted > 0 else (0.0, ())

        self.system.rules[load] = rule

    def reach(self, unit: str, stream: str, place: float) -> None:
        """The heater or cooler takes its stream as far as a place."""
        _, inlet, flow = self._passages[unit, stream]

        def rule(values: list[float]) -> tuple[float, Terms]:
            return ((place - values[inlet]) * flow, [(inlet, -flow)]) if values[inlet] < place else (0.0, ())

        self.system.rules[self.loads[unit]] = rule

    def solve(self) -> bool:
        return self.system.solve(tolerances.HEAT * sum(s.curve.duty * s.flow for s in self.supplies.values()))

    def load(self, unit: str) -> float:
        return self.system.values[self.loads[unit]]

    def feed(self, unit: str, stream: str) -> Feed:
        curve, inlet, flow = self._passages[unit, stream]
        return Feed(curve, self.system.values[inlet], flow)

    def end(self, stream: str) -> float:
        return self.system.values[self._ends[stream]]
