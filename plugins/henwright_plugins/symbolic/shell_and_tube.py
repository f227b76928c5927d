"""P, R, the number of 1-2 shells and F_T, in their textbook forms."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula
from henwright_plugins.symbolic import rating
from henwright_plugins.symbolic.heat_transfer import NEARLY

hot_in, hot_out, cold_in, cold_out = TERMINALS = sp.symbols("T_hi T_ho T_ci T_co", real=True)
P, R, W, N, X, P1, F = sp.symbols("P R W N X_P P_1 F_T", positive=True)
ROOT = sp.sqrt(R**2 + 1)

P_OF = (cold_out - cold_in) / (hot_in - cold_in)
R_OF = (hot_in - hot_out) / (cold_out - cold_in)
END_RATIO = (1 - R * P) / (1 - P)

W_OF = (R + 1 + ROOT - 2 * R * X) / (R + 1 + ROOT - 2 * X)
SHELLS = sp.log(END_RATIO) / sp.log(W)
SHELLS_AT_ONE = P / (1 - P) * (1 + sp.sqrt(2) / 2 - X) / X
SHELLS_ISOTHERMAL = sp.log((hot_out - cold_in) / (hot_in - cold_in)) / sp.log(1 - X)

PER_SHELL = (1 - END_RATIO ** (1 / N)) / (R - END_RATIO ** (1 / N))
PER_SHELL_AT_ONE = P / (N - P * (N - 1))
FT = ROOT * sp.log((1 - P1) / (1 - R * P1)) / ((R - 1) * sp.log((2 - P1 * (R + 1 - ROOT)) / (2 - P1 * (R + 1 + ROOT))))
FT_AT_ONE = sp.sqrt(2) * P1 / (1 - P1) / sp.log((2 - P1 * (2 - sp.sqrt(2))) / (2 - P1 * (2 + sp.sqrt(2))))


def _branches(at_one: Any, general: Any) -> Any:
    return sp.Piecewise((at_one, sp.Eq(R, 1)), (general, True))


def _in_temperatures(isothermal: Any, at_one: Any, general: Any) -> Any:
    ratios = {P: P_OF, R: R_OF}
    return sp.Piecewise(
        (isothermal, sp.Eq(cold_in, cold_out)),
        (at_one.xreplace(ratios), sp.Eq(hot_in - hot_out, cold_out - cold_in)),
        (general.xreplace(ratios), True),
    )


def _limit_at_one(ratio: Any) -> Any:
    """By l'Hôpital's rule, once it is shown that both parts vanish at R = 1."""
    above, below = sp.fraction(ratio)
    if any(sp.simplify(part.subs(R, 1)) != 0 for part in (above, below)):
        return sp.nan
    return above.diff(R).subs(R, 1) / below.diff(R).subs(R, 1)


def _isothermal_limit() -> Any:
    """As the cold side's rise goes to nothing, R grows without end while R·P stays as it is."""
    end_ratio = sp.simplify(END_RATIO.xreplace({P: P_OF, R: R_OF})).subs(cold_out, cold_in)
    return sp.log(end_ratio) / sp.log(sp.limit(W_OF, R, sp.oo)) - SHELLS_ISOTHERMAL


def stated() -> Iterator[Formula]:
    temperatures = dict.fromkeys(TERMINALS, "K")
    # Falls and rises: unequal, closing in on R = 1, and closing in on an isothermal side.
    changes = [(200.0, 140.0), (30.0, 170.0), (0.0, 90.0), *((64.0 * factor, 64.0) for factor in NEARLY)]
    changes += [pair for power in (3, 12, 24, 40) for pair in ((2.0**-power, 64.0), (64.0, 2.0**-power))]
    sloping = [_terminals(fall, rise, approach) for fall, rise in changes for approach in (0.5, 32.0)]
    every = [*sloping, (150.0, 90.0, 80.0, 80.0), (150.0, 150.0, 80.0, 80.0)]

    meaning = "Thermal effectiveness, from the hot (h) and cold (c) inlet (i) and outlet (o) temperatures."
    yield Formula("P", P, P_OF, "1", temperatures, formulas.effectiveness, meaning=meaning, points=every)

    meaning = "The ratio of the CPs."
    yield Formula("R", R, R_OF, "1", temperatures, formulas.capacity_ratio, meaning=meaning, points=sloping)

    meaning = (
        "The real-valued number of 1-2 shells in series, each designed for the fraction X_P < 1 of its maximum P. "
        "The temperature difference must be positive at both ends."
    )
    general = SHELLS.subs(W, W_OF)
    count, inputs = _in_temperatures(SHELLS_ISOTHERMAL, SHELLS_AT_ONE, general), {**temperatures, X: "1"}
    cases = [(*point, xp) for point in every for xp in (0.9, 0.5)]
    proofs = {
        "its R = 1 case is the limit of the general formula": lambda: _limit_at_one(general) - SHELLS_AT_ONE,
        "its isothermal case is the limit of the general formula": _isothermal_limit,
        "one shell at X_P of its maximum P counts as 1": lambda: END_RATIO.subs(P, 2 * X / (R + 1 + ROOT)) - W_OF,
    }
    shown = [(N, _branches(SHELLS_AT_ONE, SHELLS)), (W, W_OF)]
    yield Formula(
        "Shell count", N, count, "1", inputs, formulas.shells, meaning=meaning, points=cases, proofs=proofs, shown=shown
    )

    meaning = (
        "The LMTD correction for N 1-2 shells in series, each with the effectiveness P₁. It is 1 where a side is "
        "isothermal."
    )
    ft = _in_temperatures(sp.S.One, FT_AT_ONE.subs(P1, PER_SHELL_AT_ONE), FT.subs(P1, PER_SHELL))
    inputs = {**temperatures, N: "1"}
    cases = [(*ends, n) for ends in every for n in ((3, 7) if ends[1] - ends[2] > 1 < ends[0] - ends[3] else (200,))]
    proofs = {
        "its R = 1 case is the limit of the general formula": lambda: _limit_at_one(FT) - FT_AT_ONE,
        "the R = 1 case of P₁ is the limit of its general formula": lambda: _limit_at_one(PER_SHELL) - PER_SHELL_AT_ONE,
    }
    shown = [(F, _branches(FT_AT_ONE, FT)), (P1, _branches(PER_SHELL_AT_ONE, PER_SHELL))]
    yield Formula("F_T", F, ft, "1", inputs, formulas.ft, meaning=meaning, points=cases, proofs=proofs, shown=shown)

    yield from rating.stated()


def _terminals(fall: float, rise: float, approach: float) -> tuple[float, float, float, float]:
    """The hot side ends at 0 °C, so that no digit of its fall is lost."""
    start = -approach - max(0.0, round(rise - fall))
    return fall, 0.0, start, start + rise
