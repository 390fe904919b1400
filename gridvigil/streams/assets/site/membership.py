"""Which of a site's transformers are a substation's, and which of those it counts in the totals."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gridvigil.streams.assets.joins.joined_class import SiteOffers
from gridvigil.streams.assets.site.units import TRANSFORMER

# Every substation's figures have this key. Each of its `parallel_units` is a further key, after the prefix.
PEAK_MW, _UNIT = "substation_peak_mw", "unit:"


class Membership(NamedTuple):
    units: list[str]
    # By unit, the other substation that counts it.
    counted_by: dict[str, str]


def substation_figures(listed: Iterable[str], peak_mw: float) -> dict[str, float]:
    """What a substation tells the others at its site."""
    return {PEAK_MW: peak_mw} | {_UNIT + name: 1.0 for name in listed}


def membership(name: str, own: Mapping[str, float], peers: SiteOffers) -> Membership:
    """A substation that lists no units has those that no other lists. A spare is no substation's.

    Of those that have one unit, that with the highest peak demand counts it, and then the first by name.
    """
    stations = {other: offer for other, offer in peers.items() if PEAK_MW in offer} | {name: own}
    listed = {station: _listed(offer) for station, offer in stations.items()}
    taken = {unit for units in listed.values() for unit in units}
    unlisted = [unit for unit, offer in peers.items() if TRANSFORMER in offer and unit not in taken]
    units = sorted(unit for unit in listed[name] or unlisted if not peers.get(unit, {}).get("in_reserve"))
    in_order = sorted(stations, key=lambda station: (-stations[station][PEAK_MW], station))
    first = {unit: next(each for each in in_order if unit in (listed[each] or unlisted)) for unit in units}
    return Membership(units, {unit: station for unit, station in first.items() if station != name})


def _listed(offer: Mapping[str, float]) -> Sequence[str]:
    return [key.removeprefix(_UNIT) for key in offer if key.startswith(_UNIT)]
