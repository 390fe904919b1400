"""The helper process. It answers its worker's requests in turn, and ends when the worker does."""

import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress

from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from gridvigil.calibration.profile import Profile
from gridvigil.streams.codec import to_json
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.streams.store.outbox import Outbox
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server.connection import RedisSettings, StoreUnavailable, StoreUnfit, connect
from gridvigil.streams.worker.metrics.alarms import AlarmCollector
from gridvigil.streams.worker.metrics.fleet import FleetCollector
from gridvigil.streams.worker.metrics.readings import ReadingsCollector
from gridvigil.system.interpreter import collect_garbage_seldom
from gridvigil.system.log import log_to_stderr

# Enough that events go first, and little enough that a scrape is not starved.
_NICENESS = 5


class _Answers:
    """One method for each of `Helper`'s."""

    def __init__(self, redis: RedisSettings, profile_json: str, destinations: Sequence[str]) -> None:
        client = connect(redis)
        self._fleet, self._schedule = (
            RedisFleet(client, Profile.model_validate_json(profile_json)),
            Schedule(client),
        )
        self._outboxes = [Outbox(client, destination) for destination in destinations]
        self._alarms = AlarmCollector(self._fleet)

    def assessments(self, names: Sequence[str]) -> dict[str, bytes]:
        assets = self._fleet.assets_named(names)
        return {asset.history.asset: to_json(assessment_of(asset, certainty=False)) for asset in assets}

    def fleet_metrics(self, accept: str, series_cap: int) -> bytes:
        registry = CollectorRegistry()
        registry.register(FleetCollector(self._fleet, self._schedule, self._outboxes, series_cap))
        registry.register(self._alarms)
        registry.register(ReadingsCollector(self._fleet, series_cap))
        # OpenMetrics ends with this line, and the worker's own metrics are yet to come.
        return choose_encoder(accept)[0](registry).removesuffix(b"# EOF\n")


def main() -> None:
    os.nice(_NICENESS)
    log_to_stderr()
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The worker holds the pipes open, so they close however it ends.
    with suppress(EOFError, BrokenPipeError), replies:
        answers = _Answers(*pickle.load(requests))
        collect_garbage_seldom()
        while True:
            method, *arguments = pickle.load(requests)
            try:
                answer = getattr(answers, method)(*arguments)
            except (StoreUnavailable, StoreUnfit) as error:
                answer = error
            pickle.dump(answer, replies)
            replies.flush()


if __name__ == "__main__":
    main()
