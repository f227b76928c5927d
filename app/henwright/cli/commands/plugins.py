"""The installed plugins, and the checks on them."""

from henwright.cli.options import Commands, Options, show_result
from henwright.contract import breaches
from henwright.designer_contract import designer_breaches
from henwright.plugins import installed
from henwright.reading import load_problem
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Cell, Table

MOST_STREAMS = 40


def run_plugins(options: Options) -> int:
    """List the installed targeting methods and designers, and any plugin that failed to load.

    examples:
      henwright plugins
      henwright plugins --check example:cost-target
    """
    plugins, packages, failures = installed()
    found = [(method, packages["methods", method.name]) for method in plugins.methods]
    designers = [(designer, packages["designers", designer.name]) for designer in plugins.designers]
    keys = ("name", "version", "summary", "needs", "on_request")
    methods = [{key: getattr(method, key) for key in keys} | {"package": package} for method, package in found]
    rows: list[list[Cell]] = [
        [m.name, m.version, package, ", ".join(m.needs), m.summary + " (on request)" * m.on_request]
        for m, package in found
    ]
    notes = [f"T{failure.describe()[1:]}" for failure in failures]
    broken, problem = [], None
    if options.check is not None:
        problem = load_problem(options.check)
        if len(problem.streams) > MOST_STREAMS:
            raise HenwrightError(f"--check takes a problem of up to {MOST_STREAMS} streams, not {len(problem.streams)}")
        for listed, (method, _) in zip(methods, found, strict=True):
            doing(f"Checking {method.name}")
            listed["breaches"] = breaches(method, problem)
            broken += [f"{method.name}: {breach}." for breach in listed["breaches"]]
        notes += broken or ["Every method passes the contract checks."]
    table = Table("Targeting methods", ["Name", "Version", "Package", "Needs", "Gives"], rows, notes)
    rows = [[d.name, d.version, package, d.summary] for d, package in designers]
    listing: list[dict[str, object]] = [
        dict(zip(("name", "version", "package", "summary"), row, strict=True)) for row in rows
    ]
    faults: list[str] = []
    for listed, (designer, _) in zip(listing, designers, strict=True) if problem else ():
        doing(f"Checking the {designer.name} designer")
        listed["breaches"] = own = designer_breaches(designer, problem) if problem else []
        faults += [f"{designer.name}: {breach}." for breach in own]
    notes = faults or ["Every designer passes the contract checks."] * bool(problem)
    result = {"methods": methods, "designers": listing, "failures": [failure._asdict() for failure in failures]}
    show_result(options, result, [table, Table("Designers", ["Objective", "Version", "Package", "Gives"], rows, notes)])
    return int(options.check is not None and bool(broken or faults or failures))


def add_plugins(commands: Commands) -> None:
    parser = commands.add("plugins", run_plugins)
    parser.add_argument("--check", metavar="PROBLEM", help="run the contract checks on each, with this problem")
