"""The GIS bay as a class of asset."""

from functools import partial

from msgspec import structs

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis import failure
from gridvigil.models.gis.ageing import effective_age_years
from gridvigil.models.gis.indicators import CODES, CONDITIONS, SUBSYSTEMS
from gridvigil.models.gis.risk import risk_code, total_risk_code
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import BandsByField, Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.event_use import EventUse
from gridvigil.streams.assets.gis import report
from gridvigil.streams.assets.gis.assessment import GisBayAssessment
from gridvigil.streams.assets.gis.breakers import (
    added_by_bay,
    bay_figures,
    beyond_breakers,
    breakers_of,
    linked_peers,
)
from gridvigil.streams.assets.gis.coding import GasCoding
from gridvigil.streams.assets.gis.condition import BayCondition, condition_of
from gridvigil.streams.assets.gis.findings import findings
from gridvigil.streams.assets.gis.risk_parts import risk_parts
from gridvigil.streams.assets.gis.treatments import treatments
from gridvigil.streams.assets.gis.work import bay_event_use
from gridvigil.streams.assets.joins.joined_class import AddedRisk, JoinedClass, SiteOffers
from gridvigil.streams.assets.prefilter import AfterInterventionPrefilter, Prefilter, unscored_prefilter
from gridvigil.streams.assets.sf6.prefilter import PdPrefilter, Sf6Prefilter
from gridvigil.streams.assets.work_done import with_work_done
from gridvigil.streams.history.history import History

UNKNOWN_RATE = "indoor or voltage_kv is unknown, so pof uses the highest rate that could apply."
_NOT_ITS_BREAKER = (
    "No risk is taken off for {}. It must be a gas_insulated circuit_breaker at this site, with a risk, "
    "that no other bay counts."
)


class GisBay(JoinedClass):
    alerts_rest_on_peers = False
    assessment_types = (GisBayAssessment,)

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        profile = context.profile
        condition = condition_of(history, profile, context.as_of_s)
        figures, assumed = _figures(condition, profile), condition.assumed
        if figures.pof is not None and None in (condition.exposure.indoor, condition.exposure.voltage_class):
            assumed = [*assumed, UNKNOWN_RATE]
        whole, breakers = figures, breakers_of(history, context.peers)
        if for_site := bay_figures(history):
            risk = whole.risk and beyond_breakers(whole.risk, breakers)
            stands_alone = not linked_peers(history, context.peers)
            figures = structs.replace(whole, risk=risk, stands_alone=stands_alone, for_site=for_site)
        if strays := [name for name in condition.bay.breakers or () if name not in breakers]:
            assumed = [*assumed, _NOT_ITS_BREAKER.format(", ".join(strays))]
        evaluation = Evaluation(
            figures,
            findings(condition, profile, context.as_of_s),
            report.missing(condition, history.registration),
            assumed,
            partial(report.assessment, condition, figures, profile),
            partial(report.explanation, condition, whole, breakers, profile),
            risk_parts=partial(risk_parts, condition, figures.risk, profile),
        )
        return with_work_done(evaluation, self, history, profile)

    def watches_site(self, history: History) -> bool:
        return bool(bay_figures(history))

    def peers_that_count(self, history: History, peers: SiteOffers) -> list[str]:
        return linked_peers(history, peers)

    def added_risk(
        self, history: History, context: EvaluationContext, years: Floats, since: int
    ) -> AddedRisk:
        return added_by_bay(breakers_of(history, context.peers), years, context.profile)

    def event_use(self, history: History, profile: Profile) -> EventUse:
        return bay_event_use(history)

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        key = kind, component, "online"
        if kind == "pd":
            discharge = PdPrefilter(history, component, profile, lambda *_: None)
            return AfterInterventionPrefilter(
                discharge, history, key, profile.sf6.pd_growth.fitting.window_days
            )
        if kind == "sf6":
            role = history.registration.get("enclosures", {}).get(component)
            gas = Sf6Prefilter(history, component, profile, lambda gas: GasCoding(gas, role, profile).grade)
            return AfterInterventionPrefilter(gas, history, key, profile.sf6.leakage.fitting.window_days)
        return unscored_prefilter(kind)

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        if kind != "sf6":
            return {}
        norms, role = profile.gis.norms, history.registration.get("enclosures", {}).get(component)
        fields = ("purity_pct", "so2_ppmv", "air_pct", "cf4_pct", "by_products_ppmv")
        return {"humidity_ppmv": norms.humidity.bands(role)} | {name: getattr(norms, name) for name in fields}


def _figures(condition: BayCondition, profile: Profile) -> Figures:
    tables, health, rate = profile.gis.failure, condition.health, condition.rate
    severities, fsi = condition.stakes.severities, dict[str, str | None](condition.fsi)
    criticality = failure.criticality(severities, tables.criticality)
    gauges, badness = _gauges(condition, profile), None
    if rate is None:
        return Figures(confidence=condition.confidence, criticality=criticality, fsi=fsi, gauges=gauges)
    if health.index is not None and health.condition_code is not None:
        # The index places a bay in its fifth of the scale, and the code orders the bays within it.
        within = health.condition_code / (len(SUBSYSTEMS) * CODES[-1])
        badness = (health.index - 1 + within) / len(CONDITIONS)
        gauges = {"gis_condition_code": health.condition_code} | gauges
    pof = rate.factor * rate.population
    return Figures(
        badness=badness,
        health_category=health.index,
        pof=pof,
        risk=failure.yearly_risk(pof, condition.failure_cost),
        effective_age_years=effective_age_years(pof, tables.life),
        criticality=criticality,
        high_impact_low_probability="catastrophic" in severities.values() and rate.factor < 1,
        health_index=health.index,
        confidence=condition.confidence,
        fsi=fsi,
        gauges=gauges,
    )


def _gauges(condition: BayCondition, profile: Profile) -> dict[str, float]:
    gauges: dict[str, float] = {}
    if total := total_risk_code(condition.risk_levels, profile.gis.risk.weights.values):
        gauges |= {"gis_risk_level": total.worst, "gis_total_risk_code": total.sum}
        levels = condition.risk_levels
        gauges |= {f"gis_risk_level_{name}": risk_code(levels[name]) for name in levels if levels[name]}
    if modes := report.failure_modes(condition, profile):
        gauges["gis_fmeca_score"] = modes[0].score_today
    if leaks := [found[1].at_least_pct for each in condition.enclosures if (found := each.gas.leak())]:
        gauges["sf6_leak_percent_per_year"] = max(leaks)
    if options := treatments(condition, profile):
        best, gauges["gis_treatment_options"] = options[0], len(options)
        if best.total and not best.ruled_out:
            gauges |= {"gis_treatment_score": best.total, "gis_treatment_present_cost": best.present_cost}
    return gauges
