"""Sparkplug B through Mosquitto, with payloads from Eclipse Tahu."""

import json
import time

import pytest

from gridvigil.ingest.bridges.mqtt.sparkplug_payload import decoded
from gridvigil.streams.events.fields.quantities import iso
from tests.support.bridging import BridgeProcess, readings, state_of, values, wait_for_values
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.sparkplug import EdgeNode, Tahu

pytestmark = pytest.mark.services
POINTS = "point,asset,field\ngrid/Beauly/DGA1/Gas/H2,T1,h2_ppm\nGas/CH4,T1,ch4_ppm\n"
START_S = int(time.time()) - 86_400
REBIRTH = "Node Control/Rebirth:Boolean=true"


@pytest.fixture(scope="module")
def tahu():
    with Tahu() as tahu:
        yield tahu


@pytest.fixture
def edge(mosquitto, tahu):
    with EdgeNode(mosquitto, tahu) as edge:
        yield edge


def gases(hour, named=False, aliases=(1, 2), **more):
    names = [{"name": name} if named else {} for name in ("Gas/H2", "Gas/CH4")]
    stamp = {"time_ms": (START_S + 3600 * hour) * 1000, **more}
    pairs = zip(names, aliases, (10 + hour, 50 + hour), strict=True)
    return [name | {"alias": alias, "value": ppm} | stamp for name, alias, ppm in pairs]


def bridge_of(mosquitto, *arguments, points=POINTS):
    return BridgeProcess(
        "mqtt", "--broker", mosquitto.address, "--topic", "spBv1.0/grid/#", *arguments, points=points
    )


@pytest.mark.parametrize("compression", [{}, {"compression": "GZIP"}, {"compression": "DEFLATE"}])
def test_each_type_of_value_is_read_as_tahu_wrote_it(tahu, compression):
    written = [
        *(("Int8", -5), ("Int16", -300), ("Int32", -70_000), ("Int64", -(2**40)), ("UInt16", 65_000)),
        *(("UInt32", 4_000_000_000), ("Float", 0.1), ("Double", 1234.56789012), ("Boolean", True)),
        *(("DateTime", 1_700_000_000_123), ("String", "Bad Input"), ("Float", None)),
    ]
    metrics = [{"name": f"m{n}", "type": kind, "value": value} for n, (kind, value) in enumerate(written)]
    birth = decoded(tahu.encode(metrics, seq=7, time_ms=1500, **compression))
    data = decoded(tahu.encode(metrics, strip_types=True))
    assert (birth.seq, {each.time_s for each in birth.metrics}) == (7, {1.5})
    assert [each.value(0) for each in birth.metrics] == [value for _, value in written]
    assert [each.value(born.datatype) for each, born in zip(data.metrics, birth.metrics, strict=True)] == [
        value for _, value in written
    ]


def test_births_aliases_stored_values_and_deaths(mosquitto, edge):
    with Node() as node, bridge_of(mosquitto, "--url", node.url) as bridge:
        bridge.wait_ready()
        edge.born(*gases(0, named=True))
        edge.publish("DDATA", *gases(1))
        # A birth repeats what the device holds, under a new time and here with other aliases.
        edge.born(*(each | {"time_ms": (START_S + 5400) * 1000} for each in gases(1, True, (8, 9))))
        edge.publish("DDATA", *gases(5, aliases=(8, 9)))
        edge.publish(
            "DDATA", *(each for hour in (3, 2) for each in gases(hour, False, (8, 9), historical=True))
        )
        hydrogen, methane = gases(6, aliases=(8, 9))
        edge.publish("DDATA", hydrogen | {"quality": 500}, methane | {"quality": 192})
        wait_for_values(node, "ch4_ppm", [50, 51, 52, 53, 55, 56])
        assert readings(node, "h2_ppm") == [(iso(START_S + 3600 * n), 10 + n) for n in (0, 1, 2, 3, 5)]

        edge.publish("NDEATH", edge.birth_number(0), device=None)
        edge.publish("DDATA", *gases(7, aliases=(8, 9)))
        wait_for_values(node, "ch4_ppm", [50, 51, 52, 53, 55, 56, 57])
        assert (bridge.figure("sources_up"), edge.commands()) == (2, [])
        edge.publish("DDEATH")
        bridge.wait_for("sources_up", 1)
        edge.born(*gases(7, named=True))
        bridge.wait_for("sources_up", 2)
        edge.die()
        wait_until(lambda: state_of(node)["problems"] == ["grid/Beauly/DGA1: it is offline"])
        assert (node.get("assets/T1")["events"], node.get("status")["events_rejected"]) == (7, 0)


