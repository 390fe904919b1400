import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.calibration.loader import ProfileError, profile_with
from tests.support.assessing import assess
from tests.support.gis import CONSEQUENCES, assessed, at, bay, event

SOUND = {"hot_spot": False, "travel_ok": True, "control_check": "ok", "foundation_ok": True}
LIMITS = {"operations_limit": 1000, "short_circuit_limit": 100, "short_circuit_limit_ka": 100}

# Tables 4.6 to 4.10, on and just past each edge.
CODES = [
    (
        "inspection",
        "short_circuit_total_ka",
        "short_circuit_current",
        {20: 1, 21: 3, 40: 3, 70: 10, 100: 30, 101: 100},
    ),
    ("inspection", "short_circuits", "short_circuit_count", {20: 1, 41: 10, 71: 30, 101: 100}),
    (
        "inspection",
        "contact_resistance_change_pct",
        "contact_resistance",
        {-30: 1, 5: 1, 5.1: 10, 10: 10, 20: 30, 20.1: 100},
    ),
    ("inspection", "hot_spot", "hot_spot", {False: 1, True: 100}),
    ("sf6", "purity_pct", "purity", {98.7: 1, 98.6: 10, 97.8: 10, 97: 30, 96.9: 100}),
    ("sf6", "so2_ppmv", "so2", {1: 1, 1.1: 10, 4.6: 10, 10: 30, 10.1: 100}),
    ("sf6", "air_pct", "by_products", {0.9: 1, 1: 100}),
    ("sf6", "cf4_pct", "by_products", {0.9: 1, 1: 100}),
    ("sf6", "by_products_ppmv", "by_products", {49: 1, 50: 100}),
    ("sf6", "humidity_ppmv", "humidity", {135: 1, 136: 10, 277: 10, 336: 30, 337: 100}),
    ("pd", "pattern", "partial_discharge", {False: 1, True: 30}),
    ("inspection", "operations", "operations", {50: 1, 100: 3, 500: 10, 1000: 30, 1001: 100}),
    ("inspection", "replenishments_per_year", "compressor", {0: 1, 1: 10, 2: 10, 3: 30, 12: 30, 13: 100}),
    ("inspection", "contact_timing_change_pct", "contact_timing", {2: 1, -5: 10, 10: 30, -10.1: 100}),
    ("inspection", "travel_ok", "contact_travel", {True: 1, False: 100}),
    ("inspection", "motor_current_change_pct", "motor_current", {2: 1, 5: 10, -15: 30, 15.1: 100}),
    ("inspection", "motor_ok", "motor_current", {False: 100}),
    (
        "inspection",
        "cubicle_corrosion",
        "cubicle_corrosion",
        {"none": 1, "slight": 3, "severe": 30, "massive": 100},
    ),
    ("inspection", "cubicle_dust", "cubicle_dust", {"slight": 3, "massive": 100}),
    ("inspection", "cubicle_hot_spot", "cubicle_hot_spot", {False: 1, True: 100}),
    ("inspection", "control_check", "control_check", {"ok": 1, "indicator_fails": 30, "relay_fails": 100}),
    (
        "inspection",
        "corrosion",
        "corrosion",
        {"none": 1, "slight": 3, "moderate": 10, "severe": 30, "catastrophic": 100},
    ),
    ("inspection", "pollution", "pollution", {"moderate": 10}),
    ("inspection", "foundation_ok", "foundation", {True: 1, False: 100}),
]


def code(assessment, indicator, enclosure="G0"):
    return assessment["enclosures"][enclosure]["indicators"][indicator]


def measured(days=0):
    return [event("inspection", days, **SOUND), event("sf6", days, humidity_ppmv=50)]


@pytest.mark.parametrize(("kind", "field", "indicator", "codes"), CODES, ids=[row[1] for row in CODES])
def test_each_indicator_follows_its_table(kind, field, indicator, codes):
    for value, expected in codes.items():
        assessment, alerts = assessed([bay(**LIMITS), event(kind, **{field: value})])
        assert code(assessment, indicator) == expected, value
        at_worst = "critical" if indicator in ("hot_spot", "so2") else "warning"
        assert [a["severity"] for a in alerts] == {30: ["warning"], 100: [at_worst]}.get(expected, [])


