"""The steps of a commit: what is cached, what is done again, and what a replay or a failure leaves."""

import json
import math
from itertools import count
from types import SimpleNamespace

import pytest

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.streams.kafka.offsets.position import LogPosition
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.modes import Mode, mode_of
from gridvigil.streams.processing.rules import AssetRules
from gridvigil.streams.store.commit import KAFKA, Commit, StaleOffsets
from gridvigil.streams.store.offsets import stored_positions
from gridvigil.streams.store.server import keys
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from gridvigil.system import clock
from tests.support.fleets import QUIET, START, event, monitor, transformer

WORN = {"furan_ppb": 3500}
SECOND = 1 / DAY_S


def seconds(day):
    return START.timestamp() + day * DAY_S


def batch_of(events, day, mode=Mode.LIVE, **more):
    batch = Batch(seconds(day), mode, **more)
    for offset, each in enumerate(events):
        batch.read(Parser(), json.dumps(each).encode(), (None, None, "events", 0, offset))
    return batch


def state_of(bench, name="T1"):
    return bench.live.asset(name).state


@pytest.fixture
def monitored(bench):
    bench.take([transformer(), *monitor(QUIET, [0])], 0)
    return bench


def test_a_batch_moves_its_offsets_and_counts_its_events(bench):
    events = [transformer(), transformer(), {"asset": "T1"}, event("oil", 0, **WORN), transformer("T2")]
    events[-1] |= {"import_id": "first"}
    events.append(transformer("T2") | {"import_id": "again"})
    batch = batch_of(events, 0, offsets={4: (None, 6)}, positions={4: (LogPosition(6, "ab" * 8),)})
    assert [each.offset for each in bench.engine.take(batch)] == [2]
    assert stored_positions(bench.client) == {4: (LogPosition(6, "ab" * 8),)}
    counts = bench.live.counts()
    assert [counts[f"events_{what}"] for what in ("processed", "repeated", "rejected")] == [5, 2, 1]
    assert len(bench.live.rejections()) == 1
    bench.engine.take(batch_of([], 0, offsets={4: (6, 7)}))


def test_an_asset_belongs_to_the_partition_on_which_it_was_first_seen(bench):
    batch = Batch(seconds(0))
    batch.read(Parser(), json.dumps(transformer()).encode(), (None, None, "events", 3, 0))
    bench.engine.take(batch)
    assert state_of(bench).shard == 3


def test_only_a_withdrawal_that_matches_nothing_gets_a_warning(bench):
    sample = event("oil", 0, **WORN)
    batch = batch_of([sample, event("oil", 0, withdrawn=True), event("dga", 0, withdrawn=True)], 0)
    bench.engine.take(batch)
    assert ["no dga event" in warning for warning in batch.warnings] == [True]


def test_listeners_hear_of_a_commit_that_released_alerts_or_filled_an_outbox(bench):
    engine, heard = Engine(bench.client, bench.profile, [KAFKA]), []
    engine.listeners.append(heard.append)
    engine.take(batch_of([transformer()], 0))
    engine.take(batch_of([{"asset": "T1"}], 0))
    assert heard == [[]]


def test_a_cached_asset_is_not_read_again_and_is_measured_again_at_each_snapshot(monitored):
    cache = monitored.engine.cache
    cached, used_bytes = cache.assets["T1"], cache.used_bytes
    monitored.take(monitor(QUIET, [0.01]), 0.01)
    assert cache.used_bytes == used_bytes
    monitored.take(monitor(QUIET, [0.02 + n / 100 for n in range(40)]), 0.5)
    assert (cache.assets["T1"] is cached, cache.used_bytes > used_bytes) == (True, True)
    monitored.take(monitor(QUIET, [0.6]), 0.6)
    monitored.engine.clear_cache()
    monitored.take(monitor(QUIET, [0.7]), 0.7)
    assert cache.assets["T1"] is not cached


def test_a_stale_copy_is_dropped_and_the_batch_is_done_again(monitored, monkeypatch):
    Engine(monitored.client, monitored.profile).take(batch_of([event("oil", 0.1, **WORN)], 0.1))
    run, tries = Commit.run, []
    monkeypatch.setattr(Commit, "run", lambda *given: (tries.append(given[2:]), run(*given)))
    # The first try takes four seconds, so the turn is two seconds and three such tries.
    monkeypatch.setattr(
        "gridvigil.streams.worker.engine.time", SimpleNamespace(monotonic=count(100, 4).__next__)
    )
    monitored.take(monitor(QUIET, [0.2]), 0.2)
    assert monitored.assessment()["events"] == 4
    (holder, first_turn_s), (same_holder, turn_s) = tries
    assert (first_turn_s, holder == same_holder != "", turn_s) == (0, True, 14)


def test_a_failed_commit_leaves_nothing_in_the_cache(monitored):
    with pytest.raises(StaleOffsets):
        monitored.engine.take(batch_of([event("oil", 0.1, **WORN)], 0.1, offsets={0: (5, 6)}))
    assert (monitored.engine.cache.assets, monitored.alerts) == ({}, [])


def test_an_asset_that_returns_after_a_deletion_repeats_no_alert_id(monitored):
    for _ in range(2):
        monitored.take([transformer(), event("oil", 0, **WORN)], 0)
        monitored.take([event("delete", 0, by="Isla")], 0)
        assert monitored.engine.cache.assets == {}
    ids = [alert["id"] for alert in monitored.alerts if alert["rule"] == "eol"]
    assert len(set(ids)) == len(ids) == 4


