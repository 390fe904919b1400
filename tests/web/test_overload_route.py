"""A service answers as files do, now and for a past time."""

from datetime import UTC, datetime, timedelta

from pytest import approx

from tests.support.assessing import assess
from tests.support.loading_guide import loaded, step_of_load
from tests.support.running import Node
from tests.support.services import wait_until

QUESTION = {"asset": "T1", "load": 1.2, "hours": 1}


def test_a_service_answers_the_overload_question_and_says_what_a_trip_would_leave():
    now = datetime.now(UTC)
    earlier = loaded("T1", 0.3, hours_ago=10, now=now)
    events = [*earlier, *loaded("T1", 0.9, now=now)[1:], *loaded("T2", 0.5, 30, now=now)]
    with Node() as node:

        def post(body, **query):
            return node.http.post("/api/v1/studies/overload", json=QUESTION | body, params=query)

        assert node.wait_ready().post(events)["rejected"] == []
        for before, query in (0.9, {}), (0.3, {"as_of": (now - timedelta(hours=9)).isoformat()}):
            expected_c = step_of_load(before, 1.2, 1).peak_hot_spot_c
            assert post({}, **query).json()["peak_hot_spot_c"] == approx(expected_c, abs=0.15)
        assert post({"asset": "T3"}).status_code == 404
        for wrong in ({"load": 120}, {"load": "1.2"}, {"hours": None}, {"minutes": 5}):
            reply = post(wrong)
            assert (reply.status_code, reply.json()["detail"].partition(":")[0]) == (422, *wrong)

        from_files = assess(events)["sites"]["S"]["unit_trips"]
        assert from_files[0]["demand_mva"] == 84
        wait_until(lambda: node.get("sites/S")["unit_trips"] == from_files)
        assert node.get("site-risk")["unit_trips"] == from_files
