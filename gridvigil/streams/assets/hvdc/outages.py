"""A link's `interruption` events as a log of outages."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.hvdc.achieved import AchievedAvailability, LinkOutage, achieved
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.hvdc.fields import HvdcLinkFields
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.history.history import History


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


def read_outages(
    history: History,
    stated: HvdcLinkFields,
    context: EvaluationContext,
    missing: list[str],
    assumed: list[str],
) -> OutageLog | None:
    rules, records = context.profile.hvdc.allowance, history.records("interruption")
    today_s = day_start_s(context.as_of_s)
    if not records and stated.records_since is None:
        # With no events, the link may be faultless or its outages just not reported.
        missing.append("interruption events or records_since")
        return None

    outages, open_ones = [], 0
    next_s: dict[str, float] = {}
    for record in reversed(records):
        fields, start_s = record.fields, record.time_s
        if "duration_min" in fields:
            end_s = start_s + fields["duration_min"] * 60
        else:
            open_ones += 1
            latest_s = min(today_s + DAY_S, start_s + rules.open_outage_days * DAY_S)
            end_s = min(latest_s, next_s.get(record.component, latest_s))
        next_s[record.component] = start_s
        lost, planned = fields.get("capacity_lost", 1.0), fields.get("planned", False)
        part, open_ended = record.component or None, "duration_min" not in fields
        outages.append(LinkOutage(start_s, end_s, lost, planned, part, fields.get("cause"), open_ended))
    if open_ones:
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
    return OutageLog(outages[::-1], since_s, today_s, rules.year_starts_month)
