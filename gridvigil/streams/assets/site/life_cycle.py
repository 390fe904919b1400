"""Repair or replace: one transformer's life-cycle cost at its present condition."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from msgspec.structs import asdict

from gridvigil.calibration.profile import Profile
from gridvigil.models.lifecycle.economics import ReplacementDecision, decide
from gridvigil.models.lifecycle.failure import SiteExposure, failure_cost
from gridvigil.models.lifecycle.reliability import UnitLife
from gridvigil.models.lifetimes import EffectiveAge
from gridvigil.models.site.ageing import NaraAgeing
from gridvigil.models.wording import as_given, money
from gridvigil.streams.assets.site.assessment import (
    FailureCostBySpare,
    FailureRateAhead,
    LifeCycleCurves,
    LifeCycleSummary,
    LifeCycleWithCurves,
)
from gridvigil.streams.assets.site.units import UnitFacts

CURVE_YEARS = 100
_YEARS_AHEAD = (0, 10, 20)


@dataclass(frozen=True, slots=True)
class LifeCycleCost:
    life: UnitLife
    nara_ageing: NaraAgeing | None
    price: float
    spare: bool
    exposure: SiteExposure
    # Whether the second failure rests on the site's own units and load.
    from_site: bool
    decision: ReplacementDecision
    assumed: tuple[str, ...]

    def gauges(self) -> dict[str, float]:
        decision = self.decision
        gauges = {"spend_limit": decision.spend_limit, "equivalent_annual_cost": decision.eac}
        if decision.years_to_optimum is not None:
            gauges["years_to_optimum_age"] = float(decision.years_to_optimum)
        return gauges

    def summary(self) -> LifeCycleSummary:
        life, decision, years = self.life, self.decision, self.decision.years_to_optimum
        return LifeCycleSummary(
            advice=decision.advice,
            age_years=life.age_years,
            effective_age_years=life.wear.effective_age_years,
            years_to_optimum=years,
            optimum_age_years=None if years is None else life.age_years + years,
            spend_limit=decision.spend_limit,
            eac=decision.eac,
            new_eac=decision.new_eac,
            new_optimum_age_years=decision.new_optimum_age_years,
            replacement_cost=self.price,
            failure_rates=life.failure_rates(),
            spare_available=self.spare,
            from_site=self.from_site,
            failure_cost=FailureCostBySpare(
                with_spare=failure_cost(self.price, True, self.exposure, life.tables),
                without_spare=failure_cost(self.price, False, self.exposure, life.tables),
            ),
            assumed=self.assumed,
            failure_rates_ahead=self._rates_ahead(),
        )

    def _rates_ahead(self) -> list[FailureRateAhead]:
        ageing, years = self.nara_ageing, np.array(_YEARS_AHEAD, float)
        nara = ageing.failure_rates(ageing.eol(years))[0].tolist() if ageing else [None] * len(years)
        return [
            FailureRateAhead(ahead, self.life.after(ahead).failure_rate(), rate)
            for ahead, rate in zip(_YEARS_AHEAD, nara, strict=True)
        ]

    def with_curves(self) -> LifeCycleWithCurves:
        curves = LifeCycleCurves(
            eac=self.decision.old.eac[:CURVE_YEARS].round().tolist(),
            new_eac=self.decision.new.eac[:CURVE_YEARS].round().tolist(),
            reliability=self.life.reliability(np.arange(CURVE_YEARS + 1.0))[1:].round(4).tolist(),
        )
        return LifeCycleWithCurves(**asdict(self.summary()), curves=curves)


def life_cycle_cost(
    unit: UnitFacts, profile: Profile, site: SiteExposure | None = None, others_rate: float | None = None
) -> LifeCycleCost | None:
    """None if the unit's age is unknown. Without `site`, `others_rate` is the other units' summed hazard."""
    if (life := unit.life(profile)) is None:
        return None
    price, assumed = unit.price(profile), []
    if not unit.replacement_cost:
        assumed.append(f"a replacement_cost of {money(price)}")
    if site is None and others_rate is None and (others := _circuits(unit, profile) - 1):
        count = "one other unit" if others == 1 else f"{others} other units"
        assumed.append(f"{count} at the site, of the same age and in normal condition")
        others_rate = others * replace(life, wear=EffectiveAge(life.age_years)).failure_rate()
    exposure = site or _without_load_records(unit, others_rate or 0.0, profile, assumed)
    cost = failure_cost(price, bool(unit.spare), exposure, profile.life_cycle).total
    decision = decide(life, price, cost, profile.money.discounting.rate)
    spare, ageing = bool(unit.spare), unit.nara_ageing(profile)
    return LifeCycleCost(life, ageing, price, spare, exposure, site is not None, decision, tuple(assumed))


def others_rates(units: Mapping[str, UnitFacts], profile: Profile) -> dict[str, float]:
    """For each unit that shares its site with others in use, the hazards of the others, summed."""
    rates = {}
    for name, unit in units.items():
        if unit.idle:
            continue
        life = unit.life(profile)
        rates[name] = (
            life.failure_rate() if life else unit.failure_rate or profile.site.transformer.failures_per_year
        )
    whole = sum(rates.values())
    return {name: max(whole - rate, 0.0) for name, rate in rates.items() if len(rates) > 1}


def _without_load_records(
    unit: UnitFacts, others_rate: float, profile: Profile, assumed: list[str]
) -> SiteExposure:
    """The load is lost once every circuit is out. The method goes no further than a second failure."""
    tables, circuits = profile.life_cycle, _circuits(unit, profile)
    value = tables.reference_unit.lost_load_gbp_per_mwh * profile.money.gbp.rate
    if unit.idle or circuits > 2:
        return SiteExposure(others_rate, 0.0, 0.0, value)
    load_mw = unit.demand_mw
    if load_mw is None:
        load_mw = (unit.rating_mva or tables.reference_unit.rating_mva) * tables.study.mean_load_share
        when = "it fails" if circuits == 1 else "two units fail"
        assumed.append(f"{as_given(load_mw)} MW lost if {when}, as no demand_mw is registered")
    if circuits == 2:
        return SiteExposure(others_rate, load_mw, 0.0, value)
    # Nobody is left without supply for the months of a repair, so the loss lasts as long as NARA's outage.
    hours = math.inf if unit.outage_hours is None else unit.outage_hours
    return SiteExposure(others_rate, load_mw, load_mw, value, hours)


def _circuits(unit: UnitFacts, profile: Profile) -> int:
    usual = profile.consequences.system.disconnection.default_security.parallel_circuits
    return int(unit.parallel_circuits or usual)
