"""One request can send several events of one kind. Each needs a time of its own, or one replaces another."""

import random

from gridvigil.streams.events.fields.quantities import iso, microseconds_after, seconds
from tests.support.browsing import arcing
from tests.support.running import Node


def test_times_a_microsecond_apart_stay_apart_in_an_event():
    draw = random.Random(1)
    for _ in range(2000):
        now_s = draw.uniform(1.7e9, 4e9)
        times_s = [seconds(iso(microseconds_after(now_s, count))) for count in range(8)]
        assert times_s == sorted(set(times_s)) and abs(times_s[0] - now_s) < 2e-6


def test_closing_an_asset_records_the_outcome_of_each_of_its_alerts():
    names = [f"T{number}" for number in range(30)]
    with Node() as node:
        node.wait_ready().post([each for name in names for each in arcing(name)])
        node.wait_settled()
        firing = node.get("alerts")["total"]
        for name in names:
            closing = {"asset": name, "by": "Ana", "outcome": "confirmed"}
            node.http.post("/api/v1/work/close", json=closing).raise_for_status()
        assert sum(each["confirmed"] for each in node.get("outcomes")["items"]) == firing >= 3 * len(names)
