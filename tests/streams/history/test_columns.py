"""Packed rows come back bit for bit."""

import random
from array import array

from hypothesis import given
from hypothesis import strategies as st

from gridvigil.streams.codec import compress
from gridvigil.streams.history.columns import packed_rows, unpacked_rows

HUNDREDTHS = st.integers(-(10**7), 10**7).map(lambda number: number / 100)
ODD_ONES = st.sampled_from([0.0, -0.0, 0.1 * 3, float("nan")])


@given(
    st.sampled_from([HUNDREDTHS, st.floats(), HUNDREDTHS | ODD_ONES, ODD_ONES]).flatmap(
        lambda numbers: st.lists(st.tuples(numbers, numbers), min_size=1)
    )
)
def test_packing_rows_loses_nothing(rows):
    raw = array("d", [number for row in rows for number in row]).tobytes()
    assert unpacked_rows(packed_rows(raw, 2), 2) == unpacked_rows(compress(raw), 2) == raw


def test_a_reading_of_two_decimals_takes_under_two_bytes():
    chance = random.Random(1)
    numbers = [round(chance.gauss(level, level / 50), 2) for _ in range(400) for level in (5, 20, 2500)]
    assert len(packed_rows(array("d", numbers).tobytes(), 3)) < 2 * len(numbers)
