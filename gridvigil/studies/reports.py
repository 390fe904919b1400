"""Availability, site risk and repair or replace, over a whole fleet."""

from collections import defaultdict

from msgspec import Struct, field

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.hvdc.assessment import HvdcLinkAssessment, LinkAvailability
from gridvigil.streams.assets.site.assessment import LifeCycleSummary, SubstationAssessment, SubstationRisk
from gridvigil.streams.assets.site.inputs import StationInputs
from gridvigil.streams.assets.site.life_cycle import LifeCycleCost, life_cycle_cost, others_rates
from gridvigil.streams.assets.site.units import UnitFacts
from gridvigil.streams.assets.types import hvdc_link, transformer
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.assessment import substations_among, unexplained_assessment
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary
from gridvigil.streams.processing.unit_trips import UnitTrips, unit_trips_at


class _AssessedItem(Struct, frozen=True):
    asset: str
    site: str | None
    missing: list[str]
    assumed: list[str]
    alerts: list[Alert]


class AvailabilityItem(_AssessedItem, frozen=True):
    """One HVDC link's availability, with its alerts."""

    availability: LinkAvailability


class SiteRiskItem(_AssessedItem, frozen=True):
    """One substation's risk, with its alerts."""

    site_risk: SubstationRisk


class ReplacementItem(Struct, frozen=True):
    """Whether to keep or replace one transformer."""

    asset: str
    site: str | None
    eol: float | None
    missing: list[str]
    life_cycle: LifeCycleSummary | None


class _ReportHeading(Struct, frozen=True):
    as_of: str
    profile: str
    currency: str


class AvailabilityReport(_ReportHeading, frozen=True):
    """Each HVDC link, the one that has used most of its allowance first."""

    items: list[AvailabilityItem]
    total: int


class SiteRiskReport(_ReportHeading, frozen=True):
    """Each substation, the riskiest first. `unit_trips` is by site, and has those with no substation too."""

    items: list[SiteRiskItem]
    total: int
    # A service of an earlier release does not send it.
    unit_trips: list[UnitTrips] = field(default_factory=list)


class ReplacementReport(_ReportHeading, frozen=True):
    """Each transformer, the one least worth repairing first."""

    items: list[ReplacementItem]
    total: int


def availability(fleet: Fleet, site: str | None = None) -> AvailabilityReport:
    items = []
    for link in fleet.assets(hvdc_link.DESCRIPTOR.name, site):
        assessment = unexplained_assessment(link, fleet.as_of_s)
        assert isinstance(assessment, HvdcLinkAssessment)
        items.append(AvailabilityItem(*_item_fields(link, assessment), assessment.availability))
    return AvailabilityReport(*_heading(fleet), items, len(items))


def site_risks(fleet: Fleet, site: str | None = None) -> SiteRiskReport:
    items, substations = [], _substations(fleet, site)
    for substation in substations:
        assessment = unexplained_assessment(substation, fleet.as_of_s)
        assert isinstance(assessment, SubstationAssessment)
        items.append(SiteRiskItem(*_item_fields(substation, assessment), assessment.site_risk))
    items.sort(key=lambda item: -costs.total if (costs := item.site_risk.costs) else 0.0)
    return SiteRiskReport(*_heading(fleet), items, len(items), _unit_trips(fleet, site, substations))


def _unit_trips(fleet: Fleet, site: str | None, substations: list[Asset]) -> list[UnitTrips]:
    substations_at: defaultdict[str | None, list[Asset]] = defaultdict(list)
    for substation in substations:
        substations_at[substation.counted.registration.get("site")].append(substation)
    units_at: defaultdict[str, list[Summary]] = defaultdict(list)
    for summary in fleet.summaries(transformer.DESCRIPTOR.name, site):
        if summary.site:
            units_at[summary.site].append(summary)
    return [
        trips
        for name in sorted(units_at)
        for trips in unit_trips_at(name, substations_at[name], units_at[name])
    ]


def replacements(fleet: Fleet, site: str | None = None) -> ReplacementReport:
    """A substation's transformers are costed at its load."""
    at_sites: dict[str, LifeCycleCost] = {}
    for substation in _substations(fleet, site):
        context = EvaluationContext(fleet.profile, fleet.as_of_s, substation.state.peers)
        at_sites |= StationInputs(substation.counted, context).life_cycle_costs()
    summaries = list(fleet.summaries(transformer.DESCRIPTOR.name, site))
    by_site: defaultdict[str | None, dict[str, UnitFacts]] = defaultdict(dict)
    for summary in summaries:
        by_site[summary.site][summary.asset] = UnitFacts.read(summary.figures.for_site)
    others: dict[str, float] = {}
    for name, units in by_site.items():
        others |= others_rates(units, fleet.profile) if name else {}

    items, order = [], {}
    for summary in summaries:
        facts = by_site[summary.site][summary.asset]
        cost = at_sites.get(summary.asset) or life_cycle_cost(
            facts, fleet.profile, None, others.get(summary.asset)
        )
        order[summary.asset] = cost.decision.spend_limit / cost.price if cost else float("inf")
        missing, life_cycle = ([], cost.summary()) if cost else (["installed"], None)
        items.append(ReplacementItem(summary.asset, summary.site, summary.figures.eol, missing, life_cycle))
    items.sort(key=lambda item: order[item.asset])
    return ReplacementReport(*_heading(fleet), items, len(items))


def _substations(fleet: Fleet, site: str | None) -> list[Asset]:
    watchers = [summary.asset for summary in fleet.summaries(site=site) if summary.watches_site]
    return substations_among(fleet.assets_named(watchers))


def _item_fields(
    asset: Asset, assessment: BasicAssessment
) -> tuple[str, str | None, list[str], list[str], list[Alert]]:
    alerts = [active.shown() for active in asset.state.alerts.active.values()]
    site = asset.history.registration.get("site")
    return assessment.asset, site, assessment.missing, assessment.assumed, alerts


def _heading(fleet: Fleet) -> tuple[str, str, str]:
    return iso(fleet.as_of_s), fleet.profile.label, fleet.profile.money.currency
