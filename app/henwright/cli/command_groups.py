"""The commands grouped by task, as `henwright --help` and the manual list them."""

import textwrap
from collections.abc import Iterable, Mapping

WIDTH = 79
GROUPS = {
    "Start here (in the order of use)": {
        "demo": "watch a whole design of an example problem",
        "targets": "calculate the energy, area and cost targets for a problem",
        "new": "start a session: a file that records each step of a design",
        "suggest": "rank the possible next matches, and show the pinch rules",
        "match": "place a process exchanger, heater or cooler",
        "status": "show the design so far, and the remaining problem analysis",
        "report": "write a report, as an HTML file or a workbook",
        "serve": "do all of this in your browser, on the grid diagram",
    },
    "Problem data": {
        "examples": "list the example problems, or print one to edit",
        "template": "write a blank workbook for streams, utilities and costs",
        "show": "check how a stream table was read, or save it as a problem",
        "change": "change ΔTmin or the stream data of a session",
    },
    "Targeting": {
        "supertarget": "find the ΔTmin with the lowest total annual cost",
        "adopt": "add a proposal, such as a heat pump, to a session's problem",
    },
    "Placing matches and splitting streams": {
        "take": "apply one of the suggestions from suggest",
        "resize": "change the duty of an exchanger",
        "remove": "remove an exchanger",
        "split": "split a stream into parallel branches",
        "resplit": "change the split fractions",
        "mix": "mix the branches of a split stream again",
    },
    "Evolving a complete network": {
        "loops": "list the loops and utility paths",
        "shift": "remove an exchanger by shifting its duty round a loop",
        "relax": "shift duty along a utility path, to restore an approach",
    },
    "Automatic design": {
        "design": "design a network automatically, or finish a partial design",
        "polish": "optimise the duties and split fractions of a network",
    },
    "Existing plants and retrofit (import a plant with new --network)": {
        "rate": "simulate the network with its installed areas",
        "retrofit": "search for the most profitable modifications",
        "options": "list the retrofit options with their investment and saving",
        "insert": "add a new exchanger to a complete network",
        "move": "resequence an exchanger, or repipe it to another stream",
        "parallel": "put an exchanger in parallel with another",
        "optimise": "optimise the duties, adding area where that is profitable",
    },
    "History and alternative designs": {
        "undo": "undo the last change",
        "redo": "restore the last change that was undone",
        "log": "list every step, with its author, note and penalties",
        "branch": "start a named alternative design",
        "branches": "list the alternatives",
        "switch": "go to another alternative, or to an earlier step",
        "compare": "compare two steps, alternatives or session files",
        "replay": "analyse every step again with the installed methods",
    },
    "Diagrams and checks": {
        "plot": "draw the composite curves, the grid diagram and other plots",
        "audit": "check a session by an independent calculation",
        "recover": "copy the intact steps of a damaged session to a new file",
        "formulas": "show or verify the formulas that henwright uses",
        "plugins": "list or check the installed methods and other plugins",
    },
}
OTHERS = "Other commands"


def grouped(summaries: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """These commands under their headings. One that is in no group comes last, with the summary that is given."""
    groups = {
        heading: {name: summary for name, summary in group.items() if name in summaries}
        for heading, group in GROUPS.items()
    }
    listed = {name for group in groups.values() for name in group}
    groups[OTHERS] = {name: summary for name, summary in summaries.items() if name not in listed}
    return {heading: group for heading, group in groups.items() if group}


def in_order_of_use(names: Iterable[str]) -> list[str]:
    return [name for group in grouped(dict.fromkeys(names, "")).values() for name in group]


def command_list(summaries: Mapping[str, str]) -> str:
    indent, lines = max(map(len, summaries)) + 4, []
    for heading, group in grouped(summaries).items():
        lines += ["", f"{heading}:"]
        for name, summary in group.items():
            lines += textwrap.wrap(
                summary, WIDTH, initial_indent=f"  {name}".ljust(indent), subsequent_indent=" " * indent
            )
    return "\n".join(lines)
