"""The source's modules and every import in them, those inside functions and those only for types too."""

import ast
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
PACKAGES = ("core/henwright_core", "plugins/henwright_plugins", "sessions/henwright_sessions", "app/henwright")
MODULES = {
    ".".join(path.relative_to((ROOT / package).parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
}

SLOW = {
    "charset_normalizer",
    "concurrent.futures",
    "highspy",
    "mpmath",
    "networkx",
    "sympy",
    "henwright.cli",
    "henwright.cli.actions",
    "henwright.conformance.readers",
    "henwright.conformance.retrofit_searches",
    "henwright.drawing.charts",
    "henwright.drawing.figures",
    "henwright.drawing.plots",
    "henwright.public",
    "henwright.reading.cells.text_tables",
    "henwright.reading.exchangers.lists",
    "henwright.reading.exchangers.surveys",
    "henwright.reading.marks.marked_sheets",
    "henwright.reading.openpinch.json_problems",
    "henwright.reading.plugin_readers",
    "henwright.reading.streams.stream_tables",
    "henwright.views.pages",
    "henwright.workbench.server",
    "henwright.writing.report",
    "henwright.writing.workbook",
    "henwright_core.actions.importing",
    "henwright_core.actions.plant_import",
    "henwright_core.plant.flexibility",
    "henwright_core.plant.rating",
    "henwright_core.problem.fluids",
    "henwright_core.survey.missing_loads",
    "henwright_plugins.advice.move_search",
    "henwright_plugins.advice.plant_changes",
    "henwright_plugins.designers.by_zones",
    "henwright_plugins.designers.least_cost",
    "henwright_plugins.optimiser.polishing",
    "henwright_plugins.retrofit.designs",
    "henwright_plugins.retrofit.diagnosis",
    "henwright_plugins.retrofit.runner",
    "henwright_plugins.retrofit.singles",
    "henwright_plugins.symbolic.economics",
    "henwright_plugins.symbolic.heat_transfer",
    "henwright_plugins.symbolic.shell_and_tube",
    "henwright_plugins.synthesis.exchanger_reduction",
    "henwright_plugins.workers",
    "henwright_sessions.audit.checks",
    "henwright_sessions.log.comparisons",
    "henwright_sessions.searches.advice_work",
    "henwright_sessions.searches.designing",
    "henwright_sessions.searches.retrofit_options",
    "henwright_sessions.searches.retrofitting",
    "henwright_sessions.searches.suggestions",
}
"""Each would add over 1% to the start of every command, as `benchmarks/speed.py imports` shows."""
NOT_EVERYWHERE = {"CoolProp.CoolProp", "distributed", "fcntl", "filelock"}


class Import(NamedTuple):
    importer: str
    imported: str
    late: bool


def imports_in(node, importer, late=False):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from (Import(importer, alias.name, late) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            names = (f"{child.module}.{alias.name}" for alias in child.names)
            yield from (Import(importer, name if name in MODULES else child.module, late) for name in names)
        else:
            yield from imports_in(child, importer, late or isinstance(child, ast.FunctionDef))


def every_import():
    return {found for name, path in MODULES.items() for found in imports_in(ast.parse(path.read_text("utf-8")), name)}
