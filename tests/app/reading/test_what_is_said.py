"""A reader's notes and faults as data: their codes, their cells, their units and their remedies."""

import pickle
import warnings

import pytest
from python_calamine import CalamineWorkbook

import henwright as hw
from henwright.reading.cells.places import place_of
from henwright.reading.options import Notes, lacks_dtmin
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from problems import problem
from table_files import HEAD, ROWS, text

US_HEAD = ["Name", "Ts (°F)", "Tt (°F)", "CP (Btu/h·°F)"]
PLANT = problem(("H", 200, 50, 10), ("C", 40, 190, 10))
PAGE = Display(controls={"sheet": "Read"})


def fault(read, content, **options):
    with pytest.raises(hw.HenwrightError) as caught:
        read(content, **options)
    return caught.value.message


def test_notes_of_one_kind_become_one_sentence():
    notes = Notes(measures=Measures("F"))
    for name, shift in [*((f"H{n}", 5.0) for n in range(1, 9)), ("H1", 5.0), ("At 20 °C", 10.0)]:
        notes.add(
            hw.Message("trial.moved", "{names:and} {names:is|are} moved by {shift:K}.", names=[name], shift=shift)
        )
    assert notes.sentences() == ["H1, H2, H3, H4, H5 and 3 more are moved by 9 °F.", "At 20 °C is moved by 18 °F."]


def test_warnings_carry_messages(tmp_path):
    (path := tmp_path / "t.csv").write_text(text([[*HEAD[:3], "Waermestrom", HEAD[3]], ["H", 90, 40, 7, 2]]), "utf-8")
    with warnings.catch_warnings(record=True, action="always") as caught:
        hw.load_problem(path, dtmin=10)
    (message,) = (warning.message.message for warning in caught)
    assert message == f'{path}: Column D, "Waermestrom", was not recognised. Its cells were not used.'
    assert message.code == "column.not_recognised"


@pytest.mark.parametrize(
    ("rows", "code", "row", "column"),
    [
        ([HEAD, ROWS[0], ["A", 90, "x", 2]], "cell.not_a_number", 2, 2),
        ([HEAD, ["A", "#REF!", "#REF!", 2]], "cell.error", 1, 1),
        ([[*HEAD, "ΔTcont (K)"], ["A", 90, 40, 2, -1]], "value.negative", 1, 4),
        ([["A title"], HEAD[:3], ROWS[0][:3]], "table.columns_missing", 1, None),
    ],
)
def test_a_fault_keeps_its_cell_as_data(read, rows, code, row, column):
    message = pickle.loads(pickle.dumps(fault(read, {"row 9, column Z": rows})))
    found = place_of(message)
    assert (message.code, found.cause.code, found[:3]) == (code, code, ("row 9, column Z", row, column))
    assert "row 9" not in found.cause


def test_a_row_is_that_of_the_file_when_a_header_has_been_added(read):
    columns = {"A": "name", "B": "supply", "C": "target", "D": "cp"}
    assert place_of(fault(read, [ROWS[0], ["A", 90, 40, -2]], columns=columns))[:3] == ("", 1, 3)


def test_a_missing_dtmin_is_known_by_its_code(read):
    assert lacks_dtmin(fault(read, [HEAD, *ROWS], dtmin=None))
    toml = 'streams = [{ name = "H", supply = 90, target = 40, cp = 2 }]'
    assert lacks_dtmin(fault(read, toml, name="t.toml", dtmin=None))
    assert not lacks_dtmin(fault(read, [HEAD, ["dtmin is missing", 90, 40, -2]]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([US_HEAD, ["A", 300, 100, -2500]], "the CP must be positive, not -2500 Btu/h·°F"),
        ([[*US_HEAD, "h (W/m²K)"], ["A", 300, 100, 25, -400]], "must be positive, not -400 W/m²K"),
        ([US_HEAD, ["A", 300, 100, "-3 kW/K"]], "not -3 kW/K"),
        ([US_HEAD, ["A", 300, -500, 25]], "is -500 °F, which is below absolute zero"),
        ([[*US_HEAD, "ΔTcont (°F)"], ["A", 300, 100, 25, -9]], "not -9 °F"),
        ([[*US_HEAD, "Type"], ["A", 300.5, 100, 25, "cold"]], "from 300.5 to 100 °F is hot"),
        (
            [[*US_HEAD, "Duty (Btu/h)"], ["A", 300, 100, 25000, 3820000]],
            "a CP of 25000 Btu/h·°F over 200 °F gives 5,000,000 Btu/h, but the duty is 3,820,000 Btu/h",
        ),
        ([["EMAT", 9], ["EMAT", 18], US_HEAD, ["A", 300, 100, 25]], "is 18 °F here, but 9 °F at row 1"),
        ([[*US_HEAD, "Type"], ["A", 300, 100, 25, "it's 250 °C\\5 kW"]], 'the type "it\'s 250 °C\\5 kW" is not known'),
    ],
)
def test_a_fault_in_a_table_is_in_its_own_units(read, rows, words):
    message = fault(read, rows)
    assert words in message
    assert words in Display(Measures("K", "MW")).sentence(message)


