"""An action is declared once, as a function of the log. Its method, command, route and suggested command follow.

@action("step")
def mix(log: Log, stream: Annotated[str, positional("STREAM", "the stream that is split")], *, note: Note = None):
    '''A summary, any detail, and then "examples:" of its command.'''
    return log.commit(lambda: [resolve_mix(log.network, stream)], note)
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import (
    Annotated,
    Any,
    Concatenate,
    Literal,
    NamedTuple,
    ParamSpec,
    Protocol,
    TypeAlias,
    TypeVar,
    Unpack,
    get_args,
    get_origin,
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


class Action(NamedTuple):
    """The keys of `**keywords: Unpack[SomeTypedDict]` are among its `parameters`, each with a default of None."""

    name: str
    kind: Kind
    run: Callable[..., Any]
    parameters: Mapping[str, Declared]


ACTIONS: dict[str, Action] = {}
"""Every action that has been declared, by name."""


def action(
    kind: Kind, name: str | None = None
) -> Callable[[Callable[Concatenate[Log, P], R]], Callable[Concatenate[HasLog, P], R]]:
    """Enter a function in `ACTIONS`, and give in its place a method for `Session`, which calls it with the log."""

    def declare(run: Callable[Concatenate[Log, P], R]) -> Callable[Concatenate[HasLog, P], R]:
        def method(self: HasLog, /, *arguments: P.args, **keywords: P.kwargs) -> R:
            return run(log_of(self), *arguments, **keywords)

        called, signature = name or run.__name__, inspect.signature(run)
        ACTIONS[called] = Action(called, kind, run, {each.name: each for each in _declared(called, signature)})
        _describe(method, ACTIONS[called], signature)
        return method

    return declare


def _declared(action: str, signature: inspect.Signature) -> Iterator[Declared]:
    for name, parameter in list(signature.parameters.items())[1:]:
        annotations, default = {name: parameter.annotation}, parameter.default
        if get_origin(parameter.annotation) is Unpack:
            annotations, default = get_args(parameter.annotation)[0].__annotations__, None
        for key, annotation in annotations.items():
            if get_origin(annotation) is not Annotated:
                raise TypeError(f"the parameter {key} of the action {action} is not declared with Annotated")
            yield Declared(key, annotation.__origin__, default, annotation.__metadata__[0])


def _describe(method: Callable[..., Any], action: Action, signature: inspect.Signature) -> None:
    """Give the method a plain signature, and a docstring that lists the parameters, for `help` and for mocks."""
    first, *rest = signature.parameters.values()
    declared = action.parameters
    plain = [p.replace(annotation=declared[p.name].annotation) if p.name in declared else p for p in rest]
    parameters = [first.replace(name="self", annotation=REQUIRED), *plain]
    vars(method).update(__signature__=signature.replace(parameters=parameters), __wrapped__=action.run)
    method.__annotations__ = {p.name: p.annotation for p in plain} | {"return": signature.return_annotation}
    method.__module__, method.__name__, method.__qualname__ = "henwright.session", action.name, f"Session.{action.name}"
    method.__doc__ = inspect.cleandoc(action.run.__doc__ or "").partition("\n\nexamples:")[0]
    if declared:
        method.__doc__ += "\n\nArguments, of which the command's --some-option is some_option:"
        method.__doc__ += "".join(f"\n    {name}: {each.parameter.help}" for name, each in declared.items())
