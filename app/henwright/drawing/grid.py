"""The grid diagram.

Labels cannot collide, by construction: temperatures stand above a line between two columns, and loads below
it on a column, and none is wider than a column.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from henwright.drawing.grid_layout import GridItem, GridLayout, Track
from henwright.drawing.scene import (
    COLD,
    GREEN,
    GREY,
    HOT,
    INK,
    PAPER,
    PURPLE,
    Disc,
    Label,
    Scene,
    Shape,
    Stroke,
    shortened,
    text_width,
    wrapped,
)
from henwright.views.display import Display
from henwright.views.states import infeasible_exchangers
from henwright_core.basics import tolerances
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.network.exchanger import Unit
from henwright_core.network.network import StreamLine
from henwright_core.network.pieces import mean_cp
from henwright_core.pinch.regions import Regions
from henwright_core.problem.profile import Profile, is_flat
from henwright_sessions.log.state import State, analyser_of, network_of

ROW, RADIUS, TOP, LANE = 64, 13, 74, 9
HUG = 30
"""From a line's end, or a pinch, to the middle of the temperature there."""
SHORT = 17
"""How far short of a pinch a stream stops, at the least, if it does not reach it."""
NARROWEST, WIDEST = 72.0, 150.0
"""Of a column, as its captions ask."""
ROOMY = 8
BAND, GUIDE = "#c9ced6", "#dfe3e9"
MOST_PINCHES = 8
MOST_THINGS = 1000
_TINT = {"heater": "#f8d9c4", "cooler": "#c9e2f2", "exchanger": PAPER}
_BADGES = {"new": ("N", GREEN), "enlarged": ("+", "#a86a00"), "moved": ("M", COLD), "pinching": ("P", HOT)}
"""What marks the modifications of a plant, and its network pinch. An unmodified exchanger has none."""
_IN_THE_KEY = {"exchanger": "process exchanger", "enlarged": "area added"}


def grid_scene(state: State, display: Display) -> Scene:
    network = network_of(state)
    if (count := len(network.problem.streams) + len(network.units)) > MOST_THINGS:
        raise HenwrightError(
            Message(
                "grid.too_large",
                "a grid diagram can show {limit} streams and exchangers in all, and this design has {count}",
                limit=MOST_THINGS,
                count=count,
            )
        )
    return _GridDiagram(state, display).scene()


def _fits(unit: Unit) -> bool:
    return text_width(unit.name, 9, bold=True) <= 2 * RADIUS - 3


def _caption(unit: Unit, width: float) -> list[str]:
    """The lines over a unit: its name if that does not fit inside, and its utility."""
    parts = ([] if _fits(unit) else [unit.name]) + {"heater": [unit.hot], "cooler": [unit.cold]}.get(unit.kind, [])
    lines = [line for part in parts for line in wrapped(part, max(width, NARROWEST - 4), 9)]
    return [whole] if (whole := " ".join(parts)) and text_width(whole, 9) <= width else lines


def _badge(x: float, y: float, kind: str) -> tuple[Disc, Label]:
    letter, colour = _BADGES[kind]
    return Disc(x, y, 6.5, colour, PAPER, 1), Label(x, y, letter, 9, colour=PAPER, bold=True)


def _place(track: Track, upstream: GridItem | None, downstream: GridItem | None) -> dict[str, str]:
    """How a stretch of line is named to `insert` and `move`: by a unit or a split at one end of it."""
    ends = [(how, spot) for how, spot in (("after", upstream), ("before", downstream)) if spot]
    for how, spot in sorted(ends, key=lambda end: end[1].kind != "unit"):
        inside = [spot]
        for inner in inside:
            inside += [further for branch in inner.branches for further in branch.spots if further.kind != "join"]
        if (anchor := next((inner.unit for inner in inside if inner.unit), None)) is None:
            continue  # It is what is left of a soft stream.
        other = {"next": ends[1][1].unit} if len(ends) == 2 and how == "after" and ends[1][1].unit else {}
        outside = {} if spot.unit else {"outside": "1"}
        return {"on": track.stream.name, "how": how, "anchor": anchor, **other, **outside}
    return {}


