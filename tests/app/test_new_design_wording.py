"""What a designer reads in US units, on a problem with a utility pinch and a steam generator.

The process pinch is at 250 °F shifted, and LP steam at 228 °F makes a utility pinch at 238 °F.
"""

import re

import pytest

import henwright as hw
from henwright.views.display import Display
from henwright.views.steps import step_lines
from problems import problem

TABLE = """DTmin (°F),20
Fixed cost ($),10000
Area coefficient ($/ft²),150
Area exponent,0.8
Interest,10%
Years,5
Operating hours,8760

Stream,Supply (°F),Target (°F),CP (Btu/h·°F),h (Btu/h·ft²·°F)
Effluent,600,200,100000,100
Product,480,140,40000,80
Overhead,260,120,150000,120
Feed,240,680,90000,90
Recycle,240,500,70000,100
Wash,80,230,50000,150

Utility,Type,Supply (°F),Target (°F),Price,h (Btu/h·ft²·°F),Latent heat (Btu/lb)
Furnace,hot,1500,750,6 $/MMBtu,20,
LP steam,cold,228,228,-1.5 $/klb,1000,960
Water,cold,75,95,0.25 $/MMBtu,300,
"""
REGIONS = "region 1 is above 250 °F, region 2 is from 250 to 238 °F, and region 3 is below 238 °F."
PARALLEL = """
dtmin = 10
streams = [
  { name = "H", supply = 150, target = 50, cp = 10, h = 1 },
  { name = "C", supply = 30, target = 130, cp = 10, h = 1 },
]
utilities = [
  { name = "steam", kind = "hot", supply = 200, target = 200, h = 1 },
  { name = "water", kind = "cold", supply = 10, target = 20, h = 1 },
]
"""


@pytest.fixture
def said(cli, tmp_path):
    (tmp_path / "p.csv").write_text(TABLE, encoding="utf-8")
    (tmp_path / "parallel.toml").write_text(PARALLEL, encoding="utf-8")

    def run(command):
        ran = cli(command)
        return " ".join((ran.out + ran.err).split())

    return run


def test_numbered_regions_have_their_temperatures(said):
    assert REGIONS in said("targets p.csv")
    assert "region" not in said("targets example:remaining-problem")


def test_suggestions_say_where_they_are_and_name_a_small_exchanger_once(said):
    said("new p.csv s.hen")
    text = said("suggest s.hen --top 50 --seconds 600")
    assert REGIONS in text
    assert "Match Overhead with Wash region 2 100,000" in text
    assert "Match Overhead with Wash region 3 7,400,000" in text
    assert "ticks off the part of Wash from 228 to 230 °F." in text
    assert text.count("1 very small exchanger, of 100,000 Btu/h.") == 1
    assert not re.search(r"(9{6}|0{6})\d*[1-9]Btu/h", text)


def test_the_sweep_gives_the_cost_at_the_problems_own_dtmin(said, cli, tmp_path):
    cost = re.search(r"Total annual cost \(\$/year\) ([\d,]+)", said("targets p.csv"))[1]
    text = said("supertarget p.csv --to 10")
    assert f"At the problem's own ΔTmin of 20 °F, the total annual cost is ${cost} a year" in text
    assert text.count("note: p.csv") == 1
    assert "less than the optimum of this range" in said("supertarget p.csv --from 20 --to 22")
    (tmp_path / "p.csv").write_text(TABLE.partition("\n")[2], encoding="utf-8")
    assert re.search("Optimum ΔTmin (?!.*own ΔTmin)", said("supertarget p.csv --to 10"))


def test_compressor_power_is_in_the_unit_in_which_it_is_bought(said):
    study = "targets p.csv --only heat_pump"
    assert said(study).startswith("No heat pump target: ")
    by_kwh = said(f"{study} --set heat_pump.power_price=0.04/kWh")
    by_btu = said(f"{study} --set heat_pump.power_price={0.04 * 293.07107}/MMBtu")
    kilowatts = re.search(r"Compressor power \(kWe\) ([\d,.]+)", by_kwh)[1].replace(",", "")
    btus = re.search(r"Compressor power \(Btu/h\) ([\d,.]+)", by_btu)[1].replace(",", "")
    assert float(btus) == pytest.approx(3412.14 * float(kilowatts), rel=1e-3)


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("match s.hen H C --load 3,820,000 Btu/h", "no space between them: 3,820,000Btu/h"),
        ("match s.hen H C --hot-in 200 °F", "no space between them: 200°F"),
        ("match s.hen H C --load 300 more", "unrecognized arguments: more"),
        ("rate s.hen --flow H=+10%", "for 10% more, write H=1.1"),
        ("rate s.hen --flow H=-25%", "for 25% less, write H=0.75"),
        ("rate s.hen --flow H=110%", "for 110% of the present value, write H=1.1"),
    ],
)
def test_a_mistyped_figure_is_refused_with_the_form_that_works(said, command, advice):
    assert advice in said(command)


def test_a_shift_that_empties_a_branch_says_so(said):
    said("new parallel.toml s.hen")
    said("match s.hen steam C --cold-in 120")
    said("match s.hen H water --hot-in 60")
    said("split s.hen H --fractions 0.5,0.5")
    said("split s.hen C --fractions 0.5,0.5")
    said("match s.hen H/1 C/1")
    assert "The network is complete" in said("match s.hen H/2 C/2")
    # All 900 kW is then on half of each stream, which can exchange only 5 kW/K × (150 − 30 − 10) K = 550 kW.
    assert "C/1 and H/1 now have no exchanger" in said("shift s.hen E3")
    assert "uses 350 kW more of each utility" in said("relax s.hen")


def test_an_approach_that_no_path_restores_comes_with_what_to_try():
    """H has no cooler to shift duty to, and the only path is through the other pair of streams."""
    streams = [("H", 150, 50, 10), ("C", 30, 130, 10), ("H2", 150, 50, 10), ("C2", 30, 130, 10)]
    session = hw.Session.create(problem(*streams), only=[])
    for name in "H", "C":
        session.split(name, [0.5, 0.5])
    for hot, cold in ("H/1", "C/1"), ("H/2", "C/2"):
        session.match(hot, cold)
    session.match("H2", "C2", 500, hot_in=150, cold_in=30)
    session.match("steam", "C2")
    session.match("H2", "water")
    session.shift("E1")
    advice = "Try other split fractions for H and C with `henwright resplit`. Or use `henwright undo`"
    with pytest.raises(hw.StepRefused, match=advice):
        session.relax()
    assert f"no utility path can restore that. {advice}" in step_lines(session.relax(10), Display())[1]


def test_a_bare_price_of_power_is_probably_per_kwh(said):
    assert "write 0.04/kWh" in said("targets p.csv --only heat_pump --set heat_pump.power_price=0.04")


def test_an_optimum_that_is_only_where_the_range_ends_says_so(said):
    assert "Optimum ΔTmin 36 °F, at the end of the range tried: " in said("supertarget p.csv --from 20 --to 22")


def test_a_penalty_for_leaving_the_pinch_names_the_cp_inequality(said):
    said("new p.csv s.hen")
    rule = "At the pinch, this match would break the CP inequality: above the pinch CP hot must not exceed CP cold"
    assert f"{rule} (Effluent 100,000, Recycle 70,000 Btu/h·°F)." in said("match s.hen Effluent Recycle --hot-in 600F")
    assert "CP inequality" not in said("match s.hen Furnace Wash")
