"""What the page calls each option, command and key that a message can name.

A remedy that names an option or a command which is not here is left out on the page.
"""

_OPTIONS = {
    "budget": "Maximum investment",
    "changes": "Maximum structural modifications",
    "cold_in": "Cold inlet",
    "cold_out": "Cold outlet",
    "column": "Column contents",
    "decimal": "Decimal mark",
    "ease": "Adjust other exchangers to keep their approach",
    "hold": "Hold target temperatures with bypasses",
    "hot_in": "Hot inlet",
    "hot_out": "Hot outlet",
    "keep": "Exchangers to leave unchanged",
    "load": "Duty",
    "max_area": "Maximum added area",
    "max_branches": "Maximum branches in one split",
    "max_splits": "Maximum number of stream splits",
    "min_load": "Minimum exchanger duty",
    "no_overshoot": "Do not heat or cool a branch past its stream's target temperature",
    "objective": "Objective",
    "payback": "Maximum payback",
    "seconds": "Time limit",
    "sheet": "Sheet to read",
    "tolerance": "Reconciliation tolerance",
    "uniform": "Use ΔTmin for all streams",
}
_COMMANDS = {
    "design": "Automatic design",
    "insert": "Insert",
    "loops": "Loops and paths",
    "move": "Move",
    "parallel": "Move",
    "polish": "Optimise duties and split fractions",
    "redo": "Redo",
    "relax": "Restore the minimum approach",
    "remove": "Remove",
    "retrofit": "Retrofit search",
    "shift": "Break loop",
    "switch": "Alternative",
}
_KEYS = {
    "annual_factor": "Annualisation factor",
    "costs": "Exchanger cost",
    "cp": "CP",
    "currency": "Currency",
    "cycle": "Batch cycle time",
    "dt_contribution": "ΔTcont",
    "dtmin": "ΔTmin",
    "duty": "Duty",
    "emat": "Minimum approach",
    "end": "End time",
    "follows": "Follows stream",
    "h": "Film coeff.",
    "interest": "Interest rate",
    "kind": "Type",
    "max_load": "Maximum duty",
    "start": "Start time",
    "years": "Plant life",
}
CONTROLS = _OPTIONS | _COMMANDS | _KEYS
