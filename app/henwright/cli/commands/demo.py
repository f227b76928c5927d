"""The demonstration: a whole design session, with each command shown."""

import shlex
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from henwright.cli import output
from henwright.cli.options import Commands, Options
from henwright_sessions.declarations.command_lines import quoted

DEMO = (
    ("First calculate the targets, before any exchanger is placed.", "targets example:remaining-problem"),
    ("Start a session. The session file records every step of the design.", "new example:remaining-problem SESSION"),
    (
        "Try matching the hot end of H1 with C1. There is no energy penalty, but there is an area penalty.",
        "match SESSION H1 C1 --side above --hot-in 140",
    ),
    ("Undo that match, and note the reason.", "undo SESSION --note 'costs 7% more area above the pinch'"),
    ("Start at the pinch instead, and work away from it.", "match SESSION H1 C2 --side above"),
    ("The second match at the pinch adds no further penalty.", "match SESSION H2 C1 --side above"),
    ("A steam heater completes the design above the pinch.", "match SESSION steam C1 --side above"),
    (
        "Below the pinch, one match ticks off both H1 and C1. That saves an exchanger, but needs more area.",
        "match SESSION H1 C1 --side below",
    ),
    ("A water cooler on H2 completes the design.", "match SESSION H2 water --side below"),
    ("Show the whole network, and compare it with the targets.", "status SESSION"),
    ("The log lists every step, including the match that was undone.", "log SESSION"),
)


def run_demo(options: Options) -> None:
    """Design a network for an example problem, showing each command and its result.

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
