"""Events dated in the future have their feed reported. They may raise an alert, but clear none."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, Severity
from gridvigil.streams.alerts.lifecycle import finding_key
from gridvigil.streams.alerts.words import day_and_time, duration
from gridvigil.streams.assets.feeds import ended_s, feed_subject
from gridvigil.streams.events.kinds import PLAN_KINDS
from gridvigil.streams.history.dated_ahead import DatedAhead
from gridvigil.streams.history.history import History

_SET_THE_CLOCK = NextStep("Check the sender's clock and time zone, and withdraw what is wrongly dated.")


def clock_findings(history: History, ahead: Sequence[DatedAhead]) -> list[Finding]:
    findings = []
    for each in ahead:
        kind, component, source = each.key
        series = history.series.get(each.key)
        if kind in PLAN_KINDS or (series and source == "online" and ended_s(history, series) is not None):
            continue
        subject = feed_subject(kind, component) + ("" if source == "online" else " (manual)")
        # East of Greenwich, a sample with today's local date can be hours ahead of UTC. That is normal.
        severity: Severity = "warning" if source == "online" else "info"
        message = partial(_message, history.asset, subject, each)
        lead_s, origin = (
            round(each.last_s - each.heard_s),
            f"{'bushing' if each.key[0] == 'bushing' else subject} clock",
        )
        findings.append(
            Finding("feed_clock", subject, severity, message, lead_s, origin=origin, next_step=_SET_THE_CLOCK)
        )
    return findings


def worse_of(counted: Sequence[Finding], with_ahead: Sequence[Finding]) -> list[Finding]:
    """For each rule, the worse of its findings without and with the readings that are dated ahead."""
    worse = {finding_key(finding): finding for finding in counted}
    for ahead in with_ahead:
        known = worse.get(key := finding_key(ahead), ahead)
        sizes = dict(known.sizes)
        grown = {cause: size for cause, size in ahead.sizes if size > sizes.get(cause, 0)}
        adds = bool(grown or ahead.causes - known.causes)
        lead = ahead if (RANK[ahead.severity], adds) > (RANK[known.severity], False) else known
        worse[key] = replace(
            lead,
            holds=max(known.holds, ahead.holds, key=RANK.__getitem__),
            causes=known.causes | ahead.causes,
            covers=known.covers | ahead.covers,
            in_deadband=known.in_deadband | ahead.in_deadband,
            sizes=tuple((sizes | grown).items()),
            describe=partial(_describe_both, known, ahead, {*grown, *ahead.causes})
            if lead.describe
            else None,
        )
    return list(worse.values())


def _describe_both(known: Finding, ahead: Finding, ahead_names: set[str], names: Sequence[str]) -> str:
    parts = (
        (known.describe, [name for name in names if name not in ahead_names]),
        (ahead.describe, [name for name in names if name in ahead_names]),
    )
    return " ".join(describe(own) for describe, own in parts if describe and own)


def _message(asset: str, subject: str, ahead: DatedAhead) -> str:
    lead_s = max(ahead.last_s - ahead.heard_s, 0)
    return (
        f"{asset}: the {subject} feed sent an event dated {day_and_time(ahead.last_s)}, {duration(lead_s)} "
        "ahead. Until its time such an event can raise an alert, but it clears none and moves no figure."
    )
