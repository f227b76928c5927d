"""From a stream table to the report, no figure is left in henwright's own units, and no name is altered."""

import os
import re
from collections import Counter
from contextlib import chdir
from pathlib import Path
from tempfile import mkdtemp

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from jobs import ROLES, SI_UNIT, in_the_workbench, on_the_command_line

ORDINARY = {role: f"Q{role}Q" for role in ROLES}
IN_BOTH_UNITS = "b, for A in m²"
"""The calculation details give this coefficient for ft² too."""
FIGURES = st.builds(
    "{} {}".format,
    st.sampled_from(["150", "250", "500", "1,000", "2.5", "20"]),
    st.sampled_from(["°C", "K", "kW", "m²", "kWh", "a year"]),
)
WITH_FIGURES = st.builds(str.format, st.sampled_from(["{}", "Steam {}", "Pump; {}", "{} (kW)", "only {}"]), FIGURES)
NAMES = st.lists(WITH_FIGURES, min_size=len(ROLES), max_size=len(ROLES), unique=True).map(
    lambda names: dict(zip(ROLES, names, strict=True))
)


def shown(cli, names):
    with chdir(mkdtemp(dir=Path.cwd())):
        return [*on_the_command_line(cli, names), *in_the_workbench(names)]


def words_in(text):
    """Without what differs between runs, or with a name's length or order: times, hashes, rules, quotes and stops."""
    text = re.sub(r"\b[0-9a-f]{12,64}\b|\d{4}-\d\d-\d\d|\d\d:\d\d(:\d\d)?|─+|'|(?m:^ *\d+ s  .*)", "", text)
    return Counter(word.rstrip(".,;:") for word in text.split())


def test_nothing_is_shown_in_si_units(cli):
    results = shown(cli, ORDINARY)
    assert [line for line, status, _ in results if status == 2] == [
        "match d.hen {steam}x {feed}",
        "match d.hen {product} {feed} --side above --load 99MMBtu/h",
        "match d.hen {product} {feed} --hot-in 302F --hot-out 250F --load 1MMBtu/h",
        "match d.hen {product} {wash} --side below",
        "resize r.hen {exchanger} --load 99MMBtu/h",
    ]
    rows = [(line, row.replace(IN_BOTH_UNITS, "")) for line, _, text in results for row in text.splitlines()]
    assert [(line, row) for line, row in rows if SI_UNIT.search(row)] == []


def test_names_that_contain_figures_are_never_altered_and_alter_nothing_else(cli):
    ordinary = shown(cli, ORDINARY)

    @settings(max_examples=int(os.environ.get("EXAMPLES", "100")) // 30, phases=[Phase.generate])
    @given(NAMES)
    def check(names):
        for (line, status, expected), (_, named_status, text) in zip(ordinary, shown(cli, names), strict=True):
            for role, name in ORDINARY.items():
                expected = expected.replace(name, names[role])
            assert named_status == status, (line, text)
            assert words_in(text) == words_in(expected), line

    check()
