"""The fleet's planned outages."""

from msgspec.structs import asdict

from gridvigil.streams.history.work import PlannedOutage
from gridvigil.streams.processing.selection import WITH_OUTAGE
from gridvigil.streams.store.redis_fleet import RedisFleet


class ListedOutage(PlannedOutage, frozen=True):
    """A planned outage, with its asset."""

    asset: str
    site: str | None
    under_way: bool


def planned_outages(fleet: RedisFleet, site: str | None) -> list[ListedOutage]:
    """Those that are under way or ahead, earliest first."""
    names, _ = fleet.names([WITH_OUTAGE, *([] if site is None else [("site", site)])], 0, None)
    now_s = fleet.as_of_s
    outages = [
        ListedOutage(**asdict(each), asset=summary.asset, site=summary.site, under_way=each.start_s <= now_s)
        for summary in fleet.summaries_named(names)
        for each in summary.outages
        if each.until_s > now_s
    ]
    return sorted(outages, key=lambda each: (each.start_s, each.asset))
