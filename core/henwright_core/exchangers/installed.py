"""What is known of an existing exchanger. These records are stored in sessions, so their fields keep their names."""

from attrs import field, frozen

from henwright_core.basics.formats import since

REASONS = {
    "reconciled": "reconciled",
    "stream_balance": "no heater or cooler could close its balance",
    "heat_balance": "from the heat balance",
    "temperatures": "from its temperatures",
    "rating": "by rating",
    "shared_equally": "shared equally",
    "shared_by_area": "shared by area",
    "shared_by_ua": "shared by area and U",
    "too_few_shells": "they cannot reach its temperatures: counter-current",
    "u_too_low": "the U given could not do today's load",
    "ua_too_low": "the UA given could not do today's load",
}
"""The wording of each cause of an adjustment. A session stores the cause, so a key never changes."""


@frozen
class Adjustment:
    """A figure of the plant's that is not as it was `given`, or was not given. `name` is a unit's or a stream's."""

    name: str
    figure: str
    taken: float | None
    cause: str = field(metadata=since(5) | {"printed_as": "reason"})
    given: float | None = None

    @property
    def reason(self) -> str:
        return REASONS.get(self.cause, self.cause)


@frozen
class Installed:
    """With no `u` it has that of its films. `ua` stands in where neither its area nor its U can be known.

    A heater or cooler with no area is large enough. `shells` is so many 1-2 shells in series, and None is
    counter-current. `surveyed` says that it came from the plant's own list, and not from a design.
    """

    area: float | None = None
    u: float | None = None
    ua: float | None = None
    shells: int | None = None
    clean_u: float | None = None
    surveyed: bool = False
    adjustments: tuple[Adjustment, ...] = ()
