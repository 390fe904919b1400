"""Three brokers, Redis with Sentinel, two workers and a webhook, and what they show from outside."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import redis

from tests.chaos.checks import SCOPES, Outcome, State
from tests.chaos.webhook import Webhook
from tests.support.cluster import PARTITIONS, partitions_of, problems
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.kafka_cluster import KafkaCluster
from tests.support.services.sentinel import RedisWithSentinel

EVENTS_TOPIC, ALERTS_TOPIC = "gridvigil.events", "gridvigil.alerts"


class Worker(Node):
    """Tells an exit of its own from one that a fault caused."""

    _meant_to_run = False

    def start(self):
        super().start()
        self._meant_to_run = True
        return self

    def stop(self):
        self._end(super().stop)
        if self.process.returncode:
            raise RuntimeError(f"The worker at {self.address} stopped with status {self.process.returncode}.")

    def kill(self):
        self._end(super().kill)

    def close(self):
        self._meant_to_run = False
        super().close()

    def raise_if_exited(self):
        process = self.process
        if process and process.poll() is not None and self._meant_to_run and process is self.process:
            raise RuntimeError(f"The worker at {self.address} exited by itself with {process.returncode}.")

    def _end(self, how):
        self.raise_if_exited()
        self._meant_to_run = False
        how()


class Deployment(ExitStack):
    def __init__(self):
        super().__init__()
        self.kafka, self.redis, self.webhook = KafkaCluster(), RedisWithSentinel(), Webhook()
        self.workers = []

    def start(self):
        self.enter_context(self.redis)
        self.enter_context(self.kafka)
        self.callback(self.webhook.start().stop)
        for _ in range(2):
            options = ("--partitions", PARTITIONS, "--webhook", self.webhook.url)
            self.workers.append(Worker.worker(self.kafka, self.redis, "gridvigil", *options))
            self.callback(self.workers[-1].close)
        with ThreadPoolExecutor() as pool:
            list(pool.map(Worker.start, self.workers))
        wait_until(lambda: not self.unready(), 180, "the workers to share the partitions", 0.5)
        for name in (EVENTS_TOPIC, ALERTS_TOPIC):
            replicas = [len(each.replicas) for each in self.kafka.topics()[name].partitions.values()]
            if replicas != [len(self.kafka.brokers)] * PARTITIONS:
                raise RuntimeError(f"The partitions of {name} were created with {replicas} replicas.")

    def servers(self):
        """Every process, by a name for the schedule and for its log."""
        groups = {"worker": self.workers, "broker": self.kafka.brokers}
        groups |= {"redis": self.redis.servers, "sentinel": self.redis.sentinels}
        return {f"{kind}-{n}": each for kind, group in groups.items() for n, each in enumerate(group, 1)}

    def offsets(self):
        """How far each partition is committed in Redis. Empty while the primary does not answer."""
        try:
            port = self.redis.primary().port
            with redis.Redis("127.0.0.1", port, socket_timeout=1, retry=None) as client:
                stored = client.hgetall("gridvigil:offsets")
        except redis.RedisError:
            return {}
        return {int(partition): int(offset) for partition, offset in stored.items()}

    def unready(self):
        """Why the workers are not both ready with a share of the partitions, or nothing if they are."""
        try:
            reasons = [f"{each.address}: {why}" for each in self.workers if (why := problems(each))]
            shares = [sorted(partitions_of(worker)) for worker in self.workers]
        except httpx.HTTPError as error:
            return repr(error)
        if not all(shares) or sorted(n for share in shares for n in share) != list(range(PARTITIONS)):
            reasons.append(f"the workers have the partitions {shares}")
        return "; ".join(reasons)

    def oldest_owed_s(self):
        """When the oldest entry in any outbox was written, or None if all are empty."""
        with self.redis.client() as client:
            firsts = [client.xrange(key, count=1) for key in client.scan_iter("gridvigil:outbox:*", 10_000)]
        return min((int(first[0][0].split(b"-")[0]) / 1000 for first in firsts if first), default=None)

    def outcome(self):
        worker = self.workers[0]
        figures = {"network": worker.get("network")}
        for scope in SCOPES:
            field = scope.removesuffix("s")
            query = {"view": "summary"} if scope == "assets" else {}
            rows = {row.pop(field): row for row in worker.get(scope, limit=10**6, **query)["items"]}
            whole = scope in ("assets", "sites")
            figures[scope] = {name: worker.get(f"{scope}/{name}") for name in rows} if whole else rows
        published = [json.loads(message.value()) for message in self.kafka.read(ALERTS_TOPIC)]
        state = State(figures, worker.get("alerts", limit=10**6)["items"], published)
        return Outcome(state, worker.get("status"), list(self.webhook.posts))
