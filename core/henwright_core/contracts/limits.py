"""The limits that an engineer sets on an automatic design."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from attrs import evolve, field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import cut_short, joined, option, unknown
from henwright_core.basics.text import listed
from henwright_core.network.exchanger import side_of
from henwright_core.network.network import Network, StreamLine
from henwright_core.network.paths import Path, Split, splits_in
from henwright_core.network.pieces import piece_names, pieces_of
from henwright_core.network.vents import is_vent
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

LIMITS = "max_splits", "max_branches", "min_load", "no_overshoot", "require"
"""As the user names them."""
REAL_MATCH = 0.05
"""A required match carries at least this share of its smaller stream, or a search would shrink it to nothing."""
MOST_NAMED = 4
_KEYS = "max_splits", "max_branches", "min_load", "no_overshoot", "required"

_SPLITS = partial(Message, "limit.too_many_splits", "the design has {count} {count:split|splits}, on {streams}")
_BRANCHES = partial(Message, "limit.too_many_branches", "{stream} has {count} parallel branches")
_SMALL_DUTY = partial(Message, "limit.duty_too_small", "{exchanger} has a duty of only {duty:kW}")
_OVERSHOOT = partial(
    Message, "limit.overshoot", "{exchanger} takes branch {branch} {past:K} past its stream's target temperature"
)
_NO_MATCH = partial(Message, "limit.match_missing", "no exchanger matches {pair}")


class _Cause(NamedTuple):
    """What breaks a limit. Its `text` is made only if it is wanted, for a search needs only a yes or no."""

    name: str
    text: Callable[[], Message]


class Required(NamedTuple):
    """A match that must be there. Any of `hots` with any of `colds` will do: they are the pieces of two streams."""

    label: str
    hots: frozenset[str]
    colds: frozenset[str]

    def met_by(self, pairs: Iterable[tuple[str, str]]) -> bool:
        return any(hot in self.hots and cold in self.colds for hot, cold in pairs)


@frozen(kw_only=True)
class Limits:
    """`max_branches` is for any one split, with those nested in it. `min_load` is in kW, for heaters and coolers too.

    With `no_overshoot`, no branch goes past its stream's target.

    In the limits for a remaining problem, `max_splits` leaves out the `splits_made` already, and `branches_left` has
    a lower `max_branches` for each piece that is on a branch already.
    """

    max_splits: int | None = None
    max_branches: int | None = None
    min_load: float | None = None
    no_overshoot: bool = False
    required: tuple[Required, ...] = ()
    splits_made: int = 0
    branches_left: Mapping[str, int] = field(factory=dict, hash=False)

    @property
    def in_force(self) -> list[str]:
        """The keys of the limits that are set."""
        return [key for key in _KEYS if getattr(self, key) != getattr(NO_LIMITS, key)]

    def named(self) -> dict[str, Message]:
        """Each limit that is set, as the user set it, in words that can follow "with" or "the requirement for"."""
        return {key: self._name_of(key) for key in self.in_force}

    def _name_of(self, key: str) -> Message:
        if key == "max_splits":
            if splits := (self.max_splits or 0) + self.splits_made:
                return Message("limit.max_splits", "at most {most} stream {most:split|splits}", most=splits)
            return Message("limit.no_splits", "no stream splits")
        if key == "max_branches":
            return Message("limit.max_branches", "at most {most} branches in any split", most=self.max_branches)
        if key == "min_load":
            return Message("limit.min_duty", "a minimum exchanger duty of {duty:kW typed}", duty=self.min_load)
        if key == "no_overshoot":
            return Message("limit.no_overshoot", "no branch going past its stream's target temperature")
        pairs = [match.label for match in self.required]
        return Message("limit.required_match", "{pairs:a match|matches} of {pairs:and}", pairs=pairs)

    @property
    def restricts_structure(self) -> bool:
        """Whether there is any limit but `no_overshoot`, which is the only one that each exchanger keeps by itself."""
        return any(key != "no_overshoot" for key in self.in_force)

    def most_branches(self, stream: str) -> int | None:
        return self.branches_left.get(stream, self.max_branches)

    def broken_by(self, network: Network) -> list[str]:
        """The keys of those that a complete network does not keep."""
        return [key for key in self.in_force if any(self._causes(key, network))]

    def breaches(self, network: Network) -> dict[str, Message]:
        """Under the key of each limit that a complete network does not keep, what breaks it."""
        causes = {key: [cause.text() for cause in self._causes(key, network)] for key in self.in_force}
        return {key: first_few(found) for key, found in causes.items() if found}

    def broken_at(self, key: str, network: Network) -> list[str]:
        """The names of the exchangers, streams or matches that break a limit."""
        return list(dict.fromkeys(cause.name for cause in self._causes(key, network)))

    def _causes(self, key: str, network: Network) -> Iterator[_Cause]:
        if key == "max_splits":
            splits = {name: count for name, path in network.paths().items() if (count := count_splits(path))}
            if sum(splits.values()) > (self.max_splits or 0):
                yield _Cause(listed(splits), partial(_SPLITS, count=sum(splits.values()), streams=listed(splits)))
        elif key == "max_branches":
            for name, path in network.paths().items():
                if width(path) > (self.most_branches(name) or 1):
                    yield _Cause(name, partial(_BRANCHES, stream=name, count=width(path)))
        elif key == "min_load":
            for unit in network.in_order():
                if self.too_small(unit.load) and not is_vent(network, unit):
                    yield _Cause(unit.name, partial(_SMALL_DUTY, exchanger=unit.name, duty=unit.load))
        elif key == "no_overshoot":
            for name, branch, past in overshoots(network):
                yield _Cause(name, partial(_OVERSHOOT, exchanger=name, branch=branch, past=past))
        else:
            pairs = [unit.sides for unit in network.in_order()]
            for match in (match for match in self.required if not match.met_by(pairs)):
                yield _Cause(match.label, partial(_NO_MATCH, pair=match.label))

    def describe(self, breaches: Mapping[str, str]) -> Message:
        """The limits, each with what breaks it, as part of a sentence."""
        named = self.named()
        parts = (named[key].within("{message} ({cause})", cause=cause) for key, cause in breaches.items())
        return joined(parts, "semicolons")

    def for_the_rest(self, network: Network) -> "Limits":
        """The limits on a design for a network's remaining problem, if the whole is to keep these."""
        pairs, pieces = [unit.sides for unit in network.in_order()], piece_names(network)

        def pieces_in(names: Iterable[str]) -> frozenset[str]:
            return frozenset(piece for name in names for piece in pieces.get(name, [name]))

        unmet = (match for match in self.required if not match.met_by(pairs))
        required = tuple(Required(label, pieces_in(hots), pieces_in(colds)) for label, hots, colds in unmet)
        made = min(self.max_splits or 0, sum(map(count_splits, network.paths().values())))
        branches_left = {}
        for stream in network.problem.streams:
            if (most := self.most_branches(stream.name)) is not None:
                allowed = _branches_allowed(network.lines(stream), most)
                for name, piece in zip(pieces[stream.name], pieces_of(network, stream), strict=True):
                    branches_left[name] = allowed[piece.line_number]
        return evolve(
            self,
            required=required,
            max_splits=self.max_splits and self.max_splits - made,
            splits_made=self.splits_made + made,
            branches_left={name: most for name, most in branches_left.items() if most != self.max_branches},
        )

    def too_small(self, load: float) -> bool:
        return load < (self.min_load or 0.0) * (1 - tolerances.FIGURE)


