"""The part of a session that works on a complete network: rating it, and rearranging it."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from henwright_core.actions.repiping import How, Spot
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.text import number, unknown
from henwright_core.network.events import Event, UnitPlaced
from henwright_core.network.pieces import is_complete
from henwright_core.problem.problem import Problem
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline

if TYPE_CHECKING:
    from henwright_core.plant.rating import Rating

TODAY = "today"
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
    ) -> "Rating":
        """Run the network at its areas, with any that the design adds. It changes nothing.

        `problem` gives other stream data. By name: `flow` multiplies a stream's, or those of all that are "hot" or
        "cold"; `supply` is in °C; `fouling` is added, in m²K/kW; `area` is in m². `hold` bypasses exchangers so that
        no stream passes its target; or just the streams named, and any unit named is held to its present load.
        """
        from henwright_core.plant.rating import rate

        self._journal.read()
        if not isinstance(problem := problem or self.problem, Problem):
            raise HenwrightError(
                f"the stream data must be a Problem, as load_problem gives, not {checks.shown(problem)}"
            )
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
        )

    def insert(
        self,
        hot: str,
        cold: str,
        load: float | None = None,
        *,
        name: str | None = None,
        ease: bool = False,
        note: str | None = None,
        **place: Any,
    ) -> State:
        """Put a new unit into a complete network. With no `load`, the most that works.

        `hot_before`, `hot_after` or `hot_beside` names a unit on the hot stream, and likewise for the cold; by default
        it goes just ahead of the stream's heater or cooler. `hot_outside` makes that the whole split which holds the
        unit, and `hot_fraction` is a new branch's share. With `ease`, other exchangers give way to keep their approach.
        """
        return self._rearrange("inserted", name, note, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)

    def move(
        self,
        unit: str,
        *,
        hot: str | None = None,
        cold: str | None = None,
        load: float | None = None,
        ease: bool = False,
        note: str | None = None,
        **place: Any,
    ) -> State:
        """Move a unit along its streams, or to another `hot` or `cold` one. Places are as for `insert`.

        It keeps its load, unless another is given. An existing unit that has fallen idle comes back into use.
        """
        return self._rearrange("moved", unit, note, load=load, hot=hot, cold=cold, spots=_spots(place), ease=ease)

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

    def _rearrange(self, action: str, unit: str | None, note: str | None, **change: Any) -> State:
        return self._record(lambda: self._rearranged(action, unit, **change), note)

    def _rearranged(self, action: Any, unit: str | None, **change: Any) -> Event:
        from henwright_core.actions.rearranging import Change, resolve_rearrangement

        return resolve_rearrangement(self._network, Change(action=action, unit=unit, **change))

    def _today(self) -> int:
        """The step at which the plant was wholly taken over."""
        steps = [r.step for r in self._journal.records if isinstance(r.event, UnitPlaced) and r.event.existing]
        if not steps:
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
