"""Changing a complete network so that it stays complete. Expected loads are heat balances done by hand."""

import attrs
import pytest
from pytest import approx

import henwright as hw
from plants import FURNACE, WATER, crude, loads, plant
from problems import path, split_design


def changed(before, after):
    was, now = loads(before), loads(after)
    return {name: now.get(name, 0) - was.get(name, 0) for name in was | now if now.get(name) != was.get(name)}


def differences(session, action, *arguments, **options):
    before, after = session.state, getattr(session, action)(*arguments, **options)
    assert after.complete
    assert after.warnings == before.warnings
    assert session.audit().findings == []
    assert session.undo() == before
    assert session.redo() == after
    return approx(changed(before, after))


def test_heaters_and_coolers_take_up_a_new_load_either_way():
    assert differences(crude(), "resize", "E-110", 11000) == {"E-110": 3000, "F-101": -3000, "C-105": -3000}
    assert differences(crude(), "resize", "E-110", 5000) == {"E-110": -3000, "F-101": 3000, "C-105": 3000}
    assert differences(crude(), "remove", "E-110") == {"E-110": -8000, "F-101": 8000, "C-105": 8000}
    assert differences(crude(), "resize", "F-101", 36700) == {"F-101": -1000, "E-110": 1000, "C-105": -1000}


def test_a_stream_with_no_heater_passes_the_difference_along_a_path():
    # Of the desalted crude's other exchangers, E-105 has less driving force than E-108, and E-106 has no cooler.
    assert differences(crude(), "resize", "E-107", 3000) == {"E-107": 500, "C-104": -500, "E-105": -500, "C-103": 500}


def test_another_path_is_taken_where_the_first_would_break_an_approach():
    # A is at its limit at P's cold end, so P can take no more, though it is nearest to hand.
    streams = [("A", 100, 20, 10), ("B", 200, 60, 10), ("D", 300, 100, 10), ("C", 20, 110, 20)]
    units = [("P", "A", "C", 600), ("Q", "B", "C", 600), ("X", "D", "C", 600), ("KA", "A", "water", 200)]
    units += [("KB", "B", "water", 800), ("KD", "D", "water", 1400)]
    paths = {"A": ["P", "KA"], "B": ["Q", "KB"], "D": ["X", "KD"], "C": ["P", "Q", "X"]}
    session = plant(streams, units, paths)
    found = session.remove("X", balance=True)
    assert found.complete
    assert found.warnings == []
    assert loads(found)["P"] + loads(found)["Q"] == approx(1800)
    assert loads(found)["P"] <= 700 + 1e-6


def test_a_cooler_is_bought_only_where_no_path_leads_to_one():
    session = crude()
    assert differences(session, "resize", "E-109", 6000) == {"E-109": -1000, "F-101": 1000, "E17": 1000}
    assert session.state.retrofit.changes[0].startswith("New cooler E17 (")
    assert " m²) using CW, " in session.state.retrofit.changes[0]
    assert differences(session, "resize", "E-109", 7000) == {"E-109": 1000, "F-101": -1000, "E17": -1000}
    assert session.state.retrofit.investment == 0


def test_an_emptied_cooler_falls_idle_and_comes_back_for_nothing():
    units = [("X", "H", "C", 500, {"area": 100, "u": 0.5}), ("K", "H", "water", 500), ("F", "furnace", "C", 1500)]
    session = plant([("H", 200, 100, 10), ("C", 20, 220, 10)], units)
    assert session.resize("X", 1000).summary == (
        "Set the duty of X to 1000 kW. To keep the heat balance, the duty of F was changed; "
        "K was removed, having no duty left"
    )
    with pytest.raises(hw.StepRefused, match="no heater or cooler") as refusal:
        session.resize("X", 1100)
    assert refusal.value.largest_load == approx(1000)
    state = session.resize("X", 800)
    assert loads(state)["K"] == 200
    assert state.network.unit("K").existing
    assert state.retrofit.investment == 0


def test_a_utility_keeps_to_its_max_load():
    units = [("X", "H", "C", 500, {"area": 100}), ("K", "H", "water", 500), ("F", "furnace", "C", 1500)]
    session = plant(
        [("H", 200, 100, 10), ("C", 20, 220, 10)], units, utilities=[attrs.evolve(FURNACE, max_load=1600), WATER]
    )
    with pytest.raises(
        hw.StepRefused, match=r"furnace would exceed its maximum duty\. The smallest feasible duty is 400 kW"
    ):
        session.remove("X")


