"""What a site's other transformers could carry if one tripped."""

from pytest import approx

from gridvigil.streams.codec import as_json_values
from gridvigil.studies import reports
from tests.support.assessing import assess, fleet_from
from tests.support.loading_guide import AS_OF, loaded, reading, settled_c, step_of_load
from tests.support.substations import substation


def groups(*events):
    result = assess(events, AS_OF)
    assert not result["rejected"]
    found = result["sites"]["S"]["unit_trips"]
    assert as_json_values(reports.site_risks(fleet_from(events, AS_OF)).unit_trips) == found
    return found


def others(group, tripped):
    return next(trip["others"] for trip in group["trips"] if trip["asset"] == tripped)


def most(is_within):
    """In hundredths of the rating, by bisection."""
    low, high = 50, 181
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_within(middle / 100) else (low, middle)
    return low / 100


def test_the_first_unit_to_reach_its_limit_sets_what_they_carry_together():
    units = [*loaded("A", 0.6), *loaded("B", 0.6, 35, rating_mva=30), *loaded("C", 0.6, 5, rating_mva=90)]
    (group,) = groups(*units)
    assert (group["substation"], group["demand_mva"]) == (None, 108)
    # B stands in the warmest air. With C lost, A takes twice its load.
    shares = {
        "half_hour": most(lambda load: step_of_load(0.6, load, 0.5, 35).peak_hot_spot_c <= 140),
        "four_hour": most(lambda load: step_of_load(0.6, load, 4, 35).peak_hot_spot_c <= 140),
        "continuous": most(lambda load: settled_c(load, 35)[1] <= 120),
    }
    assert others(group, "C") == {
        name: {"mva": approx(90 * share), "limited_by": "B", "covered": name != "continuous"}
        for name, share in shares.items()
    }
    assert others(group, "B")["continuous"]["limited_by"] == "A"


def test_a_unit_with_no_recent_load_counts_at_nameplate_and_the_demand_is_missing():
    for quiet in loaded("B", None), loaded("B", 0.5, hours_ago=12):
        (group,) = groups(*loaded("A", 0.5), *quiet)
        assert group["demand_mva"] is None
        assert [each["live_rating"] for each in group["units"]] == [True, False]
        assert others(group, "A")["half_hour"] == {"mva": 60, "limited_by": "B", "covered": None}
        assert "Counted at nameplate, with no live rating: B." in group["notes"]


def test_a_unit_that_is_out_of_service_carries_nothing():
    (group,) = groups(*loaded("A", 0.5), *loaded("B", 0.5), reading("B", "service", in_service=False))
    assert (group["demand_mva"], [trip["asset"] for trip in group["trips"]]) == (30, ["A"])
    assert others(group, "A")["half_hour"] == {"mva": 0, "limited_by": None, "covered": False}


def test_a_unit_with_no_rating_leaves_the_total_unknown():
    (group,) = groups(*loaded("A", 0.5), *loaded("B", 0.5), *loaded("C", None, rating_mva=None))
    assert others(group, "A")["continuous"]["mva"] is None
    assert others(group, "C")["continuous"]["mva"] == approx(
        120 * most(lambda load: settled_c(load)[1] <= 120)
    )


def test_a_substation_says_which_units_are_in_parallel():
    units = [*loaded("A", 0.5), *loaded("B", 0.5), *loaded("Auxiliary", 0.5, rating_mva=1)]
    (group,) = groups(*units, substation(parallel_units=["A", "B"]))
    assert (group["substation"], group["demand_mva"], len(group["units"])) == ("S", 60, 2)
    (group,) = groups(*loaded("A", 0.5), substation(transformer_count=2, transformer_rating_mva=45))
    assert others(group, "A")["four_hour"] == {"mva": 45, "limited_by": "unit 2", "covered": None}


def test_one_transformer_has_no_others():
    assert groups(*loaded("A", 0.5), *loaded("B", 0.5, retired=True), *loaded("R", 0.5, type="reactor")) == []
