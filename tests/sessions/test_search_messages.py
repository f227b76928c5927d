"""What the searches say is shown in the user's units, and what they keep has no figure that could not be."""

import json
import re
import shlex

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.contracts.designer import Progress
from henwright_sessions.searches.plugin_text import from_plugin
from henwright_sessions.searches.progress import progress_text
from plants import crude

US = Display(Measures("F", "MMBtu/h", "ft2"), "$")
TWO_MMBTU = "586.1421403444444 kW"
PROBLEM = """
dtmin = 18
units = { temperature = "F", power = "MMBtu/h" }
streams = [
  { name = "H1", supply = 356, target = 104, cp = 0.21 },
  { name = "Pump 500 kW", supply = 302, target = 104, cp = 0.4 },
  { name = "C1", supply = 140, target = 356, cp = 0.3 },
  { name = "C2", supply = 86, target = 266, cp = 0.26 },
]
"""


@pytest.fixture
def session_file(cli, tmp_path):
    (tmp_path / "us.toml").write_text(PROBLEM, "utf-8")
    cli("new us.toml s.hen")
    return tmp_path / "s.hen"


def duties(state):
    return [unit["load"] for unit in state["network"]["units"]]


def test_suggested_commands_can_be_pasted_as_shown(cli, session_file):
    shown = cli("suggest s.hen --seconds 0 --top 99").out
    candidates = cli("suggest s.hen --seconds 0 --json").json["candidates"]
    commands = re.findall(r"^   henwright (?!take)(.*)", shown, re.MULTILINE)
    with_duty = [(line, c) for line, c in zip(commands, candidates, strict=True) if "--load" in line]
    assert with_duty
    assert "°C" not in shown
    assert "kW" not in shown.replace("Pump 500 kW", "")
    for line, candidate in with_duty[:3]:
        assert re.search(r"--load [\d.]+MMBtu/h", line)
        pasted = cli(f"{line} --json")
        cli("undo s.hen")
        from_json = cli([*shlex.split(candidate["command"])[1:], "--json"])
        cli("undo s.hen")
        assert (pasted.status, pasted.err) == (0, "")
        assert duties(pasted.json) == approx(duties(from_json.json), rel=1e-10)
        assert duties(pasted.json) == approx([candidate["load"]])


def test_reasons_keep_their_codes_in_json(cli, session_file):
    best = cli("suggest s.hen --seconds 0 --json").json["candidates"][0]
    assert best["codes"]["reason"].startswith("suggestion.")


DAMAGED = ["", "[]", "[" * 100_000, '{"plans": [], "most_units": Infinity, "moves": []}']


@pytest.mark.parametrize("text", [*DAMAGED, None], ids=range(len(DAMAGED) + 1))
def test_damaged_advice_on_disk_is_ignored(cli, session_file, text, monkeypatch, tmp_path):
    monkeypatch.setenv("HENWRIGHT_CACHE", str(tmp_path / "cache"))
    cli("suggest s.hen --seconds 0")
    (cached,) = (tmp_path / "cache").rglob("*.json")
    for file in cached, tmp_path / ".s.hen.suggested":
        with_unknown_argument = file.read_text("utf-8").replace('"hot"', '"gone"')
        file.write_text(with_unknown_argument if text is None else text, "utf-8")
    assert "no list of suggestions is known for this design" in cli("take s.hen 2").err


def test_what_is_kept_for_take_has_no_wording(cli, session_file, tmp_path):
    candidates = cli("suggest s.hen --seconds 0 --json").json["candidates"]
    (kept,) = json.loads((tmp_path / ".s.hen.suggested").read_bytes()).values()
    assert kept == [[c["action"], c["arguments"]] for c in candidates]


def test_a_limit_comes_back_as_typed_and_stays_out_of_the_log(cli, session_file):
    ran = cli("design s.hen --iterations 1 --jobs 1 --min-load 1.234567MMBtu/h")
    note = hw.Session.open(session_file).log()[1].note
    assert "a minimum exchanger duty of 1.234567 MMBtu/h" in ran.err
    assert note.endswith("(version 2), with random seed 0 and a minimum exchanger duty.")


