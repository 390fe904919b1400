"""Limits are those of IEEE C57.104-2019, Tables 1 to 4."""

import json

import pytest

from tests.support.gas import HEALTHY, REGISTRATION, fired, lab, run

SEALED = {"o2_ppm": 10_000, "n2_ppm": 50_000}


def diagnosis(events):
    return run(events)["assets"]["T1"]["diagnosis"]


@pytest.mark.parametrize(
    ("installed", "air", "limits"),
    [
        (None, {}, (50, 100)),
        ("2010-06-01", {}, (25, 80)),
        ("2009-12-01", {}, (60, 125)),
        (None, SEALED, (50, 100)),
        ("2015-01-01", SEALED, (20, 40)),
        ("1989-06-01", SEALED, (50, 95)),
        ("1988-06-01", SEALED, (90, 175)),
        ("1988-06-01", SEALED | {"o2_ppm": 10_001}, (60, 125)),
    ],
)
def test_ethylene_limits_go_by_age_and_oxygen(installed, air, limits):
    registration = [REGISTRATION | {"installed": installed}] if installed else []
    found = diagnosis([*registration, lab(0, HEALTHY | air)])["limits"]["c2h4_ppm"]
    assert (found["percentile_90_ppm"], found["percentile_95_ppm"]) == limits


@pytest.mark.parametrize(
    ("gas", "ppm", "severities", "status"),
    [
        ("h2_ppm", 40, [], 1),
        ("h2_ppm", 41, ["info"], 2),
        ("h2_ppm", 91, ["warning"], 3),
        ("co_ppm", 700, ["info"], 3),
    ],
)
def test_a_sample_counts_at_once(gas, ppm, severities, status):
    result = run([lab(0, HEALTHY | {gas: ppm})])
    assert [alert["severity"] for alert in fired(result, "gas_level")] == severities
    assert result["assets"]["T1"]["diagnosis"]["status"] == status


def test_there_is_no_diagnosis_only_below_every_90th_percentile():
    assert diagnosis([lab(0, HEALTHY | {"h2_ppm": 39.9})])["fault"] is None
    assert diagnosis([lab(0, HEALTHY | {"h2_ppm": 40})])["fault"] is not None
    assert diagnosis([REGISTRATION])["fault"] is None


@pytest.mark.parametrize("raised", [None, *HEALTHY])
def test_zero_gases_give_no_nan(raised):
    found = diagnosis([lab(0, dict.fromkeys(HEALTHY, 0) | ({raised: 20_000} if raised else {}))])
    json.dumps(found, allow_nan=False)
    assert (found["fault"] is None) == (raised is None)


def test_a_lone_gas_is_diagnosed_as_the_key_gas_and_the_rest_shown_missing():
    found = diagnosis([lab(0, {"h2_ppm": 500})])
    assert (found["fault"], found["decided_by"], found["agreement"]) == ("PD", "key_gas", None)
    assert found["missing"] == ["ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm"]


def test_a_partial_sample_does_not_clear_a_gas_it_did_not_measure():
    result = run([lab(0, HEALTHY | {"c2h2_ppm": 30}), lab(200, {"h2_ppm": 5})])
    assert [alert["state"] for alert in result["alerts"] if alert["rule"] == "gas_level"] == ["firing"]


@pytest.mark.parametrize(
    ("after", "severities"),
    [
        ({"h2_ppm": 37}, []),
        ({"h2_ppm": 37.1}, ["info"]),
        ({"c2h2_ppm": 0.4}, []),
        ({"c2h2_ppm": 0.5}, ["info"]),
        ({"c2h2_ppm": 5}, ["critical"]),
    ],
)
def test_a_change_between_samples_is_held_to_table_3(after, severities):
    result = run([lab(0), lab(365, HEALTHY | after)])
    assert [alert["severity"] for alert in fired(result, "gas_rate")] == severities


@pytest.mark.parametrize(("days", "step", "limit"), [(91, 7, 25), (91, 6, None), (182, 6, 10), (30, 9, None)])
def test_a_slope_is_held_to_table_4_for_its_period(days, step, limit):
    found = diagnosis([lab(n * days, HEALTHY | {"h2_ppm": 5 + n * step}) for n in range(3)])
    expected = [(pytest.approx(step / days * 365.25), limit)] if limit else []
    assert [(rise["ppm_per_year"], rise["limit"]) for rise in found["lab_rises"]] == expected
    assert found["status"] == (3 if limit else 1)


def test_a_gas_that_doubles_again_notifies_again():
    samples = [lab(day, HEALTHY | {"c2h2_ppm": ppm}) for day, ppm in ((0, 0), (30, 20), (37, 22), (44, 45))]
    assert [alert["value"] for alert in fired(run(samples), "gas_rate")] == [20, 45]


def test_work_on_the_oil_retires_earlier_samples():
    work = {
        "asset": "T1",
        "kind": "intervention",
        "time": "2020-02-01",
        "action": "oil_treatment",
    }
    result = run([REGISTRATION, lab(0, HEALTHY | {"c2h2_ppm": 30}), work])
    assert result["assets"]["T1"]["diagnosis"]["fault"] is None
    assert [a["severity"] for a in result["alerts"] if a["rule"] == "gas_level"] == ["critical", "info"]
