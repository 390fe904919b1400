"""The risk of the network or of a site, month by month, with what moved it."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from msgspec import Struct

from gridvigil.models.money import Risk
from gridvigil.models.wording import money
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import sites_of
from gridvigil.streams.processing.fleet import Fleet, ProfileChanges
from gridvigil.streams.processing.peers import kept_by, other_than, that_count, watched_in
from gridvigil.streams.processing.state import Peers, Summary
from gridvigil.streams.processing.totals import Group, shares_of_figures, totals_of
from gridvigil.studies.past.causes import ChangeCause, cause_of
from gridvigil.studies.past.figures import PastFigures, first_event_s, month_starts_s
from gridvigil.studies.past.peers import ever_joined, sampled_spans
from gridvigil.studies.progress import with_progress
from gridvigil.studies.request import NoSuchThing

MOST_MONTHS = 600
_MOVERS_NAMED = 3
# With no event, the same risk at both ends of so many months is taken to hold between them.
_STEADY_MONTHS = 24
CAUSE_WORDS: dict[ChangeCause, str] = {
    "intervention": "interventions",
    "registration": "registrations",
    "sample": "samples",
    "event": "other events",
    "readings": "monitors' readings",
    "site": "changes at substations",
    "profile": "a new profile",
    "age": "age",
}


class RiskMover(Struct, frozen=True):
    """An asset's part in a change of risk."""

    asset: str
    change: float
    cause: ChangeCause


class MonthlyRisk(Struct, frozen=True):
    """The risk at one time, and what has moved it since the row before."""

    time: str
    risk: Risk | None
    assets_with_risk: int
    change: float | None
    by_cause: dict[ChangeCause, float]
    # The largest changes, up or down.
    movers: list[RiskMover]
    why: str


class RiskHistory(Struct, frozen=True):
    """The risk at the start of each month and at present, oldest first."""

    items: list[MonthlyRisk]
    total: int
    site: str | None
    currency: str


@dataclass
class _Month:
    time_s: float
    counters: Counter[str] = field(default_factory=Counter)
    by_cause: defaultdict[ChangeCause, float] = field(default_factory=lambda: defaultdict(float))
    movers: list[RiskMover] = field(default_factory=list)
    # Only for sites that a substation watches, and circuits that have been sampled.
    peers: defaultdict[Group, Peers] = field(default_factory=lambda: defaultdict(dict))


def risk_history(fleet: Fleet, site: str | None = None, months: int | None = None) -> RiskHistory:
    summaries = [
        each for each in fleet.every_summary() if site is None or site in (each.site, *each.former_sites)
    ]
    if site is not None and not summaries:
        raise NoSuchThing(f"no asset has been registered at a site called {site!r}")
    # Substations and bays come last, as they need the figures of the others at their sites.
    summaries.sort(key=lambda each: (each.watches_site, each.asset))
    names, now_s = [each.asset for each in summaries], fleet.as_of_s
    watched = {name for each in ever_joined(summaries) for name in (each.site, *each.former_sites)}
    first_s = min((first_event_s(each.counted) for each in fleet.assets_named(names)), default=math.inf)
    starts_s = list(month_starts_s(first_s - 1, now_s))[-(months or MOST_MONTHS) :]
    rows = [_Month(time_s) for time_s in sorted({*starts_s, now_s})] if names else []
    profiles = fleet.profile_changes()
    _add_offers(rows, fleet, _offering_ahead(fleet, summaries), profiles)
    for asset in with_progress("Working out past risk", fleet.assets_named(names), len(names)):
        name, before = asset.history.asset, 0.0
        # A substation reads more of its transformers than their risk, so no month of theirs is filled in.
        steady_months = _STEADY_MONTHS if watched.isdisjoint(sites_of(asset.history)) else 1
        monthly = _by_month(asset, rows, profiles, steady_months)
        for month, (figures, at_site, cause) in zip(rows, monthly, strict=True):
            if at_site and at_site in watched and figures.for_site:
                month.peers["site", at_site][name] = figures.for_site
            risk = figures.risk if site in (None, at_site) else None
            if risk:
                month.counters.update(shares_of_figures(figures))
            if (change := (risk.total if risk else 0.0) - before) and month is not rows[0]:
                month.by_cause[cause] += change
                movers = [*month.movers, RiskMover(name, change, cause)]
                month.movers = heapq.nlargest(_MOVERS_NAMED, movers, key=lambda each: abs(each.change))
            before = risk.total if risk else 0.0
    items = [_row(month, month is rows[0]) for month in rows]
    return RiskHistory(items, len(items), site, fleet.profile.money.currency)


