"""Evidence grows old. A finding that nobody followed up becomes a test to repeat, not an emergency."""

import math
from collections.abc import Iterable

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Staleness
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.alerts.words import duration


def with_ages(findings: Iterable[Finding], at_s: float, rules: Staleness) -> tuple[list[Finding], float]:
    """The findings as they stand at this time, and when age next changes one of them."""
    aged, review_at_s = [], math.inf
    for finding in findings:
        if finding.evidence_s is None:
            aged.append(finding)
            continue
        stale_s = finding.evidence_s + rules.stale_after_days * DAY_S
        watch_s = finding.evidence_s + rules.watch_after_days * DAY_S
        review_at_s = min(review_at_s, *(each if each > at_s else math.inf for each in (stale_s, watch_s)))
        if at_s < stale_s:
            aged.append(finding)
        else:
            capped = finding.capped("info" if at_s >= watch_s else "warning")
            aged.append(_stale(capped, at_s - finding.evidence_s, stale_s))
    return aged, review_at_s


def _stale(finding: Finding, age_s: float, stale_s: float) -> Finding:
    step = finding.next_step
    return replace(
        finding,
        stale=True,
        message=lambda: f"{finding.message()} That evidence is {duration(age_s)} old.",
        next_step=NextStep(step.when_stale, due_s=min(stale_s, step.due_s or stale_s)),
    )
