"""Loops and paths, on the design that Linnhoff and Hindmarsh evolve."""

import pytest
from pytest import approx

import henwright as hw
import oracle
from henwright.views.display import Display
from henwright.views.steps import step_lines
from problems import split_design, unit_ends


def test_loops_and_paths_are_listed():
    routes = split_design().loops()
    assert routes.independent == 7 - (6 - 1)
    assert [(set(loop.units), loop.load) for loop in routes.loops] == [
        ({"E6", "E1"}, 20),
        ({"E2", "E3", "E4", "E5"}, 17.5),
    ]
    assert routes.loops[0].too_close == ["E1"]
    assert {path.units for path in routes.paths[:2]} == {("E2", "E1", "E7"), ("E2", "E6", "E7")}
    assert len(routes.paths) == 4


def test_breaking_a_loop_then_restoring_the_approach():
    session = split_design()
    broken = session.shift("E6")
    assert unit_ends(broken, "E1") == (140, 150, 80, 62, 118)
    assert broken.trade.units_saved == 1
    assert broken.trade.energy_paid == 0
    assert broken.complete
    assert "18 K" in broken.warnings[0]
    # H1 must leave E1 at 62 + 20 °C, so E1 gives up 4 kW to the heater and the cooler.
    mended = session.relax()
    assert unit_ends(mended, "E1") == (136, 150, 82, 62, 116.4)
    assert mended.warnings == []
    assert (mended.trade.since, mended.trade.energy_paid) == (8, approx(4))

    def capital(*units):
        return sum(10000 + 800 * (q * resistance / oracle.lmtd(a, b)) ** 0.8 for q, resistance, a, b in units)

    before = capital((120, 4, 32, 20), (17.5, 2.2, 55, 62), (20, 4, 62, 60), (40, 3, 55, 45), (105, 4, 20, 32))
    after = capital((136, 4, 33.6, 20), (21.5, 2.2, 55, 63.6), (44, 3, 57, 45), (105, 4, 28, 40))
    assert mended.trade.cost_saved == approx(0.25 * (before - after) - 4 * 130)


def test_part_of_a_load_round_a_chosen_loop_and_along_a_chosen_path():
    session = split_design()
    loads = {unit.name: unit.load for unit in session.shift("E2", 5, loop=["E5", "E2", "E3", "E4"]).network.units}
    assert [loads[name] for name in ("E2", "E3", "E4", "E5")] == [12.5, 95, 130, 110]
    assert session.relax(20, path=["E7", "E6", "E2"]).summary.endswith("utility path E2-E6-E7, which removed E6")


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda s: s.shift("E7"), "E7 is not in any loop"),
        (lambda s: s.shift("E4"), "E2 would have to give up that much, and its duty is only 17.5 kW"),
        (lambda s: s.shift("E1", loop=["E1", "E2"]), "not form a loop"),
        (lambda s: s.shift("E9"), "unknown exchanger"),
        (lambda s: s.relax(), "nothing to restore"),
        (lambda s: s.relax(5), "several utility paths, so say which"),
        (lambda s: s.relax(21, path=["E2", "E6", "E7"]), "at most 20 kW"),
        (lambda s: s.relax(1, path=["E2", "E5", "E7"]), "not form a utility path"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(hw.StepRefused, match=message):
        action(split_design())


def test_a_relaxation_that_falls_short_says_to_relax_again():
    session = split_design()
    session.shift("E6")
    lines = step_lines(session.relax(1, path=["E2", "E1", "E7"]), Display())  # It needs 4 kW.
    assert lines[1].startswith("After this shift, E1 is below the minimum approach. Use `henwright relax` again")
    assert not any("saves" in line for line in lines)
