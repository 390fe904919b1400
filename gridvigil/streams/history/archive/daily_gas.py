"""The last gas reading of each thinned day, rounded so that years of them fit in a few kilobytes.

A gas score rests on the worst of its last months' readings, so no past day's can be worked out without them.
"""

import msgspec
import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.streams.history.archive.values import VALUE, Values, latest_of_each, outside
from gridvigil.streams.history.columns import Column, packed_column, unpacked_column

# Steps of 1 to 2.5 %. A value is rounded up to one, so it stays in its band, whose top is a round number.
_DECADE = np.concatenate([np.arange(100, 200, 2), np.arange(200, 500, 5), np.arange(500, 1000, 10)])
_STEPS_PPM = np.concatenate([[0], *(_DECADE * 10.0**power for power in range(-4, 5))]).astype("f4")
_BLOCK_S = 360 * DAY_S
_UNMERGED_BYTES = 150 * VALUE.itemsize


class DailyGas(msgspec.Struct, omit_defaults=True):
    """Fields are stored by name."""

    # The columns of times, fields and steps.
    blocks: dict[int, list[Column]] = {}
    # Values that are yet to be merged into their blocks.
    new: bytes = b""

    @property
    def size_bytes(self) -> int:
        return len(self.new) + sum(
            len(part) for block in self.blocks.values() for column in block for part in column
        )

    def add(self, values: Values) -> None:
        self.new += values.tobytes()

    def pack(self) -> None:
        if len(self.new) > _UNMERGED_BYTES:
            self._merge()

    def forget_oldest(self, blocks_kept: int) -> bool:
        """Says whether there was a block to forget."""
        if is_over := len(self.blocks) > blocks_kept:
            del self.blocks[min(self.blocks)]
        return is_over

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

    def _block(self, block: int) -> Values:
        if block not in self.blocks:
            return np.empty(0, VALUE)
        after_s, fields, steps = (unpacked_column(each) for each in self.blocks[block])
        values = np.empty(len(fields), VALUE)
        values["time_s"], values["field"], values["value"] = (
            block * _BLOCK_S + after_s,
            fields,
            _STEPS_PPM[steps],
        )
        return values

    def _put(self, block: int, values: Values) -> None:
        if not len(values):
            del self.blocks[block]
            return
        after_s, steps = values["time_s"] - block * _BLOCK_S, _STEPS_PPM[:-1].searchsorted(values["value"])
        columns = after_s, values["field"], steps
        self.blocks[block] = [packed_column(each.astype(int)) for each in columns]
