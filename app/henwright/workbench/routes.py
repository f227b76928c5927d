"""What the page can ask for. Each public method of `Bench` is a route, called with the request's JSON."""

import base64
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from attrs import evolve

from henwright.api import audit
from henwright.drawing.kinds import KINDS
from henwright.drawing.plots import picture
from henwright.plugins import installed
from henwright.reading import examples_by_name, is_session_file, locate, plant_names
from henwright.reading.documents import SESSION
from henwright.reading.files import read_bytes
from henwright.session import Session
from henwright.views.audits import audit_lines
from henwright.views.comparisons import comparison_tables
from henwright.views.display import Display
from henwright.views.ratings import flexibility_tables
from henwright.views.states import log_tables
from henwright.workbench import panes, plants, previews, shapes
from henwright.workbench.advice_job import AdviceJob
from henwright.workbench.editing import adopting, carried, conversion, drafts, grids, sources, studies, targeting
from henwright.workbench.editing.saved_drafts import SavedDrafts
from henwright.workbench.folder import Folder
from henwright.workbench.jobs import Job, Work, designing, retrofitting
from henwright.workbench.wording import problem_display, refusals_in, renamed, said
from henwright.writing.report import Cover, report_of
from henwright_core.actions.plant_import import TOLERANCE
from henwright_core.basics.errors import HenwrightError, SessionError, StaleSession
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.basics.tables import Table
from henwright_core.network.serialisation import structure
from henwright_core.problem.problem import Problem
from henwright_sessions.declarations.action import ACTIONS, Action, Kind, log_of
from henwright_sessions.log import storage
from henwright_sessions.log.log import Log
from henwright_sessions.searches.advice_work import AdviceWork

Json = dict[str, Any]

_PICTURES = "svg", "png", "pdf"
NOT_ROUTES = "closing", "stop_all", "download"
"""The public members of `Bench` that only the server uses."""


def _known(name: str, *kinds: Kind) -> Action:
    known = {name: action for name, action in ACTIONS.items() if action.kind in kinds}
    if name not in known:
        raise HenwrightError(unknown("action", name, sorted(known)))
    return known[name]


def _tables(session: Session, tables: Iterable[Table]) -> list[Json]:
    display = shapes.display_of(session)
    return [shapes.table(table, display) for table in tables]


@contextmanager
def _problem_in(draft: Json) -> Iterator[Problem]:
    """Whatever is refused meanwhile is said in its units."""
    problem, _ = drafts.problem_of(draft)
    with refusals_in(problem_display(problem)):
        yield problem


