"""The `site_risk` rule."""

from functools import partial

from msgspec.structs import replace

from gridvigil.models.site.risk import SiteRisk
from gridvigil.models.site.station import StationUnit
from gridvigil.models.thresholds import Thresholds
from gridvigil.models.wording import money
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.alerts.finding import Finding, NextStep, Severity
from gridvigil.streams.alerts.levels import over_threshold
from gridvigil.streams.assets.site.inputs import StationInputs

_OUTAGE = NextStep(
    "Shorten the outage, and have load transfers ready.",
    "Before it is energised, return its units to service, or have load transfers ready.",
)
_ONE_LOWER: dict[Severity | None, Severity | None] = {"critical": "warning", "warning": "info", None: None}
_CONDITION = NextStep("Have load transfers ready, and compare the options in `gridvigil site-risk`.")


def findings(inputs: StationInputs, risk: SiteRisk, normal_total: float) -> list[Finding]:
    """A large station's risk is large on a good day, so the rule compares it with its own normal risk."""
    profile, station, total = inputs.profile, inputs.station, risk.costs.total
    rule, currency = profile.site.alert, profile.money.currency
    out = [unit.name for unit in station.units if not unit.in_service]
    worse = [unit for unit in station.units if unit.failure_rate > rule.cause_ratio * unit.normal_rate]

    def message(comparison: str) -> str:
        words = [f"{inputs.history.asset}: site risk is {money(total)} {currency} a year, {comparison}."]
        words += [f"{name} is out of service." for name in out]
        words += [f"{_failing(unit)}." for unit in worse]
        for when, state in (("As it stands", 0), ("If one more unit is lost", 1)):
            lost = station.unserved(station.largest(state, station.out_of_service))
            if lost and lost[0] >= 0.5:
                words.append(
                    f"{when}, {lost[0]:,.0f} MWh a year cannot be supplied, over {lost[1]:,.0f} hours."
                )
                break
        return " ".join(words)

    def levels(warning: float, critical: float) -> Thresholds:
        return Thresholds(
            source=rule.source, basis=rule.basis, warning=warning, critical=critical, deadband=rule.deadband
        )

    # The deadband applies to the rise, so that a station back to normal always clears.
    least = rule.least_rise_gbp * profile.money.gbp.rate
    warning = max(normal_total * (rule.warning_ratio - 1), least)
    critical = warning * (rule.critical_ratio - 1) / (rule.warning_ratio - 1)
    rise = levels(warning, critical)
    found, step = [], _OUTAGE if out else _CONDITION
    if holds := rise.held(total - normal_total):
        severity = rise.level(total - normal_total)
        found.append(
            Finding(
                "site_risk",
                "rise",
                severity,
                lambda: message(f"up from a normal {money(normal_total)}"),
                total,
                normal_total + (critical if severity == "critical" else warning),
                holds,
                origin="site risk",
                next_step=step,
            )
        )
    if limit := inputs.stated.risk_limit:
        found += over_threshold(
            "site_risk",
            "limit",
            total,
            levels(limit, limit * rule.critical_ratio),
            lambda: message(f"over its limit of {money(limit)}"),
            step,
            "site risk",
        )
    if not found:
        return []
    causes = _causes(inputs)
    planned_s = [
        inputs.transformers[unit.name].planned_outage_s
        for unit in station.units
        if not (unit.in_service or unit.idle)
    ]
    # One unit that is out unplanned makes the whole rise news.
    work_since_s = min(filter(None, planned_s)) if planned_s and all(planned_s) else None
    found = [replace(each, work_since_s=work_since_s) if planned_s else _as_planning(each) for each in found]
    return list(map(causes.given_to, found))


def _as_planning(finding: Finding) -> Finding:
    """With no recent outage, the risk is a matter for a plan. The units' own alerts say what is urgent."""
    if finding.subject == "limit":
        return finding.capped("warning")
    return replace(finding, severity=_ONE_LOWER[finding.severity], holds=_ONE_LOWER[finding.holds])


def _causes(inputs: StationInputs) -> CauseList:
    """No cause is measured in money, so a change of costs does not notify again."""
    found, station, profile = CauseList(), inputs.station, inputs.profile
    for unit in station.units:
        if not unit.in_service:
            found.add(f"{unit.name} out", partial("{} is out of service".format, unit.name))
        if unit.failure_rate > profile.site.alert.cause_ratio * unit.normal_rate:
            times_normal = unit.failure_rate / unit.normal_rate if unit.normal_rate else None
            found.add(unit.name, partial(_failing, unit), size=times_normal)
        elif unit.failure_rate > unit.normal_rate:
            found.in_deadband.add(unit.name)
    if lost := station.unserved(station.largest(1, station.out_of_service)):
        size = profile.causes.measures.of["energy_at_risk_mwh"].size(lost[0])
        words = f"if one more unit is lost, {lost[0]:,.0f} MWh a year cannot be supplied"
        found.follow("energy at risk", size, lambda: words)
    return found


def _failing(unit: StationUnit) -> str:
    return f"{unit.name} fails {unit.failure_rate:.2%} a year, against {unit.normal_rate:.2%} for its age"
