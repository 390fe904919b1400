"""Brings alerts that were stored in format 1 up to date, without notifying anyone a second time."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.finding import RANK, Finding, worst
from gridvigil.streams.alerts.lifecycle import AlertLifecycle, finding_key
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.history import History


def is_format_1(alerts: AlertLifecycle) -> bool:
    return any(active.attention is None for active in alerts.active.values())


def upgrade_alerts(
    alerts: AlertLifecycle,
    history: History,
    check: RuleCheck,
    findings_in: Callable[[History, float], Sequence[Finding]],
    alerting: Alerting,
) -> None:
    """Format 1 kept no causes for some rules, so they are worked out from the history.

    Causes that came after an acknowledgement or a shelve are left unreported, and so notify.
    """
    for key, active in list(alerts.active.items()):
        if active.attention is not None:
            continue
        known, known_s = history, check.at_s
        if not active.causes and (action := active.alert.shelved or active.alert.acknowledged):
            known_s = max(seconds(action.time), active.fired_s)
            known = history.before(known_s + 1)
        findings = {finding_key(each): each for each in findings_in(known, known_s)}
        active.ensure_attention()
        if not (own := findings.get(key)):
            continue
        active.count_as_reported(own)
        # A newer rule may word the same evidence, as `oil_quality` does the furan behind an `eol` alert.
        for other_key, other in findings.items():
            is_told = active.notified and RANK["info"] < RANK[other.severity] <= RANK[active.level]
            if is_told and own.origin and other.origin == own.origin and other_key not in alerts.active:
                alerts.raise_as_joined(other, active, replace(check, at_s=known_s), alerting)
        # Format 1 went by level alone. That is no monitor's noise, so it needs no off-delay to fall.
        active.level = min(active.level, worst(own.severity, own.holds) or active.level, key=RANK.__getitem__)
