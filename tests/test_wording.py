"""The source, the page and the manual keep to the profession's terms. docs/developing.md lists them."""

import re

import pytest

from message_catalogue import texts_in_source
from source_tree import ROOT

AVOIDED = re.compile(
    r"(?i)plant that stands|t(?:ake|ook|aken) (?:\w+ )?over\b|today's|cost laws?\b|do(?:es)? not hold|heading for"
    r"|at best\b|finished for|take all of it|gives? way|keep it complete|charge on capital|the bill\b"
    r"|glid(?:es|ing)\b|mildest|\bmend |as it seems|no load works"
)
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *(ROOT / "app/henwright").rglob("*.html")]
SCRIPTS = list((ROOT / "app/henwright/workbench/static").glob("*.js"))


def test_the_source_says_none_of_the_avoided_phrases():
    """The upgrades must recognise the sentences that earlier releases stored."""
    texts = [(place, text) for place, text in texts_in_source() if ".upgrades:" not in place]
    assert [(place, text) for place, text in texts if " " in text and AVOIDED.search(text)] == []


@pytest.mark.parametrize("paths", [PAGES, SCRIPTS], ids=["pages", "scripts"])
def test_nor_do_the_pages(paths):
    texts = {path.name: " ".join(path.read_text("utf-8").split()) for path in paths}
    assert [(name, found[0]) for name, text in texts.items() for found in AVOIDED.finditer(text)] == []
