"""Other people's readers: the example wherever a file is read, and readers that are wrong on purpose."""

import base64
import io
import json
import random
import runpy
import sys
import zipfile
from importlib import metadata
from pathlib import Path
from types import ModuleType

import pytest
from pytest import approx

import henwright as hw
from combinations import mixed_problem
from henwright import plugins
from henwright.views.display import Display
from henwright.workbench.folder import Folder
from henwright.workbench.routes import Bench
from henwright_core.basics.measures import Measures
from manual import DOCS

ExchangerArchive = runpy.run_path(DOCS / "examples" / "henwright-hxz" / "henwright_hxz.py")["ExchangerArchive"]
# The product cools from 150 to 50 °C and the feed warms from 60 to 160 °C, each at 10 kW/K. At a ΔTmin of 10 K the
# product can heat the feed to 140 °C, which leaves 200 kW of heating. The plant uses 500 kW.
TABLE = """name,hot,cold,load,hot_in,hot_out,cold_in,cold_out
Cooler,product,,500,100,50,,
Heater,,feed,500,,,110,160
E1,product,feed,500,150,100,60,110
E2,product,feed,0,100,100,60,60
"""
STREAMS = [{"name": "H", "supply": 150, "target": 50, "cp": 10}, {"name": "C", "supply": 60, "target": 160, "cp": 10}]
PROBLEM = {"dtmin": 10, "streams": STREAMS}
UNITS = [{"name": f"E{n}", "hot": "H", "cold": "C", "load": 100} for n in (1, 2, 3)]


def archive(table=TABLE):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("exchangers.csv", table)
    return data.getvalue()


def reader(result=None, **members):
    sound = {"name": "trial", "suffixes": (".abc",), "read": lambda *_: result}
    return type("Trial", (hw.Reader,), sound | members)()


@pytest.fixture
def install(monkeypatch, cli):
    """Installs readers through an entry point, beside henwright's own, in a folder with a.abc and plant.hxz."""

    def installing(*readers):
        module = ModuleType("trial_readers")
        module.henwright_readers = hw.hookimpl(lambda: readers)
        monkeypatch.setitem(sys.modules, module.__name__, module)
        plugins.installed.cache_clear()
        plugins.warn_of_failures.cache_clear()

    chosen = [entry for entry in plugins.entry_points() if entry.name in ("energy", "readers")]
    entries = [*chosen, metadata.EntryPoint("trial", "trial_readers", "henwright")]
    monkeypatch.setattr(plugins, "entry_points", lambda: entries)
    Path("a.abc").write_bytes(b"\0\1\2")
    Path("plant.hxz").write_bytes(archive())
    yield installing
    plugins.installed.cache_clear()


def test_the_commands_read_the_streams_and_the_network(install, cli):
    install(ExchangerArchive())
    assert cli("targets plant.hxz --dtmin 10 --json").json["energy"]["hot"] == approx(200)
    assert cli("targets plant.hxz --dtmin 30 --json").json["energy"]["hot"] == approx(400)
    ran = cli("new plant.hxz s.hen --dtmin 10 --json")
    assert ran.json["network"]["paths"] == {"product": ["E1", "Cooler"], "feed": ["E1", "Heater"]}
    assert ran.err == "warning: plant.hxz: left out E2, which has no duty\n"
    assert cli("new plant.hxz afresh.hen --dtmin 10 --afresh --json").json["network"]["units"] == []
    assert "plant.hxz: in the data from the hxz reader, dtmin is missing" in cli("targets plant.hxz").err
    assert "--sheet has no effect on this file" in cli("targets plant.hxz --dtmin 10 --sheet A").err


def test_the_example_takes_an_untidy_table_and_refuses_a_split_number():
    tidy = ExchangerArchive().read("plant.hxz", archive())
    assert ExchangerArchive().read("plant.hxz", archive(TABLE.replace("name,", "Name, ") + "  \n")) == tidy
    with pytest.raises(hw.HenwrightError, match="the row of 'Heater' has 9 cells"):
        ExchangerArchive().read("plant.hxz", archive(TABLE.replace("feed,500,,", "feed,1,500,,")))


def test_python_reads_them_with_the_options(install):
    install(ExchangerArchive(), reader({"problem": PROBLEM}))
    with pytest.warns(hw.HenwrightWarning, match="plant.hxz: left out E2"):
        problem = hw.load_problem("plant.hxz", dtmin=10, h=0.5)
    assert [(s.name, s.heat, s.h) for s in problem.streams] == [("product", 1000, 0.5), ("feed", 1000, 0.5)]
    assert hw.load_problem("a.abc", units=["MW"]).streams[0].heat == approx(1e6)
    for network in "plant.hxz", hw.load_network("plant.hxz", problem):
        with pytest.warns(hw.HenwrightWarning, match="plant.hxz: left out E2"):
            assert hw.Session.create(problem, network=network).state.complete


