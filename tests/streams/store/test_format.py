"""State that an earlier release stored is read, and a later release's is refused."""

import base64
import gzip
import json
from pathlib import Path

import msgspec
import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.codec import to_msgpack
from gridvigil.streams.processing.state import state_from
from gridvigil.streams.store.offsets import stored_offsets
from gridvigil.streams.store.outbox import Outbox
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.trails import AuditFilter
from gridvigil.streams.worker.recovery.backup import restore
from gridvigil.studies.past.scores import score_history
from tests.support.assessing import fleet_from
from tests.support.running import Node
from tests.support.workload import arc, assert_same_as_assess

pytestmark = pytest.mark.usefixtures("at_noon")
SAMPLES = Path(__file__).with_name("samples")
every_format = pytest.mark.parametrize("number", range(1, keys.FORMAT + 1))


def sample(number):
    return json.loads(gzip.decompress((SAMPLES / f"redis-{number}.json.gz").read_bytes()))


def commands(number):
    return [[base64.b64decode(word) for word in command] for command in sample(number)["commands"]]


def as_redis_held_it(client, number):
    for command in commands(number):
        client.execute_command(*command)


def from_its_backup(client, number):
    restore(client, SAMPLES / f"backup-{number}.gz", load_profile(), replace=False)


@every_format
@pytest.mark.parametrize("fill", [as_redis_held_it, from_its_backup])
def test_state_of_each_format_is_read_and_carried_on_from(store, store_url, fill, number):
    fill(store, number)
    events, live, owed = sample(number)["events"], RedisFleet(store, load_profile()), []

    assert stored_offsets(store) == {3: len(events) + 1}
    assert (live.counts()["events_processed"], live.counts()["events_rejected"]) == (len(events), 1)
    assert len(live.rejections()) == 1
    Outbox(store, "kafka").drain(owed.extend)
    assert {entry.topic for entry in owed} == {"alerts", "rejected"}
    for command in (event for event in events if event["kind"] in ("acknowledge", "shelve")):
        done = "acknowledged" if command["kind"] == "acknowledge" else "shelved"
        assert {getattr(alert, done).by for alert in live.firing() if alert.asset == command["asset"]} == {
            "Ada"
        }
        assert done in {alert.change for alert in live.asset(command["asset"]).state.alert_history()}

    with Node("--redis", store_url) as node:
        news = arc(events[-2]["asset"])
        node.post([news])
        # Which alerts fire depends on the profile that the sample was written with.
        assert_same_as_assess(node, [*events, news], alerts=False)
        assert store.hget(keys.META, "format") == str(keys.FORMAT).encode()


@pytest.mark.slow
def test_the_history_of_scores_is_worked_out_from_what_format_1_kept(store):
    as_redis_held_it(store, 1)
    live, events = RedisFleet(store, load_profile()), sample(1)["events"]
    from_files, causes = fleet_from(events), set()
    for summary in live.every_summary():
        ours, theirs = (score_history(fleet, summary.asset).items for fleet in (live, from_files))
        assert ours[-1].eol == pytest.approx(theirs[-1].eol)
        # Format 1 raised other alerts, and a change of urgency makes a row too.
        eol_at = {row.time: row.eol for row in theirs}
        shared = [row for row in ours if row.time in eol_at]
        assert [row.eol for row in shared] == [eol_at[row.time] for row in shared]
        causes.update(row.cause for row in shared)
    assert {"first", "sample", "age"} <= causes


@pytest.mark.parametrize("fill", [as_redis_held_it, from_its_backup])
def test_a_stored_import_can_be_undone(store, store_url, fill):
    fill(store, 2)
    with Node("--redis", store_url) as node:
        assert node.get("assets/Imported")["latest"]["oil"]["breakdown_kv"] == 4
        node.http.post("/api/v1/imports/typo/undo", json={"by": "Ada"}).raise_for_status()
        oil = node.get("assets/Imported")["latest"]["oil"]
        assert (oil["breakdown_kv"], oil["breakdown_method"]) == (44, "d877")
        assert [(each["id"], each["undone"]) for each in node.get("imports")["items"]] == [("lab", None)]


@pytest.mark.parametrize("fill", [as_redis_held_it, from_its_backup])
def test_stored_work_and_its_audit_trail_are_read(store, fill):
    fill(store, 2)
    live = RedisFleet(store, load_profile())
    (summary,) = live.summaries_named(["Monitored"])
    assert (summary.owner, summary.work_order, summary.outages[0].reason) == ("Raj", "WO-1", "painting")
    assert {each.closed.outcome for each in live.firing() if each.asset == "Closed"} == {"bad_data"}
    audited, _ = live.trails.audit(AuditFilter(asset="Monitored"))
    assert {each.change for each in audited} == {"assign", "note", "outage"}
    assert "closed" in {each.change for each in live.trails.journal(0)}


def _paths(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return {path}.union(*(_paths(part, (*path, name)) for name, part in items))


@every_format
def test_no_stored_field_is_passed_over(number):
    """A renamed field would be read as its default, in silence. Such a change needs a new format."""
    standings = [command[2] for command in commands(number) if command[1].startswith(b"gridvigil:standing:")]
    assert standings
    for stored in standings:
        again = to_msgpack(state_from(stored))
        assert _paths(msgspec.msgpack.decode(stored)) - _paths(msgspec.msgpack.decode(again)) == set()


def test_a_newer_format_is_refused_while_running_and_at_start(store, store_url):
    with Node("--redis", store_url) as node:
        node.post([arc("T1")])
        assert store.hget("gridvigil:meta", "format") == str(keys.FORMAT).encode()
        store.hset("gridvigil:meta", "format", keys.FORMAT + 1)
        assert node.process.wait(60) == 2
        assert f"has format {keys.FORMAT + 1}" in node.log()
        with pytest.raises(RuntimeError, match=r"(?s)(upgrade gridvigil.*){2}"):
            node.start()
