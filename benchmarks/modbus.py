"""One Modbus bridge polls many devices, each on a port of its own, for a real service.

python -m benchmarks.modbus [--devices N] [--minutes N]
"""

import argparse
import asyncio
import json
import time
from itertools import pairwise
from pathlib import Path

import psutil

from tests.support.bridging import BridgeProcess
from tests.support.gas import HEALTHY
from tests.support.running import Node
from tests.support.services import Server, free_port, wait_until
from tests.support.services.modbus import words
from tests.support.services.server import as_program

POLL_S = 10
# Far more often than any real monitor, so that the service has work.
ANALYSIS_S = 60
LIVE = ("top_oil_c", "ambient_temp_c", "demand_mva")


class Monitors(Server):
    def __init__(self, count):
        super().__init__()
        self.ports = [*(free_port() for _ in range(count - 1)), self.port]

    def command(self):
        return as_program("benchmarks.modbus", "serve", {"ports": self.ports})

    def polls_s(self):
        by_port = {}
        for port, time_s in map(json.loads, (self.directory / "polls").read_text().splitlines()):
            by_port.setdefault(port, []).append(time_s)
        return by_port

    def stop_between_polls(self):
        """A poll that is cut short between its two reads would be counted, though it gave no values."""
        wait_until(lambda: 3 < time.time() - max(map(max, self.polls_s().values())) < POLL_S - 4)
        self.stop()


def serve(ports):
    """Load and temperatures change at every poll."""
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    def monitor(port, polls):
        async def action(function, start, address, count, registers, written):
            now_s = time.time()
            if function == 3:
                share = 1 + now_s // ANALYSIS_S % 7 / 100
                registers[:14] = words("7f", *(ppm * share for ppm in HEALTHY.values()))
                print([port, now_s], file=polls, flush=True)
            else:
                registers[100:103] = [base + int(now_s) // 5 % 7 for base in (550, 120, 400)]

        return SimDevice(1, SimData(0, count=200, datatype=DataType.REGISTERS), action=action)

    async def run(polls):
        servers = [ModbusTcpServer(monitor(port, polls), address=("127.0.0.1", port)) for port in ports]
        await asyncio.gather(*(each.serve_forever() for each in servers))

    with Path("polls").open("w") as polls:
        asyncio.run(run(polls))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=200)
    parser.add_argument("--minutes", type=float, default=3, help="the service is down for the middle third")
    arguments = parser.parse_args()
    rows = [f"holding:{2 * n},{gas},,float32" for n, gas in enumerate(HEALTHY)]
    rows += [f"input:{100 + n},{field},0.1,int16" for n, field in enumerate(LIVE)]
    with Monitors(arguments.devices) as monitors, Node() as node:
        devices = [f"--device=T{n}=127.0.0.1:{port}" for n, port in enumerate(monitors.ports)]
        points, third_s = "\n".join(["point,field,scale,format", *rows]), arguments.minutes * 20
        with BridgeProcess(
            "modbus", *devices, "--poll-s", POLL_S, "--url", node.url, points=points
        ) as bridge:
            process = psutil.Process(bridge.wait_ready().process.pid)
            started_s, cpu_s = time.monotonic(), sum(process.cpu_times()[:2])
            time.sleep(third_s)
            node.kill()
            time.sleep(third_s)
            waiting, size = bridge.figure("events_waiting"), bridge.figure("buffer_bytes")
            node.start()
            time.sleep(third_s)
            share = (sum(process.cpu_times()[:2]) - cpu_s) / (time.monotonic() - started_s)
            monitors.stop_between_polls()
            wait_until(lambda: bridge.figure("sources_up") == bridge.figure("events_waiting") == 0)
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak_mb = int(status.partition("VmHWM:")[2].split()[0]) / 1024
        polls_s = monitors.polls_s()
        gaps_s = [later - earlier for times_s in polls_s.values() for earlier, later in pairwise(times_s)]
        polls, taken = sum(map(len, polls_s.values())), node.get("status")["events_processed"]
        analyses = sum(len({each // ANALYSIS_S for each in times_s}) for times_s in polls_s.values())
    print(f"{len(polls_s)} devices of {len(rows)} points, polled every {POLL_S} s: {polls:,} polls")
    print(f"Longest gap between two polls of a device: {max(gaps_s):.2f} s")
    print(f"Peak memory of the bridge: {peak_mb:.0f} MB; {share:.1%} of a core")
    print(f"Buffered in {third_s:.0f} s with no service: {waiting:,.0f} events in {size / 1e6:.2f} MB")
    print(f"Events that the service has: {taken:,}, of {2 * polls + analyses:,} that the devices gave")


if __name__ == "__main__":
    main()