class Talkative(hw.Designer):
    name = "talkative"
    refuses = False

    def design(self, problem, budget):
        said = f"Pump 500 kW gives {TWO_MMBTU}"
        if self.refuses:
            raise hw.HenwrightError(said)
        budget.report(said)
        budget.notes.append(said)
        bought = {utility.kind: utility.name for utility in problem.available}
        units = [bought | {s.kind: s.name, "name": f"U{n}", "load": s.heat} for n, s in enumerate(problem.streams)]
        return {"units": units, "paths": {s.name: [f"U{n}"] for n, s in enumerate(problem.streams)}}


def test_a_designers_plain_text_is_converted_but_for_names(session_file):
    session, seen, designer = hw.Session.open(session_file), [], Talkative()
    designer.refuses = True
    with pytest.raises(hw.StepRefused) as refusal:
        session.design(designer)
    with pytest.warns(hw.HenwrightWarning) as warned:
        session.design(Talkative(), progress=seen.append)
    for text in refusal.value.message, warned[0].message.message, seen[0].stage:
        assert US.sentence(text).endswith("Pump 500 kW gives 2 MMBtu/h")
    assert session.log()[1].note.endswith(f"Pump 500 kW gives {TWO_MMBTU}")


def test_the_name_of_a_charge_in_a_plugins_text_is_left_alone(session_file):
    problem = attrs.evolve(hw.Session.open(session_file).problem, charges=[hw.Charge("Fan, 500 kW", 100)])
    assert US.sentence(from_plugin(f"Fan, 500 kW gives {TWO_MMBTU}", problem)) == "Fan, 500 kW gives 2 MMBtu/h"


class Idle(hw.RetrofitSearch):
    name = "idle"
    error = None

    def search(self, task, budget):
        said = f"Left {TWO_MMBTU}"
        if self.error:
            raise self.error(said)
        budget.report(said)
        budget.notes.append(said)
        return said


def test_a_retrofit_searchs_plain_text_is_converted():
    session, seen, search = crude(), [], Idle()
    with pytest.warns(hw.HenwrightWarning) as warned:
        found = session.retrofit(search=search, progress=seen.append)
    texts = [found.remark, warned[-1].message.message, seen[0].stage]
    for search.error in hw.HenwrightError, ValueError:
        with pytest.raises(hw.StepRefused) as refusal:
            session.retrofit(search=search)
        texts.append(refusal.value.message)
    assert ["Left 2 MMBtu/h" in US.sentence(text) for text in texts] == [True] * 5
    assert found.to_dict()["codes"]["remark"] == "retrofit.nothing_found"


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        ({"budget": 1234.56}, "over the budget of $1,234.56"),
        ({"payback": 0.00125}, "does not pay back within 0.00125 years"),
        ({"max_area": 12.345 * 0.3048**2}, "over the limit of 12.345 ft²"),
    ],
)
def test_retrofit_limits_come_back_as_typed(limit, said):
    session, seen = crude(), []
    session.optimise()

    class Unchanged(hw.RetrofitSearch):
        name = "unchanged"

        def search(self, task, budget):
            seen.append(task.evaluate(task.network).objection)

    session.retrofit(search=Unchanged(), **limit)
    assert US.sentence(seen[0]).endswith(said)


@pytest.mark.parametrize(
    ("best", "measure", "said"),
    [
        (1, "units", "1 exchanger"),
        (134650.2, "a year", "total annual cost $134,700 a year"),
        (586.14214, "kW of heating", "hot utility 2 MMBtu/h"),
        (92.90304, "m² in all", "1,000 ft² in all"),
    ],
)
def test_progress_is_in_the_users_units(best, measure, said):
    assert US.sentence(progress_text(Progress(0, "Going", best, measure))) == f"Going; best so far: {said}"
