"""Heat is the same however the readings arrive: late, in batches, across restarts, or after thinning."""

import random

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.history import thinning
from gridvigil.streams.history.snapshot import snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.prefilter import FeedPrefilter
from gridvigil.streams.processing.processor import process
from gridvigil.studies.past.fleet import PastFleet
from tests.support.assessing import assess, fleet_from
from tests.support.fleets import Bench, at, event
from tests.support.heat import as_loads, daily_cycle, integrated, load, loads, temperature, thermal, unit
from tests.support.live_assets import START_S, parsed


@pytest.fixture
def bench(store):
    return Bench(store)


@pytest.fixture
def little_room(monkeypatch):
    """So that two days of ten-minute readings are thinned, as a month of minute readings are."""
    monkeypatch.setattr(thinning, "LOAD", thinning.Thinning(400, 300, 400))


@pytest.mark.parametrize("seed", range(3))
def test_any_order_batches_and_restarts_give_what_files_do(bench, seed):
    rows, noise = daily_cycle(9, mean=0.95), random.Random(seed)
    events = [unit(), *as_loads(rows), *(temperature(hour + 0.3, 40 + 30 * k) for hour, k, _ in rows[::2])]
    expected = thermal(events)
    events += noise.sample(events, 20)
    noise.shuffle(events)
    for start in range(0, len(events), 30):
        bench.take(events[start : start + 30], 9)
        if noise.random() < 0.5:
            bench.restart()
    assert bench.assessment()["thermal"] == expected


def test_a_correction_a_withdrawal_and_a_deletion_each_change_the_life_used(bench):
    bench.take([unit(), *loads([100] * 30 + [200] * 2 + [100] * 65)], 4)
    assert bench.assessment()["thermal"]["life_used_hours"] > 1000
    bench.take([load(30, 100, 20, revision=1), event("load", 31 / 24, source="online", withdrawn=True)], 4)
    assert bench.assessment()["thermal"]["life_used_hours"] == 96
    bench.take([event("delete", 4, by="Isla", reason="wrong unit", through=at(1.99)), unit(day=2)], 4)
    assert bench.assessment()["thermal"]["life_used_hours"] == 48


def bursts():
    """An overload in the middle of each hour, which the hour's last reading does not show."""
    return [(n / 6, 1.5 if n % 6 == 2 else 0.6, 20) for n in range(6 * 24 * 6)]


@pytest.mark.usefixtures("little_room")
@pytest.mark.parametrize("order", [1, -1], ids=["as it happens", "newest first"])
def test_life_used_outlasts_thinning(bench, order):
    events = as_loads(bursts())[::order]
    bench.take([unit()], 6)
    for start in range(0, len(events), 100):
        bench.take(events[start : start + 100], 6)
        bench.restart()
    bench.tick(6.001)
    assert len(bench.live.asset("T1").history.online("load")) < 450
    found = bench.assessment()["thermal"]
    assert found == thermal([unit(), *events])
    assert found["life_used_hours"] == pytest.approx(integrated(bursts())[-1][2], rel=0.2)


@pytest.mark.usefixtures("little_room")
def test_a_past_day_has_the_life_that_was_used_by_then():
    events = [unit(), *as_loads(bursts())]
    past = PastFleet(fleet_from(events, as_of=at(6)), START_S + 2 * 86400).asset("T1")
    found = as_json_values(past.evaluate(START_S + 2 * 86400).figures.gauges)["life_used_seconds"]
    assert found / 3600 == pytest.approx(thermal(events[: 2 + 2 * 144])["life_used_hours"], rel=0.01)


@pytest.mark.slow
def test_years_of_readings_keep_their_life_in_a_state_that_stops_growing():
    def after(days):
        asset = fleet_from([unit(), *loads([100] * (4 * days + 1), step_hours=6)], as_of=at(days)).asset("T1")
        return asset.state.summary.figures.gauges["life_used_seconds"], len(snapshot_of(asset.history))

    (life_s, small), (later_s, large) = after(430), after(620)
    assert (life_s, later_s) == (430 * 86400, 620 * 86400)
    assert large < small + 1200


def test_a_reading_or_a_plan_dated_ahead_neither_counts_nor_stops_the_others(bench):
    ahead = [load(24 * 30, 150, 20), event("intervention", 40, action="replacement")]
    bench.take([unit(), *loads([100] * 3), *ahead], 2 / 24)
    bench.take_as_they_happen(loads([100] * 46, first_hour=3))
    bench.restart()
    found = bench.assessment()["thermal"]
    assert (found["life_used_hours"], found["hot_spot_c"]) == (48, 98)


def test_the_gauges_follow_a_live_feed_and_go_when_it_stops(bench):
    def gauges():
        return next(bench.live.summaries()).figures.gauges

    rows = [(n / 4, 0.5 + n / 100, 20) for n in range(12)]
    bench.take([unit()], 0)
    for reading, (oil_c, spot_c, _) in zip(as_loads(rows), integrated(rows), strict=True):
        bench.take_as_they_happen([reading])
        assert (gauges()["top_oil_celsius"], gauges()["hot_spot_celsius"]) == pytest.approx(
            (oil_c, spot_c), abs=0.05
        )
    assert (
        gauges()["rating_half_hour_mva"]
        > gauges()["rating_four_hour_mva"]
        > gauges()["rating_continuous_mva"]
    )
    bench.tick(9 / 24)
    assert ("life_used_seconds" in gauges(), "rating_four_hour_mva" in gauges()) == (True, False)


