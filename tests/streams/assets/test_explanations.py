"""Each step of an explanation follows from its parts, from the readings up to the risk."""

import copy
import random
import statistics
from datetime import date, timedelta

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.models.working.sheet import Sheet
from gridvigil.streams.assets.registry import DESCRIPTORS
from tests.support import gis, substations
from tests.support.arithmetic import Calculator, lines_of, step_at, steps_of
from tests.support.assessing import assess, fleet_from
from tests.support.examples import every_class
from tests.support.nara import ARCING, CLEAN, assessed, by_age, event, spt
from tests.support.random_assets import AS_OF, random_asset

TANK = ("EoL", "main_tank EoL")
PROFILES = {
    "SHE-T": load_profile,
    "SPT": spt,
    "euros": lambda: profile_with({"money": {"currency": "EUR", "gbp": {"rate": 1.17}}}),
}


def checked(*arguments, profile=None, **registered):
    asset = assessed(*arguments, profile=profile, **registered)
    Calculator(profile or load_profile()).check(asset)
    return asset


@pytest.mark.parametrize("name", PROFILES)
def test_every_step_of_the_examples_follows_from_its_parts(name):
    calculator = Calculator(profile := PROFILES[name]())
    for asset in assess(every_class(), "2026-01-01", profile)["assets"].values():
        calculator.check(asset)
    assert calculator.formulas > 1000


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("kind", DESCRIPTORS)
def test_every_step_of_a_random_asset_follows_from_its_parts(kind, name):
    draw, calculator = random.Random(kind + name), Calculator(profile := PROFILES[name]())
    events = [each for number in range(6) for each in random_asset(draw, kind, f"A{number}")]
    for asset in assess(events, AS_OF, profile)["assets"].values():
        calculator.check(asset)
    assert calculator.formulas > 10


def test_the_check_notices_any_one_calculated_number_that_is_wrong():
    asset, calculator = (
        checked("reactor", 36, event("dga", **ARCING), coast_km=12),
        Calculator(load_profile()),
    )
    calculated = [
        each
        for step in steps_of(asset["explanation"][:2])
        for each in (step, *step.get("working", ()))
        if "formula" in each
    ]
    assert len(calculated) > 30
    for each in calculated:
        right, each["value"] = each["value"], each["value"] * 1.001 + 0.001
        with pytest.raises(AssertionError):
            calculator.check(asset)
        each["value"] = right
    in_another_band = copy.deepcopy(asset)
    step_at(in_another_band, *TANK, "gas", "principal result", "h2_ppm")["input"] = 99
    with pytest.raises(AssertionError, match="not in the band"):
        calculator.check(in_another_band)


def test_the_gas_score_shows_its_sum_its_divider_its_history_and_its_cap():
    asset = checked("reactor", 36, event("dga", "2023-01-01", **CLEAN), event("dga", **ARCING))
    gas = step_at(asset, *TANK, "gas")
    principal, history = gas["parts"]
    assert lines_of(principal) == approx({"score": 2180, "divider": 220, "scaled": 2180 / 220, "cap": 10})
    assert lines_of(principal["parts"][2]) == {"band's score": 8, "multiplier": 120}
    # The other sample scores 0, so the principal result is twice the mean.
    assert lines_of(history)["% of the mean"] == approx(200)
    assert lines_of(gas)["with its history"] == approx(2180 / 220 * history["value"])
    assert gas["value"] == lines_of(gas)["cap"] == 10


def test_clean_gas_is_averaged_with_age_and_says_why_its_history_does_not_count():
    tank = step_at(checked("reactor", 36, event("dga", **CLEAN), average_life_years=50), *TANK)
    assert lines_of(tank)["age times condition"] == approx(by_age(36, 50))
    assert lines_of(tank)["mean of the two (Eq 24)"] == approx((by_age(36, 50) + 0.5) / 2) == tank["value"]
    assert "applies only to a principal result above" in tank["parts"][2]["because"]


