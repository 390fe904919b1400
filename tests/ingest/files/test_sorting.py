import random

import pytest

from gridvigil.ingest.files import sorting
from gridvigil.streams.events.event import Event, EventPlace


@pytest.mark.parametrize("seed", range(20))
def test_blocks_come_out_as_one_stable_sort(monkeypatch, seed):
    draw = random.Random(seed)
    monkeypatch.setattr(sorting, "_MOST_HELD_BYTES", draw.randint(1, 40))
    monkeypatch.setattr(sorting, "_BLOCK_EVENTS", draw.randint(1, 8))
    rows = [(draw.choice("ABC"), draw.choice(["asset", "load"]), draw.randrange(30)) for _ in range(200)]
    if seed % 2:
        rows.sort(key=lambda row: row[2], reverse=seed % 4 == 1)
    events = sorting.SortedEvents()
    for line, (asset, kind, time_s) in enumerate(rows):
        events.add(Event(asset, kind, time_s, "", "manual", 0, {}), b"{}", EventPlace("f", line))
    events.write()
    events.sort_under({"C": "A"})
    expected = sorted(range(200), key=lambda line: (rows[line][0] == "B", *rows[line][1:]))
    assert [each.place.line for each in events.events()] == expected
    events.close()