class Bench:
    def __init__(self, folder: Folder, first: str | None) -> None:
        self._folder, self._first = folder, first
        self._saved = SavedDrafts(folder.root)
        self._jobs: dict[Path, Job] = {}
        self._drawing, self.closing = threading.Lock(), threading.Event()

    def start(self) -> Json:
        examples = [
            shapes.example(name, problem, name in plant_names()) for name, problem in examples_by_name().items()
        ]
        return {
            "folder": self._folder.root.name,
            "first": self._first,
            "files": self._folder.listing(),
            "examples": sorted(examples, key=lambda example: example["size"]),
            "columns": {grid: grids.labels_of(grid, Display()) for grid in grids.COLUMNS},
            "keys": {grid: list(columns) for grid, columns in grids.COLUMNS.items()},
            "hints": grids.hints_for_the_page(),
            "meanings": sources.MEANING_LABELS,
            "systems": grids.SYSTEMS,
            "tolerance": TOLERANCE,
            "usual": grids.USUAL,
            "units": grids.CHOICES,
            "sweep": dict(zip(("start", "stop"), targeting.sweep_of({}), strict=True)),
            "blank": drafts.draft_of(None),
            "designers": [{"name": item.name, "summary": item.summary} for item in installed().plugins.designers],
            "pictures": {kind: title for kind, title in KINDS.items() if kind != "unit"},
        }

    def read(self, name: str, example: bool = False, upload: str | None = None, units: Json | None = None) -> Json:
        """A session's name, or a problem as a draft. An `upload` is base64."""
        if upload is None:
            path = locate(f"example:{name}") if example else self._folder.path(name)
            found: Json = {"file": name} if is_session_file(path) else sources.opened(read_bytes(path), path.name)
            if example and name in plant_names():
                exchanger_list = locate(f"example:{name}", exchangers=True)
                listed = sources.opened(read_bytes(exchanger_list), exchanger_list.name)
                found["draft"]["Exchangers"] = listed["exchangers"]
            return found
        data = base64.b64decode(upload)
        if not SESSION.match(data[:43].decode("utf-8-sig", "replace")):
            return sources.opened(data, name, units)
        storage.create(path := self._folder.new_session_path(Path(name).stem), data)
        try:
            Session.open(path)
        except HenwrightError as error:
            path.unlink()
            raise HenwrightError(renamed(error.message, str(path), name)) from None
        return {"file": path.name}

    def saved_drafts(self) -> Json:
        return {"drafts": self._saved.listing()}

    def save_draft(self, page: Json, replaces: str | None = None) -> Json:
        return {"key": self._saved.save(page, replaces)}

    def open_draft(self, key: str) -> Json:
        return {"page": self._saved.read(key)}

    def delete_draft(self, key: str) -> Json:
        self._saved.delete(key)
        return {}

    def carried(self, draft: Json) -> Json:
        return {"items": carried.carried_by(draft)}

    def paste(self, text: str, grid: str, units: Json | None = None) -> Json:
        return sources.pasted(text, grid, units)

    def mend(self, source: Json) -> Json:
        return sources.mended(source)

    def targets(self, draft: Json) -> Json:
        problem, notes = drafts.problem_of(draft)
        with refusals_in(problem_display(problem)):
            headings = {"Utilities": grids.labels_of("Utilities", grids.draft_display(draft))}  # With the currency.
            return targeting.targeting(problem) | {
                "notes": notes,
                "zones": drafts.zones_in(draft),
                "headings": headings,
            }

    def convert(self, draft: Json, units: Json, relabel: bool = False) -> Json:
        """With `relabel`, the figures are already in those units, and stay as they are."""
        changed = (conversion.relabelled if relabel else conversion.converted)(draft, structure(units, Measures))
        return {"draft": changed | {"measures": shapes.units_of(grids.draft_display(changed))}}

    def working(self, draft: Json, method: str) -> Json:
        with _problem_in(draft) as problem:
            return targeting.working_of(problem, method)

    def picture(self, draft: Json, kind: str, suffix: str) -> Json:
        """One of a problem's plots, in base64."""
        if suffix not in _PICTURES:
            raise HenwrightError(unknown("kind of picture", suffix, _PICTURES))
        with self._drawing, _problem_in(draft) as problem:
            data = picture(problem, kind, suffix, as_written=True, sweep=targeting.sweep_of(draft))
        return {"data": base64.b64encode(data).decode()}

    def studies(self, draft: Json) -> Json:
        with _problem_in(draft) as problem:
            return {"studies": studies.studies(problem)}

    def adopt(self, draft: Json, method: str) -> Json:
        """The draft with what the method proposes."""
        with _problem_in(draft):
            return {"draft": adopting.with_proposal(draft, method)}

    def periods(self, file: str) -> Json:
        with self._folder.desk(file) as desk:
            tables = flexibility_tables(desk.session.rate_periods(), desk.session.problem)
            return {"text": "Rating in each operating period", "warnings": [], "tables": _tables(desk.session, tables)}

    def costs(self, draft: Json, most: float | None = None) -> Json:
        """Over the draft's range of ΔTmin, as its picture is; or from 1 K to `most`."""
        start, stop = targeting.sweep_of(draft) if most is None else (1, most)
        with _problem_in(draft) as problem:
            return targeting.cost_curve(problem, start, stop)

    def plant(self, draft: Json) -> Json:
        """What would be made of the exchangers that are listed."""
        session, notes = drafts.session_of(draft, only=[])
        return plants.taken_over(session.state) | {"notes": notes}

    def rate(self, file: str, **conditions: Any) -> Json:
        with self._folder.desk(file) as desk:
            return plants.rating(desk.session.rate(**conditions), shapes.display_of(desk.session))

    def create(self, draft: Json) -> Json:
        session, _ = drafts.session_of(draft)
        session.save(path := self._folder.new_session_path(session.problem.name))
        return {"file": path.name}

    def problem(self, file: str) -> Json:
        with self._folder.desk(file) as desk:
            return {"draft": drafts.draft_of(desk.session.problem), "head": desk.session.head}

    def change(self, file: str, head: str, draft: Json) -> Json:
        with self._folder.desk(file) as desk:
            self._require_no_search(file)
            problem, _ = drafts.problem_of(draft, desk.session.problem)
            return shapes.design(desk.session, Session(log_of(desk.session).expecting(str(head))).change(problem))

    def design(self, file: str, at: int | None = None) -> Json:
        with self._folder.desk(file) as desk:
            return shapes.design(desk.session, desk.session.status(at))

    def watch(self, file: str) -> Json:
        # The job first: once it is seen to have ended, its steps are in the file.
        status = job.status() if (job := self._jobs.get(self._folder.path(file))) else None
        with self._folder.desk(file) as desk:
            return {"head": desk.session.head, "job": status}

    def act(self, file: str, head: str, action: str, arguments: Json, suggested: bool = False) -> Json:
        """A step that was `suggested` is logged as that."""

        declared = _known(action, "step", "slow step", "history")

        def acting(session: Session) -> Log:
            self._require_no_search(file)
            log = log_of(session).expecting(str(head))
            return log.with_origin("suggestion") if suggested else log

        if declared.kind == "slow step" or arguments.get("optimise"):
            # With a session object of its own, it holds up no other request.
            session, remarks = Session.open(self._folder.path(file)), list[str]()
            log = acting(session)
            log.say = remarks.append
            with refusals_in(shapes.display_of(session)):
                declared.run(log, **arguments)
            shown, display = self.design(file), shapes.display_of(session)
            return shown | {"warnings": shown["warnings"] + [said(line, display) for line in remarks]}
        with self._folder.desk(file) as desk:
            return shapes.design(desk.session, declared.run(acting(desk.session), **arguments))

    def preview(self, file: str, action: str, arguments: Json, causes: bool = False) -> Json:
        with self._folder.desk(file) as desk:
            return previews.outcome(desk.session, _known(action, "step", "slow step").name, arguments, causes=causes)

    def propose(self, file: str, arguments: Json, picked: Mapping[str, float]) -> Json:
        with self._folder.desk(file) as desk:
            return previews.proposal(desk.session, arguments, picked)

    def partners(self, file: str, arguments: Json) -> Json:
        with self._folder.desk(file) as desk:
            return {"partners": previews.partners(desk.session, arguments)}

    def profile(self, file: str, unit: str, at: int | None = None) -> Json:
        with self._folder.desk(file) as desk:
            return panes.profile(desk.session, desk.session.status(at), unit)

    def audit(self, file: str, head: str | None = None) -> Json:
        """Of the file as it is on disk, with its log."""
        found = audit(self._folder.path(file), head=head)
        lines, tables = audit_lines(found), []
        with suppress(SessionError), self._folder.desk(file) as desk:  # A damaged file has only its findings.
            tables = _tables(desk.session, log_tables(desk.session.log()))
            display = shapes.display_of(desk.session)
            lines = [said(line, display) for line in lines]
        return {"ok": found.ok, "lines": lines, "tables": tables}

    def suggest(self, file: str, after: int | None = None, stop: bool = False) -> Json:
        """The finished list; or the next one `after` that version. `stop` ends the work with the list so far."""
        with self._folder.desk(file) as desk:
            session, advising = desk.session, desk.advising
            if (
                advising is None
                or advising.session is not session
                or advising.node is not log_of(session).cursor.node
                or advising.has_failed
            ):
                advising = desk.advising = AdviceJob(session, desk.lock, self.closing)
        if stop:
            advising.stopping.set()
        with refusals_in(shapes.display_of(session)):
            return advising.after(after)

    def take(self, file: str, head: str, version: int, note: str | None = None) -> Json:
        """The whole of the finish that went with that version of the list."""
        with self._folder.desk(file) as desk:
            self._require_no_search(file)
            session, advising = desk.session, desk.advising
            if (
                advising is None
                or advising.node is not log_of(session).cursor.node
                or not (finish := advising.advice(version).finish)
            ):
                raise StaleSession(
                    Message(
                        "suggestions.design_out_of_date",
                        "the design has changed since that complete design was found, so nothing was applied",
                    )
                )
            return shapes.design(session, finish.take(Session(log_of(session).expecting(str(head))), note=note))

    def loops(self, file: str, at: int | None = None) -> Json:
        with self._folder.desk(file) as desk:
            return panes.loops(desk.session, desk.session.status(at))

    def rules(self, file: str, at: int | None = None) -> Json:
        with self._folder.desk(file) as desk:
            return panes.pinch_rules(desk.session, desk.session.status(at))

    def remaining(self, file: str, at: int | None = None) -> Json:
        with self._folder.desk(file) as desk:
            return panes.remaining_problem(desk.session, desk.session.status(at))

    def compare(self, file: str, first: str | int, second: str | int, other: str | None = None) -> Json:
        """`second` is a design of the session file `other`, if that is given."""
        # With a session object of its own, the other file needs no second lock.
        theirs = None if other in (None, file) else Session.open(self._folder.session_path(str(other)))
        with self._folder.desk(file) as desk:
            found = desk.session.compare(first, second, other=theirs)
            states = desk.session.status(found.first), (theirs or desk.session).status(found.second)
            files = (f" of {name}" if theirs else "" for name in (file, other))
            labels = (f"step {step}{of}" for step, of in zip((found.first, found.second), files, strict=True))
            tables = comparison_tables(evolve(found, files=None), *labels)  # The page calls them A and B.
            return {"grids": list(map(shapes.grid, states)), "tables": _tables(desk.session, tables)}

    def finish(
        self, file: str, head: str, objective: str, seconds: float | None = None, afresh: bool = False, **limits: Any
    ) -> Json:
        return self._start(file, head, seconds, designing(objective, afresh, limits))

    def retrofit(self, file: str, head: str, seconds: float | None = None, **asked: Any) -> Json:
        return self._start(file, head, seconds, retrofitting(asked))

    def options(self, file: str) -> Json:
        with self._folder.desk(file) as desk:
            return plants.options(desk.session)

    def singles(self, file: str, **limits: Any) -> Json:
        """The `limits` are those of `Session.suggest`. It can take seconds, so it does not hold the session."""
        with self._folder.desk(file) as desk:
            state, head = desk.session.state, desk.session.head
            work = AdviceWork(log_of(desk.session), stop=self.closing.is_set)
        with refusals_in(shapes.display_of(state)):
            found = work.on_changes(limits)
        return plants.singles(found, shapes.display_of(state)) | {"head": head}

    def _start(self, file: str, head: str, seconds: float | None, work: Work) -> Json:
        path = self._folder.path(file)
        with self._folder.desk(file) as desk:
            if desk.session.head != head:
                raise StaleSession(
                    Message(
                        "job.session_changed",
                        "the session has changed since you last saw it, so the search was not started",
                    )
                )
            if self._is_searching(file):
                raise HenwrightError(
                    Message(
                        "job.already_running",
                        "a search is already running on this design",
                        remedy="Stop that search, or wait for it to end",
                    )
                )
            self._jobs[path] = Job(path, seconds, work)
        return self._jobs[path].status()

    def _is_searching(self, file: str) -> bool:
        job = self._jobs.get(self._folder.path(file))
        return job is not None and job.thread.is_alive()

    def _require_no_search(self, file: str) -> None:
        """A search carries on from where it began, so its result would not have a step that was taken meanwhile."""
        if self._is_searching(file):
            raise HenwrightError(
                Message(
                    "job.blocks_change",
                    "a search is running on this design, so nothing was changed",
                    remedy="Stop the search, or wait for it to end",
                )
            )

    def stop(self, file: str) -> Json:
        if job := self._jobs.get(self._folder.path(file)):
            job.stopping.set()
        return {}

    def stop_all(self) -> None:
        """Each running design keeps its best network so far."""
        self.closing.set()
        for job in self._jobs.values():
            job.stopping.set()
            job.thread.join()

    def download(self, file: str, what: str, at: int | None, asked: Mapping[str, str]) -> tuple[str, bytes]:
        """`what` is "session.hen", "report.html", "report.xlsx", or a picture such as "grid.png" of step `at`.

        `asked` may have a `unit`, a report's `title`, `client` and `author`, and `as_written`.
        """
        kind, _, suffix = what.partition(".")
        as_written = "as_written" in asked
        with self._folder.desk(file) as desk, self._drawing:  # matplotlib's style is shared by all threads.
            if what == "session.hen":
                return Path(file).name, b"".join(record.line + b"\n" for record in desk.session.log())
            if suffix not in (("html", "xlsx") if kind == "report" else _PICTURES):
                raise HenwrightError(Message("download.unknown", "there is no {what} to download", what=what))
            if kind == "report":
                cover = Cover(**{key: asked.get(key) or None for key in ("title", "client", "author")})
                data = report_of(desk.session, suffix, as_written, cover)
            else:
                subject = desk.session if kind in ("penalties", "options") else desk.session.status(at)
                data = picture(subject, kind, suffix, asked.get("unit"), as_written)
        return f"{Path(file).stem}-{what}", data
