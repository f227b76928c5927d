"""What the page is told, and the stream table that it edits."""

import base64
import time

import attrs
import pytest
from hypothesis import given
from pytest import approx

import henwright as hw
from henwright.reading import example_names
from henwright.workbench.editing.drafts import DraftError, draft_of, problem_of
from problems import example, problem, problems
from table_files import HEAD, ROWS, write_xlsx


def line(score, label):
    return next(line for line in score["lines"] if line["cells"][0].startswith(label))


@pytest.mark.parametrize("name", example_names())
def test_an_example_comes_back_from_the_table_unchanged(name):
    back, notes = problem_of(draft_of(example(name)))
    assert [note for note in notes if "segments of one stream" not in note and "zones" not in note] == []
    assert [stream.profile for stream in back.streams] == [stream.profile for stream in example(name).streams] or (
        back == example(name)
    )
    assert problem_of(draft_of(example(name)), example(name))[0] == example(name)


@given(problems())
def test_any_problem_comes_back_from_the_table_with_its_streams_and_targets(original):
    back, _ = problem_of(draft_of(original))
    assert [(s.name, s.kind) for s in back.streams] == [(s.name, s.kind) for s in original.streams]
    for ours, theirs in zip(back.streams, original.streams, strict=True):
        assert list(ours.profile) == [approx(part) for part in theirs.profile]
    assert (back.utilities, back.costs, back.dtmin) == (original.utilities, original.costs, original.dtmin)


def test_the_table_keeps_forbidden_matches_and_plugins_settings():
    original = attrs.evolve(
        problem(("H, 1", 150, 60, 2), ("H2", 90, 60, 8), ("C1", 20, 125, 2.5)),
        forbidden=[("H, 1", "C1"), ("H2", "water")],
        settings={"co2": {"hours": 100}},
    )
    assert problem_of(draft_of(original))[0] == original


@pytest.mark.parametrize(
    ("grid", "row", "column", "text"),
    [
        ("Streams", 1, 1, "hot"),
        ("Streams", 2, 3, "-3"),
        ("Streams", 2, 3, ""),
        ("Streams", 0, 5, "0"),
        ("Streams", 3, 2, "nan"),
        ("Streams", 0, 8, "C9"),
        ("Utilities", 1, 6, "dear"),
        ("Utilities", 0, 1, "tepid"),
        ("Costs", 0, 2, "x"),
        ("Costs", 0, 3, "-1"),
        ("Costs", 0, 3, "0"),
        ("Utilities", 0, 7, "-1"),
        ("Settings", 1, 1, "-1"),
        ("Settings", 0, 1, ""),
        ("Settings", 0, 1, "-5"),
        ("Settings", 2, 1, "-1"),
    ],
)
def test_a_fault_is_placed_at_its_cell(grid, row, column, text):
    draft = draft_of(example("cost-target"))
    draft[grid][row][column] = text
    with pytest.raises(DraftError) as raised:
        problem_of(draft)
    assert raised.value.cell == (grid, row, column)


def test_an_uploaded_table_in_other_units_is_converted(served):
    table = "Stream;Ts (K);Tt (K);Q (MW)\nA;423,15;333,15;1,8\nB;293,15;398,15;2,1\n".encode("utf-16")
    found = served.get("read", name="t.csv", upload=base64.b64encode(table).decode())
    assert [row[:5] for row in found["draft"]["Streams"]] == [
        ["A", "150", "60", "", "1800"],
        ["B", "20", "125", "", "2100"],
    ]
    assert not found["has_dtmin"]


def test_a_table_is_mended_as_it_was_written_and_nothing_in_it_is_lost(served):
    text = (
        "Stream\tTs (°F)\tTt (°F)\tFlow (kg/s)\tCp (kJ/kgK)\nH\t302\t14O\t2\t4\nC\t68\t212\t1\t3\n\n"
        "Utility\tTin (°F)\tTout (°F)\tPrice ($/kW-y)\nsteam\t392\t374\t100\n"
    )
    source = served.get("paste", text=text, grid="Streams")["source"]
    assert served.get("mend", source=source)["cell"] == [0, 1, 2]
    source["sheets"][0]["rows"][1][2] = "140"
    found, _ = problem_of(served.get("mend", source=source)["draft"])
    assert [(s.supply, s.target, s.cp) for s in found.streams] == [approx((150, 60, 8)), approx((20, 100, 3))]
    assert [(u.supply, u.price) for u in found.utilities] == [approx((200, 100))]


