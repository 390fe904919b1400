"""Shuffling, repeating and re-batching events change no result."""

import random
from datetime import datetime, timedelta
from itertools import pairwise

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.totals import NETWORK, totals_of
from tests.support.assessing import assess, study
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, START, Bench, at, event, monitor, transformer

NOW = 500
quickly = settings(max_examples=15, phases=[Phase.generate], suppress_health_check=list(HealthCheck))


def fleet(rng):
    """Manual events over years, and online readings within the seven-day window."""
    events = [
        transformer(),
        transformer("T2", site="Keith"),
        event("asset", 9, "T2", site="Beauly", indoor=True),
    ]
    enclosures = {"G0": "breaker", "G1": "switch"}
    events.append(
        event("asset", 0, "B1", type="gis_bay", site="Keith", installed="2005-01-01", enclosures=enclosures)
    )
    for day in rng.sample(range(-900, NOW), 12):
        asset = rng.choice(["T1", "T2", "T3"])
        events += rng.choice(
            [
                [event("dga", day, asset, **rng.choice([QUIET, HOT_SPOT, ARCING]))],
                [event("dga", day, asset, **ARCING), event("dga", day, asset, c2h2_ppm=0.2, revision=1)],
                [event("dga", day, asset, **ARCING), event("dga", day, asset, withdrawn=True)],
                [
                    event("oil", day, asset, furan_ppb=rng.randrange(6000)),
                    event("oil", day, asset, moisture_pct=9),
                ],
                [
                    event("defect", day, asset, severity=2),
                    event("defect", day, asset, severity=4, revision=2),
                ],
                [event("intervention", day, asset, action="refurbishment")],
                [event("sf6", day, "B1", component="G1", humidity_ppmv=rng.randrange(900))],
                [event("interruption", day, "B1")],
            ]
        )
    for slot in rng.sample(range(7 * 24), 30):
        day = NOW - slot / 24
        events += monitor(rng.choice([QUIET, QUIET, HOT_SPOT]), [day], rng.choice(["T1", "T3"]), slot)
        events.append(
            event("sf6", day, "B1", source="online", component="G0", humidity_ppmv=rng.randrange(400))
        )
    return events


def live_results(valkey, batches, restart_after=()):
    valkey.flushall()
    bench = Bench(valkey)
    for number, batch in enumerate(batches):
        assert bench.take(batch, NOW) == []
        if number in restart_after:
            bench.restart()
    bench.tick(NOW + 0.001)
    assets = {summary.asset: bench.assessment(summary.asset) for summary in bench.live.summaries()}
    return bench, assets


def cut(events, rng):
    edges = [0, *sorted(rng.sample(range(1, len(events)), rng.randrange(12))), len(events)]
    return [events[start:end] for start, end in pairwise(edges)]


def undated(assets):
    return {
        name: {key: value for key, value in asset.items() if key != "as_of"} for name, asset in assets.items()
    }


@quickly
@given(st.integers())
def test_any_order_repeats_batches_and_restarts_give_what_assess_gives(valkey, seed):
    rng = random.Random(seed)
    events = fleet(rng)
    expected = assess(events, at(NOW))
    arrivals = events + rng.choices(events, k=20)
    rng.shuffle(arrivals)
    bench, assets = live_results(valkey, cut(arrivals, rng), restart_after=rng.sample(range(12), 3))
    assert undated(assets) == undated(expected["assets"])
    network = as_json_values(totals_of(bench.live.totals([NETWORK])[0]))
    for name in ("assets", "risk", "matrix", "failures_per_year"):
        assert network[name] == expected["network"][name]
    assert {name for name, _ in bench.live.groups("site", 0, None)[0]} == set(expected["sites"])


@quickly
@given(st.integers())
def test_assess_gives_the_same_figures_for_a_shuffled_file_with_repeats(seed):
    rng = random.Random(seed)
    events = fleet(rng)
    shuffled = rng.sample(events * 2, 2 * len(events))
    assert assess(shuffled, at(NOW))["assets"] == assess(events, at(NOW))["assets"]


@quickly
@given(st.integers())
def test_batching_changes_no_alert(valkey, seed):
    rng = random.Random(seed)
    events = sorted(fleet(rng), key=lambda each: (each["kind"] != "asset", each["time"]))

    def alerts(batches):
        bench, _ = live_results(valkey, batches, restart_after=rng.sample(range(12), 3))
        return sorted((alert["id"], alert["state"], alert["message"]) for alert in bench.alerts)

    assert alerts(cut(events, rng)) == alerts([events])


@settings(quickly, max_examples=8)
@given(st.integers())
def test_thinned_history_is_the_same_in_any_order_and_resending_it_moves_nothing(valkey, seed):
    rng = random.Random(seed)
    days = sorted({round(rng.uniform(0, NOW) * 24) / 24 for _ in range(300)} | {NOW})
    events = [transformer(), *monitor(QUIET, days[:200]), *monitor(HOT_SPOT, days[200:])]
    expected = assess(events, at(NOW))["assets"]["T1"]
    bench, assets = live_results(valkey, cut(rng.sample(events, len(events)), rng))
    for name in ("eol", "pof", "risk", "diagnosis", "latest", "components"):
        assert assets["T1"][name] == expected[name]
    bench.take(events, NOW + 0.001)
    assert bench.assessment() == assets["T1"]


