"""The program. Until it has loaded there is nothing to lose, so Ctrl-C just ends it."""

import os
import signal
import sys


def run() -> int:
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    import henwright.cli

    return henwright.cli.run()


if __name__ == "__main__":
    sys.exit(run())
