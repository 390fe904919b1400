"""When alerts notify and resolve: the profile's `alerting` table."""

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from gridvigil.models.ages import DAY_S
from gridvigil.models.tables import Parameters, Sourced


class OffDelay(Sourced):
    """How long a monitor must show a rule clear before its alert resolves."""

    default_days: NonNegativeFloat
    info_days: NonNegativeFloat
    rule_days: dict[str, NonNegativeFloat]

    def seconds(self, rule: str, severity: str) -> float:
        days = self.rule_days.get(rule, self.default_days)
        return (min(days, self.info_days) if severity == "info" else days) * DAY_S


class NotificationRules(Sourced):
    # A rule tripped this soon after another, by the same evidence, joins its notification.
    grouping_days: NonNegativeFloat
    # A cause notifies again once it has grown by `grown_times`. Within `grouping_days` of an unanswered
    # notification, it must grow by `suddenly_grown_times` in one step.
    grown_times: float = Field(gt=1)
    suddenly_grown_times: float = Field(gt=1)
    # An event older than this is history: its alerts notify only if they still hold.
    history_after_days: PositiveFloat
    # A load of history counts as finished once no old event has arrived for this long.
    history_settles_s: NonNegativeFloat
    longest_shelve_days: PositiveFloat


class StandingCases(Sourced):
    # A fault that has had no warning for this long is news again when it returns.
    ends_after_days: NonNegativeFloat
    # What has fallen is no news when it comes back, until it is this many times its old peak.
    over_peak_times: float = Field(ge=1)


class Staleness(Sourced):
    # Evidence this old notifies nobody, and is at most a warning.
    stale_after_days: PositiveFloat
    # Evidence this old is at most `info`.
    watch_after_days: PositiveFloat


class DaysByUrgency(Sourced):
    now_days: NonNegativeFloat
    soon_days: NonNegativeFloat
    watch_days: NonNegativeFloat

    def days(self, severity: str) -> float:
        return {"critical": self.now_days, "warning": self.soon_days, "info": self.watch_days}[severity]


class SamplingIntervals(DaysByUrgency):
    """The time from one sample to the next, by the urgency of what the samples show."""

    routine_days: PositiveFloat


class Sampling(Parameters):
    dga: SamplingIntervals
    oil: SamplingIntervals


class MaterialChange(Sourced):
    """How far a figure must move to get a row in an asset's history."""

    eol_step: NonNegativeFloat
    pof_share: NonNegativeFloat
    risk_share: NonNegativeFloat


class AlarmTargets(Sourced):
    """What one operator can manage. An alarm is a notification of a warning or worse."""

    period_minutes: PositiveFloat
    # The mean number of alarms in a period.
    acceptable_rate: PositiveFloat
    # A flood starts with more alarms than this in a period, and ends with fewer than `flood_ends_below`.
    flood_starts_above: PositiveInt
    flood_ends_below: PositiveInt
    most_time_in_flood_pct: NonNegativeFloat
    most_from_worst_ten_pct: NonNegativeFloat
    # The shares of all notifications, by severity.
    shares_pct: dict[str, NonNegativeFloat]
    standing_after_hours: PositiveFloat
    fewer_standing_than: PositiveInt
    # The least time over which the figures mean much.
    least_days: PositiveFloat

    @property
    def period_s(self) -> float:
        return 60 * self.period_minutes


class Chattering(Sourced):
    """An alert chatters if it is raised, or comes back, this often within this time."""

    times: int = Field(ge=2)
    within_hours: PositiveFloat


class Alerting(Parameters):
    off_delay: OffDelay
    notifying: NotificationRules
    cases: StandingCases
    staleness: Staleness
    # The time allowed for an action.
    due: DaysByUrgency
    # How long a closed action stays off the list while its alert goes on firing.
    reopening: DaysByUrgency
    sampling: Sampling
    material: MaterialChange
    performance: AlarmTargets
    chattering: Chattering
