"""A problem file's curves, fluids and steam, as the segments and temperatures that they come to."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from henwright.reading.cells.number_text import Figure, figure_of
from henwright.reading.cells.places import faults_at, quoted
from henwright.reading.cells.unit_text import in_bar_absolute, is_plain_psi
from henwright.reading.options import Hints, Notes
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_core.network.serialisation import unstructure
from henwright_core.problem.fitting import TOLERANCE
from henwright_core.problem.streams import Stream, Utility

CurveReader: TypeAlias = Callable[[str, str, float | None], list[tuple[float, float]]]
"""Given a file's name, a stream's, and its flow if that is known, it gives the points in °C and kW."""
_FLUID = "fluid", "pressure", "flow"


def with_segments(data: dict[str, Any], hints: Hints, curve_in: CurveReader, notes: Notes) -> dict[str, Any]:
    def each(group: str, keys: set[str], read: Callable[[dict[str, Any]], dict[str, Any]]) -> dict[str, Any]:
        items = data.get(group)
        if not isinstance(items, list):
            return {}
        return {group: [read(dict(item)) if isinstance(item, dict) and keys & item.keys() else item for item in items]}

    streams = each("streams", {"curve", *_FLUID}, lambda item: _stream(item, hints, curve_in, notes))
    return data | streams | each("utilities", {"pressure"}, lambda item: _steam(item, notes))


def _stream(item: dict[str, Any], hints: Hints, curve_in: CurveReader, notes: Notes) -> dict[str, Any]:
    notes.heeded.add("curve_tolerance")
    name, tolerance = checks.name(item.get("name"), "a stream's name"), item.pop("tolerance", TOLERANCE)
    options: dict[str, Any] = {"kind": item.get("kind"), "tolerance": hints.curve_tolerance or tolerance}
    needed = ("curve",) if "curve" in item else ("supply", "target", *_FLUID)
    others = ("cp", "duty", "segments", *(("supply", "target", "fluid", "pressure") if "curve" in item else ()))
    if lacking := [key for key in needed if key not in item]:
        raise ProblemError(
            Message(
                "fluid.keys_missing",
                "stream {name}: a stream that is given as a fluid also needs {keys:and}",
                name=name,
                keys=lacking,
            )
        )
    if extra := [key for key in others if key in item]:
        raise ProblemError(
            Message(
                "stream.keys_in_conflict",
                "stream {name}: the {source} replaces {keys:and}, so both cannot be given",
                remedy="Remove one or the other",
                name=name,
                source="curve" if "curve" in item else "fluid",
                keys=extra,
            )
        )
    if "curve" not in item:
        ends = item.pop("supply"), item.pop("target")
        pressure = _pressure(item.pop("pressure"), "stream", name, notes)
        made = fluid_stream(name, ends, item.pop("fluid"), pressure, notes, flow=item.pop("flow"), **options)
    else:
        curve, flow = item.pop("curve"), item.pop("flow", None)
        flow = flow if flow is None else checks.positive(flow, f"stream {name}: flow")
        if isinstance(curve, str):  # The file's points allow for the flow already.
            with faults_at(f"stream {name}: {curve}"):
                curve, flow = curve_in(curve, name, flow), None
        made = Stream.from_curve(name, curve, **options)  # This checks the points before they are multiplied.
        if flow:
            made = Stream.from_curve(name, [(temperature, heat * flow) for temperature, heat in curve], **options)
    return {**item, **unstructure(made, defaults=False)}


def fluid_stream(name: str, ends: tuple[Any, Any], fluid: str, pressure: float, notes: Notes, **rest: Any) -> Stream:
    """As `Stream.from_fluid`, with what it assumes going to the notes."""
    from henwright_core.problem import fluids

    def note(assumption: str) -> None:
        cause = as_message(assumption)
        notes.add(cause.within("For {names:stream|streams} {names:and}, {message}.", names=[name]))

    listening = fluids.assumptions.set(note)
    try:
        return Stream.from_fluid(name, *ends, fluid=fluid, pressure=pressure, **rest)
    finally:
        fluids.assumptions.reset(listening)


def pressure_of(figure: Figure, name: str, notes: Notes) -> float:
    """The bar absolute of a pressure that has been converted and is about to be used."""
    if is_plain_psi(figure.unit):
        notes.add(
            Message(
                "pressure.psi_as_absolute",
                "The pressure of {names:and} is in psi, and was taken as absolute.",
                remedy="Write psig for a gauge pressure, or psia for an absolute one.",
                names=[name],
            )
        )
    return figure.value


def _pressure(given: Any, what: str, name: str, notes: Notes) -> Any:
    """A number is in bar absolute, and text has its unit, as "150 psig" has."""
    if not isinstance(given, str):
        return given
    with suppress(ProblemError):
        figure = figure_of(given, None, True)
        if figure.unit and figure.unit.kind == "pressure":
            return pressure_of(figure._replace(value=in_bar_absolute(figure.value, figure.unit)), name, notes)
    raise ProblemError(
        Message(
            "pressure.not_understood",
            "{kind} {name}: the pressure {given} is not understood",
            remedy='Give a number in bar absolute, or a number with its unit, such as "150 psig"',
            kind=what,
            name=name,
            given=quoted(given),
        )
    )


def _steam(item: dict[str, Any], notes: Notes) -> dict[str, Any]:
    name = checks.name(item.get("name"), "a utility's name")
    if item.keys() & {"supply", "target"}:
        raise ProblemError(
            Message(
                "steam.pressure_and_temperatures",
                "utility {name}: both a pressure and temperatures are given",
                remedy="The pressure sets the saturation temperature, so give one or the other",
                name=name,
            )
        )
    if item.get("kind") not in ("hot", "cold"):
        raise ProblemError(
            Message(
                "steam.kind_not_known",
                "utility {name}: a pressure alone does not tell whether the steam is used or generated",
                remedy="Give {kind:key} as 'hot' if it is used for heating, or 'cold' if it is generated",
                name=name,
            )
        )
    pressure = _pressure(item.pop("pressure"), "utility", name, notes)
    made = Utility.steam(name, item["kind"], pressure, fluid=item.pop("fluid", "Water"))
    return {**unstructure(made, defaults=False), **item}
