"""A bad event is set aside with its reason, and does not affect the others."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.streams.assets import registry
from gridvigil.streams.events import limits
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.parsing.event_models import field_names
from gridvigil.streams.parsing.split import split_events
from tests.support.assessing import assess
from tests.support.fleets import QUIET, at, event, transformer

GOOD = json.dumps(event("dga", 1, **QUIET))


def changed(kind="dga", **fields):
    return json.dumps(event(kind, 2, h2_ppm=1) | fields if kind == "dga" else event(kind, 2, **fields))


BAD = {
    "empty": (b"", "empty"),
    "null": ("null", "one JSON object"),
    "array": ("[1]", "one JSON object"),
    "cut short": (GOOD[:30], "not JSON"),
    "two in one": (GOOD + GOOD, "not JSON"),
    "UTF-16": (GOOD.encode("utf-16"), "UTF-8"),
    "UTF-16 with no mark": (GOOD.encode("utf-16-le"), "UTF-16"),
    "Latin-1": (GOOD.replace("T1", "Tö").encode("latin-1"), "not UTF-8"),
    "lone surrogate": (changed(asset="\ud800"), "not JSON"),
    "NaN": (changed(h2_ppm=float("nan")), "h2_ppm: must be a finite number"),
    "infinity": (changed().replace('"h2_ppm": 1', '"h2_ppm": 1e999'), "h2_ppm: must be a finite number"),
    "huge integer": (changed(h2_ppm=10**400), "h2_ppm"),
    "boolean for number": (changed(h2_ppm=True), "h2_ppm: must be a valid number"),
    "text for number": (changed(h2_ppm="5"), "h2_ppm: must be a valid number"),
    "number for boolean": (changed("pd", pattern=1), "pattern: must be a valid boolean"),
    "negative": (changed(h2_ppm=-1), "h2_ppm: must be greater than or equal to 0"),
    "purity": (changed("sf6", purity_pct=140), "purity_pct: must be less than or equal to 100"),
    "life of zero": (changed("asset", average_life_years=0), "average_life_years"),
    "installed in the future": (
        changed("asset", installed="2999-01-01"),
        "installed: 2999-01-01T00:00:00Z is in",
    ),
    "time in the future": (changed(time="2999-01-01"), "time: 2999-01-01T00:00:00Z is in the future"),
    "time in year 1": (changed(time="0001-01-01T00:00:00+14:00"), "time: must lie between"),
    "time as a number": (changed(time=1700000000), "time: must be a valid string"),
    "ambiguous date": (changed(time="01/02/2024"), "time: must be an ISO 8601 time"),
    "no such day": (changed(time="2023-02-30"), "time: must be an ISO 8601 time"),
    "no kind": ('{"asset": "T1", "time": "2024-01-01"}', "kind: is required"),
    "unknown kind": (changed().replace('"dga"', '"gas"'), "kind: 'gas' is not one of"),
    "kind as a list": (changed().replace('"dga"', '["dga"]'), "kind:"),
    "no asset": (GOOD.replace('"asset"', '"unit"'), "asset: is required"),
    "blank asset": (changed(asset=" "), "asset:"),
    "long asset": (changed(asset="x" * 201), "asset: String should have at most 200"),
    "control character": (changed(asset="a\nb"), "asset: must hold no control characters"),
    "no usable field": (changed("oil", furan=3), "did you mean furan_ppb?"),
    "only nulls": (changed(h2_ppm=None), "no usable field"),
    "nested": (changed(extra=json.loads("[" * 20 + "]" * 20)), "nested more than 8"),
    "nested without end": ('{"a":' + "[" * 100_000, "nested more than 8"),
    "too long": (changed(note="x" * limits.MAX_EVENT_BYTES), "longer than"),
    "shelved by nobody": (changed("shelve", until=at(9)), "by: is required"),
}


@pytest.mark.parametrize(("raw", "reason"), BAD.values(), ids=BAD)
def test_a_bad_event_is_set_aside_with_its_reason(raw, reason):
    result = assess([transformer(), raw, GOOD], at(9))
    assert [rejection["line"] for rejection in result["rejected"]] == [2]
    assert reason in result["rejected"][0]["reason"]
    assert len(result["rejected"][0]["reason"]) < 600
    assert result["assets"] == assess([transformer(), GOOD], at(9))["assets"]


@pytest.mark.parametrize(
    "raw",
    [
        b"\xef\xbb\xbf" + GOOD.encode(),
        GOOD.replace("}", ', "colour": "red", "co_ppm": null, "source": null}'),
        GOOD.replace(at(1), "2024-01-02"),
        GOOD.replace(at(1), "2024-01-02 00:00"),
        GOOD.replace(at(1), "2024-01-02T01:00:00+01:00"),
        GOOD.replace("}", ', "component": "main_tank", "source": "manual", "revision": 0.0}'),
    ],
)
def test_other_spellings_are_the_same_event(raw):
    assert assess([raw, GOOD], at(9)) == assess([GOOD], at(9))


@pytest.fixture(params=[0, 2.5], ids=["at once", "only as of now"])
def fragile_model(request, monkeypatch):
    model = type(registry.DESCRIPTORS["transformer"].asset_class)
    evaluate = model.evaluate

    def fragile(self, history, context):
        if 666 in history.manual("dga").column("h2_ppm") and context.as_of_s > seconds(at(request.param)):
            raise ZeroDivisionError("division by zero")
        return evaluate(self, history, context)

    monkeypatch.setattr(model, "evaluate", fragile)


def test_an_event_that_makes_a_model_raise_costs_no_other(bench, fragile_model):
    good = [transformer(), event("dga", 1, **QUIET), event("oil", 2.2, furan_ppb=4500), transformer("T2")]
    arrivals = [*good[:2], event("dga", 2, h2_ppm=666), *good[2:]]
    bench.take(arrivals[:1], 3)
    (rejection,) = bench.take(arrivals[1:], 3)
    assert (rejection.line, json.loads(rejection.original_base64)) == (2, arrivals[2])
    assert "ZeroDivisionError" in rejection.reason
    assert bench.live.counts()["events_rejected"] == 1
    assert bench.live.counts()["events_processed"] == 4
    assert (
        bench.assessment() == assess(good, at(3))["assets"]["T1"] == assess(arrivals, at(3))["assets"]["T1"]
    )


def test_an_asset_past_its_limit_of_components_keeps_those_it_has():
    events = [event("sf6", 1, component=f"G{n:03}", purity_pct=99) for n in range(limits.MAX_COMPONENTS + 1)]
    result = assess(
        [event("asset", 0, type="hvdc_link"), *events, event("sf6", 2, component="G000", purity_pct=98)]
    )
    assert [each["reason"] for each in result["rejected"]] == [
        "component: the asset already has 200 components"
    ]
    assert result["assets"]["T1"]["latest"]["sf6"]["purity_pct"] == 98


@pytest.mark.parametrize(
    ("limit", "most", "events", "reason"),
    [
        ("MAX_RECORDS", 5, [event("interruption", day) for day in range(6)], "5 events other than"),
        (
            "MAX_RECORD_BYTES",
            300,
            [event("interruption", day, cause="x" * 200) for day in (1, 2)],
            "300 bytes",
        ),
        ("MAX_SAMPLES", 1024, [event("load", n / 1000, demand_mw=1) for n in range(1025)], "1024 samples"),
    ],
)
def test_an_asset_past_its_limit_of_events_refuses_only_new_ones(
    bench, monkeypatch, limit, most, events, reason
):
    monkeypatch.setattr(limits, limit, most)
    (rejection,) = bench.take([*events, events[0]], 9)
    assert reason in rejection.reason
    assert bench.assessment()["events"] == len(events) - 1


@pytest.mark.parametrize(
    ("body", "events"),
    [
        (b'{\n "a": 1\n}', [(b'{\n "a": 1\n}', 1)]),
        (b'{"a": 1}\r\n\r\n{"a": NaN}\nbad', [(b'{"a": 1}', 1), (b'{"a": NaN}', 3), (b"bad", 4)]),
        (
            b'[{"a": "],"},\n {"a": [NaN, 1]}, null]',
            [(b'{"a": "],"}', 1), (b'{"a": [NaN, 1]}', 2), (b"null", 2)],
        ),
        (b'[{"a": 1}, {"a": ', [(b'{"a": 1}', 1), (b'{"a":', 1)]),
        (b'[{"a": 1}] more', [(b'{"a": 1}', 1), (b"more", 1)]),
        (b'[1]\n{"a": 1}', [(b"[1]", 1), (b'{"a": 1}', 2)]),
        (b"\xef\xbb\xbf [ ] ", []),
    ],
)
def test_a_body_is_cut_into_events_even_where_one_is_broken(body, events):
    assert list(split_events(body)) == events


_EDGES = [
    0,
    1,
    2,
    5,
    -1,
    1e-300,
    1e-9,
    0.5,
    100,
    1e6,
    1e9,
    1e11,
    True,
    False,
    "1880-01-02",
    at(0),
    "x",
    [],
    {},
]
_TYPES = st.sampled_from(sorted(registry.DESCRIPTORS))


@st.composite
def extreme_events(draw):
    kind = draw(st.sampled_from(KINDS))
    field = draw(st.sampled_from(field_names(kind)))
    envelope = {
        "component": draw(st.sampled_from([None, "tap_changer", "G0"])),
        "source": draw(st.sampled_from(["manual", "online"])),
    }
    return event(kind, draw(st.integers(-3, 3)) * 40, **envelope, **{field: draw(st.sampled_from(_EDGES))})


@settings(max_examples=120)
@given(_TYPES, st.lists(extreme_events(), min_size=10, max_size=30))
def test_no_valid_event_is_too_extreme_for_any_class(type, events):
    result = assess([event("asset", -200, type=type, installed="1990-01-01", length_km=2), *events], at(200))
    assert [each for each in result["rejected"] if "could not be assessed" in each["reason"]] == []
    assert "error" not in result["assets"]["T1"]
