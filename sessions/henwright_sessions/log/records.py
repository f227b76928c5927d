"""One line of a session file: an event, who made it and when, what they saw, and the hash that seals it."""

import hashlib
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from attrs import field, frozen

from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.method import Figures, Method, Unavailable
from henwright_core.basics.errors import HenwrightError, SessionError
from henwright_core.basics.formats import FORMAT, format_needed
from henwright_core.basics.messages import Message
from henwright_core.exchangers.installed import Installed
from henwright_core.network.events import EVENTS, Event, NetworkRebalanced, ProblemChanged, UnitPlaced
from henwright_core.network.network import Network
from henwright_core.network.serialisation import structure, unstructure, with_codes
from henwright_sessions.log.upgrades import upgraded

Origin = Literal["hand", "suggestion", "search", "import"]

_MOST_BEFORE_A_PLANT = 2
"""An import may correct the flows and lay out the splits before it places its first exchanger."""
_FIRST_FORMAT_WITHOUT_WORDS = 5
_FINGERPRINT_LENGTH = 12


class NewerFormat(SessionError):
    pass


@frozen
class Record:
    """`methods` has the version of each method that gave `analysis`; `code` has a short hash of its source.

    `time` is UTC, in ISO 8601. `origin` is where the step came from: "hand", "suggestion", "search" or "import". It is
    None in a record from a release that did not keep it.
    """

    step: int
    time: str
    author: str
    note: str | None
    event: Event
    methods: Mapping[str, str] = field(hash=False)
    code: Mapping[str, str] = field(hash=False)
    hash: str
    line: bytes = field(repr=False, eq=False)
    origin: str | None = None

    @property
    def summary(self) -> str:
        return self.event.describe()

    @property
    def analysis(self) -> Analysis:
        """The analysis as it was seen then."""
        try:
            return {name: _score(entry) for name, entry in json.loads(self.line)["analysis"].items()}
        except (TypeError, KeyError, AttributeError):
            raise SessionError(
                Message(
                    "record.unreadable_analysis", "the analysis recorded at step {step} cannot be read", step=self.step
                )
            ) from None

    def to_dict(self) -> dict[str, Any]:
        """What `log --json` prints: the stored line, with the sentences that are made from its data."""
        body: dict[str, Any] = json.loads(self.line)
        if body["format"] >= _FIRST_FORMAT_WITHOUT_WORDS:
            _add_wording(body["event"], self.event)
        return with_codes(body | {"summary": self.summary, "origin": self.origin})


def _add_wording(stored: dict[str, Any], event: Event) -> None:
    """Add the keys that earlier formats stored, which programs that read `log --json` rely on."""
    match event:
        case NetworkRebalanced():
            stored.update(type=event.tag, action=event.action, unit=event.unit)
            if event.where:
                stored.update(with_codes({"where": event.where}))
        case ProblemChanged():
            stored.update(with_codes({"changes": list(event.changes)}))
        case UnitPlaced(installed=Installed(adjustments=adjustments)):
            for entry, adjustment in zip(stored["installed"].get("adjustments", ()), adjustments, strict=True):
                entry.update(with_codes({"reason": adjustment.reason}))


def imported_steps(records: Sequence[Record]) -> range:
    """The steps that import an existing plant, which come straight after the start. There may be none."""
    last = 0
    for record in islice(records, 1, None):
        if isinstance(record.event, UnitPlaced) and record.event.existing:
            last = record.step
        elif last or record.step > _MOST_BEFORE_A_PLANT:
            break
    return range(1, last + 1)


def _score(entry: dict[str, Any]) -> Score | Unavailable:
    """It raises `TypeError` if a figure is not a number."""
    if "unavailable" in entry:
        return Unavailable(str(entry["unavailable"]))
    regions = entry["regions"] and [Figures(**region) for region in entry["regions"]]
    score = Score(**{**entry, "regions": regions})
    for figures in score, *(regions or ()):
        float(figures.target + figures.placed + figures.remaining + figures.penalty + figures.projected)
        float(figures.penalty_percent or 0)
    return score


def digest(body: Mapping[str, Any]) -> str:
    """SHA-256 of a record without its hash, as JSON with sorted keys, no spaces and only ASCII."""
    return hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


