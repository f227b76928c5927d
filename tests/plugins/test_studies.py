"""Sites, heat pumps, batches and periods."""

import ast
import json
import warnings

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import henwright as hw
from henwright.plugins import installed_methods
from problems import ROOT, SHARED, STEAM, WATER, example, needs_shared, problem, problems


def study(plant, name):
    return hw.targets(plant, [name])[name]


def test_they_use_nothing_of_henwrights_that_is_not_exported():
    for file in (ROOT / "plugins" / "henwright_plugins" / "studies").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module.startswith("henwright")
                and ".studies" not in node.module
            ):
                assert {alias.name for alias in node.names} <= {*hw.__all__, "Cell"}, file.name


@needs_shared
def test_the_published_sites():
    cases = {
        SHARED / "cases/site" / name: expected
        for name, expected in json.loads((SHARED / "cases/site/expected.json").read_text()).items()
    }
    for path, expected in cases.items():
        with warnings.catch_warnings(action="ignore"):
            found = study(hw.load_problem(path), "site")
        assert {key: getattr(found, key) for key in expected} == approx(expected, rel=1e-3, abs=1e-6), path.name


@needs_shared
def test_the_pulp_mill():
    """Both sets of figures are OpenPinch 0.7.5's: for its workbook, and for its pulp_mill.json."""
    with warnings.catch_warnings(action="ignore"):
        mill = hw.load_problem(SHARED / "files/openpinch-pulp-mill.xlsx")
    assert attrs.astuple(study(mill, "site"))[:4] == approx((179_044.389, 81_929.152, 212_431.388, 115_316.151))
    # The JSON has the same streams, but its utilities have contributions, and there is a colder one.
    shifts = {"HPS": 5, "LPS": 10, "HTHW": 2, "CW": 3}
    utilities = [attrs.evolve(u, dt_contribution=shifts[u.name.split()[0]]) for u in mill.utilities]
    mill = attrs.evolve(mill, utilities=[*utilities, hw.Utility("CU", "cold", 20, 21, dt_contribution=0.5)])
    assert attrs.astuple(study(mill, "site"))[:4] == approx((180_094.613, 82_979.376, 212_431.388, 115_316.151))


def test_the_mains_of_a_small_site():
    # The reformer has 4,550 kW to spare above 195 °C shifted. The dryer needs 600 kW above 135, and all the rest is LP.
    mains = {main.name: main for main in study(example("three-zones"), "site").mains}
    assert attrs.astuple(mains["MP"])[2:] == approx((4550, 600, 0, 3640))
    assert attrs.astuple(mains["LP"])[2:] == approx((750, 4390, 0, 0))


MAINS = [hw.Utility(f"{kind} {level}", kind, level, level) for level in (70, 130) for kind in ("hot", "cold")]


