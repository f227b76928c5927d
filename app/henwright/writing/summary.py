"""What a report says first: whether the design is feasible, what it is worth, and what is to be built."""

from collections import Counter
from collections.abc import Iterator

from henwright.views.display import Display
from henwright.views.retrofit import MONEY, verdict_on, work_table
from henwright.views.states import failure, share_of
from henwright.views.targets import labelled
from henwright_core.analysis.analyser import Score
from henwright_core.analysis.feasibility import infeasibilities
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted
from henwright_core.network.modifications import equipment
from henwright_core.network.paths import splits_in
from henwright_core.plant.assumed_areas import calculated_areas_note, unlimited_areas_note
from henwright_sessions.log.state import State, network_of

_NOUNS = {"exchanger": "process exchanger"} | {
    noun: noun for noun in ("fired heater", "heater", "steam generator", "cooler")
}


def _scores(state: State) -> dict[str, Score]:
    return {name: score for name, score in state.analysis.items() if isinstance(score, Score)}


def _why_no_saving(state: State) -> list[str]:
    """A sentence, if a change to a plant is infeasible or unfinished."""
    flaw = "infeasible" if infeasibilities(network_of(state)) else "" if state.complete else "incomplete"
    return [Message("report.no_saving", "The design is {flaw}, so no saving is given.", flaw=flaw)] if flaw else []


def warnings_of(state: State) -> list[str]:
    lines = [line for line in (failure(state), *state.warnings, calculated_areas_note(network_of(state))) if line]
    if not state.complete:
        lines.append(
            Message(
                "report.incomplete",
                "The design is incomplete. Its figures are projections: those of the exchangers placed so far, plus "
                "the targets of the remaining problem.",
            )
        )
    return lines


def proposal(state: State) -> str:
    if state.retrofit:
        return joined([verdict_on(state), *state.retrofit.notes])
    kinds = Counter(equipment(state.problem, unit.hot, unit.cold) for unit in state.network.units)
    splits = sum(len(list(splits_in(path))) for path in state.network.paths.values())
    parts = [counted(kinds[kind], noun) for kind, noun in _NOUNS.items() if kinds[kind]]
    if not parts:
        return Message("report.no_exchangers", "No exchanger has been placed yet.")
    recovered = sum(unit.load for unit in state.network.units if unit.kind == "exchanger")
    return Message(
        "report.network",
        "The network has {parts:and}{so_far}, and recovers {recovered:kW} of heat.",
        parts=parts + ([counted(splits, "stream split")] if splits else []),
        so_far="" if state.complete else " so far",
        recovered=float(recovered),
    )


def key_figures(state: State, display: Display) -> list[tuple[str, str]]:
    """Up to four, each a label and its figure. An infeasible design has none."""
    if failure(state):
        return []
    if retrofit := state.retrofit:
        if not (state.complete and (retrofit.work or retrofit.saving)):
            return []
        figures = [("Investment", retrofit.investment, "¤"), ("Annual saving", retrofit.saving, "¤")]
        figures += [("Payback", retrofit.payback, "years")]
        figures += [("Net annual saving, after annualised capital", retrofit.net, "¤")]
    else:
        scores = _scores(state)
        wanted = [name for name in ("hot_utility", "cold_utility", "area", "cost", "units") if name in scores]
        figures = [(scores[name].label, scores[name].projected, scores[name].unit) for name in wanted[:4]]
    return [(display.sentence(label), display.text(value, unit)) for label, value, unit in figures if value is not None]


def summary_tables(state: State, today: State | None) -> Iterator[Table]:
    scores = _scores(state)
    if not (state.retrofit and today):
        rows: list[list[Cell]] = [
            [labelled(s.label, s.unit), s.target, s.projected, s.penalty, share_of(s)] for s in scores.values()
        ]
        heading = "This design" if state.complete else "Projected"
        headings = ["", "Target", heading, "Difference", "% of target"]
        yield Table(f"{heading} against the targets", headings, rows, units_in_rows=True)
        return
    before, has_changed = _scores(today), bool(state.retrofit.work or state.retrofit.saving)
    rows, notes = [], _why_no_saving(state)
    for name in (name for name in ("hot_utility", "cold_utility", "utility_cost") if name in scores and name in before):
        was, now = before[name].projected, scores[name]
        change: list[Cell] = [now.projected, None if notes else was - now.projected] if has_changed else [None, None]
        rows.append([labelled(now.label, now.unit), was, *change, now.target])
    headings = ["", "Base case", "This design", "Saving", "Target"]
    notes += filter(None, [unlimited_areas_note(network_of(state))])
    yield Table("Utility use and cost", headings, rows, notes, units_in_rows=True)
    yield work_table(state.retrofit)


def money_table(state: State) -> Table:
    notes = _why_no_saving(state)
    rows: list[list[Cell]] = [[label, None if notes else getattr(state.retrofit, key)] for key, label in MONEY.items()]
    return Table("Investment and saving", ["Quantity", "Value"], rows, notes, units_in_rows=True)
