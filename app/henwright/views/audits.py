"""An audit's verdict, and then what it found."""

from henwright_core.basics.text import counted
from henwright_sessions.audit.checks import Audit


def audit_lines(found: Audit) -> list[str]:
    if found.ok:
        verdict = (
            f"The audit passes: {counted(found.records, 'record')}, the chain whole, every analysis as recorded, "
            "and the network's balances and approaches confirmed."
        )
    else:
        verdict = f"The audit fails, first at step {found.findings[0].step}."
    findings = [f"Step {finding.step}, {finding.cause}: {finding.message}." for finding in found.findings]
    return [verdict, *findings, *found.notes]
