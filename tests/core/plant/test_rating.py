"""Rating, held to effectiveness-NTU, to integration, and to the published plants."""

import json
from itertools import product

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright_core.maths import fixed_point
from plants import crude, effectiveness, integrated_ua, loads, plant, quietly, random_plant, rated_by_substitution
from problems import SHARED, example, needs_shared, split_design

RETROFIT = SHARED / "cases" / "retrofit"


def pair(shells=None, area=100, **more):
    """H and C meet in X, of UA 10 kW/K with room to spare, and each has a utility."""
    units = [("X", "H", "C", 400, {"area": area, "u": 0.1, "shells": shells, **more})]
    units += [("K", "H", "water", 1100), ("F", "furnace", "C", 3600, {"area": 50, "u": 0.2})]
    return plant([("H", 200, 50, 10), ("C", 40, 240, 20)], units, {"H": ["X", "K"], "C": ["X", "F"]})


@needs_shared
@pytest.mark.parametrize("name", ["akpomiemie-smith", "ciric-floudas", "plant-1", "plant-2"])
def test_the_four_plants_as_they_stand_and_with_more_cold_flow(cli, name):
    expected = json.loads((RETROFIT / "expected.json").read_text())[name]
    cli(["new", str(RETROFIT / f"{name}.toml"), "s.hen", "--network", str(RETROFIT / f"{name}.network.json")])
    given = hw.load_problem(RETROFIT / f"{name}.toml")
    hw.save_problem(
        attrs.evolve(given, streams=[attrs.evolve(s, cp=s.cp * 1.1) if s.kind == "cold" else s for s in given.streams]),
        "more.toml",
    )
    found = [
        cli(f"rate s.hen --json {more}").json["utilities"]["HU"]
        for more in ("", "--flow cold=1.1", "--problem more.toml")
    ]
    more = expected["rated_heating_cold_flows_up_10_percent"]
    assert found == approx([expected["rated_heating"], more, more], rel=1e-5)


@pytest.mark.parametrize("shells", [None, 1, 2])
def test_one_exchanger(shells):
    rating, load = pair(shells).rate(), effectiveness(1, 0.5, shells) * 10 * 160
    assert loads(rating) == approx({"X": load, "K": 1500 - load, "F": 4000 - load}, rel=1e-12)
    assert rating.utility_cost == approx(10 * (1500 - load) + 200 * (4000 - load))
    assert rating.today.utility_cost == 731_000
    assert rating.network.unit("X").today.load == 400
    assert rating.warnings == []


@pytest.mark.parametrize(
    ("options", "load"),
    [
        ({"flow": {"H": 2}}, effectiveness(0.5, 1) * 20 * 160),
        ({"supply": {"H": 220, "C": 10}}, effectiveness(1, 0.5) * 10 * 210),
        ({"fouling": {"X": 10}}, effectiveness(0.5, 0.5) * 10 * 160),
        ({"area": {"X": 200}}, effectiveness(2, 0.5) * 10 * 160),
        ({"supply": {"H": 30}}, effectiveness(1, 0.5) * 10 * -10),
        ({"hold": ["X"]}, 400),
    ],
)
def test_other_conditions(options, load):
    assert loads(pair().rate(**options))["X"] == approx(load, rel=1e-10)


def test_what_cannot_be_done_is_said():
    assert "Heat flows backwards in X" in " ".join(pair().rate(supply={"H": 30}).warnings)
    assert "F cannot deliver its rated duty of 11" in pair().rate(flow={"C": 3}).warnings[0]
    assert "that needs an area of" in pair().rate(flow={"C": 3}).warnings[0]


def test_a_stream_that_passes_its_target_is_reported_or_held_by_a_bypass():
    session = pair(area=1000)
    free, held = session.rate(), session.rate(hold=True)
    assert loads(free)["K"] == 0
    assert free.outlets["H"] == approx(200 - effectiveness(10, 0.5) * 160)
    assert "K below its target of 50 °C (overcooled by 94.59" in free.warnings[0]
    unit = held.network.unit("X")
    through = 10 * (1 - unit.bypass)
    assert unit.load == approx(1500)
    assert unit.bypassed == "H"
    assert held.outlets["H"] == approx(50)
    assert held.warnings == []
    assert effectiveness(100 / through, through / 20) * through * 160 == approx(1500)


def test_a_condenser_zone_by_zone():
    vapour = hw.Stream(
        "V", h=1, segments=[hw.Segment(150, 120, 2), hw.Segment(120, 120, duty=400), hw.Segment(120, 40, 3)]
    )
    units = [("X", "V", "C", 300, {"area": 20, "u": 0.5}), ("K", "V", "water", 400), ("F", "furnace", "C", 1000)]
    unit = plant([vapour, ("C", 20, 150, 10)], units, {"V": ["X", "K"], "C": ["X", "F"]}).rate().network.unit("X")
    hot = [(0, 150), (60, 120), (460, 120), (unit.load, 120 - (unit.load - 460) / 3)]
    assert unit.load > 460
    assert integrated_ua(hot, [(0, 20), (unit.load, 20 + unit.load / 10)]) == approx(10, rel=1e-7)


