"""Operating periods: what differs in each from the streams as they are listed."""

from collections.abc import Mapping
from typing import Any

from attrs import Factory, asdict, evolve, field, frozen

from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.problem.streams import Segment, Stream, Utility


@frozen
class Difference:
    """New figures for a stream or a utility. One that is not `active` is not there."""

    supply: float | None = None
    target: float | None = None
    cp: float | None = None
    duty: float | None = None
    h: float | None = None
    dt_contribution: float | None = None
    segments: tuple[Segment, ...] = ()
    price: float | None = None
    max_load: float | None = None
    active: bool = True

    def of(self, item: Stream | Utility) -> Stream | Utility:
        new = {key: value for key, value in asdict(self, recurse=False).items() if value not in (None, ())}
        return with_figures(item, {key: value for key, value in new.items() if key != "active"})


def _differences(given: Mapping[str, "Difference | Mapping[str, Any]"]) -> dict[str, Difference]:
    try:
        return {name: new if isinstance(new, Difference) else Difference(**new) for name, new in given.items()}
    except (TypeError, AttributeError):
        raise ProblemError(
            Message(
                "period.wrong_streams",
                "a period's streams must be a table of new figures under each stream's name, not {given}",
                given=checks.shown(given),
            )
        ) from None


@frozen
class Period:
    """So many `hours` of the year. `streams` has what differs, by name: `{"H1": {"cp": 7}}`."""

    name: str
    hours: float
    streams: dict[str, Difference] = field(default=Factory(dict), converter=_differences, hash=False)

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        try:
            object.__setattr__(self, "hours", checks.positive(self.hours, "hours", unit="h"))
        except ProblemError as error:
            raise checks.about("period", self.name, error) from None


def with_figures(item: Stream | Utility, figures: Mapping[str, Any]) -> Stream | Utility:
    """A new CP or duty stands in place of both. With only new temperatures, a stream keeps whichever it was given."""
    new = dict(figures)
    for key in (key for key in new if not hasattr(item, key)):
        known = (figure for figure in asdict(Difference()) if hasattr(item, figure))
        raise ProblemError(unknown("figure", key, known).within("{name}: {message}", name=item.name))
    if isinstance(item, Stream):
        if new.get("segments"):
            new = dict.fromkeys(("supply", "target", "cp", "duty")) | new
        elif item.segments and new.keys() & {"supply", "target", "cp", "duty"}:
            if not (new.keys() >= {"supply", "target"} and new.keys() & {"cp", "duty"}):
                raise ProblemError(
                    Message(
                        "stream.has_segments",
                        "{name} has segments, so one figure cannot be changed by itself",
                        remedy="Give all its segments again, or give its supply and target temperatures with a CP or "
                        "duty",
                        name=item.name,
                    )
                )
            new["segments"] = ()
        if new.keys() & {"cp", "duty"}:
            new = {"cp": None, "duty": None, **new}
        elif item.cp is not None and new.keys() & {"supply", "target"}:
            new["duty"] = None
    return evolve(item, **new)
