"""The arrays that the compiled search works on.

A stream's exchangers stand in a list from supply to target. Each has a `link` to the one before it, which is a level:
the list parts into stages in series at every 0, each stage into branches at every 1, each branch in series at every 2,
and so on. So the links 0, 1, 2, 0 of A, B, C, D stand for [A | B → C] → D.

A branch's share of the flow is in proportion to its duty times the `weight` of its link, or times 1 for the first
branch. So with weights of 1 the branches end at one temperature, whatever the duties become.
"""

from typing import Any, NamedTuple, Protocol, Self, TypeVar, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

from henwright_core.maths.arrays import Floats, Indices

STAGE = 0
"""The link of an exchanger that begins a stage. An odd link begins a branch."""
HOT, COLD = 0, 1
NONE = -1
"""In place of the number of an exchanger, a stream or a required match."""

R = TypeVar("R")


class Records(Protocol[R]):
    """A numpy array of records: a number picks a record, and a name a column. Compiled code reads fields by name."""

    @overload
    def __getitem__(self, at: int) -> R: ...
    @overload
    def __getitem__(self, at: str) -> NDArray[Any]: ...
    def __setitem__(self, at: int, record: R) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> Self: ...


def dtype_of(record: type) -> np.dtype[Any]:
    """The numpy type of one of the records below. A field that is an array has a value for HOT and one for COLD."""
    formats: dict[object, str] = {bool: "?", int: "i8", float: "f8", Indices: "2i8", Floats: "2f8"}
    return np.dtype([(name, formats[kind]) for name, kind in get_type_hints(record).items()], align=True)


class SideRecord(NamedTuple):
    """A stream or a utility."""

    kind: int  # HOT or COLD.
    is_utility: bool
    is_capped: bool  # No branch may pass its target.
    has_varying_h: bool
    first_segment: int
    last_segment: int
    duty: float  # A utility's is 1.
    price: float
    max_load: float
    a: float  # Where c is not zero, each exchanger on it costs a + b·duty^c a year, whatever its area.
    b: float
    c: float


class SegmentRecord(NamedTuple):
    """A straight stretch of a side's profile. A place is the heat, in kW, that the side has exchanged since supply."""

    start: float
    end: float
    supply: float  # The temperature at the start.
    slope: float  # In K for each kW.
    resistance: float  # 1/h.


class ExchangerRecord(Protocol):
    """An exchanger, heater or cooler. A record with no load is free for a new one."""

    side: Indices
    link: Indices
    weight: Floats
    bypass: Floats  # For the first exchanger of a stage, the share of the flow that goes round that stage.
    inlet: Floats  # This and the outlet are places.
    outlet: Floats
    load: float
    cost: float  # A year, with its utility.
    violation: float  # The K by which it is under its minimum approach, or what stands for that.


class ProblemArrays(NamedTuple):
    """A problem with its costs and limits. The process streams come first among the sides."""

    sides: Records[SideRecord]
    segments: Records[SegmentRecord]
    streams: int
    least_approach: Floats  # For each hot and cold side; infinite where they may not meet.
    laws: Floats  # The a, b and c of the annual cost of an exchanger, of a heater and of a cooler.
    least_load: float  # Where exchangers have no fixed cost, nothing else would clear away tiny ones.
    most_splits: int
    most_branches: Indices  # For each stream.
    required_match: Indices  # For each hot and cold side, the number of the required match that they make, or NONE.
    required_load: Floats  # The duty at which each required match counts as made.
    is_limited: bool  # Whether there is any limit for `limit_violation` to check.
    branch_cost: float = 0.0  # It keeps away splits that gain next to nothing.


class NetworkArrays(NamedTuple):
    units: Records[ExchangerRecord]
    order: Indices  # A stream's row has its count of exchangers, and then their numbers from supply to target.

    @property
    def unit_count(self) -> int:
        return int(np.count_nonzero(self.units["load"]))

    def copy(self) -> "NetworkArrays":
        return NetworkArrays(self.units.copy(), self.order.copy())
