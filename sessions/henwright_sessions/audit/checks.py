"""Checking a session: its hash chain, its events, its recorded analyses and its final network."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import attrs
from attrs import frozen

from henwright_core.analysis.analyser import Analyser, Score
from henwright_core.analysis.method import Figures, Method
from henwright_core.basics.activity import each
from henwright_core.basics.errors import HenwrightError, SessionError
from henwright_core.basics.text import distinct, listed
from henwright_core.network.pieces import is_complete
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
    notes = []
    if absent := [name for name in recorded if all(method.name != name for method in known)]:
        notes.append(f"The analyses by {listed(absent)} were not checked: no such method is installed.")
    if journal.torn:
        notes.append("The last line was never finished, and is not part of the session.")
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
            notes.append(f"{method.name} is now version {method.version}, and agrees with {listed(sorted(versions))}.")
    if cut is not None:
        findings.append(Finding("file", cut.step, str(cut)))
    else:
        _check_network(state, findings, notes)
    if head is not None:
        _check_head(records, head, findings, notes)
    findings.sort(key=lambda finding: finding.step)
    return Audit(not findings, len(records), records[-1].hash if records else None, findings, notes)


def _check_network(state: State, findings: list[Finding], notes: list[str]) -> None:
    for objection in objections(state.problem, state.network.to_dict()):
        if objection.known:
            notes.append(f"{objection.message}; it is an existing unit.")
        else:
            findings.append(Finding("network", state.step, objection.message))
    network = network_of(state)
    if not state.complete:
        notes.append("The network is not complete.")
    elif (today := network.today) and is_complete(today):
        installed_u = {u.name: u.installed.u for u in today.units.values() if u.installed and u.installed.u}
        before = NetworkView(today, lambda unit: unit).to_dict()
        charged = sum(charge.cost for charge in today.problem.charges)
        wrong = list(money_objections(state.problem, state.to_dict(), before, installed_u, charged))
        findings += [Finding("network", state.step, message) for message in wrong]
        if not wrong and not network.is_as_it_stands:
            notes.append("The areas and the money against today's plant are confirmed.")


def _check_head(records: Sequence[Record], head: str, findings: list[Finding], notes: list[str]) -> None:
    if len(head.strip()) < SHORTEST_HEAD:
        raise HenwrightError(f"give at least the first {SHORTEST_HEAD} characters of the head hash")
    step = next((record.step for record in records if record.hash.startswith(head.strip().lower())), None)
    if step is None:
        message = "no record has the head hash given, so the log has been cut short or rewritten since it was taken"
        findings.append(Finding("file", len(records), message))
    else:
        later = ", and not the later ones" if step < len(records) - 1 else ""
        notes.append(f"The head hash given vouches for steps 0 to {step}{later}.")


def _disagreements(record: Record, state: State, analyser: Analyser) -> Iterator[tuple[str, Finding]]:
    try:
        then = record.analysis
    except SessionError as error:
        yield "", Finding("file", record.step, str(error))
        return
    for method, quantity, _ in analyser.followed:
        version = record.methods.get(method.name)
        if version is None or (quantity.name not in then and version != method.version):
            continue
        if not (difference := _difference(then.get(quantity.name), state.analysis[quantity.name])):
            continue
        cause: Cause = "plugin"
        if version != method.version:
            why = f"The file is intact; the {method.name} method has changed from version {version} to {method.version}"
        elif record.code.get(method.name) != (code := fingerprint(type(method).__module__)) or not code:
            why = f"The file is intact; the {method.name} method's code has changed, though not its version"
        else:
            cause = "file"
            why = (
                f"The {method.name} method's version and source are as they were, so the file was rewritten with new "
                "hashes, unless the method reads something else that has changed"
            )
        yield method.name, Finding(cause, record.step, f"{quantity.name} {difference}. {why}")


def _difference(then: object, now: object) -> str | None:
    if not isinstance(then, Score) or not isinstance(now, Score):
        if isinstance(then, Score):
            return f"was recorded, but is now unavailable ({getattr(now, 'unavailable', '')})"
        return "was not recorded, but has figures now" if isinstance(now, Score) else None
    if len(then.regions or ()) != len(now.regions or ()):
        return "was recorded with other regions than it has now"
    size = max(abs(now.target), abs(now.projected))
    for was, fresh in zip((then, *(then.regions or ())), (now, *(now.regions or ())), strict=True):
        for key in attrs.fields_dict(Figures):
            a, b = getattr(was, key) or 0, getattr(fresh, key) or 0
            scale = 100 * size / abs(fresh.target or size or 1) if key == "penalty_percent" else size
            if not abs(a - b) <= AGREE * scale:
                return "had its {} recorded as {}, but it is now {}".format(key, *distinct(a, b))
    return None
