"""How problems, targets and states show in Jupyter. The layers below know nothing of pages, so it is added here."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from henwright_core.curves import Curves
from henwright_core.errors import HenwrightError
from henwright_core.method import Method
from henwright_core.problem import Problem
from henwright_core.tables import Table
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline


def _html(blocks: Iterable[Table | str]) -> str:
    from henwright.views.pages import page

    return page("notebook.html", blocks=list(blocks))


class Targets(dict[str, Any]):
    """Each method's result under its name."""

    __slots__ = ("source",)
    source: tuple[Problem, Sequence[Method]]

    def _repr_html_(self) -> str:
        from henwright.views.targets import target_tables

        problem, methods = self.source
        return _html(target_tables(Curves(problem), [method for method in methods if method.name in self], self))


def _problem_html(problem: Problem) -> str:
    from henwright.views.problems import problem_tables

    return _html(problem_tables(problem))


def _state_html(state: State) -> str:
    from markupsafe import Markup

    from henwright.drawing.plots import picture
    from henwright.views.states import headline, state_tables

    blocks: list[Table | str] = [headline(state), *state.warnings]
    with suppress(HenwrightError):
        blocks.append(Markup(picture(state, "grid", "svg").decode()))
    return _html([*blocks, *state_tables(state)])


for _kind, _shown in (
    (Problem, _problem_html),
    (State, _state_html),
    (Timeline, lambda session: _state_html(session.state)),
    (Table, lambda table: _html([table])),
):
    setattr(_kind, "_repr_html_", _shown)  # noqa: B010
