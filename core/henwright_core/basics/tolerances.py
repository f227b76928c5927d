"""The shared tolerances. Those on heat are relative, so a rig in W and a plant in GW behave alike."""

TEMPERATURE = 1e-9
"""Temperatures closer than this, in K, are one temperature."""

TEMPERATURE_DECIMALS = 9
"""Rounded to these, such temperatures are equal."""

APPROACH = 1e-6
"""An approach may be this far under its limit, in K."""

STRAIGHT = 1e-11
"""A joint this close, in K, to the line through its neighbours is no joint."""

ON_TARGET = 0.01
"""A rated stream that ends this close to its target, in K, is on it."""

HEAT = 1e-11
"""A heat flow under this share of all the streams' duty is no flow."""

PIECE = 1e-12
"""An unmatched piece under this share of all the streams' duty is rounding, and is dropped."""

IDLE = 10
"""An exchanger with no more duty than this many of the least pieces is idle."""

EMPTY_CELL = 1e-20
"""A cell of a linear program holds no heat if it has less than this, in the program's scaled heat."""

NOT_ZERO = 1e-300
"""The floor on a divisor that is zero only where what it divides is zero too."""

FIGURE = 1e-9
"""Two figures that differ by less than this share of their size are equal."""

TYPED = 1e-3
"""Figures that people round before typing, such as a CP beside a duty, must agree to this share."""

SAVED = 1e-5
"""Loads and fractions that another program rounded must add up to within this share."""

PIN = 5e-4
"""A typed temperature this close to the end of an unmatched piece, in K, means that end."""

MEASURED = 0.5
"""A temperature read off a plant or a drawing agrees with the heat balance if it is this close, in K."""

AREA = 1e-7
"""A unit that needs more than its installed area by under this share of it needs none added."""
