"""Two deployments that share a Kafka prefix or a Redis, and the recoveries that look like them."""

import pytest

from gridvigil.streams.kafka.memory_cluster import memory_cluster
from tests.support.cluster import PARTITIONS, partitions_of, wait_shared
from tests.support.services import Redis, wait_until
from tests.support.workload import arc, workload

pytestmark = pytest.mark.services


def test_a_second_redis_on_one_prefix_and_a_second_kafka_on_one_redis_are_refused(cluster):
    first = cluster.worker()
    wait_shared(first)
    other_redis = cluster.enter_context(Redis())
    other_kafka = cluster.enter_context(memory_cluster(cluster.prefix))

    with cluster.loaded(workload(assets=12), over_s=15):
        own_redis = cluster.worker("--redis", other_redis.url)
        own_kafka = cluster.worker("--kafka", other_kafka.hosts)
        assert (own_redis.process.wait(90), own_kafka.process.wait(90)) == (2, 2)

    assert f"consumer group {cluster.prefix}, with another Redis" in own_redis.log()
    assert f"by workers of another Kafka cluster, at {cluster.kafka.hosts}" in own_kafka.log()
    assert not other_redis.client().exists("gridvigil:versions", "gridvigil:offsets")
    cluster.assert_nothing_lost_or_doubled(first)
    assert "EVENTS LOST" not in first.log()


def test_a_new_worker_takes_over_from_running_ones_whose_redis_or_kafka_is_dead(cluster):
    without_redis, new_redis = cluster.worker(), cluster.enter_context(Redis())
    with memory_cluster(cluster.prefix) as old_kafka:
        without_kafka = cluster.worker("--kafka", old_kafka.hosts, "--redis", new_redis.url)
        cluster.send([arc("T1")])
        without_redis.wait_processed(1)
        without_kafka.wait_ready()
    cluster.redis.kill()

    cluster.redis = new_redis
    fresh = cluster.worker()
    cluster.send([arc("T2")])

    wait_until(lambda: len(partitions_of(fresh)) == PARTITIONS, what="the new worker to take over")
    cluster.assert_nothing_lost_or_doubled(fresh)
    assert without_redis.running and without_kafka.running
