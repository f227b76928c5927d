"""A refused match names its true cause. ΔTmin is 10 K, and the pinches are worked out by hand."""

import pytest

import henwright as hw
from henwright_core.basics.messages import parts_of
from problems import STEAM, WATER, problem

PINCH_RULES = {"match.cp_inequality", "match.stream_count_rule"}
ABOVE = ("H", 150, 60, 5), ("C1", 90, 200, 3), ("C2", 90, 200, 4)
BELOW = ("H1", 100, 20, 3), ("H2", 100, 20, 4), ("C", 40, 150, 5)
"""Both have their pinch at 100 °C hot and 90 °C cold."""


def refusal(session, *arguments, **options):
    with pytest.raises(hw.StepRefused) as refused:
        session.match(*arguments, **options)
    return refused.value.message


def rules_named(message):
    return PINCH_RULES.intersection(part.code for part in parts_of(message))


def session_on(*streams, **rest):
    return hw.Session.create(problem(*streams, **rest), only=[])


def test_above_the_pinch_the_cp_inequality_is_named_and_the_split_that_it_offers_is_feasible():
    session = session_on(*ABOVE)
    message = refusal(session, "H", "C1", side="above")
    assert message.code == "match.cp_inequality"
    assert "No duty is feasible: above the pinch CP hot must not exceed CP cold (H 5, C1 3 kW/K)." in message
    assert message.endswith("split H so that the branch matched with C1 has a CP of at most 3 kW/K")
    session.split("H", cps=[3, 2], side="above")
    assert session.match("H/1", "C1", side="above").network.unit("E1").load == pytest.approx(150)


def test_below_the_pinch_the_cold_stream_is_the_one_to_split():
    message = refusal(session_on(*BELOW), "H1", "C", side="below")
    assert "below the pinch CP hot must not be less than CP cold (H1 3, C 5 kW/K)." in message
    assert "Match C with a hot stream whose CP is at least 5 kW/K, or split C so that" in message


def test_a_branch_has_its_own_cp():
    session = session_on(*ABOVE)
    session.split("H", [0.7, 0.3], side="above")
    assert "(H/1 3.5, C1 3 kW/K)" in refusal(session, "H/1", "C1", side="above")


def test_a_segmented_stream_has_the_cp_of_its_segment_at_the_pinch():
    hot = hw.Stream("H", h=1, segments=[hw.Segment(150, 110, 1), hw.Segment(110, 60, 5)])
    assert "(H 5, C1 3 kW/K)" in refusal(session_on(hot, *ABOVE[1:]), "H", "C1", side="above")


def test_a_large_cp_away_from_the_pinch_breaks_no_pinch_rule():
    hot = hw.Stream("H", h=1, segments=[hw.Segment(150, 110, 6), hw.Segment(110, 60, 1)])
    message = refusal(session_on(hot, *ABOVE[1:]), "H", "C1", side="above")
    # After 10 kW the approach is 10 + 10 − 10/3 K, and each further kW takes 1/3 − 1/6 K off that.
    assert message.endswith("The largest feasible duty is 50 kW")
    assert rules_named(message) == set()


def test_with_a_smaller_emat_the_cp_inequality_limits_the_duty():
    message = refusal(session_on(*ABOVE, emat=8), "H", "C1", side="above")
    assert "breaks the CP inequality: above the pinch CP hot must not exceed CP cold (H 5, C1 3 kW/K)" in message
    assert message.endswith("The largest feasible duty is 15 kW")  # 2 K / (1/3 − 1/5)


def test_the_minimum_approach_away_from_a_pinch_is_not_called_a_pinch():
    message = refusal(session_on(*ABOVE), "H", "C1", hot_out=120, cold_in=110)
    assert "already at its minimum at the cold end, so CP hot must not exceed CP cold (H 5, C1 3 kW/K)" in message
    assert "pinch" not in message


@pytest.mark.parametrize(
    ("streams", "side", "first", "second", "partner"),
    [
        ([("H1", 150, 60, 1), ("H2", 150, 60, 2), ("C", 90, 200, 5)], "above", ("H1", "C"), ("H2", "C"), "C"),
        ([("H", 100, 20, 5), ("C1", 40, 150, 1), ("C2", 40, 150, 2)], "below", ("H", "C1"), ("H", "C2"), "H"),
    ],
)
def test_a_partner_that_is_taken_at_the_pinch_breaks_the_stream_count_rule(streams, side, first, second, partner):
    session = session_on(*streams)
    session.match(*first, side=side)
    message = refusal(session, *second, side=side)
    assert message.code == "match.stream_count_rule"
    assert f"(the stream count rule), and {partner} is already matched at the pinch" in message
    assert message.endswith(f"split {partner}")


