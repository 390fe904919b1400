"""What every bridge shares, in the test's own process."""

import json
import sqlite3
import subprocess
import sys

import pytest

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.messages.reader import Message, MessageReader
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.points.reading import load_points
from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.bridging import Receiver, bridge_to
from tests.support.manual import ROOT
from tests.support.services import wait_until

AT_S = 1706659200
SAMPLE = {"asset": "T1", "kind": "dga", "time": iso(AT_S), "source": "online"}


@pytest.fixture
def listing(tmp_path):
    def options(*rows):
        (tmp_path / "points.csv").write_text("\n".join(["point,device,asset,field", *rows]))
        return ReadOptions(source="online", points=load_points(tmp_path / "points.csv"))

    return options


def take(bridge, payload, topic="plant", key=None):
    raw = payload.encode() if isinstance(payload, str) else json.dumps(payload).encode()
    MessageReader(bridge, "Kafka").take(Message(topic, raw, AT_S, key))
    bridge.flush()


@pytest.mark.parametrize(
    ("point", "payload", "where"),
    [
        ("H2,", {"H2": 5, "limits": {"H2": 100}}, {}),
        ("dga.H2,", {"dga": {"H2": {"value": "5", "q": "good", "t": AT_S}}, "ts": 1}, {}),
        ("H2,7", [{"device": 7, "H2": 5}, {"device": 8, "H2": 9}], {}),
        ("H2,M7", {"values": {"H2": 5}}, {"key": "M7"}),
        ("T1.H2,", {"Tag": "T1.H2", "value": 5, "unit": "ppm", "Timestamp": iso(AT_S)}, {}),
        ("T1.H2,", {"value": 5}, {"key": "T1.H2"}),
        ("north/T1/H2,", "5", {"topic": "north/T1/H2"}),
        ("north/T1/H2,", {"H2": 5}, {"topic": "north/T1"}),
        (
            "Ch.Dev.H2,",
            {"timestamp": 1, "values": [{"id": "Ch.Dev.H2", "v": 5, "q": True, "t": AT_S * 1000}]},
            {},
        ),
        ("h2,", {"name": "modbus", "tags": {"name": "M7"}, "fields": {"h2": 5}, "timestamp": AT_S}, {}),
        ("modbus.h2,M7", f"modbus,name=M7 h2=5i {AT_S}000000000\nmodbus,name=M8 h2=9i", {}),
        ("T1.H2,", 'opcua,id=T1.H2 value=5,Quality="The operation succeeded. StatusGood (0x0)"', {}),
    ],
)
def test_a_listed_point_is_found_in_payloads_of_many_shapes(listing, point, payload, where):
    with bridge_to(receiver := Receiver(), listing(f"{point},T1,h2_ppm")) as bridge:
        take(bridge, payload, **where)
    assert receiver.events == [SAMPLE | {"h2_ppm": 5}]


def test_a_bad_value_sets_its_message_aside_and_the_others_count(listing):
    with bridge_to(
        receiver := Receiver(), listing("H2,,T1,h2_ppm", "CH4,,T1,ch4_ppm", "CO,,T1,co_ppm")
    ) as bridge:
        take(bridge, {"H2": -3, "CH4": 4, "CO": {"value": 9, "quality": "bad"}})
        report = bridge.status.report()
    aside, sample = receiver.events
    assert (sample, aside["reason"][:22]) == (SAMPLE | {"ch4_ppm": 4}, "H2: -3 is out of range")
    assert (report.points, report.points_read, len(report.problems)) == (3, 1, 2)


@pytest.mark.parametrize("is_listed", [False, True])
def test_gases_that_come_one_to_a_message_make_one_sample_across_a_restart(listing, tmp_path, is_listed):
    receiver, gases = Receiver(), ("h2_ppm", "ch4_ppm", "c2h2_ppm")
    options = listing(*(f"{each},,T1,{each}" for each in gases)) if is_listed else ReadOptions("T1", "online")
    for place, gas in enumerate([*gases, gases[0]]):
        with bridge_to(receiver, options, tmp_path / "buffer") as bridge:
            take(bridge, {gas: 1, "time": iso(AT_S + 50 * place)})
    assert [each["time"] for each in receiver.events] == [iso(AT_S)] * 3 + [iso(AT_S + 150)]


