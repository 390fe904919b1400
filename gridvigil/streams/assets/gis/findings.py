"""The `gis_health`, `gis_risk` and `fsi` rules."""

from collections.abc import Sequence
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.bay import CodedIndicator, health
from gridvigil.models.gis.indicators import CONDITIONS
from gridvigil.models.gis.parameters import GisAlertRules
from gridvigil.models.gis.risk import RiskLevel, risk_code, risk_levels, worst_level
from gridvigil.models.gis.susceptibility import LEVELS
from gridvigil.streams.alerts.finding import Finding, Severity
from gridvigil.streams.assets.gis.causes import bay_causes, fault_name, flag_causes
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.wording import ADVICE, FLAG_ADVICE, evidence, flag_evidence, spaced
from gridvigil.streams.assets.sf6.findings import leak_findings, notices

# The index, risk and leak rules share this origin, so that one fault is one notification.
_ORIGIN = "bay condition"
_NAMED_CAUSES = 4


def findings(condition: BayCondition, profile: Profile) -> list[Finding]:
    found = _index_findings(condition, profile)
    lowest = profile.gis.alerts.warning_fsi
    for flag, level in condition.fsi.items():
        if level and LEVELS.index(level) >= LEVELS.index(lowest):
            message = partial(_flag_message, flag, condition)
            finding = Finding("fsi", flag, "warning", message, level, lowest, origin="susceptibility")
            found.append(flag_causes(flag, condition, profile).given_to(finding))
    for each in condition.enclosures:
        found += leak_findings(each.gas, each.name, profile, _ORIGIN)
        found += notices("gis_health", each.name, each.gas, each.discharge)
    return found


def _index_findings(condition: BayCondition, profile: Profile) -> list[Finding]:
    gis, alerts, index = profile.gis, profile.gis.alerts, condition.health.index
    if index is None:
        return []
    held_codes = ((coded.subsystem, max(coded.code, coded.held)) for coded in condition.codes)
    held_index = health(held_codes, condition.switching, gis.bay_index).index or index
    least_code = min(alerts.failing_code, max(coded.code for coded in condition.codes))
    failing = _distinct([coded for coded in condition.codes if coded.code >= least_code])
    found = []
    if holds := _index_severity(held_index, alerts):
        severity = _index_severity(index, alerts)
        threshold = alerts.critical_index if severity == "critical" else alerts.warning_index
        message = partial(_health_message, condition, failing)
        found.append(Finding("gis_health", "bay", severity, message, index, threshold, holds, origin=_ORIGIN))
    held_levels = risk_levels(held_index, condition.stakes.severities, gis.risk)
    if holds := _risk_severity(worst_level(held_levels.values()), alerts):
        worst = worst_level(condition.risk_levels.values())
        severity = _risk_severity(worst, alerts)
        over = [name for name, level in condition.risk_levels.items() if _risk_severity(level, alerts)]
        level = alerts.critical_risk if severity == "critical" else alerts.warning_risk
        message = partial(_risk_message, condition, over, failing)
        found.append(Finding("gis_risk", "bay", severity, message, worst, level, holds, origin=_ORIGIN))
    if not found:
        return []
    causes = bay_causes(condition, profile)
    return [causes.given_to(finding) for finding in found]


def _index_severity(index: int, alerts: GisAlertRules) -> Severity | None:
    return (
        "critical" if index >= alerts.critical_index else "warning" if index >= alerts.warning_index else None
    )


def _risk_severity(level: RiskLevel | None, alerts: GisAlertRules) -> Severity | None:
    if level and risk_code(level) >= risk_code(alerts.critical_risk):
        return "critical"
    return "warning" if level and risk_code(level) >= risk_code(alerts.warning_risk) else None


def _distinct(codes: list[CodedIndicator]) -> list[CodedIndicator]:
    """Worst and newest first, and one for each cause."""
    first: dict[tuple[str, str], CodedIndicator] = {}
    for coded in sorted(codes, key=lambda coded: (-coded.code, -coded.reading.time_s)):
        first.setdefault((coded.enclosure, fault_name(coded)), coded)
    return list(first.values())


def _health_message(condition: BayCondition, failing: list[CodedIndicator]) -> str:
    health, index = condition.health, condition.health.index or 1
    # The newest evidence is what changed, so it comes before an older and worse finding.
    named = sorted(failing, key=lambda coded: -coded.reading.time_s)[:_NAMED_CAUSES]
    more = f", and {len(failing) - len(named)} more" if len(failing) > len(named) else ""
    return (
        f"Health index {'at least ' if health.unmeasured and index < len(CONDITIONS) else ''}{index} "
        f"({CONDITIONS[index - 1]}), condition code {health.condition_code:.0f}. "
        f"{'; '.join(map(evidence, named))}{more}. {ADVICE[named[0].indicator]}"
    )


def _risk_message(condition: BayCondition, over: Sequence[str], failing: list[CodedIndicator]) -> str:
    levels = ", ".join(
        f"{spaced(name)} {spaced(level)}"
        for name, level in condition.risk_levels.items()
        if level and name in over
    )
    return (
        f"At health index {condition.health.index} the risk of failure needs treatment: {levels}. "
        f"The worst finding is {evidence(failing[0])}. Compare the options with `gridvigil gis treat`."
    )


def _flag_message(flag: str, condition: BayCondition) -> str:
    return (
        f"Susceptibility to failure ({spaced(flag)}) is {condition.fsi[flag]}: "
        f"{flag_evidence(flag, condition.exposure)}. {FLAG_ADVICE[flag]}"
    )
