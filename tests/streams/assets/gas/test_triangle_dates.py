"""The point on a Duval triangle says when its gases were measured."""

import pytest

from tests.support.nara import ARCING, assessed, event


def span(*events, component=None):
    diagnosis = assessed("transformer", 20, *events)["diagnosis"]
    triangle = (diagnosis["components"][component] if component else diagnosis)["triangle"]
    return triangle["since"][:10], triangle["time"][:10]


def monitored(days, **ppm):
    return [event("dga", f"2024-05-{day:02}", source="online", **ARCING | ppm) for day in days]


@pytest.mark.parametrize("component", [None, "tap_changer_selector"])
def test_an_old_sample_keeps_its_own_day(component):
    sample = event("dga", "2016-03-04", component=component, ch4_ppm=900, c2h4_ppm=3000, c2h2_ppm=300)
    assert span(sample, component=component) == ("2016-03-04", "2016-03-04")


def test_a_monitors_point_spans_the_three_readings_that_confirm_it():
    assert span(*monitored([1, 2, 5, 9])) == ("2024-05-02", "2024-05-09")


def test_gases_from_two_samples_span_both():
    events = event("dga", "2023-01-01", **ARCING), event("dga", "2024-01-01", c2h2_ppm=60)
    assert span(*events) == ("2023-01-01", "2024-01-01")


def test_a_newer_lab_sample_takes_the_place_of_the_monitor():
    sample = event("dga", "2024-05-04", **ARCING)
    assert span(*monitored([1, 2, 3]), sample) == ("2024-05-04", "2024-05-04")
