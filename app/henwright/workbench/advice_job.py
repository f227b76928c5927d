"""Advice for the page: it is worked out aside, gives way to every other request, and ends once its design is gone."""

import threading
from collections.abc import Iterator
from typing import Any

from henwright.session import Session
from henwright.views.advice import BEST_FOUND, ESTIMATE, ESTIMATE_NOTE, cp_table, finish_text, measure_of, move_text
from henwright.views.display import Display
from henwright.views.plain import printable
from henwright.workbench.shapes import display_of, table, tone_of
from henwright.workbench.wording import said
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.basics.errors import StaleSession
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure, joined
from henwright_core.contracts.adviser import penalty_rise
from henwright_sessions.declarations.action import log_of
from henwright_sessions.searches.advice_work import AdviceWork
from henwright_sessions.searches.candidates import Advice, Candidate

MOST_MOVES = 30
MOST_PENALTIES = 3
_OUT_OF_DATE = Message("suggestions.out_of_date", "the design has changed, so these suggestions no longer apply")
_SIDES = {"above": "above the pinch", "below": "below the pinch"}
_ENDS = {"above": "from the cold end", "below": "from the hot end"}


class _Gone(Exception):
    pass


class AdviceJob:
    """`lock` is the one that requests hold. Each list has a `version`, from 1."""

    def __init__(self, session: Session, lock: threading.RLock, closing: threading.Event) -> None:
        self.session, self.node, self._now = session, log_of(session).cursor.node, session.state.analysis
        self.stopping, self._lock, self._closing = threading.Event(), lock, closing
        self._changed, self._found = threading.Condition(), dict[str, Any]()
        self._display, self._is_pinched = display_of(session), len(log_of(session).curves.regions) > 1
        self._lists: list[Advice] = []
        self._failure: Exception | None = None
        work = AdviceWork(log_of(session), stop=self._should_stop)
        threading.Thread(target=self._run, args=(work, session.state.complete), daemon=True).start()

    def _should_stop(self) -> bool:
        with self._lock:
            if log_of(self.session).cursor.node is not self.node or self._closing.is_set():
                raise _Gone
        return self.stopping.is_set()

    def _run(self, work: AdviceWork, is_complete: bool) -> None:
        try:
            self._publish(work.on_moves(self._publish, is_kept=not is_complete), running=False)
        except Exception as error:
            with self._changed:
                self._failure = StaleSession(_OUT_OF_DATE) if isinstance(error, _Gone) else error
                self._changed.notify_all()

    def _publish(self, advice: Advice, running: bool = True) -> None:
        found = suggestions(advice, self._now, self._display, self._is_pinched)
        with self._changed:
            self._lists.append(advice)
            self._found = found | {"version": len(self._lists), "running": running}
            self._changed.notify_all()

    @property
    def has_failed(self) -> bool:
        return self._failure is not None

    def advice(self, version: int) -> Advice:
        return self._lists[version - 1]

    def after(self, version: int | None) -> dict[str, Any]:
        """Waits for a list later than that one; or with None, for the last."""

        def is_there() -> bool:
            has_ended = self._found.get("running") is False
            return self.has_failed or has_ended or (version is not None and len(self._lists) > version)

        with self._changed:
            self._changed.wait_for(is_there)
            if self._failure:
                raise self._failure
            return dict(self._found)


def suggestions(advice: Advice, now: Analysis, display: Display, is_pinched: bool) -> dict[str, Any]:
    measure = measure_of(advice)

    def penalties(analysis: Analysis) -> Iterator[dict[str, str]]:
        """What the move adds to the penalties that it is ranked by."""
        for name in advice.ranked_by[:MOST_PENALTIES]:
            if isinstance(score := analysis[name], Score) and isinstance(was := now[name], Score):
                added = score.penalty - was.penalty if penalty_rise(score, was) else 0
                amount = f"{'+' if added >= 0 else ''}{display.text(added, score.unit)}"
                yield {"text": printable(f"{display.sentence(score.label)} {amount}"), "tone": tone_of(added)}

    def outcomes(candidate: Candidate) -> Iterator[dict[str, str]]:
        def text(units: float | None, size: float | None) -> str:
            sized = figure(size, "/year" if measure == "cost" else "m²") if size else ""
            count = (
                Message("suggestions.count", "{count} {count:exchanger|exchangers}", count=round(units))
                if units
                else ""
            )
            return said(joined([sized, count], "commas"), display)

        units, size = (getattr(candidate.analysis.get(name or ""), "projected", None) for name in ("units", measure))
        yield {"label": ESTIMATE, "text": text(units, size), "tone": ""}
        if (finish := candidate.finish) and advice.finish:
            size, tone = getattr(finish, measure or "", None), "under" if finish == advice.finish else ""
            yield {"label": BEST_FOUND, "text": text(finish.units, size), "tone": tone}

    def text_of(candidate: Candidate) -> str:
        region, load = candidate.arguments.get("region"), candidate.load
        where = (_SIDES if is_pinched else _ENDS).get(candidate.arguments.get("side") or "", "")
        if region and is_pinched:
            where = f"in region {region}"
        return said(joined([move_text(candidate), figure(load, "kW") if load else "", where], "commas"), display)

    moves = [
        {
            "text": text_of(candidate),
            "reason": said(candidate.reason, display),
            "penalties": list(penalties(candidate.analysis)),
            "outcomes": list(outcomes(candidate)),
            "action": candidate.action,
            "arguments": candidate.arguments,
        }
        for candidate in advice.candidates[:MOST_MOVES]
    ]
    return {
        "moves": moves,
        "count": len(advice.candidates),
        "rules": [table(cp_table(rules), display) for rules in advice.pinches],
        "finish": advice.finish and said(finish_text(advice.finish), display),
        "explanation": said(ESTIMATE_NOTE, display),
        "remark": said(advice.remark, display),
    }
