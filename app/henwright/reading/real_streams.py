"""A problem file's curves, fluids and steam, as the segments and temperatures that they come to."""

from collections.abc import Callable
from typing import Any, TypeAlias

from henwright.reading.options import Hints
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import listed
from henwright_core.network.serial import unstructure
from henwright_core.problem.fitting import TOLERANCE
from henwright_core.problem.streams import Stream, Utility

CurveReader: TypeAlias = Callable[[str, str, float | None], list[tuple[float, float]]]
"""Given a file's name, a stream's, and its flow if that is known, it gives the points in °C and kW."""
_FLUID = "fluid", "pressure", "flow"


def with_segments(data: dict[str, Any], hints: Hints, curve_in: CurveReader) -> dict[str, Any]:
    def each(group: str, keys: set[str], read: Callable[[dict[str, Any]], dict[str, Any]]) -> dict[str, Any]:
        items = data.get(group)
        if not isinstance(items, list):
            return {}
        return {group: [read(dict(item)) if isinstance(item, dict) and keys & item.keys() else item for item in items]}

    streams = each("streams", {"curve", *_FLUID}, lambda item: _stream(item, hints, curve_in))
    return data | streams | each("utilities", {"pressure"}, _steam)


def _stream(item: dict[str, Any], hints: Hints, curve_in: CurveReader) -> dict[str, Any]:
    name, tolerance = checks.name(item.get("name"), "a stream's name"), item.pop("tolerance", TOLERANCE)
    options: dict[str, Any] = {"kind": item.get("kind"), "tolerance": hints.curve_tolerance or tolerance}
    needed = ("curve",) if "curve" in item else ("supply", "target", *_FLUID)
    others = ("cp", "duty", "segments", *(("supply", "target", "fluid", "pressure") if "curve" in item else ()))
    if lacking := [key for key in needed if key not in item]:
        raise ProblemError(f"stream {name}: a fluid needs its {listed(lacking)} too")
    if extra := [key for key in others if key in item]:
        raise ProblemError(
            f"stream {name}: a {'curve' if 'curve' in item else 'fluid'} stands in place of {listed(extra)}"
        )
    if "curve" not in item:
        made = Stream.from_fluid(name, **{key: item.pop(key) for key in needed}, **options)
    else:
        curve, flow = item.pop("curve"), item.pop("flow", None)
        flow = flow if flow is None else checks.positive(flow, f"stream {name}: flow")
        made = Stream.from_curve(name, curve_in(curve, name, flow) if isinstance(curve, str) else curve, **options)
        if flow and not isinstance(curve, str):
            made = Stream.from_curve(name, [(temperature, heat * flow) for temperature, heat in curve], **options)
    own: dict[str, Any] = unstructure(made, defaults=False)
    return item | own


def _steam(item: dict[str, Any]) -> dict[str, Any]:
    name = checks.name(item.get("name"), "a utility's name")
    if item.keys() & {"supply", "target"}:
        raise ProblemError(f"utility {name}: its pressure sets its temperatures; give one or the other")
    if item.get("kind") not in ("hot", "cold"):
        raise ProblemError(f"utility {name}: give its kind: hot if it is used, and cold if it is raised")
    made = Utility.steam(name, item["kind"], item.pop("pressure"), fluid=item.pop("fluid", "Water"))
    own: dict[str, Any] = unstructure(made, defaults=False)
    return own | item
