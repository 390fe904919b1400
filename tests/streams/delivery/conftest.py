import time
from dataclasses import replace
from functools import partial

import pytest
import redis

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.codec import to_json
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.delivery.receivers import receiver_from
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.store.commit import Commit
from gridvigil.streams.store.loading import StoredAsset, load
from gridvigil.streams.store.server.embedded import embedded_valkey
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from gridvigil.system import clock
from tests.support.receiving import Hook
from tests.support.services import wait_until


class DeliveryRig:
    """Trips rules by hand, through the real life cycle and commit, for one receiver."""

    def __init__(self, client, kind, url, **options):
        self.client, self.profile = client, load_profile(None)
        self.receiver = replace(receiver_from(kind, url), **options)
        self.receiver_state = ReceiverState(client, self.receiver.name)
        self.delivery_loop = delivery_loop_for(self.receiver, client, self.profile)

    def trip(
        self,
        asset="T1",
        *,
        causes=(),
        muted=False,
        historic=False,
        text="",
        monitored=False,
        chronic=False,
        in_service=True,
        before=None,
        **severities,
    ):
        """Leaves just these rules firing. All come from the same evidence.

        `before` are the severities of an earlier evaluation of the same batch.
        """
        steps = [
            [
                Finding(
                    rule,
                    "main_tank",
                    level,
                    lambda r=rule: f"{r} is high{text}",
                    causes=frozenset(causes),
                    origin="gas",
                    joins_origin=rule == "risk",
                    case_since_s=0.0 if chronic else None,
                )
                for rule, level in each.items()
            ]
            for each in ([before, severities] if before else [severities])
        ]
        now_s = time.time()
        check = RuleCheck(
            asset,
            "Beauly",
            now_s,
            now_s,
            manual=not monitored,
            monitored=monitored,
            historic=historic,
            in_service=in_service,
        )
        return self._change(
            asset,
            lambda alerts: [alerts.observe(each, check, self.profile.alerting) for each in steps],
            muted,
        )

    def command(self, kind, asset="T1", **fields):
        event = {
            "asset": asset,
            "kind": kind,
            "time": iso(time.time()),
            "by": "Mo",
            "reason": "outage",
            **fields,
        }
        command = Parser().parse(to_json(event), time.time())
        self._change(
            asset, lambda alerts: alerts.apply_command(command, self.profile.alerting, (), False), False
        )

    def deliver(self):
        wait_until(lambda: self.delivery_loop() is not None and not self.receiver_state.outbox.depth()[0])

    def deliver_after(self, minutes):
        """All that is due by then, with the service's clock that far ahead."""
        with clock.using(lambda: time.time() + 60 * minutes):
            # A step may queue a reminder, and deliver nothing.
            self.delivery_loop()
            while self.delivery_loop():
                pass

    def _change(self, name, change, muted):
        stored = load(self.client, [name], self.profile).get(name) or StoredAsset(
            Asset.new(name, self.profile)
        )
        asset = stored.asset
        change(asset.state.alerts)
        asset.state.replaying, asset.state.as_of_s = muted, time.time()
        released = asset.state.alerts.release(muted)
        commit = Commit([self.receiver.name])
        commit.add(stored, Changes(alerts=released, state_changed=True))
        commit.run(self.client)
        return released


@pytest.fixture(scope="module")
def _store():
    with embedded_valkey() as url, redis.Redis.from_url(url, protocol=2) as client:
        yield client


@pytest.fixture
def store(_store):
    _store.flushall()
    return _store


@pytest.fixture
def rig_for(store):
    return partial(DeliveryRig, store)


@pytest.fixture
def hook():
    with Hook() as server:
        yield server
