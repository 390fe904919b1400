"""What a site's other transformers could carry if one tripped.

It is worked out on request from their summaries. As a figure of the substation, it would need a tick whenever
a rating moved.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import get_args

from msgspec import Struct

from gridvigil.models.site.sharing import SharingUnit, parallel_capacity
from gridvigil.streams.alerts.urgency import Urgency
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.heat.assessment import RatingName
from gridvigil.streams.assets.site.inputs import StationInputs
from gridvigil.streams.assets.site.units import UnitFacts
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import Summary

_RATINGS: tuple[RatingName, ...] = get_args(RatingName)
_SHARING = (
    "The units are taken to run in parallel and share load by nameplate rating, so the first to reach its "
    "limit sets the total. The short ratings are emergency ones, from each unit's present temperature."
)


class ParallelUnit(Struct, frozen=True):
    """One transformer as it stands. With no `live_rating` it counts at its nameplate. Null is not known."""

    asset: str
    in_service: bool
    urgency: Urgency | None
    load_mva: float | None
    rating_mva: float | None
    live_rating: bool
    ratings_mva: dict[RatingName, float | None]


class TripCover(Struct, frozen=True):
    """What the other units could carry, the one that limits it, and whether that covers the demand."""

    mva: float | None
    limited_by: str | None
    covered: bool | None


class UnitTrip(Struct, frozen=True):
    """The loss of one unit that is in service."""

    asset: str
    others: dict[RatingName, TripCover]


class UnitTrips(Struct, frozen=True):
    """Transformers in parallel, and the loss of each. The demand is null unless every one's load is known."""

    site: str
    substation: str | None
    demand_mva: float | None
    units: list[ParallelUnit]
    trips: list[UnitTrip]
    notes: list[str]


def unit_trips_at(
    site: str, substations: Sequence[Asset], transformers: Iterable[Summary]
) -> list[UnitTrips]:
    """For each substation that has two or more units, or for the whole site if it has no substation."""
    summaries = {each.asset: each for each in transformers if not each.retired}
    found = []
    for substation, units in _groups(substations, summaries):
        if len(units) > 1 and any(each.asset in summaries for each in units):
            serving = [each for each in units if each.in_service]
            loads_mva = [each.load_mva for each in serving if each.load_mva is not None]
            demand_mva = round(sum(loads_mva), 3) if serving and len(loads_mva) == len(serving) else None
            trips = [_trip(each, serving, demand_mva) for each in serving]
            found.append(UnitTrips(site, substation, demand_mva, units, trips, list(_notes(units))))
    return found


def _groups(
    substations: Sequence[Asset], summaries: Mapping[str, Summary]
) -> Iterator[tuple[str | None, list[ParallelUnit]]]:
    """A substation's units are those of its site risk."""
    peers = {name: each.figures.for_site for name, each in summaries.items()}
    standing = [each for each in substations if not each.counted.registration.get("retired")]
    if not standing:
        ratings_mva = {name: UnitFacts.read(peers[name]).rating_mva for name in sorted(peers)}
        yield None, [_unit(name, mva, summaries[name]) for name, mva in ratings_mva.items()]
    for substation in sorted(standing if peers else (), key=lambda each: each.history.asset):
        others = {
            each.history.asset: each.state.summary.figures.for_site for each in standing if each.state.summary
        }
        context = EvaluationContext(substation.profile, substation.state.as_of_s, others | peers)
        inputs = StationInputs(substation.counted, context)
        usual_mva, units = inputs.stated.transformer_rating_mva, inputs.transformers.items()
        yield (
            substation.history.asset,
            [_unit(name, facts.rating_mva or usual_mva, summaries.get(name)) for name, facts in units],
        )


def _unit(name: str, rating_mva: float | None, summary: Summary | None) -> ParallelUnit:
    urgency = summary.urgency if summary else None
    if summary and not summary.in_service:
        return ParallelUnit(name, False, urgency, None, rating_mva, False, dict.fromkeys(_RATINGS, 0.0))
    gauges = summary.figures.gauges if summary else {}
    ratings_mva = {each: gauges.get(f"rating_{each}_mva", rating_mva) for each in _RATINGS}
    is_live = "rating_continuous_mva" in gauges
    return ParallelUnit(name, True, urgency, gauges.get("load_mva"), rating_mva, is_live, ratings_mva)


def _trip(tripped: ParallelUnit, serving: list[ParallelUnit], demand_mva: float | None) -> UnitTrip:
    others = [each for each in serving if each is not tripped]
    return UnitTrip(tripped.asset, {rating: _cover(others, rating, demand_mva) for rating in _RATINGS})


def _cover(others: list[ParallelUnit], rating: RatingName, demand_mva: float | None) -> TripCover:
    sharing = [
        SharingUnit(each.asset, each.rating_mva, most_mva)
        for each in others
        if each.rating_mva and (most_mva := each.ratings_mva[rating]) is not None
    ]
    if len(sharing) < len(others):
        return TripCover(None, None, None)
    mva, first = parallel_capacity(sharing)
    mva = round(mva, 3)
    return TripCover(mva, first, None if demand_mva is None else demand_mva <= mva)


def _notes(units: list[ParallelUnit]) -> Iterator[str]:
    serving = [each for each in units if each.in_service]
    for sentence, named in (
        ("Out of service, and carrying nothing: {}.", [each for each in units if not each.in_service]),
        ("The demand is not known, with no recent load for {}.", [u for u in serving if u.load_mva is None]),
        (
            "Counted at nameplate, with no live rating: {}.",
            [u for u in serving if u.rating_mva and not u.live_rating],
        ),
        ("No rating_mva is registered for {}.", [each for each in serving if not each.rating_mva]),
        (
            "Ratings go by heat alone. Read the alerts of {} before relying on them.",
            [each for each in serving if each.urgency in ("soon", "now")],
        ),
    ):
        if named:
            yield sentence.format(listed(each.asset for each in named))
    yield _SHARING
