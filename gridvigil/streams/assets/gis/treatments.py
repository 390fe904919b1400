"""The condition and risk that a bay would have after each of its registered treatments."""

from dataclasses import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.bay import CodedIndicator, health
from gridvigil.models.gis.indicators import CODES, SUBSYSTEMS
from gridvigil.models.gis.risk import risk_levels
from gridvigil.models.gis.susceptibility import flags
from gridvigil.models.gis.treatment import (
    Outlay,
    RankedTreatment,
    SensitivityCase,
    TreatmentOption,
    appraise,
    sensitivity,
)
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.fields import Treatment

# Each pair measures the same fault, so work that restores one restores the other.
_SAME_FAULT = {
    "humidity": "dew_point",
    "pressure_leak": "density_leak",
    "short_circuit_count": "short_circuit_current",
}
_SAME_FAULT |= {other: name for name, other in _SAME_FAULT.items()}


def treatments(condition: BayCondition, profile: Profile) -> list[RankedTreatment]:
    gis = profile.gis
    return appraise(_options(condition, profile), gis.treatment, gis.risk, profile.money.usd.rate)


def treatment_sensitivity(condition: BayCondition, profile: Profile) -> list[SensitivityCase]:
    gis = profile.gis
    return sensitivity(_options(condition, profile), gis.treatment, gis.risk, profile.money.usd.rate)


def _options(condition: BayCondition, profile: Profile) -> list[TreatmentOption]:
    registered = condition.bay.treatments or {}
    return [_option(name, each, condition, profile) for name, each in registered.items()]


def _option(name: str, treatment: Treatment, condition: BayCondition, profile: Profile) -> TreatmentOption:
    gis, restores = profile.gis, set(treatment.restores or ())
    restored = CODES[0] if treatment.restores_to == "very_good" else CODES[1]

    def after(coded: CodedIndicator) -> int:
        repaired = restores & {"all", coded.subsystem, coded.indicator, _SAME_FAULT.get(coded.indicator)}
        return min(coded.code, restored) if repaired else coded.code

    codes = [(coded.subsystem, after(coded)) for coded in condition.codes]
    # An unmeasured subsystem that the work covers takes the restored code, not the best one.
    codes += [(each, restored) for each in condition.health.unmeasured if restores & {"all", each}]
    index = health(codes, condition.switching, gis.bay_index).index
    exposure = condition.exposure
    if treatment.new_arrester:
        exposure = replace(exposure, arrester="good")
    if "all" in restores or restores >= set(SUBSYSTEMS):
        exposure = replace(exposure, service_years=0.0)
    severities = {**condition.stakes.severities, **(treatment.consequences or {})}
    payments = [Outlay(0.0, treatment.cost, treatment.arrester_cost or 0.0)]
    payments += [
        Outlay(each.year, each.cost, each.arrester_cost or 0.0) for each in treatment.later_costs or ()
    ]
    levels, fsi = risk_levels(index, severities, gis.risk), flags(exposure, gis.fsi)
    return TreatmentOption(
        name, treatment.duration_months, payments, treatment.deal_breaker, index, levels, fsi
    )
