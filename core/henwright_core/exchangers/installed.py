"""What is known of an existing exchanger. These records are stored in sessions, so their fields keep their names."""

from attrs import field, frozen

from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
from henwright_core.basics.plain_sentences import adapted

REASONS = {
    "reconciled": Message("adjustment.reconciled", "reconciled"),
    "stream_balance": Message("adjustment.stream_balance", "no heater or cooler could close the stream's heat balance"),
    "heat_balance": Message("adjustment.heat_balance", "from the heat balance"),
    "temperatures": Message("adjustment.temperatures", "from the exchanger's temperatures"),
    "rating": Message("adjustment.rating", "by rating the exchanger"),
    "shared_equally": Message("adjustment.shared_equally", "combined duty shared equally"),
    "shared_by_area": Message("adjustment.shared_by_area", "combined duty shared in proportion to area"),
    "shared_by_ua": Message("adjustment.shared_by_ua", "combined duty shared in proportion to UA"),
    "too_few_shells": Message(
        "adjustment.too_few_shells", "too few shells for the temperatures: taken as counter-current"
    ),
    "u_too_low": Message("adjustment.u_too_low", "the U given is too low for the base-case duty"),
    "ua_too_low": Message("adjustment.ua_too_low", "the UA given is too low for the base-case duty"),
}
"""The wording of each cause of an adjustment. A session stores the cause, so a key never changes."""


@frozen
class Adjustment:
    """A figure of the plant's that is not as it was `given`, or was not given. `name` is an exchanger's or a stream's."""

    name: str
    figure: str
    taken: float | None
    cause: str = field(metadata=since(5) | {"printed_as": "reason"})
    given: float | None = None

    @property
    def reason(self) -> str:
        return REASONS.get(self.cause) or adapted(self.cause)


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
