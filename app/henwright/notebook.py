"""How problems, targets and states show in Jupyter. The layers below know nothing of pages, so it is added here."""

from collections.abc import Iterable
from contextlib import suppress

from henwright.session import Session
from henwright.targeting import Targets
from henwright.views.display import Display
from henwright.views.problems import problem_tables
from henwright.views.retrofit import retrofit_blocks
from henwright.views.states import headline, state_tables
from henwright.views.targets import target_tables
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Table
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log.state import State


def _html(blocks: Iterable[Table | str], problem: Problem | None = None) -> str:
    from henwright.views.pages import page

    display = Display.of(problem) if problem else Display(exact=True)
    return page("notebook.html", blocks=[b if hasattr(b, "__html__") else display.block(b) for b in blocks])


def _targets_html(found: Targets) -> str:
    problem, methods = found.source
    return _html(target_tables(Curves(problem), [method for method in methods if method.name in found], found), problem)


def _problem_html(problem: Problem) -> str:

    return _html(problem_tables(problem, Display.of(problem)), problem)


def _state_html(state: State) -> str:
    from henwright.drawing.plots import picture
    from henwright.views.pages import drawn

    blocks: list[Table | str] = [headline(state), *state.warnings]
    with suppress(HenwrightError):
        blocks.append(drawn(picture(state, "grid", "svg", as_written=True)))
    return _html([*blocks, *state_tables(state), *retrofit_blocks(state)], state.problem)


for _kind, _shown in (
    (Problem, _problem_html),
    (Targets, _targets_html),
    (State, _state_html),
    (Session, lambda session: _state_html(session.state)),
    (Table, lambda table: _html([table])),
):
    setattr(_kind, "_repr_html_", _shown)  # noqa: B010
