"""Running targeting methods, so that one that lacks data or fails never costs the others' results."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar, get_args

import attrs
import numpy as np

from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.analysis.plugin_text import PluginText
from henwright_core.basics.errors import HenwrightError, MissingData, StepRefused, message_of
from henwright_core.basics.measures import PRICE, Price
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message, joined, unknown
from henwright_core.basics.plots import Line, Plot, Tone
from henwright_core.basics.tables import Cell, Table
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


def attempt(
    method: Method, call: Callable[..., T], *arguments: object, text: PluginText | None = None
) -> T | Unavailable:
    """`text` knows the names that a plugin's plain error may hold."""
    try:
        return call(*arguments)
    except HenwrightError as error:
        is_message = len(error.args) == 1 and isinstance(error.args[0], Message)
        return Unavailable(error.message if is_message else (text or PluginText(method)).sentence(error))
    except BadResult as error:
        return failure(method, message_of(error))
    except (Exception, SystemExit) as error:
        return failure(method, message_of(error).within("{kind}: {message}", kind=type(error).__name__))


def failure(method: Method, cause: str) -> Unavailable:
    return Unavailable(Message("method.failed", "the {method} method failed: {cause}", method=method.name, cause=cause))


def run(method: Method, curves: Curves) -> Any:
    """The method's target, or `Unavailable`."""
    text = PluginText(method, curves.given)
    return attempt(method, _run, method, curves, text, text=text)


def _run(method: Method, curves: Curves, text: PluginText) -> Any:
    require(method, curves)
    result = method.target(curves.problem, curves)
    if not hasattr(result, "__attrs_attrs__"):
        result = Target(real(result, "its target"))
    if isinstance(result, Target):
        total = real(result.total, "its total")
        regions = None if result.regions is None else [real(value, "a region") for value in result.regions]
        if regions is not None and len(regions) != len(curves.levels) + 1:
            raise BadResult(
                Message(
                    "method.wrong_regions",
                    "its result has {given} {given:region|regions}, but the problem has {expected}",
                    given=len(regions),
                    expected=len(curves.levels) + 1,
                )
            )
        result = attrs.evolve(result, total=total, regions=regions)
    _require_plain(result)
    if not method.writes_messages:
        result = _with_adapted_notes(result, text)
    if (curves.given.cycle or curves.given.periods) and not method.knows_time and hasattr(result, "notes"):
        return attrs.evolve(result, notes=[*result.notes, as_if_steady(curves.given)])
    return result


def _with_adapted_notes(result: Any, text: PluginText) -> Any:
    field, notes = attrs.fields_dict(type(result)).get("notes"), getattr(result, "notes", None)
    if not (field and field.init and notes and type(notes) in (list, tuple)):
        return result
    return attrs.evolve(result, notes=type(notes)(text.sentence(n) if isinstance(n, str) else n for n in notes))


def as_if_steady(problem: Problem) -> str:
    """What a method that knows nothing of time is run on."""
    said = []
    if problem.cycle:
        said.append(
            Message(
                "steady.cycle",
                "These figures assume that all streams run at the same time, throughout the batch cycle.",
            )
        )
    if same := [period.name for period in problem.periods if not period.streams]:
        said.append(Message("steady.period", "These figures are for the operating period {periods:or}.", periods=same))
    elif problem.periods:
        said.append(
            Message(
                "steady.no_period",
                "These figures are for the streams as listed in the problem, which is not one of the operating "
                "periods.",
            )
        )
    return joined(said) if said else ""


def presented(method: Method, result: Any, curves: Curves) -> list[Table | Plot] | Unavailable:
    def checked(shown: object) -> Table | Plot:
        if isinstance(shown, Table):
            return _checked_table(shown, text)
        if isinstance(shown, Plot):
            return _checked_plot(shown, text)
        raise BadResult(
            Message(
                "method.not_presentable", "it presents {given}, which is neither a Table nor a Plot", given=repr(shown)
            )
        )

    if isinstance(result, Unavailable):
        return result
    text = PluginText(method, curves.given)
    return attempt(method, lambda: list(map(checked, method.present(result, curves))), text=text)


def adopted(method: Method, curves: Curves) -> Problem:
    found = run(method, curves)
    if not isinstance(found, Unavailable):
        found = attempt(method, method.adopt, found, curves, text=PluginText(method, curves.given))
    if isinstance(found, Problem):
        return found
    why = Message("method.no_problem", "the method did not return a Problem")
    why = as_message(found.unavailable) if isinstance(found, Unavailable) else why
    raise StepRefused(why.within("cannot adopt {method}: {message}", method=method.name))


