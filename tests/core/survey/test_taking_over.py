"""Order, missing loads and reconciliation, for a plant given as a table or as JSON."""

import math
import random
import warnings
from contextlib import nullcontext

import pytest
from pytest import approx

import henwright as hw
from plants import ENDS, crude, crude_rows, effectiveness, loads, plant, quietly, random_plant
from problems import SHARED, example, needs_shared, problem
from table_files import text

HEAD = ["Tag", "Hot", "Cold", "Duty (kW)", "Hot in (C)", "Hot out (C)", "Cold in (C)", "Cold out (C)"]


@pytest.fixture
def take(tmp_path):
    def taken(rows, given=None, **options):
        (tmp_path / "x.csv").write_text(text(rows), encoding="utf-8")
        with warnings.catch_warnings(record=True, action="always") as caught:
            session = hw.Session.create(given or example("crude-train"), network=tmp_path / "x.csv", only=[], **options)
        taken.said = " | ".join(str(warning.message) for warning in caught)
        return session

    return taken


def edited(*changes, without=()):
    """The crude train's list, less some columns, and with some cells changed."""
    head, *rows = crude_rows()
    for tag, column, value in changes:
        next(row for row in rows if row[0] == tag)[[h.partition(" (")[0] for h in head].index(column)] = value
    kept = [n for n, heading in enumerate(head) if not heading.startswith(tuple(without))]
    return [[row[n] for n in kept] for row in (head, *rows)]


def shape(path):
    """A path with its branches in a set order, and its fractions apart."""
    if isinstance(path, list):
        return [shape(item) for item in path]
    return path if isinstance(path, str) else sorted(shape(branch["path"]) for branch in path["split"])


@needs_shared
@pytest.mark.parametrize("seed", range(3))
def test_the_crude_train_loads_as_it_stands_in_any_order(cli, tmp_path, seed):
    folder = SHARED / "cases" / "retrofit"
    head, *rows = (folder / "crude-exchangers.csv").read_text().splitlines()
    (tmp_path / "x.csv").write_text("\n".join([head, *(random.Random(seed).sample(rows, 16) if seed else rows)]))
    state = cli(["new", str(folder / "crude.csv"), "s.hen", "--network", "x.csv", "--json"]).json
    heating = state["analysis"]["hot_utility"]
    assert state["complete"]
    assert heating["placed"] == 37700
    assert heating["target"] == approx(19800)
    assert (state["retrofit"]["investment"], state["network"]["paths"]["Residue"]) == (
        0,
        ["E-110", "E-108", "E-104", "C-105"],
    )
    after = cli("resize s.hen E-110 --load 11000 --json").json
    assert after["complete"]
    assert after["step"] == 17
    assert after["retrofit"]["saving"] == 3000 * 290
    assert cli("audit s.hen").status == 0


@pytest.mark.parametrize(
    ("without", "within"),
    [
        (["Hot in", "Cold in"], 0),
        (["Hot out", "Cold out"], 0),
        (["Hot in", "Cold out"], 0),
        (["Duty"], 2e-3),
        (["Duty", "Hot in", "Cold in"], 2e-3),
        (["Duty", "Hot out", "Cold out", "Area", "U", "Shells"], 2e-3),
    ],
)
def test_any_temperatures_give_the_order_and_the_loads(take, without, within):
    state, whole = take(edited(without=without)).state, crude().state
    assert (state.network.paths, loads(state)) == (whole.network.paths, approx(loads(whole), rel=within, abs=0))


def test_one_missing_load_leaves_the_others_as_given(take):
    blank = [("E-104", column, "") for column in ("Duty", "Hot in", "Hot out", "Cold in", "Cold out")]
    state = take(edited(*blank)).state
    assert (loads(state), state.network.paths) == (approx(loads(crude().state), rel=1e-12), crude().state.network.paths)
    assert [made.reason for made in state.retrofit.adjustments if made.name == "E-104"] == [
        "not given: calculated from the stream's heat balance"
    ]


@pytest.mark.parametrize("seed", range(30))
def test_splits_and_bypasses_are_found_from_rounded_temperatures(take, seed):
    given, network = random_plant(seed, flats=False)
    units = hw.Session.create(given, network=network, only=[]).state.network.units
    rows = [[u.name, u.hot, u.cold, f"{u.load:.4g}", *(round(getattr(u, end), 1) for end in ENDS)] for u in units]
    found = take([HEAD, *random.Random(seed).sample(rows, len(rows))], given).state
    paths = found.to_dict()["network"]["paths"]
    assert {name: shape(path) for name, path in paths.items()} == {
        name: shape(path) for name, path in network["paths"].items()
    }
    for unit in units:
        same = found.network.unit(unit.name)
        assert [getattr(same, end) for end in ENDS] == approx([getattr(unit, end) for end in ENDS], abs=0.3)


