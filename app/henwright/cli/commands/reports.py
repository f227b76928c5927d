"""Pictures and reports."""

from pathlib import Path

from henwright.api import report
from henwright.cli.commands.targets import add_sweep
from henwright.cli.options import (
    Commands,
    Options,
    add_as_written,
    add_problem,
    problem_of,
    refuse_problem_options,
    show_written,
    use_display,
)
from henwright.cli.sessions import session_of
from henwright.drawing.plots import Subject, picture
from henwright.reading import is_session_file
from henwright.session import Session
from henwright.writing.files import kind_of, write


def run_plot(options: Options) -> None:
    """Draw curves, costs or the grid diagram, as SVG, PNG or PDF.

    For a problem or a session, KIND is composite, shifted or balanced (composite
    curves), grand (the grand composite curve) or cost (cost against ΔTmin).

    For a session, KIND may also be grid (the grid diagram), driving-force, unit (the
    temperature profile of one exchanger), penalties or options (retrofit options).

    Some methods add their own: site, site-grand, heat_pump, batch, batch-loads and
    periods.

    examples:
      henwright plot example:cost-target composite -o curves.svg
      henwright plot plant.hen grid -o grid.png --at 4
      henwright plot plant.hen unit --unit E2 -o e2.pdf
    """

    file_kind = kind_of(Path(options.output), ["svg", "png", "pdf"])
    subject: Subject
    if options.at is not None or is_session_file(Path(options.problem)):
        session = Session.open(options.problem)
        refuse_problem_options(options)
        use_display(options, session.problem)
        subject = session if options.at is None else session.status(options.at)
    else:
        subject = problem_of(options)
    as_written, sweep = not options.standard_units, (options.start, options.stop)
    data = picture(subject, options.kind, file_kind, options.unit, as_written, sweep)
    write(Path(options.output), data, replace=True)
    show_written(options, options.output)


def add_plot(commands: Commands) -> None:
    parser = commands.add("plot", run_plot)
    add_problem(parser, "FILE", "a session, or a problem")
    add_as_written(parser)
    parser.add_argument("kind", metavar="KIND", help="the kind of plot")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the .svg, .png or .pdf file to write")
    parser.add_argument("--unit", metavar="NAME", help="the exchanger to draw, when KIND is unit")
    add_sweep(parser)
    parser.add_argument("--at", type=int, metavar="N", help="draw the design as it was after step N")


def run_report(options: Options) -> None:
    """Write a session's report, as one HTML file or as a workbook.

    An earlier report of the same name is replaced. No other file is overwritten.

    examples:
      henwright report plant.hen -o report.html
      henwright report plant.hen -o report.xlsx --title "Unit 4 heat recovery" --client "The refinery"
    """
    cover = {"title": options.title, "client": options.client, "author": options.signed}
    report(session_of(options), options.output, as_written=not options.standard_units, **cover)
    show_written(options, options.output)


def add_report(commands: Commands) -> None:
    parser = commands.on_session("report", run_report)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the .html or .xlsx file to write")
    parser.add_argument("--title", metavar="TEXT", help="the report's title; by default, from the problem's name")
    parser.add_argument("--client", metavar="NAME", help="the client to name on the report")
    parser.add_argument("--author", dest="signed", metavar="NAME", help="the author to name on the report")
