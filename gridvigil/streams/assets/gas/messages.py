"""The words of the gas alerts: what changed, the evidence, the likely fault and the next step."""

from collections.abc import Mapping, Sequence

from gridvigil.models.dga.diagnosis import diagnose
from gridvigil.models.dga.gases import NAMES, PpmByGas
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import fits
from gridvigil.streams.assets.gas.wording import each_gas, lab_rise, with_place


def level(
    evidence: GasEvidence, over: Mapping[str, tuple[int, float, float]], severity: Severity | None
) -> str:
    if not over:
        return with_place(
            evidence, "gas levels are still close to their IEEE C57.104 limits. Keep sampling as often."
        )
    levels = listed(
        f"{NAMES[gas]} is {number(ppm)} ppm ({percentile}th percentile {number(limit)})"
        for gas, (percentile, ppm, limit) in over.items()
    )
    from_lab = {gas for gas in over if gas in evidence.lab and evidence.lab[gas][0] == over[gas][1]}
    sources = ["confirmed monitor readings"] if len(from_lab) < len(over) else []
    if from_lab:
        sources.append(f"the lab sample of {day(max(evidence.lab[gas][1] for gas in from_lab))}")
    pattern = max(evidence.patterns(), key=lambda ppm: ppm[next(iter(over))])
    fault = fits("The pattern", diagnose(pattern, over.keys() | evidence.rising(), evidence.dga.methods))
    step = _next_step(evidence, severity, by_lab=bool(from_lab))
    return with_place(
        evidence, f"{levels}, over the IEEE C57.104 levels, by {listed(sources)}. {fault}{step}"
    )


def rate(evidence: GasEvidence, rising: Sequence[str], gained: PpmByGas, severity: Severity | None) -> str:
    changes = []
    if rising:
        rises = listed(
            f"{NAMES[gas]} rose from {number(evidence.rise_limits[gas].median_ppm)} to "
            f"{number(evidence.confirmed[gas])} ppm"
            for gas in rising
        )
        changes.append(f"{rises} against the unit's own baseline, in at least 2 of the last 3 readings")
    # One line for each gas: its change if that is over the limit, else its slope.
    by_gas = {rise.gas: rise for rise in reversed(evidence.lab_rises)}
    if by_gas:
        changes.append(f"in lab samples {listed(map(lab_rise, reversed(by_gas.values())))}")
    # A monitor's rise is diagnosed from the gas gained. A lab sample is diagnosed whole, as in IEEE C57.104.
    subject, ppm = ("The new gas", gained) if rising else ("The pattern", evidence.patterns()[0])
    if evidence.taps:
        diagnosis = evidence.taps.diagnose(ppm)
    else:
        diagnosis = diagnose(ppm, rising or by_gas, evidence.dga.methods)
    step = _next_step(evidence, severity, by_lab=not rising)
    return with_place(evidence, f"{'; '.join(changes)}. {fits(subject, diagnosis)}{step}")


def jump(evidence: GasEvidence, gases: Sequence[str]) -> str:
    before = [gas for gas in gases if gas in evidence.confirmed]
    against = f", against a confirmed {each_gas(evidence.confirmed, before)}" if before else ""
    return with_place(
        evidence,
        f"one monitor reading shows {each_gas(evidence.raw, gases)}{against}. It is unconfirmed, and may be "
        "a bad reading or the start of a fault. It moves no score. Watch the next reading.",
    )


def mismatch(evidence: GasEvidence) -> str:
    gaps = listed(
        f"{NAMES[each.gas]} {number(each.lab_ppm)} ppm against {number(each.monitor_ppm)}"
        for each in evidence.mismatches
    )
    return with_place(
        evidence,
        f"the lab sample of {day(max(each.time_s for each in evidence.mismatches))} contradicts the monitor: "
        f"{gaps}. The monitor may have drifted, or the sample been spoiled. The higher value counts. "
        "Take a second sample, and check the monitor's calibration.",
    )


def gaps_now(gaps_ppm: PpmByGas, gases: Sequence[str]) -> str:
    return f"the lab and the monitor differ by {each_gas(gaps_ppm, gases)}."


def _next_step(evidence: GasEvidence, severity: Severity | None, by_lab: bool) -> str:
    if evidence.taps:
        return "Take a lab sample, and plan an inspection of the contacts."
    sample = "a second lab sample" if by_lab else "a lab sample"
    if severity == "critical":
        return f"Take {sample} today, and consider reducing the load until it is back."
    return f"Take {sample} this week, and sample more often."
