"""The errors that bad input raises."""

from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message


class HenwrightError(Exception):
    """Bad input or a refused step. The message is meant for the user, and nothing has changed."""

    @property
    def message(self) -> Message:
        return message_of(self)


class ProblemError(HenwrightError):
    """A problem's data cannot be read, or contradicts itself."""


class StepRefused(HenwrightError):
    """A design step is impossible. `largest_load` is the largest load that would work, if any would."""

    def __init__(self, message: str, largest_load: float | None = None) -> None:
        super().__init__(message)
        self.largest_load = largest_load


class SessionError(HenwrightError):
    """A session file cannot be read or written."""


class StaleSession(SessionError):
    """A step was asked for on a view of a session that has since moved on."""


class MissingData(HenwrightError):
    """Raised by a targeting method to say what it lacks. The other methods still answer."""


class NotConverged(HenwrightError):
    """An iteration ran out of steps."""


class HenwrightWarning(UserWarning):
    """Something the user should know, which did not stop the work."""

    @property
    def message(self) -> Message:
        return message_of(self)


def message_of(error: BaseException) -> Message:
    """What any exception says, with its code and figures if it has them."""
    given = error.args[0] if len(error.args) == 1 else None
    return given if isinstance(given, Message) else as_message(str(error))


def with_place(error: BaseException) -> Message:
    """An error that was caught round a call to a plugin, with the last line of the plugin's module that it came by."""
    module, place, call = None, "", error.__traceback__
    while call and (call := call.tb_next):
        module = module or call.tb_frame.f_globals.get("__name__")
        if call.tb_frame.f_globals.get("__name__") == module:
            place = f" (line {call.tb_lineno} of {module})"
    kind = type(error).__name__
    return Message("plugin.raised", "{kind}: {cause}{place}", kind=kind, cause=message_of(error), place=place)
