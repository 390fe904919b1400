"""History that is loaded after going live ends as if it had been loaded first, and pages nobody."""

import random
from datetime import UTC, datetime

import pytest

from gridvigil.streams.history.recall import with_peaks
from gridvigil.streams.history.restating import backlog_from
from gridvigil.streams.processing.replay import LateReplay
from gridvigil.streams.store.loading import load_with_backlog
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server import keys
from gridvigil.studies.past.scores import score_history
from tests.support.assessing import assess, fleet_from
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, START, at, event, monitor, transformer

NOW = 500
LATER = NOW + 0.01
HIGH_ETHANE = QUIET | {"c2h6_ppm": 400}


def changes(asset):
    current = (each for each in asset.state.alert_history() if not each.superseded)
    return [(each.time, each.rule, each.change, each.severity, each.since, each.message) for each in current]


def pages(bench):
    return [alert for alert in bench.notified() if alert["state"] == "firing"]


def random_life(chance):
    def visit(day):
        gases, arcing = chance.choice([QUIET, HOT_SPOT, ARCING]), event("dga", day, **ARCING)
        oil = event("oil", day, furan_ppb=chance.randint(0, 6000))
        return chance.choice(
            [
                [event("dga", day, **gases)],
                [event("dga", day, **gases), oil],
                [oil, event("oil", day, moisture_pct=9)],
                [event("defect", day, severity=2), event("defect", day, severity=4, revision=2)],
                [event("intervention", day, action=chance.choice(["refurbishment", "replacement"]))],
                [arcing, event("dga", day, withdrawn=True)],
                [arcing, event("dga", day, c2h2_ppm=0.2, revision=1)],
                [event("service", day, in_service=chance.random() < 0.6)],
            ]
        )

    move = event("asset", chance.randint(-500, 400) + 0.5, site="Keith", installed="1980-01-01")
    return [
        transformer(),
        move,
        *(each for day in chance.sample(range(-900, NOW), 12) for each in visit(day)),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_manual_events_in_any_order_give_the_past_that_files_give(bench, seed):
    chance = random.Random(seed)
    events = random_life(chance)
    first, now = fleet_from(events, at(LATER)), NOW
    arrivals = chance.sample(events, len(events))
    while arrivals:
        count = chance.randint(1, 8)
        assert bench.take(arrivals[:count], now) == []
        del arrivals[:count]
        if chance.random() < 0.3:
            bench.tick(now := now + 0.0001)
        if chance.random() < 0.2:
            bench.restart()
    bench.tick(LATER)

    assert bench.assessment() | {"as_of": at(LATER)} == assess(events, at(LATER))["assets"]["T1"]
    assert changes(bench.live.asset("T1")) == changes(first.asset("T1"))
    rows = score_history(first, "T1").items[:-1]
    assert rows and score_history(bench.live, "T1").items[: len(rows)] == rows


def test_an_old_fault_joins_the_history_and_reaches_nobody(bench):
    bench.take([transformer(), event("dga", NOW, **QUIET)], NOW)
    bench.take([event("dga", 10, **QUIET), event("dga", 100, **ARCING), event("dga", 300, **QUIET)], NOW)
    bench.tick(LATER)
    raised = [each for each in changes(bench.live.asset("T1")) if each[1:3] == ("gas_rate", "raised")]
    assert [(time, severity) for time, _, _, severity, *_ in raised] == [(at(100), "critical")]
    assert bench.alerts == [] and bench.client.keys(keys.BACKLOG + "*") == []


def test_a_firing_alert_keeps_its_id_and_acknowledgement_and_learns_when_it_began(bench):
    worn = {"furan_ppb": 4000}
    bench.take([transformer(), event("oil", NOW, **worn)], NOW)
    bench.take([event("acknowledge", NOW + 0.001, by="Isla")], NOW + 0.001)
    before = bench.firing()["eol"]
    assert pages(bench)

    bench.take([event("oil", 200, **worn), event("oil", 400, **worn)], NOW + 0.002)
    bench.tick(LATER)

    after, state = bench.firing()["eol"], bench.live.asset("T1").state
    assert [after[name] for name in ("id", "episode", "acknowledged")] == [
        before["id"],
        before["episode"],
        after["acknowledged"] | {"by": "Isla"},
    ]
    assert (after["since"], pages(bench)) == (at(200), [])
    listed = [(each.time, each.change, each.episode) for each in state.alert_history() if each.rule == "eol"]
    assert listed == [
        (at(200), "raised", before["episode"]),
        (at(NOW + 0.001), "acknowledged", before["episode"]),
    ]
    assert before["id"] in {each.id for each in state.alert_history(superseded=True) if each.superseded}


def test_half_of_a_load_pages_nobody_for_what_the_rest_explains(bench):
    bench.take([transformer(), event("dga", NOW, **HIGH_ETHANE)], NOW)
    bench.tick(NOW + 0.001)
    assert pages(bench)
    steady = [event("dga", day, **HIGH_ETHANE) for day in range(-1000, NOW, 150)]
    for each in [event("dga", -1100, **QUIET), *steady]:
        bench.take([each], NOW + 0.001)
    bench.tick(LATER)
    assert pages(bench) == []


def test_a_late_sample_whose_fault_still_holds_pages_once(bench):
    bench.take([transformer(), event("dga", 300, **QUIET), event("oil", NOW - 1, moisture_pct=5)], NOW)
    bench.tick(NOW + 0.001)
    bench.take([event("dga", NOW - 4, **ARCING)], NOW + 0.001)
    bench.tick(LATER)
    paged = pages(bench)
    assert {(each["severity"], each["time"]) for each in paged} == {("critical", at(NOW - 4))}
    assert len({each["notification"] for each in paged}) == 1
    assert {each["id"] for each in paged} <= {
        each.id for each in bench.live.asset("T1").state.alert_history()
    }


def test_a_severity_that_only_the_replay_reached_pages_when_it_trips(bench):
    """The arc is in its off-delay at the replay, so nobody has heard of it."""
    bench.take([transformer(), *monitor(QUIET, range(NOW - 3, NOW + 1))], NOW)
    old = [*monitor(QUIET, range(NOW - 80, NOW - 20)), *monitor(ARCING, range(NOW - 20, NOW - 14))]
    bench.take([*old, *monitor(QUIET, range(NOW - 14, NOW - 3))], NOW)
    bench.tick(LATER)
    assert bench.firing()["gas_rate"]["severity"] == "critical"
    assert "gas_rate" not in {each["rule"] for each in pages(bench)}

    bench.take_as_they_happen(monitor(ARCING, range(NOW + 1, NOW + 5)))
    assert ("gas_rate", "critical") in {(each["rule"], each["severity"]) for each in pages(bench)}


@pytest.fixture
def monitored_life():
    """A week of arcing that is over long before the last 150 days, and lies within one slot of 30."""
    days = [day / 2 for day in range(2 * NOW + 1)]
    return [
        each
        for number, day in enumerate(days)
        for each in monitor(ARCING if 110 <= day < 117 else QUIET, [day], seed=number)
    ]


@pytest.mark.parametrize(
    "order", [list, lambda events: events[::-1], lambda events: random.Random(1).sample(events, len(events))]
)
@pytest.mark.parametrize("live_readings", [6, 300])
def test_a_monitor_s_old_readings_are_replayed_before_they_are_thinned(
    bench, monitored_life, order, live_readings
):
    first = fleet_from([transformer(), *monitored_life], at(LATER)).asset("T1")
    bench.take([transformer(), *monitored_life[-live_readings:]], NOW)
    bench.tick(NOW + 0.001)
    late = order(monitored_life[:-live_readings])
    for start in range(0, len(late), 250):
        bench.take(late[start : start + 250], NOW + 0.001)
        bench.restart()
    bench.tick(LATER)

    asset = bench.live.asset("T1")
    assert ("gas_rate", "raised", "critical") in {each[1:4] for each in changes(first)}
    assert (changes(asset), pages(bench)) == (changes(first), [])
    ours, theirs = (with_peaks(each.history.series["dga", "", "online"]) for each in (asset, first))
    assert set(ours.times_s) >= set(theirs.times_s)


def test_sending_the_old_readings_again_changes_nothing(bench, monitored_life):
    bench.take([transformer(), *monitored_life], NOW)
    bench.tick(LATER)
    before = bench.assessment(), changes(bench.live.asset("T1"))
    bench.take(monitored_life[:400], LATER)
    assert bench.live.asset("T1").state.late is None
    assert (bench.assessment(), changes(bench.live.asset("T1"))) == before


def test_late_samples_do_not_erase_the_alerts_of_a_thinned_monitor(bench, monitored_life):
    bench.take([transformer(), *monitored_life], NOW)
    bench.tick(NOW + 0.001)
    before = changes(bench.live.asset("T1"))
    bench.take([event("oil", 50, moisture_pct=120), event("oil", 400, moisture_pct=5)], NOW + 0.001)
    bench.tick(LATER)
    after = changes(bench.live.asset("T1"))
    assert [each for each in after if each in before] == before
    assert (at(50), "oil_quality", "raised", "critical") in {each[:4] for each in after}
    assert "feed_silent" not in {each[1] for each in after}


def waiting_replay(bench):
    bench.take([transformer(), event("dga", NOW, **QUIET), event("dga", 100, **ARCING)], NOW)
    bench.engine.tick(["T1"], START.timestamp() + LATER * 86400)
    assert Schedule(bench.client).next_replay([0]) == ("T1", 0)
    return START.timestamp() + LATER * 86400


def test_events_are_taken_during_a_replay_and_one_that_is_late_has_it_run_again(bench, monkeypatch):
    now_s, sent = waiting_replay(bench), []

    def meanwhile():
        if not sent:
            sent.append(bench.take([transformer("T2"), event("oil", 50, moisture_pct=120)], LATER))

    monkeypatch.setattr(bench.engine, "_wait_for_commit", meanwhile)
    assert not bench.engine.replay("T1", lambda: now_s) and sent == [[]]
    bench.tick(LATER + 0.001)
    assert {at(50), at(100)} <= {each[0] for each in changes(bench.live.asset("T1"))}


def test_a_replay_that_fails_is_given_up_and_loses_nothing(bench, monkeypatch, caplog):
    now_s = waiting_replay(bench)
    before = bench.assessment()
    monkeypatch.setattr(LateReplay, "run", lambda *_: 1 / 0)
    assert bench.engine.replay("T1", lambda: now_s)
    assert "Could not replay" in caplog.text and Schedule(bench.client).next_replay([0]) is None
    assert bench.assessment() == before


def test_a_backlog_that_a_backup_lacks_is_done_without(bench, monitored_life):
    bench.take([transformer(), *monitored_life[-6:], *monitored_life[:-6]], NOW)
    (rows,) = backlog_from(bench.client.get(keys.BACKLOG + "T1")).values()
    kept = load_with_backlog(bench.client, "T1", bench.profile)[0].history.online("dga")
    assert sum(map(len, rows)) + len(kept) == len(monitored_life)
    bench.client.delete(keys.BACKLOG + "T1")
    bench.tick(LATER)
    assert bench.live.asset("T1").state.late is None and bench.firing() == {}


def test_gases_sent_one_to_a_message_raise_what_whole_readings_do(bench):
    readings = [*monitor(QUIET, range(40)), *monitor(ARCING, range(40, 45))]
    parts = [
        {name: value for name, value in each.items() if name == gas or name not in QUIET}
        for each in readings
        for gas in QUIET
    ]
    bench.take([transformer(), *parts], 44.5)
    bench.tick(44.6)
    whole = changes(fleet_from([transformer(), *readings], at(44.6)).asset("T1"))
    assert whole and changes(bench.live.asset("T1")) == whole


def test_a_live_fault_pages_at_once_when_the_tick_that_ends_a_load_is_late(bench):
    bench.take([transformer(), event("dga", NOW - 0.5, **QUIET), event("dga", 100, **QUIET)], NOW)
    bench.take([event("dga", LATER, **ARCING)], LATER)
    assert "critical" in {each["severity"] for each in pages(bench)}


def test_a_replay_waits_while_the_worker_is_behind(bench):
    now_s = waiting_replay(bench)
    assert not bench.engine.replay("T1", lambda: now_s - 3600)
    assert bench.engine.replay("T1", lambda: now_s)


def test_an_alert_that_ageing_raised_has_the_same_day_whenever_the_history_is_loaded(bench):
    events = [transformer(installed="1990-01-01"), event("inspection", 1, tank_condition=4)]

    def raised(day):
        return [each["time"][:10] for each in assess(events, at(day))["alerts"] if each["rule"] == "eol"][:1]

    (day,) = raised(6000)
    days = (datetime.fromisoformat(day).replace(tzinfo=UTC) - START).days
    assert days > 800 and raised(days - 1) == [] and raised(days) == raised(days + 400) == [day]
