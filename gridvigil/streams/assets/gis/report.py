"""A bay's fields of the assessment, its explanation, and what it lacks."""

from collections.abc import Collection
from typing import Any

from msgspec.structs import asdict

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.gis import failure
from gridvigil.models.gis.bay import CodedIndicator, applicable, worst_by_subsystem
from gridvigil.models.gis.fmeca import RankedMode, rank_modes
from gridvigil.models.gis.indicators import INDICATORS, SUBSYSTEMS, SWITCHING_SUBSYSTEMS, EnclosureRole
from gridvigil.models.gis.risk import BUSINESS_VALUES, total_risk_code, unacceptable, worst_level
from gridvigil.models.tables import Bands, Sourced
from gridvigil.streams.assets.assessment import BasicAssessment, TotalPof
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.assets.gis.assessment import EnclosureAssessment, GisBayAssessment
from gridvigil.streams.assets.gis.condition import BayCondition, EnclosureCondition
from gridvigil.streams.assets.gis.treatments import treatments
from gridvigil.streams.assets.gis.wording import evidence, flag_evidence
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
    )


def explanation(condition: BayCondition, figures: Figures, profile: Profile) -> list[Factor]:
    gis, health, exposure = profile.gis, condition.health, condition.exposure
    subsystems = tuple(
        Factor(
            name,
            code,
            note="not measured: counts as 1" if name in health.unmeasured else None,
            parts=tuple(_indicator(coded) for coded in condition.codes if coded.subsystem == name),
        )
        for name, code in health.subsystems.items()
        if code or name in health.unmeasured
    )
    total = "the sum of the subsystems' worst codes" + ("" if condition.switching else " × 5/3")
    band = (
        None
        if health.condition_code is None
        else gis.bay_index.describe(gis.bay_index.index(health.condition_code))
    )
    code = Factor("condition_code", health.condition_code, note=total, parts=subsystems)
    tables: dict[str, Sourced] = {
        "pollution": gis.fsi.pollution_indoor if exposure.indoor else gis.fsi.pollution_outdoor,
        "lightning": gis.fsi.lightning,
        "interruptions": gis.fsi.interruptions,
        "service_time": getattr(
            gis.fsi.service_time,
            f"{'indoor' if exposure.indoor else 'outdoor'}_{exposure.voltage_class or '150kv'}",
        ),
    }
    flags = tuple(
        _from(tables.get(flag, gis.fsi.answer), flag, level, note=flag_evidence(flag, exposure))
        for flag, level in condition.fsi.items()
    )
    levels = tuple(
        _from(gis.risk.levels, name, level, band=condition.stakes.severities.get(name))
        for name, level in condition.risk_levels.items()
    )
    factors = [
        _from(gis.bay_index, "health_index", health.index, band=band, parts=(code,)),
        Factor("fsi", None, note="warnings beside the index, not part of it", parts=flags),
        Factor("risk_levels", worst_level(condition.risk_levels.values()), parts=levels),
    ]
    if figures.risk:
        rate = failure.population_rate(exposure.voltage_class, exposure.indoor, gis.failure.rates)
        factor = failure.condition_factor(health, gis.failure.index_factor)
        parts = (
            _from(gis.failure.rates, "population_rate", rate),
            _from(gis.failure.index_factor, "index_factor", factor),
        )
        cost = condition.failure_cost
        costs = tuple(
            Factor(name, getattr(cost, name)) for name in ("system", "safety", "environment", "financial")
        )
        pof = Factor("pof", figures.pof, basis="assumed", note="major failures a year", parts=parts)
        one = Factor("cost_of_failure", cost.total, basis="assumed", note=profile.money.currency, parts=costs)
        factors.append(Factor("risk", figures.risk.total, basis="assumed", parts=(pof, one)))
    return factors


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


def _indicator(coded: CodedIndicator) -> Factor:
    table, name = coded.table, f"{coded.enclosure} {coded.indicator}".lstrip()
    band = table.describe(coded.band) if isinstance(table, Bands) and coded.band is not None else None
    note = f"{INDICATORS[coded.indicator].id}: {evidence(coded)}"
    return _from(table, name, coded.code, reading=coded.reading, band=band, note=note)


def _from(table: Sourced, name: str, value: float | str | None, **rest: Any) -> Factor:
    return Factor(name, value, source=table.source, basis=table.basis, **rest)
