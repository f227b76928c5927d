"""What a report holds, whichever kind of file it becomes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from attrs import frozen

from henwright.plugins import installed_methods
from henwright.session import Session
from henwright.version import __version__
from henwright.views.display import Display
from henwright.views.options import diagnosis, options_table, stages_table
from henwright.views.ratings import flexibility_tables
from henwright.views.retrofit import adjustments_table
from henwright.views.states import crossing_tables, state_analysis_table, units_table
from henwright.views.targets import studies_of, target_tables
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.state import analyser_of

MARK = "henwright report"
Block = Table | str


@frozen(kw_only=True)
class Cover:
    title: str | None = None
    client: str | None = None
    author: str | None = None

    def __attrs_post_init__(self) -> None:
        for key in "title", "client", "author":
            if not isinstance(text := getattr(self, key), str | None):
                raise HenwrightError(
                    Message(
                        "report.cover_not_text",
                        "the report's {key} must be text, not {given}",
                        key=key,
                        given=checks.shown(text),
                    )
                )


class Contents:
    """Its parts are in henwright's units until they are `shown`."""

    def __init__(self, session: Session, as_written: bool, cover: Cover) -> None:
        self.session, self.state, self.as_written, self.cover = session, session.state, as_written, cover
        self.curves = analyser_of(self.state).curves
        self.display = Display.of(session.problem, as_written, controls={})
        self.today = log_of(session).base_case() if self.state.retrofit else None
        self.has_changes = self.today is not None and self.today.network != self.state.network
        usual = "Heat recovery retrofit" if self.today else "Heat exchanger network"
        self.title = cover.title or f"{usual}: {session.problem.name}"

    def shown(self, blocks: Iterable[Block]) -> list[Block]:
        """Without the tables that hold nothing."""
        return [self.display.block(b) for b in blocks if not isinstance(b, Table) or b.rows or not b.headings]

    @property
    def byline(self) -> list[str]:
        named = ("Prepared for", self.cover.client), ("Prepared by", self.cover.author)
        return [*(f"{word} {name}" for word, name in named if name), self.session.log()[-1].time[:10]]

    @property
    def provenance(self) -> Message:
        return Message(
            "report.provenance",
            "This report shows the design after step {step}. It was written by henwright {version}.",
            step=self.state.step,
            version=__version__,
        )

    def targets(self) -> list[Table]:
        methods = [method for method in analyser_of(self.state).methods if method.per_unit]
        return target_tables(self.curves, methods, {m.name: targeting.run(m, self.curves) for m in methods})

    def analysis(self) -> list[Table]:
        tables = [state_analysis_table(self.state), *crossing_tables(self.state)]
        with suppress(HenwrightError):  # It has no periods, or is not complete.
            tables += flexibility_tables(self.session.rate_periods(), self.session.problem)
        return tables

    @cached_property
    def options(self) -> list[Table]:
        found = self.session.options() if self.today else []
        return [options_table(found), stages_table(found)] if len(found) > 1 else []

    def plant_today(self) -> list[Block]:
        if not (self.today and self.state.retrofit):
            return []
        data = [units_table(self.today)] if self.has_changes else []
        return [
            *diagnosis(self.today.network_pinch, of_base_case=True),
            *data,
            adjustments_table(self.state.retrofit.adjustments),
        ]

    def studies(self) -> dict[str, Sequence[Table | Plot]]:
        """What each method presents, under its section's heading."""
        followed, found = analyser_of(self.state).methods, {}
        for method in {m.name: m for m in (*followed, *studies_of(self.session.problem, installed_methods()))}.values():
            if method.per_unit and type(method).present is Method.present:
                continue
            shown = targeting.presented(method, targeting.run(method, self.curves), self.curves)
            if isinstance(shown, Unavailable):
                shown = [] if method.per_unit else [Table(_no_results(method, shown), [], [])]
            elif method.per_unit:  # Its tables are with the targets.
                shown = [block for block in shown if isinstance(block, Plot)]
            if shown:
                found[f"{method.name.replace('_', ' ').capitalize()[:24]} study"] = shown
        return dict(found)


def _no_results(method: Method, shown: Unavailable) -> Message:
    return Message(
        "report.no_study", "The {name} study has no results: {why}.", name=method.name, why=shown.unavailable
    )
