import gzip
import json
import stat
import threading

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.delivery.receiver_state import ReceiverState, RefusedNotification
from gridvigil.streams.store.outbox import Entry
from gridvigil.streams.worker.recovery.backup import back_up, restore
from gridvigil.streams.worker.recovery.backup_file import BadBackup
from tests.support.assessing import gridvigil
from tests.support.running import Node
from tests.support.workload import arc, assert_same_as_assess, assert_totals_add_up, workload

pytestmark = pytest.mark.usefixtures("at_noon")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A backup of a node that was being written to, and the events acknowledged before it began."""
    file, events, done = tmp_path_factory.mktemp("backup") / "state.gz", workload(9, 12), threading.Event()

    def keep_posting():
        while not done.wait(0.01):
            node.post([arc("Busy")])

    with Node() as node:
        node.post([*events, arc("Busy")])
        alert = node.get("alerts", asset="T0")["items"][0]
        node.http.post(f"/api/v1/alerts/{alert['id']}/acknowledge", json={"by": "Ada"}).raise_for_status()
        poster = threading.Thread(target=keep_posting)
        poster.start()
        result = gridvigil("backup", file, "--data-dir", node.directory / "data")
        done.set()
        poster.join()
        assert result.returncode == 0 and "Saved 10 assets" in result.stderr, result.stderr
        return file, events, node.get("alerts", asset="T0"), node.get("assets", search="T")["items"]


def without_time(assessments):
    return [each | {"as_of": None} for each in assessments]


def test_a_running_nodes_backup_replaces_another_running_nodes_state(saved):
    file, _, alerts, assessments = saved
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    with Node() as node:
        node.post([own := arc("Its own")])
        refused = gridvigil("restore", file, "--data-dir", node.directory / "data")
        assert refused.returncode == 2 and "--replace" in refused.stderr
        assert_same_as_assess(node, [own])

        assert gridvigil("restore", file, "--data-dir", node.directory / "data", "--replace").returncode == 0

        assert node.get("status")["assets"] == 10
        assert without_time(node.get("assets", search="T")["items"]) == without_time(assessments)
        assert node.get("alerts", asset="T0") == alerts
        assert_totals_add_up(node)
        node.post([own])
        assert node.get("assets/Its own")["events"] == 1


def test_what_receivers_are_owed_or_refused_is_restored_once(saved, store, tmp_path):
    file, profile, chat = tmp_path / "state.gz", load_profile(), ReceiverState(store, "chat")
    restore(store, saved[0], profile, replace=False)
    chat.set_aside(Entry("alerts", b"T1", b"[]"), "HTTP 400")
    chat.retry_refused()
    chat.set_aside(Entry("alerts", b"T2", b"[]"), "HTTP 413")
    back_up(store, file)

    restore(store, file, profile, replace=True)
    assert (chat.status().waiting, chat.status().refused) == (1, 1)

    store.flushall()
    restore(store, file, profile, replace=False)
    assert chat.refused_notifications(10) == [RefusedNotification("T2", "HTTP 413", [])]
    chat.outbox.drain((owed := []).extend)
    assert owed == [Entry("alerts", b"T1", b"[]")]


def _lines(change):
    return lambda raw: gzip.compress(b"".join(change(gzip.decompress(raw).splitlines(keepends=True))))


def _spoiled(line):
    return _changed(line, snapshot="AAAA") if "snapshot" in json.loads(line) else line


def _changed(line, **fields):
    return json.dumps(json.loads(line) | fields).encode() + b"\n"


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda raw: b"", "is not a file from"),
        (lambda raw: b'{"asset": "T1"}', "is not a file from"),
        (lambda raw: raw[: len(raw) * 3 // 4], "is damaged|is not a file from"),
        (lambda raw: raw[:-8] + bytes(4) + raw[-4:], "CRC"),
        (_lines(lambda lines: lines[1:]), "is not a file from"),
        (_lines(lambda lines: lines[:-1]), "lines are missing"),
        (_lines(lambda lines: lines[:2] + lines[3:]), "lines are missing"),
        (_lines(lambda lines: [_changed(lines[0], format=99, counts="new"), *lines[1:]]), "has format 99"),
        (_lines(lambda lines: [_spoiled(line) for line in lines]), "the asset"),
    ],
)
def test_a_damaged_or_newer_backup_is_refused_before_anything_is_wiped(saved, store, tmp_path, damage, words):
    (file := tmp_path / "damaged.gz").write_bytes(damage(saved[0].read_bytes()))
    store.hset("gridvigil:versions", "T1", "kept")
    with pytest.raises(BadBackup, match=f"damaged.gz: .*({words})"):
        restore(store, file, load_profile(), replace=True)
    assert store.keys() == [b"gridvigil:versions"]


def test_backing_up_the_wrong_place_spoils_no_earlier_backup(tmp_path, store_url):
    (file := tmp_path / "state.gz").write_text("earlier")
    for place in (("--data-dir", tmp_path / "typo"), ("--redis", store_url)):
        result = gridvigil("backup", file, *place)
        assert result.returncode == 2 and "holds no" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
