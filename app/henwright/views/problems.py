"""A problem as tables, in which each figure that the user gave keeps every digit."""

import math
from collections.abc import Iterator

from attrs import asdict

from henwright.views.display import Display
from henwright.views.figures.precision import Typed, in_full
from henwright_core.basics.measures import FIGURE_UNITS, PRICE, Measures, Price, period_price
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure, in_units, joined
from henwright_core.basics.tables import Cell, Table, by_columns
from henwright_core.problem.costs import CostLaw, Costs, RetrofitCosts
from henwright_core.problem.periods import Difference, Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream

_ENDS = {"Supply (°C)": "supply", "Target (°C)": "target"}
_FILM = {"h (kW/m²K)": "h", "ΔT contribution (K)": "dt_contribution"}
_CALLED = {
    "supply": "supply temperature",
    "target": "target temperature",
    "cp": "CP",
    "h": "film coefficient",
    "dt_contribution": "ΔT contribution",
    "max_load": "maximum duty",
}
_MOST_FORBIDDEN = 50


def problem_tables(problem: Problem, display: Display) -> list[Table]:
    tables = [_streams_table(problem), _utilities_table(problem, display), _periods_table(problem, display)]
    return [table for table in (*tables, _settings_table(problem, display)) if table.rows]


def _typed(value: float | None) -> Typed | None:
    return None if value is None or math.isnan(value) else Typed(value)


def _stream_rows(stream: Stream) -> Iterator[list[Cell]]:
    """A row for each segment. What applies to the whole stream is in the first."""
    start: list[Cell] = [stream.name, stream.kind]
    end: list[Cell] = [stream.follows, "yes" if stream.soft else None, stream.zone]
    end += [_typed(stream.start), _typed(stream.end)]
    given: tuple[Stream | Segment, ...] = stream.segments or (stream,)
    has_cp, has_duty = any(part.cp for part in given), any(part.duty for part in given)
    for t_in, t_out, duty, h in stream.profile:
        cp = duty / abs(t_in - t_out) if t_in != t_out else None
        if cp and stream.cp:
            cp = stream.cp
        heat = _typed(cp) if has_cp else cp, Typed(duty) if has_duty else duty
        yield [*start, Typed(t_in), Typed(t_out), *heat, _typed(h), _typed(stream.dt_contribution), *end]
        start, end = [None] * len(start), [None] * len(end)


def _streams_table(problem: Problem) -> Table:
    rows = [row for stream in problem.streams for row in _stream_rows(stream)]
    headings = ["Stream", "Type", *_ENDS, "CP (kW/K)", "Duty (kW)", *_FILM]
    headings += ["Follows", "Optional", "Zone", "Start (h)", "End (h)"]
    notes = []
    if any(stream.soft for stream in problem.streams):
        notes.append(Message("show.soft", "An optional (soft) stream need not reach its target temperature."))
    if problem.forbidden:
        pairs = [f"{hot} with {cold}" for hot, cold in problem.forbidden]
        if len(pairs) > _MOST_FORBIDDEN + 1:
            pairs[_MOST_FORBIDDEN:] = [f"and {len(pairs) - _MOST_FORBIDDEN} more"]
        notes.append(Message("show.forbidden", "Forbidden matches: {pairs:semicolons}.", pairs=pairs))
    if problem.within_zones:
        notes.append(Message("show.within_zones", "Streams in different zones may not be matched."))
    return Table(f"Streams of {problem.name}", headings, rows, notes)


