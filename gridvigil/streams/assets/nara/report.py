"""Fills in a NARA asset's assessment and its explanation."""

import math
from collections.abc import Sequence

from msgspec import UNSET
from msgspec.structs import asdict, replace

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.forecast import eol_by_year
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.nara.pof import pof, pof_at, relative_pof
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.assets.nara.assessment import (
    AssetForecastYear,
    BreakerAssessment,
    ComponentAssessment,
    NaraAssessment,
    OilFilledAssessment,
)
from gridvigil.streams.assets.nara.explanation import eol_step, pof_step, risk_step
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.ranges.bounds import EolBounds
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.nara.triangle_dates import with_triangle_dates
from gridvigil.streams.assets.sf6.report import sf6_values


def assessment(
    inputs: NaraInputs, scores: NaraScores, figures: Figures, basic: BasicAssessment
) -> NaraAssessment:
    nara = NaraAssessment(
        **asdict(basic),
        eol=figures.eol,
        health_category=figures.health_category,
        years_to_end_of_life=figures.years_to_end_of_life,
        variant=inputs.nara.variant,
        components={part.name: _component(part) for part in scores.components},
        pof=scores.pof,
        failure_probability=None if figures.pof is None else -math.expm1(-figures.pof),
        risk=scores.risk,
        criticality=figures.criticality,
        high_impact_low_probability=figures.high_impact_low_probability,
        consequences=scores.consequences.by_mode_name() if scores.consequences else None,
        forecast=_forecast(scores, inputs.nara),
        interventions=inputs.resets.entries(),
    )
    if inputs.dissolved_gas and inputs.oil_quality:
        return OilFilledAssessment(
            **asdict(nara),
            diagnosis=with_triangle_dates(
                inputs.dissolved_gas.diagnosis(), inputs.history, inputs.context.profile
            ),
            next_sample_due=None,
            oil_quality=inputs.oil_quality.quality(),
            thermal=None,
            bushings={},
        )
    if inputs.sf6_by_pole is not None:
        signals = inputs.context.profile.sf6
        poles = {pole: sf6_values(gas, signals) for pole, gas in inputs.sf6_by_pole.items()}
        oil = inputs.oil_quality.quality() if inputs.oil_quality else None
        return BreakerAssessment(**asdict(nara), sf6=poles, oil_quality=oil)
    return nara


def with_certainty(inputs: NaraInputs, scores: NaraScores, assessment: BasicAssessment) -> BasicAssessment:
    if scores.eol is None or not inputs.models_run:
        return replace(assessment, eol_range=None, risk_range=None, narrowed_by=None)
    bounds, risk_range = EolBounds(inputs, scores), None
    if (costs := scores.consequences) and (units := scores.units):
        risk_range = tuple(
            costs.risk(pof(eol, scores.failures, units).by_mode).total for eol in bounds.eol_range
        )
    return replace(
        assessment, eol_range=bounds.eol_range, risk_range=risk_range, narrowed_by=bounds.narrowed_by()
    )


def components_at_ends(inputs: NaraInputs, scores: NaraScores) -> Sequence[Sequence[Component]]:
    return EolBounds(inputs, scores).components() if scores.eol is not None and inputs.models_run else ()


def _component(part: Component) -> ComponentAssessment:
    fields = {name: getattr(part, name) for name in ComponentAssessment.__struct_fields__}
    fields["compartment"] = part.compartment or UNSET
    return ComponentAssessment(**fields)


def _forecast(scores: NaraScores, nara: NaraTables) -> list[AssetForecastYear] | None:
    if (eols := eol_by_year(scores.components, nara.forecast.years, nara.ageing)) is None:
        return None
    years, curve = [], scores.failures.curve
    for eol, relative in zip(
        eols.tolist(), relative_pof(eols, curve.c, curve.eol_limit).tolist(), strict=True
    ):
        rates = pof_at(relative, scores.failures, scores.units) if scores.units else None
        risk = scores.consequences.risk(rates.by_mode) if scores.consequences and rates else None
        years.append(AssetForecastYear(eol, rates, risk))
    return years


def explanation(scores: NaraScores) -> list[Factor]:
    tree = [eol_step(scores)]
    if scores.pof:
        tree.append(pof_step(scores))
    if scores.consequences:
        tree.append(scores.consequences.explain())
    if scores.risk:
        tree.append(risk_step(scores))
    return tree
