"""How the assets at a site learn of each other: a substation of its transformers, and they of its ambient."""

from typing import NamedTuple

import msgspec

from gridvigil.streams.codec import to_json, to_msgpack
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.processing.state import AssetState, Peers
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_peer_from = msgspec.json.Decoder(dict[str, float]).decode
_ambient_from = msgspec.msgpack.Decoder(SiteAmbient).decode


class SiteLink(NamedTuple):
    """An asset's entry in one of its site's hashes, and the hash of those who are ticked when it changes."""

    key: str
    value: bytes | int
    watchers_key: str


def site_links(state: AssetState) -> set[SiteLink]:
    summary, links = state.summary, set[SiteLink]()
    if not (summary and (site := summary.site)):
        return links
    figures, watchers, users = summary.figures, keys.WATCHERS + site, keys.AMBIENT_USERS + site
    if summary.watches_site and not summary.retired:
        links.add(SiteLink(watchers, state.shard, watchers))
    elif figures.for_site:
        links.add(SiteLink(keys.PEERS + site, to_json(figures.for_site), watchers))
    if figures.needs_site_ambient:
        links.add(SiteLink(users, state.shard, users))
    if figures.site_ambient:
        links.add(SiteLink(keys.AMBIENT + site, to_msgpack(figures.site_ambient), users))
    return links


def is_watcher(state: AssetState) -> bool:
    """Whether another asset's change can give it a new version."""
    summary = state.summary
    return bool(summary and summary.site and (summary.watches_site or summary.figures.needs_site_ambient))


def peers_at(client: Redis, site: str) -> Peers:
    with redis_errors():
        rows = client.hgetall(keys.PEERS + site)
    return {name.decode(): _peer_from(figures) for name, figures in sorted(rows.items())}


def ambient_at(client: Redis, site: str) -> SiteAmbient | None:
    """Of several assets that measure it, the first by name."""
    with redis_errors():
        rows = client.hgetall(keys.AMBIENT + site)
    return _ambient_from(rows[min(rows)]) if rows else None
