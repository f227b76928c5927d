"""Investment, saving and payback, by hand and by the audit's separate calculation."""

import math
import random
from contextlib import suppress

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright_core.plant import money
from plants import FURNACE, WATER, crude, loads, plant, random_plant
from problems import split_design

LAW = hw.CostLaw(1000, 100, 1)
COSTS = hw.Costs(LAW, annual_factor=0.2, retrofit=hw.RetrofitCosts(hw.CostLaw(300, 50, 1), move=700, split=400))


def train(costs=COSTS, **rest):
    """A, B and D heat C in turn, with U = 0.5 throughout. X has a little area to spare."""
    streams = [("A", 200, 60, 10), ("B", 250, 100, 10), ("D", 300, 100, 10), ("C", 20, 320, 10)]
    units = [("X", "A", "C", 300, {"area": 5, "u": 0.5}), ("Y", "B", "C", 400), ("Z", "D", "C", 500)]
    units += [
        ("KA", "A", "water", 1100),
        ("KB", "B", "water", 1100),
        ("KD", "D", "water", 1500),
        ("F", "furnace", "C", 1800),
    ]
    paths = {"A": ["X", "KA"], "B": ["Y", "KB"], "D": ["Z", "KD"], "C": ["X", "Y", "Z", "F"]}
    return plant(streams, units, paths, costs, **rest)


def test_the_plant_as_it_stands_costs_nothing():
    found = train().state.to_dict()["retrofit"]
    assert [found[key] for key in ("investment", "saving", "payback", "net", "changes")] == [0, 0, None, 0, []]
    assert "retrofit" not in split_design().state.to_dict()


def test_added_area_by_hand():
    # Every CP is 10, so each unit has one difference throughout. X: 180 − 60; Y: 230 − 60 − 40; Z: 280 − 100 − 50.
    state = train().resize("X", 600)
    added = [600 / 0.5 / 120 - 5, 400 / 0.5 * (1 / 130 - 1 / 160), 500 / 0.5 * (1 / 130 - 1 / 160)]
    investment, saving = sum(300 + 50 * area for area in added), 300 * 210
    assert [state.network.unit(name).added_area for name in "XYZ"] == approx(added)
    found = state.retrofit
    assert found.investment == approx(investment)
    assert found.saving == approx(saving)
    assert found.payback == approx(investment / saving)
    assert found.net == approx(saving - 0.2 * investment)
    assert found.changes == []
    assert state.network.unit("F").installed_area is None
    assert state.network.unit("F").added_area == 0
    assert state.network.unit("X").lmtd == approx(120)
    assert state.network.unit("X").area == approx(10)


def test_a_new_unit_is_priced_by_its_law_and_an_idle_one_earns_nothing():
    session = train()
    session.remove("Z")
    found = session.insert("D", "C", 600, name="N").retrofit
    assert found.investment == approx(1000 + 100 * 600 / 0.5 / 150)
    assert found.saving == approx(100 * 210)
    assert found.changes == ["New exchanger N (8 m²), directly upstream of KD on D and directly downstream of Y on C"]
    assert [item.text for item in found.work[1:]] == ["Take Z out of service"]


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("move", "Y", {"cold_before": "X"})], [("moved", "Y", 700)]),
        ([("move", "X", {"cold_after": "Y"})], [("moved", "X", 700)]),
        ([("move", "Z", {"cold_before": "X"})], [("moved", "Z", 700)]),
        ([("move", "Y", {"cold_before": "X"}), ("move", "X", {"cold_before": "Y"})], []),
        ([("move", "X", {"hot": "D"})], [("moved", "X", 700)]),
        ([("parallel", "Y", {"beside": "X"})], [("split", "C", 400)]),
        ([("parallel", "Z", {"beside": "X"})], [("moved", "Z", 700), ("split", "C", 400)]),
        ([("remove", "Y", {"balance": True}), ("move", "Y", {"cold_after": "X"})], []),
    ],
)
def test_changes_are_counted_from_the_difference_and_not_from_the_steps(steps, expected):
    session = train()
    for action, unit, options in steps:
        found = getattr(session, action)(unit, **options).retrofit
    assert [(item.kind, item.name, item.cost) for item in found.work if item.kind != "enlarged"] == expected
    assert len(found.changes) == len(expected)
    assert session.audit().ok


def test_the_default_costs_are_the_exchanger_laws():
    found = train(hw.Costs(LAW, annual_factor=0.2)).parallel("Z", "X").retrofit
    assert [item.cost for item in found.work if item.kind != "enlarged"] == [1000, 1000]


def test_what_is_missing_is_named():
    found = train(None).resize("X", 600).retrofit
    assert found.investment is None
    assert found.saving == 63000
    assert found.payback is None
    assert found.notes == ["The investment cannot be calculated, because the problem has no cost correlation."]
    session = train()
    bare = attrs.evolve(session.problem, utilities=[attrs.evolve(u, price=None) for u in session.problem.utilities])
    session.change(bare)
    assert session.resize("X", 600).retrofit.notes == [
        "The annual saving cannot be calculated, because there is no price for furnace and water."
    ]


