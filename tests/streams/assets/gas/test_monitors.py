import pytest

from tests.support.gas import ARC, GASSY, HEALTHY, REGISTRATION, add, at, fired, lab, monitor, run, wakes

UNITS = pytest.mark.parametrize("levels", [HEALTHY, GASSY], ids=["healthy", "already alerting"])


def since(day, result):
    return [time for time in wakes(result) if time >= at(day)]


@pytest.mark.parametrize(("per_day", "noise"), [(1, 0.05), (1, 0.15), (24, 0.1)])
def test_noise_wakes_nobody_after_the_first_alert(per_day, noise):
    result = run([REGISTRATION, *monitor(150 * per_day, GASSY, per_day, noise)])
    assert [(alert["rule"], alert["severity"]) for alert in fired(result) if alert["severity"] != "info"] == [
        ("gas_level", "warning")
    ]


def test_the_lab_rate_limits_are_not_applied_to_a_monitor():
    readings = monitor(300, HEALTHY | {"c2h2_ppm": 0.5}, noise=0.2)
    for day, reading in enumerate(readings):
        add([reading], {"h2_ppm": 15 / 365}, day)
    assert wakes(run(readings)) == []


@UNITS
@pytest.mark.parametrize("per_day", [1, 24])
def test_arcing_is_one_notification_at_the_second_reading(levels, per_day):
    readings = monitor(120 * per_day, levels, per_day)
    add(readings[40 * per_day :], ARC)
    result = run([REGISTRATION, *readings])
    assert since(30, result) == [readings[40 * per_day + 1]["time"]]
    (alert,) = fired(result, "gas_rate")
    assert (alert["subject"], alert["severity"], alert["value"]) == ("main_tank", "critical", 25)
    for words in ("acetylene rose from 0 to 25 ppm", "discharge", "lab sample today"):
        assert words in alert["message"]


@UNITS
def test_a_hot_spot_is_found_within_five_readings(levels):
    readings = monitor(50, levels)
    for days, reading in enumerate(readings[40:], 1):
        add([reading], {"c2h4_ppm": 6}, days)
    first = fired(run(readings), "gas_rate")[0]
    assert at(41) <= first["time"] <= at(44)
    assert "thermal fault" in first["message"]


def test_a_second_arc_notifies_though_the_first_is_acknowledged():
    readings = monitor(70)
    add(readings[40:], ARC)
    add(readings[55:], ARC)
    acknowledged = {"asset": "T1", "kind": "acknowledge", "time": at(45.5), "by": "Ann"}
    assert wakes(run([*readings, acknowledged])) == [at(41), at(56)]


@UNITS
def test_a_wild_reading_gives_a_notice_and_moves_nothing(levels):
    readings = monitor(60, levels)
    calm = run([REGISTRATION, *readings])
    add(readings[40:41], dict.fromkeys(levels, 900))
    wild = run([REGISTRATION, *readings])
    assert wakes(wild) == wakes(calm)
    assert wild["assets"]["T1"]["eol"] == calm["assets"]["T1"]["eol"]
    assert [(a["time"], a["severity"]) for a in fired(wild, "gas_jump") if a["time"] > at(5)] == [
        (at(40), "info")
    ]


def test_a_wild_reading_does_not_confirm_a_lesser_stray_one():
    readings = monitor(60)
    add(readings[40:41], {"c2h2_ppm": 500})
    add(readings[41:42], {"c2h2_ppm": 4})
    assert wakes(run(readings)) == []


@pytest.mark.parametrize("apart", [-2, -1, 1, 2])
def test_a_wild_reading_beside_a_lesser_stray_one_moves_no_score(apart):
    readings = monitor(60)
    calm = run([REGISTRATION, *readings])
    add(readings[40:41], dict.fromkeys(HEALTHY, 900))
    add(readings[40 + apart :][:1], {"ch4_ppm": 180, "c2h6_ppm": 400, "c2h2_ppm": 13})
    wild = run([REGISTRATION, *readings])
    assert wakes(wild) == []
    assert wild["assets"]["T1"]["eol"] == calm["assets"]["T1"]["eol"]


def test_recovery_from_dropouts_is_no_rise():
    readings = monitor(150, GASSY)
    for day in range(30, 110):
        if day % 10 > 2:
            readings[day] |= {gas: readings[day][gas] / 50 for gas in GASSY}
    assert fired(run(readings), "gas_rate") == []


def test_a_monitor_of_hydrogen_alone_finds_a_rise():
    readings = monitor(50, {"h2_ppm": 5.0})
    add(readings[40:], {"h2_ppm": 30})
    assert [(alert["rule"], alert["time"]) for alert in fired(run(readings))] == [("gas_rate", at(41))]


