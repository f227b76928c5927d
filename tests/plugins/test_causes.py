"""What is named as the cause of each penalty, on designs that are small enough to work by hand."""

import math

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright.views.display import Display
from henwright.views.states import crossing_tables, state_analysis_table
from henwright.views.steps import step_lines
from henwright_core.basics.messages import parts_of
from problems import STEAM, WATER, example, problem


def values(cause, code):
    return next(part.values for part in parts_of(cause) if part.code == code)


def textbook():
    """The pinch is at 80 °C hot and 70 °C cold."""
    return hw.Session.create(example("remaining-problem"))


def test_no_penalty_has_no_cause():
    assert textbook().state.causes == {}


def test_each_way_of_crossing_the_pinch_is_named():
    session = textbook()
    session.match("H2", "C1", 1000, hot_in=160, cold_in=40)
    session.match("steam", "C1", 500, cold_in=44)
    causes = session.match("H1", "water", 250, hot_in=140).causes
    assert causes["hot_utility"] == (
        "1750 kW more hot utility than the target: E1 transfers 1000 kW across the pinch; "
        "heater E2 supplies 500 kW below the pinch; cooler E3 removes 250 kW above the pinch."
    )


def test_exchangers_that_cross_the_pinch_share_a_clause():
    session = textbook()
    session.match("H2", "C1", 500, hot_in=160, cold_in=40)
    causes = session.match("H1", "C1", 1000, hot_in=140, cold_in=42).causes
    assert causes["hot_utility"].endswith(": E2 and E1 transfer 1000 kW and 500 kW across the pinch.")


@pytest.mark.parametrize(
    ("count", "rest"), [(5, "300 kW more comes from E1 and E2"), (7, "1000 kW more comes from 4 other exchangers")]
)
def test_the_smaller_causes_are_named_or_counted(count, rest):
    session = textbook()
    for n in range(count):  # Heaters of 100, 200, 300 kW and so on, one after the other, all below the pinch.
        state = session.match("steam", "C1", 100 * (n + 1), cold_at=50 * n * (n + 1))
    assert state.causes["hot_utility"].endswith(f"; {rest}.")


def test_steam_that_is_raised_is_said_to_be_generated():
    raised = hw.Utility("LP", "cold", 120, 120, h=1, price=-40)
    plant = problem(("H", 200, 150, 10), utilities=[STEAM, raised, attrs.evolve(WATER, price=10)])
    assert hw.Session.create(plant).match("H", "water").causes["utility_cost"] == (
        "The utilities cost 25000 a year more than the target: generating 500 kW less LP adds 20000 a year; "
        "using 500 kW more water adds 5000 a year."
    )


def test_a_penalty_that_rounds_to_nothing_is_left_out_of_a_step():
    plant = problem(("H1", 200, 100, 10), ("H2", 200, 100, 10), ("C", 50, 150, 20))
    state = hw.Session.create(plant, only=["area"]).match("H1", "C", 0.01, hot_in=200, cold_in=50)
    assert 0 < abs(state.analysis["area"].penalty_percent) < 1e-3
    assert step_lines(state, Display())[-1] == "No penalty: every target can still be met."


def test_an_exchanger_that_takes_the_driving_force_of_another_stream():
    # Only H above 160 °C can heat B, and E1 takes all of that for A. So steam must give B its 200 kW.
    session = hw.Session.create(problem(("H", 200, 100, 10), ("A", 50, 90, 10), ("B", 150, 170, 10)))
    causes = session.match("H", "A", hot_in=200).causes
    assert causes["hot_utility"].startswith("200 kW more hot utility than the target: E1 leaves a remaining problem")
    assert values(causes["hot_utility"], "cause.remaining_pinch")["duty"] == approx(200)


def test_a_threshold_problem_is_not_said_to_have_a_pinch():
    state = hw.Session.create(problem(("H", 200, 100, 10), ("C", 50, 90, 10))).match("steam", "C", 100)
    assert state.causes["hot_utility"].endswith(": E1 provides 100 kW of heating, where the target has none.")


def test_dear_steam_in_place_of_cheap():
    cheap = hw.Utility("LP", "hot", 120, 120, h=1, price=40)
    plant = problem(("C", 50, 90, 10), utilities=[attrs.evolve(STEAM, price=100), cheap, WATER])
    assert hw.Session.create(plant).match("steam", "C").causes["utility_cost"] == (
        "The utilities cost 24000 a year more than the target: using 400 kW more steam adds 40000 a year; "
        "using 400 kW less LP saves 16000 a year."
    )


def test_a_match_that_finishes_both_its_streams():
    session = hw.Session.create(problem(("H1", 200, 150, 10), ("H2", 190, 100, 10), ("C", 50, 100, 10)))
    assert session.match("H1", "C").causes["units"] == "1 exchanger fewer than the target: E1 finishes both H1 and C."


def test_a_match_that_ticks_off_nothing_and_then_a_loop():
    session = hw.Session.create(problem(("H", 200, 100, 10), ("C", 50, 90, 10)))
    first = session.match("H", "C", 100, hot_in=200, cold_out=90)
    assert first.causes["units"] == "1 more exchanger than the target: E1 ticks off neither H nor C."
    assert session.match("H", "C").causes["units"] == "1 more exchanger than the target: E1 and E2 form a loop."