@pytest.mark.parametrize(
    ("action", "message", "largest"),
    [
        # Residue must leave E-108 at 187.4167 + 20 °C: after 18000 + 125 × 22.5833 kW, of which E-108 takes 5275.
        (
            lambda s, load: s.resize("E-110", load or 17000),
            "approach of E-108 would fall below the minimum of 20 K",
            15547.92,
        ),
        # Diesel must reach E-105 at 125 + 20 + 6000/58 °C.
        (
            lambda s, load: s.insert("Diesel", "Flashed crude", load or 2000, hot_before="E-105", cold_before="E-109"),
            "approach of E-105 would fall below the minimum.*--ease",
            1540,
        ),
    ],
)
def test_a_refusal_names_what_stops_it_and_the_most_that_works(action, message, largest):
    session = crude()
    with pytest.raises(hw.StepRefused, match=message) as refusal:
        action(session, None)
    assert refusal.value.largest_load == approx(largest, rel=1e-6)
    assert action(session, float(str(refusal.value).partition("feasible duty is ")[2].split()[0])).warnings == []


def test_with_ease_the_unit_in_the_way_gives_up_load():
    found = differences(
        crude(), "insert", "Diesel", "Flashed crude", 2000, hot_before="E-105", cold_before="E-109", ease=True
    ).expected
    assert (found["E17"], found["E-105"], found["F-101"]) == approx((2000, -460, -2000))


def test_places():
    session = crude()
    assert path(session.insert("Residue", "Flashed crude", 500, name="A", hot_after="E-110"), "Flashed crude") == [
        "E-109",
        "E-110",
        "A",
        "F-101",
    ]
    state = session.parallel("A", "E-110", stream="Residue", fraction=0.1)
    assert path(state, "Residue")[0] == {
        "split": [{"fraction": 0.9, "path": ["E-110"]}, {"fraction": 0.1, "path": ["A"]}]
    }
    state = session.insert("Residue", "Flashed crude", 100, name="B", hot_after="A")
    assert path(state, "Residue")[0]["split"][1]["path"] == ["A", "B"]
    assert path(session.move("B", hot_before="A", hot_outside=True), "Residue")[0] == "B"
    assert [
        b["fraction"] for b in path(session.move("B", hot_beside="A", hot_fraction=0.1, load=50), "Residue")[0]["split"]
    ] == approx([0.81, 0.09, 0.1])
    session.remove("B")
    assert path(session.remove("A"), "Residue") == ["E-110", "E-108", "E-104", "C-105"]


def test_repiping_moves_the_load_between_utilities():
    found = differences(crude(), "move", "E-110", hot="AGO", hot_before="E-107", load=500)
    assert found == {"E-110": -7500, "C-105": 8000, "C-104": -500, "F-101": 7500}


def test_an_existing_unit_under_the_limit_may_get_no_closer():
    units = [("X", "H", "C", 550, {"area": 500}), ("K", "H", "water", 150), ("F", "furnace", "C", 450)]
    session = plant([("H", 100, 30, 10), ("C", 40, 140, 10)], units)
    session.resize("X", 300)
    with pytest.raises(
        hw.StepRefused,
        match=r"X would fall below its present 5 K, .* minimum of 10 K\. The largest feasible duty is 550",
    ):
        session.resize("X", 560)


def test_a_new_design_leaves_load_unmatched_unless_asked():
    assert not split_design().remove("E6").complete
    assert not split_design().resize("E6", 10).complete
    assert differences(split_design(), "remove", "E6", balance=True) == {"E6": -20, "E2": 20, "E7": 20}
    assert crude().remove("E-110", balance=False).complete is False


