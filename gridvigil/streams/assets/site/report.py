"""Fills in a substation's assessment and its explanation."""

from msgspec.structs import asdict

from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.site.load import LoadSummary
from gridvigil.models.site.options import CostedOption, StationOption, compare, usual_options
from gridvigil.models.site.risk import SiteRisk, unavailability
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.site.assessment import (
    SubstationAssessment,
    SubstationLoad,
    SubstationRisk,
    SubstationUnit,
)
from gridvigil.streams.assets.site.explanation import site_risk_step
from gridvigil.streams.assets.site.inputs import StationInputs
from gridvigil.streams.events.fields.quantities import iso


def assessment(
    inputs: StationInputs,
    risk: SiteRisk,
    normal_total: float,
    added: Risk | None,
    options: list[StationOption],
    basic: BasicAssessment,
) -> SubstationAssessment:
    site_risk = SubstationRisk(
        costs=risk.costs if added else None,
        expected_unserved_mwh=risk.expected_unserved_mwh,
        common_cause=risk.common_cause,
        contingencies=risk.contingencies,
        feeders=risk.feeders,
        equipment=risk.equipment,
        normal_total=normal_total if added else None,
        vcr_per_mwh=inputs.station.value_per_mwh,
        load=_load(inputs.load) if inputs.load else None,
        units=_units(inputs),
        horizon_years=inputs.profile.site.appraisal.horizon_years,
        options=_compared(inputs, risk, options),
    )
    return SubstationAssessment(**asdict(basic), risk=added, site_risk=site_risk)


def _load(summary: LoadSummary) -> SubstationLoad:
    fields = asdict(summary)
    first, last = iso(fields.pop("first_s")), iso(fields.pop("last_s"))
    return SubstationLoad(**fields, first=first, last=last)


def _units(inputs: StationInputs) -> list[SubstationUnit]:
    costs = inputs.life_cycle_costs()
    return [
        SubstationUnit(
            asset=unit.name,
            in_service=unit.in_service,
            rating_mw=unit.rating_mw,
            failure_rate=unit.failure_rate,
            normal_failure_rate=unit.normal_rate,
            unavailability=unavailability(unit, inputs.station, inputs.tables),
            life_cycle=costs[unit.name].summary() if unit.name in costs else None,
        )
        for unit in inputs.station.units
    ]


def _compared(inputs: StationInputs, risk: SiteRisk, own: list[StationOption]) -> list[CostedOption] | None:
    # With the risk to supply unknown, doing nothing would win by default.
    if risk.costs.supply is None:
        return None
    station, tables = inputs.station, inputs.profile.life_cycle
    usual = usual_options(station, tables.outage_days.with_spare, tables.costs.routine_share, inputs.tables)
    named = {option.name: option for option in (*usual, *own)}
    return compare(station, list(named.values()), inputs.stated.demand_growth_pct or 0.0, inputs.tables)


def explanation(inputs: StationInputs, risk: SiteRisk) -> list[Factor]:
    return [site_risk_step(inputs, risk)]
