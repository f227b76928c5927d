"""Other people's plugins: a real install, broken ones, and the contract checks."""

import json
import math
import os
import shlex
import subprocess
import sys
from importlib import metadata

import pytest
from pytest import approx

import henwright as hw
from henwright import plugins
from manual import DOCS, Ran, run_page
from problems import example

PACKAGE = DOCS / "examples" / "henwright-co2"
TEMPLATE = """
import henwright as hw

class Trial(hw.Method):
    name = {name!r}

    def target(self, problem, curves):
        return {target}

    def used(self, unit, problem):
        return {used}

@hw.hookimpl
def {hook}():
    return [Trial()]
"""
DESIGNER = """
import henwright as hw

class Idle(hw.Designer):
    name = "idle"

    def design(self, problem, budget):
        raise hw.MissingData("it is a holiday")

@hw.hookimpl
def henwright_designers():
    return [Idle()]
"""


def plugin(name="trial", target="1.0", used="0.0", hook="henwright_methods"):
    return TEMPLATE.format(name=name, target=target, used=used, hook=hook)


def runner(site, folder):
    def run(line):
        environment = {**os.environ, "PYTHONPATH": str(site), "PYTHONUTF8": "1"}
        command = [sys.executable, "-m", "henwright", *shlex.split(line)]
        ran = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        return Ran(ran.returncode, ran.stdout, ran.stderr)

    return run


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    install = ["install", "-q", "--no-deps", "--no-build-isolation", "--no-index", "--target", folder]
    packages = sorted(PACKAGE.parent.iterdir())
    subprocess.run([sys.executable, "-m", "pip", *install, *packages], check=True, capture_output=True)
    return folder


def test_once_installed_the_sample_appears_everywhere(site, tmp_path):
    older = hw.Session.create(example("remaining-problem"), tmp_path / "older.hen")
    older.match("steam", "C2", 3000)
    run = runner(site, tmp_path)
    per_kw = 0.23 * 8000 / 1000
    assert run("targets example:remaining-problem --json").json["co2"]["total"] == approx(2000 * per_kw)
    assert [s["analysis"]["co2"]["penalty"] for s in run("replay older.hen --json").json["steps"]] == approx(
        [0, 1000 * per_kw]
    )
    assert run("match older.hen H2 C1 --json").json["analysis"]["co2"]["placed"] == approx(3000 * per_kw)
    assert json.loads(older.log()[-1].line)["methods"]["co2"] == "1.0"
    assert "co2" in {check["method"] for check in run("formulas --verify --json").json["checks"]}
    assert hw.audit(older.path).ok
    assert run("plugins --json").json["readers"][-1]["package"] == "henwright-hxz"


def test_the_tutorial_builds_it(site, tmp_path, monkeypatch):
    page = (DOCS / "plugins.md").read_text("utf-8")
    for name in "henwright_co2.py", "pyproject.toml":
        assert (PACKAGE / name).read_text("utf-8") in page
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(site)
    run_page(page, runner(site, tmp_path), tmp_path)


def test_broken_plugins_are_named_and_cost_nothing(tmp_path):
    sources = {
        "unimportable": "import not_there",
        "quitter": "raise SystemExit(3)",
        "hookless": "",
        "misspelt": plugin(hook="henwright_method"),
        "aaa_usurper": plugin("area"),
        "pretender": plugin("hot_utility"),
        "raiser": plugin("raiser", target="1 / 0"),
        "not_a_number": plugin("not_a_number", target="hw.Target(float('nan'))"),
        "late": plugin("late", used="float('inf')"),
        "sound": plugin("sound"),
        "designer": DESIGNER,
    }
    info = tmp_path / "motley-2.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: motley\nVersion: 2.0\n")
    (info / "entry_points.txt").write_text("[henwright]\n" + "".join(f"{name} = {name}\n" for name in sources))
    for name, source in sources.items():
        (tmp_path / f"{name}.py").write_text(source)
    hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    ran = runner(tmp_path, tmp_path)("match s.hen H1 C2 --json")
    assert [name for name in list(sources)[:6] if f"the plugin {name}, from motley, was left out" not in ran.err] == []
    analysis = ran.json["analysis"]
    assert (analysis["area"]["placed"], analysis["sound"]["projected"]) == approx((9241.962, 1))
    assert analysis["raiser"] == {
        "unavailable": "the raiser method failed: ZeroDivisionError: division by zero",
        "codes": {"unavailable": "method.failed"},
    }
    assert "not_a_number method failed: its total is nan" in analysis["not_a_number"]["unavailable"]
    assert "late method failed: what E1 used is inf" in analysis["late"]["unavailable"]
    assert hw.Session.open(tmp_path / "s.hen").state.step == 1
    assert "cannot design for idle: it is a holiday" in runner(tmp_path, tmp_path)("design s.hen --objective idle").err


def test_the_built_in_methods_come_through_the_entry_point_and_keep_the_contract(cli):
    assert plugins.load([]).plugins.methods == []
    assert len(plugins.load(metadata.entry_points(group="henwright")).plugins.methods) >= 6
    assert [m["breaches"] for m in cli("plugins --check example:supertargeting --json").json["methods"]][:6] == [[]] * 6


def method(**members):
    sound = {"name": "trial", "target": lambda *_: 1.0, "used": lambda *_: 0.0}
    return type("Trial", (hw.Method,), sound | members)()


@pytest.mark.parametrize(
    ("members", "breach"),
    [
        ({"name": "two words"}, "name must be"),
        ({"needs": ("hh",)}, "unknown need 'hh'"),
        ({"target": lambda *_: math.nan}, "no target"),
        ({"target": lambda *_: hw.Target(3, [1, 1])}, "add up to 2"),
        ({"target": lambda *_: hw.Target(3, [3])}, "has 1 region, but the problem has 2"),
        ({"target": lambda _, problem, curves: problem.streams[0].heat}, "another order"),
        ({"target": lambda _, problem, curves: sum(s.cp for s in problem.streams)}, "cut into segments"),
        ({"target": lambda _, problem, curves: curves.pinches[0].hot}, "only hot streams"),
        ({"used": lambda *_: None}, "during a design"),
        ({"working": lambda *_: ["text"]}, "in its working"),
    ],
)
def test_the_contract_checks_catch(members, breach):
    hw.check_method(method())
    with pytest.raises(AssertionError, match=breach):
        hw.check_method(method(**members))


def test_settings_for_no_installed_method_are_warned_of(cli, tmp_path):
    (tmp_path / "p.toml").write_text(cli("examples shells").out + "\n[settings.shell]\nxp = 0.8\n")
    assert "settings.shell is not used: unknown method 'shell'; did you mean 'shells'?" in cli("targets p.toml").err
