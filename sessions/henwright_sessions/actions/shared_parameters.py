"""The parameters that several actions take alike."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, TypeAlias, TypedDict, TypeVar

from attrs import fields_dict

from henwright_core.actions.locating import Side
from henwright_core.contracts.designer import Progress
from henwright_sessions.declarations.parameters import Parameter, figure, flag, in_python, names, text, whole

Request = TypeVar("Request")

Note: TypeAlias = Annotated[str | None, in_python("why, for the log")]
PinchSide: TypeAlias = Annotated[Side | None, Parameter("text", "which side of the pinch", choices=("above", "below"))]
Region: TypeAlias = Annotated[int | None, whole("which region between pinches; 1 is the hottest")]
NewName: TypeAlias = Annotated[str | None, text("NAME", "the unit's name; by default E1, E2, ...")]
Ease: TypeAlias = Annotated[bool, flag("let other exchangers give up load to keep their approach")]

Seed: TypeAlias = Annotated[int, whole("for the random choices")]
Jobs: TypeAlias = Annotated[int | None, whole("searches at a time; by default, one for each core")]
Workers: TypeAlias = Annotated[
    Any, in_python("a concurrent.futures.Executor to search on, in place of local processes")
]
OnProgress: TypeAlias = Annotated[
    Callable[[Progress], object] | None, in_python("is told now and then how it is going")
]
Stop: TypeAlias = Annotated[Callable[[], bool] | None, in_python("once it returns true, the best so far is kept")]

TERMS_HEADING = "objective and limits, on an existing plant"
Payback: TypeAlias = Annotated[float | None, figure("", "the longest payback", "YEARS", TERMS_HEADING)]
MostInvested: TypeAlias = Annotated[float | None, figure("", "the most to invest", "MONEY", TERMS_HEADING)]
MostArea: TypeAlias = Annotated[
    float | None, figure("m²", "the most area to add, that of new units included", group=TERMS_HEADING)
]
Keep: TypeAlias = Annotated[Collection[str], names("UNITS", "units not to move or enlarge", TERMS_HEADING)]


class RetrofitTerms(TypedDict, total=False):
    objective: Annotated[
        str | None,
        text("NAME", "cost, for the most net saving, or energy; by default cost, if it has the data", TERMS_HEADING),
    ]
    payback: Payback
    budget: MostInvested
    max_area: MostArea
    keep: Keep


def request_from(kind: type[Request], arguments: Mapping[str, Any]) -> Request:
    """A request of the core's, from the action's arguments of the same names."""
    return kind(**{name: arguments[name] for name in fields_dict(kind)})  # type: ignore[arg-type]
