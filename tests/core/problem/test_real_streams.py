"""Curves and fluids, as segments."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import henwright as hw


def on_segments(stream, heats):
    places = np.cumsum([0, *(part[2] for part in stream.profile)])
    return np.interp(heats, places, [stream.supply, *(part[1] for part in stream.profile)])


STEPS = st.lists(st.tuples(st.sampled_from([0, 0.01, 0.3, 2, 15]), st.floats(0.01, 500)), min_size=1, max_size=60)


@given(STEPS, st.sampled_from(["hot", "cold"]), st.sampled_from([0.05, 1, 5]), st.booleans(), st.sampled_from([1, -1]))
def test_segments_are_safe_within_tolerance_and_exact_in_duty(steps, kind, tolerance, backwards, duty_sign):
    sign = -1 if kind == "hot" else 1
    temperatures = 900 + sign * np.cumsum([0, *(step[0] for step in steps)])
    heats = np.cumsum([0, *(step[1] for step in steps)])
    points = list(zip(temperatures.tolist(), (77 + duty_sign * heats).tolist(), strict=True))
    stream = hw.Stream.from_curve("S", points[:: -1 if backwards else 1], kind=kind, tolerance=tolerance)
    assert stream.supply == temperatures[0]
    assert stream.target == temperatures[-1]
    assert stream.heat == approx(heats[-1], rel=1e-12)
    everywhere = np.union1d(heats, np.cumsum([part[2] for part in stream.profile]))
    margin = sign * (on_segments(stream, everywhere) - np.interp(everywhere, heats, temperatures))
    assert -1e-6 <= margin.min() <= margin.max() <= tolerance + 1e-6
    flat = sum(duty for supply, target, duty, _ in stream.profile if supply == target)
    assert flat == approx(sum(heat for rise, heat in steps if not rise))


def test_a_smooth_curve_of_many_points_needs_few_segments():
    # A parabola that sags 25 K from its chord sags 25/n² from each of n, so 5 or 6 keep within 1 K.
    heats = np.linspace(0, 1, 5000)
    points = list(zip((200 - 100 * heats**2).tolist(), heats.tolist(), strict=True))
    assert [len(hw.Stream.from_curve("S", points, kind=kind).profile) <= 7 for kind in ("hot", "cold")] == [True] * 2


def test_a_step_in_temperature_with_no_duty_is_kept():
    stream = hw.Stream.from_curve("S", [(100, 0), (90, 10), (70, 10), (70, 10), (60, 20)])
    assert stream.heat == approx(20, abs=0.51)
    assert on_segments(stream, [9.99, 10.01]) == approx([89.5, 69.5], abs=0.51)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(100, 0), (90, 5), (95, 8), (60, 9)], "temperature changes direction at point 3, from 90 °C to 95 °C"),
        ([(100, 0), (90, 5), (80, 4), (60, 9)], "duty changes direction at point 3"),
        ([(100, 0), (100, 5)], "Give kind as 'hot' or 'cold'"),
        ([(100, 0)], "from 2 to"),
        ([100, 90], "list of pairs"),
        ([(100, 0), ("x", 5)], "point 2's temperature"),
    ],
)
def test_a_curve_that_cannot_be_is_refused(points, cause):
    with pytest.raises(hw.HenwrightError, match=f"stream S: .*{cause}"):
        hw.Stream.from_curve("S", points)


@pytest.mark.parametrize("is_hot", [True, False])
@pytest.mark.parametrize(
    ("fluid", "bar", "high", "low", "duty"), [("Water", 5, 200, 60, 2604.25), ("CO2", 90, 120, 25, 280.09)]
)
def test_a_fluid_has_its_duty_and_keeps_to_the_safe_side(fluid, bar, high, low, duty, is_hot):
    ends = (high, low) if is_hot else (low, high)
    stream = hw.Stream.from_fluid("S", *ends, fluid=fluid, pressure=bar, flow=1, tolerance=0.5)
    assert stream.heat == approx(duty, abs=0.005)
    flats = [part[:3] for part in stream.profile if part[0] == part[1]]
    assert flats == ([approx((151.83, 151.83, 2108.02), abs=0.005)] if fluid == "Water" else [])
    heats, sign = np.linspace(0, stream.heat, 300), -1 if is_hot else 1
    start = PropsSI("H", "T", ends[0] + 273.15, "P", bar * 1e5, fluid)
    real = PropsSI("T", "H", start + sign * 1e3 * heats, "P", bar * 1e5, fluid) - 273.15
    margin = sign * (on_segments(stream, heats) - real)
    assert -1e-4 <= margin.min() <= margin.max() <= 0.5


FILE = """dtmin = 10
streams = [
  { name = "vapour", fluid = "Water", pressure = 5, flow = 2, supply = "saturated", target = 60 },
  { name = "feed", curve = "feed.csv", flow = 3 },
]
utilities = [{ name = "LP", kind = "hot", pressure = 5 }]
"""


def test_a_saved_problem_opens_without_coolprop_and_one_that_needs_it_says_how_to_install_it(tmp_path):
    (tmp_path / "p.toml").write_text(FILE)
    (tmp_path / "feed.csv").write_text("Temperature (K),Mass enthalpy (kJ/kg)\n313.15,-900\n373.15,-100\n413.15,1100\n")
    problem = hw.load_problem(tmp_path / "p.toml")
    assert problem.streams[0].profile[0][2] == approx(2 * 2108.02, abs=0.01)
    assert problem.streams[1].heat == approx(6000, abs=0.01)
    found = hw.targets(problem)["energy"]
    assert found.flows == approx({"LP": found.hot / 2108.02 * 3.6}, rel=1e-5)
    hw.save_problem(problem, tmp_path / "saved.toml")
    code = "import sys; sys.modules['CoolProp'] = None; from henwright.cli import main; sys.exit(main(sys.argv[1:]))"
    saved, first = (
        subprocess.run([sys.executable, "-c", code, "targets", name], cwd=tmp_path, capture_output=True, text=True)
        for name in ("saved.toml", "p.toml")
    )
    assert saved.returncode == 0
    assert first.returncode == 2
    assert "pip install CoolProp" in first.stderr


def test_curves_and_fluids_in_a_table(tmp_path):
    lines = ["Name,Ts,Tt,CP,Fluid,Pressure (kPa),Flow (t/h)", "gas,120,25,,CO2,9000,3.6", "feed,20,80,2,Water,300,", ""]
    lines += ["Stream,Temperature,Cumulative duty (MW)", "top,90,0", ",90,1", ",50,1.2", "oil,40,0", "oil,70,0.3"]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    with warnings.catch_warnings(action="ignore"):
        heats = {stream.name: stream.heat for stream in hw.load_problem(tmp_path / "t.csv", dtmin=10).streams}
    assert heats == approx({"gas": 280.09, "feed": 120, "top": 1200, "oil": 300}, abs=0.005)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"fluid": "Watter"}, "no fluid 'Watter'"),
        ({"pressure": -1}, "pressure must be positive"),
        ({"target": -50}, "no properties for Water at -50"),
    ],
)
def test_a_fluid_that_cannot_be_is_refused(given, cause):
    with pytest.raises(hw.HenwrightError, match=f"stream S: .*{cause}"):
        hw.Stream.from_fluid("S", **{"supply": 90, "target": 20, "fluid": "Water", "pressure": 2, "flow": 1} | given)
