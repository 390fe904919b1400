"""The assets that another's past depends on: a substation's transformers, and a conductor's sampled spans."""

from collections.abc import Iterable

from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import circuits_of, sites_of
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.peers import watched_in
from gridvigil.streams.processing.state import Summary


def possible_peers(fleet: Fleet, asset: Asset) -> list[Asset]:
    """Those that have ever been at its sites, or on its circuits. Empty if it watches neither."""
    if (watched := watched_in(asset.history)) is None:
        return []
    if watched[0] == "circuit":
        names = sampled_spans(fleet.every_summary(), circuits_of(asset.history))
    else:
        sites = sites_of(asset.history)
        names = [
            each.asset
            for each in fleet.every_summary()
            if (each.figures.for_site or each.retired)
            and not each.watches_site
            and not sites.isdisjoint((each.site, *each.former_sites))
        ]
    return list(fleet.assets_named([name for name in names if name != asset.history.asset]))


def sampled_spans(summaries: Iterable[Summary], circuits: set[str]) -> list[str]:
    """Those that have ever been on one of these circuits. A span once sampled always has a result."""
    return [
        each.asset
        for each in summaries
        if each.figures.for_circuit and not circuits.isdisjoint((each.circuit, *each.former_circuits))
    ]