def test_repeating_an_event_does_not_undo_its_correction():
    wrong, right = event("dga", 1, **ARCING), event("dga", 1, **QUIET)
    asset = assess([wrong, right, wrong], at(2))["assets"]["T1"]
    assert asset["latest"]["dga"]["c2h2_ppm"] == QUIET["c2h2_ppm"]
    assert asset["events"] == 2


def test_the_higher_revision_wins_field_by_field():
    events = [event("dga", 1, h2_ppm=1, revision=2), event("dga", 1, h2_ppm=2, ch4_ppm=3, revision=1)]
    latest = assess(events, at(2))["assets"]["T1"]["latest"]["dga"]
    assert (latest["h2_ppm"], latest["ch4_ppm"]) == (1, 3)


def test_a_withdrawn_reading_scores_as_if_never_sent_until_it_is_reinstated():
    base = [transformer(), event("dga", 1, **QUIET)]
    wrong, withdrawal = event("dga", 2, **ARCING), event("dga", 2, withdrawn=True)

    def eol(*more):
        return assess([*base, *more], at(3))["assets"]["T1"]["eol"]

    assert eol(wrong, withdrawal, wrong) == eol() < eol(wrong)
    assert eol(wrong, withdrawal, event("dga", 2, withdrawn=False, revision=1)) == eol(wrong)


def test_a_registration_counts_however_late_but_later_readings_do_not():
    result = assess([event("dga", 1, **QUIET), event("dga", 5, **ARCING), transformer(day=9)], at(2))
    assert result["assets"]["T1"]["type"] == "transformer"
    assert result["assets"]["T1"]["latest"]["dga"]["time"] == at(1)


def commands_among(events, rng):
    given = []
    for place in rng.sample(range(4, len(events)), 12):
        day, asset = day_of(events[place]) + rng.uniform(0.001, 0.002), rng.choice(["T1", "T2", "T3", "B1"])
        kind = rng.choice(["acknowledge", "shelve", "shelve", "unshelve"])
        fields = {"until": at(day + rng.choice([0.5, 30, 360]))} if kind == "shelve" else {}
        fields |= rng.choice([{}, {}, {"rule": "gas_level"}, {"rule": "eol"}])
        given.append(event(kind, day, asset, by=f"Shift {place}", **fields))
        if rng.random() < 0.2:
            given.append(event(kind, day, asset, withdrawn=True))
    return given


def day_of(each):
    return (datetime.fromisoformat(each["time"]) - START) / timedelta(days=1)


@quickly
@given(st.integers())
def test_commands_that_come_late_twice_and_in_any_order_leave_the_alerts_as_assess_does(valkey, seed):
    rng = random.Random(seed)
    events = sorted(fleet(rng), key=lambda each: (each["kind"] != "asset", day_of(each)))
    commands = [each for each in commands_among(events, rng) if day_of(each) < NOW]
    arrivals = list(events)
    for command in commands + rng.choices(commands, k=5):
        sent = max(n for n, each in enumerate(arrivals) if n < 4 or day_of(each) <= day_of(command))
        arrivals.insert(rng.randint(sent + 1, len(arrivals)), command)
    bench, _ = live_results(valkey, cut(arrivals, rng), restart_after=rng.sample(range(12), 3))

    def attention(alerts):
        return {(a.asset, a.rule, a.subject): (a.severity, a.acknowledged, a.shelved) for a in alerts}

    assert attention(bench.live.firing()) == attention(study(events + commands, at(NOW + 0.001)).firing())


@quickly
@given(st.integers())
def test_batching_changes_no_notification(valkey, seed):
    rng = random.Random(seed)
    now = NOW + 0.9
    readings = [monitor(rng.choice([QUIET, HOT_SPOT, ARCING]), [NOW + n / 24], seed=n)[0] for n in range(12)]
    others = [event("oil", NOW + n / 24 + 0.01, furan_ppb=rng.randrange(9000)) for n in range(4)]
    commands = [event("shelve", NOW + 0.2, by="Isla", until=at(NOW + 0.3))]
    events = sorted(
        [transformer(), *monitor(QUIET, range(NOW - 6, NOW)), *readings, *others, *commands], key=day_of
    )

    def notifications(batches):
        valkey.flushall()
        bench = Bench(valkey)
        for batch in batches:
            bench.take(batch, now)
            bench.tick(now)
        bench.tick(now + 0.001)
        return {alert["id"]: alert["notification"] for alert in bench.notified()}

    assert notifications([events[:7], *cut(events[7:], rng)]) == notifications([events]) != {}
