import json

from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.streams.alerts.alert import Action, Alert, alerts_from
from gridvigil.streams.codec import to_json
from gridvigil.streams.worker.background.shortening import (
    shorter_alert,
    shorter_assessment,
    shorter_rejection,
)

TIME = "2026-01-01T00:00:00Z"
LETTERS = 'a "\\é⚡😀'


def forms(shorten, key, document):
    """Each form in turn, down to the last."""
    found = [("topic", key, to_json(document))]
    while shorter := shorten(found[-1]):
        found.append(shorter)
        assert len(found) < 40
    return found[1:]


@settings(max_examples=40)
@given(
    st.text(LETTERS, min_size=1, max_size=200), st.text(LETTERS, min_size=1, max_size=9), st.integers(1, 9000)
)
def test_every_form_of_an_alert_can_still_page(asset, text, times):
    names = {"id": "a" * 20, "episode": "b" * 20, "asset": asset, "site": "S", "subject": "", "rule": "dga"}
    facts = {"severity": "critical", "state": "firing", "change": "raised", "time": TIME, "since": TIME}
    texts = {"message": "Acetylene " * 9 + text * times, "shelved": Action("me", TIME, text * times)}
    alert = Alert(**names, **facts, **texts, value=14.0, threshold=None, notify=True)

    shortened = forms(shorter_alert, asset.encode(), alert)

    for _, _, value in shortened:
        found = json.loads(value)
        assert found.items() >= {"id": "a" * 20, "severity": "critical", "notify": True}.items()
        assert found["shortened"] and found["asset"][:59] == asset[:59]
    _, key, first = shortened[0]
    (whole,) = alerts_from(b"[%s]" % first)
    assert (key, whole.asset, whole.message[:20]) == (asset.encode(), asset, "Acetylene Acetylene ")
    assert len(shortened[-1][2]) < 500 and shortened[-1][1] is None


def test_an_assessment_loses_its_largest_parts_first_and_its_registration_last():
    assessment = {"asset": "T1", "eol": 3.1, "registration": {"serial": "9" * 500}, "gases": [0] * 900}
    assert [json.loads(value) for _, _, value in forms(shorter_assessment, b"T1", assessment)] == [
        {"asset": "T1", "eol": 3.1, "registration": assessment["registration"], "omitted": ["gases"]},
        {"asset": "T1", "registration": assessment["registration"], "omitted": ["gases", "eol"]},
        {"asset": "T1", "omitted": ["gases", "eol", "registration"]},
        {"asset": "T1", "omitted": ["*"]},
    ]


def test_a_deletion_has_no_shorter_form():
    assert shorter_assessment(("topic", b"T1", None)) is None


def test_a_rejection_keeps_its_place_on_the_events_topic():
    place = {"topic": "events", "partition": 3, "offset": 7}
    first, *_, last = forms(shorter_rejection, None, place | {"reason": "no", "original_base64": "A" * 900})
    assert json.loads(first[2]) == place | {"reason": "no", "omitted": ["original_base64"]}
    assert json.loads(last[2]).items() >= place.items()
