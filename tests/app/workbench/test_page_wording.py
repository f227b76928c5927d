"""Messages on the page name its own controls, are in the user's units, and come with their codes."""

import html
import re

import attrs
import pytest

import henwright as hw
from henwright.views.display import Display
from henwright.workbench.controls import CONTROLS
from henwright.workbench.editing.conversion import converted
from henwright.workbench.editing.drafts import draft_of
from henwright.workbench.editing.grids import COLUMNS, labels_of, setting_labels
from henwright.workbench.server import STATIC
from henwright.workbench.wording import said, units_display
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import placeholders_of
from message_catalogue import catalogue
from problems import example, problem
from test_message_catalogue import built

US = Measures("F", "MMBtu/h", "ft2")


def shown_on_the_page():
    return [declared for declared in catalogue() if not declared.place.startswith("henwright.cli")]


def test_each_control_that_a_message_can_name_is_on_the_page():
    page = html.unescape((STATIC / "index.html").read_text("utf-8"))
    texts = [" ".join(text.split()) for text in re.findall(r'(?:>|aria-label=")([^<>"]+)', page)]
    texts += [label for grid in COLUMNS for label in labels_of(grid, Display())]
    texts += setting_labels(Display()).values()
    whole = {re.split(r" \(| =|:", text)[0] for text in texts}
    assert [label for label in CONTROLS.values() if label not in whole] == []


def test_no_message_on_the_page_has_a_flag_or_a_command():
    texts = (said(built(declared), units_display(US)) for declared in shown_on_the_page())
    assert [text for text in texts if re.search(r"(?<![\w-])--[a-z]|`", text)] == []


def test_each_key_in_a_message_has_its_name_on_the_page_if_it_has_a_cell():
    cells = {*setting_labels(Display()), *(key for columns in COLUMNS.values() for key in columns)}
    keys = {
        place.name
        for declared in shown_on_the_page()
        for text in (declared.template, *declared.remedy)
        for place in placeholders_of(text)
        if place.control_kind == "key" and place.name not in (declared.given or ())
    }
    assert (keys & cells) - CONTROLS.keys() == set()


def test_a_remedy_names_the_control_or_is_left_out():
    remedy = "Give {cold_out:option}", "Or use {encoding:flag}"
    message = hw.Message("example.refused", "{name} is {t:°C}", remedy=remedy, name="Steam 250 °C", t=100.0)
    once = said(message, units_display(US))
    assert once == said(once, units_display(Measures("K"))) == 'Steam 250 °C is 212 °F. Give "Cold outlet"'


def test_a_refusal_is_in_the_problems_units_and_has_its_code(served, start):
    session = start(attrs.evolve(problem(("H", 150, 50, 2), ("C", 20, 120, 1)), written_in=US))
    asked = {"file": session.path.name, "action": "match"}
    misspelt = served.ask("act", **asked, head=session.head, arguments={"hot": "Steam 250 °C", "cold": "C"}).json
    assert "'Steam 250 °C'" in misspelt["error"]
    assert misspelt["code"].startswith("unknown.")
    # C needs 100 kW, which is 0.3412 MMBtu/h.
    too_large = {"hot": "H", "cold": "C", "load": 150}
    refused = served.ask("act", **asked, head=session.head, arguments=too_large).json
    previewed = served.get("preview", **asked, arguments=too_large)
    assert re.search(r"0\.3412\d* MMBtu/h", refused["error"])
    assert (previewed["refused"], previewed["codes"]["refused"]) == (refused["error"], refused["code"])


@pytest.mark.parametrize(
    ("grid", "row", "column", "text", "shown"),
    [("Streams", 0, 1, "-500", "-500 °F"), ("Exchangers", 0, 8, "-5", "-5 ft²"), ("Settings", 0, 1, "-9", "-9 °F")],
)
def test_a_faulty_cell_is_quoted_as_it_was_typed(served, grid, row, column, text, shown):
    draft = converted(served.get("read", name="crude-train", example=True)["draft"], US)
    draft[grid][row][column] = text
    answer = served.ask("plant", draft=draft).json
    assert shown in answer["error"]
    assert answer["cell"] == [grid, row, column]


def test_the_cost_curve_gives_a_real_shortfall_and_not_the_one_at_its_very_limit(served):
    """Kerosene goes to 40 °C at 38 kW/K and the water comes at 20 °C, so at ΔTmin 25 K its last 5 K are not met."""
    draft = served.get("read", name="crude-train", example=True)["draft"]
    assert "At ΔTmin 25 K, the utilities cannot provide 190 kW" in served.get("costs", draft=draft)["unserved"]


def test_an_answer_has_the_codes_of_its_messages_and_a_draft_has_none(served):
    draft = draft_of(example("cost-target"))
    assert served.get("costs", draft=draft)["codes"]["unserved"] == "cost_curve.utilities_inadequate"
    read = served.get("read", name="crude-train", example=True)
    assert {type(note) for note in read["notes"]} == {str}
    assert len(read["codes"]["notes"]) == len(read["notes"])
    assert "codes" not in served.get("convert", draft=draft, units={})["draft"]
    assert served.send("/").json["code"] == "request.wrong_address"


def test_a_preview_is_a_proposal(served, start):
    file = start("remaining-problem").path.name
    found = served.get("preview", file=file, action="match", arguments={"hot": "H1", "cold": "C2", "side": "above"})
    assert found["text"].startswith("Place E1")
