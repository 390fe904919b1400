"""What nara.md and guarantees.md say about ageing and alerts, through `assess` and the service's ticks."""

from datetime import date

import gridvigil
from tests.support.fleets import START, at, event

# The example in nara.md, and a far older and costlier breaker that was never inspected.
EVENTS = [
    event("asset", 0, "worn", type="circuit_breaker", installed="1981-01-01"),
    event("inspection", 0, "worn", external_wear="some", mechanism_wear="some"),
    event("asset", 0, "old", type="circuit_breaker", installed="1920-01-01", replacement_cost=20_000_000),
]
CROSSING_DAY = (date(2027, 11, 21) - START.date()).days


def summary_of(alerts):
    return {(alert["asset"], alert["rule"], alert["severity"], alert["time"]) for alert in alerts}


def notices_on_the_worn_breaker(day):
    """The inspection is over two years old by then."""
    return {("worn", rule, "info", at(day)) for rule in ("eol", "pof", "risk")}


def test_a_tick_alerts_on_the_day_that_a_worn_asset_ages_past_a_threshold_and_never_on_age_alone(bench):
    assert bench.take(EVENTS, 0) == []
    bench.tick(CROSSING_DAY - 0.5)
    assert bench.assessment("worn")["actions"] == []
    bench.tick(CROSSING_DAY + 0.5)
    (action,) = bench.assessment("worn")["actions"]
    assert (action["urgency"], action["raised"], bench.notified()) == ("watch", "2027-11-21", [])
    assert (action["what"], action["rules"]) == ("Test or inspect it again.", ["eol", "pof", "risk"])
    assert bench.assessment("old")["actions"] == []
    assert bench.assessment("old")["eol"] == 5.5


def test_assess_dates_the_same_alert_on_the_same_day():
    assert gridvigil.assess(EVENTS, as_of=at(CROSSING_DAY - 1))["alerts"] == []
    later = CROSSING_DAY + 100
    assert summary_of(gridvigil.assess(EVENTS, as_of=at(later))["alerts"]) == notices_on_the_worn_breaker(
        CROSSING_DAY
    )