def _checked_plot(plot: Plot, text: PluginText) -> Plot:
    name, tones = text.method.name, get_args(Tone)
    lines = [Line(text.label(line.label), _checked_points(line), line.tone, line.thick) for line in plot.lines]
    if not str(plot.name).startswith(name) or any(line.tone not in tones for line in lines):
        raise BadResult(
            Message(
                "method.bad_plot",
                "a plot's name must start with {method}, and each line's tone must be {tones:or}",
                method=name,
                tones=tones,
            )
        )
    title, x, y = map(text.label, (plot.title, plot.x, plot.y))
    return Plot(str(plot.name), title, x, y, lines, rows=list(map(text.label, plot.rows)))


def _checked_points(line: Line) -> list[tuple[float, float]]:
    return [(real(x, "a point"), real(y, "a point")) for x, y in line.points]


def _checked_table(table: Table, text: PluginText) -> Table:
    def checked(cell: Cell) -> Cell:
        if cell is None or isinstance(cell, Price):
            return cell
        return text.label(cell) if isinstance(cell, str) else real(cell, "a cell")

    def checked_row(row: Sequence[Cell]) -> list[Cell]:
        """A row that has the label of a price among the method's `inputs` is shown in the unit that it was given in."""
        cells = list(map(checked, row))
        if cells and (setting := prices.get(cells[0])):
            return [Price(cell, setting) if isinstance(cell, int | float) else cell for cell in cells]
        return cells

    method = text.method
    prices: dict[Cell, str] = {
        label: f"{method.name}.{key}" for key, label in method.inputs.items() if str.endswith(label, f"({PRICE})")
    }

    return attrs.evolve(
        table,
        title=text.label(table.title),
        headings=list(map(text.label, table.headings)),
        rows=list(map(checked_row, table.rows)),
        notes=list(map(text.sentence, table.notes)),
    )


def working(method: Method, curves: Curves) -> list[Table] | Unavailable:
    def tables() -> list[Table]:
        require(method, curves)
        return [_checked_table(table, text) for table in method.working(curves.problem, curves)]

    text = PluginText(method, curves.given)
    return attempt(method, tables, text=text)


def real(value: object, what: str) -> float:
    """A plugin's figure as a plain finite number. Whole counts stay whole."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise BadResult(
            Message("method.not_finite", "{what} is {given}, not a finite number", what=what, given=repr(value))
        )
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
        raise BadResult(
            Message(
                "method.not_json",
                "its result contains a {kind}, which cannot be written as JSON",
                kind=type(value).__name__,
            )
        )
    for part in parts:
        if type(part) is not float or not math.isfinite(part):
            _require_plain(part)


def require(method: Method, curves: Curves) -> None:
    """Raise `MissingData` with everything that the method needs and the problem lacks."""
    if not method.needs:
        return
    problem, cascade = curves.problem, curves.cascade
    lacks, blamed = [], []
    if "h" in method.needs or "price" in method.needs:
        curves.require_served()
        in_use = [utility for utility, load in zip(problem.available, curves.mix.loads, strict=True) if load]
        assumed = [utility.name for utility in in_use if utility.assumed]
        if "h" in method.needs and len(rows := np.flatnonzero(np.isnan(cascade.h) & curves.present)):
            names = dict.fromkeys(map(cascade.name, cascade.owner[rows].tolist()))
            lacks.append(
                Message("needs.film_coefficient", "no film coefficient (h) is given for {names:and}", names=names)
            )
        if "price" in method.needs and (bare := [utility.name for utility in in_use if utility.price is None]):
            lacks.append(no_price(bare))
        blamed = assumed if lacks else []
    if "costs" in method.needs and problem.costs is None:
        lacks.append(Message("needs.costs", "the problem has no cost correlation ({costs:key})"))
    if "settings" in method.needs and method.name not in problem.settings:
        lacks.append(Message("needs.settings", "the problem has no [settings.{method}]", method=method.name))
    if blamed:  # It comes last, because it ends with a remedy.
        lacks.append(
            Message(
                "needs.real_utilities",
                "{names:and} {names:is|are} only assumed, so list your own utilities",
                remedy="Or give a default film coefficient with {h:flag}" if "h" in method.needs else (),
                names=blamed,
            )
        )
    if lacks:
        raise MissingData(joined(lacks, "semicolons"))


def no_price(utilities: Sequence[str]) -> Message:
    return Message("needs.price", "no price is given for {names:and}", names=utilities)
