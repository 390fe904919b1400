"""What each registered treatment would leave of a bay's present condition."""

from dataclasses import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.bay import Coded, health
from gridvigil.models.gis.indicators import CODES, SUBSYSTEMS
from gridvigil.models.gis.risk import risk_levels
from gridvigil.models.gis.susceptibility import flags
from gridvigil.models.gis.treatment import Option, RankedTreatment, appraise
from gridvigil.streams.assets.gis.condition import Condition
from gridvigil.streams.events.fields.gis import Treatment

# Work on one of a pair mends the other: they are two views of one thing.
_TWINS = {
    "humidity": "dew_point",
    "pressure_leak": "density_leak",
    "short_circuit_count": "short_circuit_current",
}
_TWINS |= {twin: name for name, twin in _TWINS.items()}


def treatments(condition: Condition, profile: Profile) -> list[RankedTreatment]:
    options = [
        _option(name, each, condition, profile) for name, each in (condition.bay.treatments or {}).items()
    ]
    return appraise(options, profile.gis.treatment, profile.gis.risk, profile.money.usd.rate)


def _option(name: str, treatment: Treatment, condition: Condition, profile: Profile) -> Option:
    gis, restores = profile.gis, set(treatment.restores or ())
    restored = CODES[0] if treatment.restores_to == "very_good" else CODES[1]

    def after(coded: Coded) -> int:
        mended = restores & {"all", coded.subsystem, coded.indicator, _TWINS.get(coded.indicator)}
        return min(coded.code, restored) if mended else coded.code

    codes = [(coded.subsystem, after(coded)) for coded in condition.codes]
    # An unmeasured subsystem is no better after the work than the work makes it.
    codes += [(each, restored) for each in condition.health.unmeasured if restores & {"all", each}]
    index = health(codes, condition.switching, gis.bay_index).index
    exposure = condition.exposure
    if treatment.new_arrester:
        exposure = replace(exposure, arrester="good")
    if "all" in restores or restores >= set(SUBSYSTEMS):
        exposure = replace(exposure, service_years=0.0)
    severities = {**condition.stakes.severities, **(treatment.consequences or {})}
    payments = [(0.0, treatment.cost), *((each.year, each.cost) for each in treatment.later_costs or ())]
    levels, fsi = risk_levels(index, severities, gis.risk), flags(exposure, gis.fsi)
    return Option(name, treatment.duration_months, payments, treatment.deal_breaker, index, levels, fsi)
