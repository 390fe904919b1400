"""Modbus devices: pymodbus's server in a process of its own."""

import asyncio
import json
import struct
from pathlib import Path

from tests.support.services.server import Server, as_program, wait_until

# Each unit has these addresses in each table. Any other is refused.
ADDRESSES = 300


def words(layout, *values):
    packed = struct.pack(f">{layout}", *values)
    return list(struct.unpack(f">{len(packed) // 2}H", packed))


class ModbusDevices(Server):
    """A unit that is not among `units` never answers. The registers outlive a restart."""

    def __init__(self, units=(1,), rtu=False):
        super().__init__()
        self._settings, self._registers = {"port": self.port, "units": list(units), "rtu": rtu}, {}
        self.set({})

    def command(self):
        return as_program(__name__, "serve", self._settings)

    def set(self, by_address, unit=1, table="holding"):
        """All at once. Each value is a list of words."""
        for first, values in by_address.items():
            self._registers |= {f"{unit} {table} {first + place}": each for place, each in enumerate(values)}
        (self.directory / "new.json").write_text(json.dumps(self._registers))
        (self.directory / "new.json").replace(self.directory / "registers.json")

    def requests(self):
        """The unit and the function code of each."""
        return [
            tuple(map(int, line.split()[1:])) for line in self.log().splitlines() if line.startswith("asked")
        ]

    def wait_polled(self, times=3):
        before = len(self.requests())
        wait_until(lambda: len(self.requests()) >= before + times)


def serve(port, units, rtu):
    from pymodbus import FramerType
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    def device(unit):
        async def action(function, start, address, count, registers, written):
            table = {1: "coil", 2: "discrete", 4: "input"}.get(function, "holding")
            for key, value in json.loads(Path("registers.json").read_text()).items():
                if key.startswith(f"{unit} {table} "):
                    registers[int(key.split()[2]) - start] = value

        bits = [[SimData(0, count=ADDRESSES, values=False, datatype=DataType.BITS)] for _ in range(2)]
        tables = [[SimData(0, count=ADDRESSES, datatype=DataType.REGISTERS)] for _ in range(2)]
        return SimDevice(unit, (*bits, *tables), action=action)

    def note(sending, pdu):
        if not sending:
            print("asked", pdu.dev_id, pdu.function_code, flush=True)
        return pdu

    async def run():
        framer = FramerType.RTU if rtu else FramerType.SOCKET
        devices = list(map(device, units))
        options = {"framer": framer, "ignore_missing_devices": True, "trace_pdu": note}
        await ModbusTcpServer(devices, address=("127.0.0.1", port), **options).serve_forever()

    asyncio.run(run())
