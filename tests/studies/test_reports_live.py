import json
from datetime import UTC, datetime, timedelta

from pytest import approx

from tests.support.assessing import assess, gridvigil
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.substations import load, service, substation, transformer, worn


def ago(**span):
    return (datetime.now(UTC) - timedelta(**span)).isoformat()


def test_a_running_service_follows_a_site_and_a_link_as_events_arrive():
    link = {
        "asset": "L",
        "kind": "asset",
        "time": "2020-01-01",
        "type": "hvdc_link",
        "elements": [{"type": "converter"}],
    }
    events = [substation(), transformer("A"), transformer("B"), *load([8] * 4), link]
    with Node() as node:

        def site_alerts():
            return [alert for alert in node.get("alerts")["items"] if alert["rule"] == "site_risk"]

        node.wait_ready().post(events)
        from_files = assess(events)["sites"]["S"]["risk"]["total"]
        wait_until(lambda: node.get("sites/S")["risk"]["total"] == approx(from_files))
        assert site_alerts() == []

        node.post([service("A", False, ago(minutes=3))])
        assert "A is out of service" in wait_until(site_alerts)[0]["message"]
        assert node.get("sites/S")["risk"]["total"] > 2 * from_files
        node.post([service("A", True, ago(minutes=2))])
        wait_until(lambda: not site_alerts())

        node.post([worn("A", ago(minutes=1))])
        assert "A fails" in wait_until(site_alerts)[0]["message"]
        first = json.loads(gridvigil("replace", "--url", node.url, "--json").stdout)["items"][0]
        assert (first["asset"], first["life_cycle"]["advice"], first["life_cycle"]["from_site"]) == (
            "A",
            "replace now",
            True,
        )
        assert "Replace A" in gridvigil("site-risk", "--url", node.url, "--site", "S").stdout
        assert "99.14 %" in gridvigil("availability", "--url", node.url).stdout
        metrics = node.http.get("/metrics").text
        for name in ("site_risk", "spend_limit", "availability_target_pct"):
            assert f"gridvigil_asset_{name}{{" in metrics
