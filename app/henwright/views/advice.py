"""Suggestions, loops and paths as tables."""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path

from henwright.views.options import numbered_commands, plant_advice_blocks
from henwright.views.plain import Verbatim
from henwright.views.states import failure
from henwright.views.targets import labelled, region_notes
from henwright_core.actions.pinch_rules import AtPinch, PinchRules
from henwright_core.analysis.analyser import Score
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import listed
from henwright_sessions.actions.evolution import Routes
from henwright_sessions.declarations.command_lines import can_be_typed, command_for
from henwright_sessions.log.state import State, analyser_of
from henwright_sessions.searches.candidates import Advice, Candidate, Finish, PlantAdvice

ESTIMATE, BEST_FOUND = "Remaining-problem estimate", "Best complete design found"
ESTIMATE_NOTE = Message(
    "advice.estimate_note",
    "The estimate adds the targets for the remaining problem to the exchangers placed, including this move. It is "
    "not a bound: a complete design may do better or worse.",
)
_NONE_FOUND = Message(
    "advice.blank_rows",
    "A blank row means that no complete design was found for that move in this search. One may still exist.",
)
_LABELS = {"hot_utility": "Hot utility", "units": "Exchangers", "cost": "Total annual cost", "area": "Area"}


def cp_table(rules: PinchRules) -> Table:
    def cells(end: AtPinch | None) -> list[Cell]:
        return [None, None] if end is None else [end.name, "phase change" if end.cp is None else end.cp]

    rows = [cells(hot) + cells(cold) for hot, cold in zip_longest(rules.hot, rules.cold)]
    sign = "≤" if rules.side == "above" else "≥"
    title = Message(
        "advice.cp_table",
        "{side} the pinch at {pinch:°C} (shifted), the rules are {rules}",
        side=rules.side.title(),
        pinch=rules.shifted,
        rules=f"N hot {sign} N cold and CP hot {sign} CP cold",
    )
    return Table(title, ["Hot", "CP (kW/K)", "Cold", "CP (kW/K)"], rows, [rules.verdict])


def move_text(candidate: Candidate) -> Message:
    """As a proposal."""
    stream = candidate.hot or candidate.cold
    if candidate.action == "match":
        return Message("move.match", "Match {hot} with {cold}", hot=candidate.hot, cold=candidate.cold)
    if candidate.action == "mix":
        return Message("move.mix", "Mix the branches of {stream}", stream=stream)
    shares = " : ".join(f"{share:.3g}" for share in candidate.fractions or ())
    split = Message("move.split", "Split {stream} ({fractions})", stream=stream, fractions=shares)
    then = candidate.arguments.get("then", ())
    parts = []
    if count := sum(action == "split" for action, _ in then):
        parts.append(Message("move.more_splits", "{count} further stream {count:split|splits}", count=count))
    if count := sum(action == "match" for action, _ in then):
        parts.append(Message("move.matches", "{count} {count:match|matches}", count=count))
    return split.within("{message}, with {parts:and}", parts=parts) if parts else split


def measure_of(advice: Advice) -> str | None:
    """The quantity that is shown both as estimated and for the best complete design."""
    return next((name for name in ("cost", "area") if name in advice.ranked_by), None)


def finish_text(finish: Finish) -> Message:
    parts = [
        Message("complete_design.exchangers", "{count} {count:exchanger|exchangers}", count=finish.units),
        Message("complete_design.splits", "{count} stream {count:split|splits}", count=finish.splits)
        if finish.splits
        else Message("complete_design.no_splits", "no stream splits"),
        Message("complete_design.hot_utility", "{duty:kW} of hot utility", duty=finish.heating),
    ]
    if finish.area:
        parts.append(Message("complete_design.area", "{area:m²} of area", area=finish.area))
    if finish.cost is not None:
        parts.append(Message("complete_design.cost", "a total cost of {cost:/year}", cost=finish.cost))
    return Message("advice.best_design", "The best complete design found has {figures:and}.", figures=parts)


