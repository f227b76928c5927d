"""An action is declared once, as a function of the log. Its method, command, route and suggested command follow.

@action("step")
def mix(log: Log, stream: Annotated[str, positional("STREAM", "the stream that is split")], *, note: Note = None):
    '''A summary, any detail, and then "examples:" of its command.'''
    return log.commit(lambda: [resolve_mix(log.network, stream)], note)
"""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from types import MethodType
from typing import (
    Annotated,
    Any,
    Concatenate,
    Generic,
    Literal,
    NamedTuple,
    ParamSpec,
    Protocol,
    TypeAlias,
    TypeVar,
    Unpack,
    get_args,
    get_origin,
    overload,
)

from henwright_sessions.declarations.parameters import Parameter
from henwright_sessions.log.log import Log

P = ParamSpec("P")
R = TypeVar("R")

Kind: TypeAlias = Literal[
    "step",  # It changes the design. The workbench can preview it, and take it.
    "slow step",  # Likewise, but it can take seconds.
    "history",  # It moves about in the history. The workbench can take it.
    "search",  # It records what a search finds. The workbench runs it by a route of its own.
    "query",  # It records nothing.
]
REQUIRED = inspect.Parameter.empty


class HasLog(Protocol):
    """A `Session`, which is made in the application, where the plugins and file readers are known."""

    _log: Log


def log_of(session: HasLog) -> Log:
    """It is a function and not an attribute, because all of a session's attributes are promised to its users."""
    return session._log  # noqa: SLF001


class Declared(NamedTuple):
    name: str
    annotation: Any
    default: Any
    parameter: Parameter


class Action(Generic[P, R]):
    """As an attribute of `Session`, it is a method which calls `run` with the session's log."""

    def __init__(self, name: str, kind: Kind, run: Callable[Concatenate[Log, P], R]) -> None:
        self.name, self.kind, self.run = name, kind, run

    @cached_property
    def parameters(self) -> Mapping[str, Declared]:
        """By name. The keys of `**keywords: Unpack[SomeTypedDict]` are among them, each with a default of None."""
        return {declared.name: declared for declared in self._declared()}

    def _declared(self) -> Iterator[Declared]:
        for name, parameter in list(inspect.signature(self.run).parameters.items())[1:]:
            annotations, default = {name: parameter.annotation}, parameter.default
            if get_origin(parameter.annotation) is Unpack:
                annotations, default = get_args(parameter.annotation)[0].__annotations__, None
            for key, annotation in annotations.items():
                if get_origin(annotation) is not Annotated:
                    raise TypeError(f"the parameter {key} of the action {self.name} is not declared with Annotated")
                yield Declared(key, annotation.__origin__, default, annotation.__metadata__[0])

    @cached_property
    def _method(self) -> Callable[..., R]:
        """It is made on first use, with a plain signature and a docstring that lists the parameters, for `help`."""
        run: Callable[..., R] = self.run

        def method(self: HasLog, /, *arguments: Any, **keywords: Any) -> R:
            return run(log_of(self), *arguments, **keywords)

        signature = inspect.signature(run)
        first, *rest = signature.parameters.values()
        plain = [
            p.replace(annotation=self.parameters[p.name].annotation) if p.name in self.parameters else p for p in rest
        ]
        vars(method)["__signature__"] = signature.replace(
            parameters=[first.replace(name="self", annotation=REQUIRED), *plain]
        )
        method.__name__, method.__qualname__ = self.name, f"Session.{self.name}"
        description = (inspect.getdoc(run) or "").partition("\n\nexamples:")[0]
        listing = "\n".join(f"{name}: {declared.parameter.help}" for name, declared in self.parameters.items())
        heading = "\n\nArguments, of which the command's --some-option is some_option:\n" if listing else ""
        method.__doc__ = description + heading + textwrap.indent(listing, "    ")
        return method

    @overload
    def __get__(self, session: None, owner: type) -> Callable[Concatenate[HasLog, P], R]: ...
    @overload
    def __get__(self, session: HasLog, owner: type) -> Callable[P, R]: ...
    def __get__(self, session: HasLog | None, owner: type) -> Callable[..., R]:
        return self._method if session is None else MethodType(self._method, session)


ACTIONS: dict[str, Action[..., Any]] = {}
"""Every action that has been declared, by name."""


def action(kind: Kind, name: str | None = None) -> Callable[[Callable[Concatenate[Log, P], R]], Action[P, R]]:
    def declare(run: Callable[Concatenate[Log, P], R]) -> Action[P, R]:
        declared = Action(name or run.__name__, kind, run)
        ACTIONS[declared.name] = declared
        return declared

    return declare
