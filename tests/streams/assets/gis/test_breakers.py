"""A bay whose breaker is an asset of its own adds only the rest of its risk."""

import pytest
from pytest import approx

from gridvigil.streams.codec import as_json_values
from gridvigil.studies.past.network import risk_history
from gridvigil.studies.past.scores import score_history
from tests.support.assessing import assess, fleet_from
from tests.support.gis import breaker_of_bay, published_bay
from tests.support.running import Node
from tests.support.services import wait_until

AS_OF, KINDS = "2019-06-01", ("system", "safety", "environment", "financial")


def risk_of(*events):
    return assess(events, AS_OF)["network"]["risk"]


def the_larger_of_each_kind(*risks):
    return approx([max(risk[kind] for risk in risks) for kind in KINDS], abs=1e-5)


@pytest.mark.parametrize(("bay", "breaker"), [({"circuit": "L1"},) * 2, ({"breakers": ["CB"]}, {})])
def test_each_kind_of_risk_is_the_larger_of_the_bays_and_its_breakers(bay, breaker):
    events = [*published_bay("Coupler", **bay), breaker_of_bay(**breaker)]
    result, own = assess(events, AS_OF), risk_of(events[-1])
    network, whole = result["network"], risk_of(*events[:-1])
    assert [network["risk"][kind] for kind in KINDS] == the_larger_of_each_kind(whole, own)
    assert network["lead_asset_risk"] == own
    step = result["assets"]["Coupler"]["explanation"][-1]
    assert step["value"] == approx(network["risk"]["total"] - own["total"])
    assert step["parts"][0]["value"] == approx(whole["total"])
    assert result["sites"]["Java"]["substations"] == {}


@pytest.mark.parametrize(
    "breaker",
    [{"circuit": "L2"}, {}, {"circuit": "L1", "site": "Bali"}, {"circuit": "L1", "gas_insulated": False}],
)
def test_any_other_breaker_is_added_in_full(breaker):
    bay, other = published_bay("Coupler", circuit="L1"), breaker_of_bay(**breaker)
    assert risk_of(*bay, other)["total"] == approx(risk_of(*bay)["total"] + risk_of(other)["total"])


def test_a_breaker_is_taken_off_one_bay_and_a_bay_that_lists_it_comes_first():
    def risks(**listed):
        events = [*published_bay("Line1A", circuit="L1"), *published_bay("Line1B", circuit="L1", **listed)]
        alone, joined = (
            assess(each, AS_OF)["assets"] for each in (events, [*events, breaker_of_bay(circuit="L1")])
        )
        return [joined[name]["risk"] != alone[name]["risk"] for name in ("Line1A", "Line1B")]

    assert (risks(), risks(breakers=["CB"])) == ([True, False], [False, True])


def test_a_listed_breaker_that_is_not_there_is_named():
    bay = assess(published_bay("Coupler", breakers=["CB9"]), AS_OF)["assets"]["Coupler"]
    assert any(note.startswith("No risk is taken off for CB9.") for note in bay["assumed"])


def test_the_past_has_the_breaker_until_it_was_retired():
    retired = {"asset": "CB", "kind": "asset", "time": "2019-03-15", "retired": True}
    bays = [*published_bay("Line1A", circuit="L1"), *published_bay("Line1B", circuit="L1")]
    events = [*bays, breaker_of_bay(circuit="L1"), retired]
    fleet = fleet_from(events, AS_OF)
    for month in risk_history(fleet, months=5).items:
        assert as_json_values(month.risk) == assess(events, month.time)["network"]["risk"]
    last = score_history(fleet, "Line1A").items[-1]
    assert last.risk.total == approx(assess(bays, AS_OF)["assets"]["Line1A"]["risk"]["total"])


@pytest.mark.usefixtures("at_noon")
def test_a_service_joins_them_whichever_comes_first_and_exports_the_two_totals():
    bay, breaker = published_bay("Coupler", circuit="L1"), breaker_of_bay(circuit="L1")
    with Node() as node:
        node.wait_ready().post(bay)
        node.post([breaker])
        node.wait_settled()
        expected = assess([*bay, breaker])["network"]
        wait_until(lambda: node.get("network")["risk"] == approx(expected["risk"]), what="the bay's tick")
        assert node.get("network")["lead_asset_risk"] == approx(expected["lead_asset_risk"])
        lines = node.http.get("/metrics").text.splitlines()
        lead = [
            float(each.split()[-1]) for each in lines if each.startswith("gridvigil_network_lead_asset_risk")
        ]
        assert sum(lead) == approx(expected["lead_asset_risk"]["total"])