def test_nothing_that_was_read_is_lost_as_each_side_is_killed(mosquitto, edge):
    edge.born(*gases(0, named=True))
    with Node() as node, bridge_of(mosquitto, "--url", node.url, "--sparkplug-host-id", "gv") as bridge:

        def is_online():
            states = [
                json.loads(payload)["online"] for topic, payload in edge.heard if topic.endswith("STATE/gv")
            ]
            return states[-1:] == [True]

        # The bridge missed the birth, so this waits for the next one.
        wait_until(is_online)
        edge.publish("DDATA", *gases(1))
        wait_until(lambda: edge.commands() == [REBIRTH])
        edge.born(*gases(2, named=True))
        wait_for_values(node, "h2_ppm", [11, 12])

        bridge.wait_for("events_waiting", 0)
        node.kill()
        edge.publish("DDATA", *gases(3))
        bridge.wait_for("events_waiting", 1)
        bridge.kill()
        wait_until(lambda: not is_online())
        node.start()
        bridge.start()
        wait_until(is_online)
        # Its sequence number shows that nothing was missed, so the aliases still hold.
        edge.publish("DDATA", *gases(4))
        wait_for_values(node, "h2_ppm", [11, 12, 13, 14])

        edge.heard.clear()
        mosquitto.kill()
        mosquitto.start()
        wait_until(is_online)
        edge.born(*gases(6, named=True))
        edge.publish("DDATA", *gases(5, historical=True))
        wait_for_values(node, "h2_ppm", [11, 12, 13, 14, 15, 16])
        bridge.stop()
        wait_until(lambda: not is_online())


def test_aliases_that_changed_while_the_bridge_was_away_are_not_trusted(mosquitto, edge):
    with Node() as node, bridge_of(mosquitto, "--url", node.url) as bridge:
        bridge.wait_ready()
        edge.born(*gases(0, named=True))
        edge.publish("DDATA", *gases(1))
        wait_for_values(node, "h2_ppm", [10, 11])
        bridge.kill()
        edge.born(*gases(1, True, (2, 1)))
        bridge.start().wait_ready()
        edge.publish("DDATA", *gases(2, aliases=(2, 1)))
        wait_until(lambda: REBIRTH in edge.commands())
        edge.born(*gases(2, True, (2, 1)))
        wait_for_values(node, "h2_ppm", [10, 11, 12])
        assert "aliases changed" in wait_until(lambda: node.get("rejected")["items"])[0]["original"]
        assert values(node, "ch4_ppm") == [50, 51, 52]


def test_a_dry_run_names_a_templates_members_and_what_the_list_lacks(mosquitto, edge):
    members = [{"name": "H2", "value": 18.5}, {"name": "Temp", "type": "Int16", "value": -4}]
    with bridge_of(mosquitto, "--dry-run") as bridge:
        bridge.wait_ready()
        edge.born({"name": "Gas", "alias": 3, "type": "Template", "value": members})
        edge.publish("DDATA", {"alias": 3, "type": "Template", "value": [{"name": "H2", "value": 19}]})
        bridge.wait_logged("Gas/H2: 19 -> T1 h2_ppm = 19")
        assert "not in the points list: grid/Beauly/DGA1/Gas/Temp: -4" in bridge.log()


def test_a_device_whose_birth_was_missed_is_asked_for_it(mosquitto, edge):
    with bridge_of(mosquitto, "--dry-run") as bridge:
        bridge.wait_ready()
        edge.born({"name": "Level", "value": 1}, device="Other")
        edge.publish("DDATA", *gases(1))
        wait_until(lambda: edge.commands() == [REBIRTH])
        edge.born(*gases(2, named=True))
        bridge.wait_logged('"h2_ppm":11')
