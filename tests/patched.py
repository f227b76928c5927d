"""Patches of constant CP, for the cases of the pinch design method that are worked by hand."""

from henwright_plugins.synthesis.patches import Patch

NEGLIGIBLE = 1e-9


def hot(low, high, cp, name="H"):
    """Its temperatures are shifted, so it may touch a cold one."""
    return Patch(name, True, True, False, [0.0, cp * (high - low)], [low, high])


def cold(low, high, cp, name="C"):
    return Patch(name, False, False, False, [0.0, cp * (high - low)], [low, high])
