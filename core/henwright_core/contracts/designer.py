"""What an automatic designer is, and what it is given to work with."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from attrs import Factory, define, field, frozen

from henwright_core.contracts.limits import NO_LIMITS, Limits
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from concurrent.futures import Executor

BUILT_IN_DESIGNERS = "energy", "cost"


@frozen
class Progress:
    """`best` is the lowest cost or fewest exchangers so far, as `measure` says. `tried` counts networks."""

    seconds: float
    stage: str
    best: float | None = None
    measure: str = ""
    tried: int = 0


class Stop:
    """The user's `stop`, which stays set once it has been true. An interruption may set it too."""

    def __init__(self, asked: Callable[[], bool] | None) -> None:
        self._asked, self.is_set = asked, False

    def __call__(self) -> bool:
        self.is_set = self.is_set or bool(self._asked and self._asked())
        return self.is_set


@define
class _Count:
    """How often `spent` has been read, and whether the designer counts iterations itself. Copies share it."""

    asked: int = 0
    is_the_designers: bool = False


@define
class Budget:
    """A designer keeps to `seconds` or `iterations`, whichever ends first; None is its own choice.

    It should call `report` now and then, and return its best network once `spent` is true or on Ctrl-C.
    A designer that reads `iterations` counts them itself. For any other, each look at `spent` is one.
    """

    clock: Callable[[], float]
    """The seconds since the design began."""
    seconds: float | None = None
    _iterations: int | None = None
    seed: int = 0
    jobs: int = 1
    executor: "Executor | None" = None
    progress: Callable[[Progress], object] | None = None
    stop: Callable[[], bool] | None = None
    notes: list[str] = Factory(list)
    """What the designer wants said with its network."""
    limits: Limits = NO_LIMITS
    """What the network must keep to. One that does not is refused."""
    _count: _Count = field(factory=_Count, repr=False, eq=False)
    placed_cost: float | None = field(default=0.0, kw_only=True)
    """The annual cost of what is placed already, with the problem's charges; None where it is not known."""

    @property
    def iterations(self) -> int | None:
        self._count.is_the_designers = True
        return self._iterations

    @iterations.setter
    def iterations(self, most: int | None) -> None:
        self._iterations = most

    @property
    def left(self) -> float:
        return float("inf") if self.seconds is None else self.seconds - self.clock()

    @property
    def spent(self) -> bool:
        self._count.asked += 1
        is_counted = not self._count.is_the_designers and self._count.asked > (self._iterations or math.inf)
        return is_counted or self.left <= 0 or bool(self.stop and self.stop())

    def report(self, stage: str, best: float | None = None, measure: str = "", tried: int = 0) -> None:
        if self.progress:
            self.progress(Progress(self.clock(), stage, best, measure, tried))


class Designer:
    """An automatic designer. Its `name` is what `--objective` takes."""

    name: str = ""
    summary: str = ""
    version: str = ""
    seconds: float = 30.0
    """Its time limit, where the user gives none."""
    takes_soft_streams: bool = False
    """Whether it leaves of them what it will. Otherwise it gets each cut to what the energy target uses."""

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        """A complete network, in the shape that `new --network` reads; or raise a `HenwrightError` with the reason.

        For a half-made session, the problem is the remaining one. Its exchangers are placed in the order listed.
        """
        raise NotImplementedError("it has no design method")
