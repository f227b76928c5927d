"""The exchanger model: duty and area, U, LMTD, F_T, shells and capital cost. It knows nothing of networks.

    formulas           the equations, for one zone in which both sides have a constant CP
    zones, heat_curve  an exchanger cut into such zones, and a stream's temperature at any place
    surface            the area that a duty needs at a given U and number of shells
    transferred_duty   the reverse: the duty that a given area transfers
    sizing             the area and shells to buy for a duty, in a new or an existing exchanger, and their cost
    installed          an existing exchanger's data, as a session stores them
    calibration        completing and correcting those data from the base case

The annealer and the optimiser's linear program keep fast copies of this model, which tests hold to it.
"""
