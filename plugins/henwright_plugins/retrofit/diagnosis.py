"""The network pinch: where recovery stops while the order of units is kept, whatever the area (Asante and Zhu)."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from henwright_core.basics import tolerances
from henwright_core.contracts.retrofit_goal import MOST_UNITS, Goal
from henwright_core.maths.linear import Dense
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.model import Model
from henwright_plugins.optimiser.optimising import HOLDS, aim_for, finished
from henwright_plugins.optimiser.sequential_lp import SequentialLP


@frozen
class NetworkPinch:
    """In kW: the `heating` now, the `least` that area alone can reach, and the `target`.

    `units` are the pinching matches. `share` is the part of the gap that area can win; None if there is no gap.
    """

    heating: float
    least: float
    target: float
    share: float | None
    units: Sequence[str]


def network_pinch(network: Network, target: float) -> NetworkPinch | None:
    """None unless it is a plant, complete, and able to keep its approaches."""
    if network.today is None or not is_complete(network) or len(network.units) > MOST_UNITS:
        return None
    plant = SearchSpace(network, Goal("energy"))
    model = Model(plant, plant.start)
    descent = SequentialLP(model, aim_for(model, "energy")._replace(sizing=False, may_idle=False), Dense())
    start, is_heater = descent.start(), model.is_heater
    if (point := finished(descent, descent.run(start, 8, 2.0, 1e-9))).broken > HOLDS:
        return None
    heating, noise = float(start.loads @ is_heater), tolerances.FIGURE * plant.problem.heat
    least = min(heating, float(point.loads @ is_heater))
    linear = model.linear(point.loads, point.flows, None)
    spare = np.where(linear.inside, linear.values[:, :-1], np.inf).min(axis=1) - model.floor
    pinching = (
        (spare < 1e-5) & (((point.loads > 0) & ~descent.bought) | (point.by_approach > 1e-6)) & (least > target + noise)
    )
    return NetworkPinch(
        heating=heating,
        least=least,
        target=target,
        share=min(1.0, (heating - least) / (heating - target)) if heating > target + noise else None,
        units=[name for name, own in zip(model.names, pinching, strict=True) if own and name in network.units],
    )
