"""The Modbus bridge, against pymodbus's server."""

import re
import subprocess
import time

import pytest

from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.bridging import GASES, BridgeProcess, readings, state_of, values, wait_for_values
from tests.support.people import Team
from tests.support.running import Node
from tests.support.services import free_port, program, wait_until
from tests.support.services.modbus import ModbusDevices, words

pytestmark = pytest.mark.services
HEAD = "point,asset,component,field,unit,scale,format,sentinel,device\n"
MONITOR = HEAD + "".join(f"holding:{100 + 2 * n},T1,,{gas},,,float32,,\n" for n, gas in enumerate(GASES))


def analysis(h2_ppm):
    return {100: words("5f", h2_ppm, h2_ppm / 2, 0, h2_ppm / 4, h2_ppm / 8)}


def bridge_of(device, *arguments, points=MONITOR):
    given = ["--device", device] if device else []
    return BridgeProcess("modbus", *given, "--poll-s", 0.1, *arguments, points=points)


@pytest.mark.parametrize("rtu", [False, True], ids=["tcp", "rtu"])
def test_each_analysis_goes_once_and_none_is_lost_as_each_side_is_killed(rtu):
    with ModbusDevices(rtu=rtu) as device, Node() as node:
        device.set(analysis(10))
        with bridge_of("rtu://" * rtu + device.address, "--url", node.url) as bridge:
            wait_for_values(node, "h2_ppm", [10])
            device.wait_polled(10)

            node.kill()
            for waiting, ppm in enumerate((11, 12), 1):
                device.set(analysis(ppm))
                bridge.wait_for("events_waiting", waiting)
            assert (bridge.ask("/readyz").status_code, bridge.ask("/healthz").status_code) == (503, 200)
            bridge.kill()
            bridge.start()
            device.set(analysis(13))
            bridge.wait_for("events_waiting", 3)
            node.start()
            wait_for_values(node, "h2_ppm", [10, 11, 12, 13])

            device.kill()
            wait_until(lambda: state_of(node)["state"] == "down")
            device.start()
            wait_until(lambda: state_of(node)["state"] == "running")
            bridge.restart().wait_ready()
            device.set(analysis(14))
            wait_for_values(node, "h2_ppm", [10, 11, 12, 13, 14])
            assert node.get("assets/T1")["events"] == 5
            assert {function for _, function in device.requests()} == {3}
            bridge.stop()
            assert (bridge.process.returncode, state_of(node)["state"]) == (0, "stopped")


def test_a_timestamp_dates_the_analysis_and_a_counter_says_when_there_is_a_new_one():
    points = (
        MONITOR
        + "holding:120,T1,,time,,,uint32,,\nholding:100,T2,,h2_ppm,,,float32,,\ninput:0,T2,,counter,,,,,\n"
    )
    first_s = int(time.time()) - 86_400
    with ModbusDevices() as device, Node() as node:
        device.set(analysis(10) | {120: words("I", first_s)})
        with bridge_of(device.address, "--url", node.url, points=points):
            wait_for_values(node, "h2_ppm", [10], "T2")
            # The gases land before the markers do.
            device.set(analysis(20))
            device.wait_polled(10)
            assert values(node, "h2_ppm") == values(node, "h2_ppm", "T2") == [10]
            for count in (1, 2):
                device.set({120: words("I", first_s + 14_400 * count)})
                device.set({0: [count]}, table="input")
                wait_for_values(node, "h2_ppm", [10, 20, 20][: count + 1], "T2")
            wait_for_values(node, "h2_ppm", [10, 20, 20])
            assert [each for each, _ in readings(node, "h2_ppm")] == [
                iso(first_s + 14_400 * n) for n in range(3)
            ]


def test_a_bad_value_a_bad_address_or_a_dead_device_costs_no_other():
    with ModbusDevices(units=[1, 3], rtu=True) as gateway, ModbusDevices() as device, Node() as node:
        rows = [
            f"holding:298,T1,,h2_ppm,,,,,{device.address}",
            f"holding:299,T1,,ch4_ppm,,,,,{device.address}",
            f"holding:300,T1,,c2h2_ppm,,,,,{device.address}",
            f"holding:0,T1,,c2h4_ppm,,,float32,,{device.address}",
            f"holding:2,T1,,c2h6_ppm,,,int16,,{device.address}",
            f"holding:3,T1,,co_ppm,,,int16,9999,{device.address}",
            f"holding:0,T2,,h2_ppm,,,,,127.0.0.1:{free_port()}",
            *(
                f"input:7,B{unit},G0,pressure_bar,kPa gauge,0.1,uint16,,rtu://{gateway.address}/{unit}"
                for unit in (1, 2, 3)
            ),
        ]
        device.set({298: [18, 0xFFFF], 0: words("fhh", float("nan"), -5, 9999)})
        gateway.set({7: [5000]}, unit=3, table="input")
        with bridge_of(None, "--url", node.url, "--timeout-s", 0.5, points=HEAD + "\n".join(rows)) as bridge:
            wait_for_values(node, "pressure_bar", [6.01325], "B3")
            wait_for_values(node, "h2_ppm", [18])
            assert [field for field in node.get("assets/T1")["latest"]["dga"] if "ppm" in field] == ["h2_ppm"]
            wait_until(lambda: len(state_of(node)["problems"]) == 7)
            listed = state_of(node)
            assert (listed["state"], listed["sources_up"], listed["sources"]) == ("degraded", 3, 5)
            for cause in (
                "cannot connect",
                "no answer",
                "illegal data address",
                "0xFFFF",
                "-5 is out of range",
            ):
                assert cause in " ".join(listed["problems"])
            assert (
                f'gridvigil_bridge_sources_up{{bridge="{listed["name"]}"}} 3.0'
                in node.http.get("/metrics").text
            )
            gateway.wait_polled(100)
            assert bridge.log().count("illegal data address") == 1
            asked = [unit for unit, _ in gateway.requests()]
            assert asked.count(3) > 5 * asked.count(2)


