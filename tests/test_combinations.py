"""Every feature together with every other, under random sequences of every action.

A new feature goes into `combinations.mixed_problem`, and a new action into `combinations.steps_for`.
`EXAMPLES=2000 pytest tests/test_combinations.py` runs more of them.
"""

import json
import os
import random

import attrs
import pytest
from pytest import approx

import henwright as hw
from combinations import as_a_plant, mixed_problem, steps_for
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import code_of
from henwright_core.network.serialisation import unstructure
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.state import network_of, node_of
from jobs import SI_UNIT

pytestmark = pytest.mark.filterwarnings("ignore::henwright.HenwrightWarning")
EXAMPLES, STEPS = int(os.environ.get("EXAMPLES", "50")), 10
IN_US_UNITS = Display(Measures("F", "MMBtu/h", "ft2", "MMBtu"))
NEVER_SAID = "what is left of H", "what is left of C", "designer failed", "search failed", "Error"


def started(rng, path):
    """A new design, a finished one, or an existing plant that recovers less heat than it could."""
    problem, kind = mixed_problem(rng), rng.choice(["new", "finished", "plant", "plant"])
    try:
        draft = hw.Session.create(attrs.evolve(problem, dtmin=35, emat=None) if kind == "plant" else problem)
        if kind != "new":
            draft.design(iterations=1, jobs=1)
    except hw.StepRefused as refusal:
        assert_is_for_the_user(str(refusal))
        kind = "new"
    if kind == "plant":
        return hw.Session.create(problem, path, network=as_a_plant(draft.state, rng))
    session = hw.Session.create(problem) if kind == "new" else draft
    session.save(path)
    return session


def assert_is_for_the_user(text):
    assert [words for words in NEVER_SAID if words in text] == [], text


def assert_is_a_message(text):
    """It has a code, and all of its figures can be shown in US units."""
    assert code_of(text) not in (None, "text", "plain_sentence"), text
    assert not SI_UNIT.search(IN_US_UNITS.sentence(text)), text


def tips(session):
    return {name: span.tip.step for name, span in log_of(session).cursor.branches.items()}


def is_feasible(state):
    return not any(unit.fault for unit in state.network.units) and not network_of(state).excess()


def take_a_step(session, rng):
    steps = steps_for(session, rng)
    (action,) = rng.choices(list(steps), [weight for weight, _ in steps.values()])
    arguments, before, stored, had = steps[action][1](), session.state, session.path.read_bytes(), tips(session)
    print(action, arguments)
    try:
        result = getattr(session, action)(**arguments)
    except hw.HenwrightError as refusal:
        assert_is_for_the_user(str(refusal))
        assert_is_a_message(refusal.message)
        assert (session.state, session.path.read_bytes()) == (before, stored)
        return
    assert_is_for_the_user(json.dumps(result.to_dict() if hasattr(result, "to_dict") else unstructure(result)))
    for text in session.state.summary, *session.state.warnings, *getattr(result, "warnings", ()):
        assert_is_a_message(text)
    if action == "suggest" and result.candidates:
        take_a_suggestion(session, result, rng)
    if action in ("suggest", "optimise", "retrofit") and session.state != before:
        assert_keeps_to(arguments, session.state, before)
    others = {name: step for name, step in had.items() if name != before.branch}
    assert others.items() <= tips(session).items()
    if session.state.complete and node_of(session.state).step > before.step:
        assert session.state.branch is not None
    if is_feasible(before) and action not in ("change", "adopt", "shift", "relax", "undo", "redo", "branch", "switch"):
        assert is_feasible(session.state)


def take_a_suggestion(session, advice, rng):
    """It gives what was promised."""
    number = rng.randint(1, len(advice.candidates))
    promised = advice.candidates[number - 1]
    print("take", number, promised.command)
    if promised.finish and rng.random() < 0.5:
        state = session.take(number, whole=True)
        assert state.complete is True
        assert is_feasible(state) is True
        assert len(state.network.units) == promised.finish.units
    elif hasattr(promised, "net"):
        assert session.take(number).retrofit.net == approx(promised.net, rel=1e-3, abs=1)
    else:
        session.take(number)


def assert_keeps_to(limits, state, before):
    if state.retrofit is None or state.retrofit.investment is None:
        return
    money, slack = state.retrofit, 1 + 1e-6
    if "budget" in limits:
        assert money.investment <= limits["budget"] * slack
    if "payback" in limits:
        assert money.investment <= max(limits["payback"] * money.saving * slack, 0)
    if "max_area" in limits:
        assert sum(unit.added_area or 0 for unit in state.network.units) <= limits["max_area"] * slack
    for name in limits.get("keep", ()):
        done = [{work.kind for work in s.retrofit.work if work.name == name} - {"idle"} for s in (before, state)]
        assert done[1] <= done[0]


def assert_is_sound(session):
    """The audit objects only where the session has said that the design is infeasible; and the rating agrees."""
    state, findings = session.state, session.audit().findings
    if not is_feasible(state):
        flagged = " ".join(state.warnings)
        findings = [f for f in findings if f.cause != "network" or f.message.split()[0].split("'")[0] not in flagged]
    assert findings == []
    if state.complete and is_feasible(state):
        prices = {utility.name: utility.price / (utility.efficiency or 1) for utility in state.problem.utilities}
        cost = sum(unit.load * (prices.get(unit.hot, 0) + prices.get(unit.cold, 0)) for unit in state.network.units)
        cost += sum(charge.cost for charge in state.problem.charges)
        rating = session.rate(hold=[unit.name for unit in state.network.units])
        assert (rating.converged, rating.utility_cost, rating.today.utility_cost) == approx((True, cost, cost), abs=0.5)
        assert rating.warnings == []
        if (recorded := getattr(state.analysis["utility_cost"], "placed", None)) is not None:
            assert recorded == approx(cost)


def assert_is_explained(state):
    """Only a penalty has a cause, and the working of the remaining problem gives what the analysis has."""
    assert all(state.analysis[name].penalty for name in state.causes)
    working, area = hw.working(state), state.analysis["area"]
    if "area" in working and not isinstance(area, hw.Unavailable):
        assert sum(row[-1] for row in working["area"][0].rows) == approx(area.remaining)


@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_the_features_work_together(seed, cli, tmp_path):
    rng = random.Random(seed)
    session = started(rng, tmp_path / "s.hen")
    assert_is_sound(session)
    for _ in range(STEPS):
        head = session.head
        take_a_step(session, rng)
        if session.head != head:
            assert_is_sound(session)
    assert hw.Session.open(session.path).state.to_dict() == session.state.to_dict()
    assert_is_explained(session.state)
    for command in "status", "status --working", "log", "rate", "options":
        ran = cli(f"{command} s.hen")
        assert_is_for_the_user(ran.out + ran.err)
        assert ran.status == 0 or command == "rate"


def test_every_action_of_a_session_is_tried():
    about_the_log = {"create", "open", "recover", "save", "status", "log", "replay", "branches"}
    checked_at_each_step = {"audit", "take"}
    actions = {name for name in dir(hw.Session) if not name.startswith("_") and callable(getattr(hw.Session, name))}
    rng = random.Random(0)
    assert actions - about_the_log - checked_at_each_step == set(steps_for(hw.Session.create(mixed_problem(rng)), rng))
