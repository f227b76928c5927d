"""An existing network as its owners describe it, gaps and all."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, fields_dict, frozen

from henwright_core.basics import checks
from henwright_core.basics.checks import settle
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.paths import Path
from henwright_core.network.serialisation import structure

ENDS = "hot_in", "hot_out", "cold_in", "cold_out"
MOST_SHELLS = 100
_SIZES = {"load": "kW", "area": "m²", "u": "kW/m²K", "ua": "kW/K", "clean_u": "kW/m²K"}


class UnitFault(ProblemError):
    """It is about one unit, and perhaps one of its figures, so a reader can say where that stands in the file."""

    def __init__(self, unit: str, message: str, figure: str = "") -> None:
        super().__init__(message)
        self.unit, self.figure = unit, figure


@frozen(kw_only=True)
class Surveyed:
    """`hot_order` and `cold_order` count the units along a stream from its supply; equal ones are in parallel.

    One that is `designed` comes from a state that henwright printed, and not from a plant.
    """

    name: str
    hot: str
    cold: str
    load: float | None = None
    hot_in: float | None = None
    hot_out: float | None = None
    cold_in: float | None = None
    cold_out: float | None = None
    area: float | None = None
    u: float | None = None
    ua: float | None = None
    clean_u: float | None = None
    shells: int | None = None
    hot_order: float | None = None
    cold_order: float | None = None
    designed: bool = False

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        settle(self, **{key: checks.positive_in(unit) for key, unit in _SIZES.items()})
        settle(self, **dict.fromkeys(ENDS, checks.temperature))
        if self.shells is not None and not 1 <= self.shells <= MOST_SHELLS:
            raise ProblemError(
                Message(
                    "survey.shell_count",
                    "the number of shells must be from 1 to {limit}, not {given}",
                    remedy="For a counter-current exchanger, leave it out",
                    limit=MOST_SHELLS,
                    given=self.shells,
                    key="shells",
                )
            )

    def ends(self, kind: str | None) -> tuple[float | None, float | None]:
        return (self.hot_in, self.hot_out) if kind == "hot" else (self.cold_in, self.cold_out)


@frozen
class Survey:
    """One that is `tabled` is a plant's own list: its temperatures are measurements, and its streams must balance."""

    units: tuple[Surveyed, ...]
    paths: dict[str, Path] | None = None
    tabled: bool = field(default=False, metadata={"json": False})


def survey_from(data: Any) -> tuple[Survey, list[str]]:
    """A network as plain data, or a state that holds one; and a sentence for each key that is not understood."""
    if isinstance(data, Mapping) and "network" in data:
        data = data["network"]
    if not (isinstance(data, Mapping) and isinstance(data.get("units"), list)):
        return structure(data, Survey), []
    known = [key for key in fields_dict(Surveyed) if key != "designed"]
    strange = {key: _unused_key(key, ("units", "paths")) for key in data if key not in ("units", "paths")}
    units = []
    for unit in data["units"]:
        if isinstance(unit, dict):
            is_printed = "approach" in unit
            for key in () if is_printed else (key for key in unit if key not in (*known, "installed_area")):
                strange.setdefault(key, _unused_key(key, known, str(unit.get("name"))))
            figures = {key: unit[key] for key in known if key in unit}
            if unit.get("installed_area") is not None or (unit.get("existing") and "installed_area" in unit):
                figures["area"] = unit["installed_area"]
            if is_printed:  # Its `shells` is the count that a new unit would have.
                figures |= {"shells": unit.get("installed_shells"), "designed": True}
            elif isinstance(shells := figures.get("shells"), float) and shells.is_integer():
                figures["shells"] = int(shells)
            unit = figures
        units.append(unit)
    survey = structure({"units": units, "paths": data.get("paths")}, Survey)
    return survey, list(strange.values())


def _unused_key(key: str, known: Iterable[str], exchanger: str | None = None) -> Message:
    message = Message("survey.unused_key", "ignoring an {cause}", cause=unknown("key", key, known))
    return message if exchanger is None else message.within("exchanger {name}: {message}", name=exchanger)
