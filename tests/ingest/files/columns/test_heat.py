from datetime import UTC, datetime, timedelta

import pytest


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Paper", "Kraft", {"paper": "normal"}),
        ("Paper type", "TUK", {"paper": "upgraded"}),
        ("Insulation", "Thermally upgraded kraft", {"paper": "upgraded"}),
        ("Papel", "non-thermally upgraded", {"paper": "normal"}),
        ("Thermally upgraded", "no", {"paper": "normal"}),
        ("Top oil rise (°F)", "99", {"top_oil_rise_k": 55}),
        ("Top-oil temperature rise", "52 °C", {"top_oil_rise_k": 52}),
        ("Top oil (K)", "52", {"top_oil_rise_k": 52}),
        ("Hot spot rise (°C)", "26", {"hot_spot_rise_k": 26}),
        ("Hot-spot gradient", "26", {"hot_spot_rise_k": 26}),
        ("Hot spot rise,Top oil rise", "78,52", {"hot_spot_rise_k": 26, "top_oil_rise_k": 52}),
        ("Hot spot rise", "78", {}),
        ("Temp rise,Avg oil rise,Winding rise (K)", "55/65,40,65", {}),
        ("Loss ratio", "6", {"loss_ratio": 6}),
        ("Cooling,Rated MVA", "ONAN/ONAF/OFAF,24/32/40", {"cooling": "OF", "rating_mva": 40}),
        ("Cooling", "ONAN/ODAF", {"cooling": "OD"}),
        ("Cooling", "OA/FA/FOA", {"cooling": "OF"}),
        ("Cooling", "KNAN", {"cooling": "ONAN"}),
        ("Cooling", "KNAN-KNAF2", {"cooling": "ONAF"}),
        (
            "Cooling,ONAN MVA,ONAF MVA,OFAF MVA",
            "ONAN/ONAF/OFAF,24,32,",
            {"cooling": "ONAF", "rating_mva": 32},
        ),
    ],
)
def test_a_register_s_thermal_data(take, heading, cell, expected):
    taken = take(f"asset,Manufacturer,{heading}", f"T1,ABB,{cell}")
    assert (taken.of("asset"), len(taken.events), taken.rejections) == (
        [{"manufacturer": "ABB"} | expected],
        1,
        [],
    )


def log(headings, cells, count, step):
    start = datetime(2024, 1, 1, tzinfo=UTC)
    return f"asset,time,{headings}", *(f"T1,{start + n * step},{cells.format(n)}" for n in range(count))


def test_a_logged_rise_is_neither_a_temperature_nor_a_heat_run(take):
    taken = take(*log("Hot spot (K),Hot spot rise", "353.15,2{}", 4, timedelta(days=30)))
    assert (taken.of("temperature"), taken.of("asset")) == ([{"hot_spot_c": 80}] * 4, [])


def test_active_and_reactive_power_give_apparent_power(take):
    rows = ["T1,2024-01-01,-3,4000,", "T1,2024-02-01,3,,", "T1,2024-03-01,3,4000,5.1"]
    expected = [{"demand_mw": -3, "demand_mva": 5}, {"demand_mw": 3}, {"demand_mw": 3, "demand_mva": 5.1}]
    assert take("asset,time,P (MW),Q (kvar),S (MVA)", *rows).of("load") == expected
    columns = {"HUFL": "demand_mw", "HULL": "reactive_mvar"}
    taken = take("asset,time,HUFL,HULL", "T1,2024-01-01,-3,4", columns=columns)
    assert (taken.of("load"), taken.of("asset")) == (expected[:1], [])


@pytest.mark.parametrize("heading", ["Load (%)", "% load", "Load (p.u.)", "Load (A)", "Load current (A)"])
def test_load_in_another_unit_is_not_taken_for_megawatts(take, heading):
    taken = take(f"asset,time,Top oil,{heading}", "T1,2024-01-01,60,80")
    assert (taken.of("load"), heading in taken.warnings) == ([], True)


def test_a_weather_log_gives_the_ambient(take):
    assert take("asset,time,Air temp (°F)", "Ash,2024-01-01,41").of("temperature") == [{"ambient_temp_c": 5}]


@pytest.mark.parametrize(
    ("count", "step", "options", "source"),
    [
        (6, timedelta(minutes=1), {}, "online"),
        (20, timedelta(days=1), {}, "online"),
        (20, timedelta(days=1), {"source": "manual"}, "manual"),
        (3, timedelta(minutes=10), {}, None),
        (20, timedelta(days=30), {}, None),
    ],
)
def test_frequent_readings_are_a_monitor_s(take, count, step, options, source):
    taken = take(*log("Load (MW),Top oil,Phase A capacitance", "5,60,410", count, step), **options)
    assert {(e["kind"], e.get("source")) for e in taken.events} == {
        (kind, source) for kind in ("load", "temperature", "bushing")
    }


def test_a_day_s_tests_of_many_bushings_are_not_a_log(take):
    rows = (
        f"T1,2024-01-01 10:{n}0,{name},410" for n, name in enumerate(["H1", "H2", "H3", "X1", "X2", "X3"])
    )
    assert [each.get("source") for each in take("asset,time,Bushing,C1 pF", *rows).of("bushing")] == [
        None
    ] * 6
