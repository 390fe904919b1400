"""Work that a plan lists, with the reason, and does not choose."""

from functools import partial

import pytest
from pytest import approx

from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import PlanRequest
from tests.support import planning
from tests.support.nara import ARCING
from tests.support.planning import TODAY, reactor

ask = partial(planning.ask, plan, PlanRequest, ranges=False)
TAP_CHANGER, WHOLE = ("replacement", "tap_changer"), ("replacement", None)


def chosen(result):
    return [(work["action"], work["component"]) for work in result["interventions"]]


def reasons(result):
    return {(work["action"], work["component"]): work["not_funded"] for work in result["ranking"]}


def out_since(day):
    return {"asset": "A", "kind": "service", "time": day, "in_service": False}


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        ([reactor("A", 50, spare=True)], "It is a spare"),
        ([reactor("A", 50, in_service=False)], "It is out of service since an unknown date"),
        ([reactor("A", 50), out_since("2023-05-01")], "It is out of service since 2023-05-01"),
    ],
)
def test_work_on_an_idle_unit_is_funded_only_when_asked(events, reason):
    result = ask(events, budget=1e9)
    assert (chosen(result), reasons(result)) == ([], {WHOLE: reason})
    assert result["curve"] == [{"cost": 0, "discounted_risk_removed": 0}]
    assert "--fund-idle" in result["notes"][-1]
    assert chosen(ask(events, budget=1e9, fund_idle=True)) == [WHOLE]
    assert chosen(ask(events, include=[{"asset": "A", "action": "replacement"}])) == [WHOLE]


def test_a_unit_in_a_short_outage_is_funded():
    assert chosen(ask([reactor("A", 50), out_since("2024-05-01")], budget=1e9)) == [WHOLE]


def transformer(furan_ppb=40, **fields):
    """Its paper shows that the tank is sound, so most of its risk is its tap changer's."""
    return [
        reactor("A", 60, type="transformer", average_life_years=50, **fields),
        {"asset": "A", "kind": "oil", "time": TODAY, "furan_ppb": furan_ppb},
    ]


@pytest.mark.parametrize("limits", [{}, {"budget": 1e9}])
def test_nothing_is_bought_for_a_tap_changer_that_was_only_assumed(limits):
    result = ask(transformer(), **limits)
    assert chosen(result) == []
    assert reasons(result).keys() == {TAP_CHANGER, WHOLE}
    assert all("rests on an assumption" in reason for reason in reasons(result).values())
    assert chosen(ask(transformer(), fund_assumed=True, **limits)) == [WHOLE if limits else TAP_CHANGER]


@pytest.mark.parametrize(
    "events",
    [
        transformer(tap_changer=True),
        transformer(tap_changer_type="other"),
        [
            *transformer(),
            {"asset": "A", "kind": "dga", "time": TODAY, "component": "tap_changer", "h2_ppm": 90},
        ],
    ],
)
def test_a_field_or_a_sample_shows_that_there_is_a_tap_changer(events):
    result = ask(events, budget=1e9)
    assert chosen(result)
    assert not any(reasons(result).values())


def test_a_tank_that_needs_the_work_gets_it_whatever_was_assumed():
    events = [*transformer(), {"asset": "A", "kind": "dga", "time": TODAY, **ARCING}]
    result = ask(events)
    assert chosen(result)
    assert reasons(result)[chosen(result)[0]] is None


def test_a_replacement_does_not_pay_for_itself_on_the_strength_of_an_assumed_tap_changer():
    def removed(**fields):
        job = {"asset": "A", "action": "replacement", "cost": 1}
        return ask(transformer(2000, **fields), candidates=[job])["discounted_risk_removed"]

    without, with_it = removed(tap_changer=False), removed(tap_changer=True)
    assert with_it / 2 < without < with_it
    job = {"asset": "A", "action": "replacement", "cost": (without + with_it) / 2}
    result = ask(transformer(2000), candidates=[job])
    assert chosen(result) == []
    assert "rests on an assumption" in reasons(result)[WHOLE]
    cheaper = ask(transformer(2000), candidates=[job | {"cost": 0.99 * without}])
    assert cheaper["discounted_risk_removed"] == approx(with_it)
