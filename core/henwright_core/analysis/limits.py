"""The limits that an engineer sets on an automatic design."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import counted, listed, number, unknown
from henwright_core.network.exchanger import side_of
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, Split, splits_in
from henwright_core.network.pieces import piece_names
from henwright_core.network.venting import is_vent
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

LIMITS = "max_splits", "max_branches", "min_load", "no_overshoot", "require"
"""As the user names them."""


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
    """

    max_splits: int | None = None
    max_branches: int | None = None
    min_load: float | None = None
    no_overshoot: bool = False
    required: tuple[Required, ...] = ()

    def named(self) -> dict[str, str]:
        """Each limit that is set, in words."""
        words = {
            "max_splits": f"at most {counted(self.max_splits, 'split')}" if self.max_splits else "no splits",
            "max_branches": f"at most {self.max_branches} branches",
            "min_load": f"a least load of {number(self.min_load or 0)} kW",
            "no_overshoot": "no overshoot",
            "required": "the match of " + listed(match.label for match in self.required),
        }
        return {key: text for key, text in words.items() if getattr(self, key) != getattr(NO_LIMITS, key)}

    def broken_by(self, network: Network) -> list[str]:
        """The keys of those that a complete network does not keep."""
        paths, units = network.paths().values(), network.in_order()
        pairs = [(unit.hot.stream, unit.cold.stream) for unit in units]
        broken = {
            "max_splits": self.max_splits is not None and sum(map(count_splits, paths)) > self.max_splits,
            "max_branches": self.max_branches is not None and max(map(width, paths)) > self.max_branches,
            "min_load": any(self.too_small(unit.load) for unit in units if not is_vent(network, unit)),
            "no_overshoot": self.no_overshoot and any(overshoots(network)),
            "required": not all(match.met_by(pairs) for match in self.required),
        }
        return [key for key, is_broken in broken.items() if is_broken]

    def for_the_rest(self, network: Network) -> "Limits":
        """The limits on a design for a network's remaining problem, if the whole is to keep these."""
        pairs, pieces = [(unit.hot.stream, unit.cold.stream) for unit in network.in_order()], piece_names(network)
        required = tuple(
            Required(
                match.label, *(frozenset(p for name in names for p in pieces.get(name, [name])) for names in match[1:])
            )
            for match in self.required
            if not match.met_by(pairs)
        )
        made = sum(map(count_splits, network.paths().values()))
        return evolve(self, required=required, max_splits=self.max_splits and max(0, self.max_splits - made))

    def too_small(self, load: float) -> bool:
        return load < (self.min_load or 0.0) * (1 - tolerances.FIGURE)


NO_LIMITS = Limits()


def count_splits(path: Path) -> int:
    return sum(1 for _ in splits_in(path))


def width(path: Path) -> int:
    """The most branches that run side by side."""
    return max((sum(width(b.path) for b in item.split) for item in path if isinstance(item, Split)), default=1)


def overshoots(network: Network) -> Iterator[tuple[str, str, float]]:
    """Each unit that takes a branch past its stream's target, with the branch and by how many K."""
    streams: Mapping[str, object] = network.problem.by_name
    for unit in network.in_order():
        for place, sign in (unit.hot, -1), (unit.cold, 1):
            if place.line and isinstance(stream := streams[place.stream], Stream):
                past = sign * (side_of(network, place, unit.load)[-1][1] - stream.profile[-1][1])
                if past > tolerances.APPROACH:
                    yield unit.name, network.lines(stream)[place.line].label, past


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
            raise StepRefused(f"{name} must be a whole number from {least} up, not {checks.shown(value)}")
    if isinstance(require, str):
        raise StepRefused(f"require holds pairs of a hot and a cold stream, not {require!r}")
    return Limits(
        max_splits=0 if max_branches == 1 else max_splits,
        max_branches=None if max_branches == 1 else max_branches,
        min_load=None if min_load is None else checks.not_negative(min_load, "min_load", StepRefused) or None,
        no_overshoot=bool(no_overshoot),
        required=tuple(dict.fromkeys(_required(problem, pair) for pair in require)),
    )


def _required(problem: Problem, pair: Sequence[str]) -> Required:
    if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
        raise StepRefused(f"a required match is a hot and a cold stream, not {checks.shown(pair)}")
    for name, kind in zip(pair, ("hot", "cold"), strict=True):
        if not isinstance(name, str) or name not in problem.by_name:
            raise StepRefused(f"required match: {unknown('stream or utility', name, problem.by_name)}")
        if problem.by_name[name].kind != kind:
            raise StepRefused(f"required match: {name} is not {kind}; name the hot one first")
    hot, cold = (problem.by_name[name] for name in pair)
    label = f"{hot.name} with {cold.name}"
    # A utility goes through the whole of its range in every unit.
    ends = [item.profile[0][0] if isinstance(item, Stream) else item.target for item in (hot, cold)]
    if not isinstance(hot, Stream) and not isinstance(cold, Stream):
        raise StepRefused(f"cannot match {label}: both are utilities")
    if (hot.name, cold.name) in problem.barred:
        raise StepRefused(f"cannot match {label}: the problem forbids it")
    if ends[0] - ends[1] < (approach := problem.least_approach(hot, cold)) - tolerances.APPROACH:
        raise StepRefused(
            f"cannot match {label}: {number(ends[0])} °C is not {number(approach)} K above {number(ends[1])} °C"
        )
    return Required(label, frozenset([hot.name]), frozenset([cold.name]))