@pytest.mark.parametrize("giver", [{"type": "substation"}, {}], ids=["substation", "weather station"])
def test_a_transformer_with_no_ambient_has_its_sites_in_a_service_as_in_files(bench, giver):
    rows = daily_cycle(2.5)
    site = [event("asset", 0, "Z", site="Beauly", **giver)]
    site += [temperature(hour, asset="Z", ambient_temp_c=air) for hour, _, air in rows]
    events = [unit(), *site, *(load(hour, round(100 * k, 2)) for hour, k, _ in rows)]
    expected = thermal([unit(), *as_loads(rows)]) | {"ambient_source": "site"}
    assert thermal(events) == expected
    bench.take_as_they_happen(sorted(events, key=lambda each: each["time"]))
    bench.tick(2.5)
    assert bench.assessment()["thermal"] == expected
    elsewhere = assess([*events, event("asset", 0, "Z", site="Keith", revision=1)], as_of=at(2.5))
    assert elsewhere["assets"]["T1"]["thermal"]["ambient_source"] == "assumed"


def wandering_feeds(seed):
    """Fast feeds of load, temperatures and a probe, which wander about the limits and sometimes leap."""
    noise, events, minute = random.Random(seed), [], 22 * 60
    levels = {
        "demand_mva": 95.0,
        "ambient_temp_c": 20.0,
        "top_oil_c": 75.0,
        "hot_spot_c": 95.0,
        "oil_temp_c": 70.0,
    }
    feeds = [("load", ["demand_mva", "ambient_temp_c"][: noise.randint(1, 2)])]
    feeds += noise.sample(
        [("temperature", ["top_oil_c"]), ("temperature", ["hot_spot_c"]), ("oil", ["oil_temp_c"])],
        noise.randint(0, 2),
    )
    for _ in range(120):
        minute += noise.choices([1, 2, 5, 500, 3000], [60, 20, 10, 1, 0.3])[0]
        for kind, fields in feeds:
            for name in fields:
                levels[name] = min(max(levels[name] + noise.gauss(0.2, noise.choice([1, 1, 2, 15])), 5), 160)
            values = {name: round(levels[name], 1) for name in fields}
            if noise.random() < 0.8:
                events.append({"day": minute / 1440, "kind": kind, "source": "online", **values})
    return events


@pytest.mark.parametrize("seed", range(12))
def test_prefilters_change_no_alert_and_no_figure_at_the_end_of_a_batch(seed, monkeypatch):
    registration = {"day": -1, "kind": "asset", "type": "transformer", "rating_mva": 100}
    events = [parsed(each) for each in (registration, *wandering_feeds(seed))]

    def lived():
        asset, found = Asset.new("A", load_profile()), []
        for start in range(0, len(events), 25):
            for each in events[start : start + 25]:
                asset.take(each, each.time_s)
            alerts = asset.settle(each.time_s).alerts
            found.append(
                ([(alert.time, alert.change, alert.message) for alert in alerts], asset.state.summary)
            )
        return found

    prefiltered = lived()
    monkeypatch.setattr(FeedPrefilter, "moved", lambda *_: True)
    assert prefiltered == lived()


def minute_feeds(seed):
    """Twenty hours of load, ambient and top oil near the limits, with leaps, flat stretches and pauses."""
    noise, events, mva, oil_c, flat_until = random.Random(seed), [], 100.0, 80.0, 0
    for minute in range(600, 1800):
        if minute == 800 and seed % 2:
            flat_until = 1600
        mva = min(max(mva + noise.gauss(0.02, noise.choices([1, 25], [200, 1])[0]), 20), 170)
        oil_c += ((mva * 0.8 - oil_c) / 40 + noise.gauss(0, 0.5)) * (minute > flat_until)
        day, sent = minute / 1440, {"source": "online"}
        events.append(sent | {"day": day, "kind": "load", "demand_mva": round(mva, 1), "ambient_temp_c": 20})
        if not (seed == 2 and 1000 < minute < 1100):
            top_oil_c = noise.choices([round(oil_c, 1), 0, 170], [1, *[0.002 * (not flat_until)] * 2])[0]
            events.append(
                sent | {"day": day + seed // 3 / 5000, "kind": "temperature", "top_oil_c": top_oil_c}
            )
    return events


@pytest.mark.usefixtures("little_room")
@pytest.mark.parametrize("seed", range(5))
def test_a_backlog_taken_in_runs_gives_what_one_reading_at_a_time_does(seed, monkeypatch):
    registration = {"day": -1, "kind": "asset", "type": "transformer", "rating_mva": 100}
    # In turn a live feed, and two imports of which the second overwrites.
    marks = [{}, {"import_id": "a"}, {"import_id": "b", "overwrite": True}]
    feeds = [each | marks[(seed + place // 333) % 3] for place, each in enumerate(minute_feeds(seed))]
    events, runs = [parsed(each) for each in (registration, *feeds)], []

    def loaded(take_run):
        monkeypatch.setattr(Asset, "take_run", take_run)
        asset, found = Asset.new("A", load_profile()), []
        for start in range(0, len(events), 501):
            _, done, refused = process(
                asset, events[start : start + 501], None, events[: start + 501][-1].time_s
            )
            found.append((done.events, done.alerts, refused, asset.state.summary, snapshot_of(asset.history)))
        return found

    def counted(*arguments, take_run=Asset.take_run):
        runs.append(take_run(*arguments))
        return runs[-1]

    in_runs = loaded(counted)
    assert sum(runs) > 300
    assert any(alerts for _, alerts, *_ in in_runs)
    assert in_runs == loaded(lambda *_: 0)
