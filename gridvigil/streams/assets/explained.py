"""A score follows from evidence that may have a rule of its own. That rule then decides how urgent it is."""

from collections.abc import Sequence

from msgspec.structs import replace

from gridvigil.streams.alerts.finding import RANK, Finding, at_most, worst


def explained_by(finding: Finding, reports: Sequence[Finding]) -> Finding:
    """`finding` joins the `reports` of its evidence, and is no more severe. With none, it is info."""
    severity = worst("info", *(each.severity for each in reports))
    holds = worst(severity, *(each.holds for each in reports))
    assert severity and holds
    lead = max(reports, key=lambda each: (RANK[each.severity], each.evidence_s or 0.0), default=None)
    return replace(
        finding,
        severity=at_most(finding.severity, severity),
        holds=at_most(finding.holds, holds),
        origin=lead.origin if lead else finding.origin,
        joins_origin=True,
        evidence_s=lead.evidence_s if lead and lead.evidence_s is not None else finding.evidence_s,
    )
