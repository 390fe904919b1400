"""The whole assessment of an asset or a site, as `assess`, the API and the topic give it."""

import logging
import math
from collections.abc import Iterable

from msgspec import UNSET, Struct, field
from msgspec.structs import asdict, replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import Risk
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.lifecycle import finding_key
from gridvigil.streams.alerts.present import PresentFinding
from gridvigil.streams.alerts.urgency import URGENCY_RANK, AssetAction, Urgency, actions_of
from gridvigil.streams.assets.assessment import (
    Assessment,
    BasicAssessment,
    FailedAssessment,
    TotalPof,
    explanation_step,
)
from gridvigil.streams.assets.evaluation import Evaluation
from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.assets.risk_basis import BasisTally
from gridvigil.streams.assets.site.substation import SubstationAsset
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.work import outages_after, owner_and_work_order
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import Summary
from gridvigil.streams.processing.totals import Counters, SiteTotals, totals_of
from gridvigil.streams.processing.unit_trips import UnitTrips, unit_trips_at

_log = logging.getLogger(__name__)


class SiteAssessment(SiteTotals, frozen=True, kw_only=True):
    """A site's totals, with the assessment of each of its substations and what a unit's trip would leave."""

    substations: dict[str, Assessment]
    # A service of an earlier release does not send it.
    unit_trips: list[UnitTrips] = field(default_factory=list)


class AssetRow(Struct, frozen=True):
    """An asset's headline figures, for lists. Null is unknown, or does not apply to its class."""

    asset: str
    type: str | None
    site: str | None
    circuit: str | None
    retired: bool
    in_service: bool
    urgency: Urgency
    next_sample_due: str | None
    alert: Severity | None
    eol: float | None
    health_category: int | None
    years_to_end_of_life: float | None
    health_index: int | None
    confidence: float | None
    fsi: dict[str, str | None] | None
    pof: TotalPof | None
    risk: Risk | None
    criticality: int | None
    high_impact_low_probability: bool
    gauges: dict[str, float]
    owner: str | None = None


def assessment_of(asset: Asset, profile: Profile | None = None, *, certainty: bool = True) -> Assessment:
    """Worked out afresh from the history, as of the moment of the stored figures, so the two agree.

    Without `certainty`, as the stream publishes it, it has no ranges and no `risk_basis`.
    """
    history, profile = asset.counted, profile or asset.profile
    as_of_s = max(asset.state.as_of_s, history.newest_s() or -math.inf)
    common = _common_fields(asset, profile, as_of_s)
    assessment: BasicAssessment | None = None
    try:
        evaluation = asset.evaluate(as_of_s, profile)
        # Step by step, so that an error keeps what was worked out before it.
        assessment = _basic(common, evaluation)
        assessment = evaluation.extend(assessment)
        assessment = replace(assessment, actions=_present_actions(asset, evaluation, as_of_s))
        assessment = replace(
            assessment, explanation=[explanation_step(each) for each in evaluation.explanation()]
        )
        return _with_certainty(assessment, evaluation) if certainty else assessment
    except Exception as error:
        # An error in one asset must not fail a whole list of assets, nor block the topic.
        _log.exception("Could not assess %r in full", history.asset)
        failed = assessment or FailedAssessment(**asdict(common))
        return replace(failed, error=f"{type(error).__name__}: {error}")


def unexplained_assessment(asset: Asset, as_of_s: float) -> BasicAssessment:
    """For reports, which show only a few fields. Unlike `assessment_of`, it raises a model's error."""
    evaluation = asset.evaluate(as_of_s)
    return evaluation.extend(_basic(_common_fields(asset, asset.profile, as_of_s), evaluation))


def site_of(
    name: str, counters: Counters, watchers: Iterable[Asset], transformers: Iterable[Summary]
) -> SiteAssessment:
    substations = substations_among(watchers)
    assessments = {asset.history.asset: assessment_of(asset) for asset in substations}
    trips = unit_trips_at(name, substations, transformers)
    return SiteAssessment(name, **asdict(totals_of(counters)), substations=assessments, unit_trips=trips)


def substations_among(assets: Iterable[Asset]) -> list[Asset]:
    """An asset that has load readings but no type counts as one."""
    return [asset for asset in assets if isinstance(class_of(asset.history), SubstationAsset)]


def row_of(summary: Summary) -> AssetRow:
    figures = summary.figures
    return AssetRow(
        asset=summary.asset,
        type=summary.type,
        site=summary.site,
        circuit=summary.circuit,
        retired=summary.retired,
        in_service=summary.in_service,
        urgency=summary.urgency,
        next_sample_due=summary.next_sample_due,
        alert=summary.alert,
        eol=figures.eol,
        health_category=figures.health_category,
        years_to_end_of_life=figures.years_to_end_of_life,
        health_index=figures.health_index,
        confidence=figures.confidence,
        fsi=figures.fsi or None,
        pof=None if figures.pof is None else TotalPof(figures.pof),
        risk=figures.risk,
        criticality=figures.criticality,
        high_impact_low_probability=figures.high_impact_low_probability,
        gauges=figures.gauges,
        owner=summary.owner,
    )


def rank_of(summary: Summary) -> float:
    """Lower is worse: by urgency, then those in service, then by condition. Retired assets come last."""
    if summary.retired:
        return 2.0
    # From -1 to 1, so that assets with no figure come after those with one.
    condition = 1.0 if summary.figures.badness is None else -float(summary.figures.badness)
    urgency = URGENCY_RANK[summary.urgency]
    return condition - 6 * urgency - (3 if urgency and summary.in_service else 0)


def _with_certainty(assessment: BasicAssessment, evaluation: Evaluation) -> BasicAssessment:
    risk_basis = BasisTally(evaluation.risk_parts()).result()
    return replace(evaluation.add_certainty(assessment), risk_basis=risk_basis or UNSET)


def _present_actions(asset: Asset, evaluation: Evaluation, as_of_s: float) -> list[AssetAction]:
    """A prefilter passes over a monitor's small changes, so the stored words can lag the readings."""
    history, alerting, alerts = asset.counted, asset.profile.alerting, dict(asset.state.alerts.active)
    if alerts and history.feeds() and not asset.state.ahead:
        for finding in asset.findings_of(evaluation, as_of_s):
            if (active := alerts.get(finding_key(finding))) and (finding.severity or finding.holds):
                present = PresentFinding.of(finding, history.asset, history.in_service, monitored=True)
                alerts[finding_key(finding)] = replace(active, present=present)
    return actions_of(alerts.values(), alerting)


def _common_fields(asset: Asset, profile: Profile, as_of_s: float) -> Assessment:
    history, actions = asset.counted, actions_of(asset.state.alerts.active.values(), asset.profile.alerting)
    registration, (owner, work_order) = history.registration, owner_and_work_order(history)
    return Assessment(
        asset=history.asset,
        type=history.type,
        site=registration.get("site"),
        circuit=registration.get("circuit"),
        retired=bool(registration.get("retired")),
        in_service=history.in_service,
        urgency=actions[0].urgency if actions else "routine",
        actions=actions,
        as_of=iso(as_of_s),
        profile=profile.label,
        currency=profile.money.currency,
        events=history.events,
        missing=[],
        registration=registration,
        latest=history.newest_events(),
        owner=owner,
        work_order=work_order,
        outages=outages_after(history, as_of_s),
    )


def _basic(common: Assessment, evaluation: Evaluation) -> BasicAssessment:
    fields = asdict(replace(common, missing=list(evaluation.missing)))
    return BasicAssessment(**fields, assumed=list(evaluation.assumed))
