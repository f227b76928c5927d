"""What exchangers cost, and how capital is spread over the years."""

import math
from typing import Literal

from attrs import field, frozen

from henwright_core.basics import checks
from henwright_core.basics.checks import settle
from henwright_core.basics.errors import MissingData, ProblemError
from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
from henwright_core.basics.style import MONEY

UnitKind = Literal["exchanger", "heater", "cooler"]
_MOST_EXPONENT = 5
_MOST_CURRENCY_LETTERS = 12


@frozen
class CostLaw:
    """A cost correlation: one exchanger of area A, in m², costs a + b·A^c."""

    a: float = 0.0
    b: float = 0.0
    c: float = 1.0

    def __attrs_post_init__(self) -> None:
        for key, rule in ("a", checks.not_negative), ("b", checks.not_negative), ("c", checks.positive):
            object.__setattr__(self, key, rule(getattr(self, key), key))
        if self.c > _MOST_EXPONENT:
            raise ProblemError(
                Message(
                    "costs.exponent_too_large",
                    "c is {exponent:typed}, which is too large for the exponent of a cost correlation "
                    "(usually 0.5 to 1)",
                    exponent=self.c,
                    key="c",
                )
            )

    def capital(self, area: float, units: float = 1) -> float:
        """N·(a + b·(A/N)^c): the capital cost of N `units` that share the area A evenly.

        >>> CostLaw(a=1000, b=50, c=1).capital(40, units=4)
        6000.0
        """
        return float(units * (self.a + self.b * (area / units) ** self.c)) if units else 0.0


@frozen
class RetrofitCosts:
    """What modifications cost. By default `added` area is priced by the exchanger's own cost correlation, and a
    `move` or a `split` at the fixed cost a of a process exchanger.
    """

    added: CostLaw | None = None
    move: float | None = None
    split: float | None = None

    def __attrs_post_init__(self) -> None:
        settle(self, move=checks.not_negative_in(MONEY), split=checks.not_negative_in(MONEY))
        checks.all_of(CostLaw, [] if self.added is None else [self.added], "a cost correlation")


@frozen
class Costs:
    """Cost correlations, with `annual_factor` or else `interest` (0.1 for 10%) and `years`. `currency` is a label."""

    exchanger: CostLaw
    heater: CostLaw | None = None
    cooler: CostLaw | None = None
    annual_factor: float | None = None
    interest: float | None = None
    years: float | None = None
    retrofit: RetrofitCosts | None = field(default=None, metadata=since(2))
    currency: str | None = field(default=None, kw_only=True, eq=False, metadata=checks.RARE | since(3))

    def __attrs_post_init__(self) -> None:
        is_a_label = isinstance(self.currency, str) and 0 < len(self.currency.strip()) <= _MOST_CURRENCY_LETTERS
        if self.currency is not None and not is_a_label:
            raise ProblemError(
                Message(
                    "costs.wrong_currency",
                    "{currency:key} must be a short label, such as € or USD, not {given}",
                    given=checks.shown(self.currency),
                )
            )
        settle(self, annual_factor=checks.not_negative, interest=checks.not_negative, years=checks.positive)
        checks.all_of(CostLaw, [self.exchanger, *filter(None, (self.heater, self.cooler))], "a cost correlation")
        checks.all_of(RetrofitCosts, [] if self.retrofit is None else [self.retrofit], "retrofit")
        if (self.interest is None) != (self.years is None):
            raise ProblemError(
                Message(
                    "costs.interest_without_years",
                    "annualising the capital needs both {interest:key} and {years:key}, and only one is given",
                )
            )
        if self.annual_factor is not None and self.interest is not None:
            raise ProblemError(
                Message(
                    "costs.annualised_twice",
                    "give {annual_factor:key}, or {interest:key} and {years:key}, but not both",
                )
            )
        if self.interest is not None and self.interest > 1:
            raise ProblemError(checks.not_a_fraction(self.interest, "interest"))

    def law(self, kind: UnitKind) -> CostLaw:
        return (self.heater if kind == "heater" else self.cooler if kind == "cooler" else None) or self.exchanger

    def added_law(self, kind: UnitKind) -> CostLaw:
        return (self.retrofit and self.retrofit.added) or self.law(kind)

    def of_change(self, change: Literal["move", "split"]) -> float:
        given: float | None = getattr(self.retrofit, change, None)
        return self.exchanger.a if given is None else given

    @property
    def factor(self) -> float:
        """The share of the capital that is charged each year: i·(1+i)ⁿ / ((1+i)ⁿ − 1), and 1/n at no interest.

        >>> round(Costs(CostLaw(), interest=0.1, years=5).factor, 5)
        0.2638
        """
        if self.annual_factor is not None:
            return self.annual_factor
        if self.interest is None or self.years is None:
            raise MissingData(
                Message(
                    "costs.cannot_annualise",
                    "the capital cannot be annualised, because the costs give neither {annual_factor:key} nor "
                    "{interest:key} and {years:key}",
                )
            )
        if not self.interest:
            return 1 / self.years
        return self.interest / -math.expm1(-self.years * math.log1p(self.interest))


@frozen
class Charge:
    """Money that is paid each year whatever the network, such as for a heat pump's power."""

    name: str
    cost: float

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        settle(self, cost=checks.finite)
