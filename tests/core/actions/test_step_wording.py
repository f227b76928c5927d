"""How steps, positions and modifications are worded."""

import json
import re

import pytest

import henwright as hw
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.network.events import EVENTS, DesignEvent, DutiesOptimised, ProblemChanged
from henwright_core.network.modifications import NewExchanger, equipment
from henwright_core.network.paths import Branch, Split
from henwright_core.network.positions import SidePosition, position_of
from problems import ROOT, STEAM, WATER, problem, split_design

US = Display(Measures("F", "MMBtu/h", "ft2"), "$")


def split(*paths):
    return Split(tuple(Branch(1 / len(paths), tuple(path)) for path in paths))


@pytest.fixture
def trains():
    """C is split into two trains, A1 then A2 and B1 then B2, and the heater F follows the mixer."""
    names = "A1", "A2", "B1", "B2"
    streams = [(f"H{name}", 300, 250, 1) for name in names]
    units = [{"name": name, "hot": f"H{name}", "cold": "C", "load": 50} for name in names]
    units += [
        {"name": "F", "hot": "steam", "cold": "C", "load": 520},
        {"name": "K", "hot": "H", "cold": "water", "load": 100},
    ]
    branches = [{"fraction": 0.5, "path": list(train)} for train in (names[:2], names[2:])]
    raised = hw.Utility("150# steam", "cold", 185, 185, h=1, price=-5)
    made = problem(*streams, ("H", 350, 250, 1), ("C", 20, 200, 4), utilities=[STEAM, WATER, raised])
    return hw.Session.create(made, network={"units": units, "paths": {"C": [{"split": branches}, "F"]}})


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ({"cold_after": "A1"}, "directly downstream of A1 on branch C/1"),
        ({"cold_before": "B1"}, "directly upstream of B1 on branch C/2"),
        ({"cold_beside": "B2"}, "in parallel with B2 on C"),
        ({"cold_after": "A2", "cold_outside": True}, "downstream of the split that contains A1, A2, B1 and B2 on C"),
        (
            {"cold_beside": "A1", "cold_outside": True},
            "on branch C/3, in parallel with the whole of branch C/1 (A1 and A2) and branch C/2 (B1 and B2)",
        ),
    ],
)
def test_on_two_trains_only_what_is_alongside_is_said_to_be_in_parallel(trains, place, words):
    state = trains.insert("H", "C", 10, name="N", **place)
    position = f"directly upstream of K on H and {words}"
    assert state.summary.startswith(f"Inserted N (10 kW), {position}. ")
    assert state.retrofit.changes[0].endswith(position)


def test_an_exchanger_moved_to_the_other_train_is_in_series_there(trains):
    state = trains.move("A2", cold_after="B2")
    assert "directly downstream of B2 on branch C/2" in state.summary
    assert not any("parallel" in text or "beside" in text for text in (state.summary, *state.retrofit.changes))


@pytest.mark.parametrize(
    ("path", "stored", "words"),
    [
        ((split("XA", "BD"),), ("before", "A"), "directly upstream of A on branch C/1"),
        ((split("X", "BD", "A"),), ("beside", "A"), "in parallel with A on C"),
        (("A", split("X", "")), ("after", "A"), "directly downstream of A on C"),
        ((split("X", ""),), ("alone", None), "as the only exchanger on C"),
        ((split([split("X", "A"), "D"], "B"),), ("beside", "A"), "in parallel with A on C"),
    ],
)
def test_a_stored_position_is_beside_only_an_exchanger_on_another_branch(path, stored, words):
    assert SidePosition.of("X", "C", {"C": path}) == SidePosition("C", *stored)
    assert position_of("X", "C", {"C": path}) == words


def test_a_position_that_was_stored_by_the_other_train_is_worded_from_the_path():
    new = NewExchanger("X", SidePosition("steam"), SidePosition("C", "beside", "B"), 10.0)
    event = DutiesOptimised(paths={"C": (split("AX", "BD"),)}, loads={}, sides={}, new=(new,))
    assert event.where == "New heater X (10 kW) using steam, directly downstream of A on branch C/1"