def test_shells_need_the_same_area_however_a_straight_unit_is_cut():
    cut = hw.Stream("H", segments=[hw.Segment(200, 180, 10, h=1), hw.Segment(180, 50, 10, h=2)])
    whole = pair(shells=1)
    other = attrs.evolve(whole.problem, streams=[cut, whole.problem.streams[1]])
    assert loads(whole.rate(other))["X"] == approx(effectiveness(1, 0.5, 1) * 1600, rel=1e-10)
    assert whole.change(other).network.unit("X").needed_area == approx(
        pair(shells=1).state.network.unit("X").needed_area
    )


def test_a_follower_starts_from_its_leaders_outlet_less_todays_drop():
    streams = [
        ("A", 200, 100, 10),
        ("B", 300, 200, 10),
        ("raw", 20, 70, 20),
        hw.Stream("dry", 65, 215, 20, h=1, follows="raw"),
    ]
    units = [("X", "A", "raw", 1000), ("Y", "B", "dry", 1000), ("F", "furnace", "dry", 2000)]
    session = plant(streams, units, {"dry": ["Y", "F"]})
    ua = {unit.name: unit.area * 0.5 for unit in session.state.network.units}
    rating = session.rate(flow={"raw": 1.5}, supply={"raw": 0})
    start = effectiveness(ua["X"] / 10, 1 / 3) * 10 * 200 / 30 - 5
    second = effectiveness(ua["Y"] / 10, 1 / 3) * 10 * (300 - start)
    assert rating.network.unit("Y").cold_in == approx(start)
    assert loads(rating)["F"] == approx(30 * (215 - start) - second)
    assert (
        session.change(stream="dry", follows="").summary == "Changed the problem: a change in which stream dry follows"
    )
    assert session.rate(supply={"raw": 0}).network.unit("Y").cold_in == 65


def test_a_heater_that_is_not_last_on_its_stream():
    units = [("F1", "furnace", "C", 600), ("X", "H", "C", 1000), ("F2", "furnace", "C", 400)]
    session = plant([("H", 300, 200, 10), ("C", 20, 120, 20)], units, {"C": ["F1", "X", "F2"]})
    assert session.rate(supply={"C": 10}).network.unit("F1").cold_out == approx(50)
    units = [("F", "furnace", "C", 1000), ("X", "H", "C", 1000)]
    rating = plant([("H", 300, 200, 10), ("C", 20, 120, 20)], units, {"C": ["F", "X"]}).rate(flow={"C": 1.2})
    assert rating.outlets["C"] == approx(120)
    assert sum(loads(rating).values()) == approx(2400)


def test_the_ranking_is_what_rating_again_gives():
    session = crude()
    rating = session.rate()
    savings = [worth.cleaned.saving for worth in rating.worth]
    assert len(savings) == 10
    assert savings == sorted(savings, reverse=True)
    for worth in rating.worth:
        unit = session.state.network.unit(worth.name)
        films = unit.load / (unit.area * unit.lmtd)
        larger = session.rate(area={worth.name: 1.1 * unit.installed_area})
        cleaner = session.rate(fouling={worth.name: 1 / films - 1 / unit.u})
        expected = [rating.utility_cost - other.utility_cost for other in (larger, cleaner)]
        assert [worth.enlarged.saving, worth.cleaned.saving] == approx(expected, rel=1e-6)


def test_past_the_best_twenty_the_ranking_is_an_estimate():
    given, network = random_plant(1, 6, 30, bent=False)
    session = hw.Session.create(given, network=network, only=[])
    rating = session.rate()
    assert [worth.exact for worth in rating.worth].count(False) == 10
    for worth in rating.worth[-3:]:
        larger = session.rate(area={worth.name: 1.1 * rating.network.unit(worth.name).area})
        assert worth.enlarged.saving == approx(rating.utility_cost - larger.utility_cost, rel=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_random_networks_give_back_their_loads_and_balance_at_other_flows(seed):
    given, network = random_plant(seed)
    session = hw.Session.create(given, network=network, only=[])
    assert loads(session.rate()) == approx(loads(session.state), rel=1e-8)
    flows = {stream.name: (0.6, 1.0, 1.7)[(seed + n) % 3] for n, stream in enumerate(given.streams)}
    rating = session.rate(flow=flows, hold=True)
    assert rating.converged
    for stream in given.streams:
        carried = sum(unit.load for unit in rating.network.units if stream.name in (unit.hot, unit.cold))
        assert carried == approx(flows[stream.name] * stream.heat)
        assert rating.outlets[stream.name] == approx(stream.target)


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_that_feed_back_agree_with_substitution(seed):
    given, network = random_plant(seed, bent=False)
    exchangers = [unit for unit in network["units"] if unit["name"].startswith("X")]
    for unit in exchangers:
        unit |= {"area": unit["load"] / 25, "u": 1}
    streams = {s.name: (s.supply, s.heat / abs(s.supply - s.target)) for s in given.streams}
    expected = rated_by_substitution(
        streams, network["paths"], {u["name"]: (u["hot"], u["cold"], u["area"], u["shells"]) for u in exchangers}
    )
    found = loads(hw.Session.create(given, network=network, only=[]).rate())
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-8)


