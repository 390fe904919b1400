"""Delivery from a real `gridvigil run`, from events to pages."""

import threading
import time

import pytest

from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.receiving import Hook, paging
from tests.support.running import Node
from tests.support.services import Alertmanager, wait_until

ARCING = {"h2_ppm": 900, "ch4_ppm": 200, "c2h2_ppm": 300, "c2h4_ppm": 300, "c2h6_ppm": 30}
CLEAN = {"h2_ppm": 5, "ch4_ppm": 2, "c2h2_ppm": 0, "c2h4_ppm": 1, "c2h6_ppm": 1}
SAMPLED = iso(time.time() // 1 - 60)


def arcing(asset="T1"):
    return [{"asset": asset, "kind": "dga", "time": SAMPLED, **ARCING}]


def corrected(asset="T1"):
    return [{"asset": asset, "kind": "dga", "time": SAMPLED, "revision": 1, **CLEAN}]


def receivers(node):
    return {receiver["name"]: receiver for receiver in node.get("status")["receivers"]}


def test_a_stuck_or_refusing_receiver_delays_no_other_and_shows_in_status(hook, tmp_path):
    release = threading.Event()
    with Hook(lambda body: release.wait(120) and 200) as stuck, Hook(lambda body: 403) as closed:
        urls = tmp_path / "webhooks"
        urls.write_text(f"# On call\nstuck={stuck.url}/hunter2\n\nclosed={closed.url}/hunter2\n")
        with Node("--webhook-file", urls, "--webhook", f"good={hook.url}") as node:
            node.post(arcing())
            node.post(corrected())
            wait_until(lambda: len(hook.taken) == 2 and receivers(node)["webhook-closed"]["refused"] == 2)
            assert [body["state"] for body in hook.taken] == ["firing", "resolved"]
            assert receivers(node)["webhook-stuck"]["waiting"] == 2
            assert node.is_ready()
            metrics = node.http.get("/metrics").text
            assert 'gridvigil_receiver_up{destination="webhook-closed"} 0.0' in metrics
            assert 'gridvigil_outbox_depth{destination="webhook-stuck"} 2.0' in metrics
            assert "hunter2" not in f"{metrics} {node.get('status')} {node.log()}"

            assert (
                node.get("receivers/webhook-closed/refused")["items"][0]["alerts"] == hook.taken[0]["alerts"]
            )
            closed.answer = lambda body: 200
            assert node.http.post("/api/v1/receivers/webhook-closed/refused/retry").json() == {"retried": 2}
            wait_until(lambda: closed.taken == hook.taken)

            release.set()
            wait_until(lambda: receivers(node)["webhook-stuck"]["waiting"] == 0)
            assert {body["id"] for body in stuck.taken} == {body["id"] for body in hook.taken}


def test_what_is_owed_to_a_removed_receiver_shows_until_it_is_dropped():
    with Hook(lambda body: 503) as down, Node("--webhook", f"old={down.url}") as node:
        node.post(arcing())
        wait_until(lambda: receivers(node)["webhook-old"]["up"] is False)
        assert node.http.delete("/api/v1/receivers/webhook-old").status_code == 409
        node.arguments = []
        node.restart()
        assert receivers(node)["webhook-old"]["problem"] == "this worker was not given it"
        assert node.http.delete("/api/v1/receivers/webhook-old").json() == {"dropped": 1}
        assert receivers(node) == {}


def test_a_bad_url_in_a_file_is_named_by_its_line(tmp_path):
    (tmp_path / "urls").write_text("http://127.0.0.1:1/a\nhtp://127.0.0.1/hunter2\n")
    done = gridvigil("run", "--webhook-file", tmp_path / "urls", "--data-dir", tmp_path / "data")
    assert done.returncode == 2
    assert "urls line 2: must be http" in done.stderr
    assert "hunter2" not in done.stderr


def paged(pager, asset):
    return [body["status"] for body in pager.taken if body["groupLabels"]["asset"] == asset]


def held(server):
    return {alert["labels"]["asset"]: alert["fingerprint"] for alert in server.alerts()}


@pytest.mark.services
def test_fire_restart_it_restart_us_resolve():
    with (
        Hook() as pager,
        Alertmanager(paging(pager)) as first,
        Alertmanager() as second,
        Node("--alertmanager", first.url, "--alertmanager", second.url) as node,
    ):
        node.post(arcing())
        wait_until(lambda: paged(pager, "T1") and held(second))
        before = held(first)
        assert held(second) == before

        first.restart()
        wait_until(lambda: held(first) == before)

        second.kill()
        node.kill()
        node.start()
        node.post(arcing("T2"))
        wait_until(lambda: paged(pager, "T2"))
        assert held(first)["T1"] == before["T1"]
        assert node.is_ready()

        node.post(corrected())
        wait_until(lambda: "resolved" in paged(pager, "T1"))
        assert paged(pager, "T1") == ["firing", "resolved"]
        second.start()
        wait_until(lambda: held(second) == held(first), 120)


@pytest.mark.services
def test_two_workers_page_once_and_a_rebuild_from_kafka_pages_nobody(kafka, redis_server, prefix, hook):
    with Hook() as pager, Alertmanager(paging(pager)) as server:
        options = ["--partitions", 2, "--alertmanager", server.url, "--webhook", hook.url]
        with (
            Node.worker(kafka, redis_server, prefix, *options) as one,
            Node.worker(kafka, redis_server, prefix, *options) as two,
        ):
            one.wait_ready().post(arcing())
            wait_until(lambda: paged(pager, "T1") and hook.taken and two.is_ready())
            before = held(server)
            two.stop()
            one.wait_ready().stop()

            redis_server.client().flushall()
            one.start().wait_processed(1)
            one.post(arcing("T2"))
            wait_until(lambda: paged(pager, "T2"))
            assert held(server)["T1"] == before["T1"]

            servers = ["--kafka", kafka.hosts, "--redis", redis_server.url, "--topic-prefix", prefix]
            rebuilt = gridvigil("rebuild", "--replace", *servers)
            assert rebuilt.returncode == 0, rebuilt.stderr
            one.post(corrected())
            wait_until(lambda: "resolved" in paged(pager, "T1") and len(hook.taken) >= 3)
    assert (paged(pager, "T1"), paged(pager, "T2")) == (["firing", "resolved"], ["firing"])
    assert [(body["asset"], body["state"]) for body in hook.taken] == [
        ("T1", "firing"),
        ("T2", "firing"),
        ("T1", "resolved"),
    ]
