"""An asset's urgency and its actions. Both come from its alerts, so they never disagree with them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Literal

from msgspec import Struct

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK, Severity
from gridvigil.streams.alerts.words import day, without_name

Urgency = Literal["routine", "watch", "soon", "now"]
URGENCY_OF: dict[Severity | None, Urgency] = {
    None: "routine",
    "info": "watch",
    "warning": "soon",
    "critical": "now",
}
URGENCY_RANK = {urgency: RANK[severity] for severity, urgency in URGENCY_OF.items()}
OVERDUE_RULE = "sample_overdue"
_UNWORDED = "Look into the alert."


class AssetAction(Struct, frozen=True):
    """One piece of work, however many rules its fault trips."""

    what: str
    why: str
    # A date. One in the past means that the work is late.
    due: str
    urgency: Urgency
    # The rule and subject of the alert that words it, and the date on which that alert was raised.
    rule: str
    subject: str
    raised: str
    # Every rule that this work answers.
    rules: list[str]


def open_alerts(alerts: Collection[ActiveAlert]) -> list[ActiveAlert]:
    """Those whose work nobody has closed. An alert that joins a closed one is part of the same work."""
    closed = {each.alert.id for each in alerts if each.alert.closed}
    return [each for each in alerts if not (each.alert.closed or each.alert.joins in closed)]


def by_action(alerts: Iterable[ActiveAlert]) -> list[list[ActiveAlert]]:
    """The alerts of each piece of work. The first of each is the one that words it."""
    by_evidence: defaultdict[str, list[ActiveAlert]] = defaultdict(list)
    for active in sorted(alerts, key=_lead_first):
        origin = active.present.origin if active.present else active.origin
        by_evidence[origin or active.alert.episode].append(active)
    return list(by_evidence.values())


def actions_of(alerts: Collection[ActiveAlert], alerting: Alerting) -> list[AssetAction]:
    """The open ones: most urgent first, then the earliest due."""
    every = by_action(open_alerts(alerts))
    # A notice that has cleared is no work. Alone, it still explains the asset's urgency.
    groups = [each for each in every if each[0].holds or each[0].level != "info"]
    actions = [(-RANK[each[0].level], _action(each, alerting)) for each in groups or every]
    return [action for _, action in sorted(actions, key=lambda each: (each[0], each[1].due))]


def _lead_first(active: ActiveAlert) -> tuple[int, bool, bool, bool, bool, str, str]:
    alert = active.alert
    secondary = alert.rule == OVERDUE_RULE, alert.rule in DERIVED_RULES, not active.holds
    # What is changing outranks what is high.
    return -RANK[active.level], *secondary, alert.rule != "gas_rate", alert.rule, alert.subject


def _action(alerts: list[ActiveAlert], alerting: Alerting) -> AssetAction:
    lead, alert = alerts[0], alerts[0].alert
    overdue = [each for each in alerts[1:] if each.alert.rule == OVERDUE_RULE]
    why = " ".join(map(_why, [lead, *overdue]))
    return AssetAction(
        what=lead.present.what if lead.present and lead.present.what else _UNWORDED,
        why=why if lead.holds else f"{why} This has since cleared, and the alert ends if it stays clear.",
        # The overdue sample may be another compartment's, and due before this fault began.
        due=day(min(_due_s(each, alerting) for each in alerts if each not in overdue)),
        urgency=URGENCY_OF[lead.level],
        rule=alert.rule,
        subject=alert.subject,
        raised=alert.since[:10],
        rules=list(dict.fromkeys(each.alert.rule for each in alerts)),
    )


def _why(active: ActiveAlert) -> str:
    words = without_name(active.alert.asset, active.present.why if active.present else active.alert.message)
    return words[:1].upper() + words[1:]


def _due_s(active: ActiveAlert, alerting: Alerting) -> float:
    since_s = active.fired_s if active.level_since_s is None else active.level_since_s
    if (
        (present := active.present)
        and present.evidence_s
        and (active.level == "info" or not present.monitored)
    ):
        # Someone has tested it again since, so the time allowed counts from that test.
        since_s = max(since_s, present.evidence_s)
    allowed_s = since_s + alerting.due.days(active.level) * DAY_S
    stated_s = present.due_s if present else None
    if stated_s is None:
        return allowed_s
    # A standing case under watch is due with each next sample, however long ago it began.
    return stated_s if active.level == "info" else min(stated_s, allowed_s)
