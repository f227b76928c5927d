"""A design session: every action is checked, analysed and logged."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Unpack

from henwright_core.actions.amending import edited, resolve_change
from henwright_core.actions.locating import Side
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.resizing import resolve_remove, resolve_resize
from henwright_core.actions.shifting import resolve_relax, resolve_shift
from henwright_core.actions.splitting import SplitRequest, Step, resolve_mix, resolve_resplit, resolve_steps
from henwright_core.analysis.targeting import adopted
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import unknown
from henwright_core.contracts.retrofit_goal import Terms, stated
from henwright_core.network.events import Event
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.actions.searching import Searches
from henwright_sessions.audit.checks import Audit, audit_file, audit_journal
from henwright_sessions.evolution import Routes, routes
from henwright_sessions.state import State

if TYPE_CHECKING:
    from henwright_sessions.searches.candidates import Advice


class Session(Searches):
    """Start one with `create` or `open`. Each action returns the new `State`, or raises and changes nothing."""

    def match(
        self,
        hot: str,
        cold: str,
        load: float | None = None,
        *,
        side: Side | None = None,
        region: int | None = None,
        hot_in: float | None = None,
        hot_out: float | None = None,
        cold_in: float | None = None,
        cold_out: float | None = None,
        hot_at: float | None = None,
        cold_at: float | None = None,
        name: str | None = None,
        note: str | None = None,
    ) -> State:
        """Place a unit between two streams, branches or utilities. With no `load`, tick off.

        `side` works outwards from the pinch, and `region` (1 is the hottest) picks among several. The
        temperatures pin an end of the unit instead. `hot_at` and `cold_at` pin its inlet at so many kW from
        the stream's supply, which also reaches inside a phase change.
        """
        request = MatchRequest(
            hot=hot,
            cold=cold,
            load=load,
            side=side,
            region=region,
            hot_in=hot_in,
            hot_out=hot_out,
            cold_in=cold_in,
            cold_out=cold_out,
            hot_at=hot_at,
            cold_at=cold_at,
            name=name,
        )
        return self._record(lambda: resolve_match(self._network, self._curves, request), note)

    def split(
        self,
        stream: str,
        fractions: Sequence[float] | None = None,
        *,
        cps: Sequence[float] | None = None,
        side: Side | None = None,
        region: int | None = None,
        inlet: float | None = None,
        outlet: float | None = None,
        at: float | None = None,
        load: float | None = None,
        loads: Sequence[float] | None = None,
        tick_off: str | None = None,
        then: Iterable[Step] = (),
        note: str | None = None,
    ) -> State:
        """Split an unmatched piece into branches named STREAM/1, STREAM/2 and so on.

        `side` or `region` picks the piece and ends the split at the pinches. `inlet` and `outlet` (°C),
        or `at` (kW from the supply) and `load`, narrow it. `loads` gives each branch its own, so that they mix at
        unequal temperatures. `then` holds steps to take with it, such as `("match", {"hot": "H1/1", "cold": "C1"})`.
        In place of fractions, `tick_off` names a stream whose heat the first of two branches is to have.
        """

        request = SplitRequest(
            stream=stream,
            fractions=fractions,
            cps=cps,
            side=side,
            region=region,
            inlet=inlet,
            outlet=outlet,
            at=at,
            load=load,
            loads=loads,
            tick_off=tick_off,
        )
        return self._record_all(lambda: resolve_steps(self._network, self._curves, request, then), note)

    def resplit(
        self,
        stream: str,
        fractions: Sequence[float] | None = None,
        *,
        cps: Sequence[float] | None = None,
        side: Side | None = None,
        which: int | None = None,
        note: str | None = None,
    ) -> State:
        """Change a split's fractions. Its units keep their loads. `which` counts splits from the supply."""

        request = SplitRequest(stream=stream, fractions=fractions, cps=cps, side=side)
        return self._record(lambda: resolve_resplit(self._network, self._curves, request, which), note)

    def mix(self, stream: str, *, side: Side | None = None, which: int | None = None, note: str | None = None) -> State:
        """Mix a split's branches straight after their units, at whatever temperatures they have reached."""

        return self._record(lambda: resolve_mix(self._network, self._curves, stream, side, which), note)

    def remove(self, unit: str, *, balance: bool | None = None, ease: bool = False, note: str | None = None) -> State:
        """Remove any unit. Its load is unmatched again; or with `balance`, heaters and coolers take it up.

        That is the default on a complete plant that was taken over from its list, or with its areas.
        """

        def removed() -> Event:
            if self._balances(balance):
                return self._rearranged("removed", unit, ease=ease)
            return resolve_remove(self._network, self._curves, unit)

        return self._record(removed, note)

    def resize(
        self, unit: str, load: float, *, balance: bool | None = None, ease: bool = False, note: str | None = None
    ) -> State:
        """Change any unit's load, within what is unmatched; or with `balance`, heaters and coolers take it up.

        That is the default as for `remove`, and for a larger load on any complete network. With `ease`, other
        exchangers give way to keep their approach.
        """

        def resized() -> Event:
            if load == 0:
                raise StepRefused(f"the load must be positive, not 0; `remove` takes {unit} out")
            grows = checks.positive(load, "the load", StepRefused) > self._network.unit(unit).load
            if self._balances(balance, grows=grows):
                return self._rearranged("resized", unit, load=load, ease=ease)
            return resolve_resize(self._network, self._curves, unit, load)

        return self._record(resized, note)

    def change(
        self,
        problem: Problem | None = None,
        *,
        dtmin: float | None = None,
        emat: float | None = None,
        within_zones: bool | None = None,
        stream: str | None = None,
        note: str | None = None,
        **figures: float | str,
    ) -> State:
        """Change ΔTmin, one stream's or utility's figures (`stream="H1", cp=260`), or the whole problem.

        Every unit stays. The state's `warnings` name those that no longer hold. `follows` names the stream that
        this one continues, or is "" for none. `within_zones` bars matches between zones.
        """

        if problem is not None and not isinstance(problem, Problem):
            raise StepRefused(f"the new problem must be a Problem, not {checks.shown(problem)}")
        limits = {
            key: value
            for key, value in (("dtmin", dtmin), ("emat", emat), ("within_zones", within_zones))
            if value is not None
        }
        return self._record(
            lambda: resolve_change(self._network, edited(problem or self.problem, limits, stream, figures)), note
        )

    def adopt(self, method: str, *, note: str | None = None, **settings: float) -> State:
        """Make what a method proposes, such as a heat pump, part of the problem. `settings` are the method's."""
        known = {own.name: own for own in (*self._installed(), *self._methods)}
        if method not in known:
            raise StepRefused(unknown("method", method, known))

        def changed() -> Event:
            problem = self.problem.with_settings(method, **settings) if settings else self.problem
            return resolve_change(self._network, adopted(known[method], Curves(problem)))

        return self._from("suggestion")._record(changed, note)

    def suggest(
        self,
        *,
        by: str | None = None,
        seconds: float | None = None,
        progress: "Callable[[Advice], object] | None" = None,
        stop: Callable[[], bool] | None = None,
        allow: Collection[str] | None = None,
        **terms: Unpack[Terms],
    ) -> "Advice":
        """The next moves, best first by the networks that can be finished from them; or by the target of `by`.

        `progress` is given a first list at once, and each better one. It takes at most `seconds`, by default 12, or
        until `stop` returns true. On a complete plant, the moves are single changes, by net saving. There,
        `allow`, `objective`, `payback`, `budget`, `max_area` and `keep` are as for `retrofit`.
        """
        from henwright_sessions.searches.advising import suggest

        self._journal.read()
        return suggest(
            self, by, seconds, progress, stop, {**stated(terms), **({} if allow is None else {"allow": allow})}
        )

    def take(self, number: int | None = None, *, whole: bool = False, note: str | None = None) -> State:
        """Take a suggestion by its number in the list last shown for this design; with `whole`, all of its finish.

        A number is refused if the design has changed since that list. With no number, it takes the best move.
        """
        from henwright_sessions.searches.advising import take

        self._journal.read()
        take(self._expecting(self._expected_head or self.head)._from("suggestion"), number, whole, note)
        return self.state

    def loops(self) -> Routes:
        """The network's loops, and its paths from a heater to a cooler."""

        self._journal.read()
        return routes(self._network)

    def shift(
        self, unit: str, load: float | None = None, *, loop: Sequence[str] | None = None, note: str | None = None
    ) -> State:
        """Shift a unit's load, by default all of it, round a loop. Approaches that this breaks are flagged."""

        return self._record(lambda: resolve_shift(self._network, unit, loop, load), note)

    def relax(
        self,
        load: float | None = None,
        *,
        path: Sequence[str] | None = None,
        recover: bool = False,
        note: str | None = None,
    ) -> State:
        """Shift load along a utility path: by default the least that restores the approach.

        With `recover`, or a negative load, it runs the other way and saves energy: by default the most that it can.
        """
        return self._record(lambda: resolve_relax(self._network, path, load, recover=recover), note)

    def audit(self, *, head: str | None = None) -> Audit:
        """Check the log as it is stored, its analyses and its final network. `head` is a hash kept from before."""

        methods = list({method.name: method for method in (*self._installed(), *self._methods)}.values())
        return audit_file(self.path, methods, head) if self.path else audit_journal(self._journal, methods, head)
