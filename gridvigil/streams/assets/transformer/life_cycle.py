"""What the site and life-cycle models add to a transformer's evaluation."""

from msgspec.structs import asdict, replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.pof import pof
from gridvigil.models.site.consequences import by_mode
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.assets.idle import SPARE
from gridvigil.streams.assets.nara.assessment import TransformerAssessment
from gridvigil.streams.assets.nara.for_site import lead_asset_figures
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.site.life_cycle import life_cycle_cost
from gridvigil.streams.assets.site.units import UnitFacts
from gridvigil.streams.history.history import History
from gridvigil.streams.history.work import outages_at


def with_life_cycle(
    evaluation: Evaluation, history: History, scores: NaraScores, context: EvaluationContext
) -> Evaluation:
    facts = _unit_facts(history, scores, context.profile)
    if not facts.in_service and (outages := outages_at(history, context.as_of_s)[0]):
        facts = replace(facts, planned_outage_s=outages[0].start_s)
    cost = life_cycle_cost(facts, context.profile)
    gauges = evaluation.figures.gauges | {"in_service": facts.in_service} | (cost.gauges() if cost else {})
    return replace(
        evaluation,
        figures=replace(evaluation.figures, gauges=gauges, for_site=facts.for_site()),
        extend=lambda basic: TransformerAssessment(
            **asdict(evaluation.extend(basic)), life_cycle=cost.with_curves() if cost else None
        ),
    )


def _unit_facts(history: History, scores: NaraScores, profile: Profile) -> UnitFacts:
    components, rates = scores.components, scores.pof
    failures, stated = scores.failures, history.registration

    def rate_at(eol: float) -> float:
        modes = pof(eol, failures)
        return modes.significant + modes.major

    rate = rates.significant + rates.major if rates else None
    by_age = max((part.eol_initial for part in components if part.eol_initial is not None), default=None)
    major_share = rates.major / rate if rates and rate else None
    role = scores.consequences.role if scores.consequences else None
    customers, idle = role and role.customers, role and role.idle
    return UnitFacts(
        **lead_asset_figures(scores, profile),
        failure_rate=rate,
        major_share=major_share,
        normal_rate=None if by_age is None else rate_at(by_age),
        new_rate=rate_at(profile.nara.ageing.eol_new),
        age_years=components[0].age_years,  # The main tank is first.
        rating_mva=stated.get("rating_mva"),
        demand_mw=stated.get("demand_mw"),
        parallel_circuits=customers.parallel_circuits if customers else None,
        outage_hours=by_mode(role.outage_hours[-2], role.outage_hours[-1], major_share)
        if role and major_share is not None
        else None,
        replacement_cost=stated.get("replacement_cost"),
        size_factor=scores.consequences.size_factor if scores.consequences else 1.0,
        idle=float(bool(idle)),
        in_reserve=float(idle == SPARE),
        in_service=float(history.in_service),
        spare=float(stated.get("spare_available", False)),
    )
