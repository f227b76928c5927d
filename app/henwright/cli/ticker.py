"""Progress for any command that takes over two seconds: on a terminal one line, and elsewhere a line now and then."""

import shutil
import sys
import threading
import time
from contextlib import suppress

from henwright.views.display import Display
from henwright.views.plain import printable
from henwright_core.basics.activity import listener
from henwright_core.basics.messages import Message

FIRST, LATER = 2.0, 10.0
"""Seconds before the first line, and between lines that are not rewritten."""


class Ticker:
    def __init__(self) -> None:
        self.text: str = Message("progress.working", "Working")
        self.began, self.display = time.monotonic(), Display()
        self._lock, self._ended, self._shown = threading.RLock(), threading.Event(), 0

    def start(self) -> None:
        listener.set(self.say)
        threading.Thread(target=self._run, daemon=True).start()

    def say(self, text: str) -> None:
        self.text = text

    def line(self) -> str:
        return f"{time.monotonic() - self.began:5.0f} s  {printable(self.display.sentence(self.text))}"

    def _run(self) -> None:
        wait = FIRST
        while not self._ended.wait(wait):
            with self._lock, suppress(OSError, ValueError):
                line, live = self.line(), sys.stderr.isatty()
                wait = 0.2 if live else LATER
                if not self._ended.is_set():
                    line = line[: shutil.get_terminal_size().columns - 1] if live else line
                    sys.stderr.write(f"\r{line:{self._shown}}" if live else f"{line}\n")
                    sys.stderr.flush()
                    self._shown = max(self._shown, len(line)) if live else 0

    def clear(self) -> None:
        """Make way for another line."""
        with self._lock, suppress(OSError, ValueError):
            if self._shown:
                sys.stderr.write(f"\r{'':{self._shown}}\r")
                sys.stderr.flush()
                self._shown = 0

    def end(self) -> None:
        """For good: the result is coming, or the command shows its own progress."""
        with self._lock:
            self._ended.set()
            self.clear()


ticker = Ticker()
