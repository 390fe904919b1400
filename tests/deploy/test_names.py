"""Names with quotes, backslashes and signs of regular expressions, from an event to the panels."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.dashboards import DASHBOARDS, ROOT, queries
from tests.support.grafana import in_link, in_query
from tests.support.running import Node
from tests.support.services import Prometheus, wait_until

# A careless pattern for "T1.A" would also find "T1-A".
NAMES = [
    "Plain",
    "O'Neill",
    'Bay "A"',
    "\\\\north\\T1\\",
    "T1.A",
    "T1-A",
    "(a|b)+ [2] {x} $5^ 400/132*?",
    "Łódź & #1",
]
JOB = "gridvigil-o'neill"


@pytest.mark.parametrize("name", NAMES)
def test_a_tables_link_carries_the_name_to_the_assets_dashboard(name):
    links = re.findall(r'"url": "([^"]*)"', json.dumps(DASHBOARDS))
    values = {"__value.raw": name, "job": JOB, "datasource": "a&b", "__url_time_range": "from=1&to=2"}
    assert len(links) == 2
    for link in (urlsplit(in_link(each, values)) for each in links):
        assert link.path == f"/d/{DASHBOARDS['asset']['uid']}"
        expected = {"var-asset": name, "var-job": JOB, "var-datasource": "a&b", "from": "1", "to": "2"}
        assert parse_qs(link.query) == {key: [value] for key, value in expected.items()}


@pytest.mark.services
def test_every_panel_finds_an_oddly_named_asset_or_site_and_no_other():
    events = [json.loads(line) for line in (ROOT / "examples/gis.jsonl").read_text().splitlines()]
    bay = next(event["asset"] for event in events if event.get("type") == "gis_bay")
    copies = [
        event | {"asset": name} | ({"site": name} if "site" in event else {})
        for name in NAMES
        for event in events
        if event["asset"] == bay
    ]
    with Node() as node:
        assert node.post(copies)["rejected"] == []
        scrape = {"job_name": JOB, "scrape_interval": "2s", "static_configs": [{"targets": [node.address]}]}
        with Prometheus({"scrape_configs": [scrape]}) as prometheus:
            wait_until(lambda: len(prometheus.query("gridvigil_site_gis_health_index")) == len(NAMES))

            def rows(asset, site):
                """For each query that uses the asset or the site, the names that each row holds."""
                others = queries(job=JOB, asset="another", site=["another"])
                return {
                    place: [
                        {row["metric"].get(label) for label in ("asset", "site")} - {None} for row in found
                    ]
                    for place, query in queries(job=JOB, asset=asset, site=site).items()
                    if query != others[place] and (found := prometheus.query(query))
                }

            plain = rows("Plain", ["Plain"])
            assert {place[0] for place in plain} == {"asset", "gis"}
            for name in NAMES[1:]:
                renamed = {place: [row and {name} for row in found] for place, found in plain.items()}
                assert rows(name, [name]) == renamed, name
            chosen = [name for name in NAMES if name != "T1-A"]
            assert {name for found in rows("Plain", chosen).values() for row in found for name in row} == set(
                chosen
            )

            for dashboard in DASHBOARDS.values():
                for variable in dashboard["templating"]["list"][2:]:
                    query = in_query(variable["query"], {"job": JOB})
                    series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", query).groups()
                    assert {row["metric"][label] for row in prometheus.query(series)} == set(NAMES)
