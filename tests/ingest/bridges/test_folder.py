import hashlib
import json
import threading

import pytest

from gridvigil.ingest.bridges.folder import FolderBridge
from gridvigil.ingest.bridges.messages.patterns import PathPattern
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.meaning.options import ReadOptions
from tests.support.assessing import gridvigil
from tests.support.bridging import Receiver
from tests.support.running import Node

HEADER = "date,H2\n"


def poll(folder, *, settle_s=3600, patterns=(), down=False):
    """A new bridge each time, so that only what it saved carries over."""
    receiver = Receiver()
    receiver.is_down = down
    patterns = [PathPattern.of_files(text) for text in patterns]
    FolderBridge(folder, patterns, ReadOptions(), receiver, "", None, settle_s).poll(threading.Event())
    return [(event["asset"], event["h2_ppm"]) for event in receiver.events]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_only_new_and_finished_rows_are_sent(tmp_path, encoding):
    def grow(text):
        (tmp_path / "T1.csv").write_text(HEADER + text, encoding)
        return poll(tmp_path)

    assert grow("2024-01-01,1\n2024-01-02,2") == [("T1", 1)]
    assert grow("2024-01-01,1\n2024-01-02,25\n2024-01-03,3\n") == [("T1", 25), ("T1", 3)]
    assert poll(tmp_path) == []


def test_a_last_line_that_rests_is_sent_and_corrected_if_it_grows(tmp_path):
    (tmp_path / "T1.csv").write_text(HEADER + "2024-01-01,1\n2024-01-02,2")
    assert poll(tmp_path, settle_s=0) == [("T1", 1), ("T1", 2)]
    (tmp_path / "T1.csv").write_text(HEADER + "2024-01-01,1\n2024-01-02,25\n")
    assert poll(tmp_path) == [("T1", 25)]


def test_a_file_that_is_replaced_is_read_from_its_start(tmp_path):
    (tmp_path / "T1.csv").write_text(HEADER + "2024-01-01,1\n2024-01-02,2\n")
    poll(tmp_path)
    (tmp_path / "T1.csv").write_text(HEADER + "2024-02-01,7\n2024-02-02,8\n2024-02-03,9\n")
    assert poll(tmp_path) == [("T1", 7), ("T1", 8), ("T1", 9)]


def test_rows_count_as_sent_only_once_they_are_durable(tmp_path):
    (tmp_path / "T1.csv").write_text(HEADER + "2024-01-01,1\n")
    with pytest.raises(ServiceError):
        poll(tmp_path, down=True)
    assert poll(tmp_path) == [("T1", 1)]


def test_ambiguous_dates_wait_for_the_row_that_settles_them(tmp_path, caplog):
    (tmp_path / "T1.csv").write_text(HEADER + "12/01/2024,1\n")
    assert poll(tmp_path, settle_s=0) == []
    assert "--day-first" in caplog.text
    (tmp_path / "T1.csv").write_text(HEADER + "12/01/2024,1\n13/01/2024,2\n")
    assert poll(tmp_path) == [("T1", 1), ("T1", 2)]


def test_a_pattern_or_a_dated_name_gives_the_asset(tmp_path):
    (tmp_path / "SGT2").mkdir()
    for name in ("SGT2/gas.csv", "T1_2024-01-01.csv", ".hidden.csv", "notes.docx"):
        (tmp_path / name).write_text(HEADER + "2024-01-01,1\n")
    assert poll(tmp_path, patterns=["{asset}/*.csv"]) == [("SGT2", 1)]
    assert poll(tmp_path, patterns=["*.csv"]) == [("T1", 1)]


def test_a_single_look_waits_for_a_file_that_has_only_just_arrived(tmp_path):
    (tmp_path / "T1.json").write_text('[{"date": "2024-01-01", "H2": 4}]')
    receiver = Receiver()
    FolderBridge(tmp_path, [], ReadOptions(), receiver, "", None, 0.3).poll_once(threading.Event())
    assert [event["h2_ppm"] for event in receiver.events] == [4]


def test_the_command_feeds_a_running_service(tmp_path):
    (tmp_path / "T1.csv").write_text(HEADER + "2024-01-01,1\nsoon,2\n")
    with Node() as node:
        done = gridvigil("bridge", "folder", tmp_path, "--once", "--url", node.wait_ready().url)
        assert (done.returncode, "T1.csv line 3" in done.stderr) == (1, True)
        latest = node.get("assets/T1")["latest"]["dga"]
    assert (latest["h2_ppm"], latest["source"]) == (1, "online")


@pytest.mark.services
def test_a_growing_file_reaches_kafka_once(tmp_path, kafka, prefix):
    for rows in ("2024-01-01,1\n", "2024-01-01,1\n2024-01-02,2\n"):
        (tmp_path / "T1.csv").write_text(HEADER + rows)
        run = gridvigil(
            "bridge", "folder", tmp_path, "--once", "--kafka", kafka.hosts, "--topic-prefix", prefix
        )
        assert run.returncode == 0, run.stderr
    taken = [(each.key(), json.loads(each.value())["h2_ppm"]) for each in kafka.read(f"{prefix}.events")]
    assert taken == [(b"T1", 1), (b"T1", 2)]


def test_a_monitors_file_is_filed_under_the_registers_id(tmp_path):
    for name in ("monitor-4", "SN-5531"):
        (tmp_path / f"{name}.csv").write_text(HEADER + "2024-01-01,1\n")
    unit = {"kind": "asset", "time": "2020-01-01", "type": "transformer"}
    with Node() as node:
        node.post(
            [unit | {"asset": "T1", "aliases": ["monitor-4"]}, unit | {"asset": "T2", "serial": "SN 5531"}]
        )
        assert gridvigil("bridge", "folder", tmp_path, "--once", "--url", node.url).returncode == 0
        assert {each["asset"]: "dga" in each["latest"] for each in node.get("assets")["items"]} == {
            "T1": True,
            "T2": True,
        }


def test_a_record_that_release_1_wrote_is_still_followed(tmp_path):
    (file := tmp_path / "T1.csv").write_text("date,G1\n2024-01-01,1\n")
    settings = (
        "(ReadOptions(asset=None, source=None, component=None, date=None, notation=Notation(day_first=None, "
        "decimal=None, timezone=None, encoding=None, sheet=None), mapping=Mapping(columns={'g1': 'h2_ppm'}, "
        "values={})), [], '')"
    )
    files = {"T1.csv": {"version": [file.stat().st_size, file.stat().st_mtime_ns]}}
    record = {"settings": hashlib.sha256(settings.encode()).hexdigest(), "files": files}
    (tmp_path / ".gridvigil-sent.json").write_text(json.dumps(record))
    (tmp_path / "T2.csv").write_text("date,G1\n2024-01-01,2\n")
    receiver, options = Receiver(), ReadOptions(mapping=load_mapping(None, ["G1=h2_ppm"]))
    FolderBridge(tmp_path, [], options, receiver, "", None, 0).poll(threading.Event())
    assert [event["asset"] for event in receiver.events] == ["T2"]
