"""The rule `gas_rate` for a tank: which gases are rising, and how much that matters."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, YEAR_S
from gridvigil.models.dga.activity import LabGain
from gridvigil.models.dga.baseline import RiseLimits
from gridvigil.models.dga.diagnosis import diagnose
from gridvigil.models.dga.gases import ACETYLENE, ETHYLENE, FAULT_GASES, NAMES, most_significant
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Finding, Severity, worst
from gridvigil.streams.alerts.words import day, duration, listed
from gridvigil.streams.assets.gas import natures
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import fits
from gridvigil.streams.assets.gas.next_steps import next_step
from gridvigil.streams.assets.gas.past import TankPast
from gridvigil.streams.assets.gas.wording import lab_rise, monitor_rises, with_place

# A sudden rise of these is a new event, whatever is known of the unit.
_SUDDEN_GASES = ACETYLENE, ETHYLENE


class GasRise(Struct, frozen=True):
    gas: str
    # "quick" and "slow" are a monitor's. "guide" is a lab's that is only just over IEEE C57.104's limits.
    kind: Literal["quick", "slow", "lab", "guide"]
    severity: Severity
    # False inside the deadband.
    tripped: bool
    from_ppm: float
    to_ppm: float
    limit_ppm: float
    time_s: float
    sudden: bool = False
    words: Callable[[], str] = str


def gas_rises(evidence: GasEvidence, past: TankPast) -> list[GasRise]:
    """The most severe first. A gas may rise as far as a limit of its own with only a notice."""
    rises = [*_monitor_rises(evidence, past), *_lab_rises(evidence, past)]
    for place, rise in enumerate(rises):
        if rise.gas in evidence.own_limits and rise.to_ppm <= evidence.high_ppm[rise.gas]:
            rises[place] = replace(rise, severity="info", sudden=False)
    return sorted(rises, key=lambda rise: -RANK[rise.severity])


def rate_finding(evidence: GasEvidence, past: TankPast, rises: Sequence[GasRise]) -> Finding | None:
    if not rises:
        return None
    tripped = [rise for rise in rises if rise.tripped]
    severity, holds = worst(*(rise.severity for rise in tripped)), rises[0].severity
    # What is only a notice is left out of a warning.
    shown = [rise for rise in tripped if rise.severity != "info"] or tripped or list(rises)
    found = Finding(
        "gas_rate",
        evidence.component,
        severity,
        partial(_message, evidence, past, shown),
        holds=holds,
        origin=evidence.origin,
        next_step=next_step(severity or holds, by_lab=shown[0].kind in ("lab", "guide")),
        evidence_s=max(rise.time_s for rise in shown),
        in_deadband=natures.lasting({rise.gas for rise in rises}, evidence),
    )
    if not tripped:
        return found
    by_gas = {rise.gas: rise for rise in reversed(shown)}
    lead = by_gas[most_significant(gas for gas, rise in by_gas.items() if rise.severity == severity)]
    ppm = evidence.levels() | {gas: rise.to_ppm for gas, rise in by_gas.items()}
    found = replace(
        found, value=lead.to_ppm, threshold=round(lead.limit_ppm, 2), describe=partial(natures.news, ppm)
    )
    if severity == "info":
        return _as_notice(found, evidence, shown)
    gained = {rise.gas: rise.to_ppm - rise.from_ppm for rise in reversed(rises)}
    causes, milder = natures.natures(by_gas, gained, ppm, evidence)
    sudden = {rise.gas for rise in shown if rise.sudden}
    own = {gas for gas in sudden if not evidence.dga.companions.explain(gas, sudden, gained)}
    if ETHYLENE in own:
        causes |= natures.of_the_last_days(evidence)
    # A sudden rise is followed while the gas is still low, so that a small one hides no larger one.
    steps = ((f"{gas} sudden", evidence.dga.alerts.stepped(ppm[gas])) for gas in sorted(own))
    return replace(
        found,
        causes=frozenset((natures.RISING, *causes, *(f"{gas} sudden" for gas in own))),
        covers=frozenset(
            (*(milder - causes), *(f"{gas} sudden" for gas in sudden - own), *_notices(tripped))
        ),
        sizes=(*natures.sizes(ppm, evidence), *steps),
        sudden=bool(sudden),
    )


def _as_notice(found: Finding, evidence: GasEvidence, shown: Sequence[GasRise]) -> Finding:
    """IEEE C57.104 §6.1.1: a step in a fault gas is confirmed within a month."""
    steps = {rise.gas for rise in evidence.lab_rises if rise.table == 3 and rise.gas in FAULT_GASES}
    times_s = [rise.time_s for rise in shown if rise.gas in steps and rise.gas not in evidence.own_limits]
    step = found.next_step
    if times_s:
        due_s = max(times_s) + evidence.dga.activity.periods.resample_days * DAY_S
        step = replace(step, what="Resample, to confirm the rise.", due_s=due_s)
    return replace(found, causes=_notices(shown), next_step=step)


def _notices(rises: Sequence[GasRise]) -> frozenset[str]:
    return frozenset(f"{rise.gas} rising" for rise in rises)


def _monitor_rises(evidence: GasEvidence, past: TankPast) -> Iterator[GasRise]:
    time_s = evidence.monitor_s
    for gas, limits in evidence.rise_limits.items():
        ppm, high_ppm = evidence.confirmed[gas], evidence.high_ppm.get(gas)
        if ppm > limits.holds_ppm:
            yield _quick_rise(gas, limits, evidence, past)
        # A slow rise is judged by the baseline, which has no noise.
        slow, usual_ppm = past.slow_limits.get(gas), limits.median_ppm
        if slow and high_ppm and usual_ppm > slow.holds_ppm and (past.degassing or usual_ppm > high_ppm):
            # A gas that has fallen since, as after a degassing that nobody recorded, is not rising.
            if limits.level_ppm(ppm) <= slow.holds_ppm:
                continue
            words = partial(_slow_words, gas, slow.from_ppm, ppm)
            tripped = usual_ppm > slow.rise_ppm
            yield GasRise(
                gas, "slow", "warning", tripped, slow.from_ppm, usual_ppm, slow.rise_ppm, time_s, words=words
            )


def _quick_rise(gas: str, limits: RiseLimits, evidence: GasEvidence, past: TankPast) -> GasRise:
    dga, ppm, high_ppm = evidence.dga, evidence.confirmed[gas], evidence.high_ppm.get(gas)
    tripped, sudden = ppm > limits.rise_ppm, False
    severity: Severity = "critical" if gas in dga.alerts.critical_rises else "warning" if high_ppm else "info"
    if tripped and gas in _SUDDEN_GASES and (recent := past.recent().get(gas)):
        floor_ppm = dga.margins.floor_ppm[gas]
        # A monitor's noise grows with the level.
        noise_ppm = limits.noise_ppm * max(recent.expected_ppm / max(limits.median_ppm, floor_ppm), 1)
        sudden = ppm > recent.expected_ppm + max(floor_ppm, noise_ppm)
        if gas == ETHYLENE and ppm > max(evidence.high_ppm[gas], recent.days_ago_ppm + floor_ppm + noise_ppm):
            severity = "critical"
    from_ppm, time_s = limits.median_ppm, evidence.monitor_s
    return GasRise(gas, "quick", severity, tripped, from_ppm, ppm, limits.rise_ppm, time_s, sudden)


def _lab_rises(evidence: GasEvidence, past: TankPast) -> Iterator[GasRise]:
    gains = {gas: each for gas, each in past.lab_gains.items() if gas in evidence.lab}
    for gas, each in gains.items():
        rises = [_gain_rise(gas, gain, evidence, past) for gain in each]
        yield max(rises, key=lambda rise: RANK[rise.severity])
    # One for each gas: its change if that is over the limit, else its slope.
    for gas, rise in {rise.gas: rise for rise in reversed(evidence.lab_rises)}.items():
        # One high sample in the middle tilts a slope, though the gas has gone again.
        if gas not in gains and rise.to_ppm > rise.from_ppm:
            yield _guide_rise(rise)


def _gain_rise(gas: str, gain: LabGain, evidence: GasEvidence, past: TankPast) -> GasRise:
    dga, tables = evidence.dga, evidence.dga.activity
    is_high, floor_ppm = gain.to_ppm > evidence.high_ppm[gas], dga.margins.floor_ppm[gas]
    is_fast = gain.ppm_per_year >= floor_ppm * YEAR_S / (tables.periods.fast_days * DAY_S)
    is_step = is_fast or gain.to_ppm >= tables.critical.gain_times * gain.from_ppm
    can_be_critical = not gain.cumulative and (gas == ETHYLENE or gas in dga.alerts.critical_rises)
    is_large = gain.ppm >= tables.critical.gain_of(gas, floor_ppm)
    severity: Severity = "info"
    if is_high and can_be_critical and ((is_large and is_step) or (gas == ETHYLENE and is_fast)):
        severity = "critical"
    elif is_high or past.degassing or gain.ppm_per_year > tables.typical.ppm_per_year[gas]:
        severity = "warning"
    # Gas that comes back after a degassing is the known fault's.
    is_back = past.degassing is not None and past.degassing.before_ppm.get(gas, 0.0) > evidence.high_ppm[gas]
    # Labs scatter by tens of ppm on a known hot spot, so its ethylene must be well over all earlier results.
    is_new_high = gain.to_ppm >= gain.peak_ppm + tables.critical.gain_of(gas, floor_ppm)
    sudden = (
        severity == "critical" and not is_back and (gas == ACETYLENE or (gas == ETHYLENE and is_new_high))
    )
    treated = past.degassing is not None and (gain.from_s, gain.from_ppm) == (past.degassing.time_s, 0.0)
    words = partial(_gain_words, gas, gain, treated)
    return GasRise(
        gas, "lab", severity, True, gain.from_ppm, gain.to_ppm, gain.limit_ppm, gain.to_s, sudden, words
    )


def _guide_rise(rise: LabRise) -> GasRise:
    allowed_ppm = rise.from_ppm + (rise.to_ppm - rise.from_ppm) * rise.limit / rise.value
    words = partial(lab_rise, rise)
    return GasRise(
        rise.gas, "guide", "info", True, rise.from_ppm, rise.to_ppm, allowed_ppm, rise.to_s, words=words
    )


def _gain_words(gas: str, gain: LabGain, from_treatment: bool) -> str:
    took = duration(gain.to_s - gain.from_s)
    if from_treatment:
        return f"{NAMES[gas]} is back to {number(gain.to_ppm)} ppm in {took}"
    return f"{NAMES[gas]} went from {number(gain.from_ppm)} to {number(gain.to_ppm)} ppm in {took}"


def _slow_words(gas: str, from_ppm: float, ppm: float) -> str:
    return f"{NAMES[gas]} has climbed from {number(from_ppm)} to {number(ppm)} ppm"


def _message(evidence: GasEvidence, past: TankPast, shown: Sequence[GasRise]) -> str:
    quick = [rise.gas for rise in shown if rise.kind == "quick"]
    slow = [rise for rise in shown if rise.kind == "slow" and rise.gas not in quick]
    lab = [rise for rise in shown if rise.kind in ("lab", "guide")]
    changes = [monitor_rises(evidence, quick)] if quick else []
    if slow:
        changes.append(f"over months {listed(rise.words() for rise in slow)}")
    if lab:
        sampled = day(max(rise.time_s for rise in lab))
        changes.append(f"by the lab sample of {sampled}, {listed(rise.words() for rise in lab)}")
    # A quick rise is diagnosed from the gas gained. A lab sample is diagnosed whole, as in IEEE C57.104.
    subject, ppm, gases = "The pattern", evidence.patterns()[0], [rise.gas for rise in shown]
    if quick:
        limits = evidence.rise_limits
        ppm = {gas: max(evidence.confirmed[gas] - limits[gas].median_ppm, 0.0) for gas in limits}
        subject, gases = "The new gas", quick
    treated = f" It was degassed on {day(past.degassing.time_s)}." if past.degassing else ""
    fault = fits(subject, diagnose(ppm, gases, evidence.dga.methods))
    return with_place(evidence, f"{'; '.join(changes)}.{treated} {fault}")
