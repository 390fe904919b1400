"""What one shift tells the next."""

import pytest

from gridvigil.streams.codec import as_json_values
from gridvigil.studies.shift.handover import handover
from gridvigil.system import clock
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, START, at, event, transformer

PARTS = ("new", "worse", "resolved", "shelved", "unanswered", "due", "outages", "work")


def handed_over(bench, since_day, day, site=None, limit=50):
    with clock.using(lambda: START.timestamp() + day * 86400):
        return as_json_values(handover(bench.live, START.timestamp() + since_day * 86400, site, limit))


def names(shift):
    return {part: sorted(each["asset"] for each in shift[part]["items"]) for part in PARTS}


@pytest.fixture
def shift(bench):
    """It runs from day 100 to day 100.5."""
    before = {"Worse": HOT_SPOT, "Scrapped": ARCING, "Shelved": ARCING, "Ignored": ARCING, "Seen": ARCING}
    events = [
        *(transformer(name) for name in (*before, "New", "Painted")),
        transformer("Far", site="Keith"),
        *(event("dga", 1, name, **QUIET) for name in (*before, "New", "Far")),
        *(event("dga", 90, name, **gases) for name, gases in before.items()),
        event("acknowledge", 99, "Seen", by="Ada"),
        event("dga", 100.1, "Worse", **ARCING),
        event("dga", 100.1, "New", **ARCING),
        event("asset", 100.2, "Scrapped", retired=True),
        event("shelve", 100.2, "Shelved", by="Ada", reason="booked", until=at(110)),
        event("note", 100.3, "Seen", by="Ada", text="Sample sent"),
    ]
    bench.take_as_they_happen(events)
    outages = [
        event("outage", day, "Painted", by="Ada", reason="paint", until=at(day + 1)) for day in (101, 120)
    ]
    # A sample of last week that is entered during the shift is this shift's news.
    bench.take([event("dga", 94, "Far", **ARCING), *outages], 100.4)
    bench.tick(100.5)
    return bench


def test_each_change_of_the_shift_is_in_its_part(shift):
    assert names(handed_over(shift, 100, 100.5)) == {
        "new": ["Far", "New", "Worse"],
        "worse": ["Worse"],
        "resolved": ["Scrapped"],
        "shelved": ["Shelved"],
        "unanswered": ["Ignored"],
        "due": ["New", "Worse"],
        "outages": ["Painted"],
        "work": ["Seen"],
    }


def test_a_site_and_a_limit_narrow_it_and_the_totals_stay_whole(shift):
    assert {part: each for part, each in names(handed_over(shift, 100, 100.5, "Keith")).items() if each} == {
        "new": ["Far"]
    }
    new = handed_over(shift, 100, 100.5, limit=1)["new"]
    assert (len(new["items"]), new["total"]) == (1, 3)


def test_the_next_shift_hears_only_of_what_still_needs_it(shift):
    later = names(handed_over(shift, 100.6, 101))
    assert later["new"] == later["worse"] == later["resolved"] == later["work"] == []
    assert later["unanswered"] == ["Far", "Ignored", "New", "Worse"]


def test_what_came_and_went_in_loaded_history_is_no_news(bench):
    bench.take([transformer(), event("dga", 1, **QUIET), event("dga", 900, **QUIET)], 900)
    bench.tick(900.1)
    assert "sample_overdue" in {each["rule"] for each in bench.alerts if each["state"] == "resolved"}
    assert not any(names(handed_over(bench, 899.9, 900.1)).values())
