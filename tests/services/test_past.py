"""Late history through real Kafka, and the past after a rebuild."""

import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.system import clock
from tests.support.assessing import assess
from tests.support.cluster import Cluster
from tests.support.fleets import ARCING, QUIET, at, event, monitor, transformer
from tests.support.services import wait_until

pytestmark = [pytest.mark.services, pytest.mark.usefixtures("at_noon")]


def test_late_history_reaches_no_consumer_and_a_rebuild_gives_the_same_past(kafka, redis_server, prefix):
    today = {"time": iso(clock.now_s() // 1)}
    live = [
        transformer(),
        transformer("T2"),
        *(event("dga", 0, name, **QUIET) | today for name in ("T1", "T2")),
    ]
    late = [event("dga", day, **gases) for day, gases in ((10, QUIET), (100, ARCING), (300, QUIET))]
    late += [
        *monitor(QUIET, range(50), "T2"),
        *monitor(ARCING, range(50, 56), "T2"),
        *monitor(QUIET, range(56, 300), "T2"),
    ]
    late.append(event("asset", 300, "T2", ended_feeds=["dga"]))

    def about(alerts):
        return sorted((each["asset"], each["time"], each["rule"], each["change"]) for each in alerts)

    def past_alerts(worker):
        return about(each for name in ("T1", "T2") for each in worker.get(f"alert-history/{name}")["items"])

    def histories(worker):
        return [worker.get(path, as_of=at(700)) for path in ("history/T1", "history/T2", "network/history")]

    expected = about(assess(live + late)["alerts"])
    assert {("T1", at(100), "gas_rate", "raised"), ("T2", at(51), "gas_rate", "raised")} <= set(expected)
    with Cluster(kafka, redis_server, prefix) as cluster:
        worker = cluster.worker().wait_ready()
        cluster.send(live)
        worker.wait_processed(len(live))
        cluster.send(late)
        wait_until(lambda: past_alerts(worker) == expected, what="the replay")
        worker.wait_settled()
        before = histories(worker)
        assert [each for each in cluster.alerts() if each["notify"]] == []

        assert cluster.command("rebuild", "--replace").returncode == 0
        wait_until(lambda: worker.is_ready() and past_alerts(worker) == expected, what="the replay")
        worker.wait_settled()
        assert histories(worker) == before
        assert [each for each in cluster.alerts() if each["notify"]] == []
