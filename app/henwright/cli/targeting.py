"""Commands about a problem and the methods that target it."""

from henwright.api import targets
from henwright.cli import output
from henwright.cli.options import Commands, Options, add_methods, add_problem, problem_of
from henwright.plugins import installed, installed_methods
from henwright.views.targets import target_tables
from henwright_core.curves import Curves
from henwright_core.serial import unstructure
from henwright_core.tables import Cell, Table


def run_targets(options: Options) -> None:
    """Give the targets for a problem: energy, units, shells, area, cost.

    Every installed method answers, or says what data it lacks.

    examples:
      henwright targets example:cost-target
      henwright targets plant.toml --dtmin 20 --only energy,area --json
    """
    problem = problem_of(options)
    results = targets(problem, options.only, also=options.also)
    if options.json:
        output.show_json(unstructure(results))
    else:
        methods = [method for method in installed_methods() if method.name in results]
        output.show(target_tables(Curves(problem), methods, results))


def run_plugins(options: Options) -> None:
    """List the installed targeting methods, and any plugin that failed to load.

    examples:
      henwright plugins
    """
    found, failures = installed()
    if options.json:
        keys = ("name", "version", "summary", "needs", "on_request")
        methods = [{key: getattr(method, key) for key in keys} | {"package": package} for method, package in found]
        output.show_json({"methods": methods, "failures": [failure._asdict() for failure in failures]})
        return
    rows: list[list[Cell]] = [
        [m.name, m.version, package, ", ".join(m.needs), m.summary + " (on request)" * m.on_request]
        for m, package in found
    ]
    notes = [f"T{failure.describe()[1:]}" for failure in failures]
    output.show([Table("Targeting methods", ["Name", "Version", "Package", "Needs", "Gives"], rows, notes)])


def add_commands(commands: Commands) -> None:
    parser = commands.add("targets", run_targets)
    add_problem(parser)
    add_methods(parser)
    commands.add("plugins", run_plugins)
