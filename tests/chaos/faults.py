"""Each fault breaks one part of the deployment for a few seconds, and then puts it back.

A fault takes the deployment and a seeded `random.Random`. It may return a note for the schedule.
"""

import signal
import time
from contextlib import contextmanager, suppress

import redis

from tests.chaos.webhook import Reply
from tests.support.cluster import PARTITIONS, partitions_of
from tests.support.services import wait_until

_PATIENCE_S = 180


@contextmanager
def _frozen(server):
    server.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


def _hold(chance, least_s, most_s):
    time.sleep(chance.uniform(least_s, most_s))


def worker_killed(deployment, chance):
    worker = chance.choice(deployment.workers)
    worker.kill()
    _hold(chance, 0, 8)
    worker.start()


def both_workers_killed(deployment, chance):
    for worker in deployment.workers:
        worker.kill()
        _hold(chance, 0, 1)
    for worker in deployment.workers:
        worker.start()


def worker_stopped(deployment, chance):
    worker = chance.choice(deployment.workers)
    worker.stop()
    _hold(chance, 0, 4)
    worker.start()


def worker_frozen_briefly(deployment, chance):
    with _frozen(chance.choice(deployment.workers)):
        _hold(chance, 0.5, 4)


def worker_frozen_past_its_session(deployment, chance):
    sleeper, other = chance.sample(deployment.workers, 2)
    with _frozen(sleeper):
        _hold(chance, 7, 11)
        wait_until(lambda: len(partitions_of(other)) == PARTITIONS, _PATIENCE_S, "a takeover", 0.5)


def broker_killed(deployment, chance):
    chance.choice(deployment.kafka.brokers).kill()
    _hold(chance, 0, 12)
    _restore_brokers(deployment.kafka)


def all_brokers_killed(deployment, chance):
    for broker in deployment.kafka.brokers:
        broker.kill()
    _hold(chance, 0, 2)
    _restore_brokers(deployment.kafka)


def broker_stopped(deployment, chance):
    chance.choice(deployment.kafka.brokers).stop()
    _hold(chance, 0, 4)
    _restore_brokers(deployment.kafka)


def broker_frozen(deployment, chance):
    # The controller gives up on a broker after 9 seconds.
    with _frozen(chance.choice(deployment.kafka.brokers)):
        _hold(chance, 4, 18)
    _restore_brokers(deployment.kafka)


def _restore_brokers(kafka):
    kafka.start()
    kafka.elect_preferred_leaders()


def redis_primary_killed(deployment, chance):
    old = deployment.redis.primary()
    old.kill()
    _wait_for_failover(deployment.redis, old)
    _hold(chance, 0, 2)
    old.start()
    deployment.redis.settle()


def redis_primary_restarted(deployment, chance):
    """Usually back before Sentinel acts."""
    primary = deployment.redis.primary()
    chance.choice([primary.kill, primary.stop])()
    primary.start()
    deployment.redis.settle()


def redis_primary_frozen(deployment, chance):
    """It wakes after the failover, and takes writes until Sentinel demotes it."""
    old = deployment.redis.primary()
    with _frozen(old):
        _wait_for_failover(deployment.redis, old)
        _hold(chance, 0, 3)
    deployment.redis.settle()


def redis_planned_failover(deployment, chance):
    deployment.redis.fail_over()
    deployment.redis.settle()


def redis_failover_to_a_replica_that_is_behind(deployment, chance):
    old = deployment.redis.primary()
    (replica,) = (server for server in deployment.redis.servers if server is not old)
    with _frozen(replica), old.client() as client:
        # Or the replica would find the writes waiting in its socket.
        client.client_kill_filter(_type="replica")
        replicated = _processed(old)
        wait_until(lambda: _processed(old) > replicated, _PATIENCE_S, "a commit that the replica lacks", 0.2)
        _hold(chance, 1, 5)
        reached = _processed(old)
        old.kill()
    behind = reached - _processed(replica)
    _wait_for_failover(deployment.redis, old)
    old.start()
    deployment.redis.settle()
    return f"Redis went back {behind} events"


def sentinel_killed(deployment, chance):
    """The other two must manage a failover without it."""
    sentinel = chance.choice(deployment.redis.sentinels)
    sentinel.kill()
    if with_failover := chance.random() < 0.5:
        redis_primary_killed(deployment, chance)
    else:
        _hold(chance, 2, 6)
    sentinel.start()
    return "with the primary" if with_failover else None


def redis_full(deployment, chance):
    with deployment.redis.client() as client:
        client.config_set("maxmemory", client.info("memory")["used_memory"] // 2)
        refused = _refused_as_full(client)
        wait_until(lambda: _refused_as_full(client) > refused, _PATIENCE_S, "a write to be refused", 0.2)
        _hold(chance, 1, 5)
        client.config_set("maxmemory", 0)


def _refused_as_full(client):
    return client.info("errorstats").get("errorstat_OOM", {}).get("count", 0)


def redis_connections_cut(deployment, chance):
    for _ in range(chance.randint(5, 20)):
        with suppress(redis.ConnectionError), deployment.redis.client() as client:
            client.client_kill_filter(_type="normal")
        _hold(chance, 0, 0.3)


def _processed(server):
    with server.client() as client:
        return int(client.hget("gridvigil:meta", "events_processed"))


def _wait_for_failover(servers, old):
    wait_until(lambda: servers.primary() is not old, _PATIENCE_S, "Sentinel to promote the replica", 0.2)


def webhook_down(deployment, chance):
    deployment.webhook.stop()
    _hold(chance, 3, 10)
    deployment.webhook.start()


def webhook_failing(deployment, chance):
    return _misbehave(deployment.webhook, chance, Reply(chance.choice([429, 500, 503])))


def webhook_losing_its_reply(deployment, chance):
    webhook = deployment.webhook
    webhook.reply, before = Reply(status=None), len(webhook.posts)

    def has_repeat():
        keys = [post.key for post in webhook.posts[before:]]
        return len(set(keys)) < len(keys)

    # The fault is there to show that a repeat keeps its key, so it lasts until there has been one.
    wait_until(has_repeat, _PATIENCE_S, "a notification to be sent again")
    return _misbehave(webhook, chance, webhook.reply)


def webhook_slow(deployment, chance):
    return _misbehave(deployment.webhook, chance, Reply(delay_s=chance.uniform(3, 12)))


def _misbehave(webhook, chance, reply):
    webhook.reply, before = reply, len(webhook.posts)
    wait_until(lambda: len(webhook.posts) > before, _PATIENCE_S, "a post to the webhook")
    _hold(chance, 1, 5)
    webhook.reply = Reply()
    return f"met by {len(webhook.posts) - before} posts"


# A part has one fault at a time, so Kafka and Sentinel keep their majorities unless a fault says otherwise.
# One that is listed twice comes twice as often.
BY_PART = {
    "workers": [
        *[worker_killed, worker_frozen_past_its_session] * 2,
        both_workers_killed,
        worker_stopped,
        worker_frozen_briefly,
    ],
    "kafka": [*[broker_killed, broker_frozen] * 3, *[broker_stopped] * 2, all_brokers_killed],
    "redis": [
        *[redis_failover_to_a_replica_that_is_behind] * 2,
        redis_primary_killed,
        redis_primary_restarted,
        redis_primary_frozen,
        redis_planned_failover,
        sentinel_killed,
        redis_full,
        redis_connections_cut,
    ],
    "webhook": [webhook_down, webhook_failing, webhook_losing_its_reply, webhook_slow],
}