def test_utilities_pasted_with_their_header_are_read_by_it(served):
    text = "Name\tType\tSupply\tTarget\th\tPrice\nsteam\thot\t200\t199\t5\t100"
    draft = served.get("paste", text=text, grid="Utilities")["draft"]
    assert (draft["Streams"], draft["Utilities"]) == ([], [["steam", "hot", "200", "199", "5", "", "100", ""]])


def test_a_workbook_with_streams_on_two_sheets_is_read_once_one_is_chosen(served):
    write_xlsx(served.folder / "cases.xlsx", {"Summer": [HEAD, *ROWS], "Winter": [HEAD, *ROWS[:3]]})
    source = served.get("read", name="cases.xlsx")["source"]
    assert "--" not in served.get("mend", source=source)["fault"]
    assert len(served.get("mend", source=source | {"chosen": ["Winter"]})["draft"]["Streams"]) == 3


def test_a_problem_file_is_not_read_in_the_units_of_the_page(served):
    text = b'dtmin = 10\nstreams = [{name = "H", supply = 150, target = 60, cp = 2}]'
    found = served.get("read", name="p.toml", upload=base64.b64encode(text).decode(), units={"temperature": "F"})
    assert problem_of(found["draft"])[0].streams[0].supply == approx(150)


def test_a_damaged_upload_leaves_no_file(served, start):
    data = start("threshold").path.read_bytes() + b"junk\nmore\n"
    answer = served.ask("read", name="spoilt.hen", upload=base64.b64encode(data).decode())
    assert answer.json["error"].startswith("spoilt.hen, line 2")
    assert not (served.folder / "spoilt.hen").exists()


def test_a_table_that_is_not_edited_changes_nothing():
    vapour = hw.Stream("Total", h=1.5, segments=[hw.Segment(95, 95, duty=1200), hw.Segment(95, 40, cp=4, h=0.7)])
    streams = [hw.Stream("feed", 25, 120, cp=30), vapour]
    original = hw.Problem(dtmin=10, streams=streams, forbidden=[("Total", "CU"), ("HU", "feed"), ("Total", "feed")])
    draft = draft_of(original)
    assert problem_of(draft, original)[0] == original
    draft["Streams"][1][-1] = ""
    assert problem_of(draft, original)[0].forbidden == (("HU", "feed"),)


def test_a_match_that_works_only_from_the_inlets_is_found(served, start):
    # Below the pinch at 100/90 °C, H2 cannot finish C, which leaves at 90 °C; it can start it.
    session = start(problem(("H1", 150, 30, 2), ("H2", 70, 50, 1), ("C", 20, 90, 1), ("D", 90, 140, 3)))
    found = served.get("propose", file=session.path.name, arguments={"hot": "H2", "cold": "C"}, picked={})
    assert "H2 70 → 50 °C; C 20 → 40 °C" in found["text"]


def test_starting_afresh_keeps_the_changed_problem_and_a_failure_records_nothing(served, start):
    session = start("remaining-problem")
    session.change(dtmin=5)
    session.match("H1", "C2")

    def run(objective):
        served.get("finish", file=session.path.name, head=session.head, objective=objective, afresh=True)
        while (job := served.get("watch", file=session.path.name)["job"])["running"]:
            time.sleep(0.05)
        return job["error"], session.status()

    error, state = run("cost")
    assert "Cannot design" in error
    assert state.step == 2
    error, state = run("energy")
    assert error == ""
    assert state.branch == "energy-1"
    assert state.problem.dtmin == 5
    assert state.complete is True
    assert session.audit().ok is True
    assert len(session.switch("main").network.units) == 1


def test_a_preview_records_nothing(served, start):
    session = start("remaining-problem")
    before, match = session.path.read_bytes(), {"hot": "H1", "cold": "C1", "side": "above", "hot_in": 140}
    found = served.get("preview", file=session.path.name, action="match", arguments=match)
    assert line(found["score"], "Area")["cells"][1:] == ["22,668.2", "23,608.5", "940.4", "4.15%"]
    assert [part["text"] for part in line(found["score"], "Area")["parts"]] == [
        "above the pinch 6.99%",
        "below the pinch 0.00%",
    ]
    assert session.path.read_bytes() == before


