"""A refusal gives its place as data, and the refused figure as it was typed."""

import pytest

import henwright as hw
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import parts_of
from henwright_core.network.serialisation import structure
from henwright_core.survey.survey import Surveyed

US = Display(Measures("F", "MMBtu/h", "ft2"))
# By NIST SP 811, in kW, m² and K.
MMBTU_H, BTU_H, FT2, DEGREE = 293.0710701722222, 0.0002930710701722222, 0.09290304, 1 / 1.8
GOOD = {"name": "C1", "supply": 20, "target": 90, "cp": 2}


def refusal(call, *arguments, **keywords):
    with pytest.raises(hw.HenwrightError) as raised:
        call(*arguments, **keywords)
    return raised.value.message


def places(message):
    found = (part.values for part in parts_of(message) if part.code == "data.place")
    return [tuple(values[key] for key in ("list", "index", "name", "key")) for values in found]


@pytest.mark.parametrize("name", ["H1", "it is (hot): 5 kW", "stream H1: H1"])
@pytest.mark.parametrize(
    ("changes", "key", "code", "ending"),
    [
        ({"cp": -2}, "cp", "value.not_positive", ": cp must be positive, not -2 kW/K"),
        ({"supply": "20"}, "supply", "value.not_a_number", ".supply must be a number, not '20'"),
        ({"soft": 1}, "soft", "value.wrong_type", ".soft must be true or false, not 1"),
        ({"supply": None}, "supply", "value.missing", ": supply is missing"),
        ({"cp": None}, None, "stream.no_cp_or_duty", ": give cp or duty"),
    ],
)
def test_a_fault_has_its_place_as_data_and_gives_the_name_once(name, changes, key, code, ending):
    message = refusal(structure, {"dtmin": 10, "streams": [GOOD, GOOD | {"name": name} | changes]}, hw.Problem)
    assert (message, message.code) == (f"streams[2] ({name}){ending}", code)
    assert places(message) == [("streams", 1, name, key)]


def test_each_of_several_faults_has_its_own_place():
    bent = {"name": "V", "segments": [{"supply": 90, "target": 40, "duty": -1}]}
    message = refusal(structure, {"dtmin": "ten", "streams": [GOOD, bent]}, hw.Problem)
    assert places(message) == [(None, None, None, "dtmin"), ("segments", 0, "V", "duty")]
    paths = [part.values["path"] for part in parts_of(message) if part.code == "data.place"]
    assert paths == [("dtmin",), ("streams", 1, "segments", 0, "duty")]


@pytest.mark.parametrize(
    ("key", "value", "typed"),
    [
        ("area", -5 * FT2, "-5 ft²"),
        ("load", -3.82 * MMBTU_H, "-3.82 MMBtu/h"),
        ("u", -50 * BTU_H / FT2 / DEGREE, "-50 Btu/h·ft²°F"),
        ("clean_u", -62.5 * BTU_H / FT2 / DEGREE, "-62.5 Btu/h·ft²°F"),
        ("ua", -0.125 * MMBTU_H / DEGREE, "-0.125 MMBtu/h·°F"),
    ],
)
def test_an_exchangers_figure_is_refused_as_it_was_typed(key, value, typed):
    message = refusal(Surveyed, name="X", hot="H", cold="C", **{key: value})
    assert US.sentence(message) == f"{key} must be positive, not {typed}"


@pytest.mark.parametrize(
    ("kind", "figures", "typed"),
    [
        (hw.Stream, {"cp": -0.05 * MMBTU_H / DEGREE}, "-0.05 MMBtu/h·°F"),
        (hw.Stream, {"duty": -12.345 * MMBTU_H}, "-12.345 MMBtu/h"),
        (hw.Stream, {"cp": 1, "h": -100 * BTU_H / FT2 / DEGREE}, "-100 Btu/h·ft²°F"),
        (hw.Stream, {"cp": 1, "dt_contribution": -9 * DEGREE}, "-9 °F"),
        (hw.Utility, {"kind": "hot", "max_load": -210 * MMBTU_H}, "-210 MMBtu/h"),
    ],
)
def test_a_streams_figure_is_refused_as_it_was_typed_and_its_name_is_kept(kind, figures, typed):
    said = US.sentence(refusal(kind, "Steam 250 °C", supply=250, target=150, **figures))
    assert said.startswith(f"{kind.__name__.lower()} Steam 250 °C: ")
    assert said.endswith(f", not {typed}")
