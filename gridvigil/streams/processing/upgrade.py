"""Brings alerts that were stored in format 1 up to date, without notifying anyone a second time."""

import math
from collections.abc import Callable, Sequence

from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import AlertLifecycle, finding_key
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.history import History


def is_format_1(alerts: AlertLifecycle) -> bool:
    return any(active.attention is None for active in alerts.active.values())


def upgrade_alerts(
    alerts: AlertLifecycle,
    history: History,
    as_of_s: float,
    findings_in: Callable[[History, float], Sequence[Finding]],
) -> None:
    """Format 1 kept no causes for some rules, so they are worked out from the history.

    Causes that came after an acknowledgement or a shelve are left unreported, and so notify.
    """
    for key, active in alerts.active.items():
        if active.attention is not None:
            continue
        known, known_s = history, max(as_of_s, history.newest_s() or -math.inf)
        if not active.causes and (action := active.alert.shelved or active.alert.acknowledged):
            known_s = max(seconds(action.time), active.fired_s)
            known = history.before(known_s + 1)
        for finding in findings_in(known, known_s):
            if finding_key(finding) == key:
                active.count_as_reported(finding)
        active.ensure_attention()
