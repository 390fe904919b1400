"""The HVDC link: its target availability, and how its interruptions stand against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import Any

from msgspec import structs

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.evidence import Factor
from gridvigil.models.hvdc.achieved import Achieved, Outage, Outlook, achieved, lost_hours, outlook
from gridvigil.models.hvdc.parameters import Hvdc
from gridvigil.models.hvdc.target import Element, Link, Target, capacity_lost, target
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.alerts.finding import Finding, Severity
from gridvigil.streams.assets.evaluation import Context, Evaluation, Figures, Tracker
from gridvigil.streams.events.fields.hvdc import HvdcLink
from gridvigil.streams.events.quantities import iso, seconds
from gridvigil.streams.history.history import History

YEARS_SHOWN = 25


@dataclass(frozen=True, slots=True)
class _Record:
    """A link's outages, all of which are known from `since_s`."""

    outages: Sequence[Outage]
    since_s: float
    today_s: float
    first_month: int

    def year_start_s(self, years_on: int = 0) -> float:
        today = datetime.fromtimestamp(self.today_s, UTC)
        year = today.year - (today.month < self.first_month) + years_on
        return datetime(year, self.first_month, 1, tzinfo=UTC).timestamp()

    def year(self, years_on: int = 0) -> tuple[float, float]:
        return max(self.year_start_s(years_on), self.since_s), self.year_start_s(years_on + 1)

    def achieved_in(self, start_s: float, end_s: float) -> Achieved:
        return achieved(self.outages, max(start_s, self.since_s), min(end_s, self.today_s))


class HvdcAsset:
    watches_site = False

    def evaluate(self, history: History, context: Context) -> Evaluation:
        tables, stated = context.profile.hvdc, history.registered(HvdcLink)
        missing: list[str] = []
        assumed: list[str] = []
        goal = _target(stated, tables, missing, assumed)
        record = _record(history, stated, context, missing, assumed)
        gauges = {"availability_target_pct": goal.target_pct} if goal else {}
        so_far = record.achieved_in(*record.year()) if record else None
        if so_far and so_far.availability_pct is not None:
            gauges["availability_achieved_pct"] = so_far.availability_pct

        ahead, findings, badness = None, [], None
        if record and goal:
            start_s, end_s = record.year()
            ahead = outlook(record.outages, goal, start_s, max(record.today_s, start_s), end_s)
            gauges["availability_projected_pct"] = ahead.projected_pct
            gauges["outage_allowance_remaining_hours"] = ahead.remaining_hours
            findings = _findings(history.asset, record, goal, ahead, context.profile)
            badness = min(ahead.committed_hours / max(ahead.allowance_hours, 1e-9), 1.0)
        return Evaluation(
            Figures(badness=badness, gauges=gauges),
            findings,
            missing,
            assumed,
            lambda: {"availability": _detail(goal, record, ahead)},
            lambda: _explanation(goal),
        )

    def tracker(self, history: History, kind: str, component: str, profile: Profile) -> Tracker | None:
        return _Unread()


class _Unread:
    """No measurement bears on availability."""

    def digest(self) -> None:
        return None


def _target(stated: HvdcLink, tables: Hvdc, missing: list[str], assumed: list[str]) -> Target | None:
    if not stated.elements:
        missing.append("elements")
        return None
    elements = tuple(Element(**each.model_dump(exclude_none=True)) for each in stated.elements)
    link = Link(elements, stated.arrangement, stated.capacity_mw, stated.maintenance_hours)
    if unsettled := [
        each.name or each.type for each in elements if capacity_lost(each, link, tables) is None
    ]:
        names = ", ".join(dict.fromkeys(unsettled))
        assumed.append(f"a fault takes the whole link, as nothing gives the capacity_lost of {names}")
    if stated.maintenance_hours is None:
        assumed.append(f"{as_given(tables.maintenance.hours)} hours of maintenance a year")
    return target(link, tables)


def _record(
    history: History, stated: HvdcLink, context: Context, missing: list[str], assumed: list[str]
) -> _Record | None:
    rules, records = context.profile.hvdc.allowance, history.records("interruption")
    today_s = day_start_s(context.as_of_s)
    if not records and stated.records_since is None:
        # No news is not a perfect record.
        missing.append("interruption events or records_since")
        return None

    outages, open_ones = [], 0
    next_s: dict[str, float] = {}
    for record in reversed(records):
        fields, start_s = record.fields, record.time_s
        if "duration_min" in fields:
            end_s = start_s + fields["duration_min"] * 60
        else:
            open_ones += 1
            latest_s = min(today_s + DAY_S, start_s + rules.open_outage_days * DAY_S)
            end_s = min(latest_s, next_s.get(record.component, latest_s))
        next_s[record.component] = start_s
        lost, planned = fields.get("capacity_lost", 1.0), fields.get("planned", False)
        part, open_ended = record.component or None, "duration_min" not in fields
        outages.append(Outage(start_s, end_s, lost, planned, part, fields.get("cause"), open_ended))
    if open_ones:
        missing.append("duration_min")
        assumed.append(
            f"an interruption with no duration_min ({open_ones} of them) runs until today, "
            f"the next one of its component or {as_given(rules.open_outage_days)} days, whichever is first"
        )

    since_s = stated.records_since
    if since_s is None:
        since_s = _Record((), 0.0, records[0].time_s, rules.year_starts_month).year_start_s()
    if installed := history.registration.get("installed"):
        since_s = max(since_s, seconds(installed))
    if since_s >= today_s + DAY_S:
        assumed.append(f"no availability is achieved before {iso(since_s)[:10]}")
        return None
    return _Record(outages[::-1], since_s, today_s, rules.year_starts_month)


