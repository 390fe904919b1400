from itertools import accumulate

from hypothesis import given
from hypothesis import strategies as st

from gridvigil.streams.kafka.offsets.position import (
    LogPosition,
    advance_positions,
    format_positions,
    parse_positions,
)


@given(st.lists(st.integers(1, 8000), min_size=1, max_size=200))
def test_the_positions_that_are_kept_survive_storage_and_are_few(steps):
    taken = ()
    for offset in accumulate(steps):
        taken = advance_positions(taken, LogPosition(offset, f"{offset:016x}"))
    assert parse_positions(offset, format_positions(taken)) == taken
    assert len(taken) <= offset.bit_length() + 1


def test_a_lost_tail_costs_a_rereading_of_a_few_times_its_length():
    taken = ()
    for offset in range(1, 3000):
        taken = advance_positions(taken, LogPosition(offset, "0" * 16))
        for lost in (1, 7, 60, 500):
            resume = max((each.offset for each in taken if each.offset <= offset - lost), default=0)
            assert offset - resume <= 4 * lost


def test_a_fingerprint_of_another_offset_or_a_tools_own_note_is_not_ours():
    assert parse_positions(7, f"9:{'a' * 16} 5:{'b' * 16}") == (LogPosition(7), LogPosition(5, "b" * 16))
    assert parse_positions(7, "reset by Ada at 7:30") == parse_positions(7, None) == (LogPosition(7),)
