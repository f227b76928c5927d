"""A third-party method's plain text is shown in the user's units, and stays its own in Python and JSON."""

import json

import attrs
import pytest

import henwright as hw
from henwright.plugins import installed_methods
from henwright.views.display import Display
from henwright.views.states import analysis_table
from henwright_core.analysis import targeting
from henwright_core.basics.measures import Measures
from problems import problem

US = Display(Measures("F", "MW"))
NAMES = "feed at 20 °C", "zone 5 K", "May, 9 °C", "fan, 500 kW"
SAID = f"{', '.join(NAMES)}: 2000 kW at 100 °C"
SHOWN = f"{', '.join(NAMES)}: 2 MW at 212 °F"
PLANT = attrs.evolve(
    problem(("H", 150, 50, 10), hw.Stream(NAMES[0], 20, 120, 10, h=1, zone=NAMES[1])),
    periods=[hw.Period(NAMES[2], 8000)],
    charges=[hw.Charge(NAMES[3], 10)],
)


class Talker(hw.Method):
    name, label, unit, knows_time = "talker", "Heat over 100 °C", "kW", True

    def target(self, problem, curves):
        return hw.Target(0.0, notes=[SAID])

    def used(self, unit, problem):
        return unit.load

    def explain(self, figures):
        return SAID

    def working(self, problem, curves):
        return [hw.Table(SAID, [SAID], [[SAID]], [SAID])]

    def present(self, result, curves):
        return [hw.Plot("talker", SAID, SAID, SAID, [hw.Line(SAID, [(0, 0)])], rows=[SAID])]

    def adopt(self, result, curves):
        raise hw.MissingData(SAID)


def everything_said_by(method):
    curves, state = hw.Curves(PLANT), hw.Session.create(PLANT, methods=[method]).match("H", NAMES[0], 100)
    result = targeting.run(method, curves)
    (table,), (plot,) = targeting.working(method, curves), targeting.presented(method, result, curves)
    return [
        *result.notes,
        *(table.title, *table.headings, *table.rows[0], *table.notes),
        *(plot.title, plot.x, plot.y, plot.lines[0].label, *plot.rows),
        *(state.analysis["talker"].meaning, state.causes["talker"]),
    ]


def test_figures_are_converted_and_names_are_not():
    texts = everything_said_by(Talker())
    assert texts == [SAID] * 12
    assert list(map(US.sentence, texts)) == [SHOWN] * 12


def test_a_method_that_writes_messages_is_left_alone():
    assert set(map(US.sentence, everything_said_by(type("Own", (Talker,), {"writes_messages": True})()))) == {SAID}
    assert all(method.writes_messages for method in installed_methods())


def test_what_it_lacks_is_converted():
    class Lacking(Talker):
        def target(self, problem, curves):
            raise hw.MissingData(SAID)

    why = hw.targets(PLANT, methods=[Lacking()])["talker"].unavailable
    assert (why, US.sentence(why)) == (SAID, SHOWN)
    with pytest.raises(hw.StepRefused) as refusal:
        targeting.adopted(Talker(), hw.Curves(PLANT))
    assert US.sentence(refusal.value.message) == f"cannot adopt talker: {SHOWN}"


def test_its_label_is_converted_in_a_table():
    state = hw.Session.create(PLANT, methods=[Talker()]).match("H", NAMES[0], 500)
    assert US.table(analysis_table(state.analysis, PLANT)).rows[0][:3] == ["Heat over 212 °F (MW)", 0, 0.5]


def test_a_cause_is_asked_for_only_when_it_is_shown_and_is_not_stored(tmp_path):
    asked = []

    class Blamer(Talker):
        def cause(self, figures, design):
            asked.append([stream.heat for stream in design.remaining.problem.streams])
            return f"{design.units[0].name} takes {figures.penalty:g} kW"

    session = hw.Session.create(PLANT, tmp_path / "s.hen", methods=[Blamer()])
    state = session.match("H", NAMES[0], 500, name="E 3 kW")
    assert asked == []
    assert US.sentence(state.causes["talker"]) == "E 3 kW takes 0.5 MW"
    printed = state.to_dict()
    assert (printed["causes"], asked) == ({"talker": "E 3 kW takes 500 kW"}, [[500, 500]])
    assert printed["codes"]["causes"] == {"talker": "plain_sentence"}
    stored = json.loads(session.log()[-1].line)["analysis"]["talker"]
    figures = {"target", "placed", "remaining", "projected", "penalty", "penalty_percent"}
    assert set(stored) == figures | {"regions", "label", "unit", "meaning"}


def test_a_cause_that_fails_costs_nothing_else():
    state = hw.Session.create(PLANT, methods=[type("Bad", (Talker,), {"cause": lambda *_: 1 / 0})()]).match(
        "H", NAMES[0]
    )
    assert state.causes == {"talker": "The talker method failed: ZeroDivisionError: division by zero."}
    assert state.analysis["talker"].penalty == 1000
