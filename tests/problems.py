"""Problems for tests: small builders, and hypothesis strategies for random ones."""

from itertools import pairwise
from pathlib import Path

import attrs
import pytest
from hypothesis import strategies as st

import henwright as hw

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data files are not in ../shared")

WORKED = [
    "cost-target",
    "criss-cross",
    "equal-films",
    "remaining-problem",
    "shells",
    "supertargeting",
    "threshold",
    "unequal-films",
]
STEAM = hw.Utility("steam", "hot", 400, 400, h=2, price=100)
WATER = hw.Utility("water", "cold", -20, -10, h=1, price=10)
KELVIN = """Stream\tTs (K)\tTt (K)\tCP (MW/K)\th (W/m2K)
Reactor effluent\t750\t350\t0.045\t500
Product\t550\t250\t0.04\t500
Feed\t300\t900\t0.043\t500
Recycle\t200\t550\t0.02\t500
"""
"""Figures from R. Smith, Chemical Process Design and Integration. At ΔTmin 50 K it needs 9.2 MW of heating."""
COSTS = hw.Costs(hw.CostLaw(8000, 500, 0.8), annual_factor=0.3)


def example(name, **options):
    return hw.load_problem(f"example:{name}", **options)


def problem(*streams, **rest):
    """Each stream is a Stream, or (name, supply, target, cp) with h = 1."""
    built = [s if isinstance(s, hw.Stream) else hw.Stream(*s, h=1) for s in streams]
    return hw.Problem(**{"dtmin": 10, "utilities": [STEAM, WATER], "streams": built, **rest})


@st.composite
def streams(draw, name, kind, scale, contributions):
    """Temperatures on a coarse grid make ties likely: several pinches, and flats that sit on one."""
    grid = draw(st.sampled_from([10, 10, 10, 0.1]))
    count = draw(st.sampled_from([1, 1, 1, 2, 3]))
    marks = draw(st.lists(st.integers(int(20 / grid), int(200 / grid)), min_size=count + 1, max_size=count + 1))
    marks = [round(mark * grid, 1) for mark in sorted(marks, reverse=kind == "hot")]
    segments = []
    for supply, target in pairwise(marks):
        size, h = draw(st.sampled_from([1, 2, 3, 4, 7.5])), draw(st.sampled_from([0.2, 1, 1, 2.5]))
        heat = {"duty": float(f"{40 * size}e{scale}")} if supply == target else {"cp": float(f"{size}e{scale}")}
        segments.append(hw.Segment(supply, target, h=h, **heat))
    contribution = draw(st.sampled_from([None, 2.5, 10])) if contributions else None
    if count == 1:
        one = segments[0]
        return hw.Stream(name, one.supply, one.target, one.cp, one.duty, one.h, contribution, kind)
    return hw.Stream(name, kind=kind, dt_contribution=contribution, segments=segments)


@st.composite
def problems(draw, most=6, scales=(-5, -2, 0, 0, 3, 5), mixed=True):
    """From a rig in watts to a plant in gigawatts; some mix sizes, and some have only hot or only cold streams."""
    kinds = draw(st.sampled_from([("hot", "cold")] * 8 + [("hot",), ("cold",)]))
    scale, contributions = draw(st.sampled_from(scales)), draw(st.integers(0, 3)) == 3
    spread = draw(st.sampled_from([0, 0, 0, 4])) if mixed else 0
    made = [
        draw(streams(f"S{n}", kinds[n % len(kinds)], scale - draw(st.integers(0, spread)), contributions))
        for n in range(draw(st.integers(1, most)))
    ]
    return problem(*made, dtmin=draw(st.sampled_from([10, 10, 20, 0.3])), costs=COSTS)


def split_design(path=None):
    """Linnhoff and Hindmarsh's seven units at the energy target, for the example that needs a split."""
    session = hw.Session.create(example("needs-a-split"), path)
    session.match("H1", "C1", side="above")
    session.match("steam", "C1", side="above")
    session.match("steam", "C2", side="above")
    session.split("H2", cps=[4.5, 3.5], side="below")
    session.match("H2/1", "C2", side="below")
    session.match("H2/2", "C1", side="below")
    session.match("H1", "C1", side="below", load=20)
    session.match("H1", "water")
    return session


def crossed_design(path=None):
    """With no heater or cooler, E1 must take H from 150 to 50 °C, and C from 60 to 110 °C. They cross at 70 °C."""
    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 20, 70, 2)), path)
    session.match("H", "C")
    session.change(problem(("H", 150, 50, 1), ("C", 60, 110, 2)))
    return session


def path(state, stream):
    return state.to_dict()["network"]["paths"][stream]


def unit_ends(state, name):
    unit = state.network.unit(name)
    return pytest.approx((unit.load, unit.hot_in, unit.hot_out, unit.cold_in, unit.cold_out))


@st.composite
def with_several_utilities(draw):
    plant = draw(problems(most=4, scales=[0], mixed=False))
    more = []
    for n in range(draw(st.integers(1, 3))):
        kind, low = draw(st.sampled_from(["hot", "cold"])), draw(st.integers(2, 18)) * 10
        ends = sorted((low, low + draw(st.sampled_from([0, 1, 60]))), reverse=kind == "hot")
        more.append(hw.Utility(f"U{n}", kind, *ends, h=1, price=draw(st.sampled_from([1, 4, 30, 100]))))
    return attrs.evolve(plant, utilities=[*plant.utilities, *more])
