"""Typed figures whose meaning depends on the problem: a method's settings, and prices."""

import argparse
from collections.abc import Iterable
from typing import Any

from attrs import evolve

from henwright.cli import output
from henwright.cli.quantities import Bare, UnsettledPrice, quantity, reminders
from henwright.plugins import installed_methods
from henwright.reading.prices import hours_assumed, other_currency
from henwright.views.display import Display, unit_in
from henwright_core.basics.errors import HenwrightError, message_of
from henwright_core.basics.measures import POWER, currencies_differ
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem


def setting(text: str) -> tuple[str, str]:
    """The type of --set. Its figure is read later, in the unit that the method gives the setting."""
    name, _, figure = text.rpartition("=")
    if not (name.strip() and figure.strip()):
        raise argparse.ArgumentTypeError(
            Message(
                "argument.not_a_setting",
                "'{text}' is not a setting and its value, such as heat_pump.power_price=70/MWh",
                text=text,
            )
        )
    return name.strip(), figure


def with_settings(problem: Problem, settings: Iterable[tuple[str, str]], hours: float | None = None) -> Problem:
    """With each METHOD.KEY and its figure as typed. `hours` are the operating hours, if the problem has none."""
    for name, text in settings:
        method, dot, key = name.partition(".")
        if not dot:
            raise HenwrightError(
                Message(
                    "argument.no_method",
                    "{set:flag} needs a method and one of its settings, such as heat_pump.{name}",
                    name=name,
                )
            )
        value, problem = settled(_figure(method, key, text), name, problem, hours)
        problem = problem.with_settings(method, **{key: int(value) if value.is_integer() else value})
    return problem


def settings_to_adopt(
    problem: Problem, method: str, settings: Iterable[tuple[str, str]], hours: float | None
) -> dict[str, Any]:
    """The arguments of `adopt`: each KEY of one method in henwright's units, and the units that its prices came in."""
    texts = {name.removeprefix(f"{method}."): text for name, text in settings}
    figures = {key: _figure(method, key, text) for key, text in texts.items()}
    _check_hours(hours, problem, is_needed=any(map(_needs_hours, figures.values())))
    for key, typed in figures.items():
        figures[key], problem = settled(typed, f"{method}.{key}", problem, hours)
    return {**figures, "written_in": problem.written_in}


def with_price_settled(arguments: dict[str, Any], current: Problem, hours: float | None) -> dict[str, Any]:
    """The arguments of `change`. A price in a new unit changes the unit in which that price is shown."""
    given, name = arguments.get("problem", current), arguments.get("stream", "")
    is_for_the_file = "problem" in arguments and given.written_in.hours is not None
    _check_hours(hours, given, is_needed=is_for_the_file or _needs_hours(arguments.get("price")))
    if not isinstance(arguments.get("price"), UnsettledPrice):
        return arguments
    if name not in (utility.name for utility in given.utilities):
        return arguments | {"price": 0.0}  # The action says what is wrong with the name.
    price, problem = settled(arguments["price"], name, given, hours)
    return arguments | {"price": price, "problem": problem}


def _needs_hours(value: object) -> bool:
    return isinstance(value, UnsettledPrice) and value.entered.unit not in POWER


def _check_hours(hours: float | None, problem: Problem, *, is_needed: bool) -> None:
    if hours is None:
        return
    if not is_needed:
        raise HenwrightError(
            Message(
                "argument.hours_not_needed",
                "{hours:flag} would change nothing, because it only converts a price per unit of energy or of steam "
                "that is given with it, such as 8/MMBtu",
            )
        )
    if problem.written_in.hours not in (None, hours):
        raise HenwrightError(
            Message(
                "argument.other_hours",
                "{hours:flag} gives {given:h typed} of operation a year, but the problem's prices were converted "
                "with {known:h typed}",
                remedy=(
                    "Leave out {hours:flag}",
                    "To use other hours, undo the step that set them, or read the original problem file again with "
                    "{change:command}, {problem:flag} and {hours:flag}",
                ),
                given=hours,
                known=problem.written_in.hours,
            )
        )


def settled(value: float, of: str, problem: Problem, hours: float | None = None) -> tuple[float, Problem]:
    """A figure in henwright's units, and the problem, which remembers the unit if the figure is a price."""
    if isinstance(value, Bare):
        for reminder in reminders([value], Display.of(problem).for_price_of(of)):
            output.note(reminder)
    if not isinstance(value, UnsettledPrice):
        return float(value), problem
    entered, measures = value.entered, problem.written_in
    currency = Display.of(problem).currency
    if currencies_differ(entered.currency, currency):
        output.warn(other_currency(of, entered.currency, currency))
    if entered.unit not in POWER and measures.hours is None:
        if hours is None:
            output.note(
                hours_assumed().within("{message}", remedy="To use other hours, give {hours:flag} with the price.")
            )
        measures = evolve(measures, hours=hours)
    if entered.currency and not currency:
        measures = evolve(measures, currency=entered.currency)
    price, measures = entered.taken(of, measures, getattr(problem.by_name.get(of), "latent_heat", None))
    return price, evolve(problem, written_in=measures)


def _figure(method: str, key: str, text: str) -> float:
    """A setting's unit is in brackets at the end of its label."""
    label = next((found.inputs.get(key, "") for found in installed_methods() if found.name == method), "")
    try:
        return quantity(unit_in(label))(text)
    except argparse.ArgumentTypeError as error:
        cause = message_of(error).within("{set:flag} {name}: {message}", name=f"{method}.{key}")
        raise HenwrightError(cause) from None
