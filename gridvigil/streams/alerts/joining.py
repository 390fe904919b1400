"""Whether a change is news, or joins another rule's alert or its own standing case."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck
from gridvigil.streams.alerts.alert import Change
from gridvigil.streams.alerts.cases import StandingCase, open_alert
from gridvigil.streams.alerts.finding import Finding, Severity, worst


@dataclass(frozen=True, slots=True)
class Joining:
    # The id of the change that it joins, and whether that one's notification is over.
    joins: str | None
    closed: bool
    # Another rule's alert on the same evidence.
    lead: ActiveAlert | None
    # The case of its origin, if one stands, and whether that has reported all that the change would.
    case: StandingCase | None
    is_known: bool

    @classmethod
    def of(
        cls,
        finding: Finding,
        change: Change,
        severity: Severity,
        lead: ActiveAlert | None,
        alerts: Mapping[str, ActiveAlert],
        case: StandingCase | None,
        check: RuleCheck,
        alerting: Alerting,
    ) -> Self:
        if case and not case.stands(finding, check.at_s, alerting):
            case = None
        may_be_known = severity != "info" and change in ("raised", "escalated", "new_cause")
        is_known = bool(case and may_be_known and case.covers(finding, severity, alerting))
        if lead:
            return cls(lead.alert.id, lead.has_left_receivers, lead, case, is_known)
        # A case that has reached nobody must not silence the first change that could.
        if case and is_known and (case.notified or check.historic or is_withheld(finding, check)):
            holder = open_alert(finding.origin, alerts.values())
            return cls(holder.alert.id if holder else case.alert_id, holder is None, None, case, True)
        return cls(None, False, None, case, is_known)

    @property
    def in_case(self) -> bool:
        return bool(self.case and self.is_known and self.case.notified)

    def record(
        self, active: ActiveAlert, finding: Finding, cases: dict[str, StandingCase], alerting: Alerting
    ) -> None:
        """Notes the alert that has just fired in its case, which it may begin."""
        case = self.case
        if case and self.is_known:
            # The alert fires again at the size at which the case has got worse.
            for name in active.sizes.keys() & case.sizes.keys():
                active.sizes[name] = case.news_from(name, alerting) / alerting.notifying.grown_times
        elif active.level == "info":
            return
        elif case and self.lead:
            case.add(active)
        elif finding.case_since_s is not None:
            cases[finding.origin] = StandingCase.reported_by(active, case)


def is_withheld(finding: Finding, check: RuleCheck) -> bool:
    is_of_work = finding.work_since_s is not None and worst(finding.severity, finding.holds) == "info"
    return finding.stale or is_of_work or not check.in_service


def withheld_until(finding: Finding, check: RuleCheck) -> str:
    """For a finding that `is_withheld`: why it is back, once it no longer is."""
    if not check.in_service:
        return "The asset is back in service."
    return "New evidence bears it out." if finding.stale else "It still holds after the planned outage."
