"""What a compartment's lab samples and monitor say, and the limits they are judged by."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

import numpy as np
from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, age_years
from gridvigil.models.dga import tap_changer
from gridvigil.models.dga.baseline import MonitorBaseline, RiseLimits, baselines, rise_limits
from gridvigil.models.dga.gases import COMPOSITES, GASES, NITROGEN, OXYGEN, PpmByGas
from gridvigil.models.dga.guide import GasLevelLimits, LabRise, lab_rises, level_limits
from gridvigil.models.dga.parameters import DgaSourceRules, DgaTables
from gridvigil.models.samples import Samples, confirmed_level
from gridvigil.streams.assets.gas.composite_trends import CompositeTrend, composite_trends
from gridvigil.streams.assets.gas.degassing import Degassing, last_degassing
from gridvigil.streams.assets.gas.past import NO_PAST, TankPast, tank_past
from gridvigil.streams.assets.installation import installation
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.assets.own_limits import OwnLimit, own_limits
from gridvigil.streams.events.components import is_selector, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.history.history import History
from gridvigil.streams.history.trusted_readings import live_readings

# By gas: the latest value, and its time.
LatestByGas = dict[str, tuple[float, float]]


class GasSamples(Struct, frozen=True):
    """A compartment's samples since the last work on its oil."""

    since_s: float
    lab: Samples
    # Without the zeros of a monitor that has failed, or a gateway's repeats.
    online: Samples
    confirmed: Samples
    # The readings since the monitor was last replaced or calibrated.
    monitor: Samples
    monitor_changed_s: float
    degassing: Degassing | None
    # When the unit was last repaired or overhauled.
    mended_s: float
    installed_s: float | None

    @classmethod
    def of(cls, history: History, component: str, lab: Samples, online: Samples, profile: Profile) -> Self:
        resets = EvidenceResets(history, profile)
        since_s = resets.since_s("gas", component)
        if since_s != NEVER_S:
            lab, online = lab.since(since_s), online.since(since_s)
        online = live_readings(online, profile)
        return cls(
            since_s,
            lab,
            online,
            online.confirmed(profile.dga.alerts.agreement_ratio),
            _of_newest_monitor(online, list(resets.times_s("monitor", component))),
            resets.since_s("monitor", component),
            last_degassing(history, component, resets, profile),
            resets.since_s("defects", component),
            installation(resets, MAIN_TANK).time_s,
        )


class LabMismatch(Struct, frozen=True):
    gas: str
    lab_ppm: float
    monitor_ppm: float
    time_s: float


class GasEvidence(Struct):
    """All that the gas rules need. An ordinary monitor reading changes only raw and confirmed values."""

    asset: str
    component: str
    dga: DgaTables
    age_years: float | None
    o2_n2: float | None
    limits: GasLevelLimits
    rise_limits: dict[str, RiseLimits]
    raw: dict[str, float]
    confirmed: dict[str, float]
    monitor_s: float
    # The lab results that still count: one much older than the monitor's last reading does not.
    lab: LatestByGas
    lab_rises: list[LabRise]
    mismatches: list[LabMismatch]
    # None for a tank.
    taps: tap_changer.TapGasInterpretation | None
    # Every lab sample since the last work on its oil.
    lab_samples: Samples
    newest_s: float
    own_limits: dict[str, OwnLimit]
    # For each fault gas, and each gas with a limit of its own.
    high_ppm: dict[str, float]
    past: TankPast
    mended_s: float
    has_composite: bool
    composites: list[CompositeTrend]

    @property
    def origin(self) -> str:
        return f"{self.component} gas"

    @property
    def is_rising_in_lab(self) -> bool:
        return bool(self.lab_rises) or not self.lab.keys().isdisjoint(self.past.lab_gains)

    def lasting_ppm(self, gas: str) -> float:
        """The value whose growth notifies again. A steady monitor's is its baseline, which has no noise."""
        ppm, rise = self.confirmed.get(gas, 0.0), self.rise_limits.get(gas)
        if rise and ppm <= rise.rise_ppm:
            ppm = rise.median_ppm
        return max(self.dga.alerts.stepped(ppm), self.lab[gas][0] if gas in self.lab else 0.0)

    def levels(self) -> dict[str, float]:
        """Each gas's higher value, of the lab's and the monitor's."""
        ppm = self.confirmed | {
            gas: limits.level_ppm(self.confirmed[gas]) for gas, limits in self.rise_limits.items()
        }
        for gas, (value, _) in self.lab.items():
            ppm[gas] = max(value, ppm.get(gas, value))
        return ppm

    def rising(self) -> set[str]:
        """The gases that the monitor or the lab shows to be rising."""
        online = {gas for gas, limits in self.rise_limits.items() if self.confirmed[gas] > limits.rise_ppm}
        return online | {rise.gas for rise in self.lab_rises}

    def patterns(self) -> list[PpmByGas]:
        """Sets of gases to diagnose: each source's, filled out from the other's, the newer first."""
        lab = {gas: value for gas, (value, _) in self.lab.items()}
        patterns: list[PpmByGas] = [lab | self.confirmed, self.confirmed | lab]
        if any(time_s >= self.monitor_s for _, time_s in self.lab.values()):
            patterns.reverse()
        return patterns if lab and self.confirmed else patterns[:1]


