"""What happens to one asset: its readings, a critical fault, and what operators and wrong clocks add.

Alerts may depend on the order of the readings that trip them, so only a reading in a steady run is sent late.
"""

import itertools
from typing import NamedTuple

from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import assess

HOUR_S, DAY_S = 3600, 86400
_HEALTHY_PPM = {"h2_ppm": 12, "ch4_ppm": 8, "c2h2_ppm": 0.2, "c2h4_ppm": 4, "c2h6_ppm": 6, "co_ppm": 150}
# A rise of ethane is a warning. Acetylene is critical.
_WARM_PPM = _HEALTHY_PPM | {"c2h6_ppm": 70}
_ARC_PPM = {"h2_ppm": 200, "ch4_ppm": 68, "c2h2_ppm": 55, "c2h4_ppm": 74}
_LATE_SHARE, _REPEATED_SHARE = 0.15, 0.05
# A monitor's change is confirmed by its next readings.
_CONFIRMING_READINGS = 3
# Its first readings are its baseline.
_BASELINE_READINGS = 8


class Injected(NamedTuple):
    """A critical notification that a scenario calls for. The product has no part in working it out."""

    asset: str
    rule: str
    # None stands for whichever change first makes the rule critical.
    change: str | None = None
    # No command was meant for it, so it must end neither acknowledged nor shelved.
    unanswered: bool = False


class Step(NamedTuple):
    send_at_s: float
    event: dict
    # Due once this event is sent.
    injected: Injected | None = None


class Timeline:
    """Collects one asset's steps. Its time advances by a second with each reading."""

    def __init__(self, asset, chance, start_s, is_bay=False):
        self.asset, self.chance, self.now_s = asset, chance, start_s
        self.is_bay, self.steps, self._baseline_s = is_bay, [], start_s + _BASELINE_READINGS
        self.healthy = {"pressure_20c_bar": 6} if is_bay else _HEALTHY_PPM
        self.faulty = {"pressure_20c_bar": 4} if is_bay else _HEALTHY_PPM | _ARC_PPM
        self.rule = "sf6_leak" if is_bay else "gas_rate"
        fields = {"site": f"Site {chance.randrange(8)}", "circuit": f"Circuit {chance.randrange(12)}"}
        fields |= {"voltage_kv": 275, "installed": iso(start_s - chance.randrange(8 * 365, 25 * 365) * DAY_S)}
        if is_bay:
            fields |= {"type": "gis_bay", "enclosures": {"G0": "breaker", "G1": "passive"}}
        else:
            fields |= {"type": "transformer", "replacement_cost": chance.randrange(10**6, 4 * 10**6)}
        # An old registration is history, which holds the asset's alerts for a few seconds.
        self._add(self._event("asset", start_s - chance.choice([0, 400 * DAY_S]), fields))

    def read(self, values, count, clock_error_s=0):
        for number in range(count):
            self.now_s += 1
            steady = self.now_s > self._baseline_s
            steady &= _CONFIRMING_READINGS <= number < count - _CONFIRMING_READINGS
            late_s = self.chance.uniform(2, 20) if steady and self.chance.random() < _LATE_SHARE else 0
            if self.is_bay:
                self._add(self._reading(self.healthy, clock_error_s, component="G1"), late_s)
                self._add(self._reading(values, clock_error_s, component="G0"), late_s)
            else:
                self._add(self._reading(values, clock_error_s), late_s)

    def start_healthy(self, clock_error_s=0):
        self.read(self.healthy, _BASELINE_READINGS + self.chance.randrange(7), clock_error_s)

    def start_fault(self, values=None, clock_error_s=0, **expected):
        self.read(values or self.faulty, _CONFIRMING_READINGS, clock_error_s)
        self.expect(**expected)
        self.read(values or self.faulty, 7, clock_error_s)

    def expect(self, **expected):
        """Makes a critical notification due once everything so far has been sent on time."""
        index = max(index for index, step in enumerate(self.steps) if step.send_at_s <= self.now_s + 0.5)
        injected = Injected(self.asset, self.rule, **expected)
        self.steps[index] = self.steps[index]._replace(injected=injected)

    def command(self, kind, late_s=0, for_s=14 * DAY_S, **fields):
        fields |= {"by": self.chance.choice(["Ada", "Isla", "Tom"])}
        if kind == "shelve":
            fields |= {"until": iso(self.now_s + for_s), "reason": "outage booked"}
        self._add(self._event(kind, self.now_s + 0.5, fields), late_s + 0.5)

    def old_lab_sample(self):
        taken_s = self.now_s - self.chance.randrange(30, 3000) * DAY_S
        self._add(self._event("dga", taken_s, self.healthy))

    def shown_alert_id(self):
        """The id that an operator would now see on the alert of this asset's rule."""
        alerts = assess([step.event for step in self.steps], as_of=iso(self.now_s))["alerts"]
        return [alert["id"] for alert in alerts if alert["rule"] == self.rule][-1]

    def _reading(self, values, clock_error_s, **fields):
        noise = 0.001 if self.is_bay else 0.01
        fields |= {name: round(value * self.chance.gauss(1, noise), 3) for name, value in values.items()}
        kind = "sf6" if self.is_bay else "dga"
        return self._event(kind, self.now_s + clock_error_s, fields | {"source": "online"})

    def _event(self, kind, time_s, fields):
        return {"asset": self.asset, "kind": kind, "time": iso(time_s), **fields}

    def _add(self, event, late_s=0):
        self.steps.append(Step(self.now_s + late_s, event))
        if self.chance.random() < _REPEATED_SHARE:
            self.steps.append(Step(self.now_s + late_s + self.chance.uniform(1, 20), event))