def test_a_rise_across_an_outage_is_found():
    after = monitor(5, HEALTHY | {"c2h4_ppm": 30}, first_day=95)
    assert wakes(run(monitor(30) + after)) == [at(96)]


def test_an_alert_resolves_a_month_after_the_gas_has_gone():
    result = run(monitor(20, GASSY) + monitor(40, first_day=20))
    assert [(a["state"], a["time"]) for a in result["alerts"] if a["rule"] == "gas_level"] == [
        ("firing", at(2)),
        ("resolved", at(51)),
    ]


@pytest.mark.parametrize(("ethylene_ppm", "fault"), [(0, "T1"), (25, "T3")])
def test_old_ethane_does_not_hide_ethylene_that_is_rising_below_its_level(ethylene_ppm, fault):
    readings = monitor(40, HEALTHY | {"c2h6_ppm": 420.0})
    add(readings[-3:], {"c2h4_ppm": ethylene_ppm})
    diagnosis = run(readings)["assets"]["T1"]["diagnosis"]
    assert diagnosis["gases"]["c2h4_ppm"] < diagnosis["limits"]["c2h4_ppm"]["percentile_90_ppm"]
    assert diagnosis["fault"] == fault


def test_the_monitor_s_oxygen_chooses_the_limits():
    result = run(monitor(20, HEALTHY | {"ch4_ppm": 60, "o2_ppm": 3000, "n2_ppm": 60_000}))
    assert wakes(result) == []
    assert result["assets"]["T1"]["diagnosis"]["limits"]["ch4_ppm"]["percentile_90_ppm"] == 90


def test_a_lab_result_that_contradicts_the_monitor_is_reported_and_outlives_its_readings():
    result = run([*monitor(80), lab(20.5, HEALTHY | {"c2h2_ppm": 30})])
    (notice,) = fired(result, "gas_mismatch")
    assert "acetylene 30 ppm against 0" in notice["message"]
    assert [a["state"] for a in result["alerts"] if a["rule"] == "gas_level"] == ["firing"]
    assert result["assets"]["T1"]["diagnosis"]["fault"] == "D1"


def test_a_clean_lab_result_does_not_clear_the_monitor_s_alert():
    result = run([*monitor(30, GASSY), lab(20.5)])
    assert len(fired(result, "gas_mismatch")) == 1
    assert [a["state"] for a in result["alerts"] if a["rule"] == "gas_level"] == ["firing"]


def test_a_lab_result_that_agrees_is_not_reported():
    assert fired(run([*monitor(30), lab(20.5)])) == []


@pytest.mark.parametrize("hours", [3, 12, 48])
def test_an_arc_that_grows_is_not_notified_gas_by_gas(hours):
    readings = monitor(24 * 60, per_day=24)
    for hour, reading in enumerate(readings[24 * 20 :], 1):
        add([reading], {"h2_ppm": 190, "ch4_ppm": 60, "c2h2_ppm": 55, "c2h4_ppm": 70}, min(hour / hours, 1))
    assert 1 <= len(wakes(run([REGISTRATION, *readings]))) <= 2


def test_a_much_larger_arc_hours_after_the_first_notifies():
    readings = monitor(24 * 22, per_day=24)
    add(readings[24 * 20 :], ARC)
    add(readings[24 * 20 + 12 :], ARC, 5)
    assert [alert["value"] for alert in fired(run(readings), "gas_rate")] == [25, 150]


@pytest.mark.parametrize(
    ("first", "second"),
    [({"ch4_ppm": 200, "c2h4_ppm": 300}, {"c2h2_ppm": 8}), (ARC, {"ch4_ppm": 100, "c2h4_ppm": 150})],
    ids=["arc on a hot spot", "hot spot on an arc"],
)
def test_another_kind_of_fault_notifies_the_next_day(first, second):
    readings = monitor(50, GASSY)
    add(readings[40:], first)
    add(readings[41:], second)
    assert [time for time in wakes(run(readings)) if time > at(30)] == [at(41), at(42)]


def test_a_gas_that_creeps_past_its_95th_percentile_is_only_watched():
    readings = monitor(400, GASSY | {"c2h4_ppm": 70.0}, noise=0.02)
    for day, reading in enumerate(readings):
        add([reading], {"c2h4_ppm": 0.1}, day)
    result = run(readings)
    assert (wakes(result), result["assets"]["T1"]["urgency"]) == ([at(2)], "watch")


def test_a_small_step_of_ethylene_does_not_hide_a_hot_spot_after_it():
    readings = monitor(70, noise=0.02)
    add(readings[40:], {"ch4_ppm": 300, "c2h6_ppm": 600, "c2h4_ppm": 12})
    for days, reading in enumerate(readings[55:], 1):
        add([reading], {"c2h4_ppm": 6}, days)
    assert at(56) <= since(45, run(readings))[0] <= at(59)
