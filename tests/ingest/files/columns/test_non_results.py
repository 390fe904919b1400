"""Columns that have a result's heading, and rivals for one field."""

import pytest


def test_a_laboratory_s_grades_and_ratios_are_not_results(take):
    taken = take(
        "equipnum,sampledate,water,furfural,moisture_result,furan_result,pfratio",
        "A,2024-01-31,27,,2,,",
        "B,2024-01-31,,,1,3,12.5",
    )
    assert (taken.of("oil"), taken.rejections) == ([{"moisture_ppm": 27}], [])


def test_a_result_column_is_a_grade_only_if_none_of_its_like_holds_a_measurement(take):
    measured = take("asset,date,H2 result,C2H2 result", "A,2024-01-31,45,2")
    assert measured.of("dga") == [{"h2_ppm": 45, "c2h2_ppm": 2}]
    graded = ("asset,date,H2,Moisture result", "A,2024-01-31,45,2")
    assert (take(*graded).of("oil"), "grades" in take(*graded).warnings) == ([], True)
    assert take(*graded, columns={"Moisture result": "moisture_ppm"}).of("oil") == [{"moisture_ppm": 2}]


@pytest.mark.parametrize("scores_first", [False, True])
def test_a_block_of_scores_under_the_same_headings_is_left_out(take, scores_first):
    rows = [("3,0.04,58", "1,2,1"), (",,", "1,1,1")]
    taken = take(
        "asset,date,Water,Acidity,BDV,Water,Acidity,BDV",
        *(f"A,202{n}-01-31,{','.join(row[::-1] if scores_first else row)}" for n, row in enumerate(rows)),
    )
    assert taken.of("oil") == [{"moisture_ppm": 3, "acidity_mg_koh_g": 0.04, "breakdown_kv": 58}]
    assert (taken.rejections, "grades" in taken.warnings) == ([], True)


def test_a_sheet_of_scores_alone_is_not_read(take):
    assert "grades" in take("asset,date,Water,Acidity,BDV (kV)", "A,2024-01-31,2,1,3").question


def test_limits_under_the_same_headings_are_left_out(take):
    rows = [f"A,202{n}-01-31,{acetylene},35" for n, acetylene in enumerate((1, 2, 1))]
    assert take("asset,date,C2H2,C2H2", *rows).of("dga") == [{"c2h2_ppm": n} for n in (1, 2, 1)]
    grouped = take(",,Results,,Limits,", "asset,date,H2,CH4,H2,CH4", "A,2024-01-31,8,9,100,120")
    assert grouped.of("dga") == [{"h2_ppm": 8, "ch4_ppm": 9}]


def test_a_row_of_limits_is_no_asset(take):
    taken = take("asset,date,H2", "Limit,,100", "A,2024-01-31,8")
    assert (taken.assets, taken.rejections) == (["A"], [])


def test_rivals_that_differ_stop_the_table_once_and_a_mapping_settles_it(take):
    lines = ("asset,date,H2,Hydrogen", "A,2024-01-31,15,15", "A,2024-02-29,15,19", "A,2024-03-31,17,30")
    assert 'differ on line 3: "15" and "19"' in take(*lines).question
    assert take(*lines, columns={"Hydrogen": "ignore"}).of("dga")[2] == {"h2_ppm": 17}


def test_rivals_that_agree_fill_each_other_s_gaps(take):
    taken = take("asset,date,2-FAL (ppm),2-FAL (ppb)", "A,2024-01-31,0.25,251", "A,2024-02-29,,300")
    assert taken.of("oil") == [{"furan_ppb": 250}, {"furan_ppb": 300}]


def test_a_column_of_words_is_left_out_once(take):
    taken = take(
        "asset,date,H2,Water", *(f"A,202{n}-01-31,8,{w}" for n, w in enumerate(("Good", "Wet", "Good")))
    )
    assert (len(taken.events), taken.rejections, "words" in taken.warnings) == (3, [], True)


def test_a_bushing_s_terminal_is_not_hydrogen_even_beside_it(take):
    assert "terminal" in take("asset,date,H1,H2,H3", "A,2024-01-31,0.3,0.4,0.3").question
    both = take("asset,date,H2,CH4,H1,H2,H3", "A,2024-01-31,25,9,0.3,0.4,0.3")
    assert both.of("dga") == [{"h2_ppm": 25, "ch4_ppm": 9}]


def test_a_bushing_s_power_factor_is_not_the_oil_s(take):
    assert "bushing" in take("asset,date,Power factor (%),Capacitance", "A,2024-01-31,0.3,410").question


