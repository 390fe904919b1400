"""The queries in the provisioned Grafana dashboards."""

import json
from contextlib import suppress
from pathlib import Path

from tests.support.grafana import ALL, in_query
from tests.support.services import wait_until

ROOT = Path(__file__).parents[2]
DASHBOARDS = {
    path.stem: json.loads(path.read_text()) for path in sorted(ROOT.glob("deploy/grafana/dashboards/*.json"))
}


def queries(**variables):
    """By dashboard, panel and target, with Grafana's variables filled in."""
    values = {"job": "gridvigil", "site": ALL, "__rate_interval": "1m"} | variables
    return {
        (name, panel["title"], panel["type"], target["refId"]): in_query(
            target["expr"], values, dashboard["templating"]["list"]
        )
        for name, dashboard in DASHBOARDS.items()
        for panel in dashboard["panels"]
        for target in panel["targets"]
    }


def wait_for_every_panel(prometheus):
    """An asset's panel needs data for one of two simulated transformers, or for the GIS bay."""
    either = [queries(asset=asset) for asset in ("Ardmore SGT1", "Brackley SGT2", "Corran Line 1")]
    empty = set(either[0])

    def has_data(place):
        return any(row["value"][1] != "NaN" for each in either for row in prometheus.query(each[place]))

    def all_seen():
        empty.difference_update(list(filter(has_data, empty)))
        return not empty

    with suppress(TimeoutError):
        wait_until(all_seen, 150, interval_s=1)
    assert empty == set()