def test_a_suggestion_says_what_it_adds_to_the_penalty(served, start):
    session = start("remaining-problem")
    session.match("H1", "C2", side="above")
    moves = served.get("suggest", file=session.path.name)["moves"]
    below = next(move for move in moves if move["text"].startswith("Match H1 with C1, 7,500"))
    # The published table goes from 22726.6 m² to 25140.4 m².
    assert below["penalties"][0] == {"text": "Hot utility +0 kW", "tone": ""}
    assert below["penalties"][1]["text"].startswith("Area +2,413.")


def test_a_proposal_starts_from_the_largest_load_that_holds(served, start):
    # H 150→50 at CP 2 enters against C's outlet; C, from 40 at CP 1, may reach 140.
    session = start(problem(("H", 150, 50, 2), ("C", 40, 160, 1)))
    found = served.get(
        "propose", file=session.path.name, arguments={"hot": "H", "cold": "C", "hot_in": 150, "cold_in": 40}, picked={}
    )
    assert (found["tick_off"], found["load"]) == approx((120, 100))


def test_the_piece_that_was_picked_is_the_one_matched(served, start):
    session = start("remaining-problem")
    session.match("H1", "C1", 1000, hot_out=120, cold_in=100)
    # Above the pinch, H1 now has one piece from its supply and one from 120 °C to the pinch.
    texts = [
        served.get(
            "propose", file=session.path.name, arguments={"hot": "H1", "cold": "C2"}, picked={"hot": at, "cold": 0}
        )
        for at in (0, 7500)
    ]
    assert "→ 124 °C; C2" in texts[0]["text"]
    assert "H1 120 →" in texts[1]["text"]


def test_a_stale_step_is_refused(served, start):
    session = start("cost-target")
    file, head = session.path.name, session.head
    draft = served.get("problem", file=file)["draft"]
    draft["Settings"][0][1] = "5"
    session.match("H1", "C1")
    answers = [served.ask("act", file=file, head=head, action="undo", arguments={})]
    answers += [served.ask("change", file=file, head=head, draft=draft)]
    answers += [served.ask("finish", file=file, head=head, objective="energy")]
    assert ([answer.status for answer in answers], session.status().step) == ([409] * 3, 1)


def test_a_file_that_is_replaced_is_opened_again_and_a_damaged_one_named(served, start):
    first, second = start("cost-target"), start("threshold")
    assert served.get("design", file=first.path.name)["name"] == "cost-target"
    second.path.replace(first.path)
    assert served.get("design", file=first.path.name)["name"] == "threshold"
    first.path.write_bytes(first.path.read_bytes() + b"junk\nmore\n")
    assert "line 2" in served.ask("design", file=first.path.name).json["error"]


def test_stopping_a_search_keeps_its_best_network(served, start):
    session = start("yee-grossmann-4s")
    file = session.path.name
    served.get("finish", file=file, head=session.head, objective="cost", seconds=3600)
    assert "already running" in served.ask("finish", file=file, head=session.head, objective="cost").json["error"]
    while (job := served.get("watch", file=file)["job"])["running"]:
        if "best" in job["text"]:
            served.get("stop", file=file)
        time.sleep(0.1)
    assert job["error"] == ""
    assert session.status().complete is True
    assert session.audit().ok is True


def test_downloads(served, start, tmp_path):
    session = start("needs-a-split")
    session.design("energy")
    starts = {
        "report.html": b"<!DOCTYPE",
        "report.xlsx": b"PK",
        "grid.svg": b"<svg",
        "grand.png": b"\x89PNG",
        "grid.pdf": b"%PDF",
    }
    for what, first in starts.items():
        assert served.send(f"download/{what}?file={session.path.name}").body.startswith(first)
    (tmp_path / "copy.hen").write_bytes(served.send(f"download/session.hen?file={session.path.name}").body)
    assert hw.Session.open(tmp_path / "copy.hen").audit(head=session.head).ok
    assert b"data-unit" not in served.send(f"download/grid.svg?file={session.path.name}&at=0").body
    assert served.send(f"download/report.exe?file={session.path.name}").status == 400
