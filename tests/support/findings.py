"""The alert life cycle alone, driven by findings that a test makes."""

import msgspec

from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.quantities import iso


def day(number):
    return iso(number * DAY_S)


def finding(
    severity="warning", rule="leak", subject="G0", causes="", covers="", in_deadband="", sizes=None, **more
):
    """Causes are single letters. The bundled off-delay of this rule is seven days, or one for `info`."""
    return Finding(
        rule,
        subject,
        severity,
        lambda: "it leaks.",
        causes=frozenset(causes),
        covers=frozenset(covers),
        in_deadband=frozenset(in_deadband),
        sizes=tuple((sizes or {}).items()),
        describe=lambda names: f"{'+'.join(names)}.",
        **more,
    )


class Rules:
    """One asset's alerts. Times are days from 1970, and each step stores and reloads it."""

    def __init__(self):
        self.lifecycle, self.alerting = AlertLifecycle(), load_profile().alerting

    def observe(self, day, *findings, caused=None, manual=False, monitored=True, historic=False, **more):
        caused_s = (day if caused is None else caused) * DAY_S
        site = more.pop("site", "Beauly")
        check = RuleCheck("T1", site, day * DAY_S, caused_s, manual, monitored, historic, **more)
        return self.lifecycle.observe(findings, check, self.alerting)

    def release(self, muted=False):
        released = self.lifecycle.release(muted)
        self.lifecycle = msgspec.msgpack.decode(msgspec.msgpack.encode(self.lifecycle), type=AlertLifecycle)
        return released

    def step(self, day, *findings, **circumstances):
        self.observe(day, *findings, **circumstances)
        return self.release()

    def changes(self, day, *findings, **circumstances):
        return [alert.change for alert in self.step(day, *findings, **circumstances)]

    def command(self, kind, day, past_ids=(), planned=False, **fields):
        command = Event("T1", kind, day * DAY_S, "", "manual", 0, {"by": "Isla", **fields})
        return self.lifecycle.apply_command(command, self.alerting, past_ids, planned)

    def next_review_day(self, after_day):
        return self.lifecycle.review_at_s(after_day * DAY_S, self.alerting) / DAY_S

    @property
    def only(self):
        (active,) = self.lifecycle.active.values()
        return active