@pytest.mark.parametrize("name", ["needs-a-split", "aromatics-9s", "threshold", "crude-train"])
def test_a_new_design_rates_to_its_own_loads(name):
    session = hw.Session.create(example(name), only=[])
    quietly(session.design, iterations=1)
    assert loads(session.rate()) == approx(loads(session.state), rel=1e-6)


def test_it_says_when_it_does_not_converge(cli, tmp_path, monkeypatch):
    crude(tmp_path / "s.hen")
    monkeypatch.setattr(fixed_point, "MOST_STEPS", 0)
    ran = cli("rate s.hen")
    assert ran.status == 1
    assert "did not converge" in ran.out
    assert "did not converge" in ran.err


def test_the_worth_of_more_area_is_not_called_exact_if_its_rating_does_not_converge(monkeypatch):
    assert pair().rate().worth[0].exact
    rating = pair().rate()
    monkeypatch.setattr(fixed_point, "MOST_STEPS", 0)
    assert not rating.worth[0].exact


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flow": {"Hot": 2}}, "unknown stream 'Hot'"),
        ({"flow": {"H": 0}}, "flow factor of H must be positive"),
        ({"flow": 1.1}, "a figure for each name"),
        ({"supply": {"H": -300}}, "absolute zero"),
        ({"fouling": {"X": -10}}, "whole resistance, 1/U, is only 10 m²K/kW"),
        ({"supply": {"water": 28}}, "water is a utility.*--problem"),
        ({"area": {"Y": 1}}, "unknown exchanger 'Y'"),
        ({"hold": ["Z"]}, "unknown stream or exchanger 'Z'"),
        ({"problem": example("threshold")}, "X is on the hot stream H, which the problem 'threshold' does not have"),
    ],
)
def test_bad_conditions(options, message):
    with pytest.raises(hw.HenwrightError, match=message):
        pair().rate(**options)


def test_only_a_complete_network_is_rated():
    session = split_design()
    session.undo()
    with pytest.raises(hw.StepRefused, match="only a complete network"):
        session.rate()


def test_a_supply_past_a_phase_change_is_warned_of():
    parts = [hw.Segment(150, 120, 2), hw.Segment(120, 120, duty=400), hw.Segment(120, 40, 3)]
    session = plant([hw.Stream("V", h=1, segments=parts)], [("K", "V", "water", 700)])
    at, past = (session.rate(supply={"V": supply}) for supply in (120, 115))
    assert loads(at)["K"] == approx(640)
    assert loads(past)["K"] == approx(225)
    assert at.warnings == []
    assert past.warnings == [
        "The supply temperature of V is beyond its phase change at 120 °C, so 400 kW of latent heat is left out."
    ]


def test_a_changed_plant_is_set_beside_todays(cli, tmp_path):
    session = crude(tmp_path / "s.hen")
    assert session.rate().plant is None
    session.resize("E-110", 11000)
    rating = session.rate()
    assert rating.plant.utilities["Furnace"] == approx(37700)
    assert rating.today.utilities["Furnace"] == approx(34700)
    assert rating.plant.utility_cost - rating.today.utility_cost == approx(870_000)
    plain, fouled = (" ".join(cli(f"rate s.hen {more}").out.split()) for more in ("", "--fouling E-110=5"))
    assert "Furnace 37,700 34,700" in plain
    assert "The base case costs $10,870,000 a year" in plain
    assert ["based on the lower cost, at the design duties" in out for out in (plain, fouled)] == [False, True]


@pytest.mark.parametrize("flow", [0.5, 0.7, 0.9])
def test_a_heater_ahead_of_a_very_large_exchanger_converges(flow):
    units = [("F", "furnace", "C", 186.4), ("E", "H", "C", 190)]
    session = plant([("H", 200, 152.5, 4), ("C", 97.3, 191.4, 4)], units, {"C": ["F", "E"]}, dtmin=5)
    for area, hot in product((300, 1000, 3000, 10_000), (1, 1.3)):
        rating, cp = session.rate(flow={"C": flow, "H": hot}, area={"E": area}), 4 * flow
        # E alone takes C past its target, so F is off.
        load = effectiveness(area * 0.5 / cp, flow / hot) * cp * (200 - 97.3)
        assert rating.converged
        assert loads(rating) == approx({"F": 0, "E": load}, abs=1e-5)
