"""The formulas that the targeting methods use."""

from typing import cast

from henwright.cli.options import Commands, Options, names, show_result
from henwright.plugins import installed_methods
from henwright.views.plain import Verbatim
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.analysis.plugin_text import PluginText
from henwright_core.analysis.targeting import attempt, chosen
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.basics.tables import Cell, Table
from henwright_core.maths.verification import Check, Formula, verify
from henwright_core.network.serialisation import unstructure


def _stated(method: Method) -> list[tuple[Formula, list[str]]]:
    return [(formula, [f"{left} = {right}" for left, right in formula.equations]) for formula in method.formulas()]


def run_formulas(options: Options) -> int:
    """Show the formulas that the methods use, or verify them.

    With --verify, each formula's properties are proved with sympy, and the program's results are compared with
    the formula evaluated to 50 digits. The exit code is 1 if a check fails.

    examples:
      henwright formulas
      henwright formulas --verify --only area
    """
    methods = installed_methods() if options.only is None else chosen(installed_methods(), options.only)
    listed, checks = [], []
    for method in methods:
        stated = attempt(method, _stated, method)
        if isinstance(stated, Unavailable):
            check = Check(method.name, "proof", "its formulas can be stated", False, stated.unavailable)
            checks.append((method.name, check))
            continue
        for formula, equations in stated:
            about = {"name": formula.name, "equations": equations, "meaning": PluginText(method).label(formula.meaning)}
            listed.append({"method": method.name, **about})
            checks += [(method.name, check) for check in verify(formula)] if options.verify else []
    failed = [
        Message(
            "formulas.failed",
            "FAILED: {formula}, {statement}: {detail}",
            formula=c.formula,
            statement=c.statement,
            detail=c.detail,
        )
        for _, c in checks
        if not c.passed
    ]
    result = {"formulas": listed}
    if not options.verify:
        texts = [
            (
                Verbatim.of([f"{f['name']} ({f['method']})", *(f"  {e}" for e in f["equations"])]),
                cast(str, f["meaning"]),
            )
            for f in listed
        ]
        show_result(options, result, [*(block for pair in texts for block in pair if block), *failed])
        return 0
    rows: list[list[Cell]] = [
        [name, c.formula, c.kind, c.statement, joined(("passed", c.detail), "commas") if c.passed else "FAILED"]
        for name, c in checks
    ]
    proofs = sum(check.kind == "proof" for _, check in checks)
    verdict = Message(
        "formulas.passed",
        "All checks passed: {proofs} {proofs:proof|proofs} and {numerical} numerical {numerical:check|checks}.",
        proofs=proofs,
        numerical=len(checks) - proofs,
    )
    table = Table("Checks", ["Method", "Formula", "Kind", "Statement", "Result"], rows, failed or [verdict])
    outcomes = [{"method": name, **unstructure(check)} for name, check in checks]
    show_result(options, {**result, "ok": not failed, "checks": outcomes}, [table])
    return int(bool(failed))


def add_formulas(commands: Commands) -> None:
    parser = commands.add("formulas", run_formulas)
    parser.add_argument("--verify", action="store_true", help="prove the formulas, and check the program against them")
    parser.add_argument("--only", type=names, metavar="METHODS", help="show only the formulas of these methods")