@given(problems(mixed=False), st.integers(0, 728))
def test_direct_is_at_most_the_site_which_is_at_most_the_zones(plant, seed):
    streams = [attrs.evolve(s, zone="ABC"[seed // 3**n % 3]) for n, s in enumerate(plant.streams)]
    plant = attrs.evolve(plant, streams=streams, utilities=[STEAM, WATER, *MAINS])
    found, noise = study(plant, "site"), 1e-8 * plant.heat
    assert found.direct_hot - noise <= found.hot <= found.zones_hot + noise
    assert found.hot - found.cold == approx(found.direct_hot - found.direct_cold, abs=noise)
    assert sum(main.imported for main in found.mains) == approx(found.hot, abs=noise)
    assert hw.Curves(attrs.evolve(plant, within_zones=True)).hot == approx(found.zones_hot, abs=noise)


def test_a_session_keeps_within_zones(cli):
    assert cli("new example:three-zones s.hen --within-zones --json").json["analysis"]["hot_utility"][
        "target"
    ] == approx(4990)
    assert "different zones" in cli(["match", "s.hen", "reactor gas", "reboiler"]).err
    state = cli("design s.hen --iterations 2 --json").json
    assert (state["analysis"]["utility_cost"]["penalty"], cli("audit s.hen").status) == (0, 0)
    assert cli("change s.hen --no-within-zones --json").json["analysis"]["hot_utility"]["target"] == 0


def priced(plant, **settings):
    utilities = [attrs.evolve(u, price=300 if u.kind == "hot" else 20) for u in plant.utilities]
    return attrs.evolve(plant, utilities=utilities).with_settings("heat_pump", **{"power_price": 700} | settings)


def test_the_reference_pumps():
    found = study(priced(example("remaining-problem")), "heat_pump")
    assert (found.heat, found.condensing, found.evaporating, found.work) == approx((2000, 85, 53.52, 351.63), abs=0.005)
    assert found.saving == approx(386_829, abs=0.5)
    assert study(priced(example("supertargeting")), "heat_pump").saving == approx(63_737, rel=1e-4)
    assert study(priced(example("remaining-problem"), condensing=105, evaporating=15), "heat_pump").cop == approx(
        2.10, abs=0.005
    )


def best_on_a_grid(plant):
    """Every pair of levels, half a degree apart, straight from the definition."""
    flows, levels = np.array(hw.Curves(plant).grand).T
    grid = np.arange(levels.min() + 0.01, levels.max() + 1, 0.5)
    there = np.interp(-grid, -levels, flows)
    above, below = (
        np.array([min(flow, flows[side(levels, at)].min(initial=np.inf)) for at, flow in zip(grid, there, strict=True)])
        for side in (np.greater, np.less)
    )
    high, low = grid[:, None] + plant.dtmin / 2, grid - plant.dtmin / 2
    cop = 0.5 * (high + 273.15) / np.maximum(high - low, 1e-9)
    heat = np.minimum(above[:, None], below / np.maximum(1 - 1 / cop, 1e-12))
    return np.where((cop > 1) & (high > low), heat * (320 - 720 / cop), 0).max(initial=0)


@settings(max_examples=40)
@given(problems(mixed=False))
def test_the_targets_fall_by_what_the_pump_claims_and_no_other_pump_is_better(plant):
    plant = priced(plant)
    found, noise = study(plant, "heat_pump"), 1e-8 * plant.heat
    assert found.saving >= best_on_a_grid(plant) - 320 * noise
    if found.heat:
        session = hw.Session.create(plant)
        before, after = session.state.analysis, session.adopt("heat_pump").analysis
        falls = [before[key].target - after[key].target for key in ("hot_utility", "cold_utility", "utility_cost")]
        assert falls == approx([found.heat, found.heat - found.work, found.saving], rel=1e-7, abs=noise)


def test_limits_on_the_pump_and_one_that_does_not_pay():
    plant = priced(example("remaining-problem"))
    lifted = study(plant.with_settings("heat_pump", max_lift=25), "heat_pump")
    assert lifted.condensing - lifted.evaporating == approx(25)
    assert study(plant.with_settings("heat_pump", max_condensing=82), "heat_pump").condensing == approx(82)
    dear = study(plant.with_settings("heat_pump", power_price=1e5), "heat_pump")
    assert (dear.heat, dear.saving, dear.notes[0][:24]) == (0, 0, "No heat pump saves money")
    for factor in 0.99, 1.01:
        near = study(plant.with_settings("heat_pump", power_price=factor * dear.break_even * 300), "heat_pump")
        assert (near.heat > 0) == (factor < 1)
    above = study(plant.with_settings("heat_pump", condensing=130, evaporating=100, heat=500), "heat_pump")
    assert "does not work across the pinch" in above.notes[0]
    assert above.saving < 0


@pytest.mark.parametrize(
    ("cooling", "words"), [(-100, "below the COP because the evap"), (20, "above the COP because")]
)
def test_the_price_of_cooling_explains_why_the_break_even_is_not_the_cop(cooling, words):
    plant = problem(("H", 60, 59, 1000), ("C", 80, 81, 300))
    plant = attrs.evolve(plant, utilities=[attrs.evolve(STEAM, price=300), attrs.evolve(WATER, price=cooling)])
    found = study(plant.with_settings("heat_pump", power_price=3000), "heat_pump")
    cop = 0.5 * (90 + 273.15) / (90 - 50)
    assert found.break_even == approx((cop * (300 + cooling) - cooling) / 300, rel=1e-4)
    assert found.notes[0].endswith("The highest COP, at the smallest temperature lift, is 4.54.")
    assert "as the heat from steam. At the given prices, power costs 10 times" in found.notes[1]
    assert words in found.notes[2]


def test_with_cheap_steam_the_pump_stands_in_for_the_dear():
    plant = problem(("H", 60, 59, 1000), ("A", 60, 61, 300), ("B", 80, 81, 300))
    cheap = hw.Utility("LP", "hot", 75, 75, price=1)
    plant = attrs.evolve(plant, utilities=[attrs.evolve(STEAM, price=300), cheap, attrs.evolve(WATER, price=0)])
    found = study(plant.with_settings("heat_pump", power_price=700), "heat_pump")
    assert (found.heat, found.condensing, found.saving) == approx((300, 91, 300 * 300 - 700 * found.work))


def test_a_pump_is_one_step_and_its_power_is_in_the_bill(cli):
    first = cli("new example:heat-pump s.hen --json").json["analysis"]["utility_cost"]["target"]
    saving = cli("targets example:heat-pump --only heat_pump --json").json["heat_pump"]["saving"]
    assert cli("adopt s.hen heat_pump --json").json["analysis"]["utility_cost"]["projected"] == approx(first - saving)
    assert cli("design s.hen --iterations 2 --json").json["analysis"]["utility_cost"]["placed"] == approx(
        first - saving
    )
    assert cli("audit s.hen").status == 0
    cli("switch s.hen 1")
    assert cli("undo s.hen --json").json["analysis"]["utility_cost"]["target"] == first
    assert "No heat pump saves money" in cli("adopt s.hen heat_pump --set power_price=1e6").err


def test_the_dairy_and_the_three_periods():
    found = study(example("batch-dairy"), "batch")
    figures = *attrs.astuple(found.time_slice), *attrs.astuple(found.time_average)
    assert figures == approx((5034.67, 2383.82, 5026.07, 2375.22), abs=0.006)
    periods = study(example("three-periods"), "periods")
    assert [load for period in periods.periods.values() for load in (period.hot, period.cold)] == approx(
        [338.4, 432.15, 1602.13, 0, 10, 1793.15], abs=0.006
    )
    assert periods.year.hot == approx(2800 * (338.4 + 1602.13 + 10), rel=1e-5)
    assert "for the operating period first" in hw.targets(example("three-periods"))["energy"].notes[-1]
    assert "all streams run at the same time" in hw.targets(example("batch-dairy"))["units"].notes[-1]


@given(problems(mixed=False), st.lists(st.lists(st.integers(0, 7), min_size=2, max_size=2, unique=True), min_size=6))
def test_the_time_average_is_at_most_the_time_slice_which_is_the_sum_of_its_hours(plant, hours):
    streams = [attrs.evolve(s, start=start, end=end) for s, (start, end) in zip(plant.streams, hours, strict=False)]
    found = study(attrs.evolve(plant, streams=streams, cycle=8), "batch")
    hourly = [[s for s in streams if (hour - s.start) % 8 < (s.end - s.start) % 8] for hour in range(8)]
    assert found.time_slice.hot == approx(sum(hw.Curves(plant.with_only(running)).hot for running in hourly if running))
    assert found.time_average.hot <= found.time_slice.hot + 1e-9 * plant.heat


def test_one_network_in_every_period():
    # At twice the flows, X needs twice its 200 × 2 / 40 m² to keep H on target, which has no cooler.
    periods = [
        hw.Period("low", 10),
        hw.Period("high", 10, {"H": {"cp": 4}, "C": {"cp": 4}}),
        hw.Period("off", 10, {"H": {"active": False}}),
    ]
    session = hw.Session.create(problem(("H", 160, 60, 2), ("C", 20, 150, 2), periods=periods))
    session.match("H", "C", hot_in=160, cold_in=20)
    session.match("steam", "C")
    assert session.rate(period="high").outlets["H"] == approx(160 - 140 * 1.25 / 2.25)
    assert session.rate(period="off").utilities == approx({"steam": 260})
    found = session.rate_periods()
    assert [list(period.misses) for period in found.periods.values()] == [[], ["H"], []]
    assert (found.units["E1"].by_period, found.units["E1"].added) == (
        approx({"low": 10, "high": 20, "off": 0}),
        approx(10),
    )


def test_with_the_areas_that_it_gives_every_period_is_served():
    session = hw.Session.create(example("three-periods"))
    network = session.design(iterations=2).to_dict()["network"]
    found = session.rate_periods()
    for unit in network["units"]:
        unit["area"] = max(unit["area"], found.units[unit["name"]].needed)
    enlarged = hw.Session.create(example("three-periods"), network=network).rate_periods()
    servable = [name for name, period in found.periods.items() if period.can_be_served]
    assert any(found.periods[name].misses for name in servable)
    assert [name for name in servable if enlarged.periods[name].misses] == []


def test_a_period_that_only_another_choice_of_bypass_serves():
    # In the lull, H has 150 kW. B, which has no heater, needs 100 of them, so the unit ahead of it must be bypassed.
    lull = hw.Period("lull", 10, {"H": {"cp": 1.5}})
    roomy = attrs.evolve(STEAM, supply=400, target=400)
    streams = ("H", 300, 200, 4), ("A", 20, 120, 3), ("B", 20, 40, 5)
    units = [("X", "H", "A", 290), ("Y", "H", "B", 100), ("S", "steam", "A", 10), ("W", "H", "water", 10)]
    network = {
        "units": [dict(zip(("name", "hot", "cold", "load"), unit, strict=True)) | {"area": 9} for unit in units],
        "paths": {"H": ["X", "Y", "W"], "A": ["X", "S"]},
    }
    network["units"][2]["u"] = 1  # The heater has area to spare.
    plant = problem(*streams, utilities=[roomy, WATER], periods=[hw.Period("full", 10), lull])
    session = hw.Session.create(plant, network=network)
    assert session.rate(period="lull", hold=True).short == ["B"]
    found = session.rate_periods().periods["lull"]
    assert (found.misses, found.utilities["steam"] - found.utilities["water"]) == ({}, approx(250))


@pytest.mark.parametrize(
    ("change", "method", "cause"),
    [
        ({"streams": [hw.Stream("A", 500, 600, 1, zone="Kiln")]}, "site", "in the zone Kiln, no utility is hot enough"),
        (
            {"streams": [hw.Stream("A", 50, 60, 1, start=2, end=30)], "cycle": 24},
            "batch",
            "stream A: 30 h is outside the cycle",
        ),
        (
            {"periods": [hw.Period("May", 9, {"H9": {"cp": 1}})]},
            "periods",
            "period May: unknown stream or utility 'H9'",
        ),
        ({"periods": [hw.Period("May", 9, {"H": {"cp": -1}})]}, "periods", "period May: stream H: cp must be positive"),
        (
            {"settings": {"heat_pump": {"power_price": 1, "condensing": 400, "evaporating": 0}}},
            "heat_pump",
            "would have a COP of 0.841",
        ),
        ({"settings": {"heat_pump": {"power_price": "x"}}}, "heat_pump", "power_price must be a number"),
    ],
)
def test_bad_input_is_named(change, method, cause):
    with pytest.raises(hw.HenwrightError, match=cause):
        _ = study(attrs.evolve(problem(("H", 90, 40, 1)), **change), method).hot


@pytest.mark.parametrize(
    ("name", "method"),
    [("three-zones", "site"), ("heat-pump", "heat_pump"), ("batch-dairy", "batch"), ("three-periods", "periods")],
)
def test_each_keeps_the_contract_and_is_in_the_report_with_its_plot(cli, tmp_path, name, method):
    hw.check_method(next(known for known in installed_methods() if known.name == method), example(name))
    assert (cli(f"new example:{name} s.hen").status, cli("report s.hen -o r.html").status) == (0, 0)
    section = (tmp_path / "r.html").read_text("utf-8").partition(" study</h2>")[2].partition("</section>")[0]
    assert "<table>" in section
    assert "<img" in section
    assert cli(f"plot s.hen {method} -o p.svg").status == 0
    hw.save_problem(example(name), tmp_path / "p.toml")
    assert hw.load_problem(tmp_path / "p.toml") == hw.Session.open("s.hen").problem == example(name)
