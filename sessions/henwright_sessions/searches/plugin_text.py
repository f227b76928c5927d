"""The text that a search gives: as messages on its way in, and as the log keeps it."""

from collections.abc import Iterable

from attrs import evolve

from henwright_core.analysis.plugin_text import names_in
from henwright_core.basics.errors import message_of
from henwright_core.basics.messages import Message, parts_of, placeholders_of, plain, rendered
from henwright_core.basics.plain_sentences import adapted
from henwright_core.basics.style import Style, UnitSystem
from henwright_core.contracts.designer import Budget, Progress
from henwright_core.problem.problem import Problem


def from_plugin(said: object, problem: Problem) -> Message:
    """A plugin's sentence or error, with its figures as data. A message, as all of ours are, is left as it is."""
    if isinstance(said, BaseException):
        message = message_of(said)
        said = plain(message) if message.code == "text" else message
    return said if isinstance(said, Message) else adapted(said, names_in(problem))


def with_stages_adapted(budget: Budget, problem: Problem) -> Budget:
    """The same budget, whose `progress` is given each stage as a message."""
    if (show := budget.progress) is None:
        return budget

    def relay(now: Progress) -> object:
        return show(now if isinstance(now.stage, Message) else evolve(now, stage=from_plugin(now.stage, problem)))

    return evolve(budget, progress=relay)


def stopped_early() -> Message:
    return Message("search.stopped", "The search was stopped early.")


class _LogStyle(Style):
    """The log is read on the page too, and long afterwards, so it gives no advice on options."""

    def offers(self, kind: str, name: str) -> bool:
        return False


def for_the_log(messages: Iterable[str]) -> str:
    """Our own sentences as plain text. That cannot be converted, so those with a figure in a unit are left out."""
    kept = (text for message in messages for text in _sentences(message) if not has_a_unit(text))
    return " ".join(rendered(text, _LogStyle(UnitSystem())) for text in kept)


def _sentences(message: str) -> Iterable[str]:
    """The parts of a message that was `joined` from several; otherwise just the message."""
    if isinstance(message, Message) and message.template == "{parts:spaces}":
        return tuple(message.values["parts"])
    return [message]


def has_a_unit(text: str) -> bool:
    return any(place.unit for part in parts_of(text) for place in placeholders_of(part.template))
