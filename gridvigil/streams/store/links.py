"""How assets learn of each other: of their peers at a site or on a circuit, and of a site's ambient."""

from typing import NamedTuple

import msgspec

from gridvigil.streams.codec import to_json, to_msgpack
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.processing.peers import offered, that_count, watched_by
from gridvigil.streams.processing.state import AssetState, Peers
from gridvigil.streams.processing.totals import Group
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_peer_from = msgspec.json.Decoder(dict[str, float]).decode
_ambient_from = msgspec.msgpack.Decoder(SiteAmbient).decode
_WATCHERS = {"site": keys.WATCHERS, "circuit": keys.CIRCUIT_WATCHERS}
_PEERS = {"site": keys.PEERS, "circuit": keys.CIRCUIT_PEERS}


class Link(NamedTuple):
    """An asset's entry in one of the hashes of its site or its circuit."""

    key: str
    value: bytes | int
    # The hash of those who are ticked when it changes. None for a watcher's own entry, which only it needs.
    watchers_key: str | None


def links_of(state: AssetState) -> set[Link]:
    summary, links = state.summary, set[Link]()
    if summary is None:
        return links
    figures, site = summary.figures, summary.site
    if watched := watched_by(summary):
        links.add(Link(_WATCHERS[watched[0]] + watched[1], state.shard, None))
    for (scope, name), offer in offered(site, summary.circuit, figures):
        links.add(Link(_PEERS[scope] + name, to_json(offer), _WATCHERS[scope] + name))
    if site and figures.needs_site_ambient:
        links.add(Link(keys.AMBIENT_USERS + site, state.shard, None))
    if site and figures.site_ambient:
        links.add(Link(keys.AMBIENT + site, to_msgpack(figures.site_ambient), keys.AMBIENT_USERS + site))
    return links


def is_watcher(state: AssetState) -> bool:
    """Whether another asset's change can give it a new version."""
    summary = state.summary
    return bool(summary and (watched_by(summary) or (summary.site and summary.figures.needs_site_ambient)))


def peers_in(client: Redis, group: Group) -> Peers:
    with redis_errors():
        rows = client.hgetall(_PEERS[group[0]] + group[1])
    return that_count(group, {name.decode(): _peer_from(figures) for name, figures in rows.items()})


def ambient_at(client: Redis, site: str) -> SiteAmbient | None:
    """Of several assets that measure it, the first by name."""
    with redis_errors():
        rows = client.hgetall(keys.AMBIENT + site)
    return _ambient_from(rows[min(rows)]) if rows else None
