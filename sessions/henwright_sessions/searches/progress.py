"""A search's progress, as the user is shown it."""

from functools import partial

from attrs import evolve

from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_core.basics.plain_sentences import adapted
from henwright_core.basics.text import number
from henwright_core.contracts.designer import Progress

_OF_THE_REST = "a year for the rest"
_BEST = {
    "units": partial(Message, "progress.best_count", "{best} {best:exchanger|exchangers}"),
    "a year": partial(Message, "progress.best_cost", "total annual cost {best:/year}"),
    _OF_THE_REST: partial(Message, "progress.best_remaining_cost", "{best:/year} for the remaining problem"),
    "net a year": partial(Message, "progress.best_saving", "net saving {best:/year}"),
    "kW of heating": partial(Message, "progress.best_hot_utility", "hot utility {best:kW}"),
}
"""Under each `measure` that our searches report. A plugin may give any other, as plain text."""


def progress_text(progress: Progress) -> Message:
    """The stage, with the best so far.

    >>> progress_text(Progress(2.0, "Searching", 7, "units"))
    'Searching; best so far: 7 exchangers'
    """
    stage = as_message(progress.stage)
    if progress.best is None:
        return stage
    if progress.measure in _BEST:
        best = _BEST[progress.measure](best=progress.best)
    else:
        best = adapted(" ".join([number(progress.best), progress.measure]).strip())
    return stage.within("{message}; best so far: {best}", best=best)


def for_the_whole(progress: Progress, placed_units: int, placed_cost: float | None) -> Progress:
    """A designer knows only of the remaining problem, so add what is placed."""
    if progress.best is None or progress.measure not in ("units", "a year"):
        return progress
    placed = placed_units if progress.measure == "units" else placed_cost
    if placed is None:
        return evolve(progress, measure=_OF_THE_REST)
    return evolve(progress, best=progress.best + placed)