@cache
def fingerprint(module: str) -> str:
    """A short hash of a module's source, by which a plugin that changed without a new version is known."""
    try:
        source = Path(getattr(sys.modules.get(module), "__file__", None) or "").read_bytes()
    except OSError:
        return ""
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:_FINGERPRINT_LENGTH]


def seal(
    previous: Record | None,
    event: Event,
    analysis: Analysis,
    methods: Sequence[Method],
    author: str,
    note: str | None,
    origin: Origin = "hand",
) -> Record:
    step = 0 if previous is None else previous.step + 1
    time = datetime.now(UTC).isoformat(timespec="seconds")
    versions = {method.name: str(method.version) for method in methods}
    code = {method.name: fingerprint(type(method).__module__) for method in methods}
    body = {
        "format": max(event.format, format_needed(event)),
        "step": step,
        "time": time,
        "author": author,
        "note": note,
        "origin": origin,
        "event": {"type": event.stored_type(), **unstructure(event, defaults=False)},
        "analysis": unstructure(analysis, codes=False),
        "methods": versions,
        "code": code,
        "previous": previous and previous.hash,
    }
    return Record(step, time, author, note, event, versions, code, *_sealed(body), origin)


def _sealed(body: Mapping[str, Any]) -> tuple[str, bytes]:
    """A record's hash, and its line."""
    sealing_hash = digest(body)
    return sealing_hash, json.dumps({**body, "hash": sealing_hash}, separators=(",", ":"), allow_nan=False).encode()


def without_analyses(records: Sequence[Record]) -> Iterator[bytes]:
    """The lines of a much smaller session with the same steps. Its hashes are its own."""
    previous = None
    for record in records:
        body = json.loads(record.line) | {"analysis": {}, "methods": {}, "code": {}, "previous": previous}
        del body["hash"]
        previous, line = _sealed(body)
        yield line


def unseal(line: bytes, previous: Record | None, network: Network | None) -> Record:
    """The record on a line, if it is whole, unaltered and the successor of `previous`, which left this `network`."""
    try:
        body = json.loads(line)
    except (ValueError, RecursionError):
        raise SessionError(Message("record.not_json", "the line is not a JSON record")) from None
    if not isinstance(body, dict) or type(body.get("format")) is not int:
        raise SessionError(Message("record.not_a_step", "the line is not a henwright record"))
    if body["format"] > FORMAT:
        raise NewerFormat(
            Message(
                "record.newer_format",
                "the record is in format {found}, but this version of henwright reads only up to format {newest}",
                remedy="Upgrade henwright to open the session",
                found=body["format"],
                newest=FORMAT,
            )
        )
    stored_hash = body.pop("hash", None)
    if digest(body) != stored_hash:
        raise SessionError(
            Message(
                "record.altered",
                "the record does not match its hash (checksum), so it was changed after it was written",
            )
        )
    step = 0 if previous is None else previous.step + 1
    if body.get("step") != step:
        raise SessionError(
            Message(
                "record.out_of_order",
                "the line has step {found} where step {step} should be, so records are missing or out of order",
                found=str(body.get("step")),
                step=step,
            )
        )
    if body.get("previous") != (previous and previous.hash):
        raise SessionError(
            Message(
                "record.chain_broken",
                "the record does not follow from the one before it, so one of the two was replaced",
            )
        )
    try:
        fields = dict(body["event"])
        if network is not None:
            fields = upgraded(fields, body["format"], network)
        kind = EVENTS[fields.pop("type")]
        note, origin = (None if text is None else structure(text, str) for text in (body["note"], body.get("origin")))
        time, author = structure(body["time"], str), structure(body["author"], str)
        versions, code = (structure(body[key], dict[str, str]) for key in ("methods", "code"))
        return Record(step, time, author, note, structure(fields, kind), versions, code, stored_hash, line, origin)
    except (KeyError, TypeError, ValueError):
        raise SessionError(
            Message("record.incomplete", "the record lacks a field, or describes an unknown type of step")
        ) from None
    except HenwrightError as error:
        raise SessionError(
            Message("record.unreadable_step", "the step in this record cannot be read: {cause}", cause=error.message)
        ) from None
