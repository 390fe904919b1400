"""Subscribes to a server's nodes. After a break, it first reads what it missed from the server's history."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from asyncua import Client, Node, ua
from asyncua.common.subscription import Subscription
from asyncua.ua.uaerrors import UaError

from gridvigil.ingest.bridges.core.bridge import Bridge, PointValue
from gridvigil.ingest.bridges.core.errors import BridgeError, one_line
from gridvigil.ingest.bridges.core.event_loop import run_until_stopped
from gridvigil.ingest.bridges.opcua.nodes import node_of, time_of, value_of
from gridvigil.ingest.bridges.opcua.security import Connector, Mismatch
from gridvigil.ingest.files.meaning.points import Point
from gridvigil.models.ages import DAY_S
from gridvigil.system import clock

_log = logging.getLogger(__name__)
_PUBLISHING_MS, _SAMPLING_MS, _QUEUED_VALUES = 500, ua.Double(500), 1000
# Servers limit how many nodes one request may name.
_NODES_AT_A_TIME = 100
_LONGEST_GAP_S = 366 * DAY_S
_LONGEST_WAIT_S = 10
_MISSING_RETRY_S = 30
_REFUSED_LOGINS = (
    ua.StatusCodes.BadUserAccessDenied,
    ua.StatusCodes.BadIdentityTokenInvalid,
    ua.StatusCodes.BadIdentityTokenRejected,
)


def subscribe(bridge: Bridge, connector: Connector, history_days: float) -> None:
    """`history_days` is how far back to read a node that has never been read."""
    asyncio.run(run_until_stopped(bridge, [_stay_connected(bridge, connector, history_days)]))


async def _stay_connected(bridge: Bridge, connector: Connector, history_days: float) -> None:
    wait_s, has_connected = 0.5, False
    while True:
        try:
            client = await connector.client()
            await client.connect()
            try:
                has_connected, connected_s = True, time.monotonic()
                await _Session(bridge, client, connector.url, history_days).run()
            finally:
                wait_s = 0.5 if time.monotonic() - connected_s > _LONGEST_WAIT_S else wait_s
                with suppress(Exception):
                    await asyncio.wait_for(client.disconnect(), 2)
                client.disconnect_socket()
        except Exception as error:  # The library raises many kinds for a connection that fails.
            is_refusal = isinstance(error, Mismatch) or getattr(error, "code", None) in _REFUSED_LOGINS
            why = str(error) or type(error).__name__
            if is_refusal and not has_connected:
                raise BridgeError(f"{connector.url}: {why}") from None
            bridge.status.set_source(connector.url, why)
        bridge.held.lose(bridge.points.feeds)
        await asyncio.sleep(wait_s)
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S)


class _Session:
    def __init__(self, bridge: Bridge, client: Client, url: str, history_days: float) -> None:
        self._bridge, self._client, self._url, self._history_s = bridge, client, url, history_days * DAY_S
        self._points: dict[ua.NodeId, list[Point]] = {}
        self._changes: deque[tuple[ua.NodeId, ua.DataValue]] = deque()
        # By node: the time of the value that was read at the start, until the subscription has caught up.
        self._read_s: dict[ua.NodeId, float] = {}
        self._end: str | None = None
        self._unfilled: set[str] = set()

    def datachange_notification(self, node: Node, _: Any, data: Any) -> None:
        self._changes.append((node.nodeid, data.monitored_item.Value))

    def status_change_notification(self, change: ua.StatusChangeNotification) -> None:
        self._end = f"the subscription ended: {change.Status.name}"

    async def run(self) -> None:
        subscription = await self._client.create_subscription(_PUBLISHING_MS, self)
        missing, tried_s = await self._add(subscription, self._bridge.points.points), time.monotonic()
        self._bridge.status.set_source(self._url, None)
        while not self._end:
            self._take_changes()
            await asyncio.sleep(0.1)
            await self._client.check_connection()
            if missing and time.monotonic() - tried_s > _MISSING_RETRY_S:
                missing, tried_s = await self._add(subscription, missing), time.monotonic()
        self._take_changes()
        raise ConnectionError(self._end)

    def _take_changes(self) -> None:
        values: list[PointValue] = []
        while self._changes:
            node, value = self._changes.popleft()
            if time_of(value) >= self._read_s.get(node, 0.0):
                self._read_s.pop(node, None)
                values += (value_of(point, value) for point in self._points[node])
        self._take_in_order(values)

    def _take_in_order(self, values: list[PointValue]) -> None:
        """A server gives them node by node."""
        for value in sorted(values, key=lambda each: each.time_s):
            self._bridge.take(value)

    async def _add(self, subscription: Subscription, points: Sequence[Point]) -> list[Point]:
        """Subscribes before it reads, so that no change falls between. Gives the points that it could not."""
        namespaces = await self._client.get_namespace_array()
        nodes: dict[ua.NodeId, list[Point]] = {}
        absent: list[PointValue] = []
        for point in points:
            if (node := node_of(point, namespaces)) is None:
                absent.append(PointValue(point, None, 0.0, "the server has no such namespace"))
            else:
                nodes.setdefault(node, []).append(point)
        self._points |= nodes
        present: list[tuple[Node, PointValue]] = []
        for some in _in_parts([self._client.get_node(each) for each in nodes]):
            results = await subscription.subscribe_data_change(
                some, queuesize=_QUEUED_VALUES, sampling_interval=_SAMPLING_MS
            )
            for each, result, value in zip(some, results, await self._read(some), strict=True):
                if isinstance(result, ua.StatusCode):
                    absent += (
                        PointValue(p, None, 0.0, f"the server says {result.name}") for p in nodes[each.nodeid]
                    )
                else:
                    self._read_s[each.nodeid] = time_of(value)
                    present += ((each, value_of(point, value)) for point in nodes[each.nodeid])
        by_feed: dict[object, list[tuple[Node, PointValue]]] = {}
        for each_node, found in present:
            by_feed.setdefault(found.point.feed, []).append((each_node, found))
        # A node that is missing keeps its time, so that its gap is filled when it is back.
        self._bridge.take_together(each._replace(time_s=self._last_s(each.point) or 0.0) for each in absent)
        for of_feed in by_feed.values():
            await self._fill_gap(of_feed)
            self._bridge.take_together(value for _, value in of_feed)
        if self._unfilled:
            why, self._unfilled = ", ".join(sorted(self._unfilled)), set()
            _log.warning(
                "%s", one_line(f"Some nodes changed unseen, and their history cannot be read: {why}")
            )
        return [each.point for each in absent]

    async def _read(self, nodes: Sequence[Node]) -> list[ua.DataValue]:
        wanted = [ua.ReadValueId(each.nodeid, ua.UInt32(ua.AttributeIds.Value)) for each in nodes]
        both = ua.TimestampsToReturn.Both
        return await self._client.uaclient.read(
            ua.ReadParameters(TimestampsToReturn=both, NodesToRead=wanted)
        )

    def _last_s(self, point: Point) -> float | None:
        return self._bridge.held.last_s(point.feed, point.field)

    async def _fill_gap(self, newest: Sequence[tuple[Node, PointValue]]) -> None:
        """For one feed's nodes, a day at a time, up to the values that they have now."""
        never_s = clock.now_s() - self._history_s if self._history_s else None
        gaps = [
            (node, value.point, max(last_s, value.time_s - _LONGEST_GAP_S), value.time_s)
            for node, value in newest
            if (last_s := self._last_s(value.point) or never_s) and last_s < value.time_s
        ]
        day_s = min((from_s for _, _, from_s, _ in gaps), default=0.0)
        while gaps := [each for each in gaps if each[3] > day_s]:
            values: list[PointValue] = []
            for gap in list(gaps):
                node, point, from_s, to_s = gap
                from_s, to_s = max(from_s, day_s), min(to_s, day_s + DAY_S)
                if from_s >= to_s:
                    continue
                if (history := await self._history(node, from_s, to_s)) is None:
                    gaps.remove(gap)
                found = (value_of(point, each) for each in history or ())
                values += (each for each in found if from_s < each.time_s <= to_s)
            self._take_in_order(values)
            day_s += DAY_S

    async def _history(self, node: Node, from_s: float, to_s: float) -> list[ua.DataValue] | None:
        # A server leaves out a value that is at the very end.
        start, end = (datetime.fromtimestamp(each, UTC) for each in (from_s, to_s + 0.001))
        try:
            return await node.read_raw_history(start, end, return_bounds=False)
        except (UaError, TimeoutError, AttributeError) as error:
            # If the connection is what failed, this raises, and the gap is left for the next one.
            await self._read([node])
            self._unfilled.add(type(error).__name__)
            return None


def _in_parts(nodes: list[Node]) -> Iterator[list[Node]]:
    return (nodes[start : start + _NODES_AT_A_TIME] for start in range(0, len(nodes), _NODES_AT_A_TIME))