def test_all_24_indicators_give_full_confidence():
    events = [
        event(kind, number / 100, **{field: next(iter(codes))})
        for number, (kind, field, _, codes) in enumerate(CODES)
    ]
    events += [event("sf6", days, pressure_bar=6, gas_temp_c=20, density_kg_m3=40) for days in (1, 100)]
    assessment, _ = assessed([bay(**LIMITS), *events])
    assert len(assessment["enclosures"]["G0"]["indicators"]) == 24
    assert assessment["confidence"] == 1
    assert assessment["enclosures"]["G1"]["confidence"] == 0


def test_a_bay_with_no_data_has_no_index_and_says_what_it_needs():
    assessment, alerts = assessed([bay()])
    assert [assessment[name] for name in ("health_index", "condition_code", "pof", "risk")] == [None] * 4
    assert set(assessment["fsi"].values()) == set(assessment["risk_levels"].values()) == {None}
    assert {"humidity_ppmv", "seals", "installed", "consequences.safety"} <= set(assessment["missing"])
    assert not alerts


def test_an_unmeasured_subsystem_counts_one_and_makes_the_index_a_lower_bound():
    assessment, _ = assessed([bay(), event("sf6", humidity_ppmv=200)])
    assert (assessment["condition_code"], assessment["health_index"]) == (14, 3)
    assert assessment["health_index_is_lower_bound"]
    assert assessment["subsystems"]["primary"] is None


def test_a_passive_bay_is_scaled_from_three_subsystems():
    events = [bay(enclosures={"G0": "passive"}), event("sf6", humidity_ppmv=400)]
    assessment, _ = assessed(
        [*events, event("inspection", hot_spot=False, corrosion="none", travel_ok=False)]
    )
    assert assessment["condition_code"] == 20
    assert not assessment["health_index_is_lower_bound"]
    assert any("contact_travel is left out" in words for words in assessment["assumed"])


def test_an_unregistered_enclosure_is_assessed_against_the_stricter_norm():
    assessment, alerts = assessed([event("sf6", humidity_ppmv=400)])
    assert (assessment["type"], assessment["health_index"]) == (None, 5)
    assert "type" in assessment["missing"]
    assert [alert["rule"] for alert in alerts] == ["gis_health"]


def test_short_circuits_add_to_the_last_counter_and_restart_at_an_overhaul():
    faults = [event("interruption", days, short_circuit=True, current_ka=25) for days in (1, 3, 4)]
    events = [bay(**LIMITS), event("inspection", 2, short_circuits=39), *faults]
    assessment, _ = assessed(events)
    assert (code(assessment, "short_circuit_count"), code(assessment, "short_circuit_current")) == (10, 30)
    assessment, _ = assessed([bay(**LIMITS, overhauled=at(3.5)), *events[1:]])
    assert (code(assessment, "short_circuit_count"), code(assessment, "short_circuit_current")) == (1, 3)


@pytest.mark.parametrize(
    ("fields", "flag", "level"),
    [
        ({"indoor": False, "area": "rural"}, "pollution", "moderate"),
        ({"indoor": False, "area": "city"}, "pollution", "high"),
        ({"indoor": True}, "pollution", None),
        ({"overhead_line": False}, "lightning", "low"),
        ({"overhead_line": True, "arrester_installed": "2000-01-01"}, "lightning", "high"),
        (
            {"overhead_line": True, "lightning_per_km2_year": 15, "arrester_installed": "2020-01-01"},
            "lightning",
            "low",
        ),
        (
            {"overhead_line": True, "lightning_per_km2_year": 31, "arrester_installed": "2012-01-01"},
            "lightning",
            "high",
        ),
        ({"overhead_line": True, "lightning_per_km2_year": 31}, "lightning", None),
        ({"installed": "2007-01-01", "indoor": False, "voltage_kv": 150}, "service_time", "high"),
        ({"installed": "2007-01-01", "indoor": False, "voltage_kv": 400}, "service_time", "moderate"),
        ({"installed": "2007-01-01", "indoor": False}, "service_time", None),
        ({"installed": "1980-01-01", "overhauled": "2020-01-01"}, "service_time", "low"),
        ({"unsolved_maintenance": True}, "maintenance", "high"),
        ({"seals": 1}, "seal", "high"),
        ({"absorbent": False}, "absorbent", "high"),
        ({"early_failures": True}, "make", "high"),
    ],
)
def test_flags_follow_their_tables_and_a_high_one_alerts(fields, flag, level):
    assessment, alerts = assessed([bay(**fields)])
    assert assessment["fsi"][flag] == level
    assert [(a["rule"], a["subject"]) for a in alerts] == ([("fsi", flag)] if level == "high" else [])


