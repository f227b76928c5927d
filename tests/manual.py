"""The manual's generated pages. Run this file to rewrite them."""

import argparse
import textwrap
from pathlib import Path

from henwright.cli.parser import build_parser

DOCS = Path(__file__).parent.parent / "docs"
SHARED_OPTIONS = ("--json", "--only", "--also", "--note", "--author")


def option_rows(actions):
    for action in actions:
        value = action.metavar or ("\\|".join(action.choices) if action.choices else action.dest.upper())
        words = [*action.option_strings[-1:], *([] if action.nargs == 0 else [value])]
        yield f"| `{' '.join(words)}` | {action.help.replace('%%', '%')} |"


def commands_page():
    commands = build_parser()._subparsers._group_actions[0].choices
    shared = [action for action in commands["match"]._actions if set(action.option_strings) & set(SHARED_OPTIONS)]
    lines = ["# Commands", "", "This page is generated from `henwright COMMAND --help`. Commands share these options,"]
    lines += ["wherever they apply:", "", "| Option | Meaning |", "|---|---|", *option_rows(shared)]
    seen = set()
    for name, parser in commands.items():
        own = [a for a in parser._actions if a.option_strings and not isinstance(a, argparse._HelpAction)]
        rows = list(option_rows(a for a in own if a.option_strings[0] not in SHARED_OPTIONS))
        again = [row.split("`")[1].split()[0] for row in rows if row in seen]
        places = [
            f"[{a.metavar}]" if a.nargs in ("?", "*") else a.metavar for a in parser._actions if not a.option_strings
        ]
        lines += ["", f"## {' '.join([name, *places])}", "", parser.description]
        if fresh := [row for row in rows if row not in seen]:
            lines += ["", "| Option | Meaning |", "|---|---|", *fresh]
        lines += ["", f"As above: {', '.join(f'`{option}`' for option in again)}."] * bool(again)
        lines += ["", "```sh", textwrap.dedent(parser.epilog.partition("\n")[2]), "```"]
        seen.update(rows)
    return "\n".join(lines) + "\n"


PAGES = {"commands.md": commands_page}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
