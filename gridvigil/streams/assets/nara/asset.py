"""The asset class of NARA's lead assets. Each type's descriptor has its own instance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.forecast import asset_years_to_end_of_life
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.network.outlook import AssetOutlook, outlook_of
from gridvigil.streams.assets.evaluation import BandsByField, Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.nara import report
from gridvigil.streams.assets.nara.alerts.failed_tests import failed_tests
from gridvigil.streams.assets.nara.alerts.findings import findings
from gridvigil.streams.assets.nara.assessment import (
    BreakerAssessment,
    NaraAssessment,
    OilFilledAssessment,
    TransformerAssessment,
)
from gridvigil.streams.assets.nara.assumptions import Assumptions
from gridvigil.streams.assets.nara.nara_type import NaraType
from gridvigil.streams.assets.nara.prefilter import DEMAND
from gridvigil.streams.assets.nara.risk_parts import risk_parts
from gridvigil.streams.assets.nara.scores import NaraScores, nara_scores
from gridvigil.streams.assets.prefilter import Prefilter, unscored_prefilter
from gridvigil.streams.assets.work_done import with_work_done
from gridvigil.streams.history.history import History


class ForecastInputs(Struct, frozen=True):
    """What planning needs to know of one asset."""

    components: tuple[Component, ...]
    outlook: AssetOutlook
    # The class's reference cost, for an asset with no replacement_cost.
    reference_replacement_cost: float


@dataclass(frozen=True, kw_only=True)
class NaraAsset(NaraType):
    # Adds to the evaluation what other models make of the scores.
    with_other_models: Callable[[Evaluation, History, NaraScores, EvaluationContext], Evaluation] | None = (
        None
    )
    # Each adds, in turn, what stands beside NARA's score, such as when the next sample is due.
    further_checks: Sequence[Callable[[Evaluation, History, EvaluationContext], Evaluation]] = ()

    assessment_types = (TransformerAssessment, OilFilledAssessment, BreakerAssessment, NaraAssessment)

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        inputs = self.inputs(history, context)
        scores = nara_scores(self, inputs)
        figures = _figures(scores, inputs.nara)
        evaluation = Evaluation(
            figures,
            [*inputs.findings, *failed_tests(inputs, scores), *findings(inputs, scores)],
            list(dict.fromkeys(inputs.missing)),
            Assumptions(inputs, scores),
            partial(report.assessment, inputs, scores, figures),
            partial(report.explanation, scores),
            add_certainty=partial(report.with_certainty, inputs, scores),
            risk_parts=partial(risk_parts, scores),
        )
        for with_check in self.further_checks:
            evaluation = with_check(evaluation, history, context)
        if self.with_other_models:
            joined = partial(self.with_other_models, evaluation, history, scores, context)
            evaluation = (
                replace(evaluation, all_figures=lambda: joined().figures) if context.for_rules else joined()
            )
        return with_work_done(evaluation, self, history, context.profile)

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        signal = self.signals.get(kind, DEMAND if kind == "load" else None)
        return signal.prefilter(history, kind, component, profile) if signal else unscored_prefilter(kind)

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        signal = self.signals.get(kind)
        return signal.bands(profile.nara, component) if signal and signal.bands else {}

    def forecast_inputs(
        self, history: History, context: EvaluationContext, action: str | None = None, component: str = ""
    ) -> ForecastInputs | None:
        """With `action`, as the asset would be just after that work. None if it lacks its age or length."""
        inputs = self.inputs(history, context)
        if action:
            after_s = math.nextafter(max(context.as_of_s, history.newest_s() or -math.inf), math.inf)
            inputs.resets.suppose(action, component, after_s)
        found = nara_scores(self, inputs)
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