def test_a_gateways_repeats_under_one_counter_are_sent_once_but_again_to_another_service(listing, tmp_path):
    options, first, second = listing("H2,,T1,h2_ppm", "n,,T1,counter"), Receiver(), Receiver()
    for minute, receiver in enumerate((first, first, second)):
        with bridge_to(receiver, options, tmp_path / "buffer", destination=str(id(receiver))) as bridge:
            take(bridge, {"H2": 5, "n": 41, "ts": AT_S + 60 * minute})
    assert (len(first.events), len(second.events)) == (1, 1)


def test_a_full_buffer_drops_its_oldest_but_gas_last_and_says_so(tmp_path):
    receiver, path = Receiver(), tmp_path / "buffer"
    receiver.is_down = True
    with bridge_to(receiver, ReadOptions(), path, limit_bytes=50_000) as bridge:
        for number in range(3000):
            kind = (
                {"kind": "dga", "h2_ppm": number}
                if number % 100 == 0
                else {"kind": "load", "demand_mw": number}
            )
            bridge.add(SAMPLE | kind)
            if number % 50 == 49:
                bridge.flush()
        report = bridge.status.report()
    assert 45_000 < report.buffer_bytes <= 50_000 and path.stat().st_size < 100_000
    assert any("oldest events are dropped" in each for each in report.problems)
    receiver.is_down = False
    with bridge_to(receiver, ReadOptions(), path):
        pass
    loads = [each["demand_mw"] for each in receiver.events if each["kind"] == "load"]
    assert loads == [number for number in range(loads[0], 3000) if number % 100]
    assert (len(receiver.events) - len(loads), len(receiver.events) + report.events_lost) == (30, 3000)


def test_a_disk_that_fails_loses_nothing_while_the_bridge_lives(tmp_path, monkeypatch):
    def fail(*_):
        raise sqlite3.OperationalError("database or disk is full")

    with bridge_to(receiver := Receiver(), ReadOptions("T1"), tmp_path / "buffer") as bridge:
        with monkeypatch.context() as patch:
            patch.setattr("gridvigil.ingest.bridges.core.buffer.Buffer.add", fail)
            take(bridge, {"H2": 5, "CH4": 1})
            assert "disk is full" in bridge.status.report().problems[0]
            wait_until(lambda: receiver.events)
        take(bridge, {"H2": 6, "CH4": 1})
        assert bridge.status.report().problems == []
    assert [each["h2_ppm"] for each in receiver.events] == [5, 6]


def test_another_file_is_not_taken_for_a_buffer(tmp_path):
    (tmp_path / "notes").write_text("keep this\n" * 100)
    with sqlite3.connect(tmp_path / "other") as other:
        other.execute("CREATE TABLE states (name, capital)")
    for name in ("notes", "other"):
        before = (tmp_path / name).read_bytes()
        with (
            pytest.raises(BridgeError, match="is not a bridge's buffer"),
            bridge_to(None, None, tmp_path / name),
        ):
            pass
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("pymodbus", "modbus", "modbus --device 127.0.0.1:1 --points examples/points/modbus.csv"),
        ("asyncua", "opcua", "opcua --server 127.0.0.1:1 --points examples/points/opcua.csv"),
        ("fastavro", "kafka", "kafka --broker 127.0.0.1:1 --topic plant"),
        (
            "google",
            "sparkplug",
            "mqtt --broker 127.0.0.1:1 --topic spBv1.0/# --points examples/points/tags.csv",
        ),
    ],
)
def test_a_missing_library_gives_the_command_that_installs_it(module, extra, arguments):
    program = f"import sys; sys.modules[{module!r}] = None; from gridvigil.cli.main import main; main()"
    command = [sys.executable, "-c", program, "bridge", *arguments.split(), "--dry-run"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (done.returncode, f"pip install 'gridvigil[{extra}]'" in done.stderr) == (2, True)


def test_a_folders_dry_run_prints_its_events_and_leaves_no_record(tmp_path):
    (tmp_path / "T1.csv").write_text("time,H2\n2024-01-31,5\n")
    done = gridvigil("bridge", "folder", tmp_path, "--asset", "T1", "--once", "--settle-s", 0, "--dry-run")
    assert json.loads(done.stdout.removeprefix("would send ")) == SAMPLE | {"h2_ppm": 5}
    assert [each.name for each in tmp_path.iterdir()] == ["T1.csv"]
