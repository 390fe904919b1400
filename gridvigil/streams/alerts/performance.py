"""How well the alerts serve a control room, by the measures of ISA-18.2.

An alarm is a notification of a warning or worse, however many rules it covers.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import Literal, get_args

import numpy as np
from msgspec import Struct

from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.alarm_rates import alarms_by_period, floods, most_within
from gridvigil.models.alerting import AlarmTargets, Alerting
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK, Severity
from gridvigil.streams.alerts.journal import JournalEntry
from gridvigil.streams.alerts.past import OPERATORS_CHANGES
from gridvigil.streams.alerts.words import day
from gridvigil.streams.events.fields.quantities import iso, seconds

MeasureName = Literal["rate", "peak", "time_in_flood_pct", "standing", "chattering", "worst_ten_pct"]
_WORST, _LISTED = 10, 50
_SEVERITIES: tuple[Severity, ...] = get_args(Severity)[::-1]


class Measure(Struct, frozen=True):
    """A figure, and the most that it should be. `rate` and `peak` are alarms in one period."""

    value: float | None
    target: float
    met: bool | None


class DayOfAlarms(Struct, frozen=True):
    """The alarms of one UTC day."""

    day: str
    alarms: int


class AlarmFlood(Struct, frozen=True):
    """A run of periods with more alarms than an operator can take in."""

    time: str
    until: str
    alarms: int


class RepeatedAlert(Struct, frozen=True):
    """One rule on one subject of an asset, and how many times it came."""

    asset: str
    rule: str
    subject: str
    times: int


class StandingAlert(Struct, frozen=True):
    """A warning or worse that has fired for long, and is neither shelved nor closed."""

    asset: str
    rule: str
    subject: str
    severity: Severity
    since: str
    acknowledged: bool


class SeverityFigures(Struct, frozen=True):
    """The notifications of one severity, and how soon someone acknowledged, shelved or closed them."""

    severity: Severity
    notifications: int
    share_pct: float | None
    target_share_pct: float | None
    answered: int
    median_seconds: float | None
    p90_seconds: float | None


class AlarmPerformance(Struct, frozen=True):
    """`since` is later than was asked for if the journal does not go back so far."""

    since: str
    as_of: str
    # Whether that is long enough for the targets to apply.
    long_enough: bool
    period_minutes: float
    alarms: int
    in_flood: bool
    measures: dict[MeasureName, Measure]
    by_day: list[DayOfAlarms]
    by_severity: list[SeverityFigures]
    worst: list[RepeatedAlert]
    # The first 50 of each: the newest floods, the oldest standing alerts, and those that chatter most.
    floods: list[AlarmFlood]
    standing: list[StandingAlert]
    chattering: list[RepeatedAlert]


def alarm_performance(
    journal: Sequence[JournalEntry],
    firing: Iterable[Alert],
    assets: Container[str],
    since_s: float,
    now_s: float,
    alerting: Alerting,
) -> AlarmPerformance:
    """`journal` is that since `since_s`, oldest first. A deleted asset counts, but is not named."""
    targets, notifications = alerting.performance, _notifications(journal)
    alarms = [each[0] for each in notifications if each[0].severity != "info"]
    by_period = alarms_by_period((each.time_s for each in alarms), targets)
    found = floods(by_period, targets)
    periods = now_s // targets.period_s - since_s // targets.period_s + 1
    worst = _repeated(Counter(_source(each) for each in alarms if each.asset in assets))[:_WORST]
    standing = _standing(firing, now_s, targets)
    chattering = [each for each in _chattering(journal, alerting) if each.asset in assets]
    flood_periods = sum(each.end_s - each.start_s for each in found) / targets.period_s
    worst_pct = 100 * sum(each.times for each in worst) / len(alarms) if alarms else None
    # With few alarms, ten of them are a large share even if none came twice.
    is_judged = len(alarms) * targets.most_from_worst_ten_pct >= 100 * _WORST
    by_day = Counter(day(each.time_s) for each in alarms)
    days = map(day, range(int(day_start_s(since_s)), int(now_s) + 1, int(DAY_S)))
    return AlarmPerformance(
        since=iso(since_s // 1),
        as_of=iso(now_s // 1),
        long_enough=now_s - since_s >= targets.least_days * DAY_S - 1,
        period_minutes=targets.period_minutes,
        alarms=len(alarms),
        in_flood=bool(found) and found[-1].end_s + targets.period_s > now_s,
        measures={
            "rate": _measure(len(alarms) / periods, targets.acceptable_rate),
            "peak": _measure(max(by_period.values(), default=0), targets.flood_starts_above),
            "time_in_flood_pct": _measure(100 * flood_periods / periods, targets.most_time_in_flood_pct),
            "standing": _measure(len(standing), targets.fewer_standing_than - 1),
            "chattering": _measure(len(chattering), 0),
            "worst_ten_pct": _measure(worst_pct, targets.most_from_worst_ten_pct, is_judged),
        },
        by_day=[DayOfAlarms(each, by_day[each]) for each in days],
        by_severity=_by_severity(notifications, journal, targets),
        worst=worst,
        floods=[
            AlarmFlood(iso(each.start_s), iso(each.end_s), each.alarms) for each in found[::-1][:_LISTED]
        ],
        standing=standing[:_LISTED],
        chattering=chattering[:_LISTED],
    )


def _measure(value: float | None, target: float, is_judged: bool = True) -> Measure:
    return Measure(value, target, value <= target if value is not None and is_judged else None)


def _notifications(journal: Sequence[JournalEntry]) -> list[list[JournalEntry]]:
    """The changes of each, with its leading one first."""
    by_id = defaultdict(list)
    for entry in journal:
        if entry.notification and entry.change != "resolved":
            by_id[entry.notification].append(entry)
    return [
        sorted(entries, key=lambda each: (-RANK[each.severity], each.rule in DERIVED_RULES, each.rule))
        for entries in by_id.values()
    ]


def _source(entry: JournalEntry) -> tuple[str, str, str]:
    return entry.asset, entry.rule, entry.subject


def _repeated(counts: Counter[tuple[str, str, str]]) -> list[RepeatedAlert]:
    ranked = sorted(counts.items(), key=lambda each: (-each[1], each[0]))
    return [RepeatedAlert(*source, times) for source, times in ranked]


def _standing(firing: Iterable[Alert], now_s: float, targets: AlarmTargets) -> list[StandingAlert]:
    """One for each asset, as one fault trips several rules."""
    before_s, oldest = now_s - targets.standing_after_hours * HOUR_S, dict[str, Alert]()
    for alert in sorted(firing, key=lambda each: (seconds(each.since), each.rule in DERIVED_RULES, each.id)):
        if (
            alert.severity != "info"
            and not (alert.shelved or alert.closed)
            and seconds(alert.since) < before_s
        ):
            oldest.setdefault(alert.asset, alert)
    return [
        StandingAlert(each.asset, each.rule, each.subject, each.severity, each.since, bool(each.acknowledged))
        for each in oldest.values()
    ]


def _chattering(journal: Sequence[JournalEntry], alerting: Alerting) -> list[RepeatedAlert]:
    rules, times_s = alerting.chattering, defaultdict[tuple[str, str, str], dict[str, float]](dict)
    for entry in journal:
        if entry.notification and entry.change in ("raised", "recurred"):
            times_s[_source(entry)][entry.alert] = entry.time_s
    most = {
        source: most_within(sorted(each.values()), rules.within_hours * HOUR_S)
        for source, each in times_s.items()
    }
    return _repeated(Counter({source: times for source, times in most.items() if times >= rules.times}))


def _by_severity(
    notifications: Sequence[Sequence[JournalEntry]], journal: Sequence[JournalEntry], targets: AlarmTargets
) -> list[SeverityFigures]:
    answered_s = {each.alert: each.time_s for each in reversed(journal) if each.change in OPERATORS_CHANGES}
    figures = []
    for severity in _SEVERITIES:
        own = [entries for entries in notifications if entries[0].severity == severity]
        waits_s = [
            min(answered_s.get(each.alert, math.inf) - each.time_s for each in entries) for entries in own
        ]
        waits_s = [max(each, 0.0) for each in waits_s if each < math.inf]
        median_s, p90_s = np.percentile(waits_s, [50, 90]).round(1).tolist() if waits_s else (None, None)
        share_pct = 100 * len(own) / len(notifications) if notifications else None
        figures.append(
            SeverityFigures(
                severity, len(own), share_pct, targets.shares_pct.get(severity), len(waits_s), median_s, p90_s
            )
        )
    return figures