def test_a_partner_that_never_reaches_the_pinch_breaks_no_rule():
    message = refusal(session_on(*ABOVE, ("C3", 120, 200, 1)), "H", "C3", side="above")
    assert "the temperatures cross" in message
    assert "whatever the duty, H leaves at 100 °C and C3 enters at 120 °C" in message
    assert rules_named(message) == set()


def test_a_position_that_the_user_chose_breaks_no_rule():
    assert rules_named(refusal(session_on(*ABOVE), "H", "C1", hot_out=100, cold_in=120)) == set()


@pytest.mark.parametrize(
    ("utility", "stream", "words"),
    [
        (
            ("hot", 120, 120),
            (20, 160),
            "heat S to its target of 160 °C. With a minimum approach of 10 K, U can heat S only as far as 110 °C",
        ),
        (("hot", 120, 120), (115, 160), "U is too cold to heat S from 115 °C, with a minimum approach of 10 K"),
        (
            ("cold", 30, 40),
            (100, 20),
            "cool S to its target of 20 °C. With a minimum approach of 10 K, U can cool S only as far as 40 °C",
        ),
        (("cold", 30, 40), (38, 20), "U is too hot to cool S from 38 °C"),
        (("hot", 300, 100), (120, 160), "U always leaves an exchanger at its target temperature, 100 °C"),
    ],
)
def test_a_utility_at_the_wrong_temperature_is_named(utility, stream, words):
    utility = hw.Utility("U", *utility, price=1000)
    session = session_on(("S", *stream, 1), utilities=[STEAM, WATER, utility])
    sides = ("U", "S") if utility.kind == "hot" else ("S", "U")
    assert words in refusal(session, *sides)


def test_an_outlet_that_a_utility_cannot_reach_is_not_called_the_target():
    utility = hw.Utility("U", "hot", 120, 120, price=1000)
    session = session_on(("S", 20, 160, 1), utilities=[STEAM, WATER, utility])
    assert "U is too cold to heat S to 130 °C. " in refusal(session, "U", "S", cold_out=130)
    assert session.match("U", "S", cold_out=110).network.unit("E1").load == pytest.approx(90)


def test_an_outlet_on_the_wrong_side_of_the_inlet():
    session = session_on(*ABOVE)
    assert refusal(session, "H", "C1", hot_in=60, hot_out=80) == (
        "H is a hot stream, so its outlet must be below its inlet, but --hot-out is 80 °C and --hot-in is 60 °C"
    )
    assert "outlet must be above its inlet" in refusal(session, "H", "C1", cold_in=120, cold_out=100)


def in_units(tmp_path, cli, power, cp):
    (tmp_path / "p.toml").write_text(
        f'dtmin = 20\nunits = {{ temperature = "F", power = "{power}" }}\n'
        f'[[streams]]\nname = "H"\nsupply = 400\ntarget = 200\ncp = {cp}\n'
        f'[[streams]]\nname = "C"\nsupply = 100\ntarget = 350\ncp = {cp}\n'
    )
    assert cli("new p.toml s.hen").status == 0


def test_an_over_specified_match_says_which_input_gave_which_duty(tmp_path, cli):
    in_units(tmp_path, cli, "MW", 0.1)
    error = " ".join(cli("match s.hen H C --hot-in 400F --hot-out 350F --load 2MW").err.split())
    assert "--hot-in and --hot-out on H give 5 MW; --load gives 2 MW" in error


def test_typed_figures_come_back_as_they_were_typed(tmp_path, cli):
    in_units(tmp_path, cli, "Btu/h", 20000)
    assert "at 3,820,000 Btu/h" in cli("match s.hen H C --hot-in 300F --load 3820000Btu/h").err
    assert "starting at 412.25 °F" in cli("match s.hen H C --hot-in 412.25F").err
    assert "H to C, 3,820,000 Btu/h" in cli("match s.hen H C --load 3820000Btu/h").out
    assert "E1 to 1,234,567 Btu/h" in cli("resize s.hen E1 --load 1234567Btu/h").out
