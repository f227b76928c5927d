"""Design heat exchanger networks match by match, and see what each choice will cost.

What this module exports is public, and keeps working in later releases. Nothing else is.
"""

from henwright.api import Session, audit, check_method, plot, report, save_problem, supertarget, targets, working
from henwright.reading import load_problem
from henwright_core.costs import CostLaw, Costs
from henwright_core.curves import Curves
from henwright_core.designer import Budget, Designer
from henwright_core.errors import HenwrightError, HenwrightWarning, MissingData, StepRefused
from henwright_core.exchanger import Unit
from henwright_core.method import Method, Target, Unavailable, hookimpl
from henwright_core.problem import Problem
from henwright_core.streams import Segment, Stream, Utility
from henwright_core.tables import Table
from henwright_core.verification import Formula
from henwright_sessions.state import State

__version__ = "0.1.0"

__all__ = [
    "Budget",
    "CostLaw",
    "Costs",
    "Curves",
    "Designer",
    "Formula",
    "HenwrightError",
    "HenwrightWarning",
    "Method",
    "MissingData",
    "Problem",
    "Segment",
    "Session",
    "State",
    "StepRefused",
    "Stream",
    "Table",
    "Target",
    "Unavailable",
    "Unit",
    "Utility",
    "audit",
    "check_method",
    "hookimpl",
    "load_problem",
    "plot",
    "report",
    "save_problem",
    "supertarget",
    "targets",
    "working",
]
