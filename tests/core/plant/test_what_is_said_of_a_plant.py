"""Assumed areas, inherited approaches and lost savings are explained, and every view agrees about them."""

import attrs
import pytest

import henwright as hw
from henwright.reading.cells.exchanger_headings import exchanger_heading
from henwright.reading.streams import columns
from henwright.views.audits import audit_lines
from henwright.views.options import option_blocks, options_table, suggestions_table
from henwright.views.ratings import rating_blocks
from henwright.views.retrofit import areas_table, verdict_on
from henwright.views.states import failure, headline, sizes_table, units_table
from henwright.writing.summary import proposal, warnings_of
from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics.messages import code_of
from henwright_core.network.events import DutiesOptimised
from henwright_sessions.log.state import network_of
from plants import FURNACE, WATER, crude, plant

STEAM = hw.Utility("LP steam", "cold", 130, 130, h=5, price=-300, max_load=1400)


def stream(name, supply, target, cp=10):
    return hw.Stream(name, supply, target, cp=cp, h=1)


def two_in_series(first=(), second=(), **rest):
    units = [("X", "H", "C", 300, first), ("Y", "H", "C", 300, second), ("K", "H", "water", 900)]
    units.append(("F", "furnace", "C", 1400, {"area": 50}))
    paths = {"H": ["X", "Y", "K"], "C": ["Y", "X", "F"]}
    return plant([stream("H", 200, 50), stream("C", 40, 240)], units, paths, **rest)


@pytest.mark.parametrize(
    ("first", "second", "start"),
    [
        ({"area": 9}, {}, "The installed area of Y is assumed"),
        ({}, {}, "The installed areas of X and Y are assumed"),
        ({"area": 9}, {"ua": 5}, None),
    ],
)
def test_an_assumed_area_is_named_under_the_tables_in_the_report_and_by_the_audit(first, second, start):
    session = two_in_series(first, second)
    state = session.state
    for said in areas_table(state).notes, sizes_table(state).notes, warnings_of(state), session.audit().notes:
        notes = [note.partition(",")[0] for note in said if code_of(note) == "plant.areas_assumed"]
        assert notes == ([start] if start else [])
    assert "No area was read for K, so this heater or cooler is assumed to be large" in areas_table(state).notes[-1]


def close_plant():
    """X takes H from 200 to 105 °C, against C from 100 °C: an approach of 5 K, where the minimum is 10 K."""
    units = [("X", "H", "C", 950, {"area": 200}), ("K", "H", "water", 550), ("F", "furnace", "C", 1050)]
    return plant([stream("H", 200, 50), stream("C", 100, 200, cp=20)], units, {"H": ["X", "K"], "C": ["X", "F"]})


def test_all_the_areas_are_assumed_if_none_was_given():
    units = [("X", "H", "C", 300), ("Y", "H", "C", 300)]
    state = plant([stream("H", 200, 140), stream("C", 40, 100)], units, {"H": ["X", "Y"], "C": ["Y", "X"]}).state
    (note,) = areas_table(state).notes
    assert note.startswith("All the installed areas are assumed")


def test_an_approach_inherited_from_the_base_case_is_one_warning_and_no_failure():
    session = close_plant()
    state = session.state
    assert state.warnings == ["X has an approach of 5 K, below the minimum approach of 10 K, as in the base case."]
    assert state.to_dict()["network"]["units"][0]["fault"]
    assert not failure(state)
    assert headline(state) == "Steps 1 to 3: Imported an existing plant with 3 exchangers. The network is complete."
    state = session.resize("X", 930)
    assert state.warnings == [
        "X has an approach of 7 K, below the minimum approach of 10 K, but no smaller than the 5 K of the base case."
    ]
    assert "feasible" not in " ".join([headline(state), verdict_on(state), *warnings_of(state)])


def test_an_approach_that_is_worse_than_in_the_base_case_is_still_infeasible():
    session = close_plant()
    warmer = [stream("H", 198, 48), stream("C", 100, 200, cp=20)]
    state = session.change(problem=attrs.evolve(session.problem, streams=warmer))
    assert failure(state) == "The design is infeasible at X."
    assert code_of(state.warnings[0]) == "infeasible.exchanger"


def test_no_saving_is_explained_by_the_duty_that_only_moved():
    units = [("X", "H", "C", 600), ("K", "H", "water", 900), ("L", "G", "water", 1500)]
    streams = [stream("H", 200, 50), stream("G", 200, 50), stream("C", 40, 100)]
    state = plant(streams, units, {"H": ["X", "K"]}).insert("G", "C", load=200, name="N")
    assert state.retrofit.saving == 0
    assert state.retrofit.notes[0].endswith("200 kW of duty has only moved from X to N.")


def test_only_an_existing_exchanger_is_taken_out_of_service():
    step = DutiesOptimised(paths={}, loads={"K": 0.0, "N": 0.0, "X": 5.0}, sides={}, idled=("K",))
    assert step.where == "Take K out of service. Remove N"


def steam_plant():
    """Each kW more in X saves 200 of fuel, and loses a credit of 300 for steam."""
    units = [("X", "H", "C", 600, {"area": 20}), ("G", "H", "LP steam", 900), ("F", "furnace", "C", 1400)]
    paths = {"H": ["X", "G"], "C": ["X", "F"]}
    return plant([stream("H", 300, 150), stream("C", 40, 240)], units, paths, utilities=[FURNACE, WATER, STEAM])