def test_a_cooler_that_raises_steam_is_a_steam_generator(trains):
    (change,) = trains.insert("H", "150# steam", 10, name="N", hot_before="K").retrofit.changes
    assert change.startswith("New steam generator N (")
    assert "for 150# steam" in change
    kinds = [equipment(trains.problem, *sides) for sides in (("H", "150# steam"), ("H", "water"), ("steam", "C"))]
    assert kinds == ["steam generator", "cooler", "heater"]


@pytest.mark.parametrize(
    ("temperatures", "data", "called"),
    [
        ((150, 151), {"price": -5}, "steam generator"),
        ((150, 150), {"price": 0, "latent_heat": 2114}, "steam generator"),
        ((110, 150), {"price": -5}, "cooler"),
        ((5, 5), {"price": 50, "latent_heat": 1244}, "cooler"),
    ],
)
def test_steam_is_also_told_by_its_data(temperatures, data, called):
    made = problem(("H", 350, 250, 1), utilities=[STEAM, WATER, hw.Utility("LP", "cold", *temperatures, h=1, **data)])
    session = hw.Session.create(made, network={"units": [{"name": "K", "hot": "H", "cold": "water", "load": 100}]})
    assert session.insert("H", "LP", 10, name="N").retrofit.changes[0].startswith(f"New {called} N (")


def test_every_design_event_has_a_proposal_that_is_not_in_the_past_tense():
    session = split_design()
    session.shift("E6")
    session.relax()
    session.polish()
    session.remove("E1", balance=False)
    session.resize("E2", 5, balance=False)
    mixed = hw.Session.create(problem(("H", 200, 100, 2), ("C", 20, 120, 1)))
    mixed.split("H", [0.5, 0.5])
    mixed.resplit("H", [0.6, 0.4])
    mixed.mix("H")
    samples = map(hw.Session.open, (ROOT / "tests/sessions/formats").glob("*.hen"))
    events = [record.event for each in (session, mixed, *samples) for record in each.log()]
    events = [event for event in events if isinstance(event, DesignEvent)]
    assert {kind for kind in EVENTS.values() if issubclass(kind, DesignEvent)} - set(map(type, events)) == set()
    past = {
        "placed",
        "imported",
        "changed",
        "mixed",
        "removed",
        "shifted",
        "inserted",
        "moved",
        "brought",
        "took",
        "was",
        "were",
    }
    for event in events:
        words = re.sub(r"would be \w+", "", event.proposal()).lower().split()
        assert past.isdisjoint(words), event.proposal()
        assert not event.proposal().split()[0].endswith("ed")
        assert event.proposal().code == event.describe().code
    placed = next(event for event in events if event.tag == "placed")
    assert placed.describe().startswith("Placed E1: ")
    assert placed.proposal() == placed.describe().replace("Placed", "Place")


def test_a_change_to_the_problem_has_proper_names_and_units():
    session = hw.Session.create(problem(("H", 200, 100, 2)))
    assert session.change(stream="steam", price=120).summary == (
        "Changed the problem: the price of steam from 100 per kW-year to 120 per kW-year"
    )
    assert session.change(stream="steam", max_load=50).summary.endswith("the maximum duty of steam set to 50 kW")
    summary = session.change(dtmin=20, stream="H", supply=250).summary
    assert US.sentence(summary).endswith(
        "ΔTmin from 18 °F to 36 °F and the supply temperature of H from 392 °F to 482 °F"
    )
    printed = json.loads(json.dumps(session.log()[-1].to_dict()))["event"]["changes"]
    assert printed == ["ΔTmin from 10 K to 20 K", "the supply temperature of H from 200 °C to 250 °C"]


def test_wording_from_an_old_session_is_converted_but_its_names_are_not():
    made = problem(("Oil 150 °C", 200, 100, 2))
    changed = ProblemChanged(made, {}, recorded_wording=("Oil 150 °C's supply from 100 to 200 °C",))
    assert US.sentence(changed.describe()).endswith("Oil 150 °C's supply from 212 to 392 °F")
    wording = "New exchanger M, of 92.903 m²: after W on Oil 150 °C"
    optimised = DutiesOptimised(paths={"Oil 150 °C": ()}, loads={}, sides={}, recorded_wording=wording)
    assert optimised.where == wording
    assert US.sentence(optimised.where) == "New exchanger M, of 1,000 ft²: after W on Oil 150 °C"
