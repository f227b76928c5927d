"""Each stored event and field has its format, and an older shape is upgraded to what is written today.

`session-3-retrofit.hen` and `session-5.hen` hold the same steps. The first was saved before format 5.
"""

import json
import math
import typing
from pathlib import Path

import attrs
import pytest

import henwright as hw
from henwright_core.basics.formats import FORMAT
from henwright_core.exchangers.installed import REASONS
from henwright_core.network import paths
from henwright_core.network.events import EVENTS
from henwright_core.network.network import Network
from henwright_sessions.log.state import network_of
from henwright_sessions.log.upgrades import upgraded
from problems import example, problem, split_design

FORMATS = Path(__file__).parent / "formats"
OLD, NEW = FORMATS / "session-3-retrofit.hen", FORMATS / "session-5.hen"

FIRST_FIELDS = """
    Started problem also
    Undone step
    Redone step
    BranchNamed name step
    BranchDropped name
    Switched step branch
    UnitPlaced name load hot cold existing
    StreamSplit paths stream fractions
    FractionsChanged paths stream fractions
    BranchesMixed paths stream
    NetworkOutlined paths
    UnitRemoved paths loads
    LoadChanged paths loads
    LoadShifted paths loads route load closed
    NetworkPolished paths loads
    ProblemChanged problem paths
    Place stream offset line
    Unmatched unmatched
    Split split
    Branch fraction path
    Problem name dtmin emat streams utilities costs forbidden settings written_in assumed_h
    Stream name supply target cp duty h dt_contribution kind segments
    Segment supply target cp duty h
    Utility name kind supply target h price dt_contribution max_load
    Costs exchanger heater cooler annual_factor interest years
    CostLaw a b c
    Measures temperature power area price
    Installed area u ua shells clean_u surveyed adjustments
    Adjustment name figure taken given
    RetrofitCosts added move split
    Period name hours streams
    Difference supply target cp duty h dt_contribution segments price max_load active
    Charge name cost
    UnitResizedAndRebalanced paths loads sides replaced unit
    UnitRemovedAndRebalanced paths loads sides replaced unit
    UnitInserted paths loads sides replaced unit
    UnitMoved paths loads sides replaced unit
    DutiesOptimised paths loads sides replaced new moved branches more_area more_capacity idled recorded_wording
    NewExchanger name hot cold duty area
    MovedExchanger name hot cold old_hot old_cold
    NewBranch stream unit beside
    SidePosition stream relation neighbour
    ProblemChange what name old new
"""
"""Each stored class, with the fields that it had when it was first stored. Never add to a line: use `since`."""
WORDING = {"where", "changes"}
"""The keys under which an older format stored sentences. Format 5 prints the present wording there."""
STORED_REASONS = {
    "reconciled": "reconciled",
    "stream_balance": "no heater or cooler could close its balance",
    "heat_balance": "from the heat balance",
    "temperatures": "from its temperatures",
    "rating": "by rating",
    "shared_equally": "shared equally",
    "shared_by_area": "shared by area",
    "shared_by_ua": "shared by area and U",
    "too_few_shells": "they cannot reach its temperatures: counter-current",
    "u_too_low": "the U given could not do today's load",
    "ua_too_low": "the UA given could not do today's load",
}
"""The words in which formats 2 to 4 stored each cause of an adjustment."""


def stored_classes(kinds, found):
    for kind in kinds:
        if isinstance(kind, type) and attrs.has(kind) and kind not in found:
            found.append(kind)
            hints = typing.get_type_hints(kind, localns=vars(paths))
            stored_classes([hints[field.name] for field in stored_fields(kind)], found)
        stored_classes(typing.get_args(kind), found)
    return found


def stored_fields(kind):
    return [field for field in attrs.fields(kind) if field.init and field.metadata.get("json", True)]


def stored_events(path):
    return [json.loads(line)["event"] for line in path.read_text().splitlines()]


def test_a_field_that_is_newer_than_its_class_declares_its_format():
    first = {name: set(fields) for name, *fields in map(str.split, FIRST_FIELDS.strip().splitlines())}
    for kind in stored_classes(EVENTS.values(), []):
        undeclared = {field.name for field in stored_fields(kind) if "format" not in field.metadata}
        assert undeclared == first.get(kind.__name__, undeclared), kind
        assert all(field.metadata.get("format", 1) <= FORMAT for field in stored_fields(kind))
    assert max(event.format for event in EVENTS.values()) <= FORMAT


def test_a_design_that_uses_nothing_new_stays_in_format_1():
    session = split_design()
    session.shift("E6")
    session.relax()
    session.undo()
    session.branch("trial")
    session.remove("E1")
    assert {record.to_dict()["format"] for record in session.log()} == {1}


