"""Where an exchanger is on its stream, in relation to the others there."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from attrs import frozen

from henwright_core.basics.messages import Message
from henwright_core.network.paths import Item, Path, Split, addresses, units_on


class _Surroundings(NamedTuple):
    """An exchanger is in series on a `line`, "after" or "before" a `neighbour` there, or has the `line` to itself.

    In that case it is "beside" the other `branches` of its split, which are given by name, or else it is "alone".
    """

    line: str
    relation: str
    neighbour: Item = ""
    branches: tuple[tuple[str, list[str]], ...] = ()


def _surroundings(unit: str, line: str, path: Path) -> _Surroundings:
    """The innermost line or split that has another exchanger decides, so a bypass makes no difference."""
    items = [item for item in path if units_on((item,))]
    at = next(at for at, item in enumerate(items) if unit in units_on((item,)))
    if isinstance(split := items[at], Split):
        branches = {f"{line}/{count}": branch.path for count, branch in enumerate(split.split, start=1)}
        its_branch = next(name for name, branch in branches.items() if unit in units_on(branch))
        if (inner := _surroundings(unit, its_branch, branches.pop(its_branch))).relation != "alone":
            return inner
        if others := tuple((name, units) for name, branch in branches.items() if (units := units_on(branch))):
            return _Surroundings(its_branch, "beside", branches=others)
    if len(items) == 1:
        return _Surroundings(line, "alone")
    return _Surroundings(line, "after", items[at - 1]) if at else _Surroundings(line, "before", items[1])


@frozen
class SidePosition:
    """Where one side of an exchanger is: "before", "after" or "beside" a `neighbour` on its stream, or "alone".

    "beside" means on another branch of the same split. A side on a utility has no `relation`.
    """

    stream: str
    relation: str | None = None
    neighbour: str | None = None

    @classmethod
    def of(cls, unit: str, stream: str, paths: Mapping[str, Path]) -> Self:
        """By its neighbour in series. Only an exchanger that has a branch to itself is given by one in parallel."""
        if stream not in paths:
            return cls(stream)
        _, relation, neighbour, branches = _surroundings(unit, stream, paths[stream])
        if relation == "alone":
            return cls(stream, relation)
        if branches:
            return cls(stream, relation, min((units for _, units in branches), key=lambda units: len(units) > 1)[0])
        return cls(stream, relation, units_on((neighbour,))[-1 if relation == "after" else 0])

    def describe(self, unit: str, paths: Mapping[str, Path]) -> Message:
        """The stream's path says more than is stored here, such as the branch, so it is used if `paths` has it."""
        if unit in dict(addresses(paths.get(self.stream, ()))):
            return position_of(unit, self.stream, paths)
        if self.relation is None:
            return position_of(unit, self.stream, {})
        if self.relation == "alone":
            return position_of(unit, self.stream, {self.stream: (unit,)})
        return next_to(self.relation, self.neighbour or "", self.stream)


def position_of(unit: str, stream: str, paths: Mapping[str, Path]) -> Message:
    """Where an exchanger is on a stream, in words. A `stream` that has no path is a utility.

    >>> from henwright_core.network.paths import Branch
    >>> trains = {"Crude": (Split((Branch(0.5, ("E1", "E2")), Branch(0.5, ("E3",)))), "E4")}
    >>> for name in "E2", "E3", "E4":
    ...     print(position_of(name, "Crude", trains))
    directly downstream of E1 on branch Crude/1
    on branch Crude/2, in parallel with the whole of branch Crude/1 (E1 and E2)
    downstream of the split that contains E1, E2 and E3 on Crude
    """
    if stream not in paths:
        return Message("position.on_utility", "using {utility}", utility=stream)
    line, relation, neighbour, branches = _surroundings(unit, stream, paths[stream])
    if relation == "alone":
        return Message("position.alone", "as the only exchanger on {stream}", stream=stream)
    if single := [units[0] for _, units in branches if len(units) == 1]:
        return next_to("beside", single, stream)
    if branches:
        trains = [Message("position.train", "branch {branch} ({names:and})", branch=b, names=on) for b, on in branches]
        return Message(
            "position.parallel_to_train",
            "on branch {branch}, in parallel with the whole of {trains:and}",
            branch=line,
            trains=trains,
        )
    on = stream if line == stream else Message("position.branch", "branch {branch}", branch=line)
    return next_to(relation, units_on((neighbour,)), on, whole_split=isinstance(neighbour, Split))


def next_to(relation: str, names: str | list[str], stream: str, *, whole_split: bool = False) -> Message:
    """A place "before", "after" or "beside" an exchanger, or the `whole_split` that contains those exchangers."""
    way = {"before": "upstream of", "after": "downstream of", "beside": "in parallel with"}.get(relation, relation)
    values = {"way": way, "names": names, "stream": stream}
    if whole_split:
        return Message("position.by_split", "{way} the split that contains {names:and} on {stream}", **values)
    if relation == "beside":
        return Message("position.parallel", "{way} {names:and} on {stream}", **values)
    return Message("position.in_series", "directly {way} {names:and} on {stream}", **values)
