"""An automatic design is ordinary steps, whoever's designer made it."""

import pytest

import henwright as hw
from problems import example, problem, split_design


class Lazy(hw.Designer):
    name = "lazy"

    def __init__(self, spoil=lambda network: None):
        self.spoil = spoil

    def design(self, problem, budget):
        pairs = [(s, (s.name, "water") if s.kind == "hot" else ("steam", s.name)) for s in problem.streams]
        network = {"units": [{"name": s.name, "hot": hot, "cold": cold, "load": s.heat} for s, (hot, cold) in pairs]}
        self.spoil(network)
        return network


def test_it_can_be_replayed_audited_undone_and_carried_on(cli):
    state = cli("design example:needs-a-split s.hen --objective energy --json").json
    assert state["complete"]
    assert state["analysis"]["hot_utility"]["penalty"] == 0
    records = cli("log s.hen --json").json["records"]
    assert {record["event"]["type"] for record in records[1:]} == {"split", "placed"}
    assert records[1]["note"].startswith("Designed automatically by the energy designer")
    assert cli("audit s.hen").status == 0
    assert not cli("undo s.hen --json").json["complete"]
    assert cli(cli("suggest s.hen --json").json["candidates"][0]["command"][10:] + " --json").json["complete"]


@pytest.mark.parametrize("line", ["design s.hen", "design s.hen copy.hen", "design example:needs-a-split s.hen"])
def test_it_finishes_a_half_made_session_and_keeps_what_is_placed(cli, tmp_path, line):
    session = hw.Session.create(example("needs-a-split"), tmp_path / "s.hen")
    session.split("C1", [0.5, 0.5], side="above")
    before = session.match("H1", "C1/2", 20, hot_in=130, cold_in=80)
    state = cli(line + " --json").json
    assert state["complete"]
    assert state["network"]["units"][0] == pytest.approx(before.to_dict()["network"]["units"][0])
    assert state["analysis"]["hot_utility"]["placed"] == pytest.approx(before.analysis["hot_utility"].projected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design example:shells s.hen", "will not overwrite it"),
        ("design s.hen", "nothing left to design"),
        ("design example:shells new.hen --objective cots", "did you mean 'cost'"),
        ("design example:shells new.hen --objective cost", "no exchanger cost correlation"),
        ("design example:shells new.hen --seconds 0", "positive"),
        ("design example:shells new.hen --jobs 0", "1 or more"),
        ("design example:shells no/new.hen", "no such folder"),
    ],
)
def test_a_refusal_leaves_no_file(cli, tmp_path, line, message):
    split_design(tmp_path / "s.hen")
    ran = cli(line)
    assert ran.status == 2
    assert message in ran.err
    assert [path.name for path in tmp_path.iterdir()] == ["s.hen"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda network: network["units"].pop(), "leaves part of a stream unmatched"),
        (lambda network: network["units"][0].update(load=1e9), "more than the stream's duty"),
        (lambda network: network["units"][0].update(cold="steam"), "steam is hot, but is given as the cold side"),
        (lambda network: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_designers_network_is_checked_before_anything_is_written(spoil, message):
    session = hw.Session.create(example("remaining-problem"))
    with pytest.raises(hw.StepRefused, match=f"the lazy designer failed: .*{message}"):
        session.design(Lazy(spoil))
    assert session.design(Lazy()).step == 4


def test_a_designers_network_is_checked_against_the_approach_and_the_limits():
    def match_the_two(network):
        network["units"] = [{"name": "E", "hot": "H", "cold": "C", "load": 100}]

    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 45, 145, 1)))
    with pytest.raises(hw.StepRefused, match=r"the lazy designer failed: .*the approach of 5 K"):
        session.design(Lazy(match_the_two))
    with pytest.raises(hw.StepRefused, match=r"the lazy designer failed: .* the requirement for a match of H"):
        session.design(Lazy(), require=[("H", "C")])
    assert session.state.step == 0


def test_a_step_taken_meanwhile_is_kept_too(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    assert session.design(Lazy(lambda _: hw.Session.open(session.path).match("H1", "C2"))).complete
    assert len(session.switch("main").network.units) == 1