def _about(line: StreamLine, gap: GridItem | None) -> dict[str, str]:
    return {"stream": line.label} | ({"at": repr(line.place(gap.piece.start))} if gap else {})


class _GridDiagram:
    def __init__(self, state: State, display: Display) -> None:
        self.state, self.display, self.curves = state, display, analyser_of(state).curves
        regions = self.curves.regions
        if len(regions.cuts) > MOST_PINCHES:
            main = regions.main[:MOST_PINCHES]
            regions = Regions([regions.cuts[cut] for cut in main], [True] * len(main))
        self.layout = layout = GridLayout(network_of(state), regions)
        self.units = {unit.name: unit for unit in state.network.units}
        self.work: dict[str, list[str]] = {}
        for item in state.retrofit.work if state.retrofit else ():
            self.work.setdefault(item.name, []).extend([item.kind] if item.kind in _BADGES else [])
        self.infeasible = infeasible_exchangers(state)
        self.pinching = state.network_pinch.units if state.network_pinch else ()
        self.crossing = {
            u.name for at in state.cross_pinch for u in at.units if u.across > 0 or u.heating_below or u.cooling_above
        }
        self.spanning = [spot for ends in layout.ends.values() for spot in ends if spot.regions[0] < spot.regions[1]]
        self.crossing |= {name for name, ends in layout.ends.items() if ends[0].regions[1] < ends[-1].regions[0]}
        bent = [name for name, ends in layout.ends.items() if ends[0].column != ends[-1].column]
        self.lanes = {name: lane for lane, name in enumerate(bent)}
        self.names = [shortened(track.stream.name, 320, 12, bold=True) for track in layout.trunks]
        self.left = 26 + max(text_width(name, 12, bold=True) for name in self.names)
        widest = max((text_width(part, 9) for unit in self.units.values() for part in _caption(unit, 0)), default=0.0)
        self.pitch = max(
            NARROWEST, min(widest + 5, WIDEST), min(130.0 if layout.rows <= ROOMY else 200.0, 760 / layout.columns)
        )
        self.heights = self._heights()
        self.right = self.x(layout.columns)
        self.cps = {track.stream.name: self._cps(track.stream.profile) for track in layout.trunks}
        self.edge = self.right + 22 + max(66.0, *(text_width(cps, 11) for cps in self.cps.values()))
        self.bottom = self.y(layout.rows - 1) + 40

    def x(self, column: float) -> float:
        return self.left + column * self.pitch

    def y(self, row: int) -> float:
        return self.heights[row] + (14 + LANE * len(self.lanes) if row >= self.layout.hot_rows > 0 else 0)

    def _heights(self) -> list[float]:
        """With many rows, each stands only as far from the next as their labels need."""
        above, below = [20.0] * self.layout.rows, [20.0] * self.layout.rows
        for name, ends in self.layout.ends.items():
            below[ends[-1].row] = 30
            above[ends[0].row] = max(above[ends[0].row], 20 + 10 * len(_caption(self.units[name], self.pitch - 4)))
        least = ROW if self.layout.rows <= ROOMY else 0
        steps = [max(least, sum(pair)) for pair in zip(below, above[1:], strict=False)]
        return list(accumulate(steps, initial=TOP))

    def scene(self) -> Scene:
        shapes: list[Shape] = [*self._guides(), *map(self._band, self.spanning), *self._pinches()]
        for name, track in zip(self.names, self.layout.trunks, strict=True):
            shapes += self._stream(name, track)
        shapes += [shape for name in self.layout.ends for shape in self._link(name)]
        shapes += [shape for name, ends in self.layout.ends.items() for shape in self._unit(self.units[name], ends)]
        shapes.append(Label(self.edge, TOP - 30, f"CP, {self.display.label('kW/K')}", 10, "end", GREY))
        shapes += self._legend()
        height = max(shape.y for shape in shapes if isinstance(shape, Label)) + 18
        return Scene(self.edge + 12, height, shapes, f"Grid diagram of {self.state.problem.name}")

    def _degrees(self, temperature: float) -> str:
        figure = self.display.bare(temperature, "°C").replace(",", "")
        return figure if self.display.label("°C") == "K" else f"{figure}°"

    def _cps(self, profile: Profile) -> str:
        """Each segment's, from left to right; or of many, their range."""
        parts = sorted(profile, key=lambda part: -part[0] - part[1])
        cps = [None if is_flat(part) else part[2] / abs(part[0] - part[1]) for part in parts]
        if len(cps) > 4 and (sloping := list(filter(None, cps))):
            ends = (self.display.bare(end(sloping), "kW/K") for end in (min, max))
            return " to ".join(dict.fromkeys(ends)) + (", and latent" if None in cps else "")
        return " | ".join("latent" if cp is None else self.display.bare(cp, "kW/K") for cp in cps[:4])

    def _band(self, spot: GridItem) -> Stroke:
        """From a unit to just past each pinch that this side of it reaches over."""
        x, y = self.x(spot.column), self.y(spot.row)
        passed = [self.x(column) for column in self.layout.pinch_columns[spot.regions[0] : spot.regions[1]]]
        return Stroke([(min(x, passed[0] - 9), y), (max(x, passed[-1] + 9), y)], BAND, 9)

    def _end(self, track: Track, edge: int, way: int) -> float:
        """The column at which a stream ends: an edge of its region, but a pinch only if it gets there.

        `way` is 1 at its left end, and -1 at its right.
        """
        if edge not in self.layout.pinch_columns:
            return edge
        cut, profile = self.layout.regions.cuts[self.layout.pinch_columns.index(edge)], track.stream.profile
        level = (max if way > 0 else min)(profile[0][0], profile[-1][1]) + self.state.problem.shift(track.stream)
        if way * (cut.shifted - level) <= tolerances.APPROACH:
            return edge
        beside = track.spots[0 if way > 0 else -1].column - way
        return beside + way * SHORT / self.pitch

    def _pinches(self) -> Iterator[Shape]:
        process = {pinch.shifted: pinch for pinch in self.curves.pinches}
        pinches = {pinch.shifted: pinch for pinch in self.curves.utility_pinches} | process
        shifts = {self.state.problem.shift(stream) for stream in self.state.problem.streams}
        if 1 < len(self.curves.regions.cuts) <= MOST_PINCHES:
            for count, (a, b) in enumerate(pairwise([0, *self.layout.pinch_columns, self.layout.columns]), 1):
                called = f"Region {count}" if (b - a) * self.pitch > 110 else str(count)
                yield Label(self.x((a + b) / 2), TOP - 56, called, 10, colour=GREY)
        for cut, column in zip(self.layout.regions.cuts, self.layout.pinch_columns, strict=True):
            x, pinch, is_process = self.x(column), pinches[cut.shifted], cut.shifted in process
            name, colour, dashes = ("Pinch", INK, (8, 4)) if is_process else ("Utility", GREY, (2, 3))
            yield Stroke([(x, TOP - 30), (x, self.bottom - 6)], colour, 1.3, dashes)
            yield Label(x, TOP - 56, name, 11, colour=colour, bold=True)
            if pinch.hot is None or pinch.cold is None or len(shifts) > 2:
                yield Label(x, TOP - 41, f"{self._degrees(pinch.shifted)}*", colour=GREY)
            else:
                yield Label(x, TOP - 41, self._degrees(pinch.hot), colour=HOT)
                yield Label(x, self.bottom + 4, self._degrees(pinch.cold), colour=COLD)

    def _reach(self, track: Track) -> tuple[float, float]:
        edges = [0, *self.layout.pinch_columns, self.layout.columns]
        left = max(e for e in edges[: min(s.regions[0] for s in track.spots) + 1] if e < track.spots[0].column)
        right = min(e for e in edges[max(s.regions[1] for s in track.spots) + 1 :] if e > track.spots[-1].column)
        return self._end(track, left, 1), self._end(track, right, -1)

    def _guides(self) -> Iterator[Shape]:
        """Faint dots lead the eye from a name to a line that starts far from it."""
        for track in self.layout.trunks:
            y, end = self.y(track.row), self.x(self._reach(track)[0]) - 30
            if end > self.left + 100:
                yield Stroke([(self.left, y), (end, y)], GUIDE, 1.5, (1.5, 5))

    def _stream(self, name: str, track: Track) -> Iterator[Shape]:
        stream, y = track.stream, self.y(track.row)
        colour, about = HOT if stream.kind == "hot" else COLD, {"stream": stream.name}
        start, end = self._reach(track)
        yield Label(self.left - 14, y, name, 12, "end", colour, True, about)
        yield from self._track(track, start, end)
        tip, back = (self.x(end), -10) if stream.kind == "hot" else (self.x(start), 10)
        yield Stroke([(tip + back, y - 4.5), (tip, y), (tip + back, y + 4.5)], colour, 1, filled=True)
        yield Disc(self.x(start if stream.kind == "hot" else end), y, 3, colour, colour)
        yield Label(self.edge, y, self.cps[stream.name], 11, "end", GREY)

    def _track(self, track: Track, start: float, end: float) -> Iterator[Shape]:
        y, hot = self.y(track.row), track.stream.kind == "hot"
        colour, line = HOT if hot else COLD, self.layout.network.lines(track.stream)[track.line_number]
        if track.line_number:
            called = f"/{line.label.rpartition('/')[2]}"
            cp = mean_cp(track.stream, track.line_number, line)
            size = f"{line.share:.0%}" if cp is None else f"CP {self.display.bare(cp, 'kW/K')}"
            room = self.pitch - 5 - text_width(f"({self.display.bare(line.load, 'kW')})", 10) / 2
            size = size if text_width(size, 9) < room else f"{line.share:.0%}"
            x = self.x(start) + 4 if hot else self.x(end) - 4
            for text, lift in (called, -9), (size, 9):
                yield Label(x, y + lift, text, 9, "start" if hot else "end", GREY)
        for left, right in pairwise([None, *track.spots, None]):
            a, b = left.column if left else start, right.column if right else end
            if left and right and left.kind == "fork":
                for x in self.x(a), self.x(b):
                    yield Stroke([(x, y), (x, self.y(left.branches[-1].row))], colour, 2.2)
                for branch in left.branches:
                    yield from self._track(branch, a, b)
                continue
            between = [column for column in self.layout.pinch_columns if a < column < b]
            gaps = [spot if spot and spot.kind == "gap" else None for spot in (left, right)]
            place = _place(track, *((left, right) if hot else (right, left))) if self.state.complete else {}
            # An unmatched piece ends at a pinch, so the line changes there.
            turn = a if not gaps[0] else b
            if between and left and right:
                turn = between[0] if gaps[0] else between[-1] if gaps[1] else turn
            for gap, first, last in (gaps[0], a, turn), (gaps[1], turn, b):
                if first < last:
                    points = [(self.x(first), y), (self.x(last), y)]
                    yield Stroke(points, colour, 2.2, (5, 4) if gap else (), about=_about(line, gap) | place)
            # A branch starts at the temperature that its trunk shows.
            is_inlet = track.line_number and (left is None if hot else right is None)
            if (spot := left or right) and not is_inlet:
                offset = spot.piece.end if (spot is left) == hot else spot.piece.start
                if left is None:
                    x = self.x(a) + (HUG if a % 1 == 0 else HUG - SHORT + 4)
                elif right is None:
                    x = self.x(b) - (HUG if b % 1 == 0 else HUG - SHORT + 4)
                elif between and left in self.spanning and left.regions[1] == right.regions[0]:
                    x = self.x(between[-1]) + HUG
                else:
                    x = self.x(turn) - HUG if a < turn < b else self.x(a + 0.5)
                yield Label(x, y - 10, self._degrees(spot.piece.temperature(offset)), 10)
            if gap := gaps[0]:
                load = self.display.bare(gap.piece.load, "kW")
                about = _about(line, gap) | {"load": repr(gap.piece.load)}
                yield Label(self.x(a), y + 14, f"({load})", 10, colour=GREY, about=about)

    def _link(self, name: str) -> Iterator[Shape]:
        ends = self.layout.ends[name]
        if len(ends) == 2:
            points = [(self.x(spot.column), self.y(spot.row)) for spot in ends]
            if name in self.lanes:
                lane = self.y(self.layout.hot_rows - 1) + 34 + LANE * self.lanes[name]
                points[1:1] = [(points[0][0], lane), (points[1][0], lane)]
            marked = name in self.crossing
            is_new = "new" in self.work.get(name, ())
            colour = PURPLE if marked else GREEN if is_new else INK
            yield Stroke(points, colour, 3 if marked or is_new else 1.4, about={"unit": name})

    def _unit(self, unit: Unit, ends: list[GridItem]) -> Iterator[Shape]:
        about = {"unit": unit.name}
        for spot in ends:
            x, y = self.x(spot.column), self.y(spot.row)
            if unit.name in self.crossing:
                yield Disc(x, y, RADIUS + 3.5, PAPER, PURPLE, 2.5, about)
            work = self.work.get(unit.name, [])
            edge = (_BADGES[work[0]][1], 3.0) if work else (INK, 1.5)
            yield Disc(x, y, RADIUS, INK if unit.name in self.infeasible else _TINT[unit.kind], *edge, about=about)
            for side, kind in zip((1, -1), work, strict=False):
                yield from _badge(x + side * 15, y + 11.5, kind)
            yield from _badge(x + 10.5, y - 12, "pinching") if unit.name in self.pinching else ()
            if _fits(unit):
                colour = PAPER if unit.name in self.infeasible else INK
                yield Label(x, y, unit.name, 9, colour=colour, bold=True, about=about)
        x, y = self.x(ends[0].column), self.y(ends[0].row) - 23
        for count, line in enumerate(reversed(_caption(unit, self.pitch - 4))):
            yield Label(x, y - 10 * count, shortened(line, self.pitch - 4, 9), 9, colour=GREY, about=about)
        load = self.display.bare(unit.load, "kW")
        yield Label(self.x(ends[-1].column), self.y(ends[-1].row) + 24, load, 10, bold=True, about=about)

    def _legend(self) -> Iterator[Shape]:
        kinds = {unit.kind for unit in self.units.values()}
        keys: list[tuple[str, Disc | Stroke | str | None]] = [
            (f"Duties in {self.display.label('kW')}, temperatures in {self.display.label('°C')}", None)
        ]
        keys += [(_IN_THE_KEY.get(kind, kind), Disc(0, 0, 6, _TINT[kind])) for kind in _TINT if kind in kinds]
        if self.crossing:
            keys.append(("cross-pinch heat transfer", Disc(0, 0, 6, PAPER, PURPLE, 2.5)))
        if self.spanning:
            keys.append(("exchanger spans a pinch", Stroke([], BAND, 9)))
        if self.infeasible:
            keys.append(("infeasible", Disc(0, 0, 6, INK)))
        done = [kind for kind in _BADGES if any(kind in kinds for kinds in self.work.values())]
        keys += [(_IN_THE_KEY.get(kind, kind), kind) for kind in done]
        keys += [("no mark: not modified", None)] if done else []
        if self.pinching:
            keys.append(("network pinch: limits the saving from added area", "pinching"))
        if not self.state.complete:
            keys.append(("unmatched part (its duty)", Stroke([], GREY, 2.2, (5, 4))))
        elif any(spot.kind == "gap" for trunk in self.layout.trunks for spot in trunk.spots):
            keys.append(("unused part of an optional stream (its duty)", Stroke([], GREY, 2.2, (5, 4))))
        over_pinches = [shape.text for shape in self._pinches() if isinstance(shape, Label)]
        if "Utility" in over_pinches:
            keys.append(("utility pinch", Stroke([], GREY, 1.3, (2, 3))))
        if any(text.endswith("*") for text in over_pinches):
            keys.append(("* shifted temperature", None))
        x, y = 12.0, self.bottom + 32
        for text, key in keys:
            wide = text_width(text, 10) + (0 if key is None else 28) + 16
            x, y = (x, y) if x + wide < self.edge + 12 else (12.0, y + 20)
            if isinstance(key, str):
                yield from _badge(x + 15, y, key)
            elif isinstance(key, Disc):
                yield key._replace(x=x + 15, y=y)
            elif key is not None:
                yield key._replace(points=[(x, y), (x + 23, y)])
            yield Label(x + (0 if key is None else 28), y, text, 10, "start", GREY)
            x += wide
