import pytest

from tests.support.assessing import assess
from tests.support.gas import ARC, GASSY, HEALTHY, REGISTRATION, add, at, fired, monitor, run, wakes


def changes(result, rule="feed_silent"):
    return [(a["state"], a["value"], a["time"]) for a in result["alerts"] if a["rule"] == rule]


def freeze(readings, values=None):
    values = values or {name: value for name, value in readings[0].items() if name != "time"}
    for reading in readings:
        reading |= values


@pytest.mark.parametrize(("per_day", "after_days"), [(1 / 7, 31.5), (1, 4.5), (24, 1), (1440, 1 / 24)])
def test_silence_is_judged_by_the_feed_s_own_cadence(per_day, after_days):
    readings, due = monitor(20, per_day=per_day), 19 / per_day + after_days
    assert changes(assess(readings, as_of=at(due - 0.001))) == []
    assert changes(assess(readings, as_of=at(due + 1))) == [("firing", "silent", at(due))]


def test_readings_in_daily_bursts_are_not_silence():
    bursts = [each for day in range(20) for each in monitor(3, per_day=1440, first_day=day, seed=day)]
    assert [change for change in changes(run(bursts)) if change[2] > at(2.1)] == []


def test_silence_holds_the_condition_alert_and_ends_with_the_next_reading():
    result = run(monitor(20, GASSY) + monitor(1, GASSY, first_day=200))
    assert changes(result) == [("firing", "silent", at(23.5)), ("resolved", "silent", at(200))]
    assert [change[0] for change in changes(result, "gas_level")] == ["firing"]


def test_lab_samples_are_never_silent():
    assert changes(assess(monitor(20, source="manual"), as_of=at(900))) == []


@pytest.mark.parametrize("levels", [GASSY, {"h2_ppm": 150.0}], ids=["seven gases", "hydrogen"])
def test_zeros_alert_and_neither_clear_an_alert_nor_make_a_rise(levels):
    readings = monitor(130, levels)
    freeze(readings[30:100], dict.fromkeys(levels, 0))
    result = run([REGISTRATION, *readings])
    assert changes(result) == [("firing", "zeroed", at(32)), ("resolved", "zeroed", at(100))]
    assert wakes(result) == [at(2)]
    assert [change[0] for change in changes(result, "gas_level")] == ["firing"]


def test_zeros_move_no_score():
    readings = monitor(130, GASSY)
    freeze(readings[30:], dict.fromkeys(GASSY, 0))

    def eol_dga(events):
        return run([REGISTRATION, *events])["assets"]["T1"]["components"]["main_tank"]["eol_dga"]

    # Methane scores 10 and ethane 16, each times 30, over 220; a flat history has the factor 0.9.
    assert eol_dga(readings[:30]) == eol_dga(readings) == pytest.approx(780 / 220 * 0.9)


def test_a_monitor_that_dies_just_after_a_fault_leaves_its_alert_and_score():
    readings = monitor(24 * 60, per_day=24)
    add(readings[24 * 10 :], ARC, 4)
    freeze(readings[24 * 10 + 5 :], dict.fromkeys(HEALTHY, 0))
    before, after = run([REGISTRATION, *readings[: 24 * 11]]), run([REGISTRATION, *readings])
    assert [a["rule"] for a in after["alerts"] if a["state"] == "resolved" and a["severity"] != "info"] == []
    assert after["assets"]["T1"]["eol"] == before["assets"]["T1"]["eol"] == 10