@pytest.mark.parametrize("known", [True, False])
def test_an_event_that_breaks_a_model_is_rejected_and_leaves_no_trace(bench, monkeypatch, known):
    def evaluate(rules, history, *given):
        assert not history.records("defect"), "broken"
        return sound(rules, history, *given)

    sound = AssetRules.evaluate
    monkeypatch.setattr(AssetRules, "evaluate", evaluate)
    bench.take([transformer(), *monitor(QUIET, [0])] * known, 0)
    events = [{"asset": "T1"}, event("oil", 0, **WORN), event("defect", 0)]
    _, rejection = bench.engine.take(batch_of(events, 0, Mode.REPLAY))
    assert (rejection.asset, rejection.offset, "broken" in rejection.reason) == ("T1", 2, True)
    assert (bench.assessment()["events"], bench.notified()) == (1 + 2 * known, [])
    assert bench.live.counts()["events_processed"] == 1 + 2 * known


def test_an_asset_that_cannot_be_ticked_keeps_its_figures_and_is_tried_in_an_hour(
    monitored, monkeypatch, caplog
):
    def tick(asset, *given):
        changes = sound(asset, *given)
        assert asset.history.asset != "T1"
        return changes

    monitored.take([transformer("T2")], 0)
    sound = Asset.tick
    monkeypatch.setattr(Asset, "tick", tick)
    with clock.using(lambda: seconds(2)):
        monitored.engine.tick(["T1", "T2"], seconds(2))
    assert [state_of(monitored, name).as_of_s for name in ("T1", "T2")] == [seconds(0), seconds(2)]
    assert monitored.client.zscore(keys.DUE + "0", "T1") == seconds(2) + HOUR_S
    assert (monitored.engine.cache.assets, "Could not assess 'T1'" in caplog.text) == ({}, True)


@pytest.mark.parametrize(("today", "as_of"), [(9, 5), (4, 4)])
def test_a_tick_that_is_behind_takes_figures_back_only_to_the_present(bench, today, as_of):
    bench.take([transformer(day=4)], 5)
    with clock.using(lambda: seconds(today)):
        bench.engine.tick(["T1"], seconds(3))
    assert state_of(bench).as_of_s == seconds(as_of)


def test_a_tick_gives_a_substation_its_site_s_transformers(bench):
    bench.take(
        [
            transformer(),
            transformer("T2", site="Keith"),
            event("asset", 0, "S", type="substation", site="Beauly"),
        ],
        0,
    )
    bench.engine.tick(["T1", "S"], seconds(0))
    assert (list(state_of(bench, "S").peers), state_of(bench).peers) == (["T1"], {})
    assert bench.client.zscore(keys.DUE + "0", "S") > seconds(0)


def test_old_events_hold_alerts_until_three_seconds_after_the_last(bench):
    def held_s(day, now_s):
        bench.engine.take(batch_of([event("oil", day, **WORN), *monitor(QUIET, [day])], 9 + now_s * SECOND))
        return (state_of(bench).held_until_s or math.inf) - seconds(9)

    assert held_s(1, 0) == pytest.approx(3)
    assert held_s(1 + 600 * SECOND, 1) == pytest.approx(3)
    assert held_s(1 + 601 * SECOND, 2) == pytest.approx(5)
    assert held_s(9, 4) == pytest.approx(5)
    bench.engine.tick(["T1"], seconds(9) + 4.9)
    assert (mode_of(state_of(bench)), bench.alerts) == (Mode.HOLD, [])
    assert held_s(9.00001, 5) == math.inf
    assert bench.notified()


def test_an_old_event_extends_a_hold_that_another_worker_began(bench):
    bench.take([event("oil", 1, **WORN)], 9)
    bench.restart()
    bench.take([event("oil", 1 + SECOND, **WORN)], 9 + SECOND)
    assert state_of(bench).held_until_s == pytest.approx(seconds(9) + 4, abs=0.01)


def test_an_event_of_just_one_day_ago_is_news(bench):
    bench.take([event("oil", 1, **WORN)], 2)
    assert mode_of(state_of(bench)) is Mode.LIVE


def test_a_replay_lasts_until_the_tick_that_ends_its_hold(bench):
    bench.engine.take(batch_of([transformer(), event("oil", 1, **WORN)], 9, Mode.REPLAY))
    bench.engine.tick(["T1"], seconds(9) + 2)
    assert mode_of(state_of(bench)) == Mode.HOLD | Mode.REPLAY
    bench.engine.tick(["T1"], seconds(9) + 3)
    assert (mode_of(state_of(bench)), bool(bench.alerts), bench.notified()) == (Mode.LIVE, True, [])
    bench.engine.take(batch_of([transformer()], 10, Mode.REPLAY))
    assert bench.client.zscore(keys.DUE + "0", "T1") == seconds(10)


@pytest.mark.parametrize(("first", "then"), [(Mode.LIVE, Mode.REPLAY), (Mode.REPLAY, Mode.LIVE)])
def test_held_alerts_go_out_in_the_mode_in_which_they_fired(bench, first, then):
    bench.engine.take(batch_of([transformer(), event("oil", 1, **WORN)], 9, first))
    bench.engine.take(batch_of([transformer()], 9, then))
    assert (
        [alert.id for alert in state_of(bench).alert_history()]
        == [alert["id"] for alert in bench.alerts]
        != []
    )
    assert bool(bench.notified()) == (first is Mode.LIVE)
