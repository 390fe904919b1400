"""A fleet never becomes one asset, and one asset never becomes a fleet."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st


@st.composite
def fleet_rows(draw):
    """Yearly samples of a few assets, in any order. `Wynik` is a measurement that is not understood."""
    pattern = draw(st.sampled_from(["{}", "00{}", "8100{}", "TR-{}", "Alder {}"]))
    rows = [
        {"Kod": pattern.format(number), "date": f"{year}-03-05", "H2": str(draw(st.integers(7, 90)))}
        for number in range(2, draw(st.integers(4, 9)))
        for year in range(2020, draw(st.integers(2022, 2025)))
    ]
    results = draw(st.lists(st.integers(1, 9999), min_size=len(rows), max_size=len(rows), unique=True))
    return draw(
        st.permutations([row | {"Wynik": str(n / 10_007)} for row, n in zip(rows, results, strict=True)])
    )


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(fleet_rows(), st.permutations(["Kod", "date", "H2", "Wynik"]))
def test_an_id_under_an_unknown_heading_is_found_wherever_it_stands(take, rows, order):
    taken = take(",".join(order), *(",".join(row[heading] for heading in order) for row in rows))
    assert [(e["asset"], e["h2_ppm"]) for e in taken.events] == [(r["Kod"], int(r["H2"])) for r in rows]
    assert '"Kod" is taken for the id' in taken.warnings


def test_dates_that_begin_again_show_an_id(take):
    taken = take("date,H2,Kod", "2021-01-05,8,1", "2023-01-05,9,1", "2022-06-05,8,2", "2024-06-05,9,2")
    assert taken.assets == ["1", "2"]


@pytest.mark.parametrize(
    "rows",
    [
        ("2022-01-05,8,81002", "2023-01-05,9,81003"),
        ("2022-01-05,8,TR-1", "2023-01-05,9,TR-2"),
        ("2022-01-05,8,Elm", "2023-01-05,9,", "2022-01-05,8,Oak", "2023-01-05,9,"),
    ],
)
def test_a_column_that_may_be_the_id_stops_the_file_until_it_is_settled(take, rows):
    assert "--column 'Kod=asset'" in take("date,H2,Kod", *rows).question
    assert take("date,H2,Kod", *rows, asset="A").assets == ["A"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("No", ("1", "2", "3")),
        ("Sample ID", ("L-101", "L-102", "L-103")),
        ("Analyst", ("Ann", "Bo", "Ann")),
        ("Duval", ("T1", "D2", "T1")),
        ("Jahr", ("2020", "2021", "2022")),
        ("Plant", ("Elm", "Elm", "Elm")),
        ("Transformer load", ("45", "50", "45")),
        ("Unit", ("ppm", "ppm", "ppm")),
        ("Sn", ("0", "1", "0")),
    ],
)
def test_other_columns_of_one_asset_s_file_are_no_ids(take, heading, cells):
    taken = take(f"{heading},date,H2", *(f"{cell},202{n}-01-31,8" for n, cell in enumerate(cells)))
    assert (taken.assets, len(taken.events)) == (["lab"], 3)


def test_a_monitor_s_log_is_one_asset_whatever_else_it_holds(take):
    rows = [f"{['G1', 'G2'][day % 2]},2024-01-{day:02},8" for day in range(1, 31)]
    assert take("Kod,date,H2", *rows).assets == ["lab"]


def test_a_table_with_one_result_to_a_row_keeps_its_unknown_id(take):
    rows = [f"{name},2024-01-31,{gas}" for name in ("A1", "B1") for gas in ("H2,8,100", "CH4,9,120")]
    taken = take("Kod,date,Parameter,Value,Limit", *rows)
    assert (taken.assets, taken.of("dga")) == (["A1", "B1"], [{"h2_ppm": 8, "ch4_ppm": 9}] * 2)


def test_where_every_site_has_a_t1_the_site_is_part_of_the_id(take):
    rows = ("Elm,T1,2021-01-31,8", "Oak,T1,2022-01-31,90", "Elm,T1,2023-01-31,9")
    assert take("Substation,Transformer,date,H2", *rows).assets == ["Elm T1", "Oak T1"]
    assert take("Substation,Transformer", "Elm,T1", "Oak,T1").assets == ["Elm T1", "Oak T1"]


def test_a_misspelt_site_does_not_change_the_ids(take):
    rows = [f"{'Elmm' if year == 2015 else 'Elm'},T1,{year}-01-31,8" for year in range(2010, 2020)]
    assert take("Substation,Transformer,date,H2", *rows).assets == ["T1"]


def test_an_id_that_counts_the_rows_yields_to_the_real_one(take):
    rows = ("1,A,2023-01-31,8", "2,A,2024-01-31,8", "3,B,2024-01-31,8")
    assert take("ID,Equipment ident,date,H2", *rows).assets == ["A", "B"]


def test_a_serial_number_as_the_id_is_kept_as_written_and_registered(take):
    taken = take("NRO_SERIE;DT_COLETA;H2", "00815;14/03/2023;20")
    assert (taken.assets, taken.of("asset")) == (["00815"], [{"serial": "00815"}])


def test_the_only_column_of_dates_is_the_date_unless_it_is_a_due_date(take):
    assert take("asset,Pobrano,H2", "A,2024-01-31,8").events[0]["time"] == "2024-01-31T00:00:00Z"
    assert "--date" in take("asset,Next test,H2", "A,2024-01-31,8").question


def test_ids_that_a_data_frame_or_a_spreadsheet_reshaped_still_keep_a_fleet_apart(take):
    def rows(*names):
        return [
            f"{year}-01-31;{year - 2000 + n};{name}" for year in (2023, 2024) for n, name in enumerate(names)
        ]

    assert take("date;H2;Kod", *rows("81002.0", "81003.0")).assets == ["81002.0", "81003.0"]
    assert "Kod=asset" in take("date;H2;Kod", *rows("81,002", "81,003")).question
    assert "many rows have one time" in take("date;H2;Kod", *rows("", "")).question


def test_gas_and_oil_on_separate_rows_of_one_day_are_one_asset_s(take):
    rows = [f"{year}-01-31,{cells}" for year in range(2020, 2024) for cells in (f"{year},", ",55")]
    assert len(take("date,H2,BDV", *rows).events) == 8


@pytest.mark.parametrize("heading", ["Tag", "Name", "ID"])
def test_a_name_stays_the_id_beside_a_short_heading_for_the_serial_number(take, heading):
    taken = take(f"S/N,{heading},Make,Year,HV kV,MVA", "A-1234,T1,Arden,1988,132/33,60")
    fields = ("asset", "serial", "installed", "voltage_kv")
    assert [taken.events[0][name] for name in fields] == ["T1", "A-1234", "1988-01-01", 132]


def test_a_serial_number_is_the_id_beside_a_count_of_the_rows(take):
    taken = take("ID,S/N,date,H2", "1,A-1234,2024-01-01,5", "2,A-1234,2024-02-01,6", "3,B-1234,2024-02-01,6")
    assert {event["asset"] for event in taken.events} == {"A-1234", "B-1234"}
