"""The `availability` rule."""

from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.hvdc.achieved import AvailabilityOutlook, LinkOutage, lost_hours
from gridvigil.models.hvdc.target import TargetAvailability
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.alerts.finding import Finding, NextStep, Severity
from gridvigil.streams.assets.hvdc.outages import OutageLog
from gridvigil.streams.events.fields.quantities import iso

_SHORTEN = NextStep(
    "Shorten the repairs under way, and review the planned outages.",
    "Before it is energised, shorten the repairs under way, and bring planned work into this outage.",
)
_REPORT = NextStep("Record which outages may be excluded, and tell whoever reports on the target.")
_RESTORE = NextStep(f"Restore the lost capacity as soon as it is safe. {_REPORT.what}", _REPORT.what)


def availability_findings(
    asset: str, log: OutageLog, goal: TargetAvailability, projection: AvailabilityOutlook, profile: Profile
) -> list[Finding]:
    tables, used, allowance = profile.hvdc, projection.committed_hours, projection.allowance_hours
    spent = used > allowance + 1e-6
    # Early in the year any fault takes the projection over, so much of the allowance must be used too.
    at_risk = (
        used > tables.allowance.warning_share * allowance and projection.projected_hours > allowance + 1e-6
    )
    if not (spent or at_risk):
        return []

    def message() -> str:
        start_s, end_s = log.year()
        worst = max(log.outages, key=lambda outage: lost_hours([outage], start_s, end_s))
        cause = f" ({worst.cause})" if worst.cause else ""
        outcome = "can no longer be met" if spent else "is at risk"
        return (
            f"{asset}: the {goal.target_pct:.2f} % availability target {outcome}. "
            f"Outages take {used:,.0f} of the year's {allowance:,.0f} hours, "
            f"and it is heading for {projection.projected_pct:.2f} %. "
            f"The largest began on {iso(worst.start_s)[:10]}{cause} "
            f"and takes {lost_hours([worst], start_s, end_s):,.0f} hours."
        )

    # Hours that are already lost cannot be won back, so only an outage that goes on is for today.
    forced = _long_forced(log, profile.causes.outages.least_hours)
    urgent = spent and any(each.start_s - DAY_S < log.today_s < each.end_s for each, _ in forced)
    severity: Severity = "critical" if urgent else "warning"
    finding = Finding(
        "availability",
        "allowance",
        severity,
        message,
        projection.projected_pct,
        goal.target_pct,
        origin="outages",
        next_step=_RESTORE if urgent else _REPORT if spent else _SHORTEN,
    )
    return [_causes(forced, projection).given_to(finding)]


def _long_forced(log: OutageLog, least_hours: float) -> list[tuple[LinkOutage, float]]:
    """The year's forced outages that are long or have no end yet, each with its lost hours."""
    year = log.year()
    forced = ((each, lost_hours([each], *year)) for each in log.outages if not each.planned)
    return [(each, hours) for each, hours in forced if hours >= least_hours or (hours and each.open_ended)]


def _causes(forced: list[tuple[LinkOutage, float]], projection: AvailabilityOutlook) -> CauseList:
    found = CauseList()
    for outage, hours in forced:
        found.add(f"{outage.part or ''} outage {outage.start_s}", partial(_outage, outage, hours))
    words = f"outages now take {projection.committed_hours:,.0f} hours of the year"
    found.follow("hours lost", projection.committed_hours, lambda: words)
    return found


def _outage(outage: LinkOutage, hours: float) -> str:
    cause = f" ({outage.cause})" if outage.cause else ""
    lasting = "has no end yet" if outage.open_ended else f"takes {hours:,.0f} hours"
    return f"a forced outage began on {iso(outage.start_s)[:10]}{cause} and {lasting}"