def _utilities_table(problem: Problem, display: Display) -> Table:
    utilities = problem.utilities

    def figures(keys: dict[str, str]) -> dict[str, list[Cell]]:
        return {heading: [_typed(getattr(utility, key)) for utility in utilities] for heading, key in keys.items()}

    columns: dict[str, list[Cell]] = {"Utility": [u.name for u in utilities], "Type": [u.kind for u in utilities]}
    columns |= figures(_ENDS | _FILM)
    columns[f"Price ({PRICE})"] = [None if u.price is None else Price(u.price, u.name) for u in utilities]
    columns |= figures({"Maximum duty (kW)": "max_load", "Efficiency": "efficiency"})
    columns |= figures({"Latent heat (kJ/kg)": "latent_heat"})
    columns["Capital cost (¤)"] = [_correlation(u.cost, "Q", "kW", display) for u in utilities]
    notes = []
    if any(utility.cost for utility in utilities):
        notes.append(
            Message(
                "show.cost_by_duty",
                "The capital cost is that of one exchanger on the utility, where Q is its duty in {unit}.",
                unit=display.label("kW"),
            )
        )
    return by_columns("Utilities", columns, notes)


def _periods_table(problem: Problem, display: Display) -> Table:
    rows: list[list[Cell]] = [
        [period.name, Typed(period.hours), joined(_differences(period, display.measures), "semicolons")]
        for period in problem.periods
    ]
    return Table("Operating periods", ["Period", "Hours a year", "Differences from the tables above"], rows)


def _settings_table(problem: Problem, display: Display) -> Table:
    figures = {"ΔTmin (K)": problem.dtmin, "Minimum approach, EMAT (K)": problem.emat}
    figures |= {"Batch cycle (h)": problem.cycle, "Operating hours per year": problem.written_in.hours}
    figures |= {f"Annual charge for {charge.name} (/year)": charge.cost for charge in problem.charges}
    settings: dict[str, Cell] = {label: _typed(value) for label, value in figures.items()}
    settings |= _cost_settings(problem.costs, display) if problem.costs else {}
    rows: list[list[Cell]] = [[label, value] for label, value in settings.items() if value is not None]
    area = Message("show.cost_by_area", "In each cost correlation, A is the area in {unit}.", unit=display.label("m²"))
    return Table("Settings", ["Setting", "Value"], rows, [area] if problem.costs else [], units_in_rows=True)


def _cost_settings(costs: Costs, display: Display) -> dict[str, Cell]:
    retrofit = costs.retrofit or RetrofitCosts()
    laws = {"an exchanger": costs.exchanger, "a heater": costs.heater, "a cooler": costs.cooler}
    settings: dict[str, Cell] = {
        f"Capital cost of {what} (¤)": _correlation(law, "A", "m²", display)
        for what, law in (laws | {"added area": retrofit.added}).items()
    }
    figures = {"Cost of moving an exchanger (¤)": retrofit.move, "Cost of a stream split (¤)": retrofit.split}
    figures |= {"Annualisation factor": costs.annual_factor, "Interest rate, as a fraction": costs.interest}
    figures |= {"Annualisation period (years)": costs.years}
    return settings | {label: _typed(value) for label, value in figures.items()} | {"Currency": costs.currency}


def _correlation(law: CostLaw | None, symbol: str, unit: str, display: Display) -> str | None:
    """`symbol` stands for a size, which `law` takes in henwright's `unit` and the text in the display's."""
    if law is None:
        return None
    b = law.b * display.inward(1.0, unit) ** law.c
    return "{} + {}·{}^{}".format(*(display.typed(x, "") or in_full(x) for x in (law.a, b)), symbol, in_full(law.c))


def _differences(period: Period, measures: Measures) -> Iterator[Message]:
    for name, difference in period.streams.items():
        said, unit = _differing(name, difference), measures.prices.get(period_price(name, period.name))
        yield in_units(said, measures.with_price_unit(name, unit)) if unit else said


def _differing(name: str, difference: Difference) -> Message:
    if not difference.active:
        return Message("show.not_running", "{name}: not running", name=name)
    figures = [
        joined([_CALLED.get(key, key), _figure(name, key, value)])
        for key, value in asdict(difference).items()
        if type(value) in (int, float)
    ]
    changes = [*figures, *(["other segments"] if difference.segments else [])]
    return Message("show.period_figures", "{name}: {changes:commas}", name=name, changes=changes)


def _figure(name: str, key: str, value: float) -> Message:
    if key == "price":
        return figure(Price(value, name), f"{PRICE} typed")
    return figure(value, f"{FIGURE_UNITS[key]} typed")
