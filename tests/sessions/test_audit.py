"""The audit finds the first record that differs, and says whether the file or a plugin changed."""

import json

import attrs
import pytest

import henwright as hw
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_sessions.audit import checks
from henwright_sessions.audit.money import money_objections
from henwright_sessions.audit.network import objections
from henwright_sessions.log import records
from plants import crude
from problems import example, split_design


class Pipework(hw.Method):
    name = "pipework"

    def __init__(self, version="1", each=25):
        self.version, self.each = version, each

    def target(self, problem, curves):
        return 10 * len(problem.streams)

    def used(self, unit, problem):
        return self.each


@pytest.fixture
def path(tmp_path):
    return split_design(tmp_path / "s.hen").path


def rewrite(path, change, *, rehash=False):
    bodies = [json.loads(line) for line in path.read_text().splitlines()]
    change(bodies)
    for before, body in zip([None, *bodies], bodies, strict=False) if rehash else ():
        del body["hash"]
        body["previous"] = before and before["hash"]
        body["hash"] = records.digest(body)
    path.write_text("".join(json.dumps(body) + "\n" for body in bodies))


def first(audit):
    return audit.ok, audit.findings[0].cause, audit.findings[0].step


def test_a_sound_session_passes_and_gives_its_head(cli, path):
    found = cli("audit s.hen --json").json
    assert found["ok"]
    assert found["records"] == 9
    assert found["head"] == hw.Session.open(path).head


@pytest.mark.parametrize("step", range(9))
@pytest.mark.parametrize("field", ["note", "time", "event", "analysis", "hash"])
def test_any_altered_record_is_named(cli, path, step, field):
    rewrite(path, lambda bodies: bodies[step].update({field: "altered"}))
    ran = cli("audit s.hen")
    assert ran.status == 1
    assert f"The first fault is at step {step}." in ran.out
    assert f"line {step + 1}" in ran.out


def test_any_altered_byte_of_the_last_record_fails(tmp_path):
    session = hw.Session.create(example("shells"), tmp_path / "s.hen", only=[])
    session.match("H1", "C1", side="above")
    whole = session.path.read_bytes()
    for at in range(whole.index(b"\n") + 1, len(whole) - 1):
        session.path.write_bytes(whole[:at] + b"#" + whole[at + 1 :])
        assert first(hw.audit(session.path)) == (False, "file", 1)


@pytest.mark.parametrize("change", [lambda b: b.pop(3), lambda b: b.insert(3, b[2]), lambda b: b.insert(3, b.pop(4))])
def test_a_record_dropped_repeated_or_moved(path, change):
    rewrite(path, change)
    assert first(hw.audit(path)) == (False, "file", 3)


@pytest.mark.parametrize(
    "change",
    [
        lambda bodies: bodies[7]["event"].update(load=19.0),
        lambda bodies: bodies[7]["event"].update(load=1e4),
        lambda bodies: bodies[7]["event"].update(type="teleported"),
        lambda bodies: bodies[7]["analysis"]["area"].update(penalty=-5),
        lambda bodies: bodies[7].update(analysis=[]),
    ],
)
def test_a_forgery_with_fresh_hashes_fails_the_replay(path, change):
    rewrite(path, change, rehash=True)
    assert first(hw.audit(path)) == (False, "file", 7)


@pytest.mark.parametrize("change", [list.pop, lambda bodies: bodies[1].update(author="someone else")])
def test_only_a_head_kept_elsewhere_shows_a_cut_tail_or_a_full_rewrite(path, change):
    head = hw.Session.open(path).head
    assert hw.audit(path, head=head[:12]).ok
    rewrite(path, change, rehash=True)
    assert hw.audit(path).ok
    assert not hw.audit(path, head=head).ok


def test_a_changed_plugin_is_told_from_a_changed_file(tmp_path, monkeypatch):
    session = hw.Session.create(example("shells"), tmp_path / "s.hen", methods=[Pipework()])
    session.match("H1", "C1", side="above")

    def audit(method):
        return hw.Session.open(session.path, methods=[method]).audit()

    assert (
        audit(Pipework("2")).notes[0]
        == "The pipework method is now version 2, and gives the same results as version 1."
    )
    assert first(changed := audit(Pipework("2", each=30))) == (False, "plugin", 1)
    said = "placed exchangers was recorded as 25, but is now 30 (they differ by 16.67%). The file is intact"
    assert said in changed.findings[0].message
    monkeypatch.setattr(checks, "fingerprint", lambda module: "edited")
    assert first(audit(Pipework(each=30))) == (False, "plugin", 1)
    without = hw.audit(session.path)
    assert without.ok
    assert "pipework were not checked" in without.notes[0]


def test_a_final_network_under_the_limit_fails(path):
    session = hw.Session.open(path)
    session.shift("E6")
    assert first(session.audit()) == (False, "network", 9)
    session.relax()
    assert session.audit().ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda network: network["units"][3].update(hot_out=61),
            "E4 has its hot outlet temperature reported as 61 °C, but the heat balance gives 60 °C",
        ),
        (lambda network: network["units"][6].update(load=41), "H1 does not balance"),
        (lambda network: network["paths"]["H1"].reverse(), "E1 has a temperature cross"),
        (lambda network: network["paths"]["C2"].pop(), "E3 is missing"),
    ],
)
def test_the_second_opinion_would_catch_a_wrong_fold(change, message):
    state = split_design().state
    network = state.network.to_dict()
    change(network)
    assert any(message in objection.message for objection in objections(state.problem, network))


def test_an_objection_names_the_exchanger_and_is_in_the_problems_units(cli, tmp_path):
    session = hw.Session.create(
        attrs.evolve(example("remaining-problem"), written_in=Measures("F")), tmp_path / "s.hen"
    )
    session.match("H1", "C2", side="above", name="E 10 K")
    session.change(dtmin=15)
    said = "E 10 K has an approach of {}, which is below the minimum approach of {}"
    assert said.format("18 °F", "27 °F") in " ".join(cli("audit s.hen").out.split())
    assert said.format("10 K", "15 K") in " ".join(cli("audit s.hen --standard-units").out.split())
    ran = cli("audit s.hen --json")
    found = json.loads(ran.out)
    assert (ran.status, list(found)) == (1, ["ok", "records", "head", "findings", "notes", "codes"])
    assert found["findings"][0]["message"] == said.format("10 K", "15 K")
    assert found["findings"][0]["codes"] == {"message": "audit.approach_too_small"}
    assert found["codes"] == {"notes": ["audit.incomplete"]}


def test_an_objection_to_a_retrofit_names_the_exchangers_and_is_in_the_problems_units():
    state = crude().state
    printed, base_case = state.to_dict(), state.network.to_dict()
    unit = next(unit for unit in printed["network"]["units"] if unit["installed_area"])
    unit["installed_area"] = 92.90304  # 1,000 ft².
    path = next(p for p in base_case["paths"].values() if len(p) > 1 and all(isinstance(name, str) for name in p))
    path[:2] = path[1], path[0]
    printed["retrofit"]["saving"] = 2500.0
    display = Display(Measures("F", "MMBtu/h", "ft2"), "$")
    said = {found.code: display.sentence(found) for found in money_objections(state.problem, printed, base_case, {})}
    assert said["audit.wrong_installed_area"].startswith(f"{unit['name']} has its installed area reported as 1,000 ft²")
    assert said["audit.move_not_costed"].startswith("the piping of {} and {} differs".format(*sorted(path[:2])))
    assert said["audit.wrong_saving"].endswith("reported as $2,500 a year, but the audit calculates $0 a year")
