"""The rules `gas_jump` and `gas_mismatch`: a reading that nothing confirms, and a lab that disagrees."""

import math
from collections.abc import Sequence
from functools import partial

from gridvigil.models.dga.gases import NAMES, PpmByGas, most_significant
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.next_steps import AGAIN
from gridvigil.streams.assets.gas.wording import each_gas, gases_now, with_place


def jump_ppm(gas: str, evidence: GasEvidence) -> float:
    rise = evidence.rise_limits.get(gas)
    if evidence.taps:
        return rise.jump_ppm if rise and gas in evidence.taps.watched_gases else math.inf
    return rise.jump_ppm if rise else evidence.limits.percentile_95_ppm[gas]


def jump_finding(evidence: GasEvidence) -> Finding | None:
    jumped = {}
    for gas, ppm in evidence.raw.items():
        limit = jump_ppm(gas, evidence)
        if (confirmed := evidence.confirmed.get(gas, 0.0)) > limit:
            limit = confirmed * evidence.dga.margins.jump_times
        if ppm > limit:
            jumped[gas] = ppm, limit
    if not jumped:
        return None
    value, threshold = jumped[most_significant(jumped)]
    return Finding(
        "gas_jump",
        evidence.component,
        "info",
        partial(_jump_message, evidence, list(jumped)),
        value,
        round(threshold, 2),
        causes=frozenset(jumped),
        sizes=tuple((gas, evidence.dga.alerts.stepped(ppm)) for gas, (ppm, _) in jumped.items()),
        describe=partial(gases_now, {gas: ppm for gas, (ppm, _) in jumped.items()}),
        next_step=NextStep("Watch the next reading.", when_stale=AGAIN),
        evidence_s=evidence.monitor_s,
    )


def mismatch_finding(evidence: GasEvidence) -> Finding | None:
    if not evidence.mismatches:
        return None
    by_gas = {each.gas: each for each in evidence.mismatches}
    worst = by_gas[most_significant(by_gas)]
    gaps_ppm = {gas: abs(each.lab_ppm - each.monitor_ppm) for gas, each in by_gas.items()}
    return Finding(
        "gas_mismatch",
        evidence.component,
        "info",
        partial(_mismatch_message, evidence),
        worst.lab_ppm,
        worst.monitor_ppm,
        causes=frozenset(gaps_ppm),
        sizes=tuple(gaps_ppm.items()),
        describe=partial(_gaps_now, gaps_ppm),
        next_step=NextStep("Take a second sample, and check the monitor's calibration.", when_stale=AGAIN),
        evidence_s=worst.time_s,
    )


def _jump_message(evidence: GasEvidence, gases: Sequence[str]) -> str:
    before = [gas for gas in gases if gas in evidence.confirmed]
    against = f", against a confirmed {each_gas(evidence.confirmed, before)}" if before else ""
    return with_place(
        evidence,
        f"one monitor reading shows {each_gas(evidence.raw, gases)}{against}. It is unconfirmed, and may be "
        "a bad reading or the start of a fault. It moves no score.",
    )


def _mismatch_message(evidence: GasEvidence) -> str:
    gaps = listed(
        f"{NAMES[each.gas]} {number(each.lab_ppm)} ppm against {number(each.monitor_ppm)}"
        for each in evidence.mismatches
    )
    return with_place(
        evidence,
        f"the lab sample of {day(max(each.time_s for each in evidence.mismatches))} contradicts the monitor: "
        f"{gaps}. The monitor may have drifted, or the sample been spoiled. The higher value counts.",
    )


def _gaps_now(gaps_ppm: PpmByGas, gases: Sequence[str]) -> str:
    return f"the lab and the monitor differ by {each_gas(gaps_ppm, gases)}."