def test_a_partial_sample_shows_the_complete_one_that_is_averaged():
    asset = checked("reactor", 60, event("dga", "2024-05-01", **CLEAN), event("dga", h2_ppm=45))
    gas = step_at(asset, *TANK, "gas")
    # The complete sample scores 0, so the history factor is the highest.
    assert (gas["value"], gas["parts"][2]["value"]) == (approx(50 * 4 / 220 * 1.25), 0.5)
    assert "parts[2].parts[2]" in step_at(asset, *TANK)["working"][1]["formula"]


def test_a_band_in_miles_says_so_and_shows_the_distance_in_miles():
    place = ("initial EoL", "expected life in years", "LSE", "location", "coast_km")
    coast = step_at(checked("reactor", 36, coast_km=12), *TANK, *place)
    assert (coast["input"], coast["band"]) == (12, "above 5, up to 10 miles")
    assert lines_of(coast)["distance in miles"] == approx(7.456, abs=1e-3)
    # CNAIM's bands are in km.
    coast = step_at(checked("tower", 36, coast_km=12), "EoL", "steelwork EoL", *place)
    assert (coast["band"], coast["formula"]) == ("above 10, up to 20", "lookup(input)")


def test_a_ratio_that_was_looked_up_is_shown():
    asset = checked("cable", 20, profile=spt(), voltage_kv=132, design_voltage_kv=275)
    duty = step_at(asset, "EoL", "cable EoL", "initial EoL", "expected life in years", "duty")
    assert lines_of(duty["parts"][2]) == approx({"design_voltage_kv": 275, "ratio": 0.48})


def test_a_breakers_wear_leads_to_the_years_left_that_were_looked_up():
    cleared = [
        event("interruption", f"2024-0{month}-01", short_circuit=True, current_ka=ka)
        for month, ka in ((1, 40), (2, 20), (3, 20))
    ]
    asset = checked("circuit_breaker", 20, *cleared, fault_rating_ka=40)
    wear = step_at(asset, "EoL", "circuit_breaker EoL", "condition", "after-fault wear")
    lines = lines_of(wear)
    assert lines["wear"] == wear["input"] == 1 + 2 * 0.5**2 and wear["band"].endswith(" years left")
    assert lines["years left"] == approx((lines["limit"] - 1.5) / (1.5 / lines["years"]))


def test_the_risk_is_each_modes_rate_times_its_cost():
    asset = checked("transformer", 36, replacement_cost=2e6)
    assert [part["value"] for part in step_at(asset, "risk")["parts"]] == approx(
        [asset["pof"][mode] * cost["total"] for mode, cost in asset["consequences"].items()]
    )


def readings_of(step):
    return [(line["event"]["time"][:10], line["value"]) for line in step["working"] if "event" in line]


@pytest.mark.parametrize(("last_three", "level"), [((30, 33, 31), 31), ((22, 900, 30), 22)])
def test_a_confirmed_gas_shows_its_three_readings(last_three, level):
    # The reading of the 3rd has no acetylene, so it confirms none.
    by_day = dict(zip((1, 2, 4), last_three, strict=True))
    sent = [
        event("dga", f"2024-05-0{day}", source="online", **CLEAN | {"c2h2_ppm": by_day.get(day)})
        for day in range(1, 5)
    ]
    acetylene = step_at(checked("reactor", 36, *sent), *TANK, "gas", "principal result", "c2h2_ppm")
    assert readings_of(acetylene) == [(f"2024-05-0{day}", ppm) for day, ppm in by_day.items()]
    assert lines_of(acetylene)["confirmed value"] == acetylene["input"] == level
    assert ("because" in acetylene) == (level != statistics.median(last_three))


