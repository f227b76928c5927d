"""The part of a session that works on a complete network: rating it, rearranging it, and searching for changes."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, Unpack

from attrs import evolve

from henwright_core.actions.rearranging import Rearrangement, resolve_rearrangement
from henwright_core.actions.repiping import How, Spot
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.text import listed, number, unknown
from henwright_core.contracts.designer import Budget, Progress
from henwright_core.contracts.retrofit_goal import TERMS, Terms, goal_of, stated
from henwright_core.network.events import Event
from henwright_core.network.pieces import is_complete
from henwright_core.problem.problem import Problem
from henwright_sessions.log.history import BranchNamed
from henwright_sessions.log.records import imported_steps
from henwright_sessions.searches.designing import budget_of
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from henwright_core.plant.flexibility import Flexibility
    from henwright_core.plant.rating import Rating
    from henwright_sessions.searches.retrofit_options import Option, Searched

TODAY = "today"
SEARCH_SECONDS = 20.0
_KINDS = "hot", "cold"
_HOWS: tuple[How, ...] = "before", "after", "beside"
PLACES = tuple(f"{kind}_{key}" for kind in _KINDS for key in (*_HOWS, "fraction", "outside"))


class PlantSteps(Timeline):
    def rate(
        self,
        problem: Problem | None = None,
        *,
        flow: Mapping[str, float] | None = None,
        supply: Mapping[str, float] | None = None,
        fouling: Mapping[str, float] | None = None,
        area: Mapping[str, float] | None = None,
        hold: bool | Collection[str] = False,
        period: str | None = None,
    ) -> "Rating":
        """Run the network at its areas, with any that the design adds. It changes nothing.

        `problem` gives other stream data, and `period` those of one operating period.
        By name: `flow` multiplies a stream's, or those of all that are "hot" or
        "cold"; `supply` is in °C; `fouling` is added, in m²K/kW; `area` is in m². `hold` bypasses exchangers so that
        no stream passes its target; or just the streams named, and any unit named is held to its present load.
        """
        from henwright_core.plant.rating import rate

        self._journal.read()
        if not isinstance(problem := problem or self.problem, Problem):
            raise HenwrightError(
                f"the stream data must be a Problem, as load_problem gives, not {checks.shown(problem)}"
            )
        stopped = {item.name for item in problem.given}
        problem = problem if period is None else problem.in_period(period)
        for key, value in ("flow", flow), ("supply", supply), ("fouling", fouling), ("area", area):
            if not isinstance(value or {}, Mapping):
                raise HenwrightError(f"{key} must give a figure for each name, not {checks.shown(value)}")
        held = (
            [stream.name for stream in problem.streams]
            if hold is True
            else [hold]
            if isinstance(hold, str)
            else hold or ()
        )
        return rate(
            self._network,
            problem=problem,
            flows=flow or {},
            supplies=supply or {},
            fouling=fouling or {},
            areas=area or {},
            hold=set(held),
            stopped=stopped - problem.by_name.keys(),
        )

    def rate_periods(self) -> "Flexibility":
        """Which operating periods a complete network serves, and the area that each unit needs to serve them all."""
        from henwright_core.plant.flexibility import flexibility

        self._journal.read()
        return flexibility(self._network)

    def insert(
        self,
        hot: str,
        cold: str,
        load: float | None = None,
        *,
        name: str | None = None,
        ease: bool = False,
        optimise: bool = False,
        note: str | None = None,
        **place: Any,
    ) -> State:
        """Put a new unit into a complete network. With no `load`, the most that works.

        `hot_before`, `hot_after` or `hot_beside` names a unit on the hot stream, and likewise for the cold; by default
        it goes just ahead of the stream's heater or cooler. `hot_outside` makes that the whole split which holds the
        unit, and `hot_fraction` is a new branch's share. With `ease`, other exchangers give way to keep their approach.
        With `optimise`, on a plant, all the loads are then set as by the method of that name, which gives its objective
        and limits.
        """
        return self._rearrange("inserted", name, note, place, optimise, load=load, hot=hot, cold=cold, ease=ease)

    def move(
        self,
        unit: str,
        *,
        hot: str | None = None,
        cold: str | None = None,
        load: float | None = None,
        ease: bool = False,
        optimise: bool = False,
        note: str | None = None,
        **place: Any,
    ) -> State:
        """Move a unit along its streams, or to another `hot` or `cold` one. Places are as for `insert`.

        It keeps its load, unless another is given. An existing unit that has fallen idle comes back into use.
        """
        return self._rearrange("moved", unit, note, place, optimise, load=load, hot=hot, cold=cold, ease=ease)

    def parallel(
        self,
        unit: str,
        beside: str,
        *,
        stream: str | None = None,
        fraction: float | None = None,
        load: float | None = None,
        ease: bool = False,
        note: str | None = None,
    ) -> State:
        """Put a unit on a branch of its own beside another, on the streams that they share, or just on `stream`."""

        def paralleled() -> Event:
            first, second = map(self._network.unit, (unit, beside))
            shared = {
                kind: name
                for kind in _KINDS
                if (name := getattr(first, kind).stream) == getattr(second, kind).stream
                and name in self._network.touched
            }
            kinds = [kind for kind, name in shared.items() if stream in (None, name)]
            if not kinds:
                raise StepRefused(f"{unit} and {beside} are not both on {stream or 'any one stream'}")
            place = {
                f"{kind}_{key}": own for kind in kinds for key, own in (("beside", beside), ("fraction", fraction))
            }
            return self._rearranged("moved", unit, load=load, spots=_spots(place), ease=ease)

        return self._record(paralleled, note)

    def _rearrange(
        self, action: Any, unit: str | None, note: str | None, given: Mapping[str, Any], optimise: bool, **change: Any
    ) -> State:
        """`given` holds the place, and any terms on which to optimise."""
        terms = stated({key: value for key, value in given.items() if key in TERMS})
        change["spots"] = _spots({key: value for key, value in given.items() if key not in TERMS})
        if not optimise:
            if terms:
                raise StepRefused(f"give --optimise too, or leave out {listed(terms)}: it only applies to optimising")
            return self._record(lambda: self._rearranged(action, unit, **change), note)
        from henwright_plugins.retrofit.singles import resolve_optimised

        asked = Rearrangement(action=action, unit=unit, **change)
        return self._record(lambda: resolve_optimised(self._network, asked, terms), note)

    def _rearranged(self, action: Any, unit: str | None, **change: Any) -> Event:
        return resolve_rearrangement(self._network, Rearrangement(action=action, unit=unit, **change))

    def optimise(
        self, *, enlarge: Collection[str] | None = None, note: str | None = None, **terms: Unpack[Terms]
    ) -> State:
        """Give a plant its best loads and fractions, adding area where that pays, or only to the units in `enlarge`.

        The `objective` is "cost" if there are the data for that, and otherwise "energy". The limits `payback`,
        `budget`, `max_area` and `keep` are as for `retrofit`.
        """
        from henwright_plugins.retrofit.singles import resolve_optimise

        units = [enlarge] if isinstance(enlarge, str) else enlarge

        def optimised() -> Event:
            return resolve_optimise(self._network, stated(terms), units)

        return self._from("search")._record(optimised, note)

    def retrofit(
        self,
        changes: int = 2,
        *,
        objective: str = "cost",
        allow: Collection[str] = ("new", "move", "split"),
        payback: float | None = None,
        budget: float | None = None,
        max_area: float | None = None,
        keep: Collection[str] = (),
        forbid: Iterable[Collection[str]] = (),
        seconds: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
        note: str | None = None,
    ) -> "Searched":
        """Search for the best ways to make up to so many further `changes`. Each option becomes a branch.

        It returns the state of the best, with `options`. If nothing pays, nothing is changed. The limits are on the
        whole against today's plant: `payback` in years, and `max_area` in m² added or new. Units in `keep` are not
        moved or enlarged, and `forbid` has (hot, cold) pairs. The rest is as for `design`; an iteration is a round.
        """
        from henwright_sessions.searches.retrofit_options import Searched, options_at
        from henwright_sessions.searches.running import Runner, kinds_from

        time = evolve(
            budget_of(SEARCH_SECONDS, seconds, iterations, seed, jobs), executor=executor, progress=progress, stop=stop
        )
        self._check(note)
        self._journal.read(to_write=True)
        node, allowed = self._cursor.node, kinds_from(allow, changes)
        network = node.network
        goal = goal_of(network, objective, {"payback": payback, "budget": budget, "max_area": max_area}, keep, forbid)
        with self._workers(time) if changes and time.jobs > 1 else nullcontext(executor) as workers:
            outcome = Runner(network, goal, time, workers).run(changes, allowed)
        events: list[Event] = []

        def resolve() -> list[Event]:
            events[:] = outcome.events(node.step, self._cursor.branches)
            return events

        said = f"Found by a retrofit search for {objective}. {outcome.remark}"
        if outcome.steps:
            self._record_all(resolve, said if note is None else f"{note} ({said})", found=True)
        for remark in time.notes:
            self._say(remark)
        options = options_at(self._cursor, [event.name for event in events if isinstance(event, BranchNamed)])
        return Searched.of(self.state, options, outcome.nearest_miss, outcome.remark)

    def options(self) -> "list[Option]":
        """Every branch that holds a complete change to the plant, found by a search or made by hand."""
        from henwright_sessions.searches.retrofit_options import options_at

        self._journal.read()
        return options_at(self._cursor)

    @classmethod
    def _workers(cls, budget: Budget) -> "AbstractContextManager[Executor | None]":
        return nullcontext(budget.executor)

    def _today(self) -> int:
        """The step at which the plant was wholly taken over."""
        if not (steps := imported_steps(self._journal.records)):
            raise StepRefused("this session did not begin from an existing plant, so it has no today")
        return steps[-1]

    def _balances(self, balance: bool | None, *, grows: bool = False) -> bool:
        """Whether heaters and coolers take up a change of load, or it is left unmatched."""
        if balance is not None:
            return bool(balance)
        units = self._network.today.units.values() if self._network.today else ()
        is_plant = any(unit.installed and unit.installed.surveyed for unit in units)
        return (grows or is_plant) and is_complete(self._network)


def _spots(place: Mapping[str, Any]) -> dict[str, Spot]:
    for key in place.keys() - PLACES:
        raise StepRefused(unknown("option", key, PLACES))
    spots = {}
    for kind in _KINDS:
        hows = [how for how in _HOWS if place.get(f"{kind}_{how}") is not None]
        fraction, outside = place.get(f"{kind}_fraction"), bool(place.get(f"{kind}_outside"))
        if len(hows) > 1:
            raise StepRefused(f"give one place on the {kind} stream: before, after or beside a unit")
        if outside and not hows:
            raise StepRefused(f"name a unit in the split on the {kind} stream that it should go outside of")
        if fraction is not None:
            if hows != ["beside"]:
                raise StepRefused(
                    f"a fraction is for a new branch: name the unit that it goes beside on the {kind} stream"
                )
            if not 1e-6 <= (fraction := checks.finite(fraction, "the fraction", StepRefused)) <= 1 - 1e-6:
                raise StepRefused(f"the fraction must be between 0 and 1, not {number(fraction)}")
        if hows:
            spots[kind] = Spot(hows[0], place[f"{kind}_{hows[0]}"], outside, fraction)
    return spots
