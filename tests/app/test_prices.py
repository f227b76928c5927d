"""A price comes back in the unit in which it was entered, with its currency, wherever it is shown."""

import json
import warnings

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from python_calamine import CalamineWorkbook

import henwright as hw
from henwright.reading.prices import price_in
from henwright.views.display import Display
from henwright.views.plain import cell_text
from henwright_core.basics.formats import format_needed
from henwright_core.basics.measures import PRICE_UNITS, Measures, Price
from henwright_core.basics.phrases import figure
from problems import example

KWH_IN_AN_MMBTU, KG_IN_A_KLB = 293.0710702, 453.59237
"""From NIST SP 811."""
HOURS, LATENT_HEAT = 8400, 2000
FUEL = 8 * HOURS / KWH_IN_AN_MMBTU
STEAM = 6.5 * HOURS * 3600 / LATENT_HEAT / KG_IN_A_KLB
WATER = 0.35 * HOURS / KWH_IN_AN_MMBTU

TOML = """
dtmin = 10
units = { price = "MMBtu", hours = 8400 }
streams = [
  { name = "H", supply = 150, target = 50, cp = 20, h = 1 },
  { name = "C", supply = 40, target = 240, cp = 30, h = 1 },
]
utilities = [
  { name = "Fuel", kind = "hot", supply = 400, target = 399, h = 1, price = 8 },
  { name = "LP", kind = "hot", supply = 180, target = 180, h = 1, price = "6.5 $/klb", latent_heat = 2000 },
  { name = "CW", kind = "cold", supply = 10, target = 20, h = 1, price = 0.35 },
]
"""
COSTS = "[costs]\nexchanger = { a = 10250, b = 800, c = 0.8 }\nannual_factor = 0.2\n"
STREAMS = "DTmin = 10\nOperating hours = 8400\n\nName,Ts (C),Tt (C),CP (kW/K)\nH,150,50,20\nC,40,240,30\n\n"
UTILITIES = "Utility,Type,Ts (C),Tt (C),Latent heat (kJ/kg),{}\nFuel,hot,400,399,,{}\nLP,hot,180,180,2000,{}\n"
UTILITIES += "CW,cold,10,20,,{}\n"
FILES = {
    "p.toml": TOML,
    "cells.csv": STREAMS + UTILITIES.format("Price", "8 $/MMBtu", "$6.5/1000 lb", "0.35 $/MMBtu"),
    "heading.csv": STREAMS + UTILITIES.format("Price ($/MMBtu)", "8", "6.5 $/klb", "0.35"),
    "column.csv": STREAMS + UTILITIES.format("Price,Unit", "8,$/MMBtu", "6.5,$/klb", "0.35,$/MMBtu"),
}


def words(text):
    return " ".join(text.split())


def has_the_prices(text):
    return all(price in words(text) for price in (" 8 $/MMBtu", " 6.5 $/klb", " 0.35 $/MMBtu"))


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "p.toml").write_text(TOML + COSTS)
    return hw.load_problem(tmp_path / "p.toml")


@pytest.mark.parametrize("name", FILES)
def test_each_price_is_shown_as_entered_and_again_from_a_saved_file(cli, tmp_path, name):
    (tmp_path / name).write_text(FILES[name])
    read = hw.load_problem(name)
    assert [utility.price for utility in read.utilities] == approx([FUEL, STEAM, WATER], rel=1e-9)
    assert read.written_in == Measures(price="MMBtu", hours=HOURS, prices={"LP": "klb"}, currency="$")
    for saved in "saved.toml", "saved.json":
        assert has_the_prices(cli(f"show {name} -o {saved}").out)
        assert has_the_prices(cli(f"show {saved}").out)
        assert hw.load_problem(saved) == read
    assert "229.296" in cli(f"show {name} --standard-units").out


def test_prices_in_one_unit_have_it_in_their_heading(cli, tmp_path):
    (tmp_path / "p.csv").write_text(STREAMS + UTILITIES.format("Price (EUR/GJ)", "8", "9.125", "0.35"))
    shown = words(cli("show p.csv").out)
    assert "EUR/GJ" in shown
    assert "180 180 9.125 2,000" in shown
    assert "Operating hours per year 8,400" in shown


def test_targets_reports_and_a_session_that_is_opened_again_keep_the_units(cli, tmp_path, plant):
    working = words(cli("targets p.toml --working --as-written").out)
    assert "8 $/MMBtu" in working
    assert "6.5 $/klb" in working
    cli("new p.toml s.hen")
    assert json.loads((tmp_path / "s.hen").read_text().splitlines()[0])["format"] == 5
    assert hw.Session.open("s.hen").problem.written_in == plant.written_in
    assert cli("audit s.hen").status == 0
    cli("report s.hen -o r.xlsx")
    rows = CalamineWorkbook.from_path("r.xlsx").get_sheet_by_name("Utilities and costs").to_python()
    at = rows[1].index("Price")
    assert [row[at : at + 2] for row in rows[2:4]] == [[approx(8), "$/MMBtu"], [approx(6.5), "$/klb"]]
    cli("report s.hen -o r.html")
    assert "$/klb" in (tmp_path / "r.html").read_text("utf-8")


