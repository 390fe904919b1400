"""Which assets' figures depend on others': a substation's or bay's on its site, a conductor's on its circuit.

What an asset offers never depends on what it is given, so they may be assessed in any order.
"""

from collections.abc import Iterator

from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.assets.registry import circuit_figures_of, joined_class_of
from gridvigil.streams.history.history import History
from gridvigil.streams.processing.state import Peers, Summary
from gridvigil.streams.processing.totals import Group


def watched_by(summary: Summary) -> Group | None:
    """The site or circuit whose assets' figures it is given."""
    if summary.retired:
        return None
    if summary.watches_site and summary.site:
        return "site", summary.site
    return ("circuit", summary.circuit) if summary.watches_circuit and summary.circuit else None


def watched_in(history: History) -> Group | None:
    """As `watched_by`, for an asset that has no summary."""
    registration = history.registration
    if "site" in registration and joined_class_of(history):
        return "site", registration["site"]
    return ("circuit", registration["circuit"]) if circuit_figures_of(history) else None


def offered(
    site: str | None, circuit: str | None, figures: Figures
) -> Iterator[tuple[Group, dict[str, float]]]:
    """Each group that has use for some of an asset's figures, with those."""
    if site and figures.for_site:
        yield ("site", site), figures.for_site
    if circuit and figures.for_circuit:
        yield ("circuit", circuit), figures.for_circuit


def that_count(group: Group, offers: Peers) -> Peers:
    """In order of name. A circuit may have hundreds of spans, so only the highest of each figure is kept."""
    if group[0] == "site":
        return dict(sorted(offers.items()))
    highest: dict[str, tuple[float, str]] = {}
    for asset, figures in offers.items():
        for name, value in figures.items():
            highest[name] = max((value, asset), highest.get(name, (value, asset)))
    peers: Peers = {}
    for name, (value, asset) in sorted(highest.items(), key=lambda each: (each[1][1], each[0])):
        peers.setdefault(asset, {})[name] = value
    return peers


def kept_by(history: History, peers: Peers) -> Peers:
    """Those that the asset has use for."""
    joined = joined_class_of(history) if peers else None
    return {name: peers[name] for name in joined.peers_that_count(history, peers)} if joined else peers


def alerts_rest_on(history: History, peers: Peers) -> bool:
    joined = joined_class_of(history)
    return joined.alerts_rest_on_peers if joined else bool(peers)


def other_than(asset: str, peers: Peers) -> Peers:
    return {name: figures for name, figures in peers.items() if name != asset}
