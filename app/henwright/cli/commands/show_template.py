"""Getting a stream table in."""

from pathlib import Path

from attrs import evolve

from henwright.api import save_problem
from henwright.cli.options import (
    Commands,
    Options,
    add_as_written,
    add_problem,
    display_of,
    problem_of,
    show_result,
    show_written,
)
from henwright.views.problems import problem_tables
from henwright.writing.files import kind_of, write
from henwright.writing.problems import problem_data, template


def run_show(options: Options) -> None:
    """Show a stream table as it was understood, and save it as a problem file.

    examples:
      henwright show plant.xlsx --dtmin 10
      henwright show plant.csv --dtmin 10 --units F,Btu/h --h 0.5 -o plant.toml
    """

    problem = problem_of(options)
    if options.output:
        save_problem(problem, options.output)
    options.display = evolve(options.display, exact=True)
    show_result(
        options,
        problem_data(problem),
        [*problem_tables(problem, display_of(options)), *[f"Wrote {options.output}."] * bool(options.output)],
    )


def run_template(options: Options) -> None:
    """Write a blank workbook to type streams, utilities and costs into.

    examples:
      henwright template plant.xlsx
    """

    kind_of(Path(options.file), ["xlsx"])
    write(Path(options.file), template(), replace=False)
    show_written(options, options.file)


def add_commands(commands: Commands) -> None:
    parser = commands.add("show", run_show)
    add_problem(parser)
    add_as_written(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save it as this .toml or .json file")

    commands.add("template", run_template).add_argument("file", metavar="FILE", help="the .xlsx file to make")
