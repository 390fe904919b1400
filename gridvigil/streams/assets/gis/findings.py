"""The `gis_health` and `gis_risk` rules, and all the findings of a bay."""

from collections.abc import Iterable, Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.gis.bay import CodedIndicator, health
from gridvigil.models.gis.indicators import CODES, CONDITIONS
from gridvigil.models.gis.parameters import GisAlertRules
from gridvigil.models.gis.risk import RiskLevel, risk_code, risk_levels, worst_level
from gridvigil.streams.alerts.finding import Finding, NextStep, Severity, at_most, worst
from gridvigil.streams.assets.explained import explained_by
from gridvigil.streams.assets.gis.causes import bay_causes, fault_name
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.flags import flag_findings
from gridvigil.streams.assets.gis.wording import FAULT_WORDS, evidence, spaced
from gridvigil.streams.assets.sf6.findings import leak_findings, notices

# The index and risk rules share this origin, so that one fault is one notification.
_ORIGIN = "bay condition"
_NAMED_CAUSES = 4
_COMPARE = "Compare the options with `gridvigil gis treat`."


def findings(condition: BayCondition, profile: Profile, as_of_s: float) -> list[Finding]:
    leaks, monitors = [], []
    for each in condition.enclosures:
        leaks += leak_findings(each.gas, each.name, condition.history, profile, f"SF6 leaks: {each.name}")
        monitors += notices("gis_health", each.name, each.gas, each.discharge)
    # A leak's alert must be there before those that join it.
    index = _index_findings(condition, leaks, profile, as_of_s)
    return [*leaks, *index, *flag_findings(condition, profile), *monitors]


def _index_findings(
    condition: BayCondition, leaks: Sequence[Finding], profile: Profile, as_of_s: float
) -> list[Finding]:
    gis, alerts, index = profile.gis, profile.gis.alerts, condition.health.index
    if index is None:
        return []
    held_index = _index(condition.codes, condition, profile, held=True) or index
    # `sf6_leak` reports leaks, so they are no causes here.
    own = [coded for coded in condition.codes if fault_name(coded) != "leak"]
    failing, found = _failing(condition.codes, alerts), []
    if holds := _index_severity(held_index, alerts):
        severity = _index_severity(index, alerts)
        message = partial(_health_message, condition, failing)
        finding = Finding("gis_health", "bay", severity, message, index, None, holds, origin=_ORIGIN)
        if own and _index_severity(_index(own, condition, profile, held=True) or 1, alerts):
            finding = _by_urgency(finding, own, condition, profile, as_of_s)
        else:
            finding = explained_by(_with_advice(finding, failing, failing), leaks)
        threshold = alerts.critical_index if finding.severity == "critical" else alerts.warning_index
        found.append(replace(finding, threshold=threshold))
    held_levels = risk_levels(held_index, condition.stakes.severities, gis.risk)
    if holds := _risk_severity(worst_level(held_levels.values()), alerts):
        highest = worst_level(condition.risk_levels.values())
        severity = _risk_severity(highest, alerts)
        over = [name for name, level in condition.risk_levels.items() if _risk_severity(level, alerts)]
        level = alerts.critical_risk if severity == "critical" else alerts.warning_risk
        message = partial(_risk_message, condition, over, failing)
        finding = Finding("gis_risk", "bay", severity, message, highest, level, holds, origin=_ORIGIN)
        # High stakes alone are a matter for planning: the bay's health says how soon to act.
        finding = replace(finding, next_step=NextStep(_COMPARE), evidence_s=_newest_s(failing))
        found.append(explained_by(finding, found))
    if not found:
        return []
    causes = bay_causes(own, condition, profile)
    return [causes.given_to(finding) for finding in found]


def _index(codes: Iterable[CodedIndicator], bay: BayCondition, profile: Profile, held: bool) -> int | None:
    by_subsystem = ((coded.subsystem, max(coded.code, coded.held * held)) for coded in codes)
    return health(by_subsystem, bay.switching, profile.gis.bay_index).index


