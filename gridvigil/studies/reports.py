"""Availability, site risk and repair or replace, over a whole fleet."""

from collections import defaultdict
from typing import Any

from gridvigil.streams.assets.evaluation import Context
from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.assets.site.layout import Layout
from gridvigil.streams.assets.site.life_cycle import LifeCycleCost, life_cycle_cost, others_rates
from gridvigil.streams.assets.site.substation import SubstationAsset
from gridvigil.streams.assets.site.units import UnitFacts
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet

Report = dict[str, Any]


def availability(fleet: Fleet, site: str | None = None) -> Report:
    """Each HVDC link, the one that has used most of its allowance first."""
    return _report(fleet, [_item(link, "availability", fleet) for link in fleet.assets("hvdc_link", site)])


def site_risks(fleet: Fleet, site: str | None = None) -> Report:
    """Each substation, the riskiest first."""
    items = [_item(substation, "site_risk", fleet) for substation in _substations(fleet, site)]
    items.sort(key=lambda item: -costs.total if (costs := item["site_risk"]["costs"]) else 0.0)
    return _report(fleet, items)


def replacements(fleet: Fleet, site: str | None = None) -> Report:
    """Each transformer, the one least worth repairing first. A substation's units are costed at its load."""
    at_sites: dict[str, LifeCycleCost] = {}
    for substation in _substations(fleet, site):
        context = Context(fleet.profile, fleet.as_of_s, substation.state.peers)
        at_sites |= Layout(substation.counted, context).life_cycle_costs()
    summaries = list(fleet.summaries("transformer", site))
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
        items.append(
            {
                "asset": summary.asset,
                "site": summary.site,
                "eol": summary.figures.eol,
                "missing": [] if cost else ["installed"],
                "life_cycle": cost.summary() if cost else None,
            }
        )
    return _report(fleet, sorted(items, key=lambda item: order[str(item["asset"])]))


def _substations(fleet: Fleet, site: str | None) -> list[Asset]:
    """With the unregistered assets that have only load."""
    found = (fleet.asset(summary.asset) for summary in fleet.summaries(site=site) if summary.watches_site)
    return [asset for asset in found if asset and isinstance(class_of(asset.history), SubstationAsset)]


def _item(asset: Asset, field: str, fleet: Fleet) -> dict[str, Any]:
    evaluation = asset.evaluate(fleet.as_of_s)
    return {
        "asset": asset.history.asset,
        "site": asset.history.registration.get("site"),
        "missing": list(evaluation.missing),
        "assumed": list(evaluation.assumed),
        "alerts": [active.shown() for active in asset.state.alerts.active.values()],
        field: evaluation.detail()[field],
    }


def _report(fleet: Fleet, items: list[dict[str, Any]]) -> Report:
    return {
        "as_of": iso(fleet.as_of_s),
        "profile": fleet.profile.label,
        "currency": fleet.profile.money.currency,
        "items": items,
        "total": len(items),
    }
