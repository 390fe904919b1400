"""A laboratory's database through real Kafka, and changes to its assets through a rebuild and a restore."""

import json

import httpx
import pytest

from gridvigil.ingest.files.reader import ReadOptions, read_entries
from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.cluster import Cluster
from tests.support.laboratory import Laboratory
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import arc, assert_same_as_assess, assert_totals_add_up, wait_equal

pytestmark = [pytest.mark.services, pytest.mark.usefixtures("at_noon")]


@pytest.fixture
def cluster(kafka, redis_server, prefix):
    with Cluster(kafka, redis_server, prefix) as started:
        yield started


def send(cluster, *files):
    done = gridvigil(
        "send", *files, "--kafka", cluster.kafka.hosts, "--topic-prefix", cluster.prefix, "--json"
    )
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def events_in(*files):
    entries = (entry for file in files for entry in read_entries(file, ReadOptions()))
    return [entry[0] for entry in entries if isinstance(entry, tuple)]


@pytest.mark.parametrize("sent", ["together", "apart, before any worker"])
def test_both_files_through_kafka_give_what_assess_gives(cluster, tmp_path, sent):
    lab = Laboratory(tmp_path)
    if sent == "together":
        worker = cluster.worker().wait_ready()
        results = [send(cluster, lab.equipment, lab.results)]
    else:
        results = [send(cluster, lab.equipment), send(cluster, lab.results)]
        worker = cluster.worker()

    expected = assert_same_as_assess(worker, events_in(lab.equipment, lab.results))

    assert expected["assets"].keys() == lab.units.keys()
    assert worker.get("twins")["total"] == 0
    listed = worker.get("imports")["items"][::-1]
    assert [(each["id"], each["rejected_total"]) for each in listed] == [
        (each["id"], each["rejected_total"]) for each in results
    ]


def test_kafka_alone_shows_the_register_once_its_events_are_old(cluster, tmp_path):
    lab, worker = Laboratory(tmp_path), cluster.worker().wait_ready()
    send(cluster, lab.equipment)
    wait_until(
        lambda: len({each.key() for each in cluster.kafka.read(cluster.settings.assessments_topic)}) == 24
    )
    gone = lab.id_of(9)
    worker.http.post("/api/v1/register/delete", json={"asset": gone, "by": "Ada"}).raise_for_status()
    wait_until(
        lambda: any(each.value() is None for each in cluster.kafka.read(cluster.settings.assessments_topic))
    )
    cluster.drop_all_events()

    assert send(cluster, lab.results)["new_assets"] == [f"0000{gone}"]


def state(node):
    assets = {each["asset"]: each | {"as_of": None} for each in node.get("assets", limit=1000)["items"]}
    firing = sorted(
        (each["asset"], each["rule"], each["subject"]) for each in node.get("alerts", limit=1000)["items"]
    )
    return assets, firing, node.get("imports"), node.get("mappings")


def test_merging_renaming_deleting_and_undoing_survive_a_rebuild_and_a_restore(cluster, tmp_path):
    lab, worker = Laboratory(tmp_path), cluster.worker().wait_ready()
    first, second, third, fourth = map(lab.id_of, range(10, 14))
    assert gridvigil("send", lab.equipment, lab.results, "--url", worker.url).returncode == 1
    # Another client puts an asset's events on another partition than ours.
    cluster.send([arc(f"Unit {first}"), arc(third) | {"time": iso(1.7e9)}])
    wait_until(
        lambda: (
            worker.get("alerts", asset=third)["total"]
            and worker.get("alerts", asset=f"Unit {first}")["total"]
        )
    )
    typo = f"asset,date,h2\n{fourth},2023-05-15,9000\nStray,2023-05-15,4\n"
    wrong = worker.http.post("/api/v1/files", content=typo).json()
    assert (wrong["counts"]["changed"], wrong["new_assets"]) == (1, ["Stray"])
    worker.http.post("/api/v1/mappings", json={"name": "Lab", "columns": {"G1": "h2_ppm"}}).raise_for_status()

    for words in (
        ["assets", "merge", f"Unit {first}", first],
        ["assets", "delete", third],
        ["assets", "rename", second, third],
        ["imports", "undo", wrong["id"]],
    ):
        done = gridvigil(*words, "--url", worker.url)
        assert done.returncode == 0, done.stderr

    worker.wait_settled()
    assets, firing, *_ = before = state(worker)
    assert assets.keys() == lab.units.keys() - {second}
    assert assets[third]["registration"]["serial"] == lab.units[second].registration["serial"]
    assert assets[fourth]["latest"]["dga"]["h2_ppm"] == lab.units[fourth].latest["dga"]["h2_ppm"]
    # The undone result had called for a sample within a month. Without it, the next was due after a year.
    assert [each["raised"][:7] for each in assets[fourth]["actions"]] == ["2024-05"]
    assert {first, third, fourth} & {asset for asset, rule, _ in firing if rule == "gas_level"} == {first}
    assert cluster.command("backup", tmp_path / "state.gz").returncode == 0

    worker.stop()
    assert cluster.command("rebuild", "--replace").returncode == 0
    worker.start().wait_ready()
    worker.wait_settled()
    wait_equal(lambda: state(worker), before)
    assert_totals_add_up(worker)

    assert gridvigil("restore", tmp_path / "state.gz", "--data-dir", tmp_path / "data").returncode == 0
    with Node("--data-dir", tmp_path / "data") as restored:
        assert state(restored) == before
        database = restored.get("imports")["items"][-1]["id"]
        assert gridvigil("imports", "undo", database, "--url", restored.url).returncode == 0
        assert sorted(state(restored)[0]) == [first, third]


def test_a_deleted_assets_alerts_end_in_alertmanager(alertmanager):
    def held():
        return {
            each["labels"]["asset"]
            for each in httpx.get(f"{alertmanager.url}/api/v2/alerts", trust_env=False).json()
        }

    with Node("--alertmanager", alertmanager.url) as node:
        node.post([arc("T1"), arc("T2")])
        wait_until(lambda: held() == {"T1", "T2"})
        node.http.post("/api/v1/register/delete", json={"asset": "T1", "by": "Ada"}).raise_for_status()
        wait_until(lambda: held() == {"T2"}, 30)
