"""What the site and life-cycle models add to a transformer's evaluation."""

from dataclasses import replace

from msgspec import structs

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.evaluation import Evaluation
from gridvigil.streams.assets.nara.appraisal import NaraScores
from gridvigil.streams.assets.site.life_cycle import life_cycle_cost
from gridvigil.streams.assets.site.units import facts_of
from gridvigil.streams.history.history import History


def with_life_cycle(
    evaluation: Evaluation, history: History, appraisal: NaraScores, profile: Profile
) -> Evaluation:
    """Any other type of asset is left as it is."""
    if history.type != "transformer":
        return evaluation
    facts = facts_of(history, appraisal.components, appraisal.pof, appraisal.risk, profile)
    cost = life_cycle_cost(facts, profile)
    gauges = evaluation.figures.gauges | {"in_service": facts.in_service} | (cost.gauges() if cost else {})
    return replace(
        evaluation,
        figures=structs.replace(evaluation.figures, gauges=gauges, for_site=facts.for_site()),
        detail=lambda: (
            evaluation.detail() | {"in_service": bool(facts.in_service), "life_cycle": cost and cost.detail()}
        ),
    )