def test_a_sensors_steady_value_is_repeated_but_not_once_its_device_is_gone():
    points = MONITOR + "input:7,B2,G0,pressure_bar,,0.01,,,\n"
    with ModbusDevices() as device, Node() as node:
        device.set(analysis(10))
        device.set({7: [620]}, table="input")
        with bridge_of(device.address, "--url", node.url, "--repeat-s", 0.3, points=points) as bridge:
            wait_until(lambda: len(values(node, "pressure_bar", "B2")) > 3)
            device.kill()
            wait_until(lambda: state_of(node)["state"] == "down")
            sent = bridge.figure("events_sent")
            time.sleep(1)
            assert (bridge.figure("events_sent"), values(node, "h2_ppm")) == (sent, [10])


def test_the_dry_run_shows_the_values_that_mbpoll_writes_and_reads():
    def mbpoll(kind, address, *more):
        command = [program("mbpoll"), "-1", "-0", "-p", str(device.port), "-t", kind, "-r", str(address)]
        order = [each for each in more if each == "-B"]
        written = [each for each in more if each != "-B"]
        done = subprocess.run(
            [*command, *order, "127.0.0.1", "--", *written], capture_output=True, text=True, check=True
        )
        return None if written else float(re.search(rf"\[{address}\]:\s+(\S+)", done.stdout)[1])

    # Unless it is given -B, mbpoll puts the low word first.
    cases = [
        ("holding:100", "float32", ("4:float", 100, "-B"), "18.5"),
        ("holding:102", "float32 cdab", ("4:float", 102), "0.1"),
        ("holding:104", "int32", ("4:int", 104, "-B"), "70001"),
        ("holding:106", "int32 cdab", ("4:int", 106), "80002"),
        ("holding:0", "uint16", ("4", 0), "40000"),
        ("coil:5", "", ("0", 5), "1"),
        ("input:7", "uint16", ("3", 7), None),
    ]
    fields = [*GASES, "pattern", "co_ppm"]
    rows = (f"{case[0]},T1,,{field},,,{case[1]},,\n" for case, field in zip(cases, fields, strict=True))
    with ModbusDevices() as device:
        device.set({6: [1, 321, 2]}, table="input")
        for _, _, where, written in cases:
            if written:
                mbpoll(*where, written)
        with bridge_of(device.address, "--dry-run", points=HEAD + "".join(rows)) as bridge:
            bridge.wait_logged('"kind":"pd"')
            for (point, _, where, written), field in zip(cases, fields, strict=True):
                shown = re.search(rf"{point}: \S+ -> T1 {field} = (\S+)", bridge.log())[1]
                assert float(shown.replace("true", "1")) == mbpoll(*where) == float(written or 321)


def test_one_list_serves_many_like_monitors_and_sends_to_kafka(kafka, prefix, redis_server):
    with ModbusDevices(units=[1, 2]) as gateway, Node.worker(kafka, redis_server, prefix) as node:
        for unit in (1, 2):
            gateway.set(analysis(10 * unit), unit)
        named = [each for unit in (1, 2) for each in ("--device", f"T{unit}={gateway.address}/{unit}")]
        destination = "--kafka", kafka.hosts, "--topic-prefix", prefix, "--status-url", node.wait_ready().url
        with bridge_of(None, *named, *destination, points=MONITOR.replace("T1", "")):
            wait_for_values(node, "h2_ppm", [10])
            wait_for_values(node, "h2_ppm", [20], "T2")
            wait_until(lambda: state_of(node)["state"] == "running")


def test_a_token_that_may_not_send_stops_it_and_its_readings_wait_for_the_right_one(tmp_path):
    (tmp_path / "points.csv").write_text(MONITOR)
    with ModbusDevices() as device, Team() as team:
        device.set(analysis(10))
        options = "--url", team.node.url, "--buffer-file", tmp_path / "buffer"
        command = (
            "bridge",
            "modbus",
            "--device",
            device.address,
            "--points",
            tmp_path / "points.csv",
            *options,
        )
        refused = gridvigil(*command, "--token", team.tokens["operator"])
        assert (refused.returncode, "needs the role" in refused.stderr) == (2, True)
        device.set(analysis(11))
        with bridge_of(device.address, *options, "--token", team.tokens["feed"]):
            wait_for_values(team.node, "h2_ppm", [10, 11])
            wait_until(lambda: state_of(team.node)["state"] == "running")
            second = gridvigil(*command)
            assert (second.returncode, "another bridge is using" in second.stderr) == (2, True)
