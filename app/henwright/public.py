"""What `henwright` exports."""

import henwright.notebook  # noqa: F401
from henwright.api import (
    audit,
    check_designer,
    check_method,
    check_reader,
    check_retrofit_search,
    plot,
    report,
    save_problem,
)
from henwright.reading import load_network, load_problem
from henwright.session import Session
from henwright.targeting import supertarget, targets, working
from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, MissingData, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot
from henwright_core.basics.tables import Table
from henwright_core.contracts.designer import Budget, Designer
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.reader import Reader
from henwright_core.contracts.retrofit_search import RetrofitSearch
from henwright_core.contracts.retrofit_task import RetrofitTask
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import Charge, CostLaw, Costs, RetrofitCosts
from henwright_core.problem.periods import Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream, Utility
from henwright_sessions.log.state import State

__all__ = [
    "Budget",
    "Charge",
    "CostLaw",
    "Costs",
    "Curves",
    "Designer",
    "Formula",
    "HenwrightError",
    "HenwrightWarning",
    "Line",
    "Message",
    "Method",
    "MissingData",
    "Period",
    "Plot",
    "Problem",
    "Reader",
    "RetrofitCosts",
    "RetrofitSearch",
    "RetrofitTask",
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
    "check_designer",
    "check_method",
    "check_reader",
    "check_retrofit_search",
    "hookimpl",
    "load_network",
    "load_problem",
    "plot",
    "report",
    "save_problem",
    "supertarget",
    "targets",
    "working",
]
