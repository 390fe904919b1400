"""A full disk is named as such, loses nothing that was acknowledged, and needs only room to recover."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.worker.recovery.backup import back_up, restore
from tests.support.assessing import COMMAND
from tests.support.cluster import problems, wait_problem
from tests.support.manual import ROOT
from tests.support.running import Node
from tests.support.services import Redis, wait_until
from tests.support.services.disk import SmallDisk
from tests.support.workload import arc, assert_same_as_assess, workload

pytestmark = [pytest.mark.services, pytest.mark.usefixtures("at_noon")]
# With nothing on the PATH, a new data directory runs on the wheel.
either_server = pytest.mark.parametrize("path", [os.environ["PATH"], ""], ids=["system", "wheel"])


@pytest.fixture
def disk():
    with SmallDisk() as mounted:
        yield mounted


class NodeOnDisk(Node):
    """Its temporary files are on the disk too, as they are on a machine with one file system."""

    def __init__(self, disk):
        super().__init__("--data-dir", disk.path / "data")
        self._prefix = [*disk.enter, "env", f"TMPDIR={disk.path}"]

    def command(self):
        return [*self._prefix, *super().command()]


class RedisOnDisk(Redis):
    def __init__(self, disk, **options):
        super().__init__(dir=disk.path, **options)
        self._prefix = disk.enter

    def command(self):
        return [*self._prefix, *super().command()]


def on(disk, *arguments, **options):
    command = [*disk.enter, *COMMAND, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=120, **options)


def post(node, events):
    return node.http.post("/api/v1/events", content="\n".join(map(json.dumps, events)))


def try_upload(node):
    return node.http.post("/api/v1/files?dry_run=true", content="asset,date,h2\nT2,2024-01-01,5\n")


def post_until_refused(node, events):
    """How many were acknowledged, and the refusal."""
    for count in range(0, len(events), 20):
        if (reply := post(node, events[count : count + 20])).status_code != 200:
            return count, reply
    raise AssertionError("every event was taken")


def test_a_node_on_a_full_disk_says_so_can_be_read_and_goes_on_when_there_is_room(disk, tmp_path):
    events, full = workload(assets=6, readings=60), f"the disk that holds {disk.path}/data is full"
    with NodeOnDisk(disk) as node:
        node.wait_ready().post(events[:100])
        assert try_upload(node).status_code == 200
        disk.fill()
        taken, refusal = post_until_refused(node, events[100:])
        assert refusal.status_code == 503 and full in refusal.json()["detail"]
        wait_problem(node, full)
        upload = try_upload(node)
        assert upload.status_code == 503 and f"temporary files in {disk.path}" in upload.json()["detail"]

        node.kill()
        node.start()
        wait_problem(node, full)
        assert node.get("status")["events_processed"] == 100 + taken
        assert full in post(node, [arc("T0")]).json()["detail"]
        data = "--data-dir", disk.path / "data"
        assert "Saved 6 assets" in on(disk, "backup", tmp_path / "state.gz", *data).stderr
        assert full in on(disk, "restore", tmp_path / "state.gz", "--replace", *data).stderr

        disk.make_room()
        node.wait_ready().post(events[100 + taken :])
        node.kill()
        assert_same_as_assess(node.start(), events)
        assert "Traceback" not in node.log()


STORE = """
import pathlib, sys, redis
from gridvigil.streams.store.server.connection import StoreUnavailable, redis_errors
from gridvigil.streams.store.server.embedded import embedded_valkey
with embedded_valkey(pathlib.Path(sys.argv[1])) as url:
    client = redis.Redis.from_url(url, retry=None)
    for line in sys.stdin:
        try:
            with redis_errors():
                print(eval(line), flush=True)
        except StoreUnavailable as error:
            print(error, flush=True)