def test_the_units_of_prices_change_no_figure_and_are_stored_only_if_used(plant):
    assert hw.targets(plant)["cost"] == hw.targets(attrs.evolve(plant, written_in=Measures()))["cost"]
    assert format_needed(Measures("F", "MW", "ft2", "MW")) == 1
    assert format_needed(Measures(price="GJ")) == 5
    assert example("crude-train").written_in == Measures()


@pytest.mark.parametrize(
    ("typed", "said", "price"),
    [
        ("7.25$/klb", "$6.5/klb to $7.25/klb", STEAM * 7.25 / 6.5),
        ("18/t", "to $18/t", 18 * HOURS * 3.6 / LATENT_HEAT),
        ("30/MWh", "to $30/MWh", 30 * HOURS / 1000),
    ],
)
def test_a_price_can_be_changed_in_any_unit(cli, plant, typed, said, price):
    cli("new p.toml s.hen")
    assert said in words(cli(f"change s.hen --stream LP --price {typed}").out)
    assert said in words(cli("log s.hen").out)
    assert hw.Session.open("s.hen").problem.by_name["LP"].price == approx(price)


def test_a_bare_price_is_per_kw_year_as_the_note_says(cli, plant):
    cli("new p.toml s.hen")
    assert "If you mean 7 per klb, write 7/klb" in cli("change s.hen --stream LP --price 7").err
    assert hw.Session.open("s.hen").problem.by_name["LP"].price == 7


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--stream CW --price 1/t", "the price of CW is per t, but its latent heat is not known"),
        ("--stream LPS --price 1/t", "did you mean 'LP'?"),
        ("--stream LP --price 8MW", "'8MW' is not a number per kW-year"),
    ],
)
def test_a_price_that_cannot_be_converted_is_refused(cli, plant, arguments, said):
    cli("new p.toml s.hen")
    ran = cli(f"change s.hen {arguments}")
    assert ran.status == 2
    assert said in words(ran.err)


def test_another_currency_is_not_converted_and_a_warning_says_so(cli, plant):
    cli("new p.toml s.hen")
    assert "is in €, but the problem is in $" in cli("change s.hen --stream Fuel --price 9€/GJ").err


def test_a_setting_is_typed_in_the_unit_of_its_label(cli):
    sets = "--set heat_pump.power_price=70$/MWh --set heat_pump.max_lift=90F --set heat_pump.max_condensing=302F"
    shown = cli(f"show example:heat-pump {sets} --hours 8000 --json").json
    assert shown["settings"]["heat_pump"] | {"h": 0} == approx(
        example("heat-pump").settings.get("heat_pump", {})
        | {"power_price": 560, "max_lift": 50, "max_condensing": 150, "h": 0}
    )
    assert (shown["written_in"]["prices"], shown["written_in"]["hours"]) == ({"heat_pump.power_price": "MWh"}, 8000)
    assumed = cli("targets example:heat-pump --only heat_pump --set heat_pump.power_price=70$/MWh")
    assert "8760 h of operation a year" in assumed.err.replace(",", "")
    assert "($/MWh) 70" in words(assumed.out)
    assert (
        "--set heat_pump.max_lift: '9MW' is not a number in K"
        in cli("show example:heat-pump --set heat_pump.max_lift=9MW").err
    )


def test_a_file_gives_the_unit_of_a_periods_price_and_of_a_settings(tmp_path):
    more = 'periods = [{ name = "winter", hours = 100, streams = { LP = { price = 13 }, CW = { price = "1/MWh" } } }]\n'
    units = 'hours = 8400, prices = { LP = "klb", "heat_pump.power_price" = "MWh" }'
    (tmp_path / "p.toml").write_text(
        TOML.replace("hours = 8400", units) + more + "[settings.heat_pump]\npower_price = 70"
    )
    read = hw.load_problem(tmp_path / "p.toml")
    assert [new.price for new in read.periods[0].streams.values()] == approx([2 * STEAM, 8.4])
    assert read.settings["heat_pump"]["power_price"] == approx(588)
    assert read.written_in.price_unit("CW") == "MMBtu"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (", latent_heat = 2000", "", "the price of LP is per klb, but its latent heat is not known"),
        ("hours = 8400", 'prices = { LPS = "t" }', "units.prices: unknown utility 'LPS'; did you mean 'LP'"),
        ("hours = 8400", "hours = 9000", "9000 h of operation is more than a year has"),
        ('"MMBtu"', '"MBtu"', "unknown price unit 'MBtu'"),
    ],
)
def test_a_files_price_units_are_checked(tmp_path, old, new, said):
    (tmp_path / "p.toml").write_text(TOML.replace(old, new))
    with pytest.raises(hw.HenwrightError, match=said):
        hw.load_problem(tmp_path / "p.toml")


