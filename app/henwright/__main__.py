"""The program. Until it has loaded there is nothing to lose, so Ctrl-C just ends it."""

import gc
import os
import signal
import sys


def run() -> int:
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    # The matrices are small and searches use processes, so a pool of threads only slows the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading makes many objects and little garbage, so collecting among them is wasted. A command loads more still.
    gc.disable()
    import henwright.cli

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    return henwright.cli.run()


if __name__ == "__main__":
    sys.exit(run())
