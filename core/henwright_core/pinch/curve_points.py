"""The curves as points, (heat, temperature), for tables and plots."""

from henwright_core.basics.checks import Kind
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.ladder import Ladder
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


def process_cascade(curves: Curves) -> list[tuple[float, float, float, float]]:
    """The streams alone, from the top: each interval's or phase change's ends, its hot duty and its cold duty."""
    cascade, rows = curves.cascade, curves.cascade.process
    sign, duty = cascade.sign[rows], cascade.duty[rows]
    shift = sign * cascade.contribution[rows]
    ladder = Ladder(cascade.high[rows] - shift, cascade.low[rows] - shift)
    ends = ladder.rungs.repeat(2).tolist()
    hot, cold = ([cascade.tidy(heat) for heat in ladder.cells(duty * (sign == own)).tolist()] for own in (1, -1))
    return [cell for cell in zip(ends, ends[1:], hot, cold, strict=False) if cell[0] > cell[1] or cell[2] or cell[3]]


def grand_composite_points(curves: Curves) -> Points:
    """From the hot end, in shifted temperatures."""
    cells, flow = process_cascade(curves), curves.hot
    points = [(flow, cells[0][0])]
    for _, bottom, hot, cold in cells:
        flow += hot - cold
        points.append((curves.cascade.tidy(flow), bottom))
    return points


def utility_profile(curves: Curves) -> list[tuple[Utility, float, Points]]:
    """Each utility in use with its load and its line beside the grand composite curve, from the pinch outwards."""
    problem, lines = curves.problem, []
    for kind, sign in ("hot", 1), ("cold", -1):
        heat = 0.0
        used = [
            (u, load) for u, load in zip(problem.available, curves.mix.loads, strict=True) if load and u.kind == kind
        ]
        for utility, load in sorted(used, key=lambda pair: sign * pair[0].target):
            shift = problem.shift(utility)
            lines.append((utility, load, [(heat, utility.target + shift), (heat + load, utility.supply + shift)]))
            heat += load
    return lines
