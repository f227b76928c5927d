"""The command line."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, cast

from henwright.cli import output
from henwright.cli.options import Options, display_for
from henwright.cli.parser import build_parser, command_in
from henwright.cli.ticker import ticker
from henwright.reading import sources
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, message_of
from henwright_core.basics.messages import Message
from henwright_sessions.log.journal import Damaged


def run() -> int:
    """The program itself. An import or a finaliser can turn Ctrl-C into another error, or hide it, so it is noted."""
    pressed: list[bool] = []

    def interrupt(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    def unraisable(what: Any) -> None:
        if pressed:
            os._exit(130)
        sys.__unraisablehook__(what)

    try:
        sys.unraisablehook = unraisable
        signal.signal(signal.SIGINT, interrupt)
        ticker.start()
        status = main()
        signal.signal(signal.SIGINT, lambda *_: os._exit(status))
    except BaseException:
        if not pressed:
            raise
        status = 130
    finally:
        ticker.end()
    gc.freeze()  # Sparing the collector a last pass over every module saves a tenth of a short command.
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a check failed, 2 bad input or a refused step."""
    output.prepare_streams()
    with output.awaiting_units():
        return _status_of(sys.argv[1:] if arguments is None else arguments)


def _status_of(arguments: Sequence[str]) -> int:
    options = Options()
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("always", HenwrightWarning)
            warnings.showwarning = lambda message, *_, **__: output.warn(message_of(cast(Warning, message)))
            told = sources.set(output.note)
            stack.callback(sources.reset, told)
            parser = build_parser(command_in(arguments))
            options = parser.parse_args(arguments)
            if "run" not in options:
                parser.print_help()
                return 0
            status: int = options.run(options) or 0
            return status
    except HenwrightError as error:
        if isinstance(error, Damaged) and error.problem and "display" not in options:
            output.use(display_for(options, error.problem))
        output.fail(error.message)
    except output.NotShown as error:
        is_saved = "author" in options or "is_saved" in options
        if error.cause is not None:
            message = Message(
                "output.not_printed", "the result cannot be written to standard output: {cause}", cause=error.cause
            )
            output.warn(message.within("the work is saved, but {message}")) if is_saved else output.fail(message)
        return 0 if is_saved or error.cause is None else 2
    except OSError as error:
        message = Message("system.error", "{cause}", cause=(error.strerror or str(error)).lower())
        output.fail(message.within("{file}: {message}", file=str(error.filename)) if error.filename else message)
    except MemoryError:
        output.fail(
            Message(
                "system.out_of_memory",
                "there is not enough memory for this command",
                remedy="The manual's page on speed and limits says how much each command needs",
            )
        )
    except KeyboardInterrupt:
        return 130
    return 2
