"""The events topic stops being the log that the offsets came from, and grows past them again."""

import signal

import pytest

from tests.support.cluster import PARTITIONS
from tests.support.services import wait_until
from tests.support.workload import arc, workload

pytestmark = pytest.mark.services


def test_a_topic_made_anew_and_refilled_under_a_paused_worker_is_read_whole(cluster):
    worker = cluster.worker()
    cluster.send(workload(assets=12, readings=8))
    worker.wait_processed(len(cluster.sent))

    worker.process.send_signal(signal.SIGSTOP)
    cluster.remake_events_topic(PARTITIONS)
    cluster.send(workload(assets=24, readings=20, name="U"))
    worker.process.send_signal(signal.SIGCONT)

    cluster.assert_nothing_lost_or_doubled(worker)
    assert "CRITICAL EVENTS LOST" in worker.log()


def test_a_log_that_lost_its_tail_and_was_refilled_pages_for_every_new_event(cluster, tmp_path):
    def send(name, count):
        for number in range(count):
            cluster.send([arc(f"{name}{number}")], partition=lambda: 0)

    def paged():
        return {alert["asset"] for alert in cluster.alerts() if alert["notify"]}

    worker = cluster.worker()
    folder = cluster.kafka.directory / "data" / f"{cluster.settings.events_topic}-0"
    send("Kept", 5)
    (segment,) = folder.glob("*.log")
    kept = segment.read_bytes()
    worker.wait_processed(5)
    send("Lost", 5)
    worker.wait_processed(10)
    wait_until(lambda: len(paged()) == 10 and not cluster.owed())
    worker.stop()
    assert cluster.group_offsets() == 10
    assert cluster.command("backup", tmp_path / "state.gz").returncode == 0

    # As an unclean leader election leaves it: the topic's id and the group's offsets stay.
    cluster.kafka.kill()
    segment.write_bytes(kept)
    cluster.kafka.start()
    cluster.renew_producer()
    send("New", 8)

    done = cluster.command("rebuild", "--replace")
    assert "EVENTS LOST" in done.stderr and "Replayed 5 events. About 8 newer" in done.stderr, done.stderr

    assert cluster.command("restore", tmp_path / "state.gz", "--replace").returncode == 0
    worker.start()
    wait_until(lambda: {f"New{number}" for number in range(8)} <= paged(), 30, "the new events to page")
    assert "CRITICAL EVENTS LOST" in worker.log()
    assert worker.get("status")["events_processed"] == 18
