"""The examples in the README and the manual run, and print what the pages say."""

import doctest
import re

import pytest

import henwright as hw
from manual import DOCS, PAGES

TEXTS = {path.name: path for path in (DOCS.parent / "README.md", *sorted(DOCS.glob("*.md")))}
BLOCK = re.compile(r"^```(console|pycon|\w+ file=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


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


@pytest.mark.parametrize("page", [name for name, path in TEXTS.items() if BLOCK.search(path.read_text("utf-8"))])
def test_examples(page, cli, tmp_path):
    run_page(TEXTS[page].read_text("utf-8"), cli, tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_generated_pages_are_current(page):
    assert (DOCS / page).read_text("utf-8") == PAGES[page](), "run: python tests/manual.py"


def test_links_lead_somewhere():
    for path in TEXTS.values():
        for link in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text("utf-8")):
            assert (path.parent / link).exists(), f"{path.name}: {link}"


def test_every_public_name_is_in_the_manual():
    text = (DOCS / "python.md").read_text("utf-8")
    assert [name for name in hw.__all__ if f"`{name}" not in text] == []
