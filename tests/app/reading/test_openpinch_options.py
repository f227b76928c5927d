"""OpenPinch's options and zones. The targets and contributions here are those that OpenPinch 0.7.5 gives."""

import json

import pytest
from pytest import approx

import henwright as hw

HOT = {"zone": "A", "name": "H1", "t_supply": 180, "t_target": 40, "heat_flow": 2800}
COLD = {"zone": "B", "name": "C1", "t_supply": 40, "t_target": 180, "heat_flow": 2800}
STEAM = {"name": "HP", "type": "Hot", "t_supply": 250}
UNITS = {
    "INPUT_UNIT_TEMPERATURE": "degF",
    "INPUT_UNIT_HEAT_FLOW": "MW",
    "INPUT_UNIT_DELTA_T": "delta_degF",
    "INPUT_UNIT_HTC": "W/m^2/K",
    "INPUT_UNIT_PRICE": "$/GJ",
}


@pytest.fixture
def opened(read):
    def load(streams=(HOT, COLD), hints=None, **parts):
        return read(json.dumps({"streams": streams, **parts}), "t.json", **{"dtmin": None, **(hints or {})})

    return load


def hot_utility(problem):
    return hw.targets(problem, ["energy"])["energy"].hot


def figures(stream):
    return stream.supply, stream.target, stream.heat, stream.dt_contribution, stream.h


def test_bare_numbers_and_options_are_in_the_input_units(opened):
    hot = HOT | {
        "t_supply": 482,
        "t_target": {"value": 40, "unit": "degC"},
        "heat_flow": 3.15,
        "dt_cont": 9,
        "htc": 500,
    }
    options = UNITS | {"THERMAL_DT_CONT": 18, "THERMAL_HTC": 800, "COSTING_UTILITY_PRICE": 7}
    problem = opened([hot], {"hours": 8000}, options=options, utilities=[STEAM])
    assert figures(problem.streams[0]) == approx((250, 40, 3150, 5, 0.5))
    steam = problem.utilities[0]
    assert (steam.dt_contribution, steam.h, steam.price) == approx((10, 0.8, 25.2 * 8))


def test_a_workbook_has_the_same_options(read):
    streams = [["Process Zone", "Stream", "TS", "TT", "ΔH", "ΔTcont", "HTC"], [None, None, None, "°C"]]
    streams += [["A", "H1", 482, 40, 3.15, None, 500]]
    utilities = [["Utility", "Type", "Ts", "Tt", "Price"], [], ["HP", "Hot", 572, 572, 7]]
    options = [*UNITS.items(), ("THERMAL_DT_CONT", 9), ("DIRECT_ASSISTED_HT_DT", 20)]
    problem = read({"Stream Data": streams, "Utility Data": utilities, "Options": options}, dtmin=None, hours=8000)
    assert figures(problem.streams[0]) == approx((250, 40, 3150, 5, 0.5))
    assert (problem.utilities[0].supply, problem.utilities[0].price) == approx((300, 25.2 * 8))
    assert "option DIRECT_ASSISTED_HT_DT was not used" in read.said


def test_a_contribution_that_is_left_out_is_0_as_up_to_openpinch_0_4_and_the_later_reading_can_be_had(opened, read):
    assert hot_utility(opened(utilities=[STEAM])) == approx(0)
    assert "No dt_cont is given for H1, C1 and HP, so the ΔT contribution was taken as zero" in read.said
    later = opened(utilities=[STEAM], hints={"dtmin": 10})
    assert ([later.contribution(item) for item in later.given], hot_utility(later)) == ([5, 5, 5], approx(200))


def test_a_contribution_that_is_null_is_5_kelvin(opened, read):
    hot, cold, steam = (record | {"dt_cont": None} for record in (HOT, COLD, STEAM))
    assert hot_utility(opened([hot, cold], utilities=[steam])) == approx(200)
    assert "H1, C1 and HP have no ΔT contribution, and were given 5 K" in read.said
    assert hot_utility(opened(options={"THERMAL_DT_CONT": 0})) == approx(0)
    assert hot_utility(opened(hints={"dtmin": 20})) == approx(400)


def test_a_zone_multiplies_the_contributions_in_it_and_under_it(opened):
    zones = [{"name": "Mill", "dt_cont_multiplier": 2, "children": [{"name": "A"}]}, {"name": "B"}]
    parts = {"zone_tree": {"name": "Site", "dt_cont_multiplier": 3, "children": zones}, "utilities": [STEAM]}
    parts["options"] = {"THERMAL_DT_CONT": 5}
    problem = opened([HOT, COLD | {"zone": "Site/B"}], **parts)
    assert [item.dt_contribution for item in problem.given] == [10, 15, 15]
    assert hot_utility(problem) == approx(500)
    assert [item.dt_contribution for item in opened(hints={"zones": ["A"]}, **parts).given] == [10, 10]
    with pytest.raises(hw.HenwrightError, match='"Elsewhere" does not name exactly one zone'):
        opened([HOT | {"zone": "Elsewhere"}], **parts)


def test_cost_options_that_are_left_out_have_openpinchs_values(opened):
    costs = opened(options={"COSTING_HX_UNIT_COST": 500, "COSTING_SERVICE_LIFE": 10}).costs
    assert (costs.exchanger, costs.interest, costs.years) == (hw.CostLaw(500, 10_000, 0.6), 0.07, 10)


def test_a_limit_goes_to_the_period_that_it_names(opened):
    limit = {"values": [70, 50], "period_ids": ["c", "a"]}
    problem = opened(
        [HOT | {"heat_flow": [1, 2, 3]}],
        utilities=[STEAM | {"maximum_heat_flow": limit}],
        options={"PROBLEM_PERIOD_IDS": ["b", "a", "c"], "PROBLEM_PERIOD_WEIGHTS": [1]},
    )
    assert [problem.in_period(name).utilities[0].max_load for name in "abc"] == [50, None, 70]


def test_what_is_passed_over_is_named(opened, read):
    problem = opened([HOT, COLD | {"heat_flow": 0}], utilities=[STEAM | {"t_target": 260}], network={"exchangers": []})
    assert [(item.name, item.supply) for item in problem.given] == [("H1", 180), ("HP", 260)]
    assert "C1 has a duty of zero, and was left out" in read.said
    assert '"network" of this OpenPinch file was not used' in read.said
    with pytest.raises(hw.HenwrightError, match='INPUT_UNIT_HEAT_FLOW: the unit "degF" is not known'):
        opened(options={"INPUT_UNIT_HEAT_FLOW": "degF"})
