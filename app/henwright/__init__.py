"""Design heat exchanger networks match by match, and see what each choice will cost.

What this module exports is public, and keeps working in later releases. Nothing else is. It is all loaded
on first use, so that the command line can start, and take Ctrl-C, before any of it.
"""

from henwright.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from henwright.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_") and name != "__all__":
            raise AttributeError(name)
        if name != "public":
            import henwright.public as public

            globals().update({key: getattr(public, key) for key in public.__all__}, __all__=public.__all__)
        if name not in globals():
            raise AttributeError(f"module 'henwright' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
