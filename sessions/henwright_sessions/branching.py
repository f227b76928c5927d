"""A session's lines of work: naming them, moving between them, and setting two side by side."""

from typing import TYPE_CHECKING

from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import Event
from henwright_sessions.log.history import BranchDropped, BranchNamed, Switched, at_step, branch_of
from henwright_sessions.log.records import imported_steps
from henwright_sessions.plant_steps import TODAY, PlantSteps
from henwright_sessions.state import State

if TYPE_CHECKING:
    from henwright_sessions.comparing import Branches, Comparison


class Branching(PlantSteps):
    def branch(self, name: str, *, at: int | None = None, delete: bool = False, note: str | None = None) -> State:
        """Name a branch of the history, here or at an earlier step, and carry on along it.

        With `delete`, drop the name; the work stays reachable by its step.
        """

        def named() -> Event:
            checks.name(name, "a branch's name", StepRefused)
            if delete:
                branch_of(self._cursor, name)
                return BranchDropped(name)
            if name.strip().lstrip("+-").isdecimal():
                raise StepRefused(f"{name!r} would read as a step; give the branch a name with a letter in it")
            if name in self._cursor.branches:
                raise StepRefused(f"there is already a branch named {name}")
            return BranchNamed(name, self._cursor.node.step if at is None else self._design_after(at))

        return self._record(named, note)

    def switch(self, to: str | int, *, note: str | None = None) -> State:
        """Go to a branch, or to the design as it stood after a step, undone or not."""

        def switched() -> Event:
            if isinstance(to, str):
                return Switched(branch_of(self._cursor, to).tip.step, to)
            return Switched(self._design_after(to))

        return self._record(switched, note)

    def _design_after(self, step: int) -> int:
        """The step that made the design which stood after this one, if work can go on from it."""
        made, imported = at_step(self._journal.cursors, step).node.step, imported_steps(self._journal.records)
        if made in imported[:-1]:
            raise StepRefused(
                f"step {step} has only a part of the existing plant; the whole plant is at step {imported[-1]}"
            )
        return made

    def branches(self) -> "Branches":
        """The named branches, and the last step of any work that is on none."""
        from henwright_sessions.comparing import branches

        self._journal.read()
        return branches(self._journal.cursors, self._state_at)

    def compare(self, first: str | int, second: str | int | None = None) -> "Comparison":
        """Two designs, unit by unit and target by target. Each is a branch or a step; the second is by default now.

        "today" is the plant as it was taken over.
        """
        from henwright_sessions.comparing import compare

        def state_of(which: str | int | None) -> State:
            if which is None:
                return self.state
            if which == TODAY and TODAY not in self._cursor.branches:
                return self._state_at(self._today())
            return self._state_at(branch_of(self._cursor, which).tip.step if isinstance(which, str) else which)

        self._journal.read()
        return compare(state_of(first), state_of(second))