def test_a_match_in_the_middle_of_a_stream():
    state = hw.Session.create(problem(("H", 200, 100, 10), ("C", 50, 90, 10))).match("H", "C", hot_in=180)
    assert state.causes["units"].endswith(": H is left in 2 unmatched parts, which each need an exchanger.")


def test_only_the_exchanger_that_raised_the_area_is_named():
    session = textbook()
    assert session.match("H2", "water").analysis["area"].penalty < 0.1 * 5156
    state = session.match("H1", "C1", side="above")
    assert values(state.causes["area"], "cause.driving_force")["names"][0] == "E2"


def test_area_that_is_saved_by_recovering_less_heat():
    state = textbook().match("H2", "C1", 1000, hot_in=160, cold_in=40)
    assert state.causes["area"].endswith("less heat is recovered, because of cross-pinch heat transfer in E1.")
    assert "E1 spans a pinch" in state_analysis_table(state).notes[-2]


def test_a_step_gives_a_cause_only_if_it_raised_the_penalty():
    def last_line(state):
        return step_lines(state, Display())[-1]

    session = textbook()
    assert last_line(session.match("H2", "C1", 1000, hot_in=160, cold_in=40)).endswith("1,000 kW across the pinch.")
    assert "across the pinch" not in last_line(session.match("H2", "water", side="below"))
    assert last_line(session.undo()).startswith("Projected against target")


def test_crossed_matches_are_blamed_for_area_and_cost():
    # Vertically every difference is 50 K. Crossed, E1 has 80 K and E2 has 20 K.
    streams = ("H1", 200, 170, 10), ("H2", 170, 140, 10), ("C1", 120, 150, 10), ("C2", 90, 120, 10)
    costs = hw.Costs(hw.CostLaw(0, 100, 1), annual_factor=1)
    session = hw.Session.create(problem(*(hw.Stream(*stream, h=1) for stream in streams), costs=costs))
    session.match("H1", "C2")
    causes, extra = session.match("H2", "C1").causes, 600 / 80 + 600 / 20 - 1200 / 50
    assert causes["area"].startswith(f"{extra:g} m² more area than the target")
    assert set(values(causes["area"], "cause.driving_force")["names"]) == {"E1", "E2"}
    assert causes["cost"].startswith(f"The total annual cost is {100 * extra:g} a year more than the target")
    assert set(values(causes["cost"], "cause.extra_area")["names"]) == {"E1", "E2"}


def test_shells_are_set_against_the_targets_over_the_same_temperatures():
    # The curves are parallel and 60 K apart, so the target's shells go with the change in temperature.
    streams = ("H1", 300, 250, 10), ("H2", 250, 200, 10), ("C1", 190, 240, 10), ("C2", 140, 190, 10)
    session = hw.Session.create(problem(*streams))
    session.match("H1", "C2")
    cause = session.match("H2", "C1").causes["shells"]
    per_ratio = (1 + math.sqrt(2) / 2 - 0.9) / 0.9  # At R = 1, N = P/(1 − P) times this.
    assert cause.endswith(f": E2 needs {math.ceil(50 / 10 * per_ratio)} shells, for an approach of 10 K.")


def test_shells_that_the_target_has_too_are_not_blamed():
    # The curves are 10 K apart throughout, so E1 needs many shells, but no more than the target does.
    session = hw.Session.create(problem(("H", 300, 200, 10), ("C", 190, 290, 10), ("H2", 150, 100, 10)))
    session.match("H", "C")
    for _ in range(3):
        state = session.match("H2", "water", 50)
    assert state.network.unit("E1").figures["shells"] > 5
    assert state.analysis["shells"].penalty > 0
    assert "shells" not in state.causes


def test_mixing_that_would_show_as_nothing_has_no_row():
    def rows(above_pinch):
        session = textbook()
        session.split("C1", [0.5, 0.5], at=0, loads=[3750 + above_pinch, 3750 - above_pinch])
        state = session.match("steam", "C1/1", 3750 + above_pinch, cold_in=40)
        assert state.cross_pinch[0].mixing == approx({"C1": above_pinch})
        (table,) = crossing_tables(state)
        assert ("too small to list" in table.notes[0]) == (above_pinch < 1)
        return [row[0] for row in table.rows]

    assert "Mixing of the branches of C1" in rows(100)
    assert rows(0.01) == ["E1"]


def test_a_penalty_in_capital_counts_the_extra_exchangers_beside_the_area():
    costs = hw.Costs(exchanger=hw.CostLaw(10000, 800, 0.8), annual_factor=0.2)
    plant = problem(("H", 200, 100, 10), ("C", 50, 150, 10), costs=costs)
    session = hw.Session.create(plant)
    session.match("H", "C", 200, hot_in=200, cold_in=50)  # The hottest of H heats the coldest of C.
    causes = session.match("H", "C", 800).causes
    assert "with 1 extra exchanger and extra area caused by E" in causes["cost"]
