"""A state machine that mixes every kind of event."""

import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test
from pytest import approx

import henwright as hw
from henwright_core.network.events import EVENTS, DesignEvent
from henwright_sessions.audit.network import objections
from henwright_sessions.declarations.action import log_of
from problems import problems, split_design

PICK = st.integers(0, 59)
SIDES = st.sampled_from([None, "above", "below"])
FRACTIONS = st.sampled_from([[0.5, 0.5], [0.3, 0.7], [0.62, 0.38], [0.2, 0.3, 0.5]])


def pick(choices, number):
    return choices[number % len(choices)] if choices else "nothing"


class Designer(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "s.hen")

    def teardown(self):
        self.folder.cleanup()

    @initialize(problem=st.none() | problems(most=4, mixed=False))
    def start(self, problem):
        existing = None if problem else split_design().state
        self.session = hw.Session.create(
            problem or existing.problem, self.path, network=existing and existing.to_dict()
        )

    def attempt(self, action, *arguments, **options):
        """A step is either refused, changing nothing, or can be undone exactly."""
        before, stored = self.session.state, self.path.read_bytes()
        try:
            after = getattr(self.session, action)(*arguments, **options)
        except hw.HenwrightError:
            assert self.session.state == before
            assert self.path.read_bytes() == stored
            return
        if isinstance(self.session.log()[-1].event, DesignEvent):
            assert self.session.undo() == before
            assert self.session.redo() == after
        if action in ("match", "split", "resplit", "mix", "resize", "remove", "insert", "move"):
            faulty = [{unit.name for unit in state.network.units if unit.fault} for state in (before, after)]
            assert faulty[1] <= faulty[0]

    def labels(self, *kinds):
        network = log_of(self.session).network
        lines = [line.label for s in network.problem.streams if s.kind in kinds for line in network.lines(s)]
        return list(dict.fromkeys(lines))

    def unit(self, number):
        return pick(self.session.state.network.units or [None], number)

    @rule(hot=PICK, cold=PICK, side=SIDES, share=st.sampled_from([None, None, 0.03]))
    def match(self, hot, cold, side, share):
        hot, cold = pick([*self.labels("hot"), "steam"], hot), pick([*self.labels("cold"), "water"], cold)
        self.attempt("match", hot, cold, share and share * self.session.problem.heat, side=side)

    @rule(action=st.sampled_from(["split", "resplit"]), stream=PICK, fractions=FRACTIONS, side=SIDES)
    def split(self, action, stream, fractions, side):
        self.attempt(action, pick(self.labels("hot", "cold"), stream), fractions, side=side)

    @rule(stream=PICK)
    def mix(self, stream):
        split = [label.rpartition("/")[0] for label in self.labels("hot", "cold") if "/" in label]
        self.attempt("mix", pick(split, stream), which=1)

    @rule(action=st.sampled_from(["remove", "shift"]), number=PICK)
    def remove(self, action, number):
        self.attempt(action, getattr(self.unit(number), "name", "none"))

    @rule(number=PICK, factor=st.sampled_from([0.5, 0.9, 1.1, 2]))
    def resize(self, number, factor):
        if unit := self.unit(number):
            self.attempt("resize", unit.name, unit.load * factor)

    @rule(number=PICK, other=PICK, how=st.sampled_from(["before", "after", "beside"]), new=st.booleans())
    def rearrange(self, number, other, how, new):
        if (unit := self.unit(number)) and (anchor := self.unit(other)):
            place = {"cold": anchor.cold, f"cold_{how}": anchor.name}
            self.attempt("insert", unit.hot, **place) if new else self.attempt("move", unit.name, **place)

    @rule(number=PICK, factor=st.sampled_from([0, 0.5, 1.2]), ease=st.booleans())
    def rebalance(self, number, factor, ease):
        if unit := self.unit(number):
            action = ("resize", unit.name, unit.load * factor) if factor else ("remove", unit.name)
            self.attempt(*action, balance=True, ease=ease)

    @rule(action=st.sampled_from(["relax", "polish"]))
    def improve(self, action):
        self.attempt(action)

    @rule(dtmin=st.sampled_from([5, 10, 22]))
    def change_dtmin(self, dtmin):
        self.attempt("change", dtmin=dtmin)

    @rule(number=PICK, key=st.sampled_from(["supply", "target", "duty"]), factor=st.sampled_from([0.9, 1.1]))
    def change_stream(self, number, key, factor):
        stream = pick(self.session.problem.streams, number)
        self.attempt("change", stream=stream.name, **{key: getattr(stream, key.replace("duty", "heat")) * factor})

    @rule(action=st.sampled_from(["undo", "redo"]))
    def step_back_or_on(self, action):
        self.attempt(action)

    @rule(name=st.sampled_from(["a", "b", "main"]), delete=st.booleans())
    def branch(self, name, delete):
        self.attempt("branch", name, delete=delete)

    @rule(to=st.sampled_from(["a", "b", "main"]) | st.integers(0, 20))
    def switch(self, to):
        self.attempt("switch", to)

    @invariant()
    def the_disk_agrees_and_the_balances_hold(self):
        state = self.session.state
        printed = state.to_dict()
        assert hw.Session.open(self.path).state.to_dict() == printed
        # The independent check objects to nothing that the session has not itself flagged.
        flagged = " ".join(state.warnings)
        for objection in objections(state.problem, printed["network"]):
            assert objection.message.split()[0].removesuffix("'s") + " " in flagged, objection
            assert "works out as" not in objection.message
        if "infeasible.stream_duty" not in [warning.code for warning in state.warnings]:
            hot, cold = state.analysis["hot_utility"].penalty, state.analysis["cold_utility"].penalty
            for penalty in cold, *(pinch.total for pinch in state.cross_pinch):
                assert penalty == approx(hot, abs=1e-9 * state.problem.heat)


def test_after_every_kind_of_event_the_balances_hold_and_the_disk_agrees():
    examples = settings().max_examples * 2 // 5
    run_state_machine_as_test(Designer, settings=settings(max_examples=examples, stateful_step_count=20))


def test_the_machine_can_make_every_kind_of_event():
    machine = Designer()
    machine.start(None)
    steps = [
        ("rebalance", 0, 0.5, False),
        ("rearrange", 0, 2, "before", True),
        ("rebalance", 7, 0, False),
        ("rearrange", 5, 4, "after", False),
        ("attempt", "optimise"),
        ("switch", 8),
        ("remove", "shift", 5),
        ("improve", "relax"),
        ("improve", "polish"),
        ("rebalance", 0, 0.5, False),
        ("branch", "a", False),
        ("remove", "remove", 0),
        ("resize", 0, 0.5),
    ]
    steps += [("split", "split", 0, [0.5, 0.5], None), ("split", "resplit", 0, [0.3, 0.7], None), ("mix", 0)]
    steps += [("change_dtmin", 5), ("switch", "main"), ("branch", "a", True)]
    for name, *arguments in steps:
        getattr(machine, name)(*arguments)
        machine.the_disk_agrees_and_the_balances_hold()
    assert {type(record.event) for record in machine.session.log()} == set(EVENTS.values())
    machine.teardown()
