"""An alert that has not been resolved: what it has reported, and whether a finding adds to that."""

import math

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.alert import Alert, Change
from gridvigil.streams.alerts.attention import Attention
from gridvigil.streams.alerts.finding import RANK, Finding, Severity, worst
from gridvigil.streams.alerts.present import PresentFinding
from gridvigil.streams.alerts.transitions import Status
from gridvigil.streams.events.fields.quantities import iso


class RuleCheck(msgspec.Struct, frozen=True):
    """The circumstances of one evaluation of an asset's rules."""

    asset: str
    site: str | None
    # What the rules were evaluated as of, and the time of the event or tick behind it.
    at_s: float
    caused_s: float
    # Caused by a manual event, which clears an alert with no off-delay.
    manual: bool
    # Without a monitor there is no noise for an off-delay to hide.
    monitored: bool
    # Caused by loaded history, rather than by news.
    historic: bool
    # The asset is retired or deleted, so all its alerts resolve.
    retired: bool = False
    # If an event was withdrawn or deleted, the reason to give for the alerts that now resolve.
    removal: str | None = None
    # The time that the event itself stated, if that is ahead of `caused_s`. A replay gets the same ids by it.
    stated_s: float | None = None
    now_s: float = math.inf
    in_service: bool = True


class ActiveAlert(msgspec.Struct):
    """Fields are stored by name."""

    # Its newest change.
    alert: Alert
    fired_s: float
    # Its severity now, which may have fallen since that change.
    level: Severity
    origin: str
    # Each cause reported so far, with when it was last seen to go away.
    causes: dict[str, float | None]
    holds: bool = True
    clear_since_s: float | None = None
    lower_since_s: float | None = None
    # Whether a person has been notified: of this alert, or of the one that it joined.
    notified: bool = msgspec.field(default=False, name="told")
    # The size of each cause when it was reported.
    sizes: dict[str, float] = {}
    # None in format 1, until the asset is next written.
    attention: Attention | None = None
    # None in format 1, until the asset is next evaluated.
    present: PresentFinding | None = None
    # The `message_id` of the finding at its newest change. While that stands, the change's own words do.
    reported: str = ""
    # When it reached its present severity. The time allowed for its action counts from then.
    level_since_s: float | None = None
    # The asset is out of service, the evidence is stale or planned work explains it, so nobody is notified.
    withheld: bool = False
    # What would end that, as `back_because` would say it.
    withheld_until: str | None = None
    # Its newest change joined a notification that is over, so a receiver must not open another.
    joined_closed: bool = False
    # Its newest change was no news to those who were notified of its standing case.
    in_case: bool = False
    # Late history raised it above this severity, which is all that people know of. A trip above it is news.
    told_level: Severity | None = None

    @property
    def status(self) -> Status:
        return Status.FIRING if self.holds else Status.CLEARING

    @property
    def has_left_receivers(self) -> bool:
        """Whether a receiver that keeps incidents should end this one's, though the alert is firing."""
        lowered_to_info = self.alert.change == "lowered" and self.level == "info"
        return self.withheld or self.joined_closed or lowered_to_info

    def shown(self) -> Alert:
        """Its newest change, with the present severity, words and values."""
        present = self.present
        if present is None or present.message_id == self.reported:
            return replace(self.alert, severity=self.level)
        return replace(
            self.alert,
            severity=self.level,
            message=present.message,
            value=present.value,
            threshold=present.threshold,
            measured=None if present.evidence_s is None else iso(present.evidence_s),
        )

    def why_back(self, change: Change) -> str | None:
        """For its next change."""
        alert = self.alert
        if self.withheld_until:
            return self.withheld_until
        if answer := alert.closed or alert.shelved or alert.acknowledged:
            what = "closed" if alert.closed else "shelved" if alert.shelved else "acknowledged"
            how = "came back" if change == "recurred" else "got worse"
            return f"It {how} after {answer.by} {what} it."
        return "It has tripped again." if change == "recurred" else None

    def ensure_attention(self) -> Attention:
        if self.attention is None:
            self.attention = Attention.of_format_1(self.alert, self.fired_s)
        return self.attention

    def off_delay_s(self, alerting: Alerting) -> float:
        return alerting.off_delay.seconds(self.alert.rule, self.level)

    def is_changed_by(self, finding: Finding | None) -> bool:
        """Whether the finding would change the alert, or start or stop an off-delay."""
        held = finding and worst(finding.holds, finding.severity)
        if finding is None or not held or not self.holds:
            return bool(held) != self.holds
        is_lower = RANK[held] < RANK[self.level]
        return RANK[finding.severity] > RANK[self.level] or is_lower != (self.lower_since_s is not None)

    def count_as_reported(self, finding: Finding) -> None:
        self.causes |= dict.fromkeys(sorted((finding.causes | finding.covers) - self.causes.keys()))
        self.sizes = dict(finding.sizes) | self.sizes

    def note_new_causes(self, finding: Finding, check: RuleCheck, alerting: Alerting) -> bool:
        """Whether the finding has a cause that was not reported, or one that has grown since it was."""
        self.causes |= dict.fromkeys(sorted(finding.covers))
        self.sizes = finding.followed_sizes(self.sizes)
        # A notice is no reason to repeat a warning.
        if not finding.severity or (finding.severity == "info" and self.level != "info"):
            return False
        return bool(finding.causes - self.causes.keys()) or self._has_grown(finding, check, alerting)

    def forget_gone_causes(self, finding: Finding, check: RuleCheck, alerting: Alerting) -> None:
        """Forgets a cause that has been gone for the off-delay, so that its return is news."""
        delay_s = self.off_delay_s(alerting) if check.monitored else 0.0
        present = finding.causes | finding.covers | finding.in_deadband
        for cause, gone_s in list(self.causes.items()):
            if gone_s is not None and check.at_s >= gone_s + delay_s:
                del self.causes[cause]
            elif cause in present:
                self.causes[cause] = None
            elif gone_s is None:
                self.causes[cause] = check.at_s

    def lower_level(self, finding: Finding, check: RuleCheck, alerting: Alerting) -> Severity | None:
        """The severity to fall to, once the finding has been milder for the off-delay."""
        held = worst(finding.holds, finding.severity)
        assert held
        may_be_noise = check.monitored and not finding.stale and finding.work_since_s is None
        delay_s = self.off_delay_s(alerting) if may_be_noise else 0.0
        is_lower, since_s = RANK[held] < RANK[self.level], self.lower_since_s
        if since_s is not None and check.at_s >= since_s + self.off_delay_s(alerting):
            # The off-delay ran out before this finding, even if it is as severe as the alert was.
            return held if is_lower else "warning" if self.level == "critical" else "info"
        if is_lower and (not delay_s or (since_s is None and check.manual)):
            return held
        self.lower_since_s = (check.at_s if since_s is None else since_s) if is_lower else None
        return None

    def run_off_delay(self, check: RuleCheck, paused: bool, alerting: Alerting) -> bool:
        """For a rule that is clear. Says whether the alert may now resolve."""
        if check.retired or not check.monitored or (check.manual and self.clear_since_s is None):
            return True
        if paused:
            self.clear_since_s = None
            return False
        if self.clear_since_s is None:
            self.clear_since_s = check.at_s
        return check.at_s >= self.clear_since_s + self.off_delay_s(alerting)

    def _has_grown(self, finding: Finding, check: RuleCheck, alerting: Alerting) -> bool:
        """A fault's first days of growth belong to its notification, so they raise the reported size."""
        notifying, alert = alerting.notifying, self.alert
        is_recent = check.at_s <= self.fired_s + notifying.grouping_days * DAY_S and not (
            check.manual or alert.is_answered or self.in_case
        )
        times = notifying.suddenly_grown_times if is_recent else notifying.grown_times
        grown = any(size >= times * self.sizes[cause] for cause, size in finding.sizes)
        if is_recent and not grown:
            self.sizes |= {cause: max(size, self.sizes[cause]) for cause, size in finding.sizes}
        return grown
