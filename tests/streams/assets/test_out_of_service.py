"""Every rule of every class, on an asset that is out of service."""

import pytest

from tests.support.cause_table import ROWS, on
from tests.support.live_assets import LiveAssets


def raised(row, in_service):
    registered = row.registered | ({"type": row.type} if row.type else {})
    # A recent outage. A long one has no risk of supply, and so may have no risk alert.
    outage = on(-100, "service", in_service=in_service)
    events = [on(-400, "asset", in_service=True, **registered), outage, *row.raising, *row.worse[0]]
    return [alert for alert in LiveAssets().send(events) if alert.rule in row.rules]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
def test_it_keeps_its_severities_is_worded_for_its_return_and_notifies_nobody(row):
    usual, out = raised(row, True), raised(row, False)
    assert [(a.rule, a.severity) for a in out] == [(a.rule, a.severity) for a in usual] != []
    for alert in out:
        assert alert.message.lower().count("before it is energised") == 1
        assert "before it is energised" in alert.message
        assert not alert.notify
        assert "today" not in alert.message
    assert not any("energised" in alert.message for alert in usual)
