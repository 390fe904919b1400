import time

import pytest

from gridvigil.streams.kafka.group.membership import (
    JoinMetadata,
    LeaderDecision,
    Membership,
    StoreIdentity,
    choose_deployment,
)
from tests.support.recording import RecordingSink, working
from tests.support.services import wait_until

USED, FRESH = StoreIdentity("a", used=True), StoreIdentity("z")


@pytest.mark.parametrize(
    ("members", "chosen"),
    [
        pytest.param([JoinMetadata(USED, 5), JoinMetadata(USED), JoinMetadata(FRESH)], "01", id="a newcomer"),
        pytest.param(
            [JoinMetadata(USED, 5), JoinMetadata(StoreIdentity("z", True))], "0", id="a newcomer with state"
        ),
        pytest.param(
            [JoinMetadata(StoreIdentity("a"), 5), JoinMetadata(StoreIdentity("z", True))],
            "0",
            id="just flushed",
        ),
        pytest.param([JoinMetadata(USED), JoinMetadata(FRESH)], "0", id="both starting"),
        pytest.param([JoinMetadata(None, 900), JoinMetadata(FRESH)], "1", id="the old Redis is dead"),
        pytest.param([JoinMetadata(USED, 900), JoinMetadata(FRESH, 5)], "0", id="it comes back"),
        pytest.param(
            [JoinMetadata(USED), JoinMetadata(StoreIdentity("z", True, True), 5)],
            "0",
            id="in during a restart",
        ),
        pytest.param([None, JoinMetadata(USED)], "01", id="an upgrade"),
        pytest.param([None, JoinMetadata(FRESH)], "0", id="a newcomer beside release 1"),
        pytest.param([JoinMetadata(None)], "", id="no Redis"),
    ],
)
def test_the_partitions_go_to_one_deployment(members, chosen):
    assert choose_deployment({str(number): each for number, each in enumerate(members)})[1] == list(chosen)


def test_only_a_lasting_refusal_is_final(monkeypatch):
    membership, start_s = Membership(), time.monotonic()

    def join(after_s, store, winner):
        monkeypatch.setattr(time, "monotonic", lambda: start_s + after_s)
        membership.note_store(StoreIdentity(store))
        membership.join_metadata()
        membership.note_decision(LeaderDecision(winner))
        return membership.admitted, membership.refused

    assert join(0, "a", "z") == (False, False)
    assert join(4, "a", "a") == (True, False)
    assert join(60, "a", "z") == (False, False)
    assert join(75, "b", "z") == (False, False)
    assert join(90, "b", "z") == (False, True)


@pytest.mark.services
@pytest.mark.parametrize("release_1_leads", [True, False])
def test_a_worker_shares_the_group_with_release_1_if_its_redis_is_in_use(settings, release_1_leads):
    """With no membership, a worker joins as release 1 did."""
    old, new, membership = RecordingSink(), RecordingSink(), Membership()
    first, second = ((old, None), (new, membership))[:: 1 if release_1_leads else -1]

    def shares():
        membership.note_store(USED)
        return [len(sink.owned or ()) for sink in (old, new)]

    with working(settings, *first):
        wait_until(lambda: sum(shares()) == 2)
        with working(settings, *second):
            wait_until(lambda: shares() == [1, 1])


@pytest.mark.services
def test_a_worker_with_an_unused_redis_takes_nothing_beside_release_1(settings, monkeypatch):
    monkeypatch.setattr("gridvigil.streams.kafka.group.membership._REJOIN_S", 0)
    monkeypatch.setattr("gridvigil.streams.kafka.group.membership._REFUSED_AFTER_S", 1)
    membership = Membership()
    with working(settings, old := RecordingSink()):
        wait_until(lambda: old.owned)
        with working(settings, new := RecordingSink(), membership):
            wait_until(lambda: membership.note_store(FRESH) or membership.refused)
            assert new.owned is new.lag is None
