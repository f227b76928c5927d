"""What a retrofit search is given to work with."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from attrs import frozen

from henwright_core.actions.redesigning import ProposedDesign, design_from, plain_design
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.optimiser import Optimiser
from henwright_core.contracts.retrofit_judge import Judge, PricedDesign
from henwright_core.network.exchanger import Unit
from henwright_core.network.serialisation import unstructure
from henwright_core.plant.money import Retrofit


class WrongProposal(StepRefused):
    """A search gave a network that is malformed, or proposed one that is infeasible or outside the goal."""


@frozen
class Evaluation:
    """`gain` is in net saving a year, or in kW of heating. With an `objection`, the network cannot be an option."""

    gain: float
    objection: str | None
    units: Sequence[Unit]
    retrofit: Retrofit


class Proposal(NamedTuple):
    stages: list[ProposedDesign]
    objection: str | None


class RetrofitTask:
    """An existing plant's `problem` and `network`, the `goal`, and the means to try changes and to propose them.

    A network is a dict with `units`, each with its name, hot, cold and load, and with `paths`, as `new --network`
    reads them. An exchanger whose name the plant does not have is new. One that is left out, or has no duty, is idle.
    """

    def __init__(self, judge: Judge, optimiser: Optimiser, proposals: dict[PricedDesign, Proposal]) -> None:
        self.problem, self.goal = judge.network.problem, judge.goal
        self._judge, self._optimiser, self._proposals = judge, optimiser, proposals

    @property
    def network(self) -> dict[str, Any]:
        """The design to go on from. Each is a fresh copy, for the search to change."""
        return plain_design(self._judge.network)

    def optimise(self, network: Mapping[str, Any]) -> dict[str, Any] | None:
        """The same structure with its best duties and fractions within the goal's limits; None if it found none.

        The duties given are only a start, and need not balance.
        """
        design = self._optimiser.best_duties(self._judge.network, self.goal, self._read(network))
        return unstructure(design, defaults=False) if design else None

    def evaluate(self, network: Mapping[str, Any]) -> Evaluation:
        """Size and price a network whose duties balance every stream."""
        judge, found = self._judge, self._priced(network)
        objections = chain(judge.faults(found), judge.changes_not_allowed(found), judge.limits_passed(found))
        return Evaluation(found.gain, next(objections, None), found.figures.units, found.figures.money)

    def propose(
        self, network: Mapping[str, Any], *, stages: Iterable[Mapping[str, Any]] = (), objection: str | None = None
    ) -> None:
        """Offer a network as an option. `stages` are the networks on the way to it, in the order of work.

        It must be feasible and within the goal, unless it comes with an `objection`. It may then be the nearest miss.
        """
        *earlier, found = designs = [self._priced(design) for design in (*stages, network)]
        judge = self._judge
        faults = [fault for each in designs for fault in chain(judge.faults(each), judge.changes_not_allowed(each))]
        if not objection and (cause := next(chain(faults, judge.limits_passed(found)), None)):
            raise WrongProposal(
                Message(
                    "proposal.not_acceptable",
                    "the search proposed a network that cannot be an option: {cause}",
                    cause=cause,
                )
            )
        if not faults:
            self._proposals[found] = Proposal([stage.design for stage in earlier], objection)

    def _read(self, network: object) -> ProposedDesign:
        try:
            return design_from(self._judge.network.problem, network)
        except HenwrightError as error:
            raise WrongProposal(
                Message("proposal.malformed", "the search gave a malformed network: {cause}", cause=error.message)
            ) from None

    def _priced(self, network: object) -> PricedDesign:
        design = self._read(network)
        try:
            return self._judge.priced(design)
        except HenwrightError as error:
            raise WrongProposal(
                Message(
                    "proposal.incomplete",
                    "the search gave a network that is not complete: {cause}",
                    cause=error.message,
                )
            ) from None


class JudgedTask(RetrofitTask):
    """What every search is in fact given. The built-in one works on the core's own types, which are not public."""

    @property
    def judge(self) -> Judge:
        return self._judge