def test_hours_that_are_assumed_are_said_and_can_be_given(tmp_path):
    (tmp_path / "p.toml").write_text(TOML.replace(", hours = 8400", ""))
    with pytest.warns(hw.HenwrightWarning, match="8760 h of operation a year"):
        assert hw.load_problem(tmp_path / "p.toml").utilities[0].price == approx(FUEL * 8760 / HOURS)
    assert hw.load_problem(tmp_path / "p.toml", hours=HOURS).utilities[0].price == approx(FUEL)


def test_a_table_still_opens_if_a_price_by_mass_has_no_latent_heat(tmp_path):
    (tmp_path / "p.csv").write_text(STREAMS + UTILITIES.format("Price ($/t)", "500", "18", "0.05"))
    with pytest.warns(hw.HenwrightWarning, match="prices of Fuel and CW are not used"):
        read = hw.load_problem(tmp_path / "p.csv")
    assert [utility.price for utility in read.utilities] == [None, approx(18 * HOURS * 3.6 / LATENT_HEAT), None]


def test_a_price_by_mass_gives_way_to_another_column_of_prices(tmp_path):
    (tmp_path / "p.csv").write_text(STREAMS + UTILITIES.format("Cost ($/t),Price ($/kW-year)", "5,1", "18,2", "1,3"))
    with warnings.catch_warnings(action="ignore", category=hw.HenwrightWarning):
        assert [utility.price for utility in hw.load_problem(tmp_path / "p.csv").utilities] == [1, 2, 3]


@given(
    st.sampled_from([unit for unit in PRICE_UNITS if unit != "kW"]), st.integers(1, 9_999_999), st.integers(1000, 8784)
)
def test_any_price_comes_back_with_its_digits_and_can_be_typed_again(unit, thousandths, hours):
    display = Display(Measures(hours=hours, prices={"LP": unit}), "$", latent_heats={"LP": 2113.7})
    price = Price(display.for_price_of("LP").inward(typed := thousandths / 1000, "/kW-year"), "LP")
    assert display.sentence(figure(price, "/kW-year typed")).startswith(f"${typed:,.10g}/")
    assert cell_text(display.table(hw.Table("", ["Price (/kW-year)"], [[price]])).rows[0][0]) == f"{typed:,.10g}"
    again = price_in(display.sentence(figure(price, "/kW-year typed argument")))
    assert again.taken("LP", display.measures, 2113.7)[0] == approx(price)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("p.toml", TOML.replace("0.35", '"2 EUR/MWh"'), "price of CW is in EUR, but the problem is in $"),
        ("p.toml", TOML.replace("0.35", '"2 euro/MWh"'), "price of CW is in EUR, but the problem is in $"),
        ("p.toml", TOML + COSTS + 'currency = "£"', "price of LP is in $, but the problem is in £"),
        (
            "p.toml",
            TOML + 'periods = [{name = "a", hours = 9, streams = {CW = {price = "1 €/GJ"}}}]',
            "CW in a is in €",
        ),
        ("p.csv", FILES["cells.csv"].replace("0.35 $", "0.35 €"), "are in €, but the problem is in $"),
        ("p.csv", FILES["heading.csv"].replace("6.5 $", "6.5 €"), "are in €, but the problem is in $"),
        ("p.csv", "Currency,£\n" + FILES["column.csv"], "are in $, but the problem is in £"),
    ],
)
def test_mixed_currencies_in_a_file_are_warned_of(cli, tmp_path, name, text, said):
    (tmp_path / name).write_text(text, encoding="utf-8")
    ran = cli(f"show {name}")
    assert said in words(ran.err)
    assert f"0.35 {said[-1]}/MMBtu" in words(ran.out) or name == "p.toml"


@pytest.mark.parametrize("name", ["p.toml", "cells.csv"])
def test_a_sign_and_its_code_are_one_currency(cli, tmp_path, name):
    (tmp_path / name).write_text(FILES[name].replace("= 0.35", '= "0.35 USD/MMBtu"').replace("0.35 $", "0.35 USD"))
    assert "Currencies" not in cli(f"show {name}").err


