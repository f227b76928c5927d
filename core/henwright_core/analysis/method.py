"""What a targeting method is."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NoReturn

from attrs import field, frozen

from henwright_core.analysis.design import Design
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import KEYWORDS, Message
from henwright_core.basics.phrases import as_message, figure
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_core.basics.text import number, percent
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


@frozen
class Target:
    """A method's answer. `regions` splits `total` between the pinches, hottest first.

    Subclass it with attrs to give more: the extra fields appear in `targets` and its JSON.
    """

    total: float
    regions: Sequence[float] | None = None
    notes: Sequence[str] = field(default=(), kw_only=True)


class _NoFigure(MissingData, AttributeError):
    pass


@frozen
class Unavailable:
    """Stands in for a result that could not be had. Asking it for a figure raises the reason."""

    unavailable: str

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "unavailable":
            raise AttributeError(name)
        raise _NoFigure(as_message(self.unavailable).within("{name} is unavailable: {message}", name=name))


@frozen
class Figures:
    """Projected = placed + remaining. Penalty = projected − target, and its percentage is of the target."""

    target: float
    placed: float
    remaining: float
    projected: float
    penalty: float
    penalty_percent: float | None

    def describe(self, unit: str) -> str:
        """The size of the penalty as plain text, such as "940.373 m² (4.15%)", for a plugin's own sentence."""
        size = f"{number(abs(self.penalty))} {unit}".strip()
        return size if self.penalty_percent is None else f"{size} ({percent(abs(self.penalty_percent))})"


def amount(value: float, unit: str, manner: str = "") -> Message:
    """A figure in a method's own unit, which may be any text.

    >>> amount(2.5, "kW", "signed"), amount(2.5, "up or {down}")
    ('+2.5 kW', '2.5 up or {down}')
    """
    value = float(value)
    if KEYWORDS.isdisjoint(unit.split()) and not set(unit) & set("{}|"):
        return figure(value, f"{unit} {manner}")
    return figure(value, manner).within("{message} {unit}", unit=unit)


def against_target(label: str, unit: str, figures: Figures) -> Message:
    """What a penalty means, without its cause."""
    if not figures.penalty:
        return Message("penalty.none", "{quantity} is on target.", quantity=label)
    size = amount(abs(figures.penalty), unit)
    if figures.penalty_percent is not None:
        size = size.within("{message} ({share:%})", share=abs(figures.penalty_percent))
    if figures.penalty > 0:
        return Message("penalty.above", "{quantity} is projected to be {size} above target.", quantity=label, size=size)
    return Message("penalty.below", "{quantity} is projected to be {size} below target.", quantity=label, size=size)


@frozen
class Quantity:
    """One row of the analysis. Only a method that follows several, as energy does, makes these itself."""

    name: str
    label: str
    unit: str
    read: Callable[[Any, Curves], Target]
    """Picks the quantity out of what the method's `target` gave."""
    used: Callable[[Unit, Problem], float]
    explain: Callable[[Figures], str]
    standing: Callable[[Problem], float] = lambda _: 0
    cause: Callable[[Figures, Design], str] | None = None


class Method:
    """A targeting method. Set `name`, and write `target` and `used`; the rest is optional."""

    name: str = ""
    label: str = ""
    """What tables call the quantity; by default, the name."""
    unit: str = ""
    summary: str = ""
    version: str = ""
    """Change it when the results change. By default, the version of the package that it came in."""
    needs: tuple[str, ...] = ()
    """Any of "h", "price", "costs" and "settings". It is not run on a problem that lacks them."""
    on_request: bool = False
    """True for a slow method, which runs only when it is asked for by name."""
    per_unit: bool = True
    """False for a study of the whole problem, of which no exchanger uses a share. It then needs no `used`."""
    knows_time: bool = False
    """Whether it takes account of a cycle and of periods. If not, a note says what it was run on."""
    inputs: Mapping[str, str] = MappingProxyType({})
    """Its numeric settings, for the workbench to ask for. Each has a label, with any unit in brackets at its end."""
    writes_messages: bool = False
    """True if each of its texts that has a figure is a `Message`. Its plain text is then shown unaltered."""

    def target(self, problem: Problem, curves: Curves) -> Any:
        """The `Target` for a problem, whole or remaining. Raise `MissingData` to say what is lacking."""
        raise NotImplementedError("the class does not define target")

    def used(self, unit: Unit, problem: Problem) -> float:
        """How much of the target one placed exchanger has used."""
        raise NotImplementedError("the class does not define used")

    def standing(self, problem: Problem) -> float:
        """How much of the target is used before any exchanger is placed. A remaining problem has no `charges`."""
        return 0

    def explain(self, figures: Figures) -> str:
        """A sentence that says what the penalty means."""
        return against_target(self.label or self.name, self.unit, figures)

    def cause(self, figures: Figures, design: Design) -> str:
        """A sentence that names the exchangers or streams that cause the penalty, or "" if there is nothing to say.

        It is called only when a design with a penalty is shown. By default it is the method's own `explain`, if any.
        """
        return "" if type(self).explain is Method.explain else self.explain(figures)

    def quantities(self, problem: Problem) -> Sequence[Quantity]:
        if not self.per_unit:
            return []
        hooks = self.used, self.explain, self.standing, self.cause
        return [Quantity(self.name, self.label or self.name, self.unit, lambda got, _: got, *hooks)]

    def figures(self, unit: Unit, problem: Problem) -> Mapping[str, float]:
        """Anything to show with an exchanger in the network."""
        return {}

    def applies_to(self, problem: Problem) -> bool:
        """Whether the report and the workbench should run it, though it is `on_request`."""
        return False

    def present(self, result: Any, curves: Curves) -> Sequence[Table | Plot]:
        """Its own tables and plots, for what `target` gave."""
        return ()

    def adopt(self, result: Any, curves: Curves) -> Problem:
        """The problem with what it proposes made part of it."""
        raise MissingData(
            Message("method.no_proposal", "the {method} method proposes no change to the problem", method=self.name)
        )

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        """The tables behind the target, for checking it by hand."""
        return ()

    def formulas(self) -> Sequence[Formula]:
        """The formulas that it uses, for `formulas --verify`. Import sympy in here, not at the top of the file."""
        return ()
