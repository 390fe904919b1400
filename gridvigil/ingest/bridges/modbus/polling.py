"""Polls devices, each connection by itself, so that a dead one holds up no other."""

import asyncio
import math
import time
from dataclasses import dataclass

from pymodbus import FramerType, ModbusException
from pymodbus.client import AsyncModbusTcpClient

from gridvigil.ingest.bridges.core.bridge import Bridge, PointValue
from gridvigil.ingest.bridges.core.event_loop import run_until_stopped
from gridvigil.ingest.bridges.modbus.devices import Device, Link, device_at
from gridvigil.ingest.bridges.modbus.registers import Block, Register, blocks_of
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.system import clock

# MODBUS Application Protocol Specification V1.1b3, §7. The first are about a register, the others a device.
_REFUSALS = {1: "illegal function", 2: "illegal data address", 3: "illegal data value", 4: "device failure"}
_ABSENCES = {6: "it is busy", 10: "the gateway has no path to it", 11: "it does not answer the gateway"}
# A dead device behind a gateway takes the line for a whole timeout, so it is tried less and less often.
_LONGEST_REST_S = 60
_SPREAD_S = 2


class _NoAnswer(Exception):
    pass


@dataclass
class _PolledDevice:
    device: Device
    blocks: list[Block]
    failures: int = 0
    rests_until_s: float = -math.inf


def poll_devices(bridge: Bridge, poll_s: float, timeout_s: float) -> None:
    registers: dict[str, list[Register]] = {}
    for point in bridge.points.points:
        registers.setdefault(point.device, []).append(Register.of(point))
    links: dict[Link, list[_PolledDevice]] = {}
    for address, own in registers.items():
        device = device_at(address)
        assert device
        links.setdefault(device.link, []).append(_PolledDevice(device, blocks_of(own)))
    # Each client is made inside the event loop, which pymodbus needs.
    pollers = (
        _LinkPoller(bridge, link, devices, poll_s, timeout_s).run(min(poll_s, _SPREAD_S) * place / len(links))
        for place, (link, devices) in enumerate(links.items())
    )
    asyncio.run(run_until_stopped(bridge, pollers))


class _LinkPoller:
    def __init__(
        self, bridge: Bridge, link: Link, devices: list[_PolledDevice], poll_s: float, timeout_s: float
    ) -> None:
        self._bridge, self._devices, self._poll_s, self._timeout_s = bridge, devices, poll_s, timeout_s
        framer = FramerType.RTU if link.is_rtu else FramerType.SOCKET
        # Over RTU a late reply would pass for that of a retry, so the next poll is the retry.
        self._client = AsyncModbusTcpClient(
            link.host, port=link.port, framer=framer, timeout=timeout_s, retries=0, reconnect_delay=0
        )

    async def run(self, delay_s: float) -> None:
        due_s = time.monotonic() + delay_s
        try:
            while True:
                await asyncio.sleep(due_s - time.monotonic())
                await self._poll_each()
                due_s = max(due_s + self._poll_s, time.monotonic())
        finally:
            self._client.close()

    async def _poll_each(self) -> None:
        # Those that answered last time go first.
        waiting = sorted(self._devices, key=lambda each: each.failures)
        while waiting:
            if time.monotonic() < (polled := waiting.pop(0)).rests_until_s:
                continue
            if not (self._client.connected or await self._client.connect()):
                for each in (polled, *waiting):
                    self._lose(each, "cannot connect")
                return
            try:
                values = await self._poll(polled)
            except _NoAnswer as error:
                self._lose(polled, str(error))
                polled.failures += 1
                if any(not each.failures for each in self._devices):
                    polled.rests_until_s = time.monotonic() + min(
                        self._timeout_s * 2 ** min(polled.failures, 9), _LONGEST_REST_S
                    )
            else:
                polled.failures = 0
                self._bridge.status.set_source(str(polled.device), None)
                self._bridge.take_together(values)

    def _lose(self, polled: _PolledDevice, why: str) -> None:
        self._bridge.status.set_source(str(polled.device), why)
        self._bridge.held.forget(each.point for block in polled.blocks for each in block)

    async def _poll(self, polled: _PolledDevice) -> list[PointValue]:
        values, now_s, place = list[PointValue](), clock.now_s(), 0
        while place < len(polled.blocks):
            block = polled.blocks[place]
            words = await self._read(block, polled.device.unit)
            if isinstance(words, str) and len(block) > 1:
                # From now on each is asked for alone, so that one bad address costs no other.
                polled.blocks[place : place + 1] = [[each] for each in block]
                continue
            values += (_value(each, words, block[0].address, now_s) for each in block)
            place += 1
        return values

    async def _read(self, block: Block, unit: int) -> list[int] | str:
        """The words or bits, or why the device refuses them."""
        client, table, first = self._client, block[0].table, block[0].address
        read = {
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
        }[table]
        count = max(each.end for each in block) - first
        try:
            reply = await read(first, count=count, device_id=unit)
        except (ModbusException, OSError):
            client.close()
            raise _NoAnswer(f"it gave no answer in {self._timeout_s:g} s") from None
        if reply.isError():
            if (code := getattr(reply, "exception_code", 0)) in _REFUSALS:
                return f"the device refuses it: {_REFUSALS[code]}"
            raise _NoAnswer(_ABSENCES.get(code, f"it replies with exception {code}"))
        words = list(map(int, reply.registers if table in ("holding", "input") else reply.bits[:count]))
        if len(words) != count:
            client.close()
            raise _NoAnswer(f"it gave {len(words)} values for a request of {count}")
        return words


def _value(register: Register, words: list[int] | str, first: int, time_s: float) -> PointValue:
    if isinstance(words, str):
        return PointValue(register.point, None, time_s, words)
    try:
        return PointValue(
            register.point, register.decode(words[register.address - first : register.end - first]), time_s
        )
    except BadCell as error:
        return PointValue(register.point, None, time_s, str(error))
