"""Getting a problem in: showing one as it was read, the blank workbook, and the examples."""

from pathlib import Path

from attrs import evolve

from henwright.api import save_problem
from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    add_as_written,
    add_problem,
    display_of,
    problem_of,
    show_result,
    show_written,
    written,
)
from henwright.reading import example_names, examples_by_name, locate
from henwright.views.problems import problem_tables
from henwright.writing.files import kind_of, write
from henwright.writing.problems import problem_data, template
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Cell, Table


def run_show(options: Options) -> None:
    """Show how a stream table was read, and optionally save it as a problem file.

    examples:
      henwright show plant.xlsx --dtmin 10
      henwright show plant.csv --dtmin 10 --units F,Btu/h --h 0.5 -o plant.toml
    """

    problem = problem_of(options)
    if options.output:
        save_problem(problem, options.output)
    options.display = evolve(options.display, exact=True)
    saved = [written(options.output)] if options.output else []
    show_result(options, problem_data(problem), [*problem_tables(problem, display_of(options)), *saved])


def add_show(commands: Commands) -> None:
    parser = commands.add("show", run_show)
    add_problem(parser)
    add_as_written(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the problem as this .toml or .json file")


def run_template(options: Options) -> None:
    """Write a blank workbook to type streams, utilities and costs into.

    examples:
      henwright template plant.xlsx
    """

    kind_of(Path(options.file), ["xlsx"])
    write(Path(options.file), template(), replace=False)
    show_written(options, options.file)


def add_template(commands: Commands) -> None:
    commands.add("template", run_template).add_argument("file", metavar="FILE", help="the .xlsx file to create")


def run_examples(options: Options) -> None:
    """List the example problems, or print one as a starting point for your own.

    Wherever a command needs a problem file, you can give example:NAME instead.

    examples:
      henwright examples
      henwright examples cost-target
      henwright examples crude-train --exchangers
    """
    if options.name:
        path = locate(f"example:{options.name.removeprefix('example:')}", exchangers=options.exchangers)
        text = path.read_text(encoding="utf-8")
        output.show_json({"name": options.name, "text": text}) if options.json else output.write(text)
    elif options.json:
        output.show_json({"examples": example_names()})
    else:
        problems = examples_by_name()
        rows: list[list[Cell]] = [[name, len(p.streams), "yes" if p.costs else "no"] for name, p in problems.items()]
        hint = Message("examples.how_to_use", "To use an example, give example:NAME in place of a problem file.")
        output.show([Table("Examples", ["Name", "Streams", "Cost data"], rows, [hint])])


def add_examples(commands: Commands) -> None:
    parser = commands.add("examples", run_examples)
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    parser.add_argument(
        "--exchangers", action="store_true", help="print the example's exchanger list, if it is an existing plant"
    )
