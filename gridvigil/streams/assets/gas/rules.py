"""The rules `gas_level`, `gas_rate`, `gas_jump` and `gas_mismatch`."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from gridvigil.models.dga.gases import ACETYLENE, ETHYLENE, HYDROGEN, METHANE
from gridvigil.models.dga.parameters import DgaAlertRules
from gridvigil.streams.alerts.finding import RANK, Finding, Severity
from gridvigil.streams.assets.gas import messages
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.tap_changer import tap_changer_findings
from gridvigil.streams.assets.gas.wording import gases_now

# When several gases trip a rule, the most significant one is quoted.
_SIGNIFICANCE = {ACETYLENE: 4, ETHYLENE: 3, HYDROGEN: 2, METHANE: 1}
_HEATING = "heating gases"


def gas_findings(evidence: GasEvidence) -> list[Finding]:
    own = (
        tap_changer_findings(evidence, evidence.taps)
        if evidence.taps
        else [_rate(evidence), _level(evidence)]
    )
    return [found for found in (*own, _jump(evidence), _mismatch(evidence)) if found]


def edges_ppm(gas: str, evidence: GasEvidence) -> list[float]:
    """Every confirmed value at which a tank's findings can change, short of a rise or a jump."""
    limits, keep = evidence.limits, 1 - evidence.dga.alerts.level_deadband
    low, high = limits.percentile_90_ppm[gas], limits.percentile_95_ppm[gas]
    edges = [low * keep, low, high * keep, high]
    if rise := evidence.rise_limits.get(gas):
        floor, top = rise.median_ppm - rise.noise_ppm, rise.median_ppm + rise.noise_ppm
        edges = [edge for edge in edges if not floor < edge < top]
        edges += floor, top, rise.holds_ppm
    return sorted(edges)


def jump_ppm(gas: str, evidence: GasEvidence) -> float:
    rise = evidence.rise_limits.get(gas)
    if evidence.taps:
        return rise.jump_ppm if rise and gas in evidence.taps.watched_gases else math.inf
    return rise.jump_ppm if rise else evidence.limits.percentile_95_ppm[gas]


def _level(evidence: GasEvidence) -> Finding | None:
    alerts, limits = evidence.dga.alerts, evidence.limits
    keep = 1 - alerts.level_deadband
    holds: Severity | None = None
    # By gas: the severity, the percentile, the value and the limit.
    over: dict[str, tuple[Severity, int, float, float]] = {}
    causes: set[str] = set()
    covers: set[str] = set()
    in_deadband: set[str] = set()
    rising = [gas for gas, rise in evidence.rise_limits.items() if evidence.confirmed[gas] > rise.rise_ppm]
    for gas, ppm in evidence.levels().items():
        for percentile, limit in ((90, limits.percentile_90_ppm[gas]), (95, limits.percentile_95_ppm[gas])):
            if ppm <= limit * keep:
                break
            level: Severity = "critical" if percentile == 95 and gas in alerts.critical_levels else "warning"
            holds = "critical" if holds == "critical" else level
            in_deadband.add(f"{gas} {percentile}")
            if ppm > limit:
                in_lab = gas in evidence.lab and evidence.lab[gas][0] > limit
                over[gas] = level, percentile, ppm, limit
                urgent = gas in alerts.critical_rises
                if not in_lab and rising and (gas in rising or not urgent):
                    covers.add(f"{gas} {percentile}")  # gas_rate already reports this gas.
                # A monitor's gas that only creeps past its 90th percentile is no new fault.
                elif in_lab or urgent or level == "critical":
                    causes.add(f"{gas} {percentile}")
    if holds is None:
        return None
    ordered = sorted(over, key=lambda gas: (-RANK[over[gas][0]], -_SIGNIFICANCE.get(gas, 0), gas))
    severity, _, value, threshold = over[ordered[0]] if over else (None, 0, None, None)
    message = partial(messages.level, evidence, {gas: over[gas][1:] for gas in ordered}, severity)
    covers.update(gas for gas in over if gas in rising)
    found = _finding("gas_level", evidence, severity, message, value, threshold, holds, causes, covers)
    # A size is at least the 95th percentile, so that doubling below that level does not notify again.
    sizes = tuple((gas, _lasting_ppm(gas, evidence, limits.percentile_95_ppm[gas])) for gas in sorted(over))
    describe = partial(gases_now, {gas: each[2] for gas, each in over.items()})
    return replace(found, in_deadband=frozenset(in_deadband), sizes=sizes, describe=describe)


def _lasting_ppm(gas: str, evidence: GasEvidence, least_ppm: float) -> float:
    """The value whose growth notifies again. A steady monitor's is its baseline, which has no noise."""
    ppm, rise = evidence.confirmed.get(gas, 0.0), evidence.rise_limits.get(gas)
    if rise and ppm <= rise.rise_ppm:
        ppm = rise.median_ppm
    lab_ppm = evidence.lab[gas][0] if gas in evidence.lab else 0.0
    return max(_size(ppm, evidence.dga.alerts), lab_ppm, least_ppm)