"""


@pytest.fixture
def ask(disk, path):
    """Evaluates an expression in a process that has an embedded store on the disk."""
    command = [*disk.enter, "env", f"PATH={path}", sys.executable, "-c", STORE, disk.path / "data"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(expression):
            print(expression, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        yield ask


@either_server
def test_one_write_that_is_larger_than_the_room_left_is_refused_whole(disk, ask):
    assert ask("client.set('small', 1)") == "True"
    disk.fill(leaving_bytes=6 << 20)
    assert "is full" in ask("client.set('large', bytes(8 << 20))")
    wait_until(lambda: ask("client.set('next', 2)") == "True")
    assert ask("sorted(client.keys())") == "[b'next', b'small']"
    assert ask("client.config_get('appendfsync')") == "{'appendfsync': 'always'}"


@either_server
def test_a_key_that_expires_on_a_full_disk_does_not_end_the_server(disk, ask):
    # Each expiry is a write, and these are too many for the last block of the log.
    lapsing = "[client.set(f'{n:0200}', 1, px=3000) for n in range(100)] and client.set('kept', 1)"
    assert ask(lapsing) == "True"
    disk.fill()
    wait_until(lambda: ask("client.dbsize(), client.info()['aof_last_write_status']") == "(1, 'err')")
    assert ask("client.get('kept')") == "b'1'"
    assert "is full" in ask("client.set('more', 1)")
    disk.make_room()
    wait_until(lambda: ask("client.set('more', 1)") == "True")


def test_a_new_data_directory_on_a_full_disk_is_refused_until_there_is_room(disk):
    disk.fill()
    refused = on(disk, "run", "--listen", "127.0.0.1:0", "--data-dir", disk.path / "data")
    assert refused.returncode == 2 and f"the disk that holds {disk.path}/data is full" in refused.stderr
    disk.make_room()
    with NodeOnDisk(disk) as node:
        assert node.wait_ready().post([arc("T1")])["accepted"] == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"appendonly": "yes"}, "Redis's disk is full"),
        (
            {"appendonly": "no", "save": "1 1"},
            "Redis cannot save its snapshot, most likely as its disk is full",
        ),
    ],
    ids=["log", "snapshot"],
)
def test_a_redis_on_a_full_disk_is_reported_and_waited_for(disk, tmp_path, options, words):
    events = workload(assets=6, readings=20)
    with RedisOnDisk(disk, **options) as server, Node("--redis", server.url) as node:
        node.wait_ready()
        disk.fill()
        node.post(events[:100])
        wait_problem(node, words)
        refusal = post(node, events[100:])
        assert refusal.status_code == 503 and words in refusal.json()["detail"]
        assert node.get("assets")["total"] == 6 and node.http.get("/metrics").status_code == 200
        with connect(RedisSettings(server.url, one_server=True)) as client:
            assert back_up(client, tmp_path / "state.gz").assets == 6

        disk.make_room()
        node.wait_ready().post(events[100:])
        server.restart()
        assert_same_as_assess(node, events)
        wait_until(lambda: not problems(node))


def test_a_backup_that_does_not_fit_leaves_the_earlier_one(disk, store_url):
    with connect(RedisSettings(store_url)) as client:
        restore(client, Path(__file__).with_name("samples") / "backup-1.gz", load_profile(), replace=False)
    (disk.outside / "state.gz").write_text("earlier")
    disk.fill()
    refused = on(disk, "backup", disk.path / "state.gz", "--redis", store_url)
    assert refused.returncode == 2 and "state.gz: No space left on device" in refused.stderr
    assert sorted(each.name for each in disk.outside.iterdir()) == ["filler", "state.gz"]
    assert (disk.outside / "state.gz").read_text() == "earlier"


@pytest.mark.parametrize("arguments", [["--version"], ["schema"]], ids=["buffered", "written at once"])
def test_output_that_does_not_fit_fails_in_plain_words(disk, arguments):
    with (disk.outside / "output").open("w") as output:
        disk.fill()
        refused = on(disk, *arguments, stdout=output)
    assert refused.returncode == 2
    assert refused.stderr.startswith("gridvigil: a disk is full") and refused.stderr.count("\n") == 1


def test_an_export_that_does_not_fit_leaves_the_earlier_one(disk):
    (disk.outside / "fleet.xlsx").write_text("earlier")
    disk.fill()
    refused = on(disk, "export", ROOT / "examples" / "fleet.jsonl", "--output", disk.path / "fleet.xlsx")
    assert refused.returncode == 2 and "fleet.xlsx: No space left on device" in refused.stderr
    assert sorted(each.name for each in disk.outside.iterdir()) == ["filler", "fleet.xlsx"]
    assert (disk.outside / "fleet.xlsx").read_text() == "earlier"


@pytest.mark.parametrize("assets", [3, 100], ids=["at a sheet's end", "among its rows"])
def test_a_workbook_whose_temporary_files_do_not_fit_fails_in_one_line(disk, tmp_path, assets):
    (events := tmp_path / "events.jsonl").write_text(
        "\n".join(json.dumps(arc(f"T{n}")) for n in range(assets))
    )
    (spare := disk.outside / "spare").write_bytes(bytes(4096))
    disk.fill()
    spare.unlink()
    export = ["export", events, "--output", tmp_path / "fleet.xlsx"]
    refused = on(disk, *export, env=os.environ | {"TMPDIR": str(disk.path)})
    assert refused.returncode == 2
    assert refused.stderr.startswith("gridvigil: a disk is full") and refused.stderr.count("\n") == 1
    assert [each.name for each in disk.outside.iterdir()] == ["filler"]
