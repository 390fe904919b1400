"""The assets that a substation's past depends on."""

from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import sites_of
from gridvigil.streams.processing.fleet import Fleet


def watches_site(asset: Asset) -> bool:
    return (asset_class := class_of(asset.history)) is not None and asset_class.watches_site


def possible_peers(fleet: Fleet, asset: Asset) -> list[Asset]:
    """Those that have ever stood at one of its sites. Empty unless it watches its site."""
    if not watches_site(asset):
        return []
    sites = sites_of(asset.history)
    names = [
        each.asset
        for each in fleet.every_summary()
        if (each.figures.for_site or each.retired)
        and not each.watches_site
        and not sites.isdisjoint((each.site, *each.former_sites))
    ]
    return list(fleet.assets_named(names))