def test_the_order_along_a_condenser(take):
    vapour = hw.Stream(
        "V", h=1, segments=[hw.Segment(150, 120, 2), hw.Segment(120, 120, duty=400), hw.Segment(120, 40, 3)]
    )
    rows = [["C", "V", "water", 340, 120, 40], ["A", "V", "water", 160, 150, 120], ["B", "V", "water", 200, 120, 120]]
    assert take([HEAD, *rows], problem(vapour)).state.network.paths["V"] == ("A", "B", "C")


OVERHEAD = hw.Stream(
    "V", h=1, segments=[hw.Segment(135, 110, 8), hw.Segment(110, 110, duty=3000), hw.Segment(110, 50, 10)]
)


@pytest.mark.parametrize("outlet", [108.5, 109.4, 110.6, 111.5])
@pytest.mark.parametrize("inlet", [109.2, 110, 110.7])
def test_a_reading_a_little_off_a_phase_change_may_be_anywhere_in_it(take, outlet, inlet):
    rows = [["B", "V", "water", 1600, 135, outlet], ["A", "V", "water", 2200, inlet, 50]]
    state = take([HEAD, *rows], problem(OVERHEAD)).state
    assert (state.network.paths["V"], loads(state)) == (("B", "A"), approx({"B": 1600, "A": 2200}))


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize(
    ("marks", "heats"), [((110.9, 110.3), (192.8, 4.8, 3602.4)), ((109.7, 109), (3203, 7, 590))], ids=["above", "below"]
)
def test_exact_readings_just_off_a_phase_change_are_not_in_it(take, marks, heats, given):
    ends, expected = (135, *marks, 50), dict(zip("CBA", heats, strict=True))
    rows = [[name, "V", "water", heats[n] if given else "", *ends[n : n + 2]] for n, name in enumerate("CBA")]
    state = take([HEAD, *rows], problem(OVERHEAD)).state
    assert (state.network.paths["V"], loads(state)) == (("C", "B", "A"), approx(expected))
    assert ("as exact, although so near a phase change" in take.said) is not given


@pytest.mark.parametrize(
    ("stream", "sides", "heats", "ends"),
    [
        ([(160, 160, None, 400), (160, 60, 10)], ("S", "water"), (350, 900, 150), [(160, 60), (160, 80), (80, 60)]),
        (
            [(60, 160, 10), (160, 160, None, 400)],
            ("steam", "S"),
            (350, 600, 450),
            [("", "", 60, 160), ("", "", 60, 140), ("", "", 140, 160)],
        ),
    ],
    ids=["condensing", "boiling"],
)
def test_branches_may_start_or_end_in_a_phase_change(take, stream, sides, heats, ends):
    # A quarter of the flow goes through A, and the rest through B and then C.
    rows = [[name, *sides, heat, *terminals] for name, heat, terminals in zip("ABC", heats, ends, strict=True)]
    state = take([HEAD, *rows], problem(hw.Stream("S", h=1, segments=[hw.Segment(*part) for part in stream]))).state
    assert state.to_dict()["network"]["paths"]["S"] == [
        {"split": [{"fraction": approx(0.25), "path": ["A"]}, {"fraction": approx(0.75), "path": ["B", "C"]}]}
    ]


def pair(take, rng, areas, ends=((200, 160, 60, 120),) * 2):
    """A and B share 2400 kW, in parallel on both streams, and have no duties."""
    rows = [[name, "H", "C", "", *terminals, area] for name, terminals, area in zip("AB", ends, areas, strict=True)]
    rows = [[*row[:4], *(t + rng.gauss(0, 0.5) if rng else t for t in row[4:8]), row[8], 0.3] for row in rows]
    rows += [["K", "H", "water", 6000, 160, 60], ["F", "steam", "C", 2000, "", "", 120, 170]]
    given = problem(("H", 200, 60, 60), ("C", 60, 170, 40))
    return loads(take([[*HEAD, "Area (m2)", "U (kW/m2K)"], *rows], given).state)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("areas", "shares"), [((50, 50), (1200, 1200)), ((25, 75), (600, 1800)), (("", ""), None)])
def test_a_parallel_pair_with_no_duties_shares_by_its_surface(take, seed, areas, shares):
    found = pair(take, random.Random(seed), areas)
    assert (found["A"], found["B"]) == approx(shares or (1200, 1200), rel=0.025)
    assert ("do not show how A and B share their duty" in take.said) is (shares is None)


def test_temperatures_that_settle_a_pair_overrule_its_surface(take):
    # A takes half of H and a quarter of C.
    found = pair(take, None, (50, 50), [(200, 170, 60, 150), (200, 150, 60, 110)])
    assert (found["A"], found["B"]) == approx((900, 1500))