def _rate(evidence: GasEvidence) -> Finding | None:
    dga, confirmed, limits = evidence.dga, evidence.confirmed, evidence.rise_limits
    held = [gas for gas, limit in limits.items() if confirmed[gas] > limit.holds_ppm]
    if not held and not evidence.lab_rises:
        return None
    gained = {gas: max(confirmed[gas] - limit.median_ppm, 0.0) for gas, limit in limits.items()}
    if evidence.taps:
        watched = () if evidence.taps.is_switching(gained) else evidence.taps.watched_gases
        held = [gas for gas in held if gas in watched]
        if not held and not evidence.lab_rises:
            return None
    rising = [gas for gas in held if confirmed[gas] > limits[gas].rise_ppm]
    # By gas: the value, and the one that it had to pass.
    risen = {gas: (confirmed[gas], limits[gas].rise_ppm) for gas in rising}
    urgent = set(rising)
    for rise in evidence.lab_rises:
        allowed_ppm = rise.from_ppm + (rise.to_ppm - rise.from_ppm) * rise.limit / rise.value
        risen[rise.gas] = max(risen.get(rise.gas, (0.0, 0.0)), (rise.to_ppm, allowed_ppm))
        if rise.to_ppm - rise.from_ppm > dga.margins.floor_ppm[rise.gas]:
            urgent.add(rise.gas)
    # A selector's acetylene may have seeped in from the diverter, so its rise alone is not urgent.
    not_urgent = evidence.taps.rules.arcing_gases if evidence.taps else ()
    critical = [gas for gas in dga.alerts.critical_rises if gas not in not_urgent]
    holds: Severity = "critical" if urgent.union(held).intersection(critical) else "warning"
    severity: Severity | None = "critical" if urgent.intersection(critical) else "warning" if risen else None
    message = partial(messages.rate, evidence, rising or ([] if risen else held), gained, severity)
    if not risen:
        return _finding("gas_rate", evidence, None, message, holds=holds)
    # One fault makes several gases. Those that a known fault explains are not separate causes.
    from_lab = {rise.gas for rise in evidence.lab_rises}
    causes = {gas for gas in risen if gas in from_lab or not dga.companions.explain(gas, held, gained)}
    sizes = tuple((gas, _size(risen[gas][0], dga.alerts)) for gas in sorted(causes))
    value, threshold = risen[max(risen, key=lambda gas: (_SIGNIFICANCE.get(gas, 0), gas))]
    found = _finding("gas_rate", evidence, severity, message, value, threshold, holds, causes)
    describe = partial(gases_now, {gas: each[0] for gas, each in risen.items()})
    return replace(found, sizes=sizes, describe=describe)


def _size(ppm: float, alerts: DgaAlertRules) -> float:
    """Rounded down to a step, so that most readings leave it unchanged."""
    return alerts.size_step_ratio ** int(math.log(max(ppm, 1.0), alerts.size_step_ratio))


def _jump(evidence: GasEvidence) -> Finding | None:
    jumped = {}
    for gas, ppm in evidence.raw.items():
        limit = jump_ppm(gas, evidence)
        if (confirmed := evidence.confirmed.get(gas, 0.0)) > limit:
            limit = confirmed * evidence.dga.margins.jump_times
        if ppm > limit:
            jumped[gas] = ppm, limit
    if not jumped:
        return None
    value, threshold = jumped[max(jumped, key=lambda gas: (_SIGNIFICANCE.get(gas, 0), gas))]
    message = partial(messages.jump, evidence, list(jumped))
    return Finding(
        "gas_jump",
        evidence.component,
        "info",
        message,
        value,
        round(threshold, 2),
        causes=frozenset(jumped),
        sizes=tuple((gas, _size(ppm, evidence.dga.alerts)) for gas, (ppm, _) in jumped.items()),
        describe=partial(gases_now, {gas: ppm for gas, (ppm, _) in jumped.items()}),
    )


def _mismatch(evidence: GasEvidence) -> Finding | None:
    if not evidence.mismatches:
        return None
    worst = max(evidence.mismatches, key=lambda each: _SIGNIFICANCE.get(each.gas, 0))
    message = partial(messages.mismatch, evidence)
    gaps_ppm = {each.gas: abs(each.lab_ppm - each.monitor_ppm) for each in evidence.mismatches}
    return Finding(
        "gas_mismatch",
        evidence.component,
        "info",
        message,
        worst.lab_ppm,
        worst.monitor_ppm,
        causes=frozenset(gaps_ppm),
        sizes=tuple(gaps_ppm.items()),
        describe=partial(messages.gaps_now, gaps_ppm),
    )


def _finding(
    rule: str,
    evidence: GasEvidence,
    severity: Severity | None,
    message: partial[str],
    value: float | None = None,
    threshold: float | None = None,
    holds: Severity | None = None,
    causes: Collection[str] = (),
    covers: Collection[str] = (),
) -> Finding:
    return Finding(
        rule,
        evidence.component,
        severity,
        message,
        value,
        threshold and round(threshold, 2),
        holds,
        frozenset(causes),
        f"{evidence.component} gas",
        frozenset(covers),
    )