def gather_evidence(
    history: History, component: str, samples: GasSamples, dga: DgaTables
) -> GasEvidence | None:
    """Ages are measured from the latest sample, not from now, so a silent monitor changes nothing."""
    dga = dga.for_fluid(history.registration.get("fluid", "mineral"))
    recent = _last_three(samples.monitor)
    raw = {gas: values[-1] for gas, (values, _) in recent.items()}
    monitor = {
        gas: (confirmed_level(values[0], values[1], values[2], dga.alerts.agreement_ratio), time_s)
        for gas, (values, time_s) in recent.items()
        if len(values) == 3
    }
    lab = {gas: each[-1][::-1] for gas, each in samples.lab.by_field().items() if each and gas in GASES}
    has_composite = any(each.latest(field) for each in (samples.monitor, samples.lab) for field in COMPOSITES)
    if not (lab or raw or samples.degassing or has_composite):
        return None
    for gas in lab.keys() & monitor.keys():
        lab_age_days = monitor[gas][1] // DAY_S - lab[gas][1] // DAY_S
        if lab_age_days > dga.sources.lab_counts_days:
            del lab[gas]
        elif -lab_age_days > dga.sources.monitor_counts_days:
            del monitor[gas], raw[gas]
    ends_s = [float(each.times_s[-1]) for each in (samples.lab, samples.online) if len(each)]
    newest_s = max(ends_s, default=samples.since_s)
    age = None if samples.installed_s is None else age_years(samples.installed_s, newest_s)
    usual = baselines(samples.monitor, dga.baseline)
    o2_n2 = _o2_n2(samples, usual, dga.sources)
    taps = None
    if is_tap_changer(component):
        design = history.registration.get("tap_changer_type")
        taps = tap_changer.interpretation(dga, not is_selector(component), design)
        taps = taps.with_past(samples.confirmed, samples.lab, newest_s)
    if taps:
        margins, rises = taps.margins, tap_changer.lab_rises(samples.lab, taps)
    else:
        margins, rises = dga.margins, lab_rises(samples.lab, o2_n2, dga.guide)
    limits, own = level_limits(age, o2_n2, dga.guide), own_limits(history, component)
    high_ppm = {
        gas: max(ppm, limits.percentile_90_ppm[gas]) for gas, ppm in dga.activity.high.floor_ppm.items()
    }
    high_ppm |= {gas: limit.value for gas, limit in own.items() if gas in GASES}
    past, composites = NO_PAST, []
    if has_composite and not taps:
        composites = composite_trends(samples.monitor, usual, samples.lab, dga)
    if not taps:
        change_ppm = dga.guide.tables(o2_n2).rises.change_ppm
        degassing = _while_it_counts(samples.degassing, high_ppm, newest_s, dga)
        past = tank_past(samples.lab, samples.monitor, samples.online, rises, change_ppm, degassing, dga)
    if not (lab or raw or past.degassing or has_composite):
        return None
    return GasEvidence(
        history.asset,
        component or MAIN_TANK,
        dga,
        age,
        o2_n2,
        limits,
        {gas: rise_limits(margins.floor_ppm[gas], usual[gas], margins) for gas in monitor if gas in usual},
        raw,
        {gas: value for gas, (value, _) in monitor.items()},
        float(samples.online.times_s[-1]) if len(samples.online) else -math.inf,
        lab,
        [rise for rise in rises if rise.gas in lab],
        _mismatches(lab, _of_this_monitor(samples), dga.sources),
        taps,
        samples.lab,
        newest_s,
        own,
        high_ppm,
        past,
        samples.mended_s,
        has_composite,
        composites,
    )


