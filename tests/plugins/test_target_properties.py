"""Random problems, held against the oracle and against changes that must make no difference."""

import attrs
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from pytest import approx, mark

import henwright as hw
import oracle
from problems import problems, with_several_utilities


def figures(problem, scale=1.0):
    found = hw.targets(problem)
    energy = found["energy"]
    return {
        "hot": energy.hot / scale,
        "cold": energy.cold / scale,
        "units": found["units"].total,
        "shells": found["shells"].total,
        "area": found["area"].total / scale,
        "area of 1-2 shells": found["shells"].area / scale,
        "operating": found["cost"].operating / scale,
        **{f"pinch {n}": pinch.shifted for n, pinch in enumerate(energy.pinches)},
    }


def parts_of(stream):
    return stream.segments or [hw.Segment(stream.supply, stream.target, stream.cp, stream.duty, stream.h)]


def with_parts(stream, parts):
    return hw.Stream(stream.name, kind=stream.kind, dt_contribution=stream.dt_contribution, segments=parts)


def whole(problem):
    """The oracle takes every joint between segments for a vertex, so give it only real ones."""
    return all(len(stream.profile) == len(parts_of(stream)) for stream in problem.streams)


@given(problems().filter(whole))
def test_targets_agree_with_rational_arithmetic(problem):
    found = hw.targets(problem)
    assert (found["energy"].hot, found["energy"].cold) == approx(oracle.energy(problem), rel=1e-9, abs=0)
    assert [pinch.shifted for pinch in found["energy"].pinches] == approx(oracle.pinches(problem))
    assert found["units"].total == oracle.units(problem)
    assert found["area"].total == approx(oracle.area(problem), rel=1e-8, abs=0)
    assert sum(found["shells"].unrounded) == approx(oracle.shells(problem), rel=1e-7)


@given(problems())
def test_heat_balances_and_regions_add_up(problem):
    found = hw.targets(problem)
    surplus = sum(stream.heat * (1 if stream.kind == "hot" else -1) for stream in problem.streams)
    assert found["energy"].cold - found["energy"].hot == approx(surplus, abs=1e-10 * problem.heat)
    for name in "units", "shells", "area", "cost":
        assert sum(found[name].regions) == approx(found[name].total, rel=1e-12)


@given(problems(), st.data())
def test_reordering_changes_no_target(problem, data):
    shuffled = attrs.evolve(
        problem, streams=data.draw(st.permutations(problem.streams)), utilities=problem.utilities[::-1]
    )
    assert figures(shuffled) == approx(figures(problem), rel=1e-9, abs=0)


@given(problems(), st.sampled_from([1e-6, 1 / 3, 1e6]))
def test_rescaling_scales_the_targets(problem, scale):
    def scaled(part):
        return attrs.evolve(part, cp=part.cp and part.cp * scale, duty=part.duty and part.duty * scale)

    streams = [with_parts(stream, map(scaled, parts_of(stream))) for stream in problem.streams]
    assert figures(attrs.evolve(problem, streams=streams), scale) == approx(figures(problem), rel=1e-8, abs=0)


@given(problems(), st.sampled_from([0.5, 0.1, 1 / 3]))
def test_cutting_streams_into_segments_changes_no_target(problem, share):
    def halves(part):
        middle = part.supply + share * (part.target - part.supply)
        yield hw.Segment(part.supply, middle, duty=part.heat * share, h=part.h)
        yield hw.Segment(middle, part.target, duty=part.heat * (1 - share), h=part.h)

    streams = [with_parts(s, [half for part in parts_of(s) for half in halves(part)]) for s in problem.streams]
    assert figures(attrs.evolve(problem, streams=streams)) == approx(figures(problem), rel=1e-8, abs=0)


@given(with_several_utilities())
def test_the_mix_is_as_cheap_as_a_transportation_model_finds(problem):
    found = hw.targets(problem)
    assert found["energy"].utility_cost == approx(oracle.cheapest(problem), rel=1e-7, abs=1e-6)
    assert found["cost"].operating == approx(found["energy"].utility_cost)


@given(with_several_utilities(), st.data())
def test_forbidden_matches_cost_what_a_transportation_model_finds(problem, data):
    sides = [*problem.streams, *problem.utilities[2:]]
    pairs = [(h.name, c.name) for h in sides for c in sides if (h.kind, c.kind) == ("hot", "cold")]
    forbidden = data.draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=3)) if pairs else []
    energy = hw.targets(attrs.evolve(problem, forbidden=forbidden))["energy"]
    assert energy.hot == approx(oracle.cheapest(problem, forbidden, ideal=True), rel=1e-7, abs=1e-6)
    assert energy.utility_cost == approx(oracle.cheapest(problem, forbidden), rel=1e-7, abs=1e-6)


@mark.parametrize(
    "kind",
    [
        lambda p: len(oracle.pinches(p)) > 1,
        lambda p: not oracle.pinches(p) and len({s.kind for s in p.streams}) == 2,
        lambda p: any(part.supply == part.target for s in p.streams for part in parts_of(s)),
        lambda p: len(p.streams) > 1 and {s.kind for s in p.streams} == {"hot"},
        lambda p: len(p.streams) > 1 and {s.kind for s in p.streams} == {"cold"},
        lambda p: p.heat < 0.01,
        lambda p: p.heat > 1e6,
    ],
    ids=["several pinches", "threshold", "flat", "only hot", "only cold", "watts", "gigawatts"],
)
def test_the_random_problems_include_the_awkward_kinds(kind):
    assert kind(find(problems(), kind, settings=settings(phases=[Phase.generate], max_examples=300)))


def test_a_sliver_of_an_interval_does_not_stop_the_solver():
    rows = ("H1", 130.0000001, 40, 6), ("H2", 140, 110, 2), ("C1", 120, 150, 6), ("C2", 100, 150, 3)
    bought = (
        ("steam", "hot", 300, 300, 1, 100),
        ("cw", "cold", 5, 15, 1, 10),
        ("oil", "hot", 280, 120, 1, 60),
        ("air", "cold", 25, 90, 1, 4),
    )
    problem = hw.Problem(
        dtmin=10,
        streams=[hw.Stream(*row) for row in rows],
        utilities=[hw.Utility(*row) for row in bought],
        forbidden=[("H2", "C1")],
    )
    assert hw.targets(problem)["energy"].utility_cost == approx(oracle.cheapest(problem, problem.forbidden))
