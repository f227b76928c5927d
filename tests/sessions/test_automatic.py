"""An automatic design is ordinary steps, whoever's designer made it."""

import pytest

import henwright as hw
from problems import example, split_design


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
    assert (state["complete"], state["analysis"]["hot_utility"]["penalty"]) == (True, 0)
    records = cli("log s.hen --json").json["records"]
    assert {record["event"]["type"] for record in records[1:]} == {"split", "placed"}
    assert records[1]["note"].startswith("Designed for energy")
    assert (cli("audit s.hen").status, cli("undo s.hen --json").json["complete"]) == (0, False)
    assert cli(cli("suggest s.hen --json").json["candidates"][0]["command"][10:] + " --json").json["complete"]


@pytest.mark.parametrize("line", ["design s.hen", "design s.hen copy.hen", "design example:needs-a-split s.hen"])
def test_it_finishes_a_half_made_session_and_keeps_what_is_placed(cli, tmp_path, line):
    session = hw.Session.create(example("needs-a-split"), tmp_path / "s.hen")
    session.split("C1", [0.5, 0.5], side="above")
    before = session.match("H1", "C1/2", 20, hot_in=130, cold_in=80)
    state = cli(line + " --json").json
    assert (state["complete"], state["network"]["units"][0]) == (
        True,
        pytest.approx(before.to_dict()["network"]["units"][0]),
    )
    assert state["analysis"]["hot_utility"]["placed"] == pytest.approx(before.analysis["hot_utility"].projected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design example:shells s.hen", "never overwritten"),
        ("design s.hen", "nothing is unmatched"),
        ("design example:shells new.hen --objective cots", "did you mean 'cost'"),
        ("design example:shells new.hen --objective cost", "no [costs]"),
        ("design example:shells new.hen --seconds 0", "positive"),
        ("design example:shells new.hen --jobs 0", "from 1 up"),
        ("design example:shells no/new.hen", "no such folder"),
    ],
)
def test_a_refusal_leaves_no_file(cli, tmp_path, line, message):
    split_design(tmp_path / "s.hen")
    ran = cli(line)
    assert (ran.status, message in ran.err, [path.name for path in tmp_path.iterdir()]) == (2, True, ["s.hen"])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda network: network["units"].pop(), "leaves something unmatched"),
        (lambda network: network["units"][0].update(load=1e9), "over its duty"),
        (lambda network: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_designers_network_is_checked_before_anything_is_written(spoil, message):
    session = hw.Session.create(example("remaining-problem"))
    with pytest.raises(hw.StepRefused, match=f"the lazy designer failed: .*{message}"):
        session.design(Lazy(spoil))
    assert session.design(Lazy()).step == 4


def test_a_step_taken_meanwhile_is_kept_too(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    assert session.design(Lazy(lambda _: hw.Session.open(session.path).match("H1", "C2"))).complete
    assert len(session.switch("main").network.units) == 1
