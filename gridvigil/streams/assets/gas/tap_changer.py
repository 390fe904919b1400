"""The rules `gas_level` and `gas_rate` for a tap changer's compartment."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gridvigil.models.dga.gases import NAMES, PpmByGas, most_significant
from gridvigil.models.dga.tap_changer import TapGasInterpretation
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import fits
from gridvigil.streams.assets.gas.wording import each_gas, gases_now, lab_rise, monitor_rises, with_place

_HEATING = "heating gases"
_INSPECT = NextStep(
    "Take a lab sample, and plan an inspection of the contacts.", when_stale="Sample it again."
)


def tap_changer_findings(evidence: GasEvidence, taps: TapGasInterpretation) -> list[Finding]:
    rate = _rate(evidence, taps)
    return [found for found in (rate, _level(evidence, taps, rate)) if found]


def _level(evidence: GasEvidence, taps: TapGasInterpretation, rate: Finding | None) -> Finding | None:
    rules, found = taps.rules, []
    for ppm in evidence.patterns():
        heating = taps.heating_ppm(ppm)
        if heating <= rules.least_heating_ppm * (1 - evidence.dga.alerts.level_deadband):
            continue
        zone = taps.triangle.diagnose(ppm)
        if zone and (holds := rules.severities.get(zone)):
            # A milder zone does not notify again. Nor does a monitor's rise that gas_rate is reporting.
            covers: set[str] = {
                other for other, level in rules.severities.items() if RANK[level] < RANK[holds]
            }
            if rate and rate.severity and not evidence.lab_rises:
                covers |= {zone, _HEATING}
            lasting_ppm = sum(evidence.lasting_ppm(gas) for gas in rules.heating_gases)
            found.append(
                Finding(
                    "gas_level",
                    evidence.component,
                    holds if heating > rules.least_heating_ppm else None,
                    partial(_level_message, evidence, taps, ppm),
                    heating,
                    rules.least_heating_ppm,
                    holds,
                    frozenset({zone}),
                    evidence.origin,
                    frozenset(covers),
                    sizes=((_HEATING, max(lasting_ppm, rules.least_heating_ppm)),),
                    in_deadband=frozenset(rules.severities),
                    describe=partial(_news, taps, ppm, zone),
                    next_step=_INSPECT,
                    evidence_s=evidence.newest_s,
                )
            )
    return max(found, key=lambda finding: (RANK[finding.severity], RANK[finding.holds]), default=None)


def _rate(evidence: GasEvidence, taps: TapGasInterpretation) -> Finding | None:
    dga, confirmed, limits = evidence.dga, evidence.confirmed, evidence.rise_limits
    gained = {gas: max(confirmed[gas] - limit.median_ppm, 0.0) for gas, limit in limits.items()}
    watched = () if taps.is_switching(gained) else taps.watched_gases
    held = [gas for gas, limit in limits.items() if gas in watched and confirmed[gas] > limit.holds_ppm]
    if not held and not evidence.lab_rises:
        return None
    rising = [gas for gas in held if confirmed[gas] > limits[gas].rise_ppm]
    # By gas: the value, and the one that it had to pass.
    risen = {gas: (confirmed[gas], limits[gas].rise_ppm) for gas in rising}
    for rise in evidence.lab_rises:
        risen[rise.gas] = max(risen.get(rise.gas, (0.0, 0.0)), (rise.to_ppm, rise.from_ppm + rise.limit))
    found = Finding(
        "gas_rate",
        evidence.component,
        "warning" if risen else None,
        partial(_rate_message, evidence, taps, rising or ([] if risen else held), gained),
        holds="warning",
        origin=evidence.origin,
        next_step=_INSPECT,
        evidence_s=evidence.newest_s,
    )
    if not risen:
        return found
    # One fault makes several gases. Those that a known fault explains are not separate causes.
    from_lab = {rise.gas for rise in evidence.lab_rises}
    causes = {gas for gas in risen if gas in from_lab or not dga.companions.explain(gas, held, gained)}
    value, threshold = risen[most_significant(risen)]
    return replace(
        found,
        value=value,
        threshold=round(threshold, 2),
        causes=frozenset(causes),
        sizes=tuple((gas, dga.alerts.stepped(risen[gas][0])) for gas in sorted(causes)),
        describe=partial(gases_now, {gas: each[0] for gas, each in risen.items()}),
    )


def _level_message(evidence: GasEvidence, taps: TapGasInterpretation, ppm: PpmByGas) -> str:
    why = "outside normal switching" if taps.switches_load else "in a compartment that switches no load"
    return with_place(
        evidence,
        f"{each_gas(ppm, taps.triangle.gases)} fall in zone {taps.triangle.diagnose(ppm)} of Duval "
        f"triangle {taps.triangle_number}, {why}. {fits('The pattern', taps.diagnose(ppm))}",
    )


def _rate_message(
    evidence: GasEvidence, taps: TapGasInterpretation, rising: Sequence[str], gained: PpmByGas
) -> str:
    changes = [monitor_rises(evidence, rising)] if rising else []
    if evidence.lab_rises:
        changes.append(f"in lab samples {listed(map(lab_rise, evidence.lab_rises))}")
    subject, ppm = ("The new gas", gained) if rising else ("The pattern", evidence.patterns()[0])
    return with_place(evidence, f"{'; '.join(changes)}. {fits(subject, taps.diagnose(ppm))}")


def _news(taps: TapGasInterpretation, ppm: PpmByGas, zone: str, causes: Sequence[str]) -> str:
    if zone in causes:
        return f"the gases have moved into zone {zone}."
    heating = listed(NAMES[gas] for gas in taps.rules.heating_gases)
    return f"{heating} have reached {number(taps.heating_ppm(ppm))} ppm."
