"""The curves as points, (heat, temperature), for tables and plots."""

from henwright_core.basics.checks import Kind
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import Pinch
from henwright_core.problem.streams import Utility

Points = list[tuple[float, float]]


def composite_points(curves: Curves, kind: Kind, *, balanced: bool = False, shifted: bool = False) -> Points:
    """From the cold end. The cold curve starts at the cooling target, unless the utilities are in the curves."""
    curve = curves.composite(kind, balanced=balanced, shifted=shifted)
    return [] if curve is None else curve.points(curves.cold if kind == "cold" and not balanced else 0.0)


def pinch_places(curves: Curves) -> list[tuple[Pinch, float]]:
    """Each process pinch, with the heat at which it stands on the composite curves."""
    cascade = curves.cascade
    above = cascade.ladder.above(cascade.duty * (cascade.sign > 0))
    levels = {level // 2: level for level in curves.process_levels}.values()
    return [(pinch, float(above[-1] - above[level])) for pinch, level in zip(curves.pinches, levels, strict=True)]


def utility_profile(curves: Curves) -> list[tuple[Utility, float, Points]]:
    """Each utility in use with its load and its line beside the grand composite curve, from the pinch outwards."""
    problem, lines = curves.problem, []
    loads = list(zip(problem.available, curves.mix.loads, strict=True))
    for kind, sign in ("hot", 1), ("cold", -1):
        heat, used = 0.0, [(utility, load) for utility, load in loads if load and utility.kind == kind]
        for utility, load in sorted(used, key=lambda pair: sign * pair[0].target):
            shift = problem.shift(utility)
            lines.append((utility, load, [(heat, utility.target + shift), (heat + load, utility.supply + shift)]))
            heat += load
    return lines
