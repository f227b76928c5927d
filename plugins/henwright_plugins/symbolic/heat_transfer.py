"""The LMTD, the overall coefficient, an interval's area and the Bath sum."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream

d1, d2, Q, U, h_hot, h_cold, L, A = sp.symbols("DeltaT_1 DeltaT_2 Q U h_hot h_cold LMTD A", positive=True)
i, j, k, m, n = sp.symbols("i j k m n", integer=True, positive=True)
q, h, each_lmtd = sp.IndexedBase("q"), sp.IndexedBase("h"), sp.IndexedBase("LMTD")

UNEQUAL = (d1 - d2) / sp.log(d1 / d2)
LMTD = sp.Piecewise((d1, sp.Eq(d1, d2)), (UNEQUAL, True))
OVERALL = 1 / (1 / h_hot + 1 / h_cold)
INTERVAL_AREA = Q / (U * L)
BATH = sp.Sum(sp.Sum(q[i, j] / h[j], (j, 1, n)) / each_lmtd[i], (i, 1, m))

NEARLY = [1.0, 1 + 2**-52, 1 - 2**-53, *(1 + sign * 10.0**-power for power in range(2, 16) for sign in (1, -1))]
"""Factors that close in on a singular point from both sides, down to the last bit."""

FILM = "kW/(m2*K)"


def _area_by_integration() -> Any:
    """With constant CPs the difference is linear in the heat passed, and dA = dQ / (U·ΔT)."""
    passed, gap = sp.symbols("x g", positive=True)
    integral = sp.integrate(1 / (U * (d2 + gap * passed / Q)), (passed, 0, Q))
    logs_apart = sp.expand_log(sp.logcombine(sp.factor(integral)))
    return sp.logcombine(sp.simplify(logs_apart - INTERVAL_AREA.subs(L, UNEQUAL.subs(d1, d2 + gap))))


def _bath_by_pairs() -> Any:
    """Under vertical transfer hot stream j gives cold stream k the heat q_j·q_k/Q, for any numbers of them."""
    hot, cold, hot_film, cold_film = map(sp.IndexedBase, ("q_hot", "q_cold", "f_hot", "f_cold"))
    overall = OVERALL.subs({h_hot: hot_film[j], h_cold: cold_film[k]})
    pair = sp.expand(INTERVAL_AREA.subs({Q: hot[j] * cold[k] / Q, U: overall}, simultaneous=True))
    over_hot, over_cold = (j, 1, m), (k, 1, n)
    total = 0
    for term in sp.Add.make_args(pair):
        constant, varying = term.as_independent(j, k)
        of_hot, of_cold = varying.as_independent(k)
        total += constant * sp.Sum(of_hot, over_hot) * sp.Sum(of_cold, over_cold) if not of_cold.has(j) else sp.nan
    balanced = sp.sympify(total).subs({sp.Sum(hot[j], over_hot): Q, sp.Sum(cold[k], over_cold): Q})
    one_interval = BATH.subs(m, 1).doit().subs(each_lmtd[1], L)
    sides = [
        one_interval.xreplace({q[1, j]: duty[index], h[j]: film[index]}).xreplace({j: index, n: count})
        for duty, film, index, count in ((hot, hot_film, j, m), (cold, cold_film, k, n))
    ]
    return sp.expand(balanced - sum(sides))


def _bath_case() -> tuple[Any, dict[Any, str]]:
    """Two intervals: hot streams 1 and 2 lie in the first, hot stream 2 in the second, and cold stream 3 in both."""
    q1, q2, q3, h1, h2, h3, d3 = sp.symbols("q_1 q_2 q_3 h_1 h_2 h_3 DeltaT_3", positive=True)
    duties = {q[1, 1]: q1, q[1, 2]: q2, q[1, 3]: q1 + q2, q[2, 1]: 0, q[2, 2]: q3, q[2, 3]: q3}
    means = {each_lmtd[1]: LMTD, each_lmtd[2]: LMTD.subs({d1: d2, d2: d3}, simultaneous=True)}
    case = BATH.subs({m: 2, n: 3}).doit().subs({**duties, **means, h[1]: h1, h[2]: h2, h[3]: h3})
    return case, {q1: "kW", q2: "kW", q3: "kW", h1: FILM, h2: FILM, h3: FILM, d1: "K", d2: "K", d3: "K"}


def _bath_code(q1: float, q2: float, q3: float, h1: float, h2: float, h3: float, *differences: float) -> float:
    """The real composite curves of such a problem: the cold stream boils at 0 °C, or warms as fast as it must."""
    top, middle, bottom = differences
    rise = 0.0 if top > middle > bottom else 64.0
    hot = [Segment(top + 2 * rise, middle + rise, duty=q2), Segment(middle + rise, bottom, duty=q3)]
    cold = [Segment(0, rise, duty=q3), Segment(rise, 2 * rise, duty=q1 + q2)]
    streams = [Stream("1", top + 2 * rise, middle + rise, duty=q1, h=h1), Stream("2", segments=hot, h=h2)]
    streams.append(Stream("3", kind="cold", segments=cold, h=h3))
    return float(Curves(Problem(dtmin=1, streams=streams)).intervals.area.sum())


def stated() -> Iterator[Formula]:
    meaning = (
        "The mean driving force of counter-current flow with constant CPs and U. ΔT₁ and ΔT₂ are the differences at "
        "the two ends."
    )
    ends = [(size, size * factor) for size in (1e-3, 10.0, 731.7) for factor in (*NEARLY, 1e-9, 0.25, 40, 1e9)]
    proofs = {
        "it follows from integrating dQ/ΔT": _area_by_integration,
        "it is symmetric in its two ends": lambda: UNEQUAL - UNEQUAL.subs({d1: d2, d2: d1}, simultaneous=True),
        "its value at equal ends is its limit": lambda: sp.limit(UNEQUAL, d2, d1, "+-") - LMTD.subs(d2, d1),
    }
    yield Formula("LMTD", L, LMTD, "K", {d1: "K", d2: "K"}, formulas.lmtd, meaning=meaning, points=ends, proofs=proofs)

    meaning = "From the two film coefficients, which include the wall and fouling resistances."
    inputs = {h_hot: FILM, h_cold: FILM}
    yield Formula("Overall coefficient", U, OVERALL, FILM, inputs, formulas.overall_u, meaning=meaning)

    meaning = "The area of one enthalpy interval, or of one zone of an exchanger in which both CPs are constant."
    area, inputs = INTERVAL_AREA.subs(L, LMTD), {Q: "kW", U: FILM, d1: "K", d2: "K"}
    zones, shown = [(15000.0, 0.075, *pair) for pair in ends], [(A, INTERVAL_AREA)]
    yield Formula("Interval area", A, area, "m2", inputs, formulas.area, meaning=meaning, points=zones, shown=shown)

    meaning = (
        "The sum over the enthalpy intervals i of the balanced composite curves, and over the streams j in each. The "
        "check covers the whole calculation, from the streams to the area."
    )
    area, inputs = _bath_case()
    differences = [(90, 40, 10), (20, 20, 20), (12, 35.5, 8), *((20 + 2.0**-p, 20, 20 - 2.0**-p) for p in (4, 20, 44))]
    cases = [(*duties, 2.0, 0.2, 0.7, *three) for duties in ((50, 120, 30), (4e5, 1e6, 3e4)) for three in differences]
    proofs = {"it equals the sum over stream pairs under vertical transfer": _bath_by_pairs}
    yield Formula(
        "Bath area", A, area, "m2", inputs, _bath_code, meaning=meaning, points=cases, proofs=proofs, shown=[(A, BATH)]
    )
