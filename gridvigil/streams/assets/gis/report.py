"""A bay's fields of the assessment, its explanation, and what it lacks."""

from collections.abc import Collection, Mapping

from msgspec.structs import asdict

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.gis.bay import applicable, worst_by_subsystem
from gridvigil.models.gis.fmeca import RankedMode, rank_modes
from gridvigil.models.gis.indicators import INDICATORS, SUBSYSTEMS, SWITCHING_SUBSYSTEMS, EnclosureRole
from gridvigil.models.gis.risk import BUSINESS_VALUES, total_risk_code, unacceptable, worst_level
from gridvigil.streams.assets.assessment import BasicAssessment, TotalPof
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.assets.gis.assessment import EnclosureAssessment, GisBayAssessment
from gridvigil.streams.assets.gis.condition import BayCondition, EnclosureCondition
from gridvigil.streams.assets.gis.explanation import (
    added_risk_step,
    flags_step,
    index_step,
    levels_step,
    risk_step,
)
from gridvigil.streams.assets.gis.treatments import treatment_sensitivity, treatments
from gridvigil.streams.assets.joins.facts import LeadAssetFacts
from gridvigil.streams.assets.sf6.report import sf6_and_pd_values

_FLAG_NEEDS = {
    "pollution": ("indoor", "area"),
    "lightning": ("overhead_line", "lightning_per_km2_year", "arrester_installed"),
    "interruptions": ("records_since",),
    "service_time": ("installed", "indoor", "voltage_kv"),
    "maintenance": ("unsolved_maintenance",),
    "seal": ("seals",),
    "absorbent": ("absorbent",),
    "make": ("early_failures",),
}


def missing(condition: BayCondition, registration: Collection[str]) -> list[str]:
    """The event fields that the bay lacks. `enclosures` says where each is lacking."""
    needs = [name for name in ("type", "enclosures") if name not in registration]
    known = {coded.indicator for coded in condition.codes}
    roles: set[EnclosureRole | None] = set((condition.bay.enclosures or {}).values()) or {None}
    possible = frozenset().union(*(applicable(role, condition.bay.drive == "spring") for role in roles))
    for name, indicator in INDICATORS.items():
        if name in possible and name not in known:
            counter = {
                "short_circuit_limit": "short_circuits",
                "short_circuit_limit_ka": "short_circuit_total_ka",
            }
            needs.append(counter[indicator.needs] if indicator.needs in registration else indicator.needs)
    if any(not (t.gauge.corrected or t.steady) for each in condition.enclosures for t in each.gas.current):
        needs.append("gas_temp_c")
    for flag, level in condition.fsi.items():
        needs += [] if level else [name for name in _FLAG_NEEDS[flag] if name not in registration]
    needs += [f"consequences.{name}" for name in BUSINESS_VALUES if name not in condition.stakes.severities]
    if "voltage_kv" not in registration:
        needs.append("voltage_kv")
    return list(dict.fromkeys(needs))


def failure_modes(condition: BayCondition, profile: Profile) -> list[RankedMode] | None:
    voltage, codes = condition.exposure.voltage_class, condition.health.subsystems
    present = {
        name: codes[name] for name in SUBSYSTEMS if condition.switching or name not in SWITCHING_SUBSYSTEMS
    }
    return None if voltage is None else rank_modes(voltage, present, profile.gis.fmeca)


def assessment(
    condition: BayCondition, figures: Figures, profile: Profile, basic: BasicAssessment
) -> GisBayAssessment:
    gis, health, exposure, levels = profile.gis, condition.health, condition.exposure, condition.risk_levels
    options = treatments(condition, profile)
    return GisBayAssessment(
        **asdict(basic),
        health_index=health.index,
        health_index_is_lower_bound=health.index is not None and bool(health.unmeasured),
        health_category=figures.health_category,
        condition_code=health.condition_code,
        confidence=condition.confidence,
        subsystems=health.subsystems,
        enclosures={each.name: _enclosure(each, condition, profile) for each in condition.enclosures},
        fsi=condition.fsi,
        arrester_condition=exposure.arrester,
        service_years=exposure.service_years,
        interruptions_per_year=exposure.interruptions_per_year,
        consequences={name: condition.stakes.severities.get(name) for name in BUSINESS_VALUES},
        risk_levels=levels,
        risk_level=worst_level(levels.values()),
        unacceptable_risks=unacceptable(levels, gis.risk),
        total_risk_code=total_risk_code(levels, gis.risk.weights.values),
        criticality=figures.criticality,
        pof=None if figures.pof is None else TotalPof(figures.pof),
        risk=figures.risk,
        fmeca=failure_modes(condition, profile),
        treatments=options,
        best_treatment=next((option.name for option in options if not option.ruled_out), None),
        treatment_sensitivity=treatment_sensitivity(condition, profile),
    )


def explanation(
    condition: BayCondition, figures: Figures, breakers: Mapping[str, LeadAssetFacts], profile: Profile
) -> list[Factor]:
    """`figures` has the whole bay's risk."""
    steps = [index_step(condition, profile), flags_step(condition, profile), levels_step(condition, profile)]
    if figures.risk is None:
        return steps
    whole = risk_step(condition, figures, profile)
    return [*steps, added_risk_step(whole, figures.risk, breakers) if breakers else whole]


def _enclosure(
    enclosure: EnclosureCondition, condition: BayCondition, profile: Profile
) -> EnclosureAssessment:
    possible = applicable(enclosure.role, condition.bay.drive == "spring") | enclosure.codes.keys()
    codes = enclosure.codes
    return EnclosureAssessment(
        role=enclosure.role,
        subsystems=worst_by_subsystem((coded.subsystem, coded.code) for coded in codes.values()),
        indicators={
            name: codes[name].code if name in codes else None for name in INDICATORS if name in possible
        },
        confidence=len(codes) / len(possible),
        signals=sf6_and_pd_values(enclosure.gas, enclosure.discharge, profile.sf6),
    )