def _offering_ahead(fleet: Fleet, summaries: Sequence[Summary]) -> list[str]:
    """The sampled spans of these assets' circuits, whatever their sites, and watchers that share a site."""
    watchers = (each for each in summaries if each.watches_circuit)
    circuits = {name for each in watchers for name in (each.circuit, *each.former_circuits) if name}
    sites = {each.asset: {each.site, *each.former_sites} - {None} for each in ever_joined(summaries)}
    counts = Counter(site for each in sites.values() for site in each)
    sharing = [name for name, each in sites.items() if any(counts[site] > 1 for site in each)]
    return sharing + (sampled_spans(fleet.every_summary(), circuits) if circuits else [])


def _add_offers(
    months: Sequence[_Month], fleet: Fleet, names: Sequence[str], profiles: ProfileChanges
) -> None:
    for asset in fleet.assets_named(names):
        past = PastFigures(asset.counted)
        for month in months:
            past.take_until(month.time_s)
            group = watched_in(past.history)
            if group and (offer := past.offer(group, month.time_s, profiles.at(month.time_s))):
                month.peers[group] = that_count(group, month.peers[group] | {asset.history.asset: offer})


def _by_month(
    asset: Asset, months: Sequence[_Month], profiles: ProfileChanges, steady_months: int
) -> Iterator[tuple[Figures, str | None, ChangeCause]]:
    """Its figures and site in each month, and the likeliest cause of any change since the month before."""
    past, place = PastFigures(asset.counted), 0

    def peers_in(month: _Month) -> Peers:
        group = watched_in(past.history)
        if group is None or group not in month.peers:
            return {}
        return kept_by(past.history, other_than(asset.history.asset, that_count(group, month.peers[group])))

    def figures_in(month: _Month) -> Figures:
        return past.at(month.time_s, profiles.at(month.time_s), peers_in(month))

    while place < len(months):
        first, profile = months[place], profiles.at(months[place].time_s)
        aged = figures_in(first) if place and past.next_s <= first.time_s else None
        events, coming = past.take_until(first.time_s), months[place : place + steady_months]
        until_s = min(past.next_s, *(each for each in (*profiles.times_s, math.inf) if each > first.time_s))
        group, peers = watched_in(past.history), peers_in(first)
        quiet = [each for each in coming if each.time_s < until_s]
        del quiet[next((n for n, each in enumerate(quiet) if n and peers_in(each) != peers), len(quiet)) :]
        figures = _filled_in(quiet, figures_in)
        if place and profile is not profiles.at(months[place - 1].time_s):
            yield figures[0], past.site, "profile"
        elif events and aged and (aged.risk != figures[0].risk or cause_of(events) == "registration"):
            yield figures[0], past.site, cause_of(events)
        elif group and group[0] == "site" and not figures[0].stands_alone:
            yield figures[0], past.site, "site"
        else:
            yield figures[0], past.site, "sample" if place and peers_in(months[place - 1]) != peers else "age"
        yield from ((each, past.site, "age") for each in figures[1:])
        place += len(quiet)


def _filled_in(months: Sequence[_Month], figures_in: Callable[[_Month], Figures]) -> list[Figures]:
    """For months with no event between them. Most assets' risk stands still for years."""
    found: dict[int, Figures] = {place: figures_in(months[place]) for place in {0, len(months) - 1}}
    spans = [(0, len(months) - 1)]
    while spans:
        first, last = spans.pop()
        if found[first].risk == found[last].risk:
            found |= dict.fromkeys(range(first + 1, last), found[first])
        elif last - first > 1:
            middle = (first + last) // 2
            found[middle] = figures_in(months[middle])
            spans += (first, middle), (middle, last)
    return [found[place] for place in range(len(months))]


def _row(month: _Month, is_first: bool) -> MonthlyRisk:
    totals = totals_of(month.counters)
    by_cause = dict(sorted(month.by_cause.items(), key=lambda each: -abs(each[1])))
    why = "The first row." if is_first else "No change."
    if by_cause:
        causes = listed(f"{CAUSE_WORDS[cause]} {_signed(change)}" for cause, change in by_cause.items())
        movers = listed(f"{each.asset} ({_signed(each.change)})" for each in month.movers)
        why = f"{causes[0].upper()}{causes[1:]}. Most from {movers}."
    change = None if is_first else sum(by_cause.values(), 0.0)
    return MonthlyRisk(
        iso(month.time_s), totals.risk, totals.assets_with_risk, change, by_cause, month.movers, why
    )


def _signed(change: float) -> str:
    return ("+" if change > 0 else "") + money(change)
