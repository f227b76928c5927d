"""Adding a heat pump to a typed table, and what a draft holds that has no cell."""

import attrs
import pytest
from playwright.sync_api import expect
from pytest import approx

import henwright as hw
from clicking import at_step, button, paste
from henwright.workbench.editing import studies
from henwright.workbench.editing.adopting import with_proposal
from henwright.workbench.editing.carried import carried_by
from henwright.workbench.editing.conversion import converted
from henwright.workbench.editing.drafts import ZONE, draft_of, problem_of
from henwright_core.basics.measures import Measures
from problems import example
from table_files import HEAD, ROWS, text

PUMP = ["Heat pump condenser", "Heat pump evaporator"]
POWER = 700 * 246.422
"""The example's pump takes 246.422 kW, at 700 a kW-year."""


def two_evaporators():
    """The heat pump example, once in each of two zones."""
    single = example("heat-pump")
    streams = [attrs.evolve(s, name=f"{s.name} {zone}", zone=zone) for zone in "AB" for s in single.streams]
    return attrs.evolve(single, streams=streams)


def pumped():
    session = hw.Session.create(example("heat-pump"), only=[])
    return session.adopt("heat_pump").problem


def test_each_zone_gets_its_own_pump_and_pays_only_for_that():
    typed = draft_of(two_evaporators())
    first = with_proposal(typed | {"zone": "A"}, "heat_pump")
    both = with_proposal(first | {"zone": "B"}, "heat_pump")
    assert both["Streams"][:10] == typed["Streams"]
    added = [(row[0], row[ZONE]) for row in both["Streams"][10:]]
    assert added == [(name, "A") for name in PUMP] + [(f"B {name}", "B") for name in PUMP]
    assert problem_of(first | {"zone": "B"})[0].charges == ()
    for zone, pumps in ("A", 1), ("B", 1), ("", 2):
        assert [charge.cost for charge in problem_of(both | {"zone": zone})[0].charges] == approx([POWER] * pumps, 1e-5)


def test_a_pump_for_the_whole_site_is_in_no_zone():
    adopted, _ = problem_of(with_proposal(draft_of(two_evaporators()), "heat_pump"))
    assert [adopted.stream(name).zone for name in PUMP] == [None, None]
    assert problem_of(draft_of(adopted), adopted)[0] == adopted


def test_cells_stay_as_they_were_typed_and_in_their_units():
    typed = converted(draft_of(example("heat-pump")), Measures(temperature="F"))
    typed["Streams"][2][1] = "85 °C"
    typed["Streams"].insert(2, [""] * 9)
    typed["Exchangers"] = [["E1", "product"]]
    adopted = with_proposal(typed, "heat_pump")
    assert adopted["Streams"][:-2] == typed["Streams"]
    assert [grid for grid in ("Utilities", "Exchangers", "Costs", "Settings") if adopted[grid] != typed[grid]] == []
    assert problem_of(adopted)[0].stream(PUMP[0]).supply == approx(pumped().stream(PUMP[0]).supply)


def test_whatever_else_a_plugins_proposal_changes_is_written(monkeypatch):
    def proposed(problem, _):
        vapour, product, feed, _ = problem.streams
        streams = [vapour, attrs.evolve(product, cp=11), feed]
        utilities = [*problem.utilities, hw.Utility("brine", "cold", -5, 0, h=1)]
        return attrs.evolve(problem, streams=streams, utilities=utilities, dtmin=7)

    monkeypatch.setattr(studies, "adopted", proposed)
    typed = draft_of(example("heat-pump"))
    assert problem_of(with_proposal(typed, "any"))[0] == proposed(problem_of(typed)[0], "any")


@pytest.mark.parametrize(
    ("figures", "line"),
    [
        ({"charges": [hw.Charge("rent", 1200)]}, "Fixed annual charge for rent: 1,200 a year"),
        ({"periods": [hw.Period("winter", 4000, {"H1": {"cp": 3}})]}, "winter: 4,000 h, with different data for H1"),
        ({"assumed_h": 1.5}, "Film coefficient of an assumed utility: 1.5 kW/m²K"),
        ({"within_zones": True}, "Matches are kept within zones"),
        ({"settings": {"co2": {"hours": 100}}}, "Setting co2.hours: 100"),
    ],
)
def test_everything_that_has_no_cell_is_listed(figures, line):
    plain = example("cost-target")
    assert carried_by(draft_of(plain)) == []
    (item,) = carried_by(draft_of(attrs.evolve(plain, **figures)))
    assert item["text"].endswith(line)
    assert [item["place"][0]] == list(figures)


def test_a_pump_added_with_one_zone_picked_leaves_the_other_zones_rows(page, served):
    hw.save_problem(two_evaporators(), served.folder / "site.toml")
    page.goto(served.url)
    button(page, "site.toml").click()
    page.locator("#zone").select_option("A")
    expect(page.locator("[data-study=heat_pump]")).to_contain_text("246")
    button(page, "Add this proposal to the problem").dblclick()
    expect(page.get_by_label("Name, row 11")).to_have_value(PUMP[0])
    expect(page.get_by_label("Name, row 10")).to_have_value("calandria B")
    expect(page.get_by_label("Name, row 13")).to_have_value("")
    expect(page.locator("#carried li span")).to_have_text("Fixed annual charge for heat pump power: 172,500 a year")


def test_a_pumps_charge_goes_with_its_rows_and_any_charge_can_be_removed(page, served, start):
    problem = pumped()
    session = start(attrs.evolve(problem, charges=[*problem.charges, hw.Charge("rent", 1200)]))
    page.goto(f"{served.url}#problem/{session.path.name}")
    page.get_by_role("button", name="Remove: Fixed annual charge for rent").click()
    expect(page.locator("#carried li")).to_have_count(1)
    paste(page, page.get_by_label("Name, row 6"), "\n".join(["\t" * 7 + " "] * 2))
    expect(page.locator("#carried")).to_contain_text("not counted, because Heat pump condenser")
    button(page, "Apply to this design").click()
    at_step(page, 1)
    assert (session.status().problem.charges, len(session.problem.streams)) == ((), 4)


def test_a_pasted_table_does_not_inherit_the_last_ones_charges(page, served, start):
    session = start(pumped())
    page.goto(f"{served.url}#problem/{session.path.name}")
    expect(page.locator("#carried")).to_be_visible()
    paste(page, page.get_by_label("Name, row 1"), text([HEAD, *ROWS]))
    expect(page.locator("#carried")).to_be_hidden()
    button(page, "Apply to this design").click()
    at_step(page, 1)
    assert session.status().problem.charges == ()
