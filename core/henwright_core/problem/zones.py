"""The matches that are barred where streams keep within their zones."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from henwright_core.problem.streams import Stream


class BarredByZones(Collection[tuple[str, ...]]):
    """The forbidden pairs, and every hot stream with every cold stream of another zone.

    A site has millions of such pairs, so they are listed only for a caller that iterates over them.
    """

    def __init__(self, streams: Sequence[Stream], forbidden: Sequence[tuple[str, ...]]) -> None:
        self._hot_zones, self._cold_zones = (
            {stream.name: stream.zone for stream in streams if stream.kind == kind and stream.zone}
            for kind in ("hot", "cold")
        )
        cold_counts = Counter(self._cold_zones.values())
        self.pairs_across_zones = sum(len(self._cold_zones) - cold_counts[zone] for zone in self._hot_zones.values())
        self.forbidden = dict.fromkeys(pair for pair in forbidden if not self._crosses_zones(*pair))
        """The forbidden pairs that the zones alone would allow."""

    def _crosses_zones(self, hot: str, cold: str) -> bool:
        return hot in self._hot_zones and cold in self._cold_zones and self._hot_zones[hot] != self._cold_zones[cold]

    def __contains__(self, pair: object) -> bool:
        return isinstance(pair, tuple) and (pair in self.forbidden or self._crosses_zones(*pair))

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        yield from self.forbidden
        for hot, hot_zone in self._hot_zones.items():
            yield from ((hot, cold) for cold, cold_zone in self._cold_zones.items() if cold_zone != hot_zone)

    def __len__(self) -> int:
        return len(self.forbidden) + self.pairs_across_zones
