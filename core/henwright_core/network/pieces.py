"""What is still unmatched: the pieces, and the remaining problem that they make."""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import evolve

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.network import Network, StreamLine
from henwright_core.pinch.regions import Regions
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import Profile, between, heat_above, temperature_at
from henwright_core.problem.streams import Stream, Utility, stream_along

_NO_SPAN = 1e-6
"""A line whose temperature changes by less than this, in K, has no CP to speak of."""


class Piece(NamedTuple):
    """The part from `start` to `end` of one unmatched `gap`, in kW along a line of a stream."""

    stream: Stream
    line_number: int
    line: StreamLine
    gap: tuple[float, float]
    start: float
    end: float
    region: int | None = None

    @property
    def load(self) -> float:
        return self.end - self.start

    @property
    def profile(self) -> Profile:
        return between(self.stream.profile, self.line.place(self.start), self.load, self.line.fraction)

    def temperature(self, offset: float) -> float:
        return temperature_at(self.stream.profile, self.line.place(offset))

    def describe(self) -> Message:
        start, end = self.temperature(self.start), self.temperature(self.end)
        return Message("stream.temperature_range", "{start:°C bare} to {end:°C}", start=start, end=end)


def pieces_of(network: Network, stream: Stream, label: str | None = None) -> list[Piece]:
    """A stream's unmatched pieces from supply to target; with `label`, only those on lines of that name."""
    pieces = [
        Piece(stream, index, line, gap, *gap)
        for index, line in enumerate(network.lines(stream))
        if label in (None, line.label)
        for gap in line.gaps
    ]
    return sorted(pieces, key=lambda piece: piece.line.place(piece.start))


def by_region(network: Network, piece: Piece, regions: Regions) -> Iterator[Piece]:
    """The piece cut at the pinches, from supply to target."""
    stream, least = piece.stream, network.least_piece(piece.stream)
    shift, hot = network.problem.shift(stream), stream.kind == "hot"
    order = range(len(regions)) if hot else range(len(regions) - 1, -1, -1)
    start = piece.start
    for region, cut in zip(order, (*(regions.cuts if hot else regions.cuts[::-1]), None), strict=True):
        end = piece.end
        if cut is not None:
            above = heat_above(stream.profile, cut, shift)
            place = above if hot else stream.heat - above
            if place < stream.heat - least and piece.line.offset(place) < end - least:
                end = piece.line.offset(place)
        if end - start > least:
            yield piece._replace(start=start, end=end, region=region)
            start = end


def owner_of(network: Network, label: str) -> Stream | Utility:
    """The stream or utility that a name means. A branch is named like H1/2."""
    problem = network.problem
    if isinstance(label, str) and label in problem.by_name:
        return problem.by_name[label]
    branches = {line.label: name for name, lines in sorted(network.touched.items()) for line in lines[1:]}
    if isinstance(label, str) and label in branches:
        return problem.by_name[branches[label]]
    raise StepRefused(unknown("stream or utility", label, [*problem.by_name, *branches]))


def is_complete(network: Network) -> bool:
    """What is left of a soft stream needs no unit."""
    hard = (stream for stream in network.problem.streams if not stream.soft)
    is_matched = not any(line.gaps for stream in hard for line in network.lines(stream))
    return is_matched and not any(name in network.touched for name in network.excess())


def _named_pieces(network: Network) -> Iterator[tuple[Stream, dict[str, Piece] | None]]:
    """Each stream's pieces under the names that they have in the remaining problem; None for one that is untouched."""
    taken = set(network.problem.by_name)
    for stream in network.problem.streams:
        if stream.name not in network.touched:
            yield stream, None
            continue
        pieces, named = pieces_of(network, stream), {}
        for count, piece in enumerate(pieces, start=1):
            name = stream.name if len(pieces) == 1 else f"{piece.line.label} (part {count})"
            while len(pieces) > 1 and name in taken:
                name += "'"
            taken.add(name)
            named[name] = piece
        yield stream, named


def piece_names(network: Network) -> dict[str, list[str]]:
    """The streams of the remaining problem that each stream has become."""
    return {stream.name: [stream.name] if named is None else list(named) for stream, named in _named_pieces(network)}


def remaining_problem(network: Network) -> Problem | None:
    """The unmatched pieces as an ordinary problem, with what is left of the utilities; None if there are none."""
    problem = network.problem
    if not network.touched:
        return evolve(problem, charges=()) if problem.charges else problem
    streams: list[Stream] = []
    aliases: dict[str, list[str]] = {}
    for stream, named in _named_pieces(network):
        if named is None:
            streams.append(stream if stream.follows is None else evolve(stream, follows=None))
        else:
            aliases[stream.name] = list(named)
            streams += (stream_along(name, stream, piece.profile) for name, piece in named.items())
    if all(stream.soft for stream in streams):
        return None
    limited = {u.name for u in problem.available if u.max_load is not None and u.name in network.drawn}
    utilities = [evolve(u, max_load=network.load_left(u)) if u.name in limited else u for u in problem.available]
    forbidden = [
        (h, c) for hot, cold in problem.forbidden for h in aliases.get(hot, [hot]) for c in aliases.get(cold, [cold])
    ]
    return evolve(problem, streams=streams, utilities=utilities, forbidden=forbidden, periods=(), charges=())


def mean_cp(stream: Stream, line_number: int, line: StreamLine) -> float | None:
    """Of a whole line, such as a branch. None if its temperature does not change."""
    whole = Piece(stream, line_number, line, (0.0, line.load), 0.0, line.load)
    span = abs(whole.temperature(0.0) - whole.temperature(line.load))
    return line.load / span if span > _NO_SPAN else None
