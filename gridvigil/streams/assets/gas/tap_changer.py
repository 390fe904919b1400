"""The rules `gas_level` and `gas_rate` for a tap changer's compartment."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.models.dga.gases import ACETYLENE, GASES, NAMES, PpmByGas, most_significant
from gridvigil.models.dga.tap_changer import TapGasInterpretation
from gridvigil.models.dga.tap_changer_concerns import Concern, concerns
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, Severity, worst
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import fits
from gridvigil.streams.assets.gas.wording import each_gas, gases_now, lab_rise, monitor_rises, with_place

_HEATING = "heating gases"
_AGAIN = "Sample the tap changer again."
_WATCH = NextStep(
    "Sample the tap changer more often, and look at its contacts when it is next opened.", when_stale=_AGAIN
)
_STEPS: dict[Severity | None, NextStep] = {
    "critical": NextStep(
        "Stop changing taps, take a lab sample today, and arrange an outage to inspect the tap changer.",
        "Before it is energised, open the tap changer and inspect it.",
        _AGAIN,
    ),
    "warning": NextStep("Take a lab sample, and plan an inspection of the contacts.", when_stale=_AGAIN),
}
_ABNORMAL = {
    "arcing": "outside normal switching",
    "vacuum": "in a vacuum type",
    "selector": "in a compartment that switches no load",
}


def tap_changer_findings(evidence: GasEvidence, taps: TapGasInterpretation) -> list[Finding]:
    own = {gas: limit.value for gas, limit in evidence.own_limits.items() if gas in GASES}
    rate = _rate(evidence, taps, own)
    levels = [found for ppm in evidence.patterns() if (found := _level(evidence, taps, ppm, own, rate))]
    level = max(levels, key=lambda finding: (RANK[finding.severity], RANK[finding.holds]), default=None)
    return [found for found in (rate, level) if found]


def _level(
    evidence: GasEvidence, taps: TapGasInterpretation, ppm: PpmByGas, own: PpmByGas, rate: Finding | None
) -> Finding | None:
    tripped = sorted(concerns(ppm, taps, own), key=lambda concern: -RANK[concern.severity])
    # An alert holds while a little more gas, in the same shares, would trip it.
    keep = 1 - evidence.dga.alerts.level_deadband
    held = [*tripped, *concerns({gas: value / keep for gas, value in ppm.items()}, taps, own)]
    if not held:
        return None
    severity, holds = (worst(*(each.severity for each in group)) for group in (tripped, held))
    zone, zones = taps.triangle.diagnose(ppm) or "", taps.rules.severities
    names = {concern: zone if concern.kind in ("zone", "coking") else concern.gases[0] for concern in held}
    # What is milder than the alert does not notify again. Nor does a monitor's rise that gas_rate reports.
    leading = [concern for concern in tripped if concern.severity == severity]
    sizes = {
        concern.gases[0] if concern.kind in ("acetylene", "own_limit") else _HEATING: max(
            sum(map(evidence.lasting_ppm, concern.gases)), concern.limit_ppm
        )
        for concern in leading
    }
    causes = {names[concern] for concern in leading}
    covers: set[str] = {
        other for other, level in zones.items() if RANK[level] < RANK[holds] and other != zone
    }
    if rate and rate.severity and not evidence.lab_rises:
        covers |= causes | sizes.keys()
    return Finding(
        "gas_level",
        evidence.component,
        severity,
        partial(_level_message, evidence, taps, ppm, tripped),
        tripped[0].ppm if tripped else None,
        tripped[0].limit_ppm if tripped else None,
        holds,
        frozenset(causes),
        evidence.origin,
        frozenset(covers),
        sizes=tuple(sizes.items()),
        in_deadband=frozenset((*zones, *names.values())),
        describe=partial(_news, taps, ppm),
        next_step=_STEPS.get(severity or holds, _WATCH),
        evidence_s=evidence.newest_s,
    )


def _rate(evidence: GasEvidence, taps: TapGasInterpretation, own: PpmByGas) -> Finding | None:
    dga, confirmed, limits = evidence.dga, evidence.confirmed, evidence.rise_limits
    gained = {gas: max(confirmed[gas] - limit.median_ppm, 0.0) for gas, limit in limits.items()}
    watched = () if taps.is_switching(gained) else taps.watched_gases
    held = [gas for gas, limit in limits.items() if gas in watched and confirmed[gas] > limit.holds_ppm]
    if not held and not evidence.lab_rises:
        return None
    rising = [gas for gas in held if confirmed[gas] > limits[gas].rise_ppm]
    # By gas: the value, and the one that it had to pass.
    risen: dict[str, tuple[float, float]] = {gas: (confirmed[gas], limits[gas].rise_ppm) for gas in rising}
    for rise in evidence.lab_rises:
        risen[rise.gas] = max(risen.get(rise.gas, (0.0, 0.0)), (rise.to_ppm, rise.from_ppm + rise.limit))
    # A gas may rise as far as a limit of its own with only a notice.
    latest = {gas: confirmed[gas] for gas in held} | {gas: each[0] for gas, each in risen.items()}
    severities: dict[str, Severity] = {
        gas: "info" if gas in own and ppm <= own[gas] else "warning" for gas, ppm in latest.items()
    }
    arcing_ppm = [gained.get(ACETYLENE, 0.0), *(r.value for r in evidence.lab_rises if r.gas == ACETYLENE)]
    if severities.get(ACETYLENE) == "warning" and taps.is_heavy_arcing(max(arcing_ppm)):
        severities[ACETYLENE] = "critical"
    severity, holds = worst(*(severities[gas] for gas in risen)), worst(*severities.values())
    found = Finding(
        "gas_rate",
        evidence.component,
        severity,
        partial(_rate_message, evidence, taps, rising or ([] if risen else held), gained),
        holds=holds,
        origin=evidence.origin,
        next_step=_STEPS.get(severity or holds, _WATCH),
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


def _level_message(
    evidence: GasEvidence, taps: TapGasInterpretation, ppm: PpmByGas, tripped: Sequence[Concern]
) -> str:
    if not tripped:
        return with_place(evidence, "its gases are still close to their limits.")
    first, *rest = (_concern_words(evidence, taps, ppm, concern) for concern in tripped)
    words = " ".join([first, *(each[0].upper() + each[1:] for each in rest)])
    return with_place(evidence, f"{words} {fits('The pattern', taps.diagnose(ppm))}")


def _concern_words(evidence: GasEvidence, taps: TapGasInterpretation, ppm: PpmByGas, concern: Concern) -> str:
    gas, where = concern.gases[0], _ABNORMAL[taps.compartment]
    if concern.kind == "own_limit":
        return f"{NAMES[gas]} is {number(concern.ppm)} ppm, over {evidence.own_limits[gas]}".rstrip(".") + "."
    if concern.kind == "acetylene":
        limit = f"limit {number(concern.limit_ppm)} {where}"
        return f"{NAMES[ACETYLENE]} is {number(concern.ppm)} ppm ({limit}), {_trend_words(taps, concern)}."
    place = (
        f"{each_gas(ppm, taps.triangle.gases)} fall in zone {taps.triangle.diagnose(ppm)} of Duval "
        f"{taps.triangle_name.replace('_', ' ')}, {where}."
    )
    heating = (
        f"{listed(NAMES[gas] for gas in concern.gases).capitalize()} add up to {number(concern.ppm)} ppm"
    )
    if concern.kind == "coking":
        return (
            f"{place} {heating}, and over {number(concern.limit_ppm)} is serious however long it has stood."
        )
    return f"{place} {heating}, {_trend_words(taps, concern)}."


def _trend_words(taps: TapGasInterpretation, concern: Concern) -> str:
    if concern.trend == "no_past":
        return "with no earlier years to compare"
    if concern.trend == "falling":
        return f"down from a recent {number(sum(taps.peak_ppm.get(gas, 0.0) for gas in concern.gases))} ppm"
    if concern.trend == "moved":
        return f"and the gases were in zone {taps.triangle.diagnose(taps.usual_ppm)} in earlier years"
    usual_ppm = sum(taps.usual_ppm[gas] for gas in concern.gases)
    change = "up from" if concern.trend == "grown" else "with no clear growth from"
    if concern.ppm * taps.past.growth_ratio < usual_ppm:
        change = "down from"
    return f"{change} {number(usual_ppm)} ppm in earlier years"


def _rate_message(
    evidence: GasEvidence, taps: TapGasInterpretation, rising: Sequence[str], gained: PpmByGas
) -> str:
    changes = [monitor_rises(evidence, rising)] if rising else []
    if evidence.lab_rises:
        changes.append(f"in lab samples {listed(map(lab_rise, evidence.lab_rises))}")
    subject, ppm = ("The new gas", gained) if rising else ("The pattern", evidence.patterns()[0])
    return with_place(evidence, f"{'; '.join(changes)}. {fits(subject, taps.diagnose(ppm))}")


def _news(taps: TapGasInterpretation, ppm: PpmByGas, causes: Sequence[str]) -> str:
    news = [f"{NAMES[cause]} is {number(ppm[cause])} ppm" for cause in causes if cause in NAMES]
    if (zone := taps.triangle.diagnose(ppm)) in causes:
        news.append(f"the gases have moved into zone {zone}")
    elif _HEATING in causes:
        heating = listed(NAMES[gas] for gas in taps.rules.heating_gases)
        news.append(f"{heating} have reached {number(taps.heating_ppm(ppm))} ppm")
    return f"{listed(news)}."