def _while_it_counts(
    degassing: Degassing | None, high_ppm: PpmByGas, newest_s: float, dga: DgaTables
) -> Degassing | None:
    """Treating the oil of a unit with no high gas hides nothing."""
    if degassing is None or newest_s > degassing.time_s + dga.activity.degassing.regassing_days * DAY_S:
        return None
    return degassing if any(ppm > high_ppm[gas] for gas, ppm in degassing.before_ppm.items()) else None


def _of_newest_monitor(online: Samples, changes_s: Sequence[float]) -> Samples:
    """Until a new monitor has confirmed a reading, the old one's findings stand. Changes are newest first."""
    if not changes_s:
        return online
    edges = [len(online), *online.times_s.searchsorted(changes_s).tolist(), 0]
    return next(
        (online.rows(slice(start, end)) for end, start in pairwise(edges) if end - start >= 3), online
    )


def _of_this_monitor(samples: GasSamples) -> Samples:
    if len(samples.monitor) == len(samples.online):
        return samples.confirmed
    return samples.confirmed.since(float(samples.monitor.times_s[2]))


def _last_three(samples: Samples) -> dict[str, tuple[list[float], float]]:
    """By gas: its last three values, or as many as there are, and the time of the last."""
    if not len(samples):
        return {}
    time_s, recent = float(samples.times_s[-1]), {}
    for gas, values in zip(samples.fields, samples.values[-3:].T.tolist(), strict=True):
        if gas not in GASES:
            continue
        if not math.isnan(sum(values)):
            recent[gas] = values, time_s
        elif len(rows := np.flatnonzero(~np.isnan(samples.column(gas)))[-3:]):
            recent[gas] = samples.column(gas)[rows].tolist(), float(samples.times_s[rows[-1]])
    return recent


def _o2_n2(samples: GasSamples, usual: dict[str, MonitorBaseline], sources: DgaSourceRules) -> float | None:
    """The highest of the recent ratios: the guide treats one that hovers near its edge as above it."""
    if NITROGEN in samples.lab.fields and (ratios := _oxygen_ratios(samples.lab)):
        return max(ratios[-sources.oxygen_samples :])
    if OXYGEN in usual and NITROGEN in usual and usual[NITROGEN].median_ppm:
        return _ratio(usual[OXYGEN].median_ppm, usual[NITROGEN].median_ppm)
    if NITROGEN in samples.confirmed.fields and (ratios := _oxygen_ratios(samples.confirmed)):
        return ratios[0]
    return None


def _oxygen_ratios(samples: Samples) -> list[float]:
    pairs = zip(samples.column(OXYGEN).tolist(), samples.column(NITROGEN).tolist(), strict=True)
    return [_ratio(o2_ppm, n2_ppm) for o2_ppm, n2_ppm in pairs if n2_ppm > 0 and not math.isnan(o2_ppm)]


def _ratio(o2_ppm: float, n2_ppm: float) -> float:
    # A trace of nitrogen must not make it infinite.
    return o2_ppm / max(n2_ppm, 1e-6)


def _mismatches(lab: LatestByGas, confirmed: Samples, sources: DgaSourceRules) -> list[LabMismatch]:
    """Compares each lab result with the monitor's last confirmed reading before it."""
    found = []
    for gas, (lab_ppm, time_s) in lab.items() if len(confirmed) else ():
        edges_s = time_s - sources.monitor_counts_days * DAY_S, time_s
        before = confirmed.rows(slice(*confirmed.times_s.searchsorted(edges_s, side="right").tolist()))
        if reading := before.latest(gas):
            low, high = sorted((lab_ppm, reading.value))
            if high > max(low * sources.mismatch_ratio, low + sources.mismatch_floor_ppm[gas]):
                found.append(LabMismatch(gas, lab_ppm, reading.value, time_s))
    return found
