"""Checking a session: its hash chain, its events, its recorded analyses and its final network."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import attrs
from attrs import field, frozen

from henwright_core.analysis.analyser import Analyser, Score
from henwright_core.analysis.method import Figures, Method, Unavailable
from henwright_core.basics.activity import each
from henwright_core.basics.errors import HenwrightError, SessionError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure
from henwright_core.network.pieces import is_complete
from henwright_core.plant.assumed_areas import calculated_areas_note
from henwright_core.problem.problem import Problem
from henwright_sessions.audit.money import money_objections
from henwright_sessions.audit.network import objections
from henwright_sessions.log.journal import Damaged, Journal
from henwright_sessions.log.records import Record, fingerprint
from henwright_sessions.log.state import Assessor, NetworkView, State, network_of

Cause = Literal["file", "plugin", "network"]

AGREE = 1e-7
"""The share by which a figure may differ between machines."""
SHORTEST_HEAD = 12
"""How many characters of a head hash must be given."""
_FIGURES = {
    "placed": "amount used by the placed exchangers",
    "remaining": "target for the remaining problem",
    "projected": "projected total",
    "penalty_percent": "percentage penalty",
}
"""What the fields of `Figures` are called, where that is not their name."""


@frozen
class Finding:
    """`cause` says what is at fault: the `file`, a `plugin` that has changed, or the `network` itself."""

    cause: Cause
    step: int
    message: str


@frozen
class Audit:
    """`findings` fail the audit, and run from the earliest record. `notes` do not."""

    ok: bool
    records: int
    head: str | None
    findings: Sequence[Finding]
    notes: Sequence[str]
    _problem: Problem | None = field(default=None, kw_only=True, eq=False, repr=False, metadata={"json": False})


def audited_problem(audit: Audit) -> Problem | None:
    """In whose units the findings are to be shown. A file that is damaged from its first line has none."""
    return audit._problem  # noqa: SLF001


def audit_file(path: Path, methods: Sequence[Method], head: str | None) -> Audit:
    journal = Journal(path)
    try:
        journal.read()
    except Damaged as damage:
        return audit_journal(journal, methods, head, damage)
    return audit_journal(journal, methods, head)


def audit_journal(journal: Journal, methods: Sequence[Method], head: str | None, cut: Damaged | None = None) -> Audit:
    """`cut` is the damage at which the reading of its file stopped."""
    records = journal.records
    recorded = dict.fromkeys(name for record in records for name in record.methods)
    known = [method for method in methods if method.name in recorded]
    notes: list[str] = []
    if absent := [name for name in recorded if all(method.name != name for method in known)]:
        notes.append(
            Message(
                "audit.method_not_installed",
                "The results of {methods:and} were not checked, because {methods:that method is|those methods are} not "
                "installed.",
                methods=absent,
            )
        )
    if journal.torn:
        notes.append(
            Message(
                "audit.unfinished_write",
                "The last line of the file was not completely saved, and is not part of the session.",
            )
        )
    assessor = Assessor(lambda problem: Analyser(problem, known))
    firsts: dict[tuple[str, str], Finding] = {}
    for record, cursor in zip(each(records, "Checking step"), journal.cursors, strict=True):
        if not record.methods and record is not records[-1]:
            continue
        state = assessor.state(record.step, cursor, record.event)
        for name, finding in _disagreements(record, state, assessor.analyser(state.problem)):
            firsts.setdefault((finding.cause, name if finding.cause == "plugin" else ""), finding)
    findings = list(firsts.values())
    for method in known:
        versions = {record.methods.get(method.name, method.version) for record in records} - {method.version}
        if versions and ("plugin", method.name) not in firsts:
            notes.append(
                Message(
                    "audit.method_updated",
                    "The {method} method is now version {version}, and gives the same results as "
                    "{earlier:version|versions} {earlier:and}.",
                    method=method.name,
                    version=str(method.version),
                    earlier=sorted(versions),
                )
            )
    if cut is not None:
        findings.append(Finding("file", cut.step, cut.message))
    else:
        _check_network(state, findings, notes)
    if head is not None:
        _check_head(records, head, findings, notes)
    findings.sort(key=lambda finding: finding.step)
    return Audit(
        not findings, len(records), records[-1].hash if records else None, findings, notes, problem=journal.problem
    )


def _check_network(state: State, findings: list[Finding], notes: list[str]) -> None:
    for objection in objections(state.problem, state.network.to_dict()):
        if objection.known:
            notes.append(
                objection.message.within(
                    "{message}. The audit accepts this, because the exchanger is part of the existing plant."
                )
            )
        else:
            findings.append(Finding("network", state.step, objection.message))
    network = network_of(state)
    if not state.complete:
        notes.append(
            Message("audit.incomplete", "The network is not complete: parts of some streams are still unmatched.")
        )
    elif (today := network.today) and is_complete(today):
        installed_u = {u.name: u.installed.u for u in today.units.values() if u.installed and u.installed.u}
        before = NetworkView(today, lambda unit: unit).to_dict()
        charged = sum(charge.cost for charge in today.problem.charges)
        wrong = list(money_objections(state.problem, state.to_dict(), before, installed_u, charged))
        findings += [Finding("network", state.step, message) for message in wrong]
        if not wrong and not network.is_as_it_stands:
            notes.append(
                Message(
                    "audit.retrofit_confirmed",
                    "An independent calculation confirms the required areas, the investment and the saving against the "
                    "base case. The audit cannot check the installed areas against the real plant.",
                )
            )
    notes += filter(None, [calculated_areas_note(network)])


def _check_head(records: Sequence[Record], head: str, findings: list[Finding], notes: list[str]) -> None:
    if len(head.strip()) < SHORTEST_HEAD:
        raise HenwrightError(
            Message(
                "audit.head_too_short",
                "give at least the first {count} characters of the head hash",
                count=SHORTEST_HEAD,
            )
        )
    step = next((record.step for record in records if record.hash.startswith(head.strip().lower())), None)
    if step is None:
        message = Message(
            "audit.head_not_found",
            "no record has the head hash that you gave, so steps have been removed or rewritten since that hash was "
            "noted",
        )
        findings.append(Finding("file", len(records), message))
    else:
        notes.append(
            Message(
                "audit.head_confirms",
                "The head hash that you gave confirms that steps 0 to {step} are unchanged.",
                step=step,
            )
        )
        if step < len(records) - 1:
            notes.append(
                Message("audit.head_is_earlier", "That hash cannot confirm the steps after step {step}.", step=step)
            )


def _disagreements(record: Record, state: State, analyser: Analyser) -> Iterator[tuple[str, Finding]]:
    try:
        then = record.analysis
    except SessionError as error:
        yield "", Finding("file", record.step, error.message)
        return
    for method, quantity, _ in analyser.followed:
        version = record.methods.get(method.name)
        if version is None or (quantity.name not in then and version != method.version):
            continue
        if difference := _difference(quantity.name, then.get(quantity.name), state.analysis[quantity.name]):
            cause, why = _explanation(method, version, record)
            yield method.name, Finding(cause, record.step, difference.within("{message}. {why}", why=why))


def _explanation(method: Method, version: str, record: Record) -> tuple[Cause, Message]:
    """Why a method no longer gives what it recorded, in that `version`."""
    if version != method.version:
        return "plugin", Message(
            "audit.method_version_changed",
            "The file is intact; the {method} method has changed from version {recorded} to {version}",
            method=method.name,
            recorded=version,
            version=str(method.version),
        )
    if record.code.get(method.name) != (code := fingerprint(type(method).__module__)) or not code:
        return "plugin", Message(
            "audit.method_code_changed",
            "The file is intact; the {method} method's code has changed, though not its version",
            method=method.name,
        )
    return "file", Message(
        "audit.file_rewritten",
        "The {method} method's version and code have not changed. Either the file was edited and given new hashes, "
        "or the method uses outside data that has changed",
        method=method.name,
    )


def _difference(name: str, then: Score | Unavailable | None, now: Score | Unavailable) -> Message | None:
    if isinstance(now, Unavailable):
        if not isinstance(then, Score):
            return None
        return Message(
            "audit.result_lost",
            "a result for {quantity} was recorded, but it is now unavailable ({reason})",
            quantity=name,
            reason=now.unavailable,
        )
    if not isinstance(then, Score):
        return Message(
            "audit.result_gained", "no result for {quantity} was recorded, but there is one now", quantity=name
        )
    if len(then.regions or ()) != len(now.regions or ()):
        return Message(
            "audit.regions_differ",
            "the result for {quantity} was recorded with a different number of pinch regions than it has now",
            quantity=name,
        )
    size = max(abs(now.target), abs(now.projected))
    for was, fresh in zip((then, *(then.regions or ())), (now, *(now.regions or ())), strict=True):
        for key in attrs.fields_dict(Figures):
            a, b = getattr(was, key) or 0, getattr(fresh, key) or 0
            scale = 100 * size / abs(fresh.target or size or 1) if key == "penalty_percent" else size
            if not abs(a - b) <= AGREE * scale:
                unit = "%" if key == "penalty_percent" else now.unit
                return Message(
                    "audit.result_differs",
                    "for {quantity}, the {what} was recorded as {recorded}, but is now {found} (they differ by "
                    "{share:%})",
                    quantity=name,
                    what=_FIGURES.get(key, key),
                    recorded=figure(a, unit),
                    found=figure(b, unit),
                    share=100 * abs(a - b) / max(abs(a), abs(b)),
                )
    return None