def test_a_negative_saving_names_the_credit_that_is_lost():
    rating = steam_plant().rate()
    gain = rating.worth[0].enlarged
    assert gain.saving == pytest.approx(-100 * gain.heating)
    assert gain.dearest == ("LP steam", pytest.approx(-gain.heating))
    assert "dearest" not in rating.to_dict()["worth"][0]["enlarged"]
    notes = [note for block in rating_blocks(rating) for note in getattr(block, "notes", ())]
    (note,) = [note for note in notes if code_of(note) == "rating.credit_lost"]
    assert "X raises the annual utility cost, because the duty of LP steam falls by" in note


def test_a_suggestion_without_area_is_not_called_added_area_and_steam_is_generated():
    advice = steam_plant().suggest()
    labels = [row[1] for row in suggestions_table(advice, 20).rows]
    label, change = next(pair for pair in zip(labels, advice.candidates, strict=True) if pair[1].kind == "area")
    assert (label, change.investment) == ("Change duties only", 0)
    assert "kW more furnace and generate" in change.reason
    assert change.reason.endswith("kW more LP steam.")


def test_the_suggestions_for_a_plant_have_different_labels():
    labels = [row[1] for row in suggestions_table(crude().suggest(), 20).rows]
    assert len(set(labels)) == len(labels) > 3


def test_a_steam_generator_is_not_counted_as_a_cooler():
    session = hw.Session.create(steam_plant().problem)
    assert proposal(session.match("H", "LP steam", load=100)).startswith("The network has 1 steam generator so far")


def test_a_stream_that_misses_its_target_is_told_in_degrees_and_in_duty():
    """The UA of X is 600 kW over 100 K. With H supplied 50 K colder, it transfers 600 × 110/160 = 412.5 kW."""
    session = plant([stream("H", 200, 140), stream("C", 40, 100)], [("X", "H", "C", 600)])
    assert session.rate(supply={"H": 150}).warnings == [
        "H leaves at 108.75 °C, 31.25 K below its target of 140 °C (overcooled by 312.5 kW).",
        "C leaves at 81.25 °C, 18.75 K below its target of 100 °C (underheated by 187.5 kW).",
    ]


def test_a_split_is_told_in_words():
    split = {"split": [{"fraction": 0.25, "path": ["X"]}, {"fraction": 0.75, "path": ["Y"]}]}
    units = [("X", "H", "C", 150), ("Y", "H", "C", 450)]
    state = plant([stream("H", 200, 140), stream("C", 40, 100)], units, {"H": ["X", "Y"], "C": [split]}).state
    assert units_table(state).notes[0] == "C flows through a stream split (25% through X; 75% through Y)."


def test_the_base_case_is_named_by_compare_and_by_switch(cli, tmp_path):
    crude(tmp_path / "s.hen").resize("E-110", 11000)
    assert "A is the base case, step 16; B is step 17" in cli("compare s.hen today").out
    assert "The base case is step 16" in cli("switch s.hen today").err


def test_the_audit_says_that_only_the_final_network_is_checked():
    session = two_in_series()
    session.insert("H", "C", load=100)
    session.change(dtmin=150)
    session.branch("later")
    assert "final network, as it is after step 7. Only the final network is checked" in audit_lines(session.audit())[0]


@pytest.mark.parametrize("meaning", columns.OF_AN_EXCHANGER)
def test_a_column_of_the_exchanger_list_is_refused_with_headings_that_are_recognised(cli, meaning):
    ran = cli(f"new example:crude-train s.hen --column C={meaning}")
    assert "--column describes only the columns of the stream table" in ran.err
    for heading in columns.OF_AN_EXCHANGER[meaning]:
        assert f'"{heading}"' in ran.err
        assert exchanger_heading(heading).field == {"tag": "name"}.get(meaning, meaning.removesuffix("_stream"))


def test_a_higher_duty_that_is_not_costed_is_named_in_the_verdict_and_among_the_options():
    session = two_in_series({"area": 9}, {"area": 9})
    (note,) = session.resize("X", 200).retrofit.notes
    assert note.startswith("The duty rises by 100 kW in K, but the investment includes nothing for this")
    assert (
        "In main, the investment includes nothing for the higher duty of K"
        in options_table(session.options()).notes[-1]
    )
    assert session.resize("X", 400).retrofit.notes == []


def test_a_stage_made_by_hand_names_what_it_enlarges_and_has_no_negative_saving():
    session = two_in_series()
    session.resize("X", 400)
    session.resize("X", 350)
    lines = next(option_blocks(session.options())).lines
    assert lines[2].endswith("Enlarge X and Y")
    assert lines[5].strip().startswith("Changes the hot utility by +50 kW")


def test_undo_is_not_offered_for_a_fault_of_the_imported_plant():
    session = two_in_series(utilities=[attrs.evolve(FURNACE, max_load=1000), WATER])
    assert described(infeasibilities(network_of(session.state))).endswith("to reduce the duty on furnace")


def test_an_inherited_approach_is_not_blamed_on_a_loop():
    units = [("X", "H", "C", 950), ("A", "G", "D", 300), ("B", "G", "D", 300)]
    streams = [stream("H", 200, 105), stream("C", 100, 147.5, cp=20), stream("G", 200, 140), stream("D", 40, 100)]
    (loop,) = plant(streams, units, {"G": ["A", "B"], "D": ["B", "A"]}).loops().loops
    assert not loop.too_close
