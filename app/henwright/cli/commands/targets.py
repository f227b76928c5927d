"""A problem's targets, at one ΔTmin or over a sweep."""

from collections.abc import Sequence

from attrs import evolve

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_as_written,
    add_methods,
    add_problem,
    display_of,
    dtmin_in_file,
    problem_of,
    show_result,
    use_display,
    warn,
)
from henwright.cli.quantities import quantity
from henwright.plugins import installed_methods
from henwright.targeting import supertarget, targets
from henwright.views.states import headline
from henwright.views.targets import studies_of, sweep_table, target_tables
from henwright.views.working import state_working, working_blocks
from henwright_core.analysis.method import Unavailable
from henwright_core.analysis.supertargeting import START, STEP, STOP
from henwright_core.analysis.targeting import working
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Table
from henwright_core.network.serialisation import unstructure
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log.state import State


def run_targets(options: Options) -> None:
    """Calculate a problem's targets: energy, number of exchangers, shells, area and cost.

    Every installed targeting method gives its result, or says which data are missing.

    examples:
      henwright targets example:cost-target
      henwright targets plant.toml --dtmin 20 --only energy,area --json
      henwright targets plant.toml --only area --working
      henwright targets example:criss-cross --also area_lp
    """
    problem = problem_of(options)
    results = targets(problem, options.only, also=options.also)
    methods = [method for method in installed_methods() if method.name in results]
    curves = Curves(problem)
    answering = [method for method in methods if not isinstance(results[method.name], Unavailable)]
    shown = {method.name: working(method, curves) for method in answering if options.working}
    if options.json:
        printed = unstructure(results)
        for name, tables in shown.items():
            printed[name]["working"] = unstructure(tables)
        output.show_json(printed)
        return
    others = [method.name for method in studies_of(problem, installed_methods()) if method.name not in results]
    more = []
    if others and options.only is None:
        more = [
            Message(
                "targets.other_studies",
                "More targets are available for this problem: use {only:flag} {names}.",
                names=",".join(others),
            )
        ]
    if blocks := working_blocks(shown):
        _show_details(options, blocks)
        output.write("\n")
    output.show([*target_tables(curves, methods, results), *more], display_of(options))


def show_working(options: Options, state: State) -> None:
    """The remaining problem analysis of one step, for `status`."""
    use_display(options, state.problem)
    found = state_working(state)
    if options.json:
        output.show_json(state.to_dict() | {"working": unstructure(found)})
    else:
        output.show([headline(state)], display_of(options))
        output.write("\n")
        _show_details(options, working_blocks(found))
    warn(options, state.warnings)


def _show_details(options: Options, blocks: Sequence[Table | str]) -> None:
    """They keep six digits, so that they can be checked by hand."""
    output.show(blocks, evolve(display_of(options), exact=True))


def add_targets(commands: Commands) -> None:
    parser = commands.add("targets", run_targets)
    add_problem(parser)
    add_methods(parser)
    parser.add_argument("--working", action="store_true", help="show the calculation details of each target")


def run_supertarget(options: Options) -> None:
    """Find the ΔTmin with the lowest total annual cost (supertargeting).

    The optimum is not limited to the values in the table. It may lie between two of them, or at a step in the
    units target.

    examples:
      henwright supertarget example:supertargeting --from 5 --to 40 --step 5
    """
    problem = problem_of(options, dtmin=options.start)
    found = supertarget(problem, options.start, options.stop, options.step)
    present = _at_own_dtmin(options, problem) if found.optimum and not options.json else None
    show_result(options, found, [sweep_table(found, present)])


def _at_own_dtmin(options: Options, problem: Problem) -> tuple[float, float] | None:
    """The ΔTmin in the file and the total annual cost there, if it has one and the utilities can serve it."""
    if (dtmin := dtmin_in_file(options)) is None:
        return None
    cost = targets(evolve(problem, dtmin=dtmin), ["cost"])["cost"]
    return None if isinstance(cost, Unavailable) else (dtmin, cost.total)


def add_sweep(parser: Parser) -> None:
    """The range of ΔTmin over which the cost is targeted."""
    for flag, key, default, end in ("--from", "start", START, "first"), ("--to", "stop", STOP, "last"):
        meaning = f"the {end} ΔTmin of the cost curve; by default {default}"
        parser.add_argument(flag, dest=key, type=quantity("K"), default=default, metavar="K", help=meaning)


def add_supertarget(commands: Commands) -> None:
    parser = commands.add("supertarget", run_supertarget)
    add_problem(parser)
    add_as_written(parser)
    add_sweep(parser)
    parser.add_argument(
        "--step",
        type=quantity("K"),
        default=STEP,
        metavar="K",
        help=f"the step in ΔTmin between rows of the table; by default {STEP}",
    )
