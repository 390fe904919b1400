"""A sampling round: the samples that are due or overdue by a date, site by site."""

from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.urgency import Urgency
from gridvigil.streams.alerts.words import day
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary

DEFAULT_DAYS_AHEAD = 30


class SampleToTake(Struct, frozen=True):
    site: str | None
    asset: str
    serial: str | None
    compartment: str
    # "gas" or "oil".
    test: str
    due: str
    overdue: bool
    last_sampled: str | None
    urgency: Urgency
    in_service: bool


def sampling_round(fleet: Fleet, site: str | None = None, due_by: date | None = None) -> list[SampleToTake]:
    """By site. At each, assets in service come first, most urgent first."""
    last_day = due_by.isoformat() if due_by else day(fleet.as_of_s + DEFAULT_DAYS_AHEAD * DAY_S)
    due = [
        each
        for each in fleet.summaries(site=site)
        if each.next_sample_due and each.next_sample_due <= last_day
    ]
    due.sort(key=lambda each: (each.site is None, each.site or "", not each.in_service))
    return [sample for each in due for sample in _samples(fleet, each) if sample.due <= last_day]


def _samples(fleet: Fleet, summary: Summary) -> Iterator[SampleToTake]:
    if (asset := fleet.asset(summary.asset)) is None:
        return
    today = day(fleet.as_of_s)
    samples: list[tuple[str, str, str, str | None]] = [
        (each.compartment, each.evidence, day(each.due_s), day(each.last_s))
        for each in asset.evaluate(asset.state.as_of_s).due_samples
    ]
    never_sampled = [(MAIN_TANK, test, summary.next_sample_due or today, None) for test in ("gas", "oil")]
    for compartment, test, due, last in samples or never_sampled:
        yield SampleToTake(
            site=summary.site,
            asset=summary.asset,
            serial=summary.serial,
            compartment=compartment,
            test=test,
            due=due,
            overdue=last is not None and due < today,
            last_sampled=last,
            urgency=summary.urgency,
            in_service=summary.in_service,
        )
