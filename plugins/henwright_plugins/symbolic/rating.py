"""What a known surface passes, in the textbook's terms of effectiveness and transfer units."""

import sympy as sp

from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula

UA, HOT, COLD, N, K, CORRECTED = sp.symbols("UA CP_h CP_c N K UAF_T", positive=True)
R, NTU, P1 = sp.symbols("R NTU P_1", positive=True)

COUNTER_CURRENT = (1 - sp.exp(-NTU * (1 - R))) / (1 - R * sp.exp(-NTU * (1 - R)))
ONE_SHELL = 2 / (1 + R + sp.sqrt(1 + R**2) / sp.tanh(NTU / N * sp.sqrt(1 + R**2) / 2))
IN_SERIES = N * COLD * sp.log((1 - R * P1) / (1 - P1)) / (1 - R)
TERMS = {R: COLD / HOT, NTU: UA / COLD}


def stated() -> list[Formula]:
    rates = {UA: "kW/K", HOT: "kW/K", COLD: "kW/K"}
    points = [(ua, 40 * ratio, 40.0) for ua in (0.01, 30.0, 150.0) for ratio in (0.3, 1 - 1e-9, 1 + 1e-5, 2.0, 100.0)]
    return [
        Formula(
            "Rating",
            K,
            (COLD * COUNTER_CURRENT).xreplace(TERMS),
            "kW/K",
            rates,
            lambda ua, hot, cold: formulas.conductance(ua, 1 / hot, 1 / cold),
            meaning="The heat that a counter-current unit passes for each K between its two inlets.",
            points=points,
            shown=[(K, COLD * COUNTER_CURRENT), *TERMS.items()],
        ),
        Formula(
            "Rating in shells",
            CORRECTED,
            IN_SERIES.xreplace({P1: ONE_SHELL}).xreplace(TERMS),
            "kW/K",
            {**rates, N: "1"},
            lambda ua, hot, cold, shells: formulas.corrected_ua(ua, 1 / hot, 1 / cold, shells),
            meaning="The counter-current UA that does what N 1-2 shells in series do, each with the effectiveness P₁.",
            points=[(*point, shells) for point in points for shells in (1, 3)],
            shown=[(CORRECTED, IN_SERIES), (P1, ONE_SHELL)],
        ),
    ]
