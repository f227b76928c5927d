"""Keeping several designs in one session."""

from henwright.cli.options import (
    Commands,
    Options,
    session_of,
    show_result,
    show_state,
    step_or_branch,
)
from henwright.views.comparisons import branches_table, comparison_tables


def run_branch(options: Options) -> None:
    """Name a branch of the history, and carry on along it.

    The name follows your next steps, and your undoing of them. Every other branch stays where it is.

    examples:
      henwright branch plant.hen fewer-units
      henwright branch plant.hen first-try --at 1
      henwright branch plant.hen first-try --delete
    """
    show_state(
        options, session_of(options).branch(options.name, at=options.at, delete=options.delete, note=options.note)
    )


def run_branches(options: Options) -> None:
    """List the branches, and any work that was undone and built over.

    examples:
      henwright branches plant.hen
    """

    found = session_of(options).branches()
    show_result(options, found, [branches_table(found)])


def run_switch(options: Options) -> None:
    """Go to a branch, or to the design as it stood after any step.

    examples:
      henwright switch plant.hen main
      henwright switch plant.hen 4
    """
    show_state(options, session_of(options).switch(options.to, note=options.note))


def run_compare(options: Options) -> None:
    """Compare two designs, unit by unit and target by target.

    examples:
      henwright compare plant.hen main fewer-units
      henwright compare plant.hen 4
      henwright compare crude.hen today
    """

    found = session_of(options).compare(options.first, options.second)
    first, second = (
        f"{which}, step {step}" if isinstance(which, str) else f"step {step}"
        for which, step in ((options.first, found.first), (options.second, found.second))
    )
    show_result(options, found, comparison_tables(found, first, second))


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("branch", run_branch, writes=True)
    parser.add_argument("name", metavar="NAME", help="the branch's name")
    parser.add_argument("--at", type=int, metavar="N", help="begin it from the design after step N")
    parser.add_argument("--delete", action="store_true", help="drop the name; the work stays reachable by its step")

    commands.on_session("branches", run_branches)

    parser = commands.on_session("switch", run_switch, writes=True)
    parser.add_argument("to", type=step_or_branch, metavar="TO", help="a branch or a step")

    parser = commands.on_session("compare", run_compare)
    parser.add_argument(
        "first", type=step_or_branch, metavar="A", help="a branch, a step, or today for a plant as it stood"
    )
    parser.add_argument("second", type=step_or_branch, nargs="?", metavar="B", help="another; by default, now")
