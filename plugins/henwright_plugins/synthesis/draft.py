"""The former home of `SLIVER`."""

from henwright_plugins.synthesis.recovery_design import SLIVER as SLIVER
