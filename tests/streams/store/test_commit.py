"""What one commit writes, and when it writes nothing."""

import json
import threading

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.events.event import Event, EventPlace, Rejection
from gridvigil.streams.events.imports import ImportUndone
from gridvigil.streams.kafka.offsets.position import LogPosition
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.store.commit import KAFKA, Commit, StaleOffsets, VersionConflict
from gridvigil.streams.store.loading import StoredAsset, load
from gridvigil.streams.store.offsets import quiet_positions, stored_positions
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit
from tests.support.fleets import START, at

NOW_S = START.timestamp()
TRANSFORMER = {"type": "transformer", "site": "Beauly", "installed": "2000-01-01", "tap_changer": False}
# NARA Eq 30 gives EoL 6.7, which is a warning.
WORN = {"furan_ppb": 3500}


class Writer:
    """Takes events into assets, and commits them as the engine does."""

    def __init__(self, client):
        self.client, self.profile, self.destinations, self._seconds = (
            client,
            load_profile(),
            [KAFKA, "hook"],
            0,
        )

    def load(self, name="T1"):
        return load(self.client, [name], self.profile).get(name) or StoredAsset(
            Asset.new(name, self.profile, 2)
        )

    def stage(self, kind, stored=None, old=False, **fields):
        stored, commit = stored or self.load(), Commit(self.destinations)
        self._seconds += 1
        time_s = NOW_S + self._seconds
        stored.asset.take(
            Event(stored.asset.history.asset, kind, time_s, "", "manual", 0, fields), time_s + old * 1e6
        )
        commit.add(stored, stored.asset.settle(time_s))
        return commit

    def send(self, kind, stored=None, **fields):
        (commit := self.stage(kind, stored, **fields)).run(self.client)
        return commit

    def outbox(self, destination):
        """And empties it."""
        rows = [row for _, row in self.client.xrange(keys.OUTBOX + destination)]
        self.client.delete(keys.OUTBOX + destination)
        return [(row[b"topic"].decode(), row[b"key"].decode(), json.loads(row[b"value"])) for row in rows]

    def lists(self, name="T1"):
        found = (key.decode() for key in self.client.keys(keys.PREFIX + "ranked:*"))
        return {key.partition("ranked:")[2] for key in found if self.client.zscore(key, name) is not None}

    def due_s(self, name="T1"):
        return self.client.zscore(keys.DUE + "2", name)

    def everything(self):
        return {key: self.client.dump(key) for key in self.client.keys()}  # noqa: SIM118


@pytest.fixture
def writer(valkey):
    valkey.flushall()
    return Writer(valkey)


@pytest.fixture
def registered(writer):
    writer.send("asset", **TRANSFORMER)
    return writer


def test_offsets_and_their_fingerprints_are_written_together(writer, valkey):
    commit = Commit(())
    commit.move_offset(3, None, 7)
    commit.keep_fingerprints(3, [LogPosition(7, "ab" * 8), LogPosition(4, "cd" * 8)])
    commit.keep_quiet_until(3, LogPosition(9, "ef" * 8))
    commit.count({"events_processed": 2, "events_lost": 0})
    commit.run(valkey)
    assert stored_positions(valkey) == {3: (LogPosition(7, "ab" * 8), LogPosition(4, "cd" * 8))}
    assert quiet_positions(valkey) == {3: LogPosition(9, "ef" * 8)}
    assert valkey.hgetall(keys.META) == {b"format": b"%d" % keys.FORMAT, b"events_processed": b"2"}
    assert commit.fills_outbox is False


@pytest.mark.parametrize(
    ("obstacle", "error", "message"),
    [
        (("HSET", keys.OFFSETS, 0, 5), StaleOffsets, None),
        (("HSET", keys.OFFSETS, 1, 5), StaleOffsets, None),
        (("HSET", keys.VERSIONS, "T1", "another"), VersionConflict, None),
        (("HSET", keys.CLOSED, "holder", "another", "reason", "a restore"), StoreUnavailable, "^a restore$"),
        (("HSET", keys.META, "format", keys.FORMAT + 1), StoreUnfit, f"format {keys.FORMAT + 1}"),
    ],
    ids=["first offset", "last offset", "version", "maintenance", "format"],
)
def test_a_commit_that_fails_a_check_writes_nothing(registered, valkey, obstacle, error, message):
    commit = registered.stage("oil", **WORN)
    commit.move_offset(0, None, 1)
    commit.move_offset(1, None, 1)
    valkey.execute_command(*obstacle)
    before = registered.everything()
    with pytest.raises(error, match=message):
        commit.run(valkey)
    assert registered.everything() == before


