"""The last gas reading of each thinned day, rounded so that years of them fit in a few kilobytes.

A gas score rests on the worst of its last months' readings, so no past day's can be worked out without them.
"""

import msgspec
import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.streams.history.values import VALUE, Values, latest_of_each, outside, packed, unpacked

# Steps of 1 to 2.5 %. A value is rounded up to one, so it stays in its band, whose top is a round number.
_DECADE = np.concatenate([np.arange(100, 200, 2), np.arange(200, 500, 5), np.arange(500, 1000, 10)])
_STEPS_PPM = np.concatenate([[0], *(_DECADE * 10.0**power for power in range(-4, 5))]).astype("f4")
# A value as its differences from the one before. Even steps are up, and odd ones down.
_CHANGE = np.dtype([("after_s", "<i4"), ("field", "u1"), ("steps", "<u2")])
_BLOCK_S = 360 * DAY_S
_UNMERGED_BYTES = 150 * VALUE.itemsize
# Past this, the oldest blocks are forgotten.
_MOST_BYTES = 14_000


class DailyGas(msgspec.Struct, omit_defaults=True):
    """Fields are stored by name."""

    blocks: dict[int, bytes] = {}
    # Values that are yet to be merged into their blocks.
    new: bytes = b""

    @property
    def size_bytes(self) -> int:
        return len(self.new) + sum(map(len, self.blocks.values()))

    def add(self, values: Values) -> None:
        self.new += values.tobytes()
        if len(self.new) > _UNMERGED_BYTES:
            self._merge()

    def values(self) -> Values:
        self._merge()
        return np.concatenate([np.empty(0, VALUE), *map(self._block, sorted(self.blocks))])

    def forget(self, first_s: float, last_s: float) -> None:
        self._merge()
        for block in [
            each for each in self.blocks if first_s < (each + 1) * _BLOCK_S and each * _BLOCK_S <= last_s
        ]:
            self._put(block, outside(self._block(block), first_s - 1, last_s))

    def _merge(self) -> None:
        new, self.new = np.frombuffer(self.new, VALUE), b""
        blocks = new["time_s"] // _BLOCK_S
        for block in map(int, np.unique(blocks)):
            values = np.concatenate([self._block(block), new[blocks == block]])
            self._put(block, latest_of_each(values, values["time_s"] // DAY_S))
        while self.size_bytes > _MOST_BYTES:
            del self.blocks[min(self.blocks)]

    def _block(self, block: int) -> Values:
        changes = unpacked(self.blocks.get(block, b""), _CHANGE)
        values, steps = np.empty(len(changes), VALUE), changes["steps"].astype(int)
        values["time_s"] = block * _BLOCK_S + changes["after_s"].cumsum()
        values["field"], values["value"] = changes["field"], _STEPS_PPM[(steps >> 1 ^ -(steps & 1)).cumsum()]
        return values

    def _put(self, block: int, values: Values) -> None:
        changes = np.empty(len(values), _CHANGE)
        steps = np.diff(_STEPS_PPM[:-1].searchsorted(values["value"]), prepend=0)
        changes["after_s"] = np.diff((values["time_s"] - block * _BLOCK_S) // 1, prepend=0)
        changes["field"], changes["steps"] = values["field"], steps << 1 ^ steps >> 63
        self.blocks[block] = packed(changes)
        if not len(values):
            del self.blocks[block]
