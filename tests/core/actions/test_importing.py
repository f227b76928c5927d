"""Importing an existing network, and finding where its energy goes."""

import json

import pytest
from pytest import approx

import henwright as hw
from problems import SHARED, example, needs_shared, problem, split_design


def network(*units, **paths):
    return {"units": [dict(zip(("name", "hot", "cold", "load"), unit, strict=True)) for unit in units], "paths": paths}


@needs_shared
def test_the_published_fifteen_stream_network(cli):
    file = SHARED / "cases" / "cost" / "bjork-pettersson-15s.network.json"
    state = cli(["new", "example:bjork-pettersson-15s", "s.hen", "--network", str(file), "--json"]).json
    assert state["complete"]
    assert len(state["network"]["units"]) == 17
    assert state["analysis"]["area"]["placed"] == approx(4526.40, abs=0.005)
    assert state["analysis"]["cost"]["placed"] == approx(1_497_252.08, abs=0.005)
    assert state["cross_pinch"][0]["total"] == approx(state["analysis"]["hot_utility"]["penalty"])
    assert cli("audit s.hen").status == 0


def test_a_printed_state_reads_back_as_the_same_network():
    state = split_design().state
    again = hw.Session.create(state.problem, network=json.loads(json.dumps(state.to_dict()))).state
    assert again.network.paths == state.network.paths
    assert again.analysis == state.analysis


def test_the_three_kinds_of_waste_add_up_to_the_penalty():
    units = ("X", "H2", "C1", 5000), ("HA", "steam", "C1", 12500), ("HB", "steam", "C2", 15000)
    units += ("CA", "H1", "water", 22500), ("CB", "H2", "water", 7000)
    session = hw.Session.create(example("remaining-problem"), network=network(*units, H2=["X", "CB"], C1=["X", "HA"]))
    (pinch,) = session.state.cross_pinch
    found = {unit.name: (unit.across, unit.heating_below, unit.cooling_above) for unit in pinch.units}
    assert found == {"X": (5000, 0, 0), "HA": (0, 2500, 0), "HB": (0, 0, 0), "CA": (0, 0, 15000), "CB": (0, 0, 3000)}
    assert pinch.total == session.state.analysis["hot_utility"].penalty == 25500
    assert len(session.remove("CB").network.units) == 4


def test_mixing_across_the_pinch_is_counted():
    split = {"split": [{"fraction": 0.5, "path": ["X"]}, {"fraction": 0.5, "path": []}]}
    plant = network(("X", "steam", "C1", 6250), C1=[split])
    state = hw.Session.create(example("remaining-problem"), network=plant).state
    # Half of C1 is heated from 40 to 90 °C, 3750 kW of that below the pinch, and mixed back to 65 °C.
    (pinch,) = state.cross_pinch
    assert pinch.units[0].heating_below == 3750
    assert pinch.mixing == {"C1": 2500}
    assert pinch.total == 6250


def test_an_existing_unit_under_the_limit_is_flagged_and_passes_the_audit_with_a_note():
    session = hw.Session.create(problem(("H", 100, 50, 1), ("C", 45, 95, 1)), network=network(("X", "H", "C", 50)))
    assert session.state.complete
    assert "approach of 5 K" in session.state.warnings[0]
    assert session.state.cross_pinch[0].total == -5
    audit = session.audit()
    assert audit.ok
    assert audit.notes[:1] == [
        "X has an approach of 5 K, which is below the minimum approach of 10 K. "
        "The audit accepts this, because the exchanger is part of the existing plant."
    ]
    assert [note.code for note in audit.notes[1:]] == ["plant.areas_assumed"]


def test_loads_rounded_by_another_program_still_complete_it():
    plant = network(("X", "H", "water", 3333.333))
    assert hw.Session.create(problem(("H", 100, 50, 200 / 3)), network=plant).state.complete


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (network(("X", "H9", "C1", 1)), "exchanger X: unknown stream or utility 'H9'"),
        (network(("X", "C2", "C1", 1)), "C2 is cold, but is given as the hot side"),
        (network(("X", "H1", "C1", 1), ("X", "H2", "C2", 1)), "'X' is used 2 times"),
        (network(("X", "H1", "C1", 1), ("Y", "H1", "C2", 1)), "the order of X and Y"),
        (network(("X", "H1", "C1", 1), H1=[]), "the path of H1 lacks X"),
        (network(("X", "H1", "C1", 1), H2=["X"]), "not on that stream"),
        (network(("X", "H2", "C1", 13000)), "13,000 kW, more than the stream's duty of 12,000 kW"),
        (network(("X", "H2", "C2", 12000)), "exchanger X: the temperatures cross"),
        (network(("X", "H1", "C1", -1)), "units[1] (X): load must be positive"),
        (network(("X", "H1", "C1", 1), H1=[{"split": [{"fraction": 0.5, "path": ["X"]}]}]), "add up to 0.5"),
        (network(H1=[7]), "paths.H1[1]: each item of a path must be"),
        ([], "must be a table"),
    ],
)
def test_a_bad_network_is_named_and_no_session_made(cli, tmp_path, plant, message):
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    ran = cli("new example:remaining-problem s.hen --network plant.json")
    assert ran.status == 2
    assert not (tmp_path / "s.hen").exists()
    assert ran.err.startswith("error: plant.json: ")
    assert message in ran.err


def test_a_stated_temperature_that_the_path_contradicts_is_warned_of():
    plant = network(("X", "H1", "C1", 5000))
    plant["units"][0]["hot_in"] = 100
    with pytest.warns(hw.HenwrightWarning, match="hot inlet temperature of X is given as 100 °C, but .* gives 140 °C"):
        hw.Session.create(example("remaining-problem"), network=plant)
