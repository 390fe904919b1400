"""What heat adds to an oil-filled asset's evaluation, and to NARA's duty."""

from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, YEAR_DAYS
from gridvigil.models.evidence import Reading
from gridvigil.models.heat.tracking import UNKNOWN_C
from gridvigil.models.nara.classes.transformer import MainTankTables
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.assets.heat.analysis import HeatAnalysis, heat_of
from gridvigil.streams.assets.heat.assessment import gauges_until_s, heat_gauges, thermal_of
from gridvigil.streams.assets.heat.findings import RULE, stale_at_s, with_heat_findings
from gridvigil.streams.assets.heat.inputs import measures, uses_site_ambient
from gridvigil.streams.assets.heat.tracker import heat_tracker
from gridvigil.streams.history.history import History


def with_heat(evaluation: Evaluation, history: History, context: EvaluationContext) -> Evaluation:
    if (heat := heat_of(history, context.profile)) is None:
        return evaluation
    findings, review_at_s = (
        with_heat_findings(evaluation.findings, heat, context.as_of_s),
        evaluation.review_at_s,
    )
    if findings and findings[0].rule == RULE and (stale_s := stale_at_s(heat)) > context.as_of_s:
        review_at_s = min(stale_s, review_at_s or stale_s)
    figures = replace(
        evaluation.figures,
        gauges=evaluation.figures.gauges | heat_gauges(heat, context.as_of_s),
        gauges_until_s=until_s if (until_s := gauges_until_s(heat)) > context.as_of_s else None,
        needs_site_ambient=uses_site_ambient(history),
    )
    return replace(
        evaluation,
        figures=figures,
        findings=findings,
        missing=list(dict.fromkeys([*evaluation.missing, *heat.missing()])),
        extend=partial(_extend, evaluation, heat),
        review_at_s=review_at_s,
    )


def _extend(evaluation: Evaluation, heat: HeatAnalysis, basic: BasicAssessment) -> BasicAssessment:
    thermal = thermal_of(heat)
    if thermal and thermal.life_used_hours is not None:
        basic = replace(basic, assumed=[*basic.assumed, *heat.assumptions()])
    return replace(evaluation.extend(basic), thermal=thermal)


def recorded_max_temp(history: History, profile: Profile) -> dict[str, Reading[float]]:
    """NARA's maximum operating temperature (§4.1.1.1): the measured top oil's in the last year of whole days.

    A shorter record may have missed the summer, so it counts only if it makes the duty worse.
    """
    if "max_temp_c" in history.registration or not measures(history, "top_oil_c"):
        return {}
    tracker = heat_tracker(history, profile)
    days = tracker.days_until(tracker.state)
    first_day, days = days["day"].max(initial=0) - int(YEAR_DAYS), days[:-1]
    days = days[days["peak_measured_oil_c"] != UNKNOWN_C]
    if not len(year := days[days["day"] >= first_day]):
        return {}
    hottest = year[year["peak_measured_oil_c"].argmax()]
    peak_c = round(float(hottest["peak_measured_oil_c"]), 2)
    if days["day"][0] > first_day and profile.nara.of(MainTankTables).duty.max_temp_c.lookup(peak_c) <= 1:
        return {}
    source = "online" if ("temperature", "", "online") in history.series else "manual"
    return {"max_temp_c": Reading(peak_c, float(hottest["day"]) * DAY_S, "temperature", source)}
