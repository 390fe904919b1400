"""An asset's timeline, through the API."""

import pytest

from tests.support.browsing import arcing, event
from tests.support.running import Node
from tests.support.services import wait_until


def dated(asset, kind, time, **fields):
    return {"asset": asset, "kind": kind, "time": time, **fields}


@pytest.fixture(scope="module")
def node():
    events = [
        *arcing("T1"),
        event("T1", "intervention", -0.5, action="oil_treatment"),
        event("T1", "service", -0.4, in_service=False),
        dated("Bay/1", "asset", "2015-01-01", type="gis_bay"),
        dated("Bay/1", "service", "2020-03-01", in_service=False, reason="Overhaul"),
        dated("Bay/1", "intervention", "2020-03-05", action="repair", component="G0", cost=900),
        dated("Bay/1", "intervention", "2020-03-06", action="painting"),
        dated("Bay/1", "intervention", "2020-03-06", withdrawn=True),
        dated("Bay/1", "asset", "2020-04-01", in_service=True),
        dated("Bay/1", "asset", "2020-05-01", in_service=True),
        dated("Bay/1", "interruption", "2021-01-01T23:00:00Z", planned=True, duration_min=90),
        dated("Spare", "asset", "1970-01-01", type="transformer", in_service=False),
        dated("CB", "asset", "2000-01-01", type="circuit_breaker"),
        dated("CB", "intervention", "2000-06-01", action="maintenance"),
        *(dated("CB", "interruption", f"{year}-01-01", planned=True) for year in range(2001, 2021)),
    ]
    with Node() as node:
        assert node.wait_ready().post(events)["rejected"] == []
        wait_until(lambda: node.get("alert-history/T1")["total"])
        yield node


def test_it_has_work_outages_and_interruptions_with_their_ends_and_nothing_withdrawn(node):
    found = node.get("timeline/Bay/1", kind=["intervention", "service", "interruption"])["items"]
    assert [(each["time"], each["kind"], each["until"], each["planned"]) for each in found] == [
        ("2021-01-01T23:00:00Z", "interruption", "2021-01-02T00:30:00Z", True),
        ("2020-04-01T00:00:00Z", "service", None, False),
        ("2020-03-05T00:00:00Z", "intervention", None, False),
        ("2020-03-01T00:00:00Z", "service", "2020-04-01T00:00:00Z", False),
    ]
    assert {"action": "repair", "component": "G0", "cost": 900}.items() <= found[2].items()
    assert {"in_service": False, "reason": "Overhaul"}.items() <= found[3].items()


def test_an_outage_has_no_end_on_a_day_when_it_had_not_ended(node):
    (outage,) = node.get("timeline/Bay/1", kind="service", through="2020-03-31T00:00:00Z")["items"]
    assert (outage["in_service"], outage["until"]) == (False, None)


def test_plans_come_first_and_alerts_are_those_of_the_alert_history(node):
    work, outage, *alerts = node.get("timeline/T1")["items"]
    assert (work["action"], outage["in_service"]) == ("oil_treatment", False)
    assert all(each["ahead"] and each["planned"] for each in (work, outage))
    messages = [each["message"] for each in node.get("alert-history/T1")["items"]]
    assert messages and sorted(each["message"] for each in alerts) == sorted(messages)


def test_an_undated_register_gives_no_date_to_an_outage(node):
    assert node.get("timeline/Spare", kind="service") == {"items": [], "total": 0}


def test_a_long_record_is_paged_and_does_not_crowd_out_the_work(node):
    page = node.get("timeline/CB", kind="interruption", offset=3, limit=2)
    assert ([each["time"][:4] for each in page["items"]], page["total"]) == (["2017", "2016"], 20)
    few = node.get("timeline/CB", kind=["interruption", "intervention"], most_of_each=2)["items"]
    assert [each["time"][:4] for each in few] == ["2020", "2019", "2000"]


def test_an_unknown_asset_or_kind_is_refused(node):
    assert node.http.get("/api/v1/timeline/Nothing").status_code == 404
    assert node.http.get("/api/v1/timeline/CB?kind=dga").status_code == 422