@pytest.mark.parametrize("seed", range(25))
def test_a_reader_can_give_every_feature_of_a_problem(install, seed):
    problem = mixed_problem(random.Random(seed))
    hw.save_problem(problem, "saved.json")
    install(reader(read=lambda _, name, data: {"problem": json.loads(data[::-1])}))
    Path("a.abc").write_bytes(Path("saved.json").read_bytes()[::-1])
    assert hw.load_problem("a.abc") == problem


def test_the_workbench_lists_opens_and_takes_an_upload(install, tmp_path):
    install(ExchangerArchive())
    bench = Bench(Folder(tmp_path), None)
    assert bench.start()["files"] == [{"name": "plant.hxz", "session": False}]
    found = bench.read("plant.hxz")
    assert bench.read("plant.hxz", upload=base64.b64encode(archive()).decode()) == found
    assert found["has_dtmin"] is False
    assert "Left out E2" in found["notes"][0]
    assert hw.Session.open(bench.create(found["draft"])["file"]).state.complete
    with pytest.raises(
        hw.HenwrightError, match=r"x\.hxz: the hxz reader cannot read this file: it is not a zip archive"
    ):
        bench.read("x.hxz", upload="AAEC")


def test_the_workbench_keeps_the_order_of_a_readers_paths(install, tmp_path):
    def split(*paths):
        return {"split": [{"fraction": 0.5, "path": path} for path in paths]}

    paths = {"H": ["E3", split(["E1"], ["E2"])], "C": [split(["E1", "E2"], ["E3"])]}
    install(reader({"network": {"units": UNITS, "paths": paths}}))
    found = Bench(Folder(tmp_path), None).read("a.abc")
    assert [row[-2:] for row in found["exchangers"]] == [["2", ""], ["2", ""], ["1", ""]]
    assert "A branch of C has several exchangers in series" in found["notes"][0]


def test_a_file_may_hold_only_a_network_or_only_streams(install, cli):
    install(reader({"network": {"units": UNITS[:1]}}), reader({"problem": PROBLEM}, name="plain", suffixes=[".hxz"]))
    assert "the trial reader found no streams in this file. Give the file of streams" in cli("targets a.abc").err
    assert "the plain reader found no network in this file" in cli("new plant.hxz s.hen --network plant.hxz").err
    assert cli("new plant.hxz bare.hen --json").json["network"]["units"] == []
    assert len(cli("new plant.hxz s.hen --network a.abc --json").json["network"]["units"]) == 1


def test_a_file_with_one_of_henwrights_suffixes_loads_no_other_plugin(install):
    install()
    hw.load_problem("example:threshold")
    assert plugins.installed.cache_info().currsize == 0


def test_a_warning_is_shown_as_it_was_written(install, cli):
    install(reader({"problem": PROBLEM, "warnings": ["the tag {} is empty"]}))
    assert "a.abc: the tag {} is empty" in cli("targets a.abc").err


def test_a_readers_plain_sentences_are_converted_and_its_messages_are_kept(install):
    def said(result):
        install(reader(result))
        with pytest.warns(hw.HenwrightWarning) as caught:
            hw.load_problem("a.abc")
        return caught[0].message.message

    streams = [STREAMS[0] | {"name": "At 150 °C"}, STREAMS[1]]
    found, in_us = {"problem": PROBLEM | {"streams": streams}}, Display(Measures("F"))
    message = said(found | {"warnings": ["At 150 °C leaves at 50 °C"]})
    assert (message, in_us.sentence(message)) == (
        "a.abc: At 150 °C leaves at 50 °C",
        "a.abc: At 150 °C leaves at 122 °F",
    )
    message = said(found | {"warnings": [hw.Message("trial.cut", "cut at {end:°C}", end=50.0)]})
    assert (message.code, in_us.sentence(message)) == ("trial.cut", "a.abc: cut at 122 °F")


@pytest.mark.parametrize(
    ("cause", "code"),
    [
        ("too cold at 50 °C", "plain_sentence"),
        (hw.Message("trial.cold", "too cold at {end:°C}", end=50.0), "trial.cold"),
    ],
)
def test_a_readers_refusal_keeps_its_figures(install, cause, code):
    def read(*_):
        raise hw.HenwrightError(cause)

    install(reader(read=read))
    with pytest.raises(hw.HenwrightError) as caught:
        hw.load_problem("a.abc")
    assert caught.value.message.code == code
    assert Display(Measures("F")).sentence(caught.value.message).endswith("too cold at 122 °F")