def test_a_bypass_that_is_inferred_is_said(take):
    rows = [["X", "H", "C", "", 200, 100, 20, 82.5], ["F", "steam", "C", 1000, "", "", 70, 120]]
    take([HEAD, *rows], problem(("H", 200, 100, 10), ("C", 20, 120, 20)))
    assert "20.00% of C is assumed to bypass X" in take.said and "X's cold outlet of 82.5 °C" in take.said


def test_a_path_that_does_not_fit_points_to_the_order_column(take):
    with pytest.raises(hw.HenwrightError, match=r"was inferred as E-107 → C-104. If that is wrong.*'Hot order'"):
        take(edited(("E-107", "Hot out", 240.8)))


@pytest.mark.parametrize(
    ("keys", "tolerance", "heats"),
    [({}, None, [100, 98]), ({"area": 5}, None, None), ({"u": 1}, None, None), ({}, 3, None)],
)
def test_plain_json_that_falls_short_is_left_unmatched(keys, tolerance, heats):
    network = {"units": [{"name": "X", "hot": "H", "cold": "C", "load": 98, **keys}]}
    given = problem(("H", 200, 100, 1), ("C", 20, 118, 1))
    session = quietly(hw.Session.create, given, network=network, tolerance=tolerance)
    assert session.state.complete is (heats is None)
    assert [stream.heat for stream in session.problem.streams] == approx(heats or [99, 99], abs=0.03)


@pytest.mark.parametrize(("load", "taken"), [(998.8, 1000), (990, 990), (1010, 1000)])
def test_plain_json_with_a_cooler_is_closed_only_if_barely_short(load, taken):
    state = quietly(plant, [("H", 200, 100, 10)], [("K", "H", "water", load)]).state
    assert (loads(state), state.complete) == (approx({"K": taken}), taken == 1000)


def test_a_rounded_area_is_no_adjustment():
    area = math.floor(1e6 * 12.5 / 0.3) / 1e6
    state = plant([("H", 200, 100, 10), ("C", 20, 120, 10)], [("X", "H", "C", 1000, {"area": area, "u": 0.3})]).state
    assert (list(state.retrofit.adjustments), state.retrofit.investment) == ([], 0)


def test_an_open_order_is_said_and_can_be_stated(take):
    given = problem(("A", 200, 100, 1), ("B", 200, 100, 3), ("C", 20, 120, 5))
    rows = [["X", "A", "C", 100], ["Y", "B", "C", 300], ["F", "steam", "C", 100]]
    with pytest.raises(
        hw.HenwrightError, match=r"row 2: the temperatures do not show the order of X and Y on C.*'Cold order'"
    ):
        take([HEAD[:4], *rows], given)

    def stated(*orders):
        numbered = [[*row, order] for row, order in zip(rows, orders, strict=True)]
        return take([[*HEAD[:4], "Cold order"], *numbered], given).state.to_dict()["network"]["paths"]["C"]

    assert stated(2, 1, "") == ["Y", "X", "F"]
    assert stated(1, 1, 2) == [{"split": [{"fraction": 0.25, "path": ["X"]}, {"fraction": 0.75, "path": ["Y"]}]}, "F"]
    with pytest.raises(hw.HenwrightError, match="Y has no number in the order of C"):
        stated(1, "", 2)


def test_least_squares_by_hand():
    # With each load's error in proportion to it, the 6 kW too many come off in proportion to the squares: 1 : 4.
    with pytest.warns(hw.HenwrightWarning, match="adjusted 2 values, by at most 0.235% in the duty of Y"):
        state = plant(
            [("H", 200, 100, 30.54)], [("X", "H", "water", 1020), ("Y", "H", "water", 2040)], {"H": ["X", "Y"]}
        ).state
    assert state.complete
    assert loads(state) == approx({"X": 1018.8, "Y": 2035.2})
    assert [(made.name, made.given, made.taken) for made in state.retrofit.adjustments] == [
        ("X", 1020, approx(1018.8)),
        ("Y", 2040, approx(2035.2)),
    ]


def test_a_small_imbalance_is_reconciled_and_each_adjustment_shown(cli, tmp_path):
    (tmp_path / "x.csv").write_text(text(edited(("F-101", "Duty", 37763))))
    ran = cli("new example:crude-train s.hen --network x.csv")
    state = hw.Session.open("s.hen").state
    moved = {
        name
        for name, load in loads(state).items()
        if load != approx(loads(crude().state)[name] + 63 * (name == "F-101"), rel=1e-8)
    }
    assert state.complete
    assert loads(state)["F-101"] == approx(37700, abs=10)
    assert cli("audit s.hen").status == 0
    assert "F-101" in moved and all(f"{name}: Duty (kW)" in ran.out for name in moved)


