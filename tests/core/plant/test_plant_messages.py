"""What is said of an existing plant is in the user's units, keeps the user's names, and is chosen by code."""

import re

import attrs
import pytest

import henwright as hw
from henwright.views.display import Display
from henwright.views.ratings import rating_blocks
from henwright.views.retrofit import utilities_table
from henwright_core.basics.measures import Measures
from henwright_core.problem.costs import Charge
from plants import FURNACE, WATER, plant

PROBLEM = """
dtmin = 18
units = { temperature = "F", power = "MMBtu/h", area = "ft2" }
streams = [{ name = "H", supply = 400, target = 200, cp = 0.05 }, { name = "C", supply = 100, target = 350, cp = 0.05 }]
utilities = [
    { name = "furnace", kind = "hot", supply = 900, target = 800 },
    { name = "water", kind = "cold", supply = 60, target = 80 },
]
"""
EXCHANGERS = """Tag,Hot stream,Cold stream,Hot in (F),Hot out (F),Duty (MMBtu/h),Area (ft2),U (Btu/h ft2 F)
X,H,C,{}
K,H,water,,,4,,
F,furnace,C,,,6.5,,
"""
SI_UNIT = re.compile(r"°C|kW|m²|\d K\b")


@pytest.fixture
def imported(cli, tmp_path):
    def run(row, more=""):
        (tmp_path / "p.toml").write_text(PROBLEM, "utf-8")
        (tmp_path / "x.csv").write_text(EXCHANGERS.format(row), "utf-8")
        return cli(f"new p.toml s.hen --network x.csv {more}")

    return run


@pytest.mark.parametrize(
    ("row", "status", "phrases"),
    [
        ("400,280,6,-5,50", 2, ["must be positive, not -5 ft"]),
        ("280,400,6,700,50", 2, ["H would be heated from 280 to 400 °F"]),
        ("400,280,8,700,50", 2, ["given as 8 MMBtu/h", "up to 12 MMBtu/h", "duty of 10 MMBtu/h", "3%", "5.4 °F"]),
        # 6 MMBtu/h over 150 °F is a CP of 0.04, which is 80% of the stream's.
        ("400,250,6,900,50", 0, ["20.00% of H is assumed to bypass X", "hot outlet of 250 °F"]),
        # Both ends are 180 °F apart, so 300 ft² needs a U of 6,000,000 / 300 / 180.
        ("400,280,6,300,50", 0, ["111.1 Btu/h·ft²°F", "50 Btu/h·ft²°F"]),
        ("400,282,6.05,700,50", 0, ["°F"]),
    ],
)
def test_a_plant_in_us_units_is_imported_or_refused_in_those_units(imported, row, status, phrases):
    ran = imported(row)
    said = " ".join(ran.err.split())
    assert ran.status == status
    assert [phrase for phrase in phrases if phrase not in said] == []
    assert not SI_UNIT.search(ran.out + ran.err)


def test_the_tolerance_can_be_given_in_fahrenheit(imported):
    assert "at most 5%, and a temperature by at most 9 °F" in imported("400,280,8,700,50", "--tolerance 9F").err


def test_the_reconciliation_is_explained(imported):
    out = " ".join(imported("400,282,6.05,700,50").out.split())
    assert "Data reconciliation: " in out
    assert "X: Hot outlet (°F) 282" in out
    assert "by least squares, that close the heat balance of every stream" in out


def pair(heater="F", **rest):
    units = [("X", "H", "C", 1000, {"area": 40, "u": 0.5}), ("K", "H", "water", 500)]
    units.append((heater, "furnace", "C", 600, {"area": 10, "u": 0.15}))
    return plant([("H", 200, 50, 10), ("C", 40, 200, 10)], units, {"H": ["X", "K"], "C": ["X", heater]}, **rest)


def shown(rating, display):
    blocks = [display.block(block) for block in rating_blocks(rating)]
    return " ".join(text for block in blocks for text in getattr(block, "notes", [block]))


def test_warnings_are_told_apart_by_their_codes_and_not_by_their_words():
    rating = pair("past its target of 5").rate(flow={"C": 3})
    assert [warning.code for warning in rating.other_warnings] == ["rating.too_little_area"]
    assert "--hold" not in shown(rating, Display())
    rating = pair().rate(supply={"C": 10}, area={"X": 4000})
    assert "rating.past_target" in rating.to_dict()["codes"]["warnings"]
    assert "rating.past_target" not in [warning.code for warning in rating.other_warnings]
    assert "Use --hold" in shown(rating, Display())


def test_a_charge_keeps_its_name():
    rating = pair(charges=[Charge("Pump, 500 kW", 2500)]).rate()
    assert "includes $2,500 for Pump, 500 kW." in shown(rating, Display(Measures("F", "MMBtu/h"), "$"))


@pytest.mark.parametrize(("utility", "called"), [("150# steam", "New steam generator N"), ("air", "New cooler N")])
def test_a_steam_generator_is_not_called_a_cooler(utility, called):
    utilities = [FURNACE, WATER, hw.Utility("150# steam", "cold", 120, 120, h=5, price=-50)]
    session = pair(utilities=[*utilities, attrs.evolve(WATER, name="air")])
    found = session.insert("H", utility, 100, name="N", hot_before="X").retrofit
    assert found.changes[0].startswith(called)
    assert bool(utilities_table(found).notes) == (utility == "150# steam")  # Only steam earns a credit.


def test_an_enlarged_heater_is_called_a_heater():
    assert pair().resize("X", 100).retrofit.work[0].text.endswith("m² to heater F")
