"""A design session: every action is checked, analysed and logged."""

from henwright_core.locating import Side
from henwright_core.placing import MatchRequest, resolve_match
from henwright_sessions.state import State
from henwright_sessions.timeline import Timeline


class Session(Timeline):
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
        request = MatchRequest(hot, cold, load, side, region, hot_in, hot_out, cold_in, cold_out, hot_at, cold_at, name)
        return self._record(lambda: resolve_match(self._network, self._curves, request), note)
