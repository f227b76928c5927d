"""What a retrofit search is."""

from typing import TYPE_CHECKING

from henwright_core.contracts.designer import Budget

if TYPE_CHECKING:
    from henwright_core.contracts.retrofit_task import RetrofitTask

USUAL_SEARCH = "beam"
"""The name of the built-in search. Messages and notes name any other."""


class RetrofitSearch:
    """A search for the best changes to an existing plant. Its `name` is what `retrofit --search` takes."""

    name: str = ""
    summary: str = ""
    version: str = ""
    seconds: float = 20.0
    """Its time limit, where the user gives none."""

    def search(self, task: "RetrofitTask", budget: Budget) -> str | None:
        """Call `task.propose` with each network worth offering, and end once the budget is spent.

        It may return a sentence on what it did, for the log; or raise a `HenwrightError` to say why it cannot search.
        """
        raise NotImplementedError("it has no search method")
