"""What a scraper sees."""

import psutil
import pytest
from prometheus_client.openmetrics import parser as openmetrics
from prometheus_client.parser import text_string_to_metric_families

from tests.support.running import Node
from tests.support.services import wait_until

AWKWARD = 'T"1\\ {é}'


@pytest.fixture(scope="module")
def scraped():
    registered = {"kind": "asset", "time": "2024-01-01", "type": "transformer", "site": "Beauly"}
    installed = {"new": "2023-01-01", "old": "1975-01-01", AWKWARD: "2020-01-01"}
    arcing = {"h2_ppm": 900, "ch4_ppm": 200, "c2h2_ppm": 300, "c2h4_ppm": 300, "c2h6_ppm": 30}
    with Node("--series-cap", 2) as node:
        node.post(
            [
                *({"asset": name, "installed": day, **registered} for name, day in installed.items()),
                {"asset": AWKWARD, "kind": "dga", "time": "2024-01-02", **arcing},
                {"asset": "new", "kind": "dga", "time": "2024-01-02", "h2_ppm": 1},
            ]
        )
        families = text_string_to_metric_families(node.http.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples]
        assets = node.get("assets")["items"]
    return lambda name: [each for each in samples if each.name == f"gridvigil_{name}"], assets


def test_the_worst_assets_get_series_under_their_own_names(scraped):
    series, _ = scraped
    assert {sample.labels["asset"] for sample in series("asset_eol")} == {AWKWARD, "old"}
    assert [series(name)[0].value for name in ("asset_series_cap", "assets_over_cap")] == [2, 1]


def test_totals_count_the_assets_beyond_the_cap(scraped):
    series, assets = scraped
    assert series("network_assets")[0].value == 3
    total = sum(sample.value for sample in series("network_risk_per_year"))
    assert total == pytest.approx(sum(asset["risk"]["total"] for asset in assets))


def test_readings_are_as_sent_and_an_absent_one_has_no_series(scraped):
    series, _ = scraped
    readings = {sample.labels["field"]: sample.value for sample in series("asset_reading")}
    assert readings == {"h2_ppm": 900, "ch4_ppm": 200, "c2h2_ppm": 300, "c2h4_ppm": 300, "c2h6_ppm": 30}
    (taken,) = series("asset_reading_time_seconds")
    assert taken.labels == {"asset": AWKWARD, "kind": "dga", "component": "main_tank", "source": "manual"}
    assert taken.value == 1_704_153_600


@pytest.mark.parametrize(("cache_mb", "fits"), [(1, False), (10, True)])
def test_a_worker_shows_whether_its_monitors_fit_its_cache(cache_mb, fits):
    reading = {"kind": "dga", "time": "2024-01-02", "source": "online", "h2_ppm": 5}
    with Node("--cache-mb", cache_mb) as node:
        node.post({"asset": f"T{number}", **reading} for number in range(200))
        families = text_string_to_metric_families(node.http.get("/metrics").text)
        shown = {sample.name: sample.value for family in families for sample in family.samples}
    assert 0 < shown["gridvigil_cache_used_bytes"] <= shown["gridvigil_cache_limit_bytes"] == cache_mb * 2**20
    assert (shown["gridvigil_cache_evictions_total"] == 0) == fits


def test_how_a_test_was_made_is_no_reading():
    oil = {"breakdown_kv": 48, "breakdown_method": "d877", "tan_delta": 0.01, "tan_delta_temp_c": 25}
    with Node() as node:
        node.post([{"asset": "T", "kind": "oil", "time": "2024-01-02", **oil}])
        families = text_string_to_metric_families(node.http.get("/metrics").text)
        (readings,) = (family.samples for family in families if family.name == "gridvigil_asset_reading")
    assert {each.labels["field"]: each.value for each in readings} == {"breakdown_kv": 48, "tan_delta": 0.01}


def helper_of(node):
    (helper,) = (
        each for each in psutil.Process(node.process.pid).children() if "helper" in each.cmdline()[-1]
    )
    return helper


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_helper_process_is_replaced_if_it_dies_and_ends_with_its_worker():
    def assets():
        reply = node.http.get("/metrics", headers={"Accept": "application/openmetrics-text; version=1.0.0"})
        # This parser refuses a second end line, or a family that comes twice.
        families = {each.name: each for each in openmetrics.text_string_to_metric_families(reply.text)}
        assert families["gridvigil_exports_fleet"].samples[0].value == 1
        return families["gridvigil_network_assets"].samples[0].value

    with Node() as node:
        node.post([{"asset": "T", "kind": "asset", "time": "2024-01-02", "type": "transformer"}])
        assert assets() == 1
        (first := helper_of(node)).kill()
        wait_until(lambda: has_ended(first))
        assert assets() == 1
        second = helper_of(node)
        node.process.kill()
        wait_until(lambda: has_ended(second), 10, "the helper to end")