def test_the_holder_of_the_maintenance_lock_may_commit(registered, valkey):
    valkey.hset(keys.CLOSED, mapping={"holder": "us", "reason": "a restore"})
    registered.stage("oil", **WORN).run(valkey, "us")
    assert registered.load().asset.history.events == 2


def test_an_asset_with_nothing_to_write_is_still_checked(registered, valkey):
    stale, before, commit = registered.load(), registered.everything(), Commit([KAFKA])
    commit.add(stale, Changes())
    commit.run(valkey)
    assert registered.everything() == before
    registered.send("oil", **WORN)
    with pytest.raises(VersionConflict):
        commit.run(valkey)
    assert not valkey.exists(keys.TURN)


def test_more_assets_than_the_script_takes_at_a_time_are_all_checked_and_written(writer, valkey):
    def commit():
        made = Commit(())
        for stored in assets:
            made.add(stored, stored.asset.tick(NOW_S))
        return made

    assets = [StoredAsset(Asset.new(f"T{number}", writer.profile)) for number in range(1002)]
    commit().run(valkey)
    assert valkey.hlen(keys.VERSIONS) == 1002
    again = commit()
    for name in ("T999", "T1000", "T1001"):
        version = valkey.hget(keys.VERSIONS, name)
        valkey.hset(keys.VERSIONS, name, "another")
        with pytest.raises(VersionConflict):
            again.run(valkey)
        valkey.hset(keys.VERSIONS, name, version)


def test_a_worker_that_asks_for_a_turn_keeps_the_others_waiting_until_it_has_committed(registered, valkey):
    lost = registered.stage("oil", **WORN)
    registered.send("oil", moisture_pct=5)
    with pytest.raises(VersionConflict):
        lost.run(valkey, "us", turn_s=200)
    assert 190_000 < valkey.pttl(keys.TURN) <= 200_000
    other = threading.Thread(
        target=registered.send, args=["asset", registered.load("T2")], kwargs=TRANSFORMER
    )
    other.start()
    other.join(0.1)
    assert not valkey.hexists(keys.VERSIONS, "T2")
    registered.stage("oil", **WORN).run(valkey, "us")
    other.join(30)
    assert valkey.hexists(keys.VERSIONS, "T2")


@pytest.mark.parametrize(
    ("snapshot_bytes", "log_bytes", "merged"),
    [
        (100, 4000, False),
        (40_000, 4001, True),
        (44_000, 1500, False),
        (44_000, 1501, True),
        (68_003, 5000, False),
        (68_003, 5001, True),
    ],
)
def test_the_log_is_merged_into_the_snapshot_once_it_is_long(
    registered, valkey, snapshot_bytes, log_bytes, merged
):
    stored = registered.load()
    registered.send("oil", stored, moisture_pct=5)
    line_bytes = valkey.strlen(keys.LOG + "T1")
    assert stored.log_bytes == line_bytes > 0
    stored.snapshot_bytes, stored.log_bytes = snapshot_bytes, log_bytes - line_bytes
    registered.send("oil", stored, moisture_pct=6)
    reloaded = registered.load()
    assert (reloaded.log_bytes, reloaded.asset.history.events) == (0 if merged else 2 * line_bytes, 3)
    assert (stored.version, stored.state_bytes) == (reloaded.version, reloaded.state_bytes)
    assert not merged or (stored.snapshot_bytes, stored.log_bytes) == (reloaded.snapshot_bytes, 0)


