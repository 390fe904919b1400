"""Format 1 kept no causes for `eol`. An upgrade tells people only what it had hidden."""

import msgspec
import pytest

from gridvigil.streams.store.server import keys
from tests.support.fleets import event, transformer

WORSE = event("oil", 3, furan_ppb=30_000)


def store_as_format_1(client, alerts):
    state = msgspec.msgpack.decode(client.get(keys.STATE + "T1"))
    state["book"]["active"] = {
        key: {name: part for name, part in active.items() if name != "attention"}
        | {"causes": {}, "sizes": {}}
        for key, active in alerts.items()
        if not key.startswith("oil_quality")
    }
    client.set(keys.STATE + "T1", msgspec.msgpack.encode(state))


@pytest.mark.parametrize("worsens", ["never", "before the upgrade", "as the first event after it"])
def test_an_acknowledged_alert_notifies_only_if_it_has_got_worse(bench, valkey, worsens):
    acknowledge = event("acknowledge", 2, by="Isla")
    bench.take_as_they_happen([transformer(), event("oil", 1, furan_ppb=6000), acknowledge])
    alerts = msgspec.msgpack.decode(valkey.get(keys.STATE + "T1"))["book"]["active"]
    bench.take([WORSE] if worsens == "before the upgrade" else [], 3)
    store_as_format_1(valkey, alerts)
    bench.restart()
    bench.notified()
    bench.take([WORSE] if worsens == "as the first event after it" else [], 3)
    bench.tick(5)
    told = [(alert["rule"], alert["change"]) for alert in bench.notified()]
    assert told == ([] if worsens == "never" else [("oil_quality", "new_cause")])
    assert bench.firing()["oil_quality"]["severity"] == "warning"