@pytest.mark.parametrize(
    ("name", "expected"), [("shells", 1), ("flue-gas", 3), ("three-zones", 3), ("three-periods", 3)]
)
def test_a_problem_is_stored_in_the_format_of_its_newest_field(name, expected):
    assert hw.Session.create(example(name), only=[]).log()[0].to_dict()["format"] == expected


def test_format_5_stores_no_sentence():
    stored = json.dumps(stored_events(NEW))
    for key in "where", "changes", "reason", "recorded_wording":
        assert f'"{key}"' not in stored


def test_what_is_printed_of_format_5_has_every_key_that_older_formats_stored():
    for old, record in zip(stored_events(OLD), hw.Session.open(NEW).log(), strict=True):
        printed = record.to_dict()["event"]
        for adjustment in printed.get("installed", {}).get("adjustments", ()):
            assert adjustment["reason"] == REASONS[adjustment["cause"]]
            adjustment["reason"] = STORED_REASONS[adjustment.pop("cause")]
            del adjustment["codes"]
        assert {key: printed[key] for key in old if key not in WORDING} == {k: old[k] for k in old if k not in WORDING}
        for key in old.keys() & WORDING:
            assert type(old[key]) is type(json.loads(json.dumps(printed[key])))
            assert printed[key] == (list(record.event.changes) if key == "changes" else record.event.where)
        for key in old.keys() & {"action", "unit"}:
            assert getattr(record.event, key) == old[key]
        assert record.event.tag == old["type"]


def test_an_older_record_is_printed_as_it_was_stored():
    assert [record.to_dict()["event"] for record in hw.Session.open(OLD).log()] == stored_events(OLD)


def test_upgraded_steps_read_and_fold_as_the_same_steps_in_format_5():
    old, new = hw.Session.open(OLD), hw.Session.open(NEW)
    for was, now in zip(old.log(), new.log(), strict=True):
        assert type(was.event) is type(now.event)
        if recorded := getattr(was.event, "recorded_wording", None):
            assert all(words in was.summary for words in ([recorded] if isinstance(recorded, str) else recorded))
        else:
            assert was.summary == now.summary
    for before, now in zip(old.replay(), new.replay(), strict=True):
        assert network_of(before).paths() == network_of(now).paths()
        for was, unit in zip(before.network.units, now.network.units, strict=True):
            assert was.existing == unit.existing
            assert was.load == unit.load
            assert was.installed_area == pytest.approx(unit.installed_area)


def test_a_steam_heater_that_was_repiped_to_a_furnace_is_upgraded_as_replaced():
    session = hw.Session.open(OLD)
    assert [record.event.replaced for record in session.log()[6:10]] == [(), (), ("F",), ()]
    assert not session.state.network.unit("F").existing


BENT = hw.Stream("H", segments=[hw.Segment(200, 160, cp=10), hw.Segment(160, 160, duty=600)], h=1)


@pytest.mark.parametrize(
    ("hot", "cold", "installed"),
    [
        # 1,000 kW across 50 K from end to end, at a U of 0.5.
        (("H", 200, 100, 10), ("C", 50, 150, 10), {"area": 40}),
        (hw.Stream("H", 200, 100, 10), ("C", 50, 150, 10), {"ua": 20}),
        # 400 kW across 50 K, and then 600 kW across 50 K that widens to 110 K.
        (BENT, ("C", 50, 150, 10), {"area": 2 * (400 / 50 + 600 * math.log(110 / 50) / 60)}),
        (("H", 200, 100, 10), ("C", 100, 200, 10), {}),
    ],
)
def test_an_existing_exchanger_of_format_1_gets_the_size_that_its_duty_needs(hot, cold, installed):
    placed = {"type": "placed", "name": "X", "load": 1000, "hot": {"stream": "H"}, "cold": {"stream": "C"}}
    network = Network(problem(hot, cold))
    assert upgraded(placed | {"existing": True}, 1, network)["installed"] == pytest.approx(installed)
    assert upgraded(placed, 1, network) == placed


@pytest.mark.parametrize(("cause", "reason"), STORED_REASONS.items())
def test_the_reason_for_an_adjustment_is_upgraded_to_its_cause(cause, reason):
    assert cause in REASONS
    placed = {"type": "placed", "installed": {"adjustments": [{"name": "X", "reason": reason}]}}
    assert upgraded(placed, 2, Network(example("shells")))["installed"]["adjustments"] == [
        {"name": "X", "cause": cause}
    ]
