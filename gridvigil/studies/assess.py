"""The assessment of a whole fleet: every asset, the totals and the alerts."""

from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import asdict

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.alerts.past import is_rule_change, time_of
from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.assessment import SiteAssessment, assessment_of, rank_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.streams.processing.totals import GroupTotals, NetworkTotals, network_totals, totals_of


class FleetOverview(Struct, frozen=True):
    """What `assess --json` prints after `assets`: totals, alerts and what was wrong with the input."""

    as_of: str
    profile: str
    sites: dict[str, SiteAssessment]
    circuits: dict[str, GroupTotals]
    types: dict[str, GroupTotals]
    network: NetworkTotals
    # Every change, in the words it was published with.
    alerts: list[Alert]
    # The alerts now firing, with their present words and values, most severe first.
    firing: list[Alert]
    rejected: list[Rejection]
    warnings: list[str]


class FleetAssessment(FleetOverview, frozen=True):
    """What `assess --json` prints."""

    assets: dict[str, Assessment]


def fleet_assessment(fleet: Fleet) -> FleetAssessment:
    return FleetAssessment(**asdict(overview_of(fleet)), assets=dict(assessments_of(fleet)))


def assessments_of(fleet: Fleet) -> Iterator[tuple[str, Assessment]]:
    return ((asset.history.asset, assessment_of(asset)) for asset in _worst_first(fleet))


def _worst_first(fleet: Fleet) -> Iterator[Asset]:
    summaries = sorted(fleet.every_summary(), key=lambda each: (rank_of(each), each.asset))
    return fleet.assets_named([each.asset for each in summaries])


def overview_of(fleet: Fleet) -> FleetOverview:
    def totals_by(scope: str) -> dict[str, GroupTotals]:
        names = fleet.group_names(scope)
        return dict(zip(names, map(totals_of, fleet.totals([(scope, name) for name in names])), strict=True))

    if isinstance(fleet, InMemoryFleet):
        alerts, rejected, warnings = fleet.alerts, fleet.rejected, fleet.warnings
    else:
        histories = (asset.state.alert_history() for asset in _worst_first(fleet))
        past = (alert for history in histories for alert in history if is_rule_change(alert))
        alerts, rejected, warnings = sorted(past, key=lambda alert: (time_of(alert), alert.asset)), [], []
    return FleetOverview(
        as_of=iso(fleet.as_of_s),
        profile=fleet.profile.label,
        sites={name: site for name in fleet.group_names("site") if (site := fleet.site(name))},
        circuits=totals_by("circuit"),
        types=totals_by("type"),
        network=network_totals(fleet.totals, fleet.profile.money.currency),
        alerts=alerts,
        firing=firing_alerts(fleet),
        rejected=rejected,
        warnings=warnings,
    )


def firing_alerts(fleet: Fleet) -> list[Alert]:
    places = {summary.asset: (rank_of(summary), summary.asset) for summary in fleet.every_summary()}
    return sorted(
        fleet.firing(),
        key=lambda alert: (
            -RANK[alert.severity],
            places.get(alert.asset, (0.0, "")),
            alert.rule,
            alert.subject,
        ),
    )