def test_streams_with_no_utility_give_way_themselves():
    with pytest.warns(hw.HenwrightWarning, match="data reconciliation adjusted"):
        session = plant([("H", 200, 100, 10), ("C", 20, 120, 10.02)], [("X", "H", "C", 1001)])
    assert [stream.heat for stream in session.problem.streams] == approx([1001, 1001], abs=0.01)
    assert session.state.complete
    assert session.audit().ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            ("E-110", "Duty", 9600),
            r"row 11, column H \(Duty \(kW\)\): the data of E-110 disagree with Residue and Flashed crude",
        ),
        (
            ("C-103", "Duty", 5000),
            r"row 15, column H .*C-103 disagree with Diesel.*11000 kW, less than the stream's duty of 13050 kW",
        ),
        (
            ("E-107", "Hot out", 240.8),
            r"row 8, column E .*E-107 disagree with AGO: its hot outlet is given as 240.8 °C",
        ),
    ],
)
def test_past_the_tolerance_the_unit_and_stream_are_named(take, change, message):
    with pytest.raises(hw.HenwrightError, match=message):
        take(edited(change))
    assert take(edited(change), tolerance=45).state.complete


def test_a_missing_load_comes_from_rating():
    units = [
        ("X", "H", "C", None, {"area": 100, "u": 0.1, "shells": 1}),
        ("K", "H", "water", None),
        ("F", "furnace", "C", None),
    ]
    state = plant([("H", 200, 50, 10), ("C", 40, 240, 20)], units).state
    load = effectiveness(1, 0.5, 1) * 1600
    assert loads(state) == approx({"X": load, "K": 1500 - load, "F": 4000 - load})
    assert (state.retrofit.investment, state.retrofit.adjustments[0].reason) == (
        0,
        "not given: calculated by rating the exchanger at its area and U",
    )
    with pytest.raises(hw.HenwrightError, match="the duty of X cannot be calculated"):
        plant([("H", 200, 50, 10), ("C", 40, 240, 20)], [units[0][:4], *units[1:]])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"area": 50, "u": 0.4}, (50, 0.4)),
        ({"area": 50}, (50, 0.25)),
        ({"area": 1, "installed_area": 50}, (50, 0.25)),
        ({"u": 0.25}, (50, 0.25)),
        ({"ua": 20, "u": 0.25}, (80, 0.25)),
        ({"ua": 20, "area": 40}, (40, 0.5)),
        ({"ua": 20}, (40, 0.5)),
        ({}, (25, 0.5)),
    ],
)
def test_an_installed_units_u_is_given_or_implied_or_that_of_its_films(given, expected):
    # 1000 kW at 80 K throughout is a UA of 12.5 kW/K.
    is_assumed = given.keys() == {"u"}
    with pytest.warns(hw.HenwrightWarning, match="no area was read for X") if is_assumed else nullcontext():
        unit = plant([("H", 200, 100, 10), ("C", 20, 120, 10)], [("X", "H", "C", 1000, given)]).state.network.unit("X")
    assert (unit.installed_area, unit.u, unit.area, unit.added_area) == approx((*expected, 25, 0))


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"area": 50, "u": 0.245}, "^X cannot transfer its base-case duty at the U given, 0.245 kW/m²K, so .* to 0.25"),
        (
            {"area": 5, "u": 0.25},
            "^CHECK THE AREA AND U of X: its base-case duty needs 900.00% more.* 2.5 kW/m²K instead of 0.25",
        ),
        ({"aera": 50}, "exchanger X: ignoring an unknown key 'aera'; did you mean 'area'"),
    ],
)
def test_what_is_not_taken_as_given_is_said(given, said):
    with pytest.warns(hw.HenwrightWarning, match=said):
        assert (
            plant([("H", 200, 100, 10), ("C", 20, 120, 10)], [("X", "H", "C", 1000, given)]).state.retrofit.investment
            == 0
        )


def test_a_printed_plant_reads_back_with_what_is_installed():
    state = crude().state
    again = hw.Session.create(state.problem, network=state.to_dict()).state
    assert again.network == state.network


def test_the_log_and_the_report_show_it_as_one_line(cli, tmp_path):
    crude(tmp_path / "s.hen").resize("E-110", 11000)
    cli("report s.hen -o r.html")
    for shown in cli("log s.hen").out, cli("replay s.hen").out, (tmp_path / "r.html").read_text("utf-8"):
        assert "1–16" in shown
        assert "Imported an existing plant with 16 exchangers" in shown
        assert "Imported E-" not in shown
    assert [record["step"] for record in cli("log s.hen --json").json["records"]] == list(range(18))
    assert "the annual saving is $870,000" in (tmp_path / "r.html").read_text("utf-8")
    compared = cli("compare s.hen today --json").json
    assert (compared["first"], [money["saving"] for money in compared["retrofit"].values()]) == (16, [0, 870_000])