@pytest.mark.parametrize(
    ("streams", "network"),
    [
        ("Name,Ts,Tt,CP\nH,150,50,10\nC,60,160,10\n", "Hot,Cold,Duty\nH,C,100\n"),
        (json.dumps(PROBLEM), json.dumps({"units": UNITS[:1]})),
    ],
)
def test_a_plugin_cannot_take_a_file_that_henwright_reads(install, cli, streams, network):
    install(reader(read=lambda *_: 1 / 0))
    Path("streams.abc").write_text(streams)
    Path("network.abc").write_text(network)
    assert cli("targets streams.abc --dtmin 10 --json").json["energy"]["hot"] == approx(200)
    assert "trial" not in cli("targets streams.abc").err
    assert hw.load_network("network.abc", hw.load_problem("example:remaining-problem")).reader == ""


@pytest.mark.parametrize("text", ["<plant><stream name='H'/></plant>", '{"network": "grid", "units": "SI"}'])
def test_a_plugin_gets_text_that_henwright_does_not_read(install, text):
    install(reader({"problem": PROBLEM}))
    Path("a.abc").write_text(text)
    assert hw.load_problem("a.abc").name == "a"


@pytest.mark.parametrize(
    ("suffixes", "reason"),
    [
        ((".csv",), "the suffix .csv is already in use, by the table reader"),
        ((".hen",), "the suffix .hen is already in use, by session files"),
        ((".abc", ".hxz"), "the suffix .hxz is already in use, by the hxz reader"),
        *((wrong, "the suffixes of trial must be a tuple") for wrong in (".abc", (), ("abc",), (".ABC",), (3,), None)),
    ],
)
def test_a_reader_with_wrong_suffixes_is_left_out(install, cli, suffixes, reason):
    install(ExchangerArchive(), reader({"problem": PROBLEM}, suffixes=suffixes))
    ran = cli("targets a.abc")
    assert ran.status == 2
    assert f"the plugin trial, from trial_readers, was left out: {reason}" in ran.err


def refusing(*_):
    raise hw.HenwrightError("it was saved by version 9")


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (reader(read=refusing), "the trial reader cannot read this file: it was saved by version 9"),
        (reader(read=lambda *_: 1 / 0), "the trial reader failed: ZeroDivisionError: division by zero"),
        (reader(read=lambda *_: sys.exit(3)), "the trial reader failed: SystemExit: 3"),
        (reader(read=hw.Reader.read), "the trial reader failed: NotImplementedError: it has no read method"),
        (reader(None), "the trial reader failed: TypeError: read must return a dict, not NoneType"),
        (reader(PROBLEM), "the trial reader failed: in its result, unknown key"),
        (reader({"problem": {"streams": [hw.Stream("H", 2, 1, 1)]}}), "the trial reader failed: TypeError: Object of"),
        (reader({"problem": PROBLEM, "warnings": "one"}), "the trial reader failed: in its result, warnings must be"),
        (reader({}), "the trial reader found no streams in this file"),
        (reader({"problem": PROBLEM | {"dtmin": float("nan")}}), "in the data from the trial reader, dtmin must be"),
        (
            reader({"problem": {"dtmin": 10, "streams": [{"name": "H", "curve": "plant.hxz"}]}}),
            "in the data from the trial reader, stream H: plant.hxz: a reader must give a curve's points",
        ),
        (reader({"problem": PROBLEM, "network": {"units": 3}}), "in the data from the trial reader, units must be"),
        (
            reader({"problem": PROBLEM, "network": {"units": [UNITS[0] | {"hot": "X"}]}}),
            "in the data from the trial reader, exchanger E1",
        ),
    ],
)
def test_a_wrong_reader_is_named_with_the_file_and_the_cause(install, cli, wrong, message):
    install(wrong)
    ran = cli("new a.abc s.hen")
    assert ran.status == 2
    assert ran.err.startswith(f"error: a.abc: {message}")
    assert not Path("s.hen").exists()
    with pytest.raises(AssertionError, match=f"on a.abc, {message}"):
        hw.check_reader(wrong, "a.abc")


def test_the_contract_checks(install, cli):
    names = iter("abc")
    fragile = reader(read=lambda _, name, data: {"problem": PROBLEM | {"dtmin": data[2]}})
    place = f"(line {fragile.read.__code__.co_firstlineno} of {__name__})"
    install(ExchangerArchive(), fragile)
    hw.check_reader(ExchangerArchive(), "plant.hxz")
    with pytest.raises(AssertionError, match="its suffixes do not include that of a"):
        hw.check_reader(ExchangerArchive(), "a.abc")
    with pytest.raises(AssertionError, match="another result"):
        hw.check_reader(reader(read=lambda *_: {"problem": PROBLEM | {"name": next(names)}}), "a.abc")
    ran = cli("plugins --check example:threshold --json")
    assert ran.status == 1
    assert {listed["name"]: listed["breaches"] for listed in json.loads(ran.out)["readers"]} == {
        **{name: [] for name in ("openpinch", "henwright", "table", "hxz")},
        "trial": [f"on an empty file, the trial reader failed: IndexError: index out of range {place}"],
    }
    install(ExchangerArchive())
    assert "Every reader passes the contract checks." in cli("plugins --check example:threshold").out