def test_using_more_energy_has_no_payback():
    found = train().resize("X", 100).retrofit
    assert found.investment == 0
    assert found.saving == -200 * 210
    assert found.payback is None


def test_one_shell_by_the_textbooks_correction_factor():
    unit = crude().resize("E-109", 7000).network.unit("E-109")
    p, r = (unit.cold_out - 200) / 120, 70 / (unit.cold_out - 200)
    root = math.hypot(r, 1)
    ft = (
        root
        * math.log((1 - p) / (1 - p * r))
        / ((r - 1) * math.log((2 - p * (r + 1 - root)) / (2 - p * (r + 1 + root))))
    )
    lmtd = (320 - unit.cold_out - 50) / math.log((320 - unit.cold_out) / 50)
    assert unit.needed_area == approx(7000 / (0.32 * ft * lmtd))
    assert unit.lmtd == approx(lmtd)
    assert unit.u == approx(0.32)


def test_a_shell_that_cannot_reach_gains_another():
    units = [("X", "H", "C", 500, {"area": 10, "shells": 1}), ("K", "H", "water", 1000), ("F", "furnace", "C", 1100)]
    session = plant([("H", 200, 50, 10), ("C", 40, 200, 10)], units, {"H": ["X", "K"], "C": ["X", "F"]})
    # P is 0.75 at R = 1, which takes 0.75/0.25 × (1 + √2/2 − 0.9)/0.9 = 2.69 shells.
    assert session.resize("X", 1200).retrofit.work[0].text.endswith("m² to X, with 2 more shells in series")
    assert session.audit().ok


def test_the_audit_finds_money_that_is_wrong(monkeypatch):
    session = train()
    session.parallel("Z", "X")
    monkeypatch.setattr(money, "new_splits", lambda *_: {})
    assert "the investment is reported as" in session.audit().findings[0].message
    monkeypatch.setattr(money, "moved_exchangers", lambda *_: [])
    assert (
        "Y and Z differs from the base case, but the investment does not include" in session.audit().findings[0].message
    )


@pytest.mark.parametrize("seed", range(12))
def test_after_random_changes_the_money_holds_and_rating_gives_the_saving(seed):
    given, network = random_plant(seed)
    session, rng = hw.Session.create(given, network=network, only=[]), random.Random(seed)
    today = session.rate().utility_cost
    for _ in range(6):
        unit, other = rng.sample([unit for unit in session.state.network.units if unit.kind == "exchanger"], 2)
        how = rng.choice(["before", "after", "beside"])
        place = {"cold": other.cold, f"cold_{how}": other.name}
        with suppress(hw.StepRefused):
            match rng.randrange(4):
                case 0:
                    session.resize(unit.name, unit.load * rng.uniform(0.5, 2), balance=True)
                case 1:
                    session.insert(unit.hot, load=unit.load / 2, **place)
                case 2:
                    session.move(unit.name, **place)
                case 3:
                    session.remove(unit.name, balance=True)
    state, audit = session.state, session.audit()
    assert state.complete
    assert state.warnings == []
    assert audit.findings == []
    assert [note.code for note in audit.notes] == ["audit.retrofit_confirmed", "plant.all_areas_assumed"]
    rating = session.rate(hold=list(loads(state)))
    assert today - rating.utility_cost == approx(state.retrofit.saving, abs=1e-7 * today)


def test_a_split_of_todays_pays_only_for_one_that_holds_one_of_its_units():
    streams = [*((f"H{name}", 300, 200, 1) for name in "ABDF"), ("C", 20, 180, 4)]
    units = [*((name, f"H{name}", "C", 100, {"area": 5}) for name in "ABDF"), ("T", "furnace", "C", 240)]
    split = {"split": [{"fraction": 0.5, "path": [name]} for name in "AB"]}
    session = plant(streams, units, {"C": [split, "D", "F", "T"]}, COSTS)

    def splits(state):
        assert session.audit().findings == []
        return [item.cost for item in state.retrofit.work if item.kind == "split"]

    assert splits(session.parallel("D", "F")) == [400]
    assert splits(session.remove("A")) == [400]
    assert splits(session.move("A", cold_beside="B")) == [400]
    assert splits(session.move("D", cold_after="F", cold_outside=True)) == []


@pytest.mark.parametrize("load", [0.1, 0.3, 0.7, 33.3])
def test_a_saving_that_is_only_rounding_is_none(load):
    session = train(utilities=[FURNACE, WATER, attrs.evolve(FURNACE, name="oil")])
    found = session.insert("oil", "C", load).retrofit
    assert found.saving == 0
    assert found.payback is None
    assert session.audit().findings == []


def test_the_tables_of_a_plant_say_what_they_show(cli, tmp_path):
    session = crude(tmp_path / "s.hen")
    session.remove("E-110")
    session.move("E-107", cold_after="E-108", load=1000)
    rows = {line.split()[0]: line for line in cli("compare s.hen today").out.splitlines() if line.startswith("E-")}
    assert " idle " in rows["E-110"]
    assert " moved " in rows["E-107"]
    assert " same " in rows["E-101"]
    assert "The area and the number of shells in this table are those of a new exchanger" in cli("status s.hen").out
