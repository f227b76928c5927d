"""The command line."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence

from henwright.cli import output
from henwright.cli.parser import build_parser
from henwright_core.basics.errors import HenwrightError, HenwrightWarning


def run() -> int:
    """The program itself. Sparing the collector a last pass over every module saves a tenth of a short command."""
    status = main()
    gc.freeze()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a check failed, 2 bad input or a refused step."""
    output.prepare_streams()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", HenwrightWarning)
            warnings.showwarning = lambda message, *_, **__: output.warn(str(message))
            arguments = sys.argv[1:] if arguments is None else arguments
            parser = build_parser(arguments[0] if arguments else None)
            options = parser.parse_args(arguments)
            if "run" not in options:
                parser.print_help()
                return 0
            status: int = options.run(options) or 0
            sys.stdout.flush()
            return status
    except HenwrightError as error:
        output.fail(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
