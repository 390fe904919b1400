"""The `as_of` parameter: the fleet as it stood at some time, in place of the live one."""

import threading
import time
from typing import Annotated

from fastapi import Depends, Query, Request

from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.web.backend import FleetDependency
from gridvigil.web.requests import time_in_query

ListedFleet = RedisFleet | PastFleet
_KEPT_S = 10


async def _as_of_s(
    as_of: Annotated[str | None, Query(description="A date, or an ISO 8601 time. By default, now.")] = None,
) -> float | None:
    return time_in_query("as_of", as_of)


AsOf = Annotated[float | None, Depends(_as_of_s)]


class PastFleets:
    """Builds one at a time. Until an event comes, the last is kept a little for a list's next page."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[object, float, PastFleet] | None = None

    def of(self, fleet: RedisFleet, as_of_s: float, with_actions: bool) -> PastFleet:
        with self._lock:
            wanted = as_of_s, with_actions, fleet.counts()
            if not (self._last and self._last[0] == wanted and time.monotonic() < self._last[1]):
                self._last = None
                past = PastFleet(fleet, as_of_s, with_actions=with_actions)
                self._last = wanted, time.monotonic() + _KEPT_S, past
            return self._last[2]


def _fleet(request: Request, fleet: FleetDependency, as_of_s: AsOf) -> ListedFleet:
    fleets: PastFleets = request.app.state.past_fleets
    return fleet if as_of_s is None else fleets.of(fleet, as_of_s, with_actions=True)


def _totals(request: Request, fleet: FleetDependency, as_of_s: AsOf) -> ListedFleet:
    fleets: PastFleets = request.app.state.past_fleets
    return fleet if as_of_s is None else fleets.of(fleet, as_of_s, with_actions=False)


def _one_asset(asset: str, fleet: FleetDependency, as_of_s: AsOf) -> ListedFleet:
    return fleet if as_of_s is None else PastFleet(fleet, as_of_s, only=asset)


FleetAsOf = Annotated[ListedFleet, Depends(_fleet)]
# Far quicker, for a reply that has no actions.
TotalsAsOf = Annotated[ListedFleet, Depends(_totals)]
# With only the asset that the path names, and what its figures depend on.
AssetAsOf = Annotated[ListedFleet, Depends(_one_asset)]
