"""The parameters that several actions take alike."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, TypeAlias, TypedDict, TypeVar

from attrs import fields_dict

from henwright_core.actions.locating import Side
from henwright_core.contracts.designer import Progress
from henwright_sessions.declarations.parameters import Parameter, figure, flag, in_python, names, text, whole

Request = TypeVar("Request")

Note: TypeAlias = Annotated[str | None, in_python("the reason for this step, to keep in the log")]
PinchSide: TypeAlias = Annotated[Side | None, Parameter("text", "which side of the pinch", choices=("above", "below"))]
Region: TypeAlias = Annotated[int | None, whole("which region between pinches; 1 is the hottest")]
NewName: TypeAlias = Annotated[str | None, text("NAME", "the exchanger's name; by default E1, E2, ...")]
Ease: TypeAlias = Annotated[bool, flag("adjust other exchangers' duties to keep their minimum approach")]

Seed: TypeAlias = Annotated[int, whole("the seed for the search's random choices")]
Jobs: TypeAlias = Annotated[
    int | None, whole("the number of searches to run in parallel; by default one for each processor core")
]
Workers: TypeAlias = Annotated[
    Any, in_python("a concurrent.futures.Executor to search on, in place of local processes")
]
OnProgress: TypeAlias = Annotated[
    Callable[[Progress], object] | None, in_python("is called from time to time with the search's progress")
]
Stop: TypeAlias = Annotated[
    Callable[[], bool] | None, in_python("once this returns true, the search ends and keeps its best result")
]

TERMS_HEADING = "objective and limits, on an existing plant"
Payback: TypeAlias = Annotated[float | None, figure("", "the longest acceptable payback time", "YEARS", TERMS_HEADING)]
MostInvested: TypeAlias = Annotated[float | None, figure("", "the maximum investment", "MONEY", TERMS_HEADING)]
MostArea: TypeAlias = Annotated[
    float | None, figure("m²", "the maximum area to add, including that of new exchangers", group=TERMS_HEADING)
]
Keep: TypeAlias = Annotated[
    Collection[str], names("EXCHANGERS", "exchangers that must not be moved or enlarged", TERMS_HEADING)
]


class RetrofitTerms(TypedDict, total=False):
    objective: Annotated[
        str | None,
        text(
            "NAME",
            "cost for the highest net annual saving (the default, if there are cost data), "
            "or energy for the least hot utility",
            TERMS_HEADING,
        ),
    ]
    payback: Payback
    budget: MostInvested
    max_area: MostArea
    keep: Keep


def request_from(kind: type[Request], arguments: Mapping[str, Any]) -> Request:
    """A request of the core's, from the action's arguments of the same names."""
    return kind(**{name: arguments[name] for name in fields_dict(kind)})  # type: ignore[arg-type]
