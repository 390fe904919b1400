"""What is said of events dated ahead: their feed is reported, and they may raise an alert but clear none."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gridvigil.streams.alerts.finding import RANK, Finding, Severity
from gridvigil.streams.alerts.lifecycle import finding_key
from gridvigil.streams.alerts.words import day_and_time, duration
from gridvigil.streams.assets.feeds import ended_s, feed_subject
from gridvigil.streams.events.kinds import PLAN_KINDS
from gridvigil.streams.history.ahead import DatedAhead
from gridvigil.streams.history.history import History


def clock_findings(history: History, ahead: Sequence[DatedAhead]) -> list[Finding]:
    findings = []
    for each in ahead:
        kind, component, source = each.key
        series = history.series.get(each.key)
        if kind in PLAN_KINDS or (series and source == "online" and ended_s(history, series) is not None):
            continue
        subject = feed_subject(kind, component) + ("" if source == "online" else " (manual)")
        # A sample dated today is hours ahead east of Greenwich, and that is no fault.
        severity: Severity = "warning" if source == "online" else "info"
        message = partial(_message, history.asset, subject, each)
        findings.append(Finding("feed_clock", subject, severity, message, round(each.last_s - each.heard_s)))
    return findings


def worse_of(counted: Sequence[Finding], with_ahead: Sequence[Finding]) -> list[Finding]:
    """Rule by rule. The second are the findings once the readings dated ahead are counted too."""
    worse = {finding_key(finding): finding for finding in counted}
    for early in with_ahead:
        known = worse.get(key := finding_key(early), early)
        sizes = dict(known.sizes)
        grown = {cause: size for cause, size in early.sizes if size > sizes.get(cause, 0)}
        adds = bool(grown or early.causes - known.causes)
        lead = early if (RANK[early.severity], adds) > (RANK[known.severity], False) else known
        worse[key] = replace(
            lead,
            holds=max(known.holds, early.holds, key=RANK.__getitem__),
            causes=known.causes | early.causes,
            covers=known.covers | early.covers,
            lingering=known.lingering | early.lingering,
            sizes=tuple((sizes | grown).items()),
            describe=partial(_described, known, early, {*grown, *early.causes}) if lead.describe else None,
        )
    return list(worse.values())


def _described(known: Finding, early: Finding, early_names: set[str], names: Sequence[str]) -> str:
    parts = (
        (known.describe, [name for name in names if name not in early_names]),
        (early.describe, [name for name in names if name in early_names]),
    )
    return " ".join(describe(own) for describe, own in parts if describe and own)


def _message(asset: str, subject: str, ahead: DatedAhead) -> str:
    lead_s = max(ahead.last_s - ahead.heard_s, 0)
    return (
        f"{asset}: the {subject} feed sent an event dated {day_and_time(ahead.last_s)}, {duration(lead_s)} "
        "ahead. Until its time such an event can raise an alert, but it clears none and moves no figure. "
        "Check the sender's clock and time zone, and withdraw what is wrongly dated."
    )
