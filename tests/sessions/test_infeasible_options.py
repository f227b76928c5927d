"""A change to a plant that could not work is never offered as a saving."""

import zipfile

import pytest

import henwright as hw
from plants import plant


@pytest.fixture
def crossed(tmp_path):
    """X is given more duty. Then C comes so hot that it would leave X at 210 °C, above H's supply."""
    units = ("X", "H", "C", 400, {"area": 8}), ("F", "furnace", "C", 1600), ("K", "H", "water", 600)
    session = plant([("H", 200, 100, 10), ("C", 50, 250, 10)], units, {"H": ["X", "K"], "C": ["X", "F"]})
    session.save(tmp_path / "s.hen")
    session.resize("X", 900)
    assert session.change(stream="C", supply=120, target=320).complete
    return session


def test_options_give_it_no_saving(crossed, cli):
    assert [option.feasible for option in crossed.options()] == [False]
    shown = cli("options s.hen").out
    assert "main is infeasible" in shown
    assert "saves" not in shown.lower()


@pytest.mark.parametrize("search", [lambda s: s.optimise(), lambda s: s.retrofit(1, iterations=1, jobs=1)])
def test_no_search_starts_from_it(crossed, search):
    with pytest.raises(hw.StepRefused, match="X is infeasible"):
        search(crossed)


def test_no_change_is_suggested_for_it(crossed):
    assert crossed.suggest(seconds=0).candidates == []


@pytest.mark.parametrize("kind", ["html", "xlsx"])
@pytest.mark.parametrize("flaw", ["infeasible", "incomplete"])
def test_a_report_gives_it_no_saving(crossed, flaw, kind, tmp_path):
    if flaw == "incomplete":
        crossed.undo()
        crossed.remove("K", balance=False)
    hw.report(crossed, file := tmp_path / f"report.{kind}")
    text = file.read_text("utf-8") if kind == "html" else zipfile.ZipFile(file).read("xl/sharedStrings.xml").decode()
    assert f"The design is {flaw}, so no saving is given." in text


def test_a_design_that_cannot_be_priced_gets_changes_that_are_set_against_the_base_case():
    units = ("X", "H", "C", 400, {"area": 8}), ("F", "furnace", "C", 1600), ("K", "H", "water", 600)
    session = plant([("H", 200, 100, 10), ("C", 50, 250, 10)], units, {"H": ["X", "K"], "C": ["X", "F"]})
    # C now leaves X at 200 °C, which is H's supply, so no area would do.
    assert session.change(stream="C", supply=160, target=360).retrofit.net is None
    assert all(candidate.net > 0 for candidate in session.suggest().candidates)
    assert all(option.net > 0 for option in session.retrofit(1, iterations=1, jobs=1).options)
