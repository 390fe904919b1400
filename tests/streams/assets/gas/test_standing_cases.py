"""A unit that gasses for years, and is degassed now and then."""

import random

import pytest

from tests.support.assessing import assess
from tests.support.gas import ARC, HEALTHY, REGISTRATION, add, at, fired, lab, run, wakes

HOT_SPOT_PPM_A_DAY = {"h2_ppm": 0.5, "ch4_ppm": 1.2, "c2h4_ppm": 1.6, "c2h6_ppm": 0.35}
WARM_PPM_A_DAY = {"h2_ppm": 0.3, "ch4_ppm": 0.8, "c2h4_ppm": 0.08, "c2h6_ppm": 0.9}
CYCLE_DAYS = 240
HOT = HEALTHY | {"h2_ppm": 70, "ch4_ppm": 180, "c2h4_ppm": 260, "c2h6_ppm": 60}


def work(day, action="oil_treatment"):
    return {"asset": "T1", "kind": "intervention", "action": action, "time": at(day)}


def gassing(ppm_a_day, every_days, cycles=3):
    """The gas falls back to a healthy level at the start of each cycle."""
    chance, source = random.Random(1), "online" if every_days == 1 else "manual"
    return [
        lab(
            day,
            {
                gas: round(chance.gauss(1, 0.03) * (ppm + ppm_a_day.get(gas, 0) * (day % CYCLE_DAYS)), 2)
                for gas, ppm in HEALTHY.items()
            },
            source=source,
        )
        for day in range(0, cycles * CYCLE_DAYS, every_days)
    ]


def after_first_cycle(result):
    return [time for time in wakes(result) if time >= at(CYCLE_DAYS)]


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "unrecorded"])
@pytest.mark.parametrize("every_days", [1, 60])
@pytest.mark.parametrize("ppm_a_day", [HOT_SPOT_PPM_A_DAY, WARM_PPM_A_DAY], ids=["hot spot", "warm"])
def test_gassing_back_to_the_old_level_pages_nobody(ppm_a_day, every_days, recorded):
    treatments = [work(CYCLE_DAYS * n - 0.1) for n in (1, 2) if recorded]
    result = run([REGISTRATION, *gassing(ppm_a_day, every_days), *treatments])
    assert wakes(result)
    assert after_first_cycle(result) == []
    assert result["assets"]["T1"]["urgency"] == "soon"


def test_an_arc_on_a_standing_case_pages_at_the_second_reading():
    readings = gassing(HOT_SPOT_PPM_A_DAY, 1, cycles=2)[:410]
    add(readings[400:], ARC)
    result = run([REGISTRATION, *readings, work(CYCLE_DAYS - 0.1)])
    assert (after_first_cycle(result)[0], result["assets"]["T1"]["urgency"]) == (at(401), "now")


def test_a_hot_spot_on_a_standing_case_of_mild_heat_pages_within_five_readings():
    readings = gassing(WARM_PPM_A_DAY, 1, cycles=2)[:420]
    for days, reading in enumerate(readings[400:], 1):
        add([reading], {"c2h4_ppm": 6}, days)
    assert at(401) <= after_first_cycle(run([REGISTRATION, *readings]))[0] <= at(404)


@pytest.mark.parametrize(("times", "pages"), [(1.1, False), (2, True)])
def test_gas_that_comes_back_pages_once_it_is_well_over_its_old_level(times, pages):
    back = {gas: ppm * times if gas in WARM_PPM_A_DAY else ppm for gas, ppm in HOT.items()}
    result = assess([REGISTRATION, lab(0), lab(300, HOT), work(320), lab(321), lab(600, back)], as_of=at(605))
    assert wakes(result) == [at(300), at(600)][: 1 + pages]


def test_after_a_repair_the_same_gas_is_a_new_case():
    events = [lab(0), lab(300, HOT), work(319, "repair"), work(320), lab(321), lab(600, HOT)]
    assert wakes(run([REGISTRATION, *events])) == [at(300), at(600)]


DEGASSED = [REGISTRATION, lab(0), lab(300, HOT), work(320)]


def urgency(day, *samples):
    return assess([*DEGASSED, *samples], as_of=at(day))["assets"]["T1"]["urgency"]


def test_a_degassed_unit_is_watched_until_a_sample_half_a_year_later_is_clean():
    assert urgency(321) == urgency(340, lab(340)) == urgency(499, lab(340), lab(499)) == "watch"
    assert urgency(600, lab(340)) == "watch"
    assert urgency(501, lab(340), lab(501)) == "routine"


def test_a_degassed_unit_is_sampled_within_a_month():
    found = assess(DEGASSED, as_of=at(321))["assets"]["T1"]
    assert found["next_sample_due"] == at(350)[:10]
    assert f"degassed on {at(320)[:10]}" in found["actions"][0]["why"]


def test_regassing_is_judged_from_the_treatment_though_the_gas_is_still_low():
    low = lab(380, HEALTHY | {"ch4_ppm": 18, "c2h4_ppm": 30})
    assert urgency(380, low) == "soon"
    assert "ethylene is back to 30 ppm in 60 days" in fired(run([*DEGASSED, low]), "gas_rate")[-1]["message"]


def test_treating_the_oil_of_a_healthy_unit_starts_no_watch():
    assert run([REGISTRATION, lab(300), work(320)])["assets"]["T1"]["urgency"] == "routine"


def test_a_refurbishment_mends_the_fault():
    events = [REGISTRATION, lab(0), lab(300, HOT), work(320, "refurbishment")]
    assert run(events)["assets"]["T1"]["urgency"] == "routine"
