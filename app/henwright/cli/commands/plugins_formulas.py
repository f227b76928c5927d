"""The targeting methods themselves."""

from henwright.cli.options import (
    Commands,
    Options,
    names,
    show_result,
)
from henwright.contract import breaches
from henwright.designer_contract import designer_breaches
from henwright.plugins import installed, installed_methods
from henwright.reading import load_problem
from henwright.views.plain import Verbatim
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.analysis.targeting import attempt, chosen
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted
from henwright_core.maths.verification import Check, Formula, verify
from henwright_core.network.serial import unstructure

MOST_STREAMS = 40


def _stated(method: Method) -> list[tuple[Formula, list[str]]]:
    return [(formula, [f"{left} = {right}" for left, right in formula.equations]) for formula in method.formulas()]


def run_plugins(options: Options) -> int:
    """List the installed targeting methods and designers, and any plugin that failed to load.

    examples:
      henwright plugins
      henwright plugins --check example:cost-target
    """
    found, designers, failures = installed()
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


def run_formulas(options: Options) -> int:
    """Show the formulas that the methods use, or verify them.

    With --verify, sympy proves what can be proved, and the code that really runs is held against each
    formula at 50 digits. It exits with 1 if a check fails.

    examples:
      henwright formulas
      henwright formulas --verify --only area
    """
    methods = installed_methods() if options.only is None else chosen(installed_methods(), options.only)
    listed, checks = [], []
    for method in methods:
        stated = attempt(method, _stated, method)
        if isinstance(stated, Unavailable):
            checks.append(
                (method.name, Check(method.name, "proof", "its formulas can be stated", False, stated.unavailable))
            )
            continue
        for formula, equations in stated:
            listed.append(
                {"method": method.name, "name": formula.name, "equations": equations, "meaning": formula.meaning}
            )
            checks += [(method.name, check) for check in verify(formula)] if options.verify else []
    failed = [f"FAILED: {c.formula}, {c.statement}: {c.detail}" for _, c in checks if not c.passed]
    result = {"formulas": listed}
    if not options.verify:
        texts = [
            (Verbatim.of([f"{f['name']} ({f['method']})", *(f"  {e}" for e in f["equations"])]), str(f["meaning"]))
            for f in listed
        ]
        show_result(options, result, [*(block for pair in texts for block in pair if block), *failed])
        return 0
    rows: list[list[Cell]] = [
        [name, c.formula, c.kind, c.statement, ", ".join(filter(None, ("ok", c.detail))) if c.passed else "FAILED"]
        for name, c in checks
    ]
    proofs = sum(check.kind == "proof" for _, check in checks)
    verdict = f"All hold: {counted(proofs, 'proof')} and {counted(len(checks) - proofs, 'numerical check')}."
    table = Table("Checks", ["Method", "Formula", "Kind", "That", "Result"], rows, failed or [verdict])
    own = [{"method": name, **unstructure(check)} for name, check in checks]
    show_result(options, {**result, "ok": not failed, "checks": own}, [table])
    return int(bool(failed))


def add_commands(commands: Commands) -> None:
    parser = commands.add("plugins", run_plugins)
    parser.add_argument("--check", metavar="PROBLEM", help="run the contract checks on each, with this problem")

    parser = commands.add("formulas", run_formulas)
    parser.add_argument("--verify", action="store_true", help="prove them, and check the code against them")
    parser.add_argument("--only", type=names, metavar="METHODS", help="just these methods' formulas")
