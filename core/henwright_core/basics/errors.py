"""The errors that bad input raises."""


class HenwrightError(Exception):
    """Bad input or a refused step. The message is meant for the user, and nothing has changed."""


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