def _by_urgency(
    finding: Finding, own: list[CodedIndicator], condition: BayCondition, profile: Profile, as_of_s: float
) -> Finding:
    """The worst index is for today only on fresh signs that a flashover may be near."""
    fresh_from_s = as_of_s - profile.alerting.staleness.stale_after_days * DAY_S
    fresh = [coded for coded in own if coded.reading.time_s > fresh_from_s]
    listed = [coded for coded in fresh if coded.indicator in profile.gis.urgent.indicators]
    urgent = [coded for coded in listed if coded.code == CODES[-1]]
    urgent += [coded for coded in fresh if coded.condenses]
    lingers = urgent or any(coded.held == CODES[-1] for coded in listed)
    # Without the leaks, the index may only be inside its deadband.
    tripped = _index_severity(_index(own, condition, profile, held=False) or 1, profile.gis.alerts)
    severity = at_most(finding.severity, "critical" if urgent else "warning") if tripped else None
    holds = worst(severity, at_most(finding.holds, "critical" if lingers else "warning"))
    failing = _failing(own, profile.gis.alerts)
    return _with_advice(replace(finding, severity=severity, holds=holds), urgent or failing, failing)


def _with_advice(finding: Finding, leading: list[CodedIndicator], failing: list[CodedIndicator]) -> Finding:
    """Advises on the newest of `leading`, and then on the other failing indicators."""
    ordered = [*_newest_first(leading), *_newest_first(failing)]
    words = list(dict.fromkeys(FAULT_WORDS[coded.indicator] for coded in ordered))[:_NAMED_CAUSES]
    for_return = " ".join(each.before_return or each.advice for each in words)
    step = NextStep(" ".join(each.advice for each in words), for_return)
    return replace(finding, next_step=step, evidence_s=_newest_s(failing))


def _newest_s(codes: Iterable[CodedIndicator]) -> float:
    return max(coded.reading.time_s for coded in codes)


def _newest_first(codes: Iterable[CodedIndicator]) -> list[CodedIndicator]:
    return sorted(codes, key=lambda coded: -coded.reading.time_s)


def _index_severity(index: int, alerts: GisAlertRules) -> Severity | None:
    return (
        "critical" if index >= alerts.critical_index else "warning" if index >= alerts.warning_index else None
    )


def _risk_severity(level: RiskLevel | None, alerts: GisAlertRules) -> Severity | None:
    if level and risk_code(level) >= risk_code(alerts.critical_risk):
        return "critical"
    return "warning" if level and risk_code(level) >= risk_code(alerts.warning_risk) else None


def _failing(codes: list[CodedIndicator], alerts: GisAlertRules) -> list[CodedIndicator]:
    """Worst and newest first, and one for each cause. If none is failing, the worst."""
    least_code = min(alerts.failing_code, max((coded.code for coded in codes), default=0))
    first: dict[tuple[str, str], CodedIndicator] = {}
    for coded in sorted(codes, key=lambda coded: (-coded.code, -coded.reading.time_s)):
        if coded.code >= least_code:
            first.setdefault((coded.enclosure, fault_name(coded)), coded)
    return list(first.values())


def _health_message(condition: BayCondition, failing: list[CodedIndicator]) -> str:
    health, index = condition.health, condition.health.index or 1
    # The newest evidence is what changed, so it comes before an older and worse finding.
    named = _newest_first(failing)[:_NAMED_CAUSES]
    more = f", and {len(failing) - len(named)} more" if len(failing) > len(named) else ""
    return (
        f"Health index {'at least ' if health.unmeasured and index < len(CONDITIONS) else ''}{index} "
        f"({CONDITIONS[index - 1]}), condition code {health.condition_code:.0f}. "
        f"{'; '.join(map(evidence, named))}{more}. {FAULT_WORDS[named[0].indicator].likely}"
    )


def _risk_message(condition: BayCondition, over: Sequence[str], failing: list[CodedIndicator]) -> str:
    levels = ", ".join(
        f"{spaced(name)} {spaced(level)}"
        for name, level in condition.risk_levels.items()
        if level and name in over
    )
    return (
        f"At health index {condition.health.index} the risk of failure needs treatment: {levels}. "
        f"The worst finding is {evidence(failing[0])}."
    )