def test_a_stuck_feed_alerts_and_does_not_resolve_a_rise():
    readings = monitor(200)
    add(readings[30:], ARC)
    freeze(readings[35:])
    result = run(readings)
    assert [change[:2] for change in changes(result)] == [("firing", "stuck")]
    assert changes(result)[0][2] <= at(42)
    assert {change[0] for change in changes(result, "gas_rate")} == {"firing"}


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("dga", {"c2h2_ppm": 0}),
        ("dga", {"h2_ppm": 12}),
        ("sf6", {"so2_ppmv": 0}),
        ("sf6", {"pressure_bar": 6.2}),
        ("sf6", {"pressure_bar": 6.2, "gas_temp_c": 20}),
        ("pd", {"pattern": False, "magnitude_pc": 0}),
        ("load", {"demand_mw": 0}),
    ],
)
def test_a_true_constant_raises_nothing(kind, values):
    readings = monitor(200, {}, per_day=6, kind=kind)
    freeze(readings, values)
    result = run(readings)
    assert (result["rejected"], changes(result)) == ([], [])


def test_a_coarse_monitor_near_zero_raises_nothing():
    readings = monitor(2000, {"h2_ppm": 0.6}, per_day=24, noise=0.5)
    for reading in readings:
        reading["h2_ppm"] = round(reading["h2_ppm"])
    assert fired(run(readings)) == []


def test_wild_readings_among_true_zeros_do_not_confirm_each_other():
    readings = monitor(60, {"c2h2_ppm": 0.0})
    add(readings[10::10], {"c2h2_ppm": 300})
    assert {alert["rule"] for alert in fired(run(readings))} == {"gas_jump"}


def test_a_dead_pressure_sensor_is_no_leak():
    readings = monitor(
        60, {"pressure_bar": 6.2, "gas_temp_c": 20.0}, noise=0.0005, kind="sf6", component="CB"
    )
    freeze(readings[40:], {"pressure_bar": 0, "gas_temp_c": 0})
    assert [(a["rule"], a["subject"]) for a in fired(run(readings)) if a["severity"] != "info"] == [
        ("feed_silent", "CB sf6")
    ]


def ended(day, *subjects):
    return REGISTRATION | {"time": at(day), "ended_feeds": list(subjects)}


@pytest.mark.parametrize("registered", [[], [REGISTRATION]])
@pytest.mark.parametrize("subject", ["dga", "main_tank dga"])
def test_an_ended_feed_is_no_longer_silent(registered, subject):
    result = assess([*registered, *monitor(20), ended(40, subject)], as_of=at(90))
    assert changes(result) == [("firing", "silent", at(23.5)), ("resolved", "silent", at(40))]


def test_an_ended_feed_no_longer_holds_other_alerts():
    oil = monitor(10, {"moisture_ppm": 8.0}, kind="oil")
    gas = monitor(30, GASSY) + monitor(100, first_day=30)

    def states(*events):
        return [change[0] for change in changes(run([REGISTRATION, *oil, *gas, *events]), "gas_level")]

    assert states() == states(ended(20, "pd")) == ["firing"]
    assert states(ended(20, "oil")) == ["firing", "resolved"]


def test_a_newer_reading_starts_an_ended_feed_again():
    events = [REGISTRATION, *monitor(21), ended(19.5, "dga")]
    assert changes(assess(events, as_of=at(90))) == [("firing", "silent", at(24.5))]


def test_an_ended_feed_must_name_a_kind_of_reading():
    (rejected,) = assess([ended(0, "G0")], as_of=at(1))["rejected"]
    assert "ended_feeds" in rejected["reason"]
    assert "G0 sf6" in rejected["reason"]


@pytest.mark.parametrize("zeroed", [False, True])
@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("sf6", {"pressure_bar": 6.2}),
        ("sf6", {"pressure_20c_bar": 6.2}),
        ("sf6", {"density_kg_m3": 40.0}),
        ("sf6", {"dew_point_c": 30.0}),
        ("pd", {"magnitude_pc": 30.0}),
    ],
)
def test_an_enclosure_s_only_sensor_may_stick_or_die(kind, values, zeroed):
    readings = monitor(60, values, per_day=4, noise=0.003, kind=kind, component="CB")
    freeze(readings[40:], dict.fromkeys(values, 0) if zeroed else None)
    ((state, _, time),) = changes(run(readings))
    assert state == "firing"
    assert at(10) < time <= at(13)
