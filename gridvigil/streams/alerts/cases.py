"""A chronic fault is one standing case. It notifies again only when it gets worse or changes its nature."""

from collections.abc import Collection

import msgspec

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.finding import RANK, Finding, Severity


class StandingCase(msgspec.Struct):
    """What has been reported of one origin's fault, over all its alerts. Fields are stored by name."""

    # The newest change that was news, and its time.
    alert_id: str
    reported_s: float
    level: Severity
    causes: list[str]
    sizes: dict[str, float]
    # When it last had a warning or worse.
    held_s: float
    # False while that change has reached nobody, as when it came from loaded history.
    notified: bool = False

    @classmethod
    def reported_by(cls, active: ActiveAlert, before: "StandingCase | None") -> "StandingCase":
        case = cls(active.alert.id, active.fired_s, active.level, [], {}, active.fired_s)
        if before:
            case.level = max(before.level, active.level, key=RANK.__getitem__)
            case.causes, case.sizes = before.causes, before.sizes
        case.add(active)
        return case

    def add(self, active: ActiveAlert) -> None:
        self.causes = sorted({*self.causes, *active.causes})
        self.sizes = self.sizes | {
            name: max(size, self.sizes.get(name, 0.0)) for name, size in active.sizes.items()
        }

    def stands(self, finding: Finding, at_s: float, alerting: Alerting) -> bool:
        """A repair ends a case, and so does a long time with no warning."""
        if finding.case_since_s is None or self.reported_s < finding.case_since_s:
            return False
        return at_s <= self.held_s + alerting.cases.ends_after_days * DAY_S

    def covers(self, finding: Finding, severity: Severity, alerting: Alerting) -> bool:
        if finding.sudden or RANK[severity] > RANK[self.level] or not finding.causes.issubset(self.causes):
            return False
        times = alerting.notifying.grown_times
        return all(size < times * self.sizes.get(name, size) for name, size in finding.sizes)


def open_alert(origin: str, alerts: Collection[ActiveAlert]) -> ActiveAlert | None:
    """An alert of this origin that receivers still hold as a warning or worse."""
    held = (each for each in alerts if each.origin == origin and each.notified and each.level != "info")
    return next((each for each in held if not each.has_left_receivers), None)
