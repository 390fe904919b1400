"""The devices to poll, and which rows of a points list each has."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.modbus.registers import Register
from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.meaning.points import Point, PointsList
from gridvigil.ingest.files.points.reading import points_list, refuse

_ADDRESS = re.compile(r"(?:(tcp|rtu)://)?(\[[0-9a-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:/(\d{1,3}))?", re.ASCII)
_SPELLING = "HOST:PORT, with /UNIT after it for a unit id, and rtu:// before it for RTU over TCP"


class Link(NamedTuple):
    """One connection. A gateway has several devices behind it."""

    host: str
    port: int
    is_rtu: bool


class Device(NamedTuple):
    link: Link
    unit: int

    def __str__(self) -> str:
        host, port, is_rtu = self.link
        return f"{'rtu://' * is_rtu}{f'[{host}]' if ':' in host else host}:{port}/{self.unit}"


def device_at(address: str, unit: int = 1, is_rtu: bool = False) -> Device | None:
    """`unit` and `is_rtu` are for an address that does not say."""
    if not (found := _ADDRESS.fullmatch(address.strip().lower())):
        return None
    link = Link(found[2].strip("[]"), int(found[3] or 502), found[1] == "rtu" if found[1] else is_rtu)
    device = Device(link, int(found[4] or unit))
    # On a serial line, unit 0 is a broadcast, which no device answers.
    return device if 0 < link.port < 65536 and link.is_rtu <= device.unit < 256 else None


class DeviceOptions(NamedTuple):
    # Each is ADDRESS or NAME=ADDRESS.
    devices: Sequence[str] = ()
    unit: int = 1
    is_rtu: bool = False
    asset: str | None = None
    component: str | None = None


def points_on_devices(rows: Sequence[Point], options: DeviceOptions) -> PointsList:
    """Each point's `device` is then a full address. Raises `Unreadable`, or `BridgeError` for an option."""
    given: dict[str, Device] = {}
    for each in options.devices:
        name, _, address = each.rpartition("=")
        if (device := device_at(address, options.unit, options.is_rtu)) is None:
            raise BridgeError(f"--device {shown(each)} must be {_SPELLING}")
        if given.setdefault(name or str(device), device) != device:
            raise BridgeError(f"two of --device are called {shown(name)}")
    points, faults = list[Point](), []
    for row in rows:
        try:
            Register.of(row)
            points += _on_devices(row, given, options)
        except Unreadable as fault:
            faults.append(fault)
    refuse(faults)
    if unused := set(map(str, given.values())) - {each.device for each in points}:
        raise BridgeError(f"no row of {rows[0].file} is for the device {min(unused)}")
    return points_list(points, options.asset, options.component)


def _on_devices(row: Point, given: dict[str, Device], options: DeviceOptions) -> Iterator[Point]:
    named = {name: device for name, device in given.items() if name != str(device)}
    if row.device:
        # A bare word is more likely a mistyped name than a host.
        is_address = bool(re.search("[.:]", row.device))
        device = named.get(row.device) or (
            device_at(row.device, options.unit, options.is_rtu) if is_address else None
        )
        if device is None:
            raise row.refusal(
                f"the device {shown(row.device)} must be the name of a --device, or {_SPELLING}"
            )
        yield replace(row, device=str(device))
    elif not row.asset and named and not options.asset:
        yield from (replace(row, device=str(device), asset=name) for name, device in named.items())
    elif row.asset in named or len(given) == 1:
        yield replace(row, device=str(named.get(row.asset) or next(iter(given.values()))))
    elif given:
        raise row.refusal(
            "it does not say which device has it. Fill in its device, or pass --device ASSET=HOST:PORT."
        )
    else:
        raise row.refusal("it names no device. Fill in its device, or pass --device HOST:PORT.")