def test_time_alone_trips_the_service_flag():
    events = [bay(installed="1999-06-01", indoor=True)]
    assert not assessed(events, days=100)[1]
    assert [alert["subject"] for alert in assessed(events, days=200)[1]] == ["service_time"]


def test_interruptions_are_averaged_over_one_to_ten_years():
    recent = [event("interruption", days) for days in (1, 2)]
    assert assessed([bay(records_since=at(0)), *recent])[0]["interruptions_per_year"] == 2
    old = [event("interruption", -4000 - days) for days in range(30)]
    assert assessed([bay(installed="1990-01-01"), *old, *recent])[0]["interruptions_per_year"] == 0.2


def test_a_new_arrester_sheds_the_old_ones_findings():
    events = [bay(arrester_installed="2020-01-01"), event("inspection", arrester_hot_spot=True)]
    assert assessed(events)[0]["arrester_condition"] == "bad"
    assert assessed([*events, bay(time=at(5), arrester_installed=at(5))])[0]["arrester_condition"] == "good"


def test_a_new_failing_indicator_or_enclosure_alerts_again_and_a_repeat_does_not():
    events = [
        bay(),
        event("sf6", 0, humidity_ppmv=900),
        event("sf6", 10, humidity_ppmv=950),
        event("sf6", 20, "G1", humidity_ppmv=900),
        event("inspection", 30, hot_spot=True),
        event("sf6", 40, humidity_ppmv=300),
    ]
    _, alerts = assessed(events)
    assert [alert["time"][:10] for alert in alerts] == ["2024-01-01", "2024-01-21", "2024-01-31"]
    assert "G1 humidity 900 ppmV" in alerts[1]["message"]
    assert "hot spot found" in alerts[2]["message"]


def test_risk_alerts_above_the_acceptable_level():
    def severities(humidity_ppmv):
        _, alerts = assessed(
            [bay(consequences={"safety": "severe"}), event("sf6", humidity_ppmv=humidity_ppmv)]
        )
        return [alert["severity"] for alert in alerts if alert["rule"] == "gis_risk"]

    # It follows the bay's health: no alert at 200 ppmV, a warning at 400, and liquid water at 900.
    assert [severities(ppmv) for ppmv in (100, 200, 400, 900)] == [[], ["info"], ["warning"], ["critical"]]


def test_money_risk_is_the_rate_times_the_cost_and_joins_the_network_total():
    stakes = {"energy_not_served_mwh": 80, "extra_fuel_cost": 1000, "replacement_cost": 500_000}
    result = assess(
        [bay(voltage_kv=150, indoor=True, **stakes), event("sf6", humidity_ppmv=900)], as_of=at(1)
    )
    pof, assessment = 0.0036 * 10, result["assets"]["B"]
    assert assessment["pof"]["total"] == pytest.approx(pof)
    total = pof * (80 * 21_788 + 1000 + 36_171 + 21_756 + 500_000)
    assert assessment["risk"]["total"] == pytest.approx(total)
    assert result["network"]["risk"]["total"] == pytest.approx(total, abs=0.1)


def test_only_a_fully_measured_bay_is_credited_with_a_low_failure_rate():
    registered = bay(voltage_kv=150, indoor=True)
    assert assessed([registered, *measured()])[0]["pof"]["total"] == pytest.approx(0.00036)
    assert assessed([registered, measured()[1]])[0]["pof"]["total"] == pytest.approx(0.0036)


def test_a_failing_subsystem_lifts_its_failure_mode_to_the_top():
    def top(*events):
        mode = assessed([bay(voltage_kv=150), *measured(), *events])[0]["fmeca"][0]
        return mode["mode"], mode["score_today"]

    assert top()[1] == 198
    assert top(event("inspection", 1, travel_ok=False)) == ("operation", 5 * 3 * 19)


def test_the_best_treatment_changes_when_a_measurement_arrives():
    options = {
        "dry": {"restores": ["humidity"], "duration_months": 0.1, "cost": 5000},
        "overhaul": {
            "restores": ["all"],
            "duration_months": 5,
            "cost": 1e5,
            "later_costs": [{"year": 10, "cost": 1e5}, {"year": 50, "cost": 1e9}],
        },
        "barred": {"restores": ["all"], "duration_months": 0, "cost": 0, "deal_breaker": "no outage allowed"},
    }
    events = [
        bay(consequences=CONSEQUENCES, treatments=options),
        *measured(),
        event("sf6", 1, humidity_ppmv=900),
    ]
    assert assessed(events)[0]["best_treatment"] == "dry"
    assessment, _ = assessed([*events, event("pd", 2, pattern=True)])
    assert assessment["best_treatment"] == "overhaul"
    # Present worth factors for 10 years at 11, 7 and 13 %, from interest tables.
    assert assessment["treatments"][0]["present_cost"] == pytest.approx(135_218, abs=1)
    assert assessment["treatments"][0]["present_cost_range"] == pytest.approx([150_835, 129_459], abs=1)