def test_relax_runs_both_ways():
    route = ["F-101", "E-110", "C-105"]
    assert differences(crude(), "relax", -1000, path=route) == {"F-101": -1000, "E-110": 1000, "C-105": -1000}
    assert loads(crude().relax(recover=True))["E-110"] == approx(15547.91)
    with pytest.raises(
        hw.StepRefused, match=r"E-108 would go below the minimum approach\. The most that can be recovered is 7547.91"
    ):
        crude().relax(-9000, path=route)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda s: s.insert("Crude", "Diesel"), "Crude is cold, but is given as the hot side"),
        (lambda s: s.insert("Furnace", "CW"), "both utilities"),
        (lambda s: s.insert("Overhead", "Flashed crude"), "temperatures cross.*No duty is feasible"),
        (
            lambda s: s.insert("Diesel", "Crude", hot_after="E-101"),
            "cannot go directly downstream of E-101 on Diesel.* Choose from E-105 or C-103",
        ),
        (lambda s: s.insert("Diesel", "CW", cold_after="C-101"), "CW is a utility"),
        (lambda s: s.insert("Diesel", "Crude", name="E-101"), "already an exchanger named E-101"),
        (lambda s: s.insert("Diesel", "Crude", hot_after="E-105", hot_before="E-105"), "give only one position"),
        (lambda s: s.insert("Diesel", "Crude", hot_fraction=0.5), "a split fraction only applies to a new branch"),
        (lambda s: s.insert("Diesel", "Crude", hot_befor="E-105"), "did you mean 'hot_before'"),
        (lambda s: s.move("E-107"), "in that position already"),
        (lambda s: s.move("E-170", cold_after="E-108"), "unknown exchanger"),
        (lambda s: s.parallel("E-101", "E-110"), "not both on the same process stream"),
        (lambda s: s.parallel("E-107", "E-106", fraction=1), "between 0 and 1"),
        (lambda s: s.match("Diesel", "Crude"), "`henwright insert` to add an exchanger"),
        (lambda s: (s.remove("E-101", balance=False), s.insert("Diesel", "Crude")), "needs a complete network"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(hw.StepRefused, match=message):
        action(crude())


@pytest.mark.parametrize("load", [None, 49.999])
def test_a_move_at_its_own_load_may_bring_in_a_heater(load):
    streams = [("H1", 300, 200, 1), ("H2", 300, 250, 1), ("C", 20, 170, 1)]
    session = plant(streams, [("A", "H1", "C", 100), ("B", "H2", "C", 50)], {"C": ["A", "B"]})
    found = {
        (unit.hot, unit.cold, unit.name == "B"): unit.load
        for unit in session.move("B", hot="H1", load=load).network.units
    }
    expected = [("H1", "C", False), ("H1", "C", True), ("H2", "water", False), ("furnace", "C", False)]
    assert found == approx(dict.fromkeys(expected, 50), abs=0.002)


def test_a_trial_load_as_small_as_rounding_is_only_a_load_that_fails():
    units = [("K", "H", "water", 50000), ("F", "furnace", "C", 60000)]
    with pytest.raises(hw.StepRefused, match=r"temperatures cross.*No duty is feasible"):
        plant([("H", 100, 50, 1000), ("C", 120, 180, 1000)], units).insert("H", "C", 1)


@pytest.mark.parametrize("load", [170, 200, 250])
def test_ease_finds_loads_short_of_a_joint(load):
    bent = hw.Stream("C", h=1, segments=[hw.Segment(40, 140, 4), hw.Segment(140, 150, 7.5)])
    units = [("E", "H", "C", 103.2), ("F", "oil", "C", 371.8), ("K", "H", "water", 116.8)]
    utilities = [FURNACE, WATER, hw.Utility("oil", "hot", 240, 180, h=1, price=4)]
    session = plant([("H", 130, 20, 2), bent], units, {"H": ["E", "K"], "C": ["E", "F"]}, dtmin=20, utilities=utilities)
    # H leaves E 20 K above where F leaves C.
    assert loads(session.move("F", cold_before="E", load=load, ease=True))["E"] == approx(2 * (130 - 60 - load / 4))


def preheated():
    """X takes C from 20 to 80 °C, Y to 140, and F to 240. L is too cool for any but the start of it."""
    streams = [("A", 200, 100, 10), ("B", 400, 200, 10), ("L", 70, 30, 10), ("C", 20, 240, 10), ("W", 10, 50, 10)]
    units = [("X", "A", "C", 600), ("Y", "B", "C", 600), ("F", "furnace", "C", 1000), ("X2", "L", "W", 100)]
    units += [
        ("KA", "A", "water", 400),
        ("KB", "B", "water", 1400),
        ("KL", "L", "water", 300),
        ("FW", "furnace", "W", 300),
    ]
    utilities = [FURNACE, WATER, hw.Utility("steam", "hot", 150, 150, h=1, price=50)]
    return plant(streams, units, {"C": ["X", "Y", "F"]}, utilities=utilities)


def test_emptying_a_heater_does_not_let_exchangers_give_way():
    # Steam takes C no further than 140 °C.
    assert differences(preheated(), "insert", "steam", "C", cold_before="Y") == {"E9": 600, "F": -600}
    for load in 700, 1000, 1001:
        with pytest.raises(hw.StepRefused, match=r"The largest feasible duty is (600|599\.999) kW"):
            preheated().insert("steam", "C", load, cold_before="Y")


def test_where_the_default_place_fails_one_that_works_is_named():
    for step in lambda s: s.move("X2", cold="C"), lambda s: s.insert("L", "C"):
        with pytest.raises(hw.StepRefused, match=r"No duty is feasible.* be feasible directly upstream of X on C$"):
            step(preheated())
    assert preheated().move("X2", cold="C", cold_before="X").warnings == []
