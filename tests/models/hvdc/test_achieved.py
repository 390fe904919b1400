from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridvigil.models.hvdc.achieved import LinkOutage, lost_hours

OUTAGES = st.lists(
    st.tuples(
        st.integers(-5, 30),
        st.integers(0, 20),
        st.sampled_from([0.25, 0.5, 1]),
        st.sampled_from([None, "a", "b"]),
    ),
    max_size=6,
)


@given(OUTAGES)
def test_lost_hours_agree_with_a_count_hour_by_hour(rows):
    counted = 0
    for hour in range(24):
        running = [(share, part) for start, length, share, part in rows if start <= hour < start + length]
        poles = [max((share for share, part in running if part == pole), default=0) for pole in "ab"]
        counted += min(sum(poles) + sum(share for share, part in running if part is None), 1)
    outages = [
        LinkOutage(start * 3600, (start + length) * 3600, share, part=part)
        for start, length, share, part in rows
    ]
    assert lost_hours(outages, 0, 24 * 3600) == approx(counted)