def test_a_lab_sample_beside_a_monitor_has_no_readings_behind_it():
    sent = [event("dga", f"2024-05-0{day}", source="online", **CLEAN) for day in range(1, 5)]
    asset = checked("reactor", 36, *sent, event("dga", **ARCING))
    assert readings_of(step_at(asset, *TANK, "gas", "principal result", "c2h2_ppm")) == []


def test_confirmed_water_shows_its_readings_in_ppm_and_then_their_conversion():
    sent = [
        event("oil", f"2024-05-0{day}", source="online", moisture_ppm=ppm, oil_temp_c=40)
        for day, ppm in ((1, 20), (2, 26), (3, 21))
    ]
    water = step_at(checked("reactor", 36, *sent), *TANK, "condition", "oil", "moisture_pct")
    assert [ppm for _, ppm in readings_of(water)] == [20, 26, 21]
    lines = lines_of(water)
    assert (lines["confirmed moisture_ppm"], lines["% of saturation"]) == (21, approx(water["input"]))


def test_a_monitors_discharge_leads_to_its_test_result():
    sent = [
        event("pd", f"2024-05-0{day}", source="online", magnitude_pc=pc)
        for day, pc in ((1, 5000), (2, 5200), (3, 5100))
    ]
    for kind in ("reactor", "cable"):
        result = next(
            s for s in steps_of(checked(kind, 20, *sent)["explanation"]) if s["name"] == "pd_result"
        )
        assert [pc for _, pc in readings_of(result)] == [5000, 5200, 5100]
        assert lines_of(result)["result by magnitude"] == result["input"] == 3


def test_measured_demand_shows_the_three_highest_readings():
    days = [date(2023, 5, 1) + timedelta(days) for days in range(390)]
    peaks = {date(2024, 1, 3): 130, date(2024, 1, 9): 500, date(2024, 2, 1): 120}
    sent = [event("load", day.isoformat(), demand_mva=peaks.get(day, 50)) for day in days]
    asset = checked("transformer", 20, *sent, rating_mva=100, profile=spt())
    peak, mean = step_at(asset, *TANK, "initial EoL", "expected life in years", "duty")["parts"]
    assert readings_of(peak) == [(day.isoformat(), mva) for day, mva in peaks.items()]
    assert lines_of(peak)["ratio"] == 1.2
    assert lines_of(mean)["ratio"] == approx((362 * 50 + 750) / 365 / 100)


def test_a_bays_confirmed_dew_point_shows_its_readings_and_its_band_in_ppmv():
    sent = [gis.online("sf6", day, dew_point_c=c) for day, c in enumerate((-40, -12, -10, -11))]
    asset = assess([gis.bay(), *sent], "2024-01-05")["assets"][sent[0]["asset"]]
    Calculator(load_profile()).check(asset)
    dew_point = next(step for step in steps_of(asset["explanation"]) if step["name"] == "G0 dew_point")
    assert readings_of(dew_point) == [("2024-01-02", -12), ("2024-01-03", -10), ("2024-01-04", -11)]
    assert dew_point["band"].endswith(" ppmV") and lines_of(dew_point)["confirmed value"] == -11


def test_a_site_with_unlike_units_adds_up():
    events = [
        substations.substation(peak_demand_mw=22, noise_homes=5, noise_excess_db=12),
        substations.transformer("T1"),
        substations.transformer("T2", rating_mva=20),
        substations.worn("T1"),
    ]
    site = assess(events, substations.AS_OF)["assets"]["S"]
    Calculator(load_profile()).check(site)
    assert site["explanation"][0]["value"] == site["site_risk"]["costs"]["total"]
    assert "units differ" in step_at(site, "site risk a year", "supply", "N-1")["because"]


def test_taking_events_in_writes_no_working(monkeypatch):
    sheets, begin = [], Sheet.__init__
    monkeypatch.setattr(Sheet, "__init__", lambda *arguments: (sheets.append(1), begin(*arguments))[1])
    fleet_from(every_class(), "2026-01-01")
    assert not sheets
    assess(every_class(), "2026-01-01")
    assert sheets