def test_lists_and_totals_follow_an_asset_from_site_to_site_and_into_retirement(registered, valkey):
    stored = registered.load()
    registered.send("oil", stored, **WORN)
    figures = stored.asset.state.summary.figures
    matrix = {f"health_category:{figures.health_category}", f"criticality:{figures.criticality}"}
    everywhere = {"all:", "network:", "type:transformer", "alerting:", *matrix}
    assert registered.lists() == {"site:Beauly", *everywhere}
    # A warning counts 12, and being in service 3.
    assert valkey.zscore(keys.ranked(("site", "Beauly")), "T1") == pytest.approx(-figures.badness - 15)
    assert json.loads(valkey.hget(keys.SUMMARIES, "T1"))["alert"] == stored.asset.state.summary.alert
    assert valkey.smembers(keys.SHARDS) == {b"2"}

    registered.send("asset", stored, site="Keith")
    assert registered.lists() == {"site:Keith", *everywhere}
    assert valkey.zrange(keys.GROUPS + "site", 0, -1, withscores=True) == [
        (b"Keith", pytest.approx(-figures.risk.total * 1e6, abs=4))
    ]
    assert not valkey.exists(keys.totals(("site", "Beauly")))
    assert valkey.hget(keys.totals(("network", "")), "assets") == b"1"

    registered.send("asset", stored, retired=True)
    assert (registered.lists(), registered.due_s()) == ({"all:"}, None)
    assert not valkey.keys(keys.PREFIX + "totals:*")


def test_a_group_that_keeps_an_asset_keeps_its_totals(registered, valkey):
    registered.send("asset", registered.load("T2"), **TRANSFORMER)
    registered.send("asset", retired=True)
    assert valkey.hget(keys.totals(("site", "Beauly")), "assets") == b"1"


def test_an_alert_goes_to_kafka_change_by_change_and_to_a_receiver_as_one_notification(registered, valkey):
    commit = registered.send("oil", **WORN)
    ((topic, key, together),) = registered.outbox("hook")
    assert (topic, key, commit.fills_outbox) == ("alerts", "T1", True)
    assert [alert["id"] for alert in together] == [alert.id for alert in commit.alerts] != []
    assert registered.outbox(KAFKA) == [("alerts", "T1", alert) for alert in together]
    firing = {f"T1\n{alert['rule']}/{alert['subject']}".encode(): alert["id"] for alert in together}
    assert {field: json.loads(row)["id"] for field, row in valkey.hgetall(keys.ALERTS).items()} == firing

    assert registered.send("asset", serial="A1").fills_outbox is False
    registered.send("acknowledge", by="Isla", rule="eol")
    assert (registered.outbox("hook"), registered.outbox(KAFKA)) == ([("alerts", "T1", [])], [])
    assert valkey.zrange(keys.ALERTS_RANKED, -1, -1)[0].startswith(b"T1\neol/")
    registered.send("asset", retired=True)
    assert not valkey.exists(keys.ALERTS, keys.ALERTS_RANKED)


def test_a_second_alert_is_counted_though_the_summary_stays_as_it_was(registered, valkey):
    registered.send("oil", **WORN)
    stored, commit = registered.load(), Commit(())
    alerts = stored.asset.state.alerts.active
    alerts["eol/another"] = alerts["eol/condition"]
    commit.add(stored, Changes(state_changed=True))
    commit.run(valkey)
    assert valkey.hget(keys.totals(("network", "")), "alerts:eol:warning") == b"2"


def test_a_commit_gives_the_alerts_of_all_its_assets(registered):
    commit, other = registered.stage("oil", **WORN), registered.load("T2")
    other.asset.take(Event("T2", "oil", NOW_S, "", "manual", 0, WORN), NOW_S)
    commit.add(other, other.asset.settle(NOW_S))
    assert {alert.asset for alert in commit.alerts} == {"T1", "T2"}


def test_an_asset_with_no_figures_is_in_the_matrixs_unknown_lists(writer):
    writer.send("asset", site="Beauly")
    unknown = {"health_category:0", "criticality:0"}
    assert writer.lists() == {"all:", "network:", "site:Beauly", "type:unregistered", *unknown}


def test_without_kafka_rejections_fill_no_outbox():
    commit = Commit(["hook"])
    commit.reject([Rejection.at(EventPlace(line=1), "bad")])
    assert not commit.fills_outbox


def test_receivers_are_not_woken_while_history_is_loading(registered, valkey):
    assert registered.send("oil", old=True, **WORN).fills_outbox is False
    assert valkey.hlen(keys.ALERTS)


def test_an_assessment_is_marked_for_publishing_only_when_it_changed_and_there_is_kafka(registered, valkey):
    unpublished = keys.UNPUBLISHED + "2"
    assert valkey.hgetall(unpublished) == {b"T1": registered.load().version}
    valkey.delete(unpublished)
    registered.send("acknowledge", by="Isla")
    registered.destinations = ["hook"]
    registered.send("oil", **WORN)
    assert not valkey.exists(unpublished, keys.OUTBOX + KAFKA)


