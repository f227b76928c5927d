"""Pinches, and the regions between them."""

from collections.abc import Sequence

from attrs import frozen

from henwright_core.problem.profile import Cut


@frozen
class Pinch:
    """`hot` and `cold` are the streams' own temperatures there; None where contributions give no one figure."""

    shifted: float
    hot: float | None
    cold: float | None


class Regions:
    """The levels of no heat flow that divide a problem, hottest first. Regions count from 0 at the top."""

    def __init__(self, cuts: Sequence[Cut], is_process: Sequence[bool]) -> None:
        self.cuts = tuple(cuts)
        self.main = [index for index, is_main in enumerate(is_process) if is_main] or list(range(len(cuts)))
        """The cuts that "above" and "below" refer to: the process pinches, or failing those the utilities'."""

    def __len__(self) -> int:
        return len(self.cuts) + 1

    def holding(self, top: Cut, bottom: Cut) -> int | None:
        """The region that holds everything from `top` to `bottom`, or None if a pinch lies between."""
        for region, cut in enumerate(self.cuts):
            if top.is_above(cut):
                return None if cut.is_above(bottom) else region
        return len(self.cuts)


def region_name(region: int, count: int) -> str:
    """What to call a region.

    >>> region_name(0, 2), region_name(1, 3)
    ('above the pinch', 'in region 2')
    """
    return ("above the pinch", "below the pinch")[region] if count == 2 else f"in region {region + 1}"
