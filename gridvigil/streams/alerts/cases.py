"""A chronic fault is one standing case. It notifies again only when it gets worse or changes its nature."""

import math
from collections.abc import Collection, Mapping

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
    # The largest of each size, and the largest that it has since fallen from.
    peaks: dict[str, float] = {}
    old_peaks: dict[str, float] = {}

    @classmethod
    def reported_by(cls, active: ActiveAlert, before: "StandingCase | None") -> "StandingCase":
        case = cls(active.alert.id, active.fired_s, active.level, [], {}, active.fired_s)
        if before:
            case.level = max(before.level, active.level, key=RANK.__getitem__)
            case.causes, case.sizes = before.causes, before.sizes
            case.peaks, case.old_peaks = before.peaks, before.old_peaks
        case.add(active)
        return case

    def add(self, active: ActiveAlert) -> None:
        self.causes = sorted({*self.causes, *active.causes})
        self.sizes = self.sizes | {
            name: max(size, self.sizes.get(name, 0.0)) for name, size in active.sizes.items()
        }

    def note_peaks(self, sizes: Mapping[str, float], alerting: Alerting) -> None:
        """`sizes` are those of its present warnings."""
        for name, peak in self.peaks.items():
            if sizes.get(name, 0.0) * alerting.notifying.grown_times <= peak:
                self.old_peaks[name] = peak
        self.peaks |= {name: max(size, self.peaks.get(name, 0.0)) for name, size in sizes.items()}

    def news_from(self, name: str, alerting: Alerting) -> float:
        """The size at which it has got worse."""
        grown = alerting.notifying.grown_times * self.sizes.get(name, math.inf)
        return max(grown, alerting.cases.over_peak_times * self.old_peaks.get(name, 0.0))

    def stands(self, finding: Finding, at_s: float, alerting: Alerting) -> bool:
        """A repair ends a case, and so does a long time with no warning."""
        if finding.case_since_s is None or self.reported_s < finding.case_since_s:
            return False
        return at_s <= self.held_s + alerting.cases.ends_after_days * DAY_S

    def covers(self, finding: Finding, severity: Severity, alerting: Alerting) -> bool:
        if finding.sudden or RANK[severity] > RANK[self.level] or not finding.causes.issubset(self.causes):
            return False
        return all(size < self.news_from(name, alerting) for name, size in finding.sizes)


def open_alert(origin: str, alerts: Collection[ActiveAlert]) -> ActiveAlert | None:
    """An alert of this origin that receivers still hold as a warning or worse."""
    held = (each for each in alerts if each.origin == origin and each.notified and each.level != "info")
    return next((each for each in held if not each.has_left_receivers), None)
