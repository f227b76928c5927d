"""Reading TOML and JSON problems."""

import json
import tomllib

import pytest
from pytest import approx

import henwright as hw
from henwright.reading import locate
from problems import example

TEXT = locate("example:cost-target").read_text()


def with_stream(fields, rest=""):
    return f'dtmin = 10\nstreams = [{{ name = "H0", supply = 90, target = 50, cp = 1 }}, {{ {fields} }}]\n{rest}'


GOOD = 'name = "C1", supply = 20, target = 80, cp = 2'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_stream(GOOD.replace("cp = 2", "cp = nan")), "streams[2] (C1).cp must be a finite number"),
        (with_stream(GOOD.replace("cp = 2", "cp = 0")), "streams[2] (C1): cp must be positive, not 0"),
        (with_stream(GOOD + ", h = -1"), "streams[2] (C1): h must be positive, not -1"),
        (with_stream(GOOD + ", duty = 150"), "2 kW/K over 60 K is 120 kW, not 150 kW"),
        (with_stream(GOOD.replace("C1", "H0")), "the name 'H0' is used 2 times"),
        (with_stream(GOOD.replace("supply", "suply")), "streams[2] (C1): unknown key 'suply'; did you mean 'supply'?"),
        (with_stream(GOOD.replace("20", '"20"')), "streams[2] (C1).supply must be a number, not '20'"),
        (with_stream(GOOD.replace("20", "true")), "must be a number, not True"),
        (with_stream(GOOD.replace("20", "-300")), "below absolute zero"),
        (with_stream(GOOD.replace(", cp = 2", "")), "give cp or duty"),
        (with_stream(GOOD.replace("supply = 20, ", "")), "(C1): supply is missing"),
        (with_stream(GOOD + ', kind = "hot"'), "a stream from 20 to 80 °C is cold"),
        (with_stream(GOOD + ', kind = "warm"'), "'hot' or 'cold', not 'warm'"),
        (with_stream('name = "C1", supply = 80, target = 80, duty = 5'), "Give kind"),
        (with_stream('name = "C1", supply = 80, target = 80, cp = 5, kind = "cold"'), "Give duty"),
        (
            with_stream('name = "C1", segments = [{supply = 1, target = 2, cp = 1}, {supply = 3, target = 4, cp = 1}]'),
            "segment 2 starts at 3 °C",
        ),
        (
            with_stream('name = "C1", segments = [{supply = 1, target = 9, cp = 1}, {supply = 9, target = 4, cp = 1}]'),
            "against the stream's direction",
        ),
        (with_stream('name = "C1", segments = [{supply = 1, target = 2}]'), "(C1).segments[1]: give cp or duty"),
        (with_stream(GOOD, "dtmn = 3"), "did you mean 'dtmin'?"),
        (with_stream(GOOD, 'forbidden = [["C1", "H0"]]'), "C1 in ['C1', 'H0'] is not hot"),
        (with_stream(GOOD, 'forbidden = ["H0", "C1"]'), "forbidden[1] must be a list"),
        (with_stream(GOOD, 'units = { power = "MVV" }'), "units: unknown power unit 'MVV'"),
        (with_stream(GOOD, "costs = { exchanger = { a = 1 }, interest = 10, years = 5 }"), "write 0.1 for 10%"),
        (with_stream(GOOD, "costs = { annual_factor = 1 }"), "costs: exchanger is missing"),
        (with_stream(GOOD, "settings = { co2 = { since = 2020-01-01 } }"), "settings.co2.since must be a number"),
        (with_stream(GOOD).replace("dtmin = 10", ""), "dtmin is missing"),
        ("dtmin = 10\nstreams = []", "there are no streams"),
        ("dtmin = 10\nstreams = 4", "streams must be a list"),
        ("dtmin = 10\nstreams = [", "not valid TOML"),
        ('{"dtmin": 10, "dtmin": 20}', "'dtmin' is given twice"),
        ('{"dtmin": 10,\n oops}', "line 2"),
        ("a = " + "[" * 5000, "nested"),
        ("", "empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_gets_one_message_with_file_place_and_cause(cli, tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    ran = cli("new bad.toml s.hen")
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith("error: bad.toml: ")
    assert message in ran.err
    assert not (tmp_path / "s.hen").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_files_saved_on_windows(tmp_path, encoding, suffix):
    text = TEXT if suffix == ".toml" else json.dumps(tomllib.loads(TEXT), indent=1)
    path = tmp_path / f"p{suffix}"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert hw.load_problem(path) == example("cost-target")


def test_units_convert_at_the_edge(tmp_path):
    path = tmp_path / "us.toml"
    path.write_text(
        'dtmin = 18\nunits = { temperature = "F", power = "Btu/h", area = "ft2", price = "MMBtu/h" }\n'
        'streams = [{ name = "H", supply = 212, target = 122, cp = 1000, h = 100 }]\n'
        'utilities = [{ name = "W", kind = "cold", supply = 50, target = 68, price = 1000 }]\n'
        "costs = { exchanger = { b = 10, c = 0.5 } }"
    )
    problem = hw.load_problem(path)
    (stream,) = problem.streams
    # NIST SP 811: 1 Btu/h = 0.2930711 W, 1 Btu/(h ft² °F) = 5.678263 W/m²K, 1 m² = 10.76391 ft².
    assert (problem.dtmin, stream.supply, stream.target) == (10, 100, 50)
    assert (stream.heat, stream.h, problem.utilities[0].price) == approx((90 * 0.2930711, 0.5678263, 1000 / 293.0711))
    assert problem.costs.exchanger.b == approx(10 * 10.76391**0.5)
    hw.Session.create(problem, tmp_path / "s.hen")
    assert hw.Session.open(tmp_path / "s.hen").problem == problem


def test_dtmin_may_be_left_out_where_every_stream_has_its_own(tmp_path):
    text = with_stream(GOOD).replace("dtmin = 10", "").replace("cp =", "dt_contribution = 10, cp =")
    (tmp_path / "own.toml").write_text(text)
    assert hw.targets(hw.load_problem(tmp_path / "own.toml"))["energy"].hot == 80