def test_a_note_on_a_table_is_in_its_own_units(read):
    read([[*US_HEAD, "ΔTmin (°F)"], ["A", 300, 100, 25, 18]], dtmin=None)
    assert "ΔTmin was taken as 18 °F, from row 2, column E" in read.said


@pytest.mark.parametrize(
    ("heading", "cell", "options", "words"),
    [
        ("Area (ft²)", -5, {}, "the area must be positive, not -5 ft²"),
        ("Area", -5, {"units": ["ft2"]}, "the area must be positive, not -5 ft²"),
        ("Area (m²)", "-5 ft2", {}, "the area must be positive, not -5 ft2"),
        ("Hot in (°F)", -500, {}, "-500 °F"),
        # 10 kW/K over 150 K is 1.5 MW.
        ("Shells", 1, {}, "1.5 MW"),
    ],
)
def test_a_fault_in_an_exchanger_list_is_in_its_own_units(tmp_path, heading, cell, options, words):
    rows = [["Tag", "Hot", "Cold", "Duty (MW)", heading], ["E1", "H", "C", 0.5, cell]]
    (path := tmp_path / "x.csv").write_text(text(rows), "utf-8")
    with pytest.raises(hw.HenwrightError) as caught:
        hw.Session.create(PLANT, network=hw.load_network(path, PLANT, **options))
    assert words in Display.of(PLANT).sentence(caught.value.message)


def test_a_remedy_names_a_flag_or_a_control_or_is_left_out(read):
    message = fault(read, {"Summer": [HEAD, *ROWS], "Winter": [HEAD, *ROWS]})
    assert message.endswith("with --sheet. Or read them as operating periods with --periods")
    assert PAGE.sentence(message).endswith('"Summer" and "Winter". Choose one or more of them with Read')


def test_prices_are_kept_as_they_were_entered(read):
    head = ["Utility", "Type", "Ts (°C)", "Tt (°C)", "Price", "Latent heat (kJ/kg)"]
    utilities = [["steam", "hot", 250, 250, "20 $/t", 2000], ["water", "cold", 15, 25, "2 $/MWh", None]]
    found = read([HEAD, *ROWS, [], head, *utilities], hours=8000)
    # A kW for 8000 h is 8 MWh, or 28,800 MJ, which is 14.4 t of this steam.
    assert [utility.price for utility in found.utilities] == pytest.approx([288, 16])
    assert (found.written_in.price, found.written_in.prices, found.written_in.currency) == ("MWh", {"steam": "t"}, "$")


def test_a_price_by_mass_gives_way_to_a_price_of_heat(read):
    head = ["Utility", "Type", "Ts (°C)", "Tt (°C)", "Price ($/t)", "Cost ($/kW-year)"]
    assert read([HEAD, *ROWS, [], head, ["steam", "hot", 250, 250, 20, 120]]).utilities[0].price == 120


OLD_TEMPLATE = {
    "Streams": [
        ["Give each row a CP or a duty; the rest is optional. Change a unit in a heading to use another."],
        ["A phase change has equal temperatures, a duty, and the type hot or cold."],
        ["Rows of one name, each starting where the last ends, are segments of one stream."],
        ["Streams"],
        ["Name", "Supply (°C)", "Target (°C)", "CP (kW/K)", "Duty (kW)", "h (kW/m²K)", "ΔTcont (K)", "Type"],
    ],
    "Utilities": [
        ["Utilities: the type is hot or cold"],
        [
            "Utility",
            "Type",
            "Supply (°C)",
            "Target (°C)",
            "h (kW/m²K)",
            "ΔTcont (K)",
            "Price (/kW-year)",
            "Max load (kW)",
        ],
    ],
    "Exchangers": [
        ["Only for a plant that stands. List its heaters and coolers too, with the utility as their other side."],
        ["Exchangers"],
        ["Tag", "Hot stream", "Cold stream", "Duty (kW)", "Area (m²)"],
    ],
    "Settings": [["A unit of area A, in m², costs a + b·A^c"], ["Setting", "Value"], ["ΔTmin (K)", 10]],
    "Retrofit costs": [["Each is by default that of a new unit"], ["Setting", "Value"], ["Move cost"]],
}


def test_the_template_and_that_of_the_last_release_read_alike(cli, read, tmp_path):
    def filled(sheets):
        utilities = [*sheets["Utilities"], ["steam", "hot", 250, 249, None, None, 120, 900]]
        found = read(sheets | {"Streams": [*sheets["Streams"], *ROWS], "Utilities": utilities}, dtmin=None)
        assert read.said == ""
        return found

    cli("template blank.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "blank.xlsx")
    found = filled({name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names})
    assert (found.dtmin, len(found.streams), found.utilities[0].max_load) == (10, 4, 900)
    assert found == filled(OLD_TEMPLATE)


def test_a_note_on_a_column_names_its_sheet_and_the_true_reason(read):
    read({"Data": [[*HEAD, "Flow (kg/s)", "Owner", "Rev"], [*ROWS[0], 3, "JB", "A"]]})
    assert 'On sheet "Data", column E, "Flow (kg/s)", was not used, because the table gives a CP' in read.said
    assert 'On sheet "Data", columns F ("Owner") and G ("Rev") were not recognised' in read.said
