"""Ways in: the workbench, the demonstration and the shipped examples."""

import shlex
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
)
from henwright.reading import example_names, examples_by_name, locate
from henwright_core.basics.tables import Cell, Table
from henwright_sessions.actions.commands import quoted

DEMO = (
    ("First the targets: what the best network could do.", "targets example:remaining-problem"),
    ("A session records every step.", "new example:remaining-problem SESSION"),
    (
        "Try the hot end of H1 against C1. It costs no energy, but look at the area.",
        "match SESSION H1 C1 --side above --hot-in 140",
    ),
    ("Take it back.", "undo SESSION --note 'costs 7% more area above the pinch'"),
    ("Start at the pinch instead, and work outwards.", "match SESSION H1 C2 --side above"),
    ("The other match at the pinch costs nothing more.", "match SESSION H2 C1 --side above"),
    ("Steam finishes the hot side.", "match SESSION steam C1 --side above"),
    (
        "Below the pinch, one match ticks off two streams: it saves units and costs area.",
        "match SESSION H1 C1 --side below",
    ),
    ("Cooling water finishes the design.", "match SESSION H2 water --side below"),
    ("Here is the whole network, against its targets.", "status SESSION"),
    ("The log has every decision, the undone one too.", "log SESSION"),
)


def run_serve(options: Options) -> None:
    """Open the workbench, to design by clicking on the grid diagram.

    It serves only this machine, at an address with a secret in it, and touches only files in FILE's folder,
    or else the current one. Ctrl-C ends it; every step is already on disk.

    examples:
      henwright serve
      henwright serve plant.hen --no-browser --port 8000
    """
    from henwright.workbench.server import serve

    serve(Path(options.file or "."), options.port, output.write, browse=not options.no_browser)


def run_demo(options: Options) -> None:
    """Run a whole design session on a shipped example, showing each command.

    examples:
      henwright demo
      henwright demo kept.hen
    """

    parser = options.build_parser()
    with ExitStack() as stack:
        path = options.session or str(Path(stack.enter_context(TemporaryDirectory()), "demo.hen"))
        for remark, command in DEMO:
            output.write(
                f"# {remark}\n$ henwright {command.replace('SESSION', quoted(options.session or 'demo.hen'))}\n\n"
            )
            step = parser.parse_args([path if word == "SESSION" else word for word in shlex.split(command)])
            step.run(step)
            output.write("\n\n")


def run_examples(options: Options) -> None:
    """List the shipped problems, or print one to start your own from.

    Any command takes one as example:NAME.

    examples:
      henwright examples
      henwright examples cost-target
      henwright examples crude-train --exchangers
    """
    if options.name:
        text = locate(f"example:{options.name.removeprefix('example:')}", exchangers=options.exchangers).read_text(
            encoding="utf-8"
        )
        output.show_json({"name": options.name, "text": text}) if options.json else output.write(text)
    elif options.json:
        output.show_json({"examples": example_names()})
    else:
        problems = examples_by_name()
        rows: list[list[Cell]] = [[name, len(p.streams), "yes" if p.costs else "no"] for name, p in problems.items()]
        output.show([Table("Examples", ["Name", "Streams", "Costs"], rows, ["Use one as example:NAME."])])


def add_commands(commands: Commands) -> None:
    parser = commands.add("serve", run_serve, json=False)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a session, a problem, a stream table or a folder")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="by default, any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")

    parser = commands.add("demo", run_demo, json=False)
    parser.add_argument("session", nargs="?", metavar="SESSION", help="keep the session in this file")

    parser = commands.add("examples", run_examples)
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    parser.add_argument(
        "--exchangers", action="store_true", help="print its exchanger list, if it is a plant that stands"
    )
