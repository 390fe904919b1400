"""The assets that another's past depends on: those at a substation's or bay's site, and sampled spans."""

from collections.abc import Iterable, Sequence

from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import circuits_of, sites_of
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.peers import kept_by, watched_in
from gridvigil.streams.processing.state import Summary


def possible_peers(fleet: Fleet, asset: Asset) -> list[Asset]:
    """Those that have ever been at its sites, or on its circuits. Empty if it watches neither."""
    if (watched := watched_in(asset.history)) is None:
        return []
    if watched[0] == "circuit":
        names = sampled_spans(fleet.every_summary(), circuits_of(asset.history))
    else:
        sites = sites_of(asset.history)
        there = [
            each for each in fleet.every_summary() if not sites.isdisjoint((each.site, *each.former_sites))
        ]
        # A retired asset's summary no longer shows what it offered.
        names = [each.asset for each in there if each.retired]
        names += kept_by(asset.history, {each.asset: each.figures.for_site for each in there})
    return list(fleet.assets_named([name for name in names if name != asset.history.asset]))


def ever_joined(summaries: Sequence[Summary]) -> list[Summary]:
    """The substations, and the bays that have a breaker or may have had one."""
    left = {site for each in summaries for site in (*each.former_sites, *[each.site] * each.retired)}
    return [each for each in summaries if each.is_joined or (each.watches_site and each.site in left)]


def sampled_spans(summaries: Iterable[Summary], circuits: set[str]) -> list[str]:
    """Those that have ever been on one of these circuits. A span once sampled always has a result."""
    return [
        each.asset
        for each in summaries
        if each.figures.for_circuit and not circuits.isdisjoint((each.circuit, *each.former_circuits))
    ]