@pytest.mark.parametrize(
    ("option", "named"),
    [({"restores": ["humdity"]}, "restores"), ({"restore": ["all"]}, "restore"), ({"cost": -1}, "cost")],
)
def test_a_mistyped_treatment_is_rejected_by_name(option, named):
    events = [bay(treatments={"dry": {"duration_months": 1, "cost": 1} | option})]
    (rejection,) = assess(events, as_of=at(0))["rejected"]
    assert f"dry.{named}" in rejection["reason"]


def test_the_humidity_approach_is_selectable():
    profile = profile_with({"gis": {"norms": {"humidity": {"approach": "deterministic"}}}})
    events = [bay(), event("sf6", 0, "G1", humidity_ppmv=700)]
    assert [code(assessed(events, profile=each)[0], "humidity", "G1") for each in (None, profile)] == [30, 3]


@pytest.mark.parametrize(
    ("override", "key"),
    [
        ({"norms": {"so2_ppmv": {"values": [1, 2, 30, 100]}}}, "so2_ppmv.values"),
        ({"norms": {"cubicle": {"values": {"filthy": 100}}}}, "cubicle"),
        ({"fsi": {"interruptions": {"high_above": 1}}}, "interruptions"),
        ({"failure": {"index_factor": {"values": [1, 2]}}}, "index_factor"),
    ],
)
def test_a_bad_table_is_refused_by_name(override, key):
    with pytest.raises(ProfileError, match=key):
        profile_with({"gis": override})


SINGLE = [(kind, field, value) for kind, field, _, codes in CODES for value in codes]


@settings(max_examples=25)
@given(st.lists(st.sampled_from(SINGLE), min_size=2, max_size=8, unique_by=lambda row: row[1]))
def test_leaving_a_measurement_out_never_raises_the_index_or_the_confidence(rows):
    events = [
        bay(**LIMITS),
        *(event(kind, n, **{field: value}) for n, (kind, field, value) in enumerate(rows)),
    ]
    whole, fewer = assessed(events)[0], assessed(events[:-1])[0]
    assert fewer["health_index"] <= whole["health_index"]
    assert fewer["confidence"] <= whole["confidence"]


def extreme(low, high):
    return st.sampled_from([low, high, 0, 1e-300, 1e-9, 5, 6]) | st.floats(low, high)


EXTREMES = {
    "sf6": {
        "pressure_bar": extreme(0, 1000),
        "gas_temp_c": extreme(-100, 400),
        "density_kg_m3": extreme(0, 2000),
        "dew_point_c": extreme(-150, 100),
        "humidity_ppmv": extreme(0, 1e6),
        "topped_up_kg": extreme(0, 1e9),
    },
    "pd": {"magnitude_pc": extreme(0, 1e9), "pattern": st.booleans()},
}


@settings(max_examples=40)
@given(
    st.data(),
    st.sampled_from(list(EXTREMES)),
    st.sampled_from(["manual", "online"]),
    st.sampled_from([0.01, 3, 40]),
)
@pytest.mark.filterwarnings("error")
def test_extreme_readings_give_finite_results(data, kind, source, step_days):
    rows = data.draw(
        st.lists(st.fixed_dictionaries({}, optional=EXTREMES[kind]).filter(bool), min_size=1, max_size=16)
    )
    assessment, alerts = assessed(
        [event(kind, n * step_days, source=source, **row) for n, row in enumerate(rows)]
    )
    json.dumps(assessment, allow_nan=False)
    assert not any("nan" in alert["message"] or "inf " in alert["message"] for alert in alerts)


@pytest.mark.parametrize(("stated", "expected"), [({}, None), ({"short_circuit": False}, 1)])
def test_an_interruption_of_unknown_kind_is_no_proof_of_few_short_circuits(stated, expected):
    assessment, _ = assessed([bay(short_circuit_limit=20), event("interruption", **stated)])
    assert assessment["enclosures"]["G0"]["indicators"]["short_circuit_count"] == expected