NO_LIMITS = Limits()


def first_few(parts: Sequence[str], most: int = MOST_NAMED) -> Message:
    """As a list in a sentence, in which those beyond the first `most` are only counted."""
    return joined(cut_short(parts, most), "and")


def require_whole(value: object, name: str, least: int) -> None:
    """`name` is that of a search's option."""
    if not isinstance(value, int) or value < least:
        raise _not_whole(value, name, least)


def _not_whole(value: object, name: str, least: int) -> StepRefused:
    return StepRefused(
        Message(
            "search.not_a_whole_number",
            "{name:option} must be a whole number, {least} or more, not {given}",
            name=name,
            least=least,
            given=checks.shown(value),
        )
    )


def count_splits(path: Path) -> int:
    return sum(1 for _ in splits_in(path))


def width(path: Path) -> int:
    """The most branches that run side by side."""
    return max((sum(width(b.path) for b in item.split) for item in path if isinstance(item, Split)), default=1)


def _branches_allowed(lines: Sequence[StreamLine], most: int) -> dict[int, int]:
    """Into how many branches each line's unmatched pieces may part, if no split is to grow wider than `most`.

    The branches that a split has to spare are dealt out to its lines, those with the most unmatched heat first.
    """

    def width_of(branches: Sequence[int]) -> int:
        return sum(max((width_of(inner) for _, inner in lines[line].splits), default=1) for line in branches)

    def within(branches: Sequence[int]) -> Iterator[int]:
        for line in branches:
            yield line
            for _, inner in lines[line].splits:
                yield from within(inner)

    allowed = {0: most}
    for _, branches in lines[0].splits:
        unmatched = {line: sum(end - start for start, end in lines[line].gaps) for line in within(branches)}
        open_lines = sorted((line for line in unmatched if unmatched[line]), key=lambda line: -unmatched[line])
        each, extra = divmod(max(0, most - width_of(branches)), len(open_lines) or 1)
        allowed |= {line: 1 + each + (rank < extra) for rank, line in enumerate(open_lines)}
    return allowed


