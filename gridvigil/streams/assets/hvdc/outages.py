"""A link's `interruption` events as a log of outages."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.hvdc.achieved import AchievedAvailability, LinkOutage, achieved
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.hvdc.fields import HvdcLinkFields
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord


@dataclass(frozen=True, slots=True)
class OutageLog:
    """A link's outages, all of which are known from `since_s`."""

    outages: Sequence[LinkOutage]
    since_s: float
    today_s: float
    first_month: int

    def year_start_s(self, years_on: int = 0) -> float:
        today = datetime.fromtimestamp(self.today_s, UTC)
        year = today.year - (today.month < self.first_month) + years_on
        return datetime(year, self.first_month, 1, tzinfo=UTC).timestamp()

    def year(self, years_on: int = 0) -> tuple[float, float]:
        return max(self.year_start_s(years_on), self.since_s), self.year_start_s(years_on + 1)

    def achieved_in(self, start_s: float, end_s: float) -> AchievedAvailability:
        return achieved(self.outages, max(start_s, self.since_s), min(end_s, self.today_s))


class _Outages:
    """One for each interruption. One with no duration runs until the next of its part, or for `open_days`."""

    def __init__(self, open_days: float) -> None:
        self._open_days = open_days
        self._outages: list[LinkOutage] = []
        # For each, a time by which it and all before it have ended.
        self._all_ended_s: list[float] = []
        self._last_of_part: dict[str, int] = {}
        self.open_ones = 0

    def add(self, record: EventRecord) -> None:
        fields, start_s, outages = record.fields, record.time_s, self._outages
        if (last := self._last_of_part.get(record.component)) is not None and outages[last].open_ended:
            outages[last] = replace(outages[last], end_s=min(outages[last].end_s, start_s))
        self._last_of_part[record.component] = len(outages)
        open_ended = "duration_min" not in fields
        self.open_ones += open_ended
        end_s = start_s + (self._open_days * DAY_S if open_ended else fields["duration_min"] * 60)
        lost, planned = fields.get("capacity_lost", 1.0), fields.get("planned", False)
        part = record.component or None
        outages.append(LinkOutage(start_s, end_s, lost, planned, part, fields.get("cause"), open_ended))
        self._all_ended_s.append(max([end_s, *self._all_ended_s[-1:]]))

    def after(self, time_s: float, today_s: float) -> list[LinkOutage]:
        """All that may run past a time. One with no duration does not run past today."""
        return [
            replace(each, end_s=today_s + DAY_S) if each.open_ended and each.end_s > today_s + DAY_S else each
            for each in self._outages[bisect_right(self._all_ended_s, time_s) :]
        ]


def read_outages(
    history: History,
    stated: HvdcLinkFields,
    context: EvaluationContext,
    missing: list[str],
    assumed: list[str],
    every_year: bool = False,
) -> OutageLog | None:
    """By default, the log leaves out the outages that ended before this year."""
    rules, records = context.profile.hvdc.allowance, history.records("interruption")
    today_s = day_start_s(context.as_of_s)
    if not records and stated.records_since is None:
        # With no events, the link may be faultless or its outages just not reported.
        missing.append("interruption events or records_since")
        return None

    outages = history.store.tally("interruption", _Outages, rules.open_outage_days)
    if open_ones := outages.open_ones:
        missing.append("duration_min")
        assumed.append(
            f"an interruption with no duration_min ({open_ones} of them) runs until today, "
            f"the next one of its component or {as_given(rules.open_outage_days)} days, whichever is first"
        )

    since_s = stated.records_since
    if since_s is None:
        since_s = OutageLog((), 0.0, records[0].time_s, rules.year_starts_month).year_start_s()
    if installed := history.registration.get("installed"):
        since_s = max(since_s, seconds(installed))
    if since_s >= today_s + DAY_S:
        assumed.append(f"no availability is achieved before {iso(since_s)[:10]}")
        return None
    log = OutageLog((), since_s, today_s, rules.year_starts_month)
    return replace(log, outages=outages.after(since_s if every_year else log.year()[0], today_s))