def test_sessions_in_two_currencies_have_no_difference_in_money(cli, tmp_path):
    for name, text in ("a", TOML), ("b", TOML.replace("$", "€").replace("price = 8", "price = 9")):
        (tmp_path / f"{name}.toml").write_text(text, encoding="utf-8")
        cli(f"new {name}.toml {name}.hen")
    found = cli("compare a.hen b.hen --json").json
    assert found["currencies"] == {"first": "$", "second": "€"}
    assert found["comparable"] is False
    assert [found["analysis"][key]["difference"] for key in ("utility_cost", "hot_utility")] == [None, 0]
    out = words(cli("compare a.hen b.hen").out)
    assert "The costs of a.hen are in $, and those of b.hen are in €" in out
    assert out.count("$") == 1
    assert "currencies" not in cli("compare a.hen 0 --json").json


def test_a_name_that_looks_like_a_unit_heads_a_comparison_unaltered(cli, tmp_path, plant):
    for name in "a(kW)", "b(K)":
        hw.Session.create(attrs.evolve(plant, written_in=Measures("F", "MW")), tmp_path / name)
    out = words(cli("compare ./a(kW) ./b(K)").out)
    assert "Penalty a(kW) Penalty b(K)" in out


def test_adopt_keeps_the_unit_and_hours_of_a_price_in_one_step(cli):
    cli("new example:heat-pump s.hen")
    assert "--hours" not in cli("adopt s.hen heat_pump --set power_price=70/MWh --hours 8000").err
    session = hw.Session.open("s.hen")
    assert session.problem.written_in == Measures(hours=8000, prices={"heat_pump.power_price": "MWh"})
    assert (len(session.log()), session.problem.settings["heat_pump"]["power_price"]) == (2, approx(560))


def test_change_takes_hours_for_a_price_or_for_a_file(cli, tmp_path):
    (tmp_path / "p.toml").write_text(TOML.replace('price = "MMBtu", hours = 8400', "").replace('"6.5 $/klb"', "5"))
    cli("new p.toml s.hen")
    assert "give --hours" in words(cli("change s.hen --stream Fuel --price 8/MMBtu").err)
    cli("undo s.hen")
    changed = cli("change s.hen --stream Fuel --price 8$/MMBtu --hours 8400")
    assert hw.Session.open("s.hen").problem.by_name["Fuel"].price == approx(FUEL)
    assert "units of measurement" not in words(changed.out)
    (tmp_path / "p.toml").write_text(TOML)
    cli("change s.hen --problem p.toml --hours 4200")
    assert hw.Session.open("s.hen").problem.by_name["Fuel"].price == approx(FUEL / 2)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("change s.hen --stream Fuel --price 9/GJ", "--hours gives 8000 h"),
        ("adopt s.hen heat_pump --set power_price=70/MWh", "--hours gives 8000 h"),
        ("change s.hen --stream Fuel --price 9", "--hours would change nothing"),
        ("change s.hen --dtmin 5", "--hours would change nothing"),
        ("adopt s.hen heat_pump", "--hours would change nothing"),
    ],
)
def test_hours_that_contradict_the_problem_or_change_nothing_are_refused(cli, plant, line, said):
    cli("new p.toml s.hen")
    ran = cli(f"{line} --hours 8000")
    assert ran.status == 2
    assert said in words(ran.err).replace(",", "")


def test_a_change_of_units_is_named_if_it_is_of_temperature_or_is_the_only_change(plant):
    session = hw.Session.create(plant)
    for dtmin, units in (10, {"prices": {}}), (12, {"temperature": "F"}):
        changed = attrs.evolve(plant, dtmin=dtmin, written_in=attrs.evolve(plant.written_in, **units))
        assert "different units of measurement" in session.change(changed).summary


@pytest.mark.parametrize(("typed", "shown"), [('"30 $/MWh"', "$30/MWh"), ('"18/t"', "$18/t"), ("7", "$7/kW-year")])
def test_a_periods_price_is_shown_as_entered(cli, tmp_path, typed, shown):
    period = f'periods = [{{ name = "winter", hours = 100, streams = {{ LP = {{ price = {typed} }} }} }}]'
    (tmp_path / "p.toml").write_text(TOML.replace('units = { price = "MMBtu", hours = 8400 }', period))
    for line in "show p.toml -o saved.toml", "show saved.toml":
        assert f"LP: price {shown}" in cli(line).out


def test_hours_that_only_a_setting_uses_are_not_said_to_have_no_effect(cli):
    ran = cli("targets example:heat-pump --only heat_pump --set heat_pump.power_price=70/MWh --hours 8000")
    assert ran.status == 0
    assert "no effect" not in ran.err
    assert "no effect" in cli("targets example:heat-pump --only energy --hours 8000").err
