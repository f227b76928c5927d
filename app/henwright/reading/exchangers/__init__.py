"""From the cells of an exchanger list to a survey of the plant."""