def plain_fault(asset):
    asset.start_healthy()
    asset.start_fault(unanswered=True)


def acknowledged(asset):
    asset.start_healthy()
    asset.start_fault()
    asset.command("acknowledge", **asset.chance.choice([{}, {"rule": asset.rule}]))
    asset.read(asset.faulty, 4)


def shelved(asset):
    asset.start_healthy()
    asset.start_fault()
    asset.command("shelve", alert=asset.shown_alert_id())
    asset.read(asset.faulty, 4)


def unshelved(asset):
    asset.start_healthy()
    asset.start_fault()
    asset.command("shelve")
    asset.read(asset.faulty, 3)
    asset.command("unshelve")
    asset.expect(change="unshelved", unanswered=True)


def shelve_runs_out(asset):
    asset.start_healthy()
    asset.start_fault()
    asset.command("shelve", for_s=4.25)
    asset.read(asset.faulty, 5)
    asset.expect(change="unshelved", unanswered=True)


def escalation_after_command(asset):
    _warn(asset)
    asset.command(asset.chance.choice(["shelve", "acknowledge"]))
    asset.read(_WARM_PPM, 3)
    _escalate(asset)


def command_overtaken_by_escalation(asset):
    _warn(asset)
    asset.command(asset.chance.choice(["shelve", "acknowledge"]), late_s=asset.chance.uniform(4, 9))
    _escalate(asset)


def command_from_a_stale_screen(asset):
    _warn(asset)
    warning_id = asset.shown_alert_id()
    _escalate(asset)
    asset.command(asset.chance.choice(["shelve", "acknowledge"]), alert=warning_id)


def clock_jumps_ahead_before_fault(asset):
    asset.start_healthy()
    asset.read(asset.healthy, asset.chance.randint(2, 4), asset.chance.randint(3, 22) * HOUR_S)
    asset.start_fault(unanswered=True)


def clock_always_ahead(asset):
    error_s = asset.chance.randint(3, 22) * HOUR_S
    asset.start_healthy(error_s)
    asset.start_fault(clock_error_s=error_s, unanswered=True)


def clock_always_behind(asset):
    error_s = -asset.chance.randint(2, 11) * HOUR_S
    asset.start_healthy(error_s)
    asset.start_fault(clock_error_s=error_s, unanswered=True)


def _warn(asset):
    asset.start_healthy()
    asset.read(_WARM_PPM, 5)


def _escalate(asset):
    asset.start_fault(_WARM_PPM | _ARC_PPM, change="escalated", unanswered=True)


_EITHER_CLASS = (
    plain_fault,
    acknowledged,
    shelved,
    unshelved,
    shelve_runs_out,
    clock_jumps_ahead_before_fault,
    clock_always_ahead,
    clock_always_behind,
)
_TRANSFORMERS_ONLY = (escalation_after_command, command_overtaken_by_escalation, command_from_a_stale_screen)
# Each scenario, with whether its asset is a GIS bay that loses SF6 or a transformer that arcs.
SCENARIOS = (
    *itertools.product(_EITHER_CLASS, (False, True)),
    *itertools.product(_TRANSFORMERS_ONLY, (False,)),
)
