"""The checks that any targeting method should pass."""

import copy
import math
from collections.abc import Iterator

from attrs import evolve

from henwright.conformance.trials import in_case, reports
from henwright.plugins import fault_in
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.analysis import targeting
from henwright_core.analysis.analyser import Analyser
from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.maths.verification import verify
from henwright_core.network.network import Network
from henwright_core.network.serialisation import unstructure
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream


def breaches(method: Method, problem: Problem) -> list[str]:
    if fault := fault_in(method, Method):
        return [fault]
    settings = copy.deepcopy(problem.settings)
    first = _totals(method, problem)
    if isinstance(first, Unavailable) and not method.per_unit and not _failure(first):
        if method.applies_to(problem) is False:
            return []
        return [Message("check.applies_in_vain", "it applies, but gives no target: {why}", why=first.unavailable)]
    if isinstance(first, Unavailable):
        return [
            Message("check.no_target", "it gives no target for {name}: {why}", name=problem.name, why=first.unavailable)
        ]
    found = [*_invariance(method, problem, first), *_design(method, problem), *_statements(method, problem)]
    if settings != problem.settings:
        found.append(Message("check.changes_settings", "it changes the problem's settings"))
    return list(dict.fromkeys(found))


def _totals(method: Method, problem: Problem) -> list[Target] | Unavailable:
    if not method.per_unit:  # Its own top-level figures stand for its targets.
        result = targeting.run(method, Curves(problem))
        if isinstance(result, Unavailable):
            return result
        return [Target(value) for value in unstructure(result).values() if isinstance(value, float)]
    targets = [followed.target for followed in Analyser(problem, [method]).followed]
    return next((t for t in targets if isinstance(t, Unavailable)), [t for t in targets if isinstance(t, Target)])


def _failure(result: object) -> str | None:
    """The cause, if the method failed. Lacking data, and saying so, is no breach."""
    if isinstance(result, Unavailable) and reports("method.failed", result.unavailable):
        return result.unavailable
    return None


def _invariance(method: Method, problem: Problem, first: list[Target]) -> Iterator[str]:
    for target in first:
        if target.regions is not None and not math.isclose(sum(target.regions), target.total, rel_tol=1e-7):
            yield Message(
                "check.regions_sum",
                "its regions add up to {regions}, not its total of {total}",
                regions=sum(target.regions),
                total=target.total,
            )
    cut = [s if any(s.name in p.streams for p in problem.periods) else _halved(s) for s in problem.streams]
    alike = {
        "it is run again": problem,
        "the streams are listed in another order": evolve(problem, streams=problem.streams[::-1]),
        "the streams are cut into segments": evolve(problem, streams=cut),
    }
    for change, same in alike.items():
        again = _totals(method, same)
        if isinstance(again, Unavailable):
            yield Message(
                "check.target_lost", "it has no target when {change}: {why}", change=change, why=again.unavailable
            )
            continue
        for before, after in zip(first, again, strict=False):
            if not math.isclose(before.total, after.total, rel_tol=1e-7):
                yield Message(
                    "check.target_changes",
                    "its target changes from {before} to {after} when {change}",
                    before=before.total,
                    after=after.total,
                    change=change,
                )
    for kind in "hot", "cold":
        of_kind = [evolve(stream, follows=None, soft=False) for stream in problem.streams if stream.kind == kind]
        if not of_kind:
            continue
        one, level = of_kind[0], of_kind[0].profile[0][0]
        flat = Stream(one.name, level, level, duty=one.heat, h=1, dt_contribution=one.dt_contribution, kind=one.kind)
        for what, streams in (f"only {kind} streams", of_kind), (f"a {kind} phase change", [flat]):
            if cause := _failure(_totals(method, evolve(problem, streams=streams, forbidden=(), periods=()))):
                yield in_case(f"on a problem of {what}", cause)


def _halved(stream: Stream) -> Stream:
    halves = [
        Segment(*ends, duty=duty / 2, h=None if math.isnan(h) else h)
        for t_in, t_out, duty, h in stream.profile
        for ends in ((t_in, (t_in + t_out) / 2), ((t_in + t_out) / 2, t_out))
    ]
    return evolve(stream, cp=None, duty=None, segments=halves)


def _design(method: Method, problem: Problem) -> Iterator[str]:
    """Place exchangers, then heaters and coolers, with the analysis after each."""
    analyser, network = Analyser(problem, [method]), Network(problem)
    items = list(problem.by_name.values())
    pairs = [(hot, cold) for hot in items for cold in items if (hot.kind, cold.kind) == ("hot", "cold")]
    for hot, cold in sorted(pairs, key=lambda pair: not all(isinstance(side, Stream) for side in pair)):
        try:
            event = resolve_match(network, analyser.curves, MatchRequest(hot=hot.name, cold=cold.name))
        except StepRefused:
            continue
        network = event.apply(network)
        for score in analyser.analyse(analyser.remaining(network), analyser.tally(network)).values():
            if cause := _failure(score):
                yield in_case("during a design", cause)
                return


def _statements(method: Method, problem: Problem) -> Iterator[str]:
    curves = Curves(problem)
    if cause := _failure(targeting.presented(method, targeting.run(method, curves), curves)):
        yield in_case("in what it presents", cause)
    if cause := _failure(targeting.working(method, Curves(problem))):
        yield in_case("in its working", cause)
    checks = targeting.attempt(method, lambda: [check for formula in method.formulas() for check in verify(formula)])
    if isinstance(checks, Unavailable):
        yield in_case("in its formulas", checks.unavailable)
        return
    for check in (check for check in checks if not check.passed):
        yield Message(
            "check.formula_fails",
            "for {formula}, it is not true that {statement}: {detail}",
            formula=check.formula,
            statement=check.statement,
            detail=check.detail,
        )