def moves_tables(advice: Advice, state: State, top: int) -> list[Table]:
    """The moves with their estimates; and then the best complete design after each, if any is known."""
    shown, measure = advice.candidates[:top], measure_of(advice) or ""
    scores = {name: score for name, score in state.analysis.items() if isinstance(score, Score)}

    def heading(name: str) -> str:
        return labelled(_LABELS.get(name, scores[name].label), scores[name].unit)

    def estimated(name: str) -> list[Cell]:
        return [getattr(c.analysis.get(name), "projected", None) for c in shown]

    def found(name: str) -> list[Cell]:
        return [getattr(c.finish, name, None) for c in shown]

    moves: list[tuple[str, Sequence[Cell]]] = [("#", range(1, len(shown) + 1)), ("Move", list(map(move_text, shown)))]
    quantities = [name for name in dict.fromkeys(["hot_utility", advice.by or "", measure, "units"]) if name in scores]
    regions = region_notes(analyser_of(state).curves)
    where = ("Position", list(map(_position, shown))) if regions else ("Side", [c.side for c in shown])
    columns = [*moves, where, ("Duty (kW)", [c.load for c in shown])]
    columns += [(heading(name), estimated(name)) for name in quantities]
    title = Message(
        "advice.moves_title",
        "Suggested moves ({shown} of {count}), with the remaining-problem estimate after each",
        shown=len(shown),
        count=len(advice.candidates),
    )
    tables = [_table(title, columns, [*regions, ESTIMATE_NOTE])]
    if any(candidate.finish for candidate in shown):
        columns = [*moves, ("Hot utility (kW)", found("heating"))]
        columns += [(heading(measure), found(measure))] if measure in scores else []
        columns += [("Exchangers", found("units")), ("Splits", found("splits"))]
        notes = [] if all(c.finish for c in shown) else [_NONE_FOUND]
        tables.append(_table(f"{BEST_FOUND} after each move", columns, notes))
    return tables


def _position(candidate: Candidate) -> Cell:
    """Among several pinches. A split that has no matches yet is known only by its side."""
    if not (numbers := [region + 1 for region in candidate.regions]):
        return candidate.side
    return Message("move.regions", "{numbers:region|regions} {numbers:and}", numbers=numbers)


def _table(title: str, columns: Sequence[tuple[str, Sequence[Cell]]], notes: Sequence[str]) -> Table:
    headings, cells = zip(*columns, strict=True)
    return Table(title, headings, [list(row) for row in zip(*cells, strict=True)], notes)


def _commands(advice: Advice, path: Path | None, measures: Measures, encoding: str | None) -> Iterator[str]:
    """With their units. One that cannot be printed in that `encoding`, or typed back, is given by its number."""
    for rank, candidate in enumerate(advice.candidates, start=1):
        command = command_for(candidate.action, candidate.arguments, path, measures)
        yield command if can_be_typed(command, encoding) else command_for("take", {"number": str(rank)}, path)


def advice_blocks(
    advice: Advice, state: State, top: int, path: Path | None, measures: Measures, encoding: str | None
) -> Iterator[Table | str]:
    commands = list(islice(_commands(advice, path, measures, encoding), top))
    if isinstance(advice, PlantAdvice):
        yield from plant_advice_blocks(advice, commands)
        return
    if failed := failure(state):
        yield failed
    if not advice.candidates:
        if state.complete and not failed:
            yield Message("advice.complete", "The network is complete, so there is no move to suggest.")
        elif not failed:
            yield Message("advice.no_move", "No feasible move was found. Undo the last step, or remove an exchanger.")
        return
    yield from map(cp_table, advice.pinches)
    yield from moves_tables(advice, state, top)
    yield numbered_commands([c.reason for c in advice.candidates[:top]], commands)
    if advice.finish:
        number_of = next((n for n, c in enumerate(advice.candidates, start=1) if c.finish == advice.finish), 1)
        yield finish_text(advice.finish).within("{message} To apply the complete design:")
        yield Verbatim.of([f"   {command_for('take', {'number': str(number_of), 'whole': True}, path)}"])


def route_blocks(routes: Routes) -> Iterator[Table | str]:
    rows: list[list[Cell]] = [
        [",".join(loop.units), loop.units[0], loop.load, listed(loop.too_close) or "none"] for loop in routes.loops
    ]
    note = Message(
        "loops.note",
        "The network has {count} independent {count:loop|loops}, so up to {count} {count:exchanger|exchangers} can be "
        "removed by shifting duty around a loop. The last column names the exchangers that would then be below the "
        "minimum approach.",
        remedy="Use {shift:command} to break a loop.",
        count=routes.independent,
    )
    headings = ["Exchangers in the loop", "Smallest exchanger", "Its duty (kW)", "Infeasible if it is removed"]
    yield Table("Loops", headings, rows, [note]) if rows else Message("loops.none", "The network has no loop.")
    rows = [[",".join(path.units), path.load] for path in routes.paths]
    note = Message(
        "paths.note",
        "Shifting duty along a utility path restores an approach, but uses more hot and cold utility.",
        remedy="Use {relax:command} to do that.",
    )
    headings = ["Exchangers from heater to cooler", "Maximum duty to shift (kW)"]
    yield (
        Table("Utility paths", headings, rows, [note])
        if rows
        else Message("paths.none", "The network has no utility path.")
    )
