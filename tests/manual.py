"""Running the manual's examples, and writing its generated pages. Run this file to rewrite those."""

import doctest
import json
import re
import textwrap
from pathlib import Path
from typing import NamedTuple

import sympy

from henwright.cli.command_groups import grouped
from henwright.drawing.plots import picture
from henwright.plugins import installed_methods
from interface import arguments_of, command_parsers
from problems import split_design

DOCS = Path(__file__).parent.parent / "docs"
SHARED_OPTIONS = ("--json", "--only", "--also", "--as-written", "--standard-units", "--full", "--note", "--author")


BLOCK = re.compile(r"^```(console|pycon|\w+ file=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def run_page(text, cli, folder):
    names = {}
    for kind, body in BLOCK.findall(text):
        if kind == "console":
            for step in re.split(r"^\$ henwright ", body, flags=re.MULTILINE)[1:]:
                command, _, expected = step.partition("\n")
                ran = cli(command)
                assert (ran.status == 2) == expected.startswith("error:"), ran.err
                assert doctest.OutputChecker().check_output(expected, ran.out + ran.err, LOOSELY), ran.out + ran.err
        elif kind == "pycon":
            test, report = doctest.DocTestParser().get_doctest(body, names, "the page", None, 0), []
            failed, _ = doctest.DocTestRunner(optionflags=LOOSELY).run(test, out=report.append, clear_globs=False)
            assert not failed, "".join(report)
            names = test.globs
        else:
            (folder / kind.partition("=")[2]).write_text(body, encoding="utf-8")


def option_rows(actions):
    for action in actions:
        value = action.metavar or ("\\|".join(action.choices) if action.choices else action.dest.upper())
        words = [
            ", ".join(flag for flag in action.option_strings if flag.startswith("--")),
            *([] if action.nargs == 0 else value if isinstance(value, tuple) else [value]),
        ]
        yield f"| `{' '.join(words)}` | {action.help.replace('%%', '%')} |"


def commands_page():
    commands = command_parsers()
    shared = [action for action in arguments_of(commands["match"]) if set(action.option_strings) & set(SHARED_OPTIONS)]
    lines = ["# Commands", "", "This page is generated from `henwright COMMAND --help`. Commands share these options,"]
    lines += ["wherever they apply:", "", "| Option | Meaning |", "|---|---|", *option_rows(shared)]
    groups = grouped({name: parser.description.splitlines()[0] for name, parser in commands.items()})
    seen = set()
    for heading, group in groups.items():
        lines += ["", f"## {heading}", "", "| Command | Purpose |", "|---|---|"]
        lines += [f"| `{name}` | {summary} |" for name, summary in group.items()]
        for name in group:
            lines += command_section(name, commands[name], seen)
    return "\n".join(lines) + "\n"


def command_section(name, parser, seen):
    """An option that is among those `seen` already is only named. This command's are added to them."""
    options = [a for a in arguments_of(parser) if a.option_strings]
    rows = list(option_rows(a for a in options if a.option_strings[0] not in SHARED_OPTIONS))
    again = [row.split("`")[1].split()[0].rstrip(",") for row in rows if row in seen]
    places = [
        f"[{a.metavar}]" if a.nargs in ("?", "*") else a.metavar for a in arguments_of(parser) if not a.option_strings
    ]
    lines = ["", f"### {' '.join([name, *places])}", "", parser.description]
    if fresh := [row for row in rows if row not in seen]:
        lines += ["", "| Option | Meaning |", "|---|---|", *fresh]
    if again:
        lines += ["", f"As above: {', '.join(f'`{option}`' for option in again)}."]
    lines += ["", "```sh", textwrap.dedent(parser.epilog.partition("\n")[2]), "```"]
    seen.update(rows)
    return lines


def formulas_page():
    lines = [
        "# Formulas",
        "",
        "This page is generated from the sympy expressions that `henwright formulas --verify` checks.",
    ]
    lines += [
        "Each has its dimensions proved, and the numpy code that really runs is held to it at 50 digits, to within"
    ]
    lines += [
        "10⁻¹², near its singular points too. A proof holds for all inputs; a numerical check, for the points tried."
    ]
    for name in "area", "shells", "cost":
        (method,) = [method for method in installed_methods() if method.name == name]
        for formula in method.formulas():
            lines += ["", f"## {formula.name}", "", formula.meaning]
            for left, right in formula.equations:
                names = {s: PRINTED.get(str(s), sympy.latex(s)) for s in sympy.Tuple(left, right).atoms(sympy.Symbol)}
                sides = (sympy.latex(side, symbol_names=names, ln_notation=True) for side in (left, right))
                lines += ["", "```math", " = ".join(sides), "```"]
            if formula.proofs:
                lines += ["", f"Proved: {'; '.join(formula.proofs)}."]
    return "\n".join(lines) + "\n"


def grid_picture():
    session = split_design()
    return picture(session, "grid", "svg").decode()


PRINTED = {"DeltaT_1": r"\Delta T_1", "DeltaT_2": r"\Delta T_2", "LMTD": r"\mathrm{LMTD}"}
PRINTED |= {"UAF_T": r"UA\,F_T", "NTU": r"\mathrm{NTU}"}
PAGES = {"commands.md": commands_page, "formulas.md": formulas_page, "grid.svg": grid_picture}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