def test_only_a_tick_postpones_the_next_tick(registered, valkey):
    stored = registered.load()
    assert registered.due_s() == stored.asset.due_s
    valkey.zadd(keys.DUE + "2", {"T1": 0})
    registered.send("oil", stored, moisture_pct=5)
    assert registered.due_s() == 0
    commit = Commit(())
    commit.add(stored, stored.asset.tick(NOW_S + 60), ticked=True)
    commit.run(valkey)
    assert registered.due_s() == stored.asset.due_s


def test_a_tick_makes_no_log(registered, valkey):
    stored, commit = registered.load(), Commit(())
    commit.add(stored, stored.asset.tick(NOW_S + 60), ticked=True)
    commit.run(valkey)
    assert not valkey.exists(keys.LOG + "T1")


def test_a_substation_falls_due_when_a_transformer_joins_changes_or_leaves_its_site(writer, valkey):
    def makes_due(kind, **fields):
        valkey.zadd(keys.DUE + "2", {"S": 9e9})
        version = writer.load("S").version
        writer.send(kind, **fields)
        assert (writer.load("S").version != version) == (writer.due_s("S") == 0)
        return writer.due_s("S") == 0

    writer.send("asset", writer.load("S"), type="substation", site="Beauly")
    assert makes_due("asset", **TRANSFORMER)
    assert (
        json.loads(valkey.hget(keys.PEERS + "Beauly", "T1"))
        == writer.load().asset.state.summary.figures.for_site
    )
    assert makes_due("oil", **WORN)
    assert not makes_due("asset", serial="70011")
    assert makes_due("asset", site="Keith")
    writer.send("asset", writer.load("S"), retired=True)
    assert not valkey.exists(keys.PEERS + "Beauly", keys.WATCHERS + "Beauly")


def test_a_deleted_asset_leaves_only_the_journal_and_the_counts_behind_its_alert_ids(registered, valkey):
    registered.send("oil", **WORN)
    valkey.delete(keys.SHARDS, keys.UNPUBLISHED + "2", keys.OUTBOX + KAFKA, keys.OUTBOX + "hook")
    stored = registered.load()
    registered.send("delete", stored, by="Isla")
    assert {alert["state"] for *_, alert in registered.outbox(KAFKA)} == {"resolved"}
    assert [key for _, key, _ in registered.outbox("hook")] == ["T1"]
    left = {key.decode() for key in registered.everything()}
    assert left == {keys.META, keys.DELETED, keys.SHARDS, keys.UNPUBLISHED + "2", keys.JOURNAL}
    assert set(json.loads(valkey.hget(keys.DELETED, "T1")).values()) == {2}
    assert (valkey.smembers(keys.SHARDS), valkey.hkeys(keys.UNPUBLISHED + "2")) == ({b"2"}, [b"T1"])
    assert stored.version == b""


def test_all_rejections_go_to_kafka_and_the_newest_200_are_listed_without_their_bytes(writer, valkey):
    for lines in (range(1), range(1, 203)):
        commit = Commit([KAFKA])
        commit.reject([Rejection.at(EventPlace(line=n), "bad", b"x", "T1" if n else None) for n in lines])
        commit.run(valkey)
    listed = [json.loads(row) for row in valkey.lrange(keys.RECENT_REJECTIONS, 0, -1)]
    assert [(row["line"], row.get("original_base64")) for row in listed] == [
        (n, None) for n in range(202, 2, -1)
    ]
    sent = [(topic, key, row["original_base64"]) for topic, key, row in writer.outbox(KAFKA)]
    assert sent == [("rejected", "", "eA==")] + [("rejected", "T1", "eA==")] * 202


def test_the_newest_500_imports_are_listed_once_each(writer, valkey):
    entries = [ImportUndone(id=str(n), time=at(n), by="Isla", reason=None) for n in range(502)]
    commit = Commit(())
    commit.list_imports(entries[::-1] * 2)
    commit.run(valkey)
    assert [json.loads(row)["id"] for row in valkey.zrange(keys.IMPORTS, 0, -1)] == list(
        map(str, range(2, 502))
    )