def test_a_tan_delta_too_large_for_a_ratio_is_not_guessed(take):
    taken = take("asset,date,BDV,Tan delta", "A,2024-01-31,50,0.4", "A,2025-01-31,50,3.2")
    assert (taken.of("oil"), "(%)" in taken.warnings) == ([{"breakdown_kv": 50}] * 2, True)


def test_a_power_that_does_not_vary_beside_oil_tests_is_a_rating(take):
    taken = take("asset,date,Potência (MVA),BDV", "A,2023-01-31,60,55", "A,2024-01-31,60,52")
    assert (taken.of("load"), taken.of("asset")) == ([], [{"rating_mva": 60}])
    assert take("asset,Power (kVA)", "A,1500/2000").of("asset") == [{"rating_mva": 2}]


def test_a_power_that_varies_and_anything_called_load_is_load(take):
    varying = take("asset,date,Power (MVA),H2", "A,2024-01-30,31,8", "A,2024-01-31,44,8")
    assert varying.of("load") == [{"demand_mva": 31}, {"demand_mva": 44}]
    assert take("asset,date,Load (MVA),BDV", "A,2024-01-31,31,50").of("load") == [{"demand_mva": 31}]


@pytest.mark.parametrize(("heading", "name"), [("", ""), ("asset,", "A,")])
def test_power_with_no_unit_says_so_though_a_rating_could_be_read(take, heading, name):
    taken = take(f"{heading}time,power,rating_kVA", f"{name}2024-01-30,12,80", f"{name}2024-01-31,14,80")
    assert '"power"' in taken.question
    assert "needs a unit" in taken.question


def test_a_register_is_read_though_one_column_lacks_a_unit(take):
    taken = take("asset,date,Year installed,Power", "A,2024-01-31,1990,40", "B,2024-01-31,1991,60")
    assert (taken.assets, "needs a unit" in taken.warnings) == (["A", "B"], True)


@pytest.mark.parametrize("unit", ["(% vol)", "vol%", "[% v/v]", "(%)"])
def test_gases_in_percent_by_volume_are_converted(take, unit):
    taken = take(f"asset,date,H2 {unit},CO2 {unit}", "A,2024-01-31,0.0125,0.31")
    assert taken.of("dga") == [{"h2_ppm": 125, "co2_ppm": 3100}]


def test_shares_of_the_gases_are_not_taken_by_volume(take):
    assert "share" in take("asset,date,CH4 (%),C2H4 (%),C2H2 (%)", "A,2024-01-31,60,38,2").question


def test_gases_that_look_like_percent_stop_and_the_advice_is_right(take):
    lines = ("asset,date,H2,CH4", "A,2024-01-31,0.0125,0.004")
    assert "--column 'H2=H2 (% vol)' --column 'CH4=CH4 (% vol)'" in take(*lines).question
    answered = take(*lines, columns={"H2": "H2 (% vol)", "CH4": "CH4 (% vol)"})
    assert answered.of("dga") == [{"h2_ppm": 125, "ch4_ppm": 40}]


def test_a_new_transformer_s_traces_are_ppm(take):
    taken = take("asset,date,H2,CH4,C2H2", "A,2024-01-31,0.9,0.3,0", "A,2024-02-29,0.8,0.2,0.02")
    assert taken.of("dga")[0] == {"h2_ppm": 0.9, "ch4_ppm": 0.3, "c2h2_ppm": 0}


def test_air_in_unstated_percent_beside_ppm_is_not_read(take):
    taken = take("asset,date,H2,O2,N2", "A,2024-01-31,25,1.9,6.2")
    assert (taken.of("dga"), "% vol" in taken.warnings) == ([{"h2_ppm": 25}], True)


def test_a_dash_for_its_unit_does_not_make_a_ratio_a_result(take):
    taken = take("asset,date,water,pf25,pfratio", ",,ppm,%,-", "T1,2024-03-05,9,0.03,26")
    assert [event["tan_delta"] for event in taken.events] == [pytest.approx(0.0003)]


def test_a_column_is_judged_by_the_decimal_mark_that_its_neighbours_show(take):
    taken = take("asset;date;H2;CO2;O2;N2", "T1;2024-03-05;4,5;1.598;20.855;64.753")
    assert [(e["co2_ppm"], e["o2_ppm"], e["n2_ppm"]) for e in taken.events] == [(1598, 20855, 64753)]
