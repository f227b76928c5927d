"""Noticing where henwright's source treats a `Message` as an ordinary string, which would lose its figures and code."""

import sys
from contextlib import contextmanager

from henwright import Message

STRING_METHODS = (
    *("__add__", "__contains__", "__format__", "__getitem__", "__mod__", "__str__"),
    *("capitalize", "casefold", "endswith", "find", "format", "index", "lower", "lstrip", "partition", "removeprefix"),
    *(
        "removesuffix",
        "replace",
        "rpartition",
        "rsplit",
        "rstrip",
        "split",
        "splitlines",
        "startswith",
        "strip",
        "upper",
    ),
)
PACKAGES = "henwright", "henwright_core", "henwright_plugins", "henwright_sessions"


@contextmanager
def watching_messages():
    """Gives a set, which gains the place of each misuse."""
    misuses = set()

    def watched(name, method):
        def call(message, *arguments, **keywords):
            caller = sys._getframe(1)  # noqa: SLF001
            module = caller.f_globals.get("__name__", "")
            if module.partition(".")[0] in PACKAGES and caller.f_code.co_filename.endswith(".py"):
                misuses.add(f"{module}:{caller.f_lineno} used {name} on {message.code}")
            return method(message, *arguments, **keywords)

        return call

    methods = {name: getattr(str, name) for name in STRING_METHODS}
    methods["__radd__"] = lambda message, start: str.__add__(start, message)
    for name, method in methods.items():
        setattr(Message, name, watched(name, method))
    try:
        yield misuses
    finally:
        for name in methods:
            delattr(Message, name)
