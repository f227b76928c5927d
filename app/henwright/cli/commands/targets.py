"""A problem's targets, at one ΔTmin or over a sweep."""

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
    problem_of,
    show_result,
)
from henwright.cli.quantities import quantity
from henwright.plugins import installed_methods
from henwright.targeting import supertarget, targets
from henwright.views.display import Display
from henwright.views.targets import studies_of, sweep_table, target_tables
from henwright_core.analysis.method import Unavailable
from henwright_core.analysis.supertargeting import START, STEP, STOP
from henwright_core.analysis.targeting import working
from henwright_core.basics.tables import Table
from henwright_core.network.serialisation import unstructure
from henwright_core.pinch.curves import Curves


def run_targets(options: Options) -> None:
    """Give the targets for a problem: energy, units, shells, area, cost.

    Every installed method answers, or says what data it lacks.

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
    blocks: list[Table | str] = []
    for steps in shown.values():
        blocks += [steps.unavailable] if isinstance(steps, Unavailable) else steps
    others = [method.name for method in studies_of(problem, installed_methods()) if method.name not in results]
    more = [f"For this problem there is also `--only {','.join(others)}`."] if others and options.only is None else []
    if blocks:
        output.show(blocks, evolve(Display.of(problem, options.as_written), exact=True))
        output.write("\n")
    output.show([*target_tables(curves, methods, results), *more], display_of(options))


def add_targets(commands: Commands) -> None:
    parser = commands.add("targets", run_targets)
    add_problem(parser)
    add_methods(parser)
    parser.add_argument("--working", action="store_true", help="show the tables behind each target")


def run_supertarget(options: Options) -> None:
    """Sweep ΔTmin, and find where the total annual cost is least.

    The optimum is the true one, between the sweep's points or at a jump in the units target.

    examples:
      henwright supertarget example:supertargeting --from 5 --to 40 --step 5
    """
    found = supertarget(problem_of(options, dtmin=options.start), options.start, options.stop, options.step)
    show_result(options, found, [sweep_table(found)])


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
    parser.add_argument("--step", type=quantity("K"), default=STEP, metavar="K", help=f"by default {STEP}")
