"""An audit's verdict, and then what it found."""

from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_sessions.audit.checks import Audit

_AT_FAULT = {"file": "in the session file", "plugin": "from a changed method", "network": "in the final network"}


def audit_lines(found: Audit) -> list[str]:
    if found.ok:
        verdict = Message(
            "audit.passed",
            "The audit passes. The session's {count} {count:record is|records are} intact, and the recorded analyses "
            "agree with a fresh calculation. An independent calculation confirms the network's heat balances and "
            "approaches.",
            count=found.records,
        )
    elif found.findings[0].cause == "network":
        verdict = Message(
            "audit.network_failed",
            "The audit fails: there is a fault in the final network, as it is after step {step}. Only the final "
            "network is checked, so an earlier step may have caused the fault.",
            step=found.findings[0].step,
        )
    else:
        verdict = Message(
            "audit.failed", "The audit fails. The first fault is at step {step}.", step=found.findings[0].step
        )
    findings = [
        as_message(finding.message).within(
            "Step {step}, fault {where}: {message}.", step=finding.step, where=_AT_FAULT[finding.cause]
        )
        for finding in found.findings
    ]
    return [verdict, *findings, *found.notes]
