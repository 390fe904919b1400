"""An alert that is firing: what it has reported, and whether a finding adds to that."""

import math
from dataclasses import dataclass

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.attention import Attention
from gridvigil.streams.alerts.finding import RANK, Finding, Severity


@dataclass(frozen=True, slots=True)
class RuleCheck:
    """The occasion of one look at the rules."""

    asset: str
    site: str | None
    # What the rules were evaluated as of, and the time of the event or tick behind it.
    at_s: float
    caused_s: float
    # A person's word: it clears an alert with no off-delay.
    manual: bool
    # Without a monitor there is no noise for an off-delay to hide.
    monitored: bool
    historic: bool
    # The asset is retired or gone, so no alert of it stands.
    retired: bool = False
    # Why alerts that clear now do so, if evidence was taken away.
    because: str | None = None
    # The time that the event itself stated, if that is ahead of `caused_s`. A replay gets the same ids by it.
    stated_s: float | None = None
    now_s: float = math.inf


class ActiveAlert(msgspec.Struct):
    alert: Alert
    fired_s: float
    level: Severity
    origin: str
    # Each cause reported so far, with when it was last seen to go away.
    causes: dict[str, float | None]
    holds: bool = True
    clear_since_s: float | None = None
    lower_since_s: float | None = None
    # Whether a person has been told: of this alert, or of the one it joined.
    told: bool = False
    # The size of each cause when it was reported.
    sizes: dict[str, float] = {}
    # None in format 1, until the asset is next written.
    attention: Attention | None = None

    def shown(self) -> Alert:
        return replace(self.alert, severity=self.level)

    def attended(self) -> Attention:
        if self.attention is None:
            self.attention = Attention.shown_by(self.alert, self.fired_s)
        return self.attention

    def count_as_reported(self, finding: Finding) -> None:
        self.causes |= dict.fromkeys(sorted((finding.causes | finding.covers) - self.causes.keys()))
        self.sizes = dict(finding.sizes) | self.sizes


def has_grown(active: ActiveAlert, finding: Finding, moment: RuleCheck, timing: Alerting) -> bool:
    """A fault's first days of growth belong to its notification, so they move the reported size."""
    notifying, alert = timing.notifying, active.alert
    unfolding = moment.at_s <= active.fired_s + notifying.grouping_days * DAY_S and not (
        moment.manual or alert.acknowledged or alert.shelved
    )
    times = notifying.suddenly_grown_times if unfolding else notifying.grown_times
    grown = any(size >= times * active.sizes.get(cause, size) for cause, size in finding.sizes)
    if unfolding and not grown:
        active.sizes |= {cause: max(size, active.sizes.get(cause, size)) for cause, size in finding.sizes}
    return grown


def let_go(
    active: ActiveAlert, holds: Severity, causes: frozenset[str], moment: RuleCheck, delay_s: float
) -> None:
    """Forgets a level or a cause that has been gone for the off-delay, so that its return fires again."""
    for cause, gone_s in list(active.causes.items()):
        if gone_s is not None and moment.at_s >= gone_s + delay_s:
            del active.causes[cause]
        elif cause in causes:
            active.causes[cause] = None
        elif gone_s is None:
            active.causes[cause] = moment.at_s
    lower = RANK[holds] < RANK[active.level]
    if active.lower_since_s is not None and moment.at_s >= active.lower_since_s + delay_s:
        active.level = holds if lower else "warning" if active.level == "critical" else "info"
        active.lower_since_s = None
    elif not lower:
        active.lower_since_s = None
    elif active.lower_since_s is None and (moment.manual or not delay_s):
        active.level = holds
    elif active.lower_since_s is None:
        active.lower_since_s = moment.at_s
