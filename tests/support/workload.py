"""A seeded fleet's events, and the comparison of a live service with what `assess` makes of them."""

import random

import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.system import clock
from tests.support.assessing import assess
from tests.support.services import wait_until

DAY_S = 86400
_SPAN_S = 1200
_GAS_PPM = {"h2_ppm": 12, "ch4_ppm": 8, "c2h2_ppm": 0.2, "c2h4_ppm": 4, "c2h6_ppm": 6, "co_ppm": 150}
_ARC_PPM = {"h2_ppm": 190, "ch4_ppm": 60, "c2h2_ppm": 55, "c2h4_ppm": 70}


def workload(assets=24, readings=40, seed=1, end_s=None, name="T"):
    """Registrations, then the last twenty minutes' readings in time order.

    Every third asset arcs, at a moment of its own. Every sixth is a GIS bay that gets wet.
    """
    chance, end_s = random.Random(seed), (end_s or clock.now_s()) // 1
    start_s, registrations, measurements = end_s - _SPAN_S, [], []
    for number in range(assets):
        asset, is_bay = f"{name}{number}", number % 6 == 5
        registration = {"asset": asset, "kind": "asset", "time": iso(end_s - 400 * DAY_S)}
        registration |= {"site": f"Site {number % 4}", "circuit": f"Circuit {number % 5}", "voltage_kv": 275}
        registration["installed"] = iso(end_s - chance.randrange(8 * 365, 25 * 365) * DAY_S)
        if is_bay:
            registration |= {"type": "gis_bay", "enclosures": {"G0": "breaker"}}
        else:
            registration |= {"type": "transformer", "replacement_cost": chance.randrange(10**6, 4 * 10**6)}
        registrations.append(registration)
        onset = chance.randrange(readings // 4, readings * 3 // 4)
        for step in range(readings):
            event = {"asset": asset, "time": iso(start_s + step * _SPAN_S // readings), "source": "online"}
            if is_bay:
                humidity = chance.gauss(900 if step >= onset else 100, 2)
                event |= {"kind": "sf6", "component": "G0", "humidity_ppmv": round(humidity, 1)}
            else:
                arcing = number % 3 == 0 and step >= onset
                event["kind"] = "dga"
                for gas, ppm in _GAS_PPM.items():
                    event[gas] = round((ppm + arcing * _ARC_PPM.get(gas, 0)) * chance.gauss(1, 0.02), 2)
            measurements.append(event)
    return registrations + sorted(measurements, key=lambda event: event["time"])


def arc(asset):
    """A lab sample of this moment that no limit lets pass."""
    return {"asset": asset, "kind": "dga", "time": iso(clock.now_s()), **_ARC_PPM, "c2h2_ppm": 300}


def wait_equal(read, expected, timeout_s=60, interval_s=0.05):
    """If `read()` never gives what is expected, the failure shows how it differs."""
    try:
        wait_until(lambda: read() == expected, timeout_s, interval_s=interval_s)
    except TimeoutError:
        assert read() == expected


def assert_same_as_assess(node, events, profile=None, alerts=True, timeout_s=90):
    """Every assessment, total and firing alert, once the service has caught up. Returns `assess`'s result."""
    expected = assess(events, profile=profile)
    wait_equal(lambda: _live(node, expected, alerts), _wanted(expected, alerts), timeout_s, interval_s=0.5)
    if alerts:
        assert_totals_add_up(node)
    return expected


def assert_totals_add_up(node):
    rows = [row for row in node.get("assets", limit=10**6, view="summary")["items"] if not row["retired"]]
    groups = [(node.get("network"), rows)]
    for scope in ("site", "circuit", "type"):
        totals = {each[scope]: each for each in node.get(f"{scope}s", limit=10**6)["items"]}
        assert totals.keys() - {"unregistered"} == {row[scope] for row in rows} - {None}
        groups += [
            (total, [row for row in rows if (row[scope] or (scope == "type" and "unregistered")) == name])
            for name, total in totals.items()
        ]
    for total, members in groups:
        assert total["assets"] == len(members)
        risk = sum(row["risk"]["total"] for row in members if row.get("risk"))
        assert (total["risk"] or {"total": 0})["total"] == pytest.approx(risk, abs=1e-5 * len(members))
    assert sum(each["count"] for each in groups[0][0]["alerts"]) == node.get("alerts", limit=0)["total"]


def _wanted(expected, alerts):
    firing = {_about(alert): alert["state"] == "firing" for alert in expected["alerts"]}
    state = {name: expected[name] for name in ("assets", "sites", "network")}
    return _comparable(state | {"alerts": sorted(about for about in firing if firing[about])}, alerts)


def _live(node, expected, alerts):
    status = node.http.get("/api/v1/status").json()
    if status.get("assets") != len(expected["assets"]):
        return status
    state = {
        scope: {name: node.http.get(f"/api/v1/{scope}/{name}").json() for name in expected[scope]}
        for scope in ("assets", "sites")
    }
    state["network"] = node.http.get("/api/v1/network").json()
    firing = node.http.get("/api/v1/alerts?limit=1000000").json().get("items", ())
    return _comparable(state | {"alerts": sorted(map(_about, firing))}, alerts)


def _about(alert):
    return alert["asset"], alert["rule"], alert["subject"]


def _comparable(value, alerts):
    if not isinstance(value, dict):
        return value
    left_out = ("as_of",) if alerts else ("as_of", "alerts", "urgency", "actions")
    return {name: _comparable(part, alerts) for name, part in value.items() if name not in left_out}
