"""Where a point is in a device, how its words make a number, and which points one request can read."""

import re
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gridvigil.ingest.files.cells.grid import BadCell, shown
from gridvigil.ingest.files.meaning.points import COUNTER, MARKERS, TIME, Point, from_float32

Table = Literal["holding", "input", "coil", "discrete"]
_TABLES: dict[str, Table] = {"holding": "holding", "input": "input", "coil": "coil", "discrete": "discrete"}
# MODBUS Application Protocol Specification V1.1b3, §6.3 and §6.4.
_MOST_REGISTERS = 125
_POINT = re.compile(r"([a-z]+) *: *(?:(0x[0-9a-f]{1,4})|(\d{1,5}))", re.ASCII)
_CALENDAR = "ymdhms"
# Each type's code for `struct`. A calendar is six words, from the year to the second.
_TYPES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "int64": "q", "uint64": "Q"}
_TYPES |= {"float32": "f", "float64": "d", "float": "f", "double": "d", _CALENDAR: "6H"}
# Whether the low word comes first, and whether the low byte of each word does.
_ORDERS = {
    **dict.fromkeys(("", "abcd", "be", "big", "bigendian"), (False, False)),
    **dict.fromkeys(
        ("cdab", "le", "little", "littleendian", "swap", "swapped", "wordswap", "wordswapped"), (True, False)
    ),
    **dict.fromkeys(("badc", "byteswap", "byteswapped"), (False, True)),
    "dcba": (True, True),
}


@dataclass(frozen=True, slots=True)
class Register:
    point: Point
    table: Table
    address: int
    # For `struct`. A bit is read as a word.
    code: str
    low_word_first: bool
    low_byte_first: bool

    @classmethod
    def of(cls, point: Point) -> "Register":
        """Raises `Unreadable`."""
        found = _POINT.fullmatch(point.name.lower())
        if not found or found[1] not in _TABLES:
            raise point.refusal(
                f"{shown(point.name)} is not a register. Write holding:N, input:N, coil:N or discrete:N, "
                "with the address on the wire, so that 40001 is holding:0."
            )
        table, spelled = _TABLES[found[1]], re.sub(r"[\W_]", "", point.format.lower())
        if table in ("coil", "discrete") and spelled not in ("", "bool", "bit"):
            raise point.refusal(f"a {table} is one bit, so its format must be empty or bool")
        spelled = spelled if spelled and table in ("holding", "input") else "uint16"
        name = next(
            (each for each in _TYPES if spelled.startswith(each) and spelled[len(each) :] in _ORDERS), None
        )
        if name is None or (name == _CALENDAR and point.field != TIME):
            raise point.refusal(
                f"{shown(point.format)} is not a format. Give int16, uint16, int32, uint32, int64, uint64, "
                "float32 or float64, then cdab, badc or dcba for another order. A time may be ymdhms."
            )
        address = int(found[2], 16) if found[2] else int(found[3])
        register = cls(point, table, address, _TYPES[name], *_ORDERS[spelled[len(name) :]])
        if register.end > 0x10000:
            raise point.refusal(f"{shown(point.name)} goes past the last address, 65535")
        return register

    @property
    def end(self) -> int:
        return self.address + struct.calcsize(f">{self.code}") // 2

    def decode(self, words: Sequence[int]) -> float | str:
        """Raises `BadCell` for a sentinel that the point's own reading would not know."""
        ordered = words[::-1] if self.low_word_first else words
        packed = struct.pack(f"{'<' if self.low_byte_first else '>'}{len(words)}H", *ordered)
        value, *rest = struct.unpack(f">{self.code}", packed)
        if rest:
            try:
                return datetime(value + 2000 * (value < 100), *rest).isoformat()  # noqa: DTZ001
            except ValueError:
                raise BadCell(f"{list(words)} is not a date and a time") from None
        bits, sentinels = int.from_bytes(packed), self.point.sentinels
        if self.code in "fd":
            value = from_float32(value) if self.code == "f" else value
        if (sentinels is None and self._is_at_its_limit(bits, 8 * len(packed))) or (
            sentinels and bits and bits in sentinels
        ):
            raise BadCell(f"{value} (0x{packed.hex().upper()}) is a sentinel")
        return float(value) if self.code in "fd" else int(value)

    def _is_at_its_limit(self, bits: int, width: int) -> bool:
        """Devices commonly use the ends of a whole number's range for "no value". A counter just wraps."""
        if self.code in "fd" or self.point.field == COUNTER:
            return False
        return (
            bits == (1 << width) - 1
            if self.code.isupper()
            else bits in (1 << width - 1, (1 << width - 1) - 1)
        )


Block = list[Register]


def blocks_of(registers: Iterable[Register]) -> list[Block]:
    """No request covers an unlisted address, as a device may refuse it or act on it.

    Markers are read first. An analysis that lands during a poll then waits for the next.
    """
    blocks: list[Block] = []
    for each in sorted(registers, key=lambda register: (register.table, register.address, register.end)):
        last = blocks[-1] if blocks else []
        is_next = last and last[0].table == each.table and each.address <= max(other.end for other in last)
        if is_next and each.end - last[0].address <= _MOST_REGISTERS:
            last.append(each)
        else:
            blocks.append([each])
    return sorted(blocks, key=lambda block: all(each.point.field not in MARKERS for each in block))
