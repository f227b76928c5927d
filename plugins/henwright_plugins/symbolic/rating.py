"""What a known surface passes, in the textbook's terms of effectiveness and transfer units."""

from collections.abc import Iterator

import sympy as sp

from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula

UA, HOT, COLD, N, K, CORRECTED = sp.symbols("UA CP_h CP_c N K UAF_T", positive=True)
R, NTU, P1 = sp.symbols("R NTU P_1", positive=True)

COUNTER_CURRENT = (1 - sp.exp(-NTU * (1 - R))) / (1 - R * sp.exp(-NTU * (1 - R)))
ONE_SHELL = 2 / (1 + R + sp.sqrt(1 + R**2) / sp.tanh(NTU / N * sp.sqrt(1 + R**2) / 2))
IN_SERIES = N * COLD * sp.log((1 - R * P1) / (1 - P1)) / (1 - R)
TERMS = {R: COLD / HOT, NTU: UA / COLD}


def stated() -> Iterator[Formula]:
    def conductance(ua: float, cp_hot: float, cp_cold: float) -> float:
        return formulas.conductance(ua, 1 / cp_hot, 1 / cp_cold)

    def corrected_ua(ua: float, cp_hot: float, cp_cold: float, shells: float) -> float:
        return formulas.corrected_ua(ua, 1 / cp_hot, 1 / cp_cold, shells)

    meaning = "The duty of a counter-current exchanger, per degree of difference between its two inlet temperatures."
    heat, inputs = (COLD * COUNTER_CURRENT).xreplace(TERMS), {UA: "kW/K", HOT: "kW/K", COLD: "kW/K"}
    points = [(ua, 40 * ratio, 40.0) for ua in (0.01, 30.0, 150.0) for ratio in (0.3, 1 - 1e-9, 1 + 1e-5, 2.0, 100.0)]
    shown = [(K, COLD * COUNTER_CURRENT), *TERMS.items()]
    yield Formula("Rating", K, heat, "kW/K", inputs, conductance, meaning=meaning, points=points, shown=shown)

    meaning = (
        "The counter-current UA that gives the same duty as N 1-2 shells in series, each with the effectiveness P₁."
    )
    ua, inputs = IN_SERIES.xreplace({P1: ONE_SHELL}).xreplace(TERMS), {**inputs, N: "1"}
    cases = [(*point, shells) for point in points for shells in (1, 3)]
    shown = [(CORRECTED, IN_SERIES), (P1, ONE_SHELL)]
    yield Formula(
        "Rating in shells", CORRECTED, ua, "kW/K", inputs, corrected_ua, meaning=meaning, points=cases, shown=shown
    )
