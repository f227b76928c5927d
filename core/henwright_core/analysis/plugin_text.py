"""The boundary at which a method's plain text becomes messages, so that its figures are shown in the user's units."""

from collections.abc import Iterable

from henwright_core.analysis.method import Method
from henwright_core.basics.messages import Message
from henwright_core.basics.plain_sentences import adapted
from henwright_core.problem.problem import Problem


class PluginText:
    """What one method says about one problem. Each text stays the same string, and no name in it is converted."""

    def __init__(self, method: Method, problem: Problem | None = None, exchangers: Iterable[str] = ()) -> None:
        self.method, self._problem, self._exchangers = method, problem, exchangers
        self._names: list[str] | None = None

    def sentence(self, text: object) -> str:
        if isinstance(text, Message):
            return text
        if self.method.writes_messages:
            return str(text)
        if self._names is None:
            every_name = *self._exchangers, *(names_in(self._problem) if self._problem else ())
            self._names = [name for name in every_name if any(map(str.isdigit, name))]
        words = str(text)
        return adapted(words, [name for name in self._names if name in words])

    def label(self, text: object) -> str:
        """A title, heading or cell. It stays an ordinary string unless it has a figure to convert."""
        found = self.sentence(text)
        return str(text) if found is not text and isinstance(found, Message) and not found.values else found


def names_in(problem: Problem) -> list[str]:
    """All that the user has named in a problem."""
    zones = dict.fromkeys(stream.zone for stream in problem.streams if stream.zone)
    periods, charges = (period.name for period in problem.periods), (charge.name for charge in problem.charges)
    return [problem.name, *problem.by_name, *zones, *periods, *charges]
