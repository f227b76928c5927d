"""A table's cost correlations and retrofit costs, from its entries."""

import re

from henwright.reading.options import Notes
from henwright.reading.streams.doubtful_cells import refuse_errors
from henwright.reading.streams.entries import Entry
from henwright_core.basics.messages import Message
from henwright_core.problem.costs import CostLaw, Costs, RetrofitCosts


def costs_of(laws: list[Entry], settings: Entry, notes: Notes) -> Costs | None:
    found: dict[str, CostLaw] = {}
    factor = settings.value("annual_factor")
    for entry in laws or ([settings] if settings.figures.keys() & {"a", "b"} else []):
        refuse_errors(entry, notes)
        words = f"{entry.texts.get('kind', '')} {entry.texts.get('name', '')}".lower()
        kind = "heater" if re.search("heat(er|ing)", words) else "cooler" if "cool" in words else "exchanger"
        if kind in found:
            raise entry.fault(
                "kind",
                Message(
                    "table.correlation_repeated",
                    "an earlier row already gives the cost correlation for {kind}s",
                    remedy="Keep only one of the rows",
                    kind=kind,
                ),
            )
        found[kind] = correlation_of(entry, "", CostLaw())
        if any(figure.unit and figure.unit.kind.endswith("a year") for figure in entry.figures.values()):
            factor = 1.0
    if not found:
        return None
    if "exchanger" not in found:
        raise (laws[0] if laws else settings).fault(
            "kind",
            Message(
                "table.no_exchanger_correlation",
                "there is no cost correlation for process exchangers",
                remedy='Add a row with the type "exchanger"',
            ),
        )
    loan = settings.value("interest"), settings.value("years")
    if factor is not None and loan != (None, None):
        notes.add(
            Message(
                "table.interest_not_used",
                "The interest rate and the number of years were not used, because the table gives an annual factor or "
                "gives its costs per year.",
            )
        )
        loan = None, None
    with settings.placing_faults():
        by_kind = found["exchanger"], found.get("heater"), found.get("cooler")
        retrofit = _retrofit(settings, found["exchanger"])
        return Costs(*by_kind, factor, *loan, retrofit, currency=settings.texts.get("currency"))


def correlation_of(entry: Entry, prefix: str, default: CostLaw, *, of_area: bool = True) -> CostLaw:
    a, b, c = entry.value(f"{prefix}a"), entry.figures.get(f"{prefix}b"), entry.value(f"{prefix}c")
    if b and b.value and not c and not default.b:
        exponent = "area exponent" if of_area else "exponent"
        raise entry.fault(
            f"{prefix}c",
            Message(
                "table.no_exponent",
                "the cost correlation needs an {exponent} above zero",
                remedy="For a cost that rises in a straight line, give 1",
                exponent=exponent,
            ),
        )
    with entry.placing_faults():
        law = CostLaw(default.a if a is None else a, b.value if b else default.b, c or default.c)
        unit_area = 1 / b.unit.size if b and b.unit and of_area else 1.0  # The m² that the coefficient is for.
        return CostLaw(law.a, law.b / unit_area**law.c, law.c)


def _retrofit(settings: Entry, usual: CostLaw) -> RetrofitCosts | None:
    """What is not given of the law for added area is the exchangers' own."""
    added = (
        correlation_of(settings, "added_", usual) if any(key.startswith("added_") for key in settings.figures) else None
    )
    costs = RetrofitCosts(added, settings.value("move"), settings.value("split"))
    return None if costs == RetrofitCosts() else costs
