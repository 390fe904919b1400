"""The benefit of work that was done (NARA §9.1), against reactors whose future is worked by hand."""

import json
import random

import pytest
from pydantic import ValidationError
from pytest import approx

from gridvigil.studies.planning.past_work.spending import SpendingRequest, past_spending
from gridvigil.studies.request import NoSuchThing
from tests.support.assessing import assess
from tests.support.circuits import sample, span
from tests.support.fleets import ARCING, at
from tests.support.manual import ROOT
from tests.support.planning import TODAY, ask, discounted, eol_at, reactor, total_risk

LATER = "2026-01-01"


def work(asset, time=TODAY, action="replacement", **fields):
    return {"asset": asset, "kind": "intervention", "time": time, "action": action, **fields}


def spending(*events, as_of=LATER, **request):
    return ask(past_spending, SpendingRequest, events, as_of, **request)


def network_risk(events, as_of):
    return assess(events, as_of)["network"]["risk"]["total"]


def test_a_replacement_removes_the_difference_of_two_lives_from_its_own_day():
    # At 8 a reactor ages at its initial rate, and ageing does not slow below EoL 2.
    result = spending(reactor("A", 8), work("A", cost=50_000), years=40)
    removed = [total_risk(eol_at(8 + year)) - total_risk(eol_at(year)) for year in range(40)]
    (item,) = result["items"]
    assert discounted(removed) > 1000
    assert item["discounted_risk_removed"] == approx(discounted(removed))
    assert item["ratio"] == result["ratio"] == approx(discounted(removed) / 50_000)


def test_the_risks_are_those_of_the_day_of_the_work_whatever_came_later():
    later = {"asset": "A", "kind": "dga", "time": "2025-01-01", **ARCING}
    (item,) = spending(reactor("A", 36), work("A"), later)["items"]
    assert (item["risk_without"], item["risk_with"]) == approx((total_risk(eol_at(36)), total_risk(0.5)))
    assert item["risk_removed"] == approx(total_risk(eol_at(36)) - total_risk(0.5))


@pytest.mark.parametrize("registered", ["2024-05-29", TODAY, "2024-06-04"])
def test_a_used_spare_is_credited_with_its_own_age_whenever_that_week_it_was_registered(registered):
    spare = {"asset": "A", "kind": "asset", "time": registered, "installed": "1984-06-01"}
    (item,) = spending(reactor("A", 36), work("A"), spare)["items"]
    assert (item["risk_without"], item["risk_with"]) == approx((total_risk(eol_at(36)), total_risk(5.5)))
    assert item["note"].startswith("The risk rose")


def test_the_totals_leave_out_what_is_not_known_and_say_so():
    fleet = reactor("A", 36), reactor("B", 36), reactor("C", None), reactor("D", 36)
    done = work("A", cost=1e6), work("B"), work("C", cost=7e6), work("D", action="painting", cost=1e6)
    result = spending(*fleet, *done, limit=3)
    a, b, c = result["items"]
    assert (b["ratio"], c["risk_without"], c["ratio"]) == (None, None, None)
    assert (result["total"], result["cost"], result["without_cost"]) == (4, 9e6, 1)
    assert result["risk_removed"] == approx(2 * (total_risk(eol_at(36)) - total_risk(0.5)))
    assert result["ratio"] == approx(a["discounted_risk_removed"] / 2e6)
    assert [note.endswith("1 of 4.") for note in result["notes"]] == [True, True]


def test_the_period_has_both_its_days_and_no_work_that_is_withdrawn_or_yet_to_come():
    days = ["2024-02-29T23:59:00Z", "2024-03-01", "2024-03-31T23:59:00Z", "2024-04-01", "2027-01-01"]
    events = [reactor("A"), *(work("A", day, "repair") for day in (*days, "2024-03-15"))]
    events.append({"asset": "A", "kind": "intervention", "time": "2024-03-15", "withdrawn": True})
    chosen = spending(*events, since="2024-03-01", until="2024-03-31")
    assert [each["time"][:10] for each in chosen["items"]] == ["2024-03-31", "2024-03-01"]
    assert spending(*events, until="2030-01-01")["total"] == 4
    assert spending(*events, since="2025-01-01")["items"] == []


def test_work_belongs_to_the_site_of_its_day_though_the_asset_has_moved_and_retired():
    moved = {"asset": "A", "kind": "asset", "time": "2025-01-01", "site": "Keith", "retired": True}
    events = reactor("A", 36, site="Beauly"), work("A"), moved
    assert [spending(*events, site=site)["total"] for site in ("Beauly", "Keith")] == [1, 0]
    assert spending(*events)["risk_removed"] == approx(total_risk(eol_at(36)) - total_risk(0.5))


def test_a_bad_period_or_site_is_named():
    with pytest.raises(ValidationError, match=r"since \(2025-01-02\) is after until"):
        SpendingRequest(since="2025-01-02", until="2025-01-01")
    with pytest.raises(NoSuchThing, match="Atlantis"):
        spending(reactor("A"), site="Atlantis")


def test_clearing_gas_is_not_passed_off_as_a_cure():
    gas = {"asset": "A", "kind": "dga", "time": "2024-05-01", **ARCING}
    (item,) = spending(reactor("A"), gas, work("A", action="oil_treatment"))["items"]
    assert item["risk_removed"] > 0 and "does not show that their cause is cured" in item["note"]


def test_a_transformers_replacement_removes_what_the_network_lost_with_its_substations_share():
    events = [json.loads(line) for line in (ROOT / "examples/substation.jsonl").read_text().splitlines()]
    done = work("Millbrook T1", "2025-07-01")
    (item,) = spending(*events, done)["items"]
    assert item["risk_removed"] == approx(
        network_risk(events, "2025-07-01") - network_risk([*events, done], "2025-07-01")
    )
    assert item["note"].startswith("With the risk of Millbrook")


def test_a_span_is_credited_with_the_risk_that_its_circuits_sample_gave_it():
    events = [span("A"), span("B"), sample("A", 100, "end_of_life")]
    (item,) = spending(*events, work("B", at(200)))["items"]
    assert item["risk_without"] == approx(assess(events, at(200))["assets"]["A"]["risk"]["total"])


def test_pieces_of_work_of_one_day_add_up_to_what_they_removed_together():
    draw = random.Random(9)
    for _ in range(6):
        events = [reactor("A", draw.randrange(32, 60), type="transformer", tap_changer=True)]
        events += [{"asset": "A", "kind": "oil", "time": "2024-02-01", "furan_ppb": draw.randrange(6000)}]
        done = [
            work("A", action=draw.choice(["repair", "refurbishment", "replacement"]), **part)
            for part in ({}, {"component": "main_tank"}, {"component": "tap_changer"})
        ]
        together = network_risk(events, TODAY) - network_risk([*events, *done], TODAY)
        assert spending(*events, *done)["risk_removed"] == approx(together, abs=1e-3)
