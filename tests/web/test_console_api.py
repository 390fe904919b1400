"""The console's files, and the parts of the API that exist for it."""

import posixpath
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridvigil import web
from gridvigil.models.samples import Samples
from gridvigil.web.trends import with_its_peaks
from tests.support.browsing import QUIET, arcing, event
from tests.support.running import Node
from tests.support.services import wait_until

CONSOLE = Path(web.__file__).parent / "console"
TOKEN = "write-token-0123456789"


@pytest.fixture(scope="module")
def node():
    bay = event("Bay", "asset", type="gis_bay", enclosures={"G0": "breaker", "G1": "switch"})
    wet = [event("Bay", "sf6", component=name, humidity_ppmv=300) for name in ("G0", "G1")]
    monitor = [event("T1", "dga", 30 - day, source="online", **QUIET | {"h2_ppm": day}) for day in range(10)]
    with Node("--write-token", TOKEN, token=TOKEN) as node:
        node.wait_ready().post([*arcing("T1"), *arcing("T10"), *arcing("T2", "Keith"), bay, *wet, *monitor])
        for asset, action in (("T10", "acknowledge"), ("T2", "shelve")):
            alert = wait_until(lambda asset=asset: node.get("alerts", asset=asset)["items"])[0]
            until = {"until": event("", "", -1)["time"]} if action == "shelve" else {}
            node.http.post(
                f"/api/v1/alerts/{alert['id']}/{action}", json={"by": "Ana", **until}
            ).raise_for_status()
        wait_until(lambda: node.get("alerts", rule="feed_silent")["total"])
        yield node


def imported_by(name):
    found = re.findall(r'^import [^;]*"(.+?)";', (CONSOLE / name).read_text(), re.MULTILINE)
    direct = {posixpath.normpath(posixpath.join(posixpath.dirname(name), each)) for each in found}
    return direct.union(*map(imported_by, direct))


def test_the_first_page_preloads_exactly_what_it_imports():
    preloaded = re.findall(r'"modulepreload" href="console/(.+?)"', (CONSOLE / "index.html").read_text())
    assert set(preloaded) == imported_by("main.js")


def test_no_module_turns_text_into_markup():
    modules = list(CONSOLE.rglob("*.js"))
    sinks = r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|\beval\("
    assert modules and [path.name for path in modules if re.search(sinks, path.read_text())] == []


def test_the_files_need_no_token_and_nothing_else_is_served(node):
    def get(path):
        return node.http.get(path, headers={"Authorization": ""})

    assert "script-src 'self'" in get("/").headers["content-security-policy"]
    assert get("/console/any/main.js").headers["content-type"].startswith("text/javascript")
    assert [get(f"/console/any/{path}").status_code for path in ("..%2Faccess.py", "core")] == [404, 404]


def test_a_browser_keeps_this_edition_of_the_files_and_nothing_else(node):
    script = re.search(r'src="(.+?)"', node.http.get("/").text)[1]
    paths = (script, "/console/older/main.js", "/", "/api/v1/status")
    kept = [node.http.get(path).headers["cache-control"] for path in paths]
    assert kept == ["max-age=31536000, immutable", "no-store", "no-store", "no-store"]


def test_alert_filters_and_counts_agree_with_the_whole_list(node):
    def attention(alert):
        return (
            "shelved" if alert["shelved"] else "acknowledged" if alert["acknowledged"] else "unacknowledged"
        )

    every = [alert | {"attention": attention(alert)} for alert in node.get("alerts")["items"]]
    counts = node.get("status")["alerts"]
    assert all(sum(by_severity.values()) for by_severity in counts.values())
    filters = [{"attention": a, "severity": s} for a, s in product(counts, ("critical", "warning", "info"))]
    filters += [
        {"asset": "T1"},
        {"site": "Keith"},
        {"rule": "gas"},
        {"rule": "gas_level", "site": "Beauly"},
        {},
    ]
    for wanted in filters:
        expected = [alert["id"] for alert in every if wanted.items() <= alert.items()]
        for offset, limit in ((0, 100), (1, 2), (0, 0)):
            answer = node.get("alerts", offset=offset, limit=limit, **wanted)
            assert [alert["id"] for alert in answer["items"]] == expected[offset:][:limit], wanted
            assert answer["total"] == len(expected)
        if "severity" in wanted:
            assert counts[wanted["attention"]][wanted["severity"]] == len(expected)


def test_an_enclosures_limits_follow_its_role(node):
    """Purnomoadi (2020), Table 4.4."""
    limits = {each["component"]: each["limits"] for each in node.get("readings/Bay")["items"]}
    assert [limit["value"] for limit in limits["G0"]["humidity_ppmv"]] == [277, 336]
    assert [limit["value"] for limit in limits["G1"]["humidity_ppmv"]] == [660, 804]
    assert [(limit["value"], limit["low"]) for limit in limits["G0"]["purity_pct"]] == [
        (97.8, True),
        (97, True),
    ]


def test_days_counts_back_from_the_latest_sample_of_either_source(node):
    by_source = {
        each["source"]: each["values"]["h2_ppm"] for each in node.get("readings/T1", days=22.5)["items"]
    }
    assert by_source == {"manual": [250], "online": [8, 9]}


@given(st.integers(0, 2**32), st.integers(1, 400), st.integers(2, 60))
def test_a_thinned_series_keeps_its_ends_and_its_peaks(seed, length, most):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((length, 2)) < 0.3, np.nan, rng.normal(size=(length, 2)))
    values[0] = 0
    times_s = (rng.pareto(1, length) + 1).cumsum()
    shown = with_its_peaks(Samples("dga", "", ("a", "b"), times_s, values, np.ones(length, bool)), most)
    assert len(shown) <= most and (np.diff(shown.times_s) > 0).all()
    assert (shown.times_s[0], shown.times_s[-1]) == (times_s[0], times_s[-1])
    if most >= 6:
        for extreme in (np.nanmin, np.nanmax):
            assert (extreme(shown.values, axis=0) == extreme(values, axis=0)).all()
