"""The words of the gas alerts: what changed, the evidence, the likely fault and the next step."""

from collections.abc import Iterable, Mapping, Sequence

from gridvigil.models.dga.diagnosis import Diagnosis, diagnose
from gridvigil.models.dga.gases import NAMES, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.dga.tap_changer import TapGasInterpretation
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.words import day, duration, listed
from gridvigil.streams.assets.gas.evidence import GasEvidence

FAULTS = {
    "PD": "partial discharge",
    "D1": "low-energy discharge",
    "D2": "high-energy discharge",
    "T1": "a thermal fault below 300 °C",
    "T2": "a thermal fault of 300 to 700 °C",
    "T3": "a thermal fault above 700 °C",
    "DT": "a mixed thermal and electrical fault",
}
_SUBTYPES = {
    "stray_gassing": "stray gassing of the oil",
    "mild_overheating": "mild overheating",
    "carbonised_paper": "carbonised paper",
    "ageing_paper": "ageing or overheated paper",
    "abnormal_arcing": "abnormal arcing",
    "coking_or_heavy_arcing": "coking or heavy arcing",
    "coked_contacts": "coked contacts",
    "arcing_or_seepage": "arcing at the contacts, or gas that has seeped in from the diverter",
}


def level(
    evidence: GasEvidence, over: Mapping[str, tuple[int, float, float]], severity: Severity | None
) -> str:
    if not over:
        return _with_place(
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
    fits = _fits("The pattern", diagnose(pattern, over.keys() | evidence.rising(), evidence.dga.methods))
    step = _next_step(evidence, severity, by_lab=bool(from_lab))
    return _with_place(
        evidence, f"{levels}, over the IEEE C57.104 levels, by {listed(sources)}. {fits}{step}"
    )


def tap_changer_level(evidence: GasEvidence, taps: TapGasInterpretation, ppm: PpmByGas) -> str:
    diagnosis, gases = taps.diagnose(ppm), _each(ppm, taps.triangle.gases)
    why = "outside normal switching" if taps.switches_load else "in a compartment that switches no load"
    return _with_place(
        evidence,
        f"{gases} fall in zone {taps.triangle.diagnose(ppm)} of Duval "
        f"triangle {taps.triangle_number}, {why}. "
        f"{_fits('The pattern', diagnosis)}{_next_step(evidence, None, by_lab=False)}",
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
        changes.append(f"in lab samples {listed(map(_lab_rise, reversed(by_gas.values())))}")
    # A monitor's rise is diagnosed from the gas gained. A lab sample is diagnosed whole, as in IEEE C57.104.
    subject, ppm = ("The new gas", gained) if rising else ("The pattern", evidence.patterns()[0])
    if evidence.taps:
        diagnosis = evidence.taps.diagnose(ppm)
    else:
        diagnosis = diagnose(ppm, rising or by_gas, evidence.dga.methods)
    step = _next_step(evidence, severity, by_lab=not rising)
    return _with_place(evidence, f"{'; '.join(changes)}. {_fits(subject, diagnosis)}{step}")


def jump(evidence: GasEvidence, gases: Sequence[str]) -> str:
    before = [gas for gas in gases if gas in evidence.confirmed]
    against = f", against a confirmed {_each(evidence.confirmed, before)}" if before else ""
    return _with_place(
        evidence,
        f"one monitor reading shows {_each(evidence.raw, gases)}{against}. It is unconfirmed, and may be "
        "a bad reading or the start of a fault. It moves no score. Watch the next reading.",
    )


def mismatch(evidence: GasEvidence) -> str:
    gaps = listed(
        f"{NAMES[each.gas]} {number(each.lab_ppm)} ppm against {number(each.monitor_ppm)}"
        for each in evidence.mismatches
    )
    return _with_place(
        evidence,
        f"the lab sample of {day(max(each.time_s for each in evidence.mismatches))} contradicts the monitor: "
        f"{gaps}. The monitor may have drifted, or the sample been spoiled. The higher value counts. "
        "Take a second sample, and check the monitor's calibration.",
    )


def gases_now(ppm: PpmByGas, causes: Sequence[str]) -> str:
    """A cause's name starts with its gas."""
    gases = dict.fromkeys(cause.partition(" ")[0] for cause in causes)
    return listed(f"{NAMES[gas]} is {number(ppm[gas])} ppm" for gas in gases) + "."


def gaps_now(gaps_ppm: PpmByGas, gases: Sequence[str]) -> str:
    return f"the lab and the monitor differ by {_each(gaps_ppm, gases)}."


def tap_changer_news(taps: TapGasInterpretation, ppm: PpmByGas, zone: str, causes: Sequence[str]) -> str:
    if zone in causes:
        return f"the gases have moved into zone {zone}."
    heating = listed(NAMES[gas] for gas in taps.rules.heating_gases)
    return f"{heating} have reached {number(taps.heating_ppm(ppm))} ppm."


def _with_place(evidence: GasEvidence, words: str) -> str:
    return f"{evidence.asset} {evidence.component.replace('_', ' ')}: {words}"


def _each(ppm: PpmByGas, gases: Iterable[str]) -> str:
    return listed(f"{NAMES[gas]} {number(ppm[gas])} ppm" for gas in gases)


def _lab_rise(rise: LabRise) -> str:
    allowed = f"limit {number(rise.limit)}" if rise.limit else "any rise counts"
    pace = f"{number(rise.value)} ppm a year, " if rise.table == 4 else ""
    return (
        f"{NAMES[rise.gas]} went from {number(rise.from_ppm)} to {number(rise.to_ppm)} ppm "
        f"in {duration(rise.to_s - rise.from_s)} ({pace}{allowed})"
    )


def _fits(subject: str, diagnosis: Diagnosis) -> str:
    if diagnosis.fault is None:
        return "The gases measured do not show the kind of fault. "
    words = f"{subject} fits {FAULTS[diagnosis.fault]} ({diagnosis.fault})"
    if diagnosis.subtype in _SUBTYPES:
        words += f", possibly {_SUBTYPES[diagnosis.subtype]}"
    return words + (", going by the key gas alone. " if diagnosis.decided_by == "key_gas" else ". ")


def _next_step(evidence: GasEvidence, severity: Severity | None, by_lab: bool) -> str:
    if evidence.taps:
        return "Take a lab sample, and plan an inspection of the contacts."
    sample = "a second lab sample" if by_lab else "a lab sample"
    if severity == "critical":
        return f"Take {sample} today, and consider reducing the load until it is back."
    return f"Take {sample} this week, and sample more often."
