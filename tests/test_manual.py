"""The examples in the README and the manual run, and print what the pages say."""

import re

import pytest

import henwright as hw
from manual import BLOCK, DOCS, PAGES, run_page

TEXTS = {path.name: path for path in (DOCS.parent / "README.md", *sorted(DOCS.glob("*.md")))}


@pytest.mark.parametrize(
    "page", [name for name, path in TEXTS.items() if BLOCK.search(path.read_text("utf-8")) and name != "plugins.md"]
)
def test_examples(page, cli, tmp_path):
    """The plugin tutorial runs in test_plugins.py, where its plugin is installed."""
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
