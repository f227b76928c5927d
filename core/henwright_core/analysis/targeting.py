"""Running targeting methods, so that one that lacks data or fails never costs the others' results."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar, get_args

import attrs
import numpy as np

from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.basics.errors import HenwrightError, MissingData, StepRefused
from henwright_core.basics.phrases import unknown
from henwright_core.basics.plots import Line, Plot, Tone
from henwright_core.basics.tables import Table
from henwright_core.basics.text import listed
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem

T = TypeVar("T")

NEEDS = ("h", "price", "costs", "settings")


class BadResult(Exception):
    """A method gave something that is not a result."""


def chosen(methods: Sequence[Method], only: Iterable[str] | None, also: Iterable[str] = ()) -> list[Method]:
    """The methods named in `only`, or else all but the slow ones; and those named in `also`."""
    names = [method.name for method in methods]
    asked = [*([only] if isinstance(only, str) else only or ()), *([also] if isinstance(also, str) else also)]
    for name in asked:
        if name not in names:
            raise HenwrightError(unknown("method", name, names))
    return [method for method in methods if method.name in asked or (only is None and not method.on_request)]


def attempt(method: Method, call: Callable[..., T], *arguments: object) -> T | Unavailable:
    try:
        return call(*arguments)
    except HenwrightError as error:
        return Unavailable(str(error))
    except BadResult as error:
        return failure(method, str(error))
    except (Exception, SystemExit) as error:
        return failure(method, f"{type(error).__name__}: {error}")


def failure(method: Method, cause: str) -> Unavailable:
    return Unavailable(f"the {method.name} method failed: {cause}")


def run(method: Method, curves: Curves) -> Any:
    """The method's target, or `Unavailable`."""
    return attempt(method, _run, method, curves)


def _run(method: Method, curves: Curves) -> Any:
    require(method, curves)
    result = method.target(curves.problem, curves)
    if not hasattr(result, "__attrs_attrs__"):
        result = Target(real(result, "its target"))
    if isinstance(result, Target):
        total = real(result.total, "its total")
        regions = None if result.regions is None else [real(value, "a region") for value in result.regions]
        if regions is not None and len(regions) != len(curves.levels) + 1:
            raise BadResult(f"it gave {len(regions)} regions, and the problem has {len(curves.levels) + 1}")
        result = attrs.evolve(result, total=total, regions=regions)
    _require_plain(result)
    if (curves.given.cycle or curves.given.periods) and not method.knows_time and hasattr(result, "notes"):
        return attrs.evolve(result, notes=[*result.notes, as_if_steady(curves.given)])
    return result


def as_if_steady(problem: Problem) -> str:
    """What a method that knows nothing of time is run on."""
    said = ["as if all ran at once, throughout the cycle"] if problem.cycle else []
    if problem.periods:
        same = [period.name for period in problem.periods if not period.streams]
        named = listed(same, last="or")
        said.append(f"as they are in the period {named}" if same else "as they are listed, in no one period")
    return f"This is for the streams {listed(said)}." if said else ""


def presented(method: Method, result: Any, curves: Curves) -> list[Table | Plot] | Unavailable:
    def checked(shown: object) -> Table | Plot:
        if isinstance(shown, Table):
            return _checked_table(shown)
        if not isinstance(shown, Plot):
            raise BadResult(f"it presents {shown!r}, which is neither a Table nor a Plot")
        lines = [Line(str(line.label), _checked_points(line), line.tone, line.thick) for line in shown.lines]
        if not str(shown.name).startswith(method.name) or any(line.tone not in get_args(Tone) for line in lines):
            raise BadResult(f"a plot's name starts with {method.name}, and its tones are {listed(get_args(Tone))}")
        texts = str(shown.name), str(shown.title), str(shown.x), str(shown.y)
        return Plot(*texts, lines, rows=list(map(str, shown.rows)))

    if isinstance(result, Unavailable):
        return result
    return attempt(method, lambda: list(map(checked, method.present(result, curves))))


def adopted(method: Method, curves: Curves) -> Problem:
    result = run(method, curves)
    found = result if isinstance(result, Unavailable) else attempt(method, method.adopt, result, curves)
    if not isinstance(found, Problem):
        why = found.unavailable if isinstance(found, Unavailable) else "it gave no Problem"
        raise StepRefused(f"cannot adopt {method.name}: {why}")
    return found


def _checked_points(line: Line) -> list[tuple[float, float]]:
    return [(real(x, "a point"), real(y, "a point")) for x, y in line.points]


def _checked_table(table: Table) -> Table:
    return attrs.evolve(
        table,
        title=str(table.title),
        headings=[str(heading) for heading in table.headings],
        rows=[[c if c is None or isinstance(c, str) else real(c, "a cell") for c in row] for row in table.rows],
        notes=[str(note) for note in table.notes],
    )


def working(method: Method, curves: Curves) -> list[Table] | Unavailable:
    def tables() -> list[Table]:
        require(method, curves)
        return list(map(_checked_table, method.working(curves.problem, curves)))

    return attempt(method, tables)


def real(value: object, what: str) -> float:
    """A plugin's figure as a plain finite number. Whole counts stay whole."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise BadResult(f"{what} is {value!r}, not a finite number")
    return int(value) if isinstance(value, np.integer) else float(value)


def _require_plain(value: Any) -> None:
    """A result is printed as JSON, so all of it must fit there."""
    if value is None or isinstance(value, (str, bool)):
        return
    if isinstance(value, (list, tuple, np.ndarray)):
        parts: Iterable[object] = value
    elif isinstance(value, (float, int, np.number)):
        real(value, "part of its result")
        return
    elif fields := getattr(type(value), "__attrs_attrs__", None):
        parts = [getattr(value, field.name) for field in fields]
    elif isinstance(value, Mapping):
        parts = value.values()
    else:
        raise BadResult(f"its result holds a {type(value).__name__}, which JSON cannot")
    for part in parts:
        if type(part) is not float or not math.isfinite(part):
            _require_plain(part)


def require(method: Method, curves: Curves) -> None:
    """Raise `MissingData` with everything that the method needs and the problem lacks."""
    if not method.needs:
        return
    problem, cascade = curves.problem, curves.cascade
    lacks = []
    if "h" in method.needs or "price" in method.needs:
        curves.require_served()
        in_use = [utility for utility, load in zip(problem.available, curves.mix.loads, strict=True) if load]
        assumed = [utility.name for utility in in_use if utility.assumed]
        if "h" in method.needs and len(rows := np.flatnonzero(np.isnan(cascade.h) & curves.present)):
            names = dict.fromkeys(map(cascade.name, cascade.owner[rows].tolist()))
            lacks.append(f"no h (film coefficient) for {listed(names)}")
        if "price" in method.needs and (bare := [utility.name for utility in in_use if utility.price is None]):
            lacks.append(f"no price for {listed(bare)}")
        if lacks and assumed:
            lacks.append(f"{listed(assumed)} only assumed, so list your own utilities, or give a default h")
    if "costs" in method.needs and problem.costs is None:
        lacks.append("no [costs] in the problem")
    if "settings" in method.needs and method.name not in problem.settings:
        lacks.append(f"no [settings.{method.name}] in the problem")
    if lacks:
        raise MissingData("; ".join(lacks))
