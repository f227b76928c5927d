"""The problem table: every segment on one ladder of shifted temperatures, and the heat that cascades down it."""

from collections.abc import Mapping

import numpy as np

from henwright_core import tolerances
from henwright_core.formulas import Floats, Indices, Mask
from henwright_core.ladder import Ladder
from henwright_core.problem import Problem


class Cascade:
    """One row for each segment of each stream, then one for each utility, whose duty here is zero.

    `owner` numbers the streams and then the utilities. `scale` is the heat that tolerances are relative to.
    `eased` lets the utilities that it names come so many K closer to the streams than their contributions.
    """

    def __init__(self, problem: Problem, scale: float, eased: Mapping[str, float] | None = None) -> None:
        self.problem = problem
        self.scale = scale
        self.no_flow = tolerances.HEAT * scale
        half = (problem.dtmin or 0.0) / 2
        table: list[float] = []
        for owner, stream in enumerate(problem.streams):
            own = half if stream.dt_contribution is None else stream.dt_contribution
            rest = (1.0 if stream.kind == "hot" else -1.0, own, owner)
            for part in stream.profile:
                table += part
                table += rest
        self.process_rows = len(table) // 7
        for owner, utility in enumerate(problem.available, start=len(problem.streams)):
            table += utility.profile_for(0.0)[0]
            own = problem.contribution(utility) - (eased.get(utility.name, 0.0) if eased else 0.0)
            table += (1.0 if utility.kind == "hot" else -1.0, own, owner)
        t_in, t_out, duty, h, sign, contribution, owners = np.array(table).reshape(-1, 7).T
        self.high: Floats = np.maximum(t_in, t_out)
        self.low: Floats = np.minimum(t_in, t_out)
        self.duty: Floats = duty
        self.h: Floats = h
        self.sign: Floats = sign
        """1 for a hot row and −1 for a cold one."""
        self.contribution: Floats = contribution
        self.owner: Indices = owners.astype(np.intp)
        shift = sign * contribution
        self.ladder = Ladder(self.high - shift, self.low - shift)
        self.surplus: Floats = self.ladder.above(sign * duty)
        """The heat that the streams alone would pass down through each level."""
        self.hot = self.tidy(-float(self.surplus.min()))
        self.cold = self.tidy(self.hot + float(self.surplus[-1]))

    def tidy(self, heat: float) -> float:
        return heat if heat > self.no_flow else 0.0

    def name(self, owner: int) -> str:
        streams = self.problem.streams
        return (streams[owner] if owner < len(streams) else self.problem.available[owner - len(streams)]).name

    def pinches(self, flows: Floats, rows: Mask, above: bool = False, below: bool = False) -> list[int]:
        """The levels of no flow at which one of `rows` begins or ends, with some of them on each side.

        `above` and `below` say that there is also heat beyond that end of the ladder.
        """
        ladder = self.ladder
        ends = np.concatenate((ladder.first[rows], ladder.last[rows]))
        top, bottom = -1 if above else ends.min(), len(flows) if below else ends.max()
        levels = {level for level in ends[flows[ends] <= self.no_flow].tolist() if top < level < bottom}
        if not levels:
            return []
        # Where nothing changes phase on a rung, the levels just above and just below it are the same.
        changing = set(ladder.top[rows & ladder.flat].tolist())
        return sorted({level if level // 2 in changing else level & ~1 for level in levels})