def overshoots(network: Network) -> Iterator[tuple[str, str, float]]:
    """Each exchanger that takes a branch past its stream's target, with the branch and by how many K."""
    for unit in network.in_order():
        for place, sign in (unit.hot, -1), (unit.cold, 1):
            if place.line and isinstance(stream := network.problem.by_name[place.stream], Stream):
                past = sign * (side_of(network, place, unit.load)[-1][1] - stream.profile[-1][1])
                if past > tolerances.APPROACH:
                    yield unit.name, network.lines(stream)[place.line].label, past


def unmatched_overshoots(network: Network) -> Iterator[tuple[str, float]]:
    """Each branch whose unmatched heat would take it past its stream's target, with by how many K."""
    for stream in (stream for stream in network.problem.streams if not stream.soft):
        sign = -1 if stream.kind == "hot" else 1
        for piece in pieces_of(network, stream):
            past = sign * (piece.profile[-1][1] - stream.profile[-1][1])
            if piece.line_number and past > tolerances.APPROACH:
                yield piece.line.label, past


def limits_of(
    problem: Problem,
    *,
    max_splits: int | None,
    max_branches: int | None,
    min_load: float | None,
    no_overshoot: bool,
    require: Iterable[Sequence[str]],
) -> Limits:
    """What the user asked for, checked."""
    for name, value, least in ("max_splits", max_splits, 0), ("max_branches", max_branches, 1):
        if value is not None and (type(value) is not int or value < least):
            raise _not_whole(value, name, least)
    if isinstance(require, str):
        raise StepRefused(
            Message(
                "limit.required_not_a_list",
                "the required matches must be a list of pairs, each a hot stream and a cold stream, not {given}",
                given=checks.shown(require),
            )
        )
    if min_load is not None:
        min_load = checks.not_negative(min_load, option("min_load"), StepRefused, unit="kW")
    return Limits(
        max_splits=0 if max_branches == 1 else max_splits,
        max_branches=None if max_branches == 1 else max_branches,
        min_load=min_load or None,
        no_overshoot=bool(no_overshoot),
        required=tuple(dict.fromkeys(_required(problem, pair) for pair in require)),
    )


def _required(problem: Problem, pair: Sequence[str]) -> Required:
    if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
        raise StepRefused(
            Message(
                "limit.required_not_a_pair",
                "a required match must name one hot stream and one cold stream, not {given}",
                given=checks.shown(pair),
            )
        )
    for name, kind in zip(pair, ("hot", "cold"), strict=True):
        if not isinstance(name, str) or name not in problem.by_name:
            raise StepRefused(
                unknown("stream or utility", name, problem.by_name).within("in the required match: {message}")
            )
        if problem.by_name[name].kind != kind:
            raise StepRefused(
                Message(
                    "limit.required_wrong_order",
                    "in the required match, {name} is not a {kind} stream or utility",
                    remedy="Name the hot side first, and then the cold side",
                    name=name,
                    kind=kind,
                )
            )
    hot, cold = (problem.by_name[name] for name in pair)
    label = f"{hot.name} with {cold.name}"
    # A utility goes through the whole of its range in every exchanger.
    ends = [item.profile[0][0] if isinstance(item, Stream) else item.target for item in (hot, cold)]
    if not isinstance(hot, Stream) and not isinstance(cold, Stream):
        raise StepRefused(
            Message("limit.required_two_utilities", "cannot require a match of {pair}: both are utilities", pair=label)
        )
    if (hot.name, cold.name) in problem.barred:
        raise StepRefused(
            Message(
                "limit.required_forbidden",
                "cannot require a match of {pair}: the problem forbids that match",
                pair=label,
            )
        )
    if ends[0] - ends[1] < (approach := problem.least_approach(hot, cold)) - tolerances.APPROACH:
        raise StepRefused(
            Message(
                "limit.required_infeasible",
                "cannot require a match of {pair}: {hot} at {hottest:°C apart} is not hotter than {cold} at "
                "{coldest:°C apart} by the minimum approach of {approach:K}",
                pair=label,
                hot=hot.name,
                cold=cold.name,
                hottest=ends[0],
                coldest=ends[1],
                approach=approach,
            )
        )
    return Required(label, frozenset([hot.name]), frozenset([cold.name]))
