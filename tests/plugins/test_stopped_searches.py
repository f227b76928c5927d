"""A search keeps the best network that it showed, and a limit is priced only by searches that ran their course."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import henwright as hw
from problems import example

OBJECTIVES = pytest.mark.parametrize("objective", ["energy", "cost"])


def designed(session, objective, **options):
    """The figure that the designer minimises, and the note in the log followed by the warnings."""
    first = len(session.log())
    with ThreadPoolExecutor(1) as executor, warnings.catch_warnings(record=True, action="always") as warned:
        state = session.design(objective, executor=executor, jobs=1, **options)
    kept = len(state.network.units) if objective == "energy" else state.analysis["cost"].placed
    return kept, " ".join([session.log()[first].note, *(str(warning.message) for warning in warned)])


def assert_the_best_shown_is_kept(seen, kept):
    shown = [progress.best for progress in seen if progress.best is not None]
    assert (min(shown), shown[-1]) == approx((kept, kept), rel=1e-9)


@OBJECTIVES
@pytest.mark.parametrize("limits", [{}, {"max_splits": 0}])
def test_a_stopped_search_keeps_the_best_that_it_showed(objective, limits):
    session, seen = hw.Session.create(example("aromatics-9s")), []
    options = {"iterations": 10**6, "progress": seen.append, "stop": lambda: len(seen) > 3}
    kept, note = designed(session, objective, **options, **limits)
    assert_the_best_shown_is_kept(seen, kept)
    assert "stopped early" in note
    assert ("is not known, because the search ended early" in note) == bool(limits)
    assert "costs" not in note


@OBJECTIVES
@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_a_network_that_breaks_the_limits_is_never_shown_as_the_best(objective, by_ctrl_c):
    session, seen = hw.Session.create(example("needs-a-split")), []

    def pricing():
        return sum("without the limits" in progress.stage for progress in seen)

    def watch(progress):
        seen.append(progress)
        if by_ctrl_c and "without the limits" in progress.stage and pricing() == 2:
            raise KeyboardInterrupt

    stop = None if by_ctrl_c else lambda: pricing() >= 2
    kept, note = designed(session, objective, max_splits=0, iterations=2, progress=watch, stop=stop)
    assert_the_best_shown_is_kept(seen, kept)
    assert "is not known, because the search ended early" in note
    assert "costs" not in note


@OBJECTIVES
def test_no_price_is_given_where_the_time_ran_out_at_once(objective):
    session, seen = hw.Session.create(example("needs-a-split")), []
    kept, note = designed(session, objective, max_splits=0, seconds=1e-6, progress=seen.append)
    assert_the_best_shown_is_kept(seen, kept)
    assert "the time limit was too short" in note
    assert "costs" not in note
    assert ("kW more hot utility" in note) == (objective == "energy")


def test_a_price_is_a_share_of_the_whole_design_and_names_the_limit_that_was_set():
    def half_made():
        session = hw.Session.create(example("aromatics-9s"))
        hot, cold = (next(s for s in session.problem.streams if s.kind == kind) for kind in ("hot", "cold"))
        session.split(hot.name, [0.5, 0.5])
        heating = next(utility for utility in session.problem.utilities if utility.kind == "hot")
        session.match(heating.name, cold.name, 10_000)
        return session

    kept, note = designed(half_made(), "cost", max_splits=1, iterations=2)
    price, share = map(float, re.search(r"at most 1 stream split costs ([\d.]+) a year \(([\d.]+)% ", note).groups())
    assert share == approx(100 * price / (kept - price), rel=0.01)
