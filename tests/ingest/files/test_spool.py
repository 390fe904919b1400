from gridvigil.ingest.files import spool
from gridvigil.ingest.files.spool import Spool
from gridvigil.streams.events.event import EventPlace, Rejection


def entry(line, asset, kind, day):
    raw = f'{{"asset": "{asset}", "kind": "{kind}", "time": "2024-01-{day:02}", "h2_ppm": 1}}'
    return raw.encode(), EventPlace("f", line)


def test_events_are_sent_asset_by_asset_with_the_registration_first():
    entries = [
        entry(1, "B", "dga", 1),
        entry(2, "A", "dga", 3),
        entry(3, "A", "dga", 2),
        entry(4, "A", "asset", 9),
    ]
    with Spool(entries, 2e9) as sorted_:
        assert [place.line for _, _, place in sorted_.messages()] == [4, 3, 2, 1]


def test_rejections_past_the_limit_are_counted_not_kept(monkeypatch):
    monkeypatch.setattr(spool, "MAX_REJECTIONS", 2)
    with Spool([*(Rejection("bad", "f", n) for n in range(5)), entry(6, "A", "dga", 1)], 2e9) as full:
        assert (full.accepted, full.rejected_total, len(full.rejected)) == (1, 5, 3)
        assert full.rejected[-1].reason.startswith("3 more")