def _findings(asset: str, record: _Record, goal: Target, ahead: Outlook, profile: Profile) -> list[Finding]:
    tables, used, allowance = profile.hvdc, ahead.committed_hours, ahead.allowance_hours
    spent = used > allowance + 1e-6
    # Any fault in January would tip the projection, so a good part of the allowance must be gone too.
    at_risk = used > tables.allowance.warning_share * allowance and ahead.projected_hours > allowance + 1e-6
    if not (spent or at_risk):
        return []

    def message() -> str:
        start_s, end_s = record.year()
        worst = max(record.outages, key=lambda outage: lost_hours([outage], start_s, end_s))
        cause = f" ({worst.cause})" if worst.cause else ""
        outcome, step = (
            ("can no longer be met", "Record which outages may be excluded, and tell whoever reports on it.")
            if spent
            else ("is at risk", "Shorten the repairs under way, and review the planned outages.")
        )
        return (
            f"{asset}: the {goal.target_pct:.2f} % availability target {outcome}. "
            f"Outages take {used:,.0f} of the year's {allowance:,.0f} hours, "
            f"and it is heading for {ahead.projected_pct:.2f} %. "
            f"The largest began on {iso(worst.start_s)[:10]}{cause} "
            f"and takes {lost_hours([worst], start_s, end_s):,.0f} hours. {step}"
        )

    severity: Severity = "critical" if spent else "warning"
    finding = Finding("availability", "allowance", severity, message, ahead.projected_pct, goal.target_pct)
    return [_causes(record, ahead, profile.causes.outages.least_hours).given_to(finding)]


def _causes(record: _Record, ahead: Outlook, least_hours: float) -> CauseList:
    found, year = CauseList(), record.year()
    for outage in record.outages:
        hours = lost_hours([outage], *year)
        if not outage.planned and (hours >= least_hours or (hours and outage.open_ended)):
            found.add(f"{outage.part or ''} outage {outage.start_s}", partial(_outage, outage, hours))
    words = f"outages now take {ahead.committed_hours:,.0f} hours of the year"
    found.follow("hours lost", ahead.committed_hours, lambda: words)
    return found


def _outage(outage: Outage, hours: float) -> str:
    cause = f" ({outage.cause})" if outage.cause else ""
    lasting = "has no end yet" if outage.open_ended else f"takes {hours:,.0f} hours"
    return f"a forced outage began on {iso(outage.start_s)[:10]}{cause} and {lasting}"


def _detail(goal: Target | None, record: _Record | None, ahead: Outlook | None) -> dict[str, Any]:
    detail: dict[str, Any] = structs.asdict(goal) if goal else dict.fromkeys(Target.__struct_fields__)
    detail |= {"achieved_pct": None, "last_365_days_pct": None, "outlook": ahead, "years": []}
    if record is None:
        return detail
    for back in range(YEARS_SHOWN):
        start_s, end_s = record.year(-back)
        if start_s >= end_s:
            break
        year = record.achieved_in(start_s, end_s)
        met = (
            year.availability_pct >= goal.target_pct
            if goal and back and year.availability_pct is not None
            else None
        )
        detail["years"].append({"from": iso(start_s), "to": iso(end_s), **structs.asdict(year), "met": met})
    detail["achieved_pct"] = detail["years"][0]["availability_pct"]
    rolling = record.achieved_in(record.today_s - 365 * DAY_S, record.today_s)
    # Less than a whole year of records would pass for one.
    if rolling.hours >= 365 * DAY_S / HOUR_S:
        detail["last_365_days_pct"] = rolling.availability_pct
    return detail


def _explanation(goal: Target | None) -> list[Factor]:
    if goal is None:
        return []
    parts = [
        Factor(
            each.name,
            each.unavailability_pct,
            source=each.source,
            basis=each.basis,
            note=f"{number(each.failures_per_year, 4)} faults a year × {number(each.repair_days, 4)} days "
            f"× {each.capacity_lost:.0%} of capacity",
        )
        for each in goal.elements
    ]
    parts.append(
        Factor("maintenance", goal.maintenance_pct, note=f"{as_given(goal.maintenance_hours)} hours a year")
    )
    return [Factor("target availability, %", goal.target_pct, note="100 less each part", parts=tuple(parts))]
