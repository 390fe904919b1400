"""Hypothesis strategies that draw the events themselves, so that a failure shrinks to its cause."""

from datetime import datetime, timedelta
from itertools import pairwise

from hypothesis import strategies as st

from tests.support.fleets import ARCING, HOT_SPOT, QUIET, START, at, event, monitor, transformer

NOW = 500
REGISTER = [
    transformer(),
    transformer("T2", site="Keith"),
    event("asset", 9, "T2", site="Beauly", indoor=True),
    event(
        "asset",
        0,
        "B1",
        type="gis_bay",
        site="Keith",
        installed="2005-01-01",
        enclosures={"G0": "breaker", "G1": "switch"},
    ),
]
gases = st.sampled_from([QUIET, HOT_SPOT, ARCING])


def about(count, elements):
    """Hypothesis's own lists are short. These have nearly `count` elements, and still shrink to none."""
    slots = st.tuples(st.sampled_from([False, *[True] * 9]), elements)
    return st.lists(slots, min_size=count, max_size=count).map(
        lambda drawn: [element for kept, element in drawn if kept]
    )


def day_of(each):
    return (datetime.fromisoformat(each["time"]) - START) / timedelta(days=1)


def in_time_order(events):
    return sorted(events, key=lambda each: (each["kind"] != "asset", day_of(each)))


@st.composite
def _visit(draw):
    """A day, and the manual events of that day. Some correct or withdraw another."""
    day, asset = draw(st.integers(-900, NOW - 1)), draw(st.sampled_from(["T1", "T2", "T3"]))
    arcing = event("dga", day, asset, **ARCING)
    return day, draw(
        st.one_of(
            gases.map(lambda ppm: [event("dga", day, asset, **ppm)]),
            st.just([arcing, event("dga", day, asset, c2h2_ppm=0.2, revision=1)]),
            st.just([arcing, event("dga", day, asset, withdrawn=True)]),
            st.integers(0, 6000).map(
                lambda ppb: [
                    event("oil", day, asset, furan_ppb=ppb),
                    event("oil", day, asset, moisture_pct=9),
                ]
            ),
            st.just(
                [event("defect", day, asset, severity=2), event("defect", day, asset, severity=4, revision=2)]
            ),
            st.just([event("intervention", day, asset, action="refurbishment")]),
            st.integers(0, 900).map(
                lambda ppmv: [event("sf6", day, "B1", component="G1", humidity_ppmv=ppmv)]
            ),
            st.just([event("interruption", day, "B1")]),
        )
    )


@st.composite
def _online_readings(draw):
    """An hour of the last week, and a gas and an SF6 reading of that hour."""
    hour = draw(st.integers(0, 7 * 24 - 1))
    day, ppm = NOW - hour / 24, draw(st.sampled_from([QUIET, QUIET, HOT_SPOT]))
    return hour, [
        *monitor(ppm, [day], draw(st.sampled_from(["T1", "T3"])), hour),
        event("sf6", day, "B1", source="online", component="G0", humidity_ppmv=draw(st.integers(0, 400))),
    ]


@st.composite
def fleets(draw):
    """Manual events over years, and online readings within the seven-day window."""
    # One group for each time, as two unrevised values for one time would depend on their order.
    groups = [*dict(draw(about(14, _visit()))).values(), *dict(draw(about(36, _online_readings()))).values()]
    return REGISTER + [each for group in groups for each in group]


@st.composite
def batches_of(draw, events):
    cuts = draw(st.sets(st.integers(0, len(events)), max_size=12))
    return [events[start:end] for start, end in pairwise(sorted({0, len(events), *cuts}))]


@st.composite
def _command_after(draw, events):
    place = draw(st.integers(0, len(events) - 1))
    day = day_of(events[place]) + draw(st.integers(1000, 2000)) / 1e6
    asset = draw(st.sampled_from(["T1", "T2", "T3", "B1"]))
    kind = draw(st.sampled_from(["acknowledge", "shelve", "shelve", "unshelve"]))
    fields = {"until": at(day + draw(st.sampled_from([0.5, 30, 360])))} if kind == "shelve" else {}
    fields |= draw(st.sampled_from([{}, {}, {"rule": "gas_level"}, {"rule": "eol"}]))
    withdrawal = [event(kind, day, asset, withdrawn=True)] * draw(st.sampled_from([0, 0, 0, 0, 1]))
    return day, [event(kind, day, asset, by=f"Shift {place}", **fields), *withdrawal]


@st.composite
def commands_among(draw, events):
    """Operators' commands, each just after one of the events. Some are withdrawn."""
    groups = dict(draw(about(14, _command_after(events)))) if events else {}
    return [command for day, group in groups.items() if day < NOW for command in group]
