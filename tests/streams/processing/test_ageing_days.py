"""What time alone changes has one date: as it happens, in a rebuild, and from files."""

import pytest

from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.processing.modes import Mode
from tests.support.assessing import fleet_from
from tests.support.fleets import QUIET, START, at, event, transformer

# The breaker of nara.md passes an EoL of 6 on this day, 21 November 2027.
CROSSING = 1420
BREAKER = event("asset", 0, type="circuit_breaker", installed="1981-01-01")
WORN = {"external_wear": "some", "mechanism_wear": "some"}
INSPECTED = event("inspection", CROSSING - 10, **WORN)
LIVES = {
    "an inspection that finds the same": [event("inspection", CROSSING + 9.4, **WORN)],
    "a replacement": [event("intervention", CROSSING + 9, action="replacement")],
    "a replacement on that day": [event("intervention", CROSSING + 0.001, action="replacement")],
    "readings that need no evaluation": [
        event("sf6", CROSSING + day / 4 + 0.1, source="online", pressure_bar=6 + day % 3 / 1000)
        for day in range(-36, 40)
    ],
    "a feed that falls silent": [
        event("sf6", CROSSING + day, source="online", pressure_bar=6 + day % 3 / 1000) for day in range(-9, 0)
    ],
}


def lived(bench, events, first_day, last_day):
    """With a tick on each day."""
    waiting = list(events)
    for quarter in range(4 * first_day, 4 * last_day + 1):
        while waiting and waiting[0]["time"] <= at(quarter / 4):
            bench.take_as_they_happen([waiting.pop(0)])
        bench.tick(quarter / 4)
    return changes(bench.live.asset("T1"))


def changes(asset):
    return [
        (each.time, each.rule, each.change, each.severity, each.id, each.message)
        for each in asset.state.alert_history()
    ]


@pytest.mark.parametrize("later", LIVES.values(), ids=LIVES)
def test_an_alert_that_ageing_raised_between_events_keeps_its_time_and_id(bench, later):
    events, end = [BREAKER, INSPECTED, *later], CROSSING + 12
    live = lived(bench, events, CROSSING - 10, end)
    assert (at(CROSSING), "eol", "raised", "warning") in {each[:4] for each in live}
    assert (at(CROSSING), "eol") in {(each["time"], each["rule"]) for each in bench.notified()}

    bench.client.flushall()
    bench.restart()
    assert bench.take(events, end, Mode.REPLAY) == []
    bench.tick(end + 0.001)
    assert changes(bench.live.asset("T1")) == changes(fleet_from(events, at(end)).asset("T1")) == live


def test_a_sample_of_the_day_that_it_fell_overdue_was_never_overdue(bench):
    events = [transformer(), event("dga", 0, **QUIET)]
    (overdue,) = fleet_from(events, at(700)).alerts
    day = (seconds(overdue.time) - START.timestamp()) / 86400
    bench.take(events, 0)
    bench.tick(day + 0.3)
    assert list(bench.firing()) == ["sample_overdue"]
    bench.take([event("dga", day, **QUIET)], day + 0.6)
    bench.tick(day + 0.7)
    assert changes(bench.live.asset("T1")) == []
