import json

import pytest

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.messages.translator import MessageTranslator
from gridvigil.ingest.files.meaning.mapping import checked_mapping
from gridvigil.ingest.files.meaning.options import ReadOptions

TIME = "2024-01-31T00:00:00Z"
ARRIVED_S = 1706659200 + 42.5


def events(payload, topic="dga/T1", pattern="dga/{asset}", arrived_s=ARRIVED_S, columns=None):
    options = ReadOptions(mapping=checked_mapping(columns or {}, {}))
    raw = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    return list(MessageTranslator([pattern], options).events(topic, raw, arrived_s))


def event(kind, **fields):
    return {"asset": "T1", "kind": kind, "time": TIME, **fields}


@pytest.mark.parametrize(
    "payload",
    [
        {"kind": "dga", "h2_ppm": 5},
        [{"Hydrogen": "5", "id": "monitor-7", "timestamp": TIME}],
        {"ts": 1706659200000, "values": {"H2ppm": 5}, "limits": {"H2": 100}},
        {"IED1LD0/SIML1.H2ppm.mag.f": 5},
        {"LD0/SIML1$MX$H2ppm$mag$f": 5},
        {"SIML1": {"H2ppm": {"mag": {"f": 5}, "q": {"validity": "good"}, "t": TIME}}},
        {"H2ppm": {"value": 5, "unit": "ppm"}, "CH4ppm": {"value": 9999, "quality": "invalid"}},
    ],
)
def test_payloads_of_many_shapes_give_the_same_event(payload):
    assert events(payload) == [event("dga", h2_ppm=5)]


def test_a_topic_can_name_the_field_and_the_component():
    assert events(b"5.5", "a/T1/OLTC/C2H2ppm", "a/{asset}/{component}/{field}") == [
        event("dga", c2h2_ppm=5.5, component="tap_changer")
    ]


def test_the_node_decides_what_a_shared_iec_61850_name_means():
    pressure = {"mag": {"f": 600}, "units": {"SIUnit": "Pa", "multiplier": "k"}}
    assert events({"SIMG1": {"Pres": pressure, "Tmp": 15}}) == [event("sf6", pressure_bar=6, gas_temp_c=15)]
    assert events({"SIML1": {"Pres": pressure, "H2ppm": 5}}) == [event("dga", h2_ppm=5)]
    assert events({"SPDC1.AppPaDsch (pC)": 40}) == [event("pd", magnitude_pc=40)]


@pytest.mark.parametrize("name", ["H2O", "SIML1.H2O"])
def test_water_is_read_only_with_a_stated_unit(name):
    assert "unit" in str(events({name: 12})[0])
    assert events({name: 12}, columns={name: "moisture_pct"}) == [event("oil", moisture_pct=12)]
    assert events({name: {"value": 12, "unit": "ppm"}}) == [event("oil", moisture_ppm=12)]


def test_a_retained_reading_with_no_time_is_not_passed_off_as_new():
    assert events({"H2": 5}, arrived_s=None) == []
    assert events({"H2": 5, "time": TIME}, arrived_s=None) == [event("dga", h2_ppm=5)]


@pytest.mark.parametrize(
    ("payload", "reason"),
    [(b"\xff{", "not JSON"), (b"5", "{field}"), (b'{"H2": "x"}', "not a number"), (b'{"a": 1}', "no key")],
)
def test_an_unreadable_payload_says_why(payload, reason):
    (fault,) = events(payload)
    assert reason in str(fault)


@pytest.mark.parametrize("pattern", ["a/{unit}", "a/x{asset}", "#/a", "{asset}/{asset}", ""])
def test_a_bad_topic_pattern_is_refused(pattern):
    with pytest.raises(BridgeError):
        MessageTranslator([pattern], ReadOptions())
