"""The demonstration: a whole design session, with each command shown."""

import shlex
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from henwright.cli import output
from henwright.cli.options import Commands, Options
from henwright_sessions.declarations.command_lines import quoted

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


def add_demo(commands: Commands) -> None:
    parser = commands.add("demo", run_demo, json=False)
    parser.add_argument("session", nargs="?", metavar="SESSION", help="keep the session in this file")
