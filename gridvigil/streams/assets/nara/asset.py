"""The asset class that serves all of NARA's lead assets."""

import math
from functools import partial

from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.forecast import asset_years_to_end_of_life
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.network.outlook import AssetOutlook, outlook_of
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.nara import report
from gridvigil.streams.assets.nara.alerts.findings import findings
from gridvigil.streams.assets.nara.assessment import (
    BreakerAssessment,
    NaraAssessment,
    OilFilledAssessment,
    TransformerAssessment,
)
from gridvigil.streams.assets.nara.assumptions import Assumptions
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.life_cycle import with_life_cycle
from gridvigil.streams.assets.nara.prefilter import prefilter_of
from gridvigil.streams.assets.nara.scores import COMPONENTS, NaraScores, nara_scores
from gridvigil.streams.assets.prefilter import Prefilter
from gridvigil.streams.history.history import History

NARA_TYPES = tuple(COMPONENTS)


class NaraAsset:
    watches_site = False
    assessment_types = (TransformerAssessment, OilFilledAssessment, BreakerAssessment, NaraAssessment)

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        inputs = NaraInputs(history, context)
        scores = nara_scores(inputs)
        figures = _figures(scores, inputs.nara)
        evaluation = Evaluation(
            figures,
            [*inputs.findings, *findings(inputs, scores)],
            list(dict.fromkeys(inputs.missing)),
            Assumptions(inputs, scores),
            partial(report.assessment, inputs, scores, figures),
            partial(report.explanation, scores),
        )
        return with_life_cycle(evaluation, history, scores, context.profile)

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        return prefilter_of(history, kind, component, profile)


class ForecastInputs(Struct, frozen=True):
    """What planning needs to know of one asset."""

    components: tuple[Component, ...]
    outlook: AssetOutlook
    # The class's reference cost, for an asset with no replacement_cost.
    reference_replacement_cost: float


def forecast_inputs(
    history: History, context: EvaluationContext, action: str | None = None, component: str = ""
) -> ForecastInputs | None:
    """With `action`, as the asset would be just after that work.

    None if it is not a NARA asset, or lacks its age or a length that it needs.
    """
    if history.type not in COMPONENTS:
        return None
    inputs = NaraInputs(history, context)
    if action:
        after_s = math.nextafter(max(context.as_of_s, history.newest_s() or -math.inf), math.inf)
        inputs.resets.suppose(action, component, after_s)
    found = nara_scores(inputs)
    if (outlook := _outlook(found)) is None or found.consequences is None:
        return None
    reference_cost = outlook.units * found.consequences.reference_replacement_cost
    return ForecastInputs(tuple(found.components), outlook, reference_cost)


def _outlook(found: NaraScores) -> AssetOutlook | None:
    if not found.units or not found.consequences:
        return None
    return outlook_of(found.family, found.units, found.components, found.failures, found.consequences.by_mode)


def _figures(scores: NaraScores, nara: NaraTables) -> Figures:
    eol, rates, consequences = scores.eol, scores.pof, scores.consequences
    least, most = nara.ageing.eol_new, nara.ageing.eol_most_today
    at_least = max(part.eol_at_least for part in scores.components) if eol is None else eol
    return Figures(
        badness=None if eol is None and at_least == least else (at_least - least) / (most - least),
        eol=eol,
        health_category=None if eol is None else nara.health_category.lookup(eol),
        years_to_end_of_life=asset_years_to_end_of_life(scores.components),
        pof=rates.total if rates else None,
        risk=scores.risk,
        outlook=_outlook(scores),
        criticality=consequences.criticality if consequences else None,
        high_impact_low_probability=bool(
            consequences and rates and consequences.high_impact_low_probability(rates.by_mode)
        ),
    )
