"""Random problems for the annealer, and the untidy networks that a short, hot anneal of them ends on."""

import attrs
import numpy as np
from hypothesis import strategies as st

import henwright as hw
from henwright_core.actions.importing import network_from
from henwright_plugins.annealing.conversion import to_listing, utilities_only
from henwright_plugins.annealing.kernel import Anneal, Penalty
from problems import COSTS, with_several_utilities

FURNACE = hw.Utility("furnace", "hot", 380, 380, price=80, efficiency=0.8, cost=hw.CostLaw(1000, 300, 0.7))
COSTS_BY_KIND = attrs.evolve(COSTS, heater=hw.CostLaw(2000, 900, 1), cooler=hw.CostLaw(0, 300, 0.6))
HOT_ENOUGH = 3e6
"""At this temperature nearly every move is accepted, if its penalty allows."""
STRICT, LAX = Penalty(per_kw=1e9), Penalty(per_kw=0.0, relaxed=1e-9)
"""With the first the network stays feasible. With the second, approaches and limits are as good as ignored."""
seeds = st.integers(1, 2**62)


@st.composite
def costed_problems(draw):
    """With segments, phase changes, isothermal and non-isothermal utilities, a furnace and a forbidden match."""
    plant = draw(with_several_utilities())
    pairs = [(h.name, c.name) for h in plant.streams for c in plant.streams if (h.kind, c.kind) == ("hot", "cold")]
    return attrs.evolve(
        plant,
        utilities=[*plant.utilities, FURNACE],
        costs=draw(st.sampled_from([COSTS, COSTS_BY_KIND])),
        forbidden=pairs[: draw(st.integers(0, 1))],
    )


def scrambled(arrays, seed, penalty=STRICT, moves=2000):
    anneal = Anneal(utilities_only(arrays), seed, np.arange(arrays.streams))
    anneal.run(arrays, HOT_ENOUGH, moves, penalty)
    return anneal


def in_the_model(plant, network):
    return network_from(plant, to_listing(plant, network))
