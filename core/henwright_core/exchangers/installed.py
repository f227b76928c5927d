"""What is known of an existing exchanger. These records are stored in sessions, so their fields keep their names."""

from attrs import field, frozen

from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
from henwright_core.basics.plain_sentences import adapted

REASONS = {
    "reconciled": Message("adjustment.reconciled", "adjusted so that the heat balances close"),
    "stream_balance": Message(
        "adjustment.stream_balance", "flow adjusted: the stream has no heater or cooler to close its balance"
    ),
    "heat_balance": Message("adjustment.heat_balance", "not given: calculated from the stream's heat balance"),
    "temperatures": Message("adjustment.temperatures", "not given: calculated from the inlet and outlet temperatures"),
    "rating": Message("adjustment.rating", "not given: calculated by rating the exchanger at its area and U"),
    "shared_equally": Message("adjustment.shared_equally", "not given: shared equally with other exchangers"),
    "shared_by_area": Message(
        "adjustment.shared_by_area", "not given: shared with other exchangers in proportion to area"
    ),
    "shared_by_ua": Message("adjustment.shared_by_ua", "not given: shared with other exchangers in proportion to UA"),
    "too_few_shells": Message(
        "adjustment.too_few_shells", "too few shells for the temperatures, so counter-current flow is assumed"
    ),
    "u_too_low": Message("adjustment.u_too_low", "the U given is too low, so U is calculated from the duty and area"),
    "ua_too_low": Message("adjustment.ua_too_low", "the UA given is too low, so UA is calculated from the duty"),
}
"""The wording of each cause of an adjustment. A session stores the cause, so a key never changes."""


@frozen
class Adjustment:
    """A figure of the exchanger or stream `name` that is not as it was `given`, or was not given."""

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
