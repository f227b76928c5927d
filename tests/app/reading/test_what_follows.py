"""What people put under a table, or beside it, changes no target unseen."""

import pytest

TABLE = "DTmin,10\nStream,Ts,Tt,CP\nH1,250,40,15\nH2,200,80,25\nC1,20,180,20\nC2,140,230,30\n"
"""By hand, it needs 750 kW of heating and 1000 kW of cooling."""


def energy(cli, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    return cli("targets t.csv --only energy --json")


@pytest.mark.parametrize(
    "more",
    [
        "\nAbove the pinch\nStream,Ts,Tt,CP\nH1a,250,150,15\nC1a,140,180,20",
        "\nMatches\nE1,200,150,25\nE2,250,203,15",
        "Pinch,150,140,750",
        "Average,152.5,132.5,22.5",
        "Max,250,230,30\nMin,20,40,15",
        "H3,,,\nH4,-,-,-",
    ],
)
def test_it_is_left_out(cli, tmp_path, more):
    ran = energy(cli, tmp_path, TABLE + more)
    assert (ran.json["energy"]["hot"], ran.json["energy"]["cold"]) == (750, 1000)
    assert "left out" in ran.err


@pytest.mark.parametrize("more", ["\n1,245,235,15", "\nTabelle zwei\nZ1,245,235,15\nZ3,195,185,10"])
def test_what_may_be_working_is_refused(cli, tmp_path, more):
    assert "may be a calculation" in energy(cli, tmp_path, TABLE + more).err


def test_a_row_without_figures_among_the_streams_is_no_spare_one(cli, tmp_path):
    assert "temperature is missing" in energy(cli, tmp_path, TABLE.replace("C1,", "H3,,,\nC1,")).err


@pytest.mark.parametrize(("heading", "cell"), [("Flow (Nm3/h)", "100"), ("Efficiency", "good")])
def test_a_column_that_is_not_needed_refuses_nothing(cli, tmp_path, heading, cell):
    text = TABLE.replace("CP", f"CP,{heading}").replace("15\n", f"15,{cell}\n")
    assert energy(cli, tmp_path, text).json["energy"]["hot"] == 750


def test_steam_needs_only_its_pressure(cli, tmp_path):
    ran = energy(cli, tmp_path, TABLE + "\nUtilities\nName,Type,Pressure (bar),Price\nHP,hot,60,100")
    assert ran.json["energy"]["utilities"]["HP"] == pytest.approx(750)
