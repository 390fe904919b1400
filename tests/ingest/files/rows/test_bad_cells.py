"""A bad cell costs that cell, and a zero that cannot be a result is none."""

import random

import pytest

from gridvigil.streams.parsing.event_models import field_names


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        *((cell, "is not a number") for cell in ("five", "inf", "1_0", "5-7")),
        ("5 kV", "unit"),
        ("-3", "must be greater than or equal to 0"),
        ("2000000", "must be less than or equal to 1000000"),
    ],
)
def test_a_bad_result_costs_only_its_cell(take, cell, reason):
    taken = take("asset,date,H2,CH4", f"A,2024-01-31,{cell},9")
    (lost,) = taken.rejections
    assert (taken.of("dga"), lost.line, lost.asset, lost.column) == ([{"ch4_ppm": 9}], 2, "A", "H2")
    assert lost.reason.startswith(f'H2: "{cell}"')
    assert reason in lost.reason


@pytest.mark.parametrize("year", ["1999 (1971)", "2090", "1066"])
def test_a_bad_year_costs_neither_the_registration_nor_its_fallback(take, year):
    taken = take("asset,Year installed,Year built,Site", f"A,{year},1971,Elm")
    assert taken.of("asset") == [{"site": "Elm", "installed": "1971-01-01"}]
    assert [lost.column for lost in taken.rejections] == ["Year installed"]


def test_a_refused_row_names_its_asset_and_no_column(take):
    (refused,) = take("asset,date,H2", "A,soon,8").rejections
    assert (refused.asset, refused.column) == ("A", None)


def test_an_outage_that_ends_before_it_starts_loses_its_duration(take):
    taken = take("asset,Start,End,Cause", "L,2024-01-31,2024-01-30,Storm")
    assert (taken.of("interruption"), taken.rejections[0].column) == ([{"cause": "Storm"}], "End")


def test_a_column_with_no_good_cell_is_one_fault(take):
    taken = take("asset,Site,Rated kV", *(f"A{n},Elm,{n}32000" for n in range(1, 9)))
    assert (len(taken.events), [(lost.line, lost.column) for lost in taken.rejections]) == (
        8,
        [(2, "Rated kV")],
    )


@pytest.mark.parametrize("kind", ["asset", "dga", "oil", "sf6", "temperature", "inspection"])
def test_whatever_the_cells_hold_the_parser_takes_every_event(take, kind):
    chance, names = random.Random(kind), [name for name in field_names(kind) if name != "type"]
    cells = ["", "0", "1", "2.5", "-7", "1e12", "2090", "1980", "yes", "x" * 300, "[1]", "{}", "a;b", "good"]
    rows = [f"A{n},{kind},2024-01-31," + ",".join(chance.choices(cells, k=len(names))) for n in range(60)]
    taken = take("asset,kind,time," + ",".join(names), *rows)
    assert len(taken.events) > 20
    assert {lost.column for lost in taken.rejections} <= set(names)


def test_a_zero_that_cannot_be_a_result_is_counted_and_is_no_fault(take):
    taken = take(
        "asset,date,C2H2,N2,BDV,IFT,pf25,Acidity", "A,2024-01-31,0,0,0,0.0,0,0.05", "A,2025-01-31,2,0,,,,"
    )
    assert (taken.of("dga"), taken.of("oil")) == ([{"c2h2_ppm": 2}], [{"acidity_mg_koh_g": 0.05}])
    assert taken.rejections == []
    assert any('2 in "N2", 1 in "BDV"' in note for note in taken.table.notes)


def test_gases_of_zero_and_water_below_detection_are_results(take):
    taken = take("asset,date,H2,C2H2,Water", "A,2024-01-31,0,0,<1")
    assert (taken.of("dga"), taken.of("oil")) == ([{"h2_ppm": 0, "c2h2_ppm": 0}], [{"moisture_ppm": 0}])


@pytest.mark.parametrize("year", ["0", "0000-00-00", "1899-12-30"])
def test_a_zero_on_a_nameplate_falls_back(take, year):
    taken = take("asset,ratedkv,kv_ratings,mva_ratings,year_mfg", f"A,0.000,33,0,{year}")
    assert (taken.of("asset"), taken.rejections) == ([{"voltage_kv": 33}], [])


def test_free_water_is_taken(take):
    assert take("asset,date,Saturation", "A,2024-01-31,140").of("oil") == [{"moisture_pct": 140}]


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("mva_ratings", "20//22.4", 22.4),
        ("mva_ratings", "18/24/30//33.6", 33.6),
        ("mva_ratings", "12,5 / 16,5", 16.5),
        ("mva_ratings", "750/1000 kVA", 1),
        ("kv_ratings", "115-13.2/7620", 115),
        ("kv_ratings", "12.47-480Y/277", 12.47),
        ("kv_ratings", "345GrdY/199.2", 345),
        ("kv_ratings", "15 kV/400 kV", 400),
    ],
)
def test_of_a_nameplate_s_figures_the_highest_is_taken(take, heading, cell, value):
    (fields,) = take(f"asset;{heading}", f"A;{cell}").of("asset")
    assert list(fields.values()) == [value]
