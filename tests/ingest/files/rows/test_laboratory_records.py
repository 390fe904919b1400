"""What a laboratory records beside its results."""

import pytest

from gridvigil.ingest.identity.registrations import BESIDE_RESULTS, UNDATED


def test_a_breakdown_voltage_has_the_method_of_the_column_it_came_from(take):
    rows = ("A,2021-01-31,0,0,44", "A,2022-01-31,21,38,44", "A,2023-01-31,21,,", "A,2024-01-31,,?!,45")
    found = [tuple(oil.values()) for oil in take("asset,date,d1816_1,d1816_2,d877", *rows).of("oil")]
    assert found == [(44, "d877"), (38, "d1816_2mm"), (21, "d1816_1mm"), (45, "d877")]


def test_a_method_in_its_own_column_needs_a_voltage(take):
    taken = take("asset,date,BDV,Method,IFT", "A,2023-01-31,44,ASTM D-877,", "A,2024-01-31,,IEC 60156,31")
    assert taken.of("oil") == [{"breakdown_kv": 44, "breakdown_method": "d877"}, {"ift_mn_m": 31}]


@pytest.mark.parametrize(
    ("heading", "cell", "fields"),
    [
        ("Rigidez NBR IEC 60156 (kV)", 61, {"breakdown_kv": 61, "breakdown_method": "iec60156"}),
        ("Dielectric ASTM D1816 (1 mm)", 26, {"breakdown_kv": 26, "breakdown_method": "d1816_1mm"}),
        ("Tan δ at 90 °C", 0.02, {"tan_delta": 0.02, "tan_delta_temp_c": 90}),
        ("Power factor @ 25 °C (%)", 0.5, {"tan_delta": 0.005, "tan_delta_temp_c": 25}),
        ("FATOR_POT_100", 2.5, {"tan_delta": 0.025, "tan_delta_temp_c": 100}),
        ("Interfacial tension (dynes/cm)", 28, {"ift_mn_m": 28}),
        ("TENS_INTERF", 28, {"ift_mn_m": 28}),
        ("TI", 28, {"ift_mn_m": 28}),
        ("TI", 0.2, {}),
        ("RD", 41, {"breakdown_kv": 41}),
        ("RIG. DIEL.", 41, {"breakdown_kv": 41}),
        ("IND_NEUTR", 0.11, {"acidity_mg_koh_g": 0.11}),
        ("TEMP_MUESTRA", 37, {"oil_temp_c": 37}),
        ("2-Furfuraldeído (FAL; ppm)", 1.5, {"furan_ppb": 1500}),
        ("OT", 57, {}),
    ],
)
def test_oil_tests_are_known_by_short_and_qualified_headings(take, heading, cell, fields):
    assert take(f"asset,date,Water,{heading}", f"A,2024-01-31,12,{cell}").of("oil") == [
        {"moisture_ppm": 12} | fields
    ]


@pytest.mark.parametrize(
    ("heading", "fields"),
    [
        *(
            (name, {"h2_ppm": 7})
            for name in ("水素（H₂）", "氢气(H2)(μL/L)", "氢气H2", "Wodór (H2)", "H2 (водород)")
        ),
        ("Водород (H2), % об.", {"h2_ppm": 70_000}),
        ("DIOX_CARBONO", {"co2_ppm": 7}),
        *(
            (name, {})
            for name in ("氢气注意值(H2)", "Limit (H2)", "Скорость (H2)", "Ratio (CO2/CO)", "Bushing (H2)")
        ),
    ],
)
def test_a_gas_is_known_by_its_formula_in_any_script(take, heading, fields):
    assert take(f"asset;date;CH4;{heading}", "A;2024-01-31;12;7").of("dga") == [{"ch4_ppm": 12} | fields]


@pytest.mark.parametrize(
    ("heading", "cell", "fields"),
    [
        ("fluidtype", "OIL", {"fluid": "mineral"}),
        ("Oil type", "FR3", {"fluid": "natural_ester"}),
        ("Tipo de óleo", "Éster sintético", {"fluid": "synthetic_ester"}),
        ("Fluid", "Silicone oil", {"fluid": "silicone"}),
        *(("Cooling", cell, {"cooling": "ONAN"}) for cell in ("OA", "knan")),
        *(("Cooling", cell, {"cooling": "ONAF"}) for cell in ("OA/FA/FA", "ONAN/ONAF1/ONAF2")),
        *(("Cooling", cell, {"cooling": "OF"}) for cell in ("OA/FA/FOA", "FOA-2 STAGE", "OFAF/ONAN", "OFWF")),
        ("Refrigeración", "ONAN-ODAF", {"cooling": "OD"}),
        ("Cooling", "OTHER", {}),
        ("Mfr", "Brush", {"manufacturer": "Brush"}),
        ("Serial no.", "0012", {"serial": "0012"}),
        ("Serial no.", "TBD", {}),
        ("Aliases", "T9; 0009", {"aliases": ["T9", "0009"]}),
        ("in_service", "0", {"in_service": False}),
        ("Status", "Out of service", {"in_service": False}),
        ("In service", "1987", {"installed": "1987-01-01"}),
    ],
)
def test_a_register_keeps_the_nameplate(take, heading, cell, fields):
    taken = take(f"asset,Site,{heading}", f"A,Elm,{cell}")
    assert (taken.of("asset"), len(taken.events), taken.rejections) == ([{"site": "Elm"} | fields], 1, [])


def test_plain_ester_is_said_to_be_assumed_natural(take):
    taken = take("asset,fluid", "A,Ester")
    assert (taken.of("asset"), "assumed" in taken.warnings) == ([{"fluid": "natural_ester"}], True)
    told = take("asset,fluid", "A,Ester", values={"ester": "synthetic_ester"})
    assert (told.of("asset"), told.warnings) == ([{"fluid": "synthetic_ester"}], "")


def test_a_dated_log_of_in_service_still_gives_service_events(take):
    taken = take("asset,date,in_service,reason", "A,2024-01-31,no,Repair")
    assert taken.of("service") == [{"in_service": False, "reason": "Repair"}]


def test_the_oil_s_temperature_is_the_transformer_s_beside_load_or_alone(take):
    loaded = take("asset,time,Load (MW),Oil temperature,Hot spot", "A,2024-01-31,20,71,88")
    assert loaded.of("temperature") == [{"top_oil_c": 71, "hot_spot_c": 88}]
    assert take("date,OT", "2024-01-31,41.5").of("temperature") == [{"top_oil_c": 41.5}]


def test_the_oil_s_temperature_is_the_sample_s_beside_gases(take):
    taken = take("asset,date,H2,Oil temp", "A,2024-01-31,8,44")
    assert (taken.of("oil"), taken.of("temperature")) == ([{"oil_temp_c": 44}], [])


def test_top_oil_stands_in_for_the_temperature_of_water_only(take):
    taken = take("asset,date,Water,Top oil temp", "A,2023-01-31,12,61", "A,2024-01-31,,62")
    assert taken.of("oil") == [{"moisture_ppm": 12, "oil_temp_c": 61}]
    assert taken.of("temperature") == [{"top_oil_c": 61}, {"top_oil_c": 62}]


@pytest.mark.parametrize(
    ("places", "components"),
    [
        (("DIV,MAIN", "SEL,MAIN", "LTC,MAIN"), ("_diverter", "_selector", "")),
        (("LTC,Selector", "XFMR,OLTC diverter switch"), ("_selector", "_diverter")),
        (("XFMR,OLTC phase A", "XFMR,OLTC phase B"), ("_A", "_B")),
    ],
)
def test_a_tap_changer_s_compartments_stay_apart(take, places, components):
    taken = take("asset,apprtype,tank,date,H2", *(f"A,{place},2024-01-31,8" for place in places))
    assert [gas["component"] for gas in taken.of("dga")] == [f"tap_changer{end}" for end in components]


def test_apparatus_that_is_not_scored_is_counted_and_an_unknown_one_is_said_once(take):
    types = (
        "OCB TANK 2",
        "OLTC REACTOR",
        "Breaker bushing",
        "Recloser",
        "PTX",
        "PTX",
        "Earthing transformer",
    )
    lines = ("asset,apprtype,date,H2", *(f"A{n},{type},2024-01-31,8" for n, type in enumerate(types)))
    taken = take(*lines)
    assert (taken.assets, [lost.line for lost in taken.rejections]) == (["A6"], [6])
    assert ("left out 4 rows" in taken.warnings, taken.table.unknown_words) == (True, {"apprtype": ["PTX"]})
    assert take(*lines, values={"PTX": "unscored"}).rejections == []


@pytest.mark.parametrize("step", [1, -1])
def test_a_tap_changer_s_rows_give_its_age_and_change_nothing_else(take, step):
    rows = ["A,S1,XFMR,1970,Brush,132", "A,S2,DIV,2001,MR,15", "A,S3,SEL,1995,MR,15"][::step]
    taken = take("asset,serialnum,apprtype,year_mfg,mfr,ratedkv", *rows)
    assert taken.of("asset") == [
        {
            "type": "transformer",
            "serial": "S1",
            "manufacturer": "Brush",
            "voltage_kv": 132,
            "installed": "1970-01-01",
        },
        {"tap_changer": True, "tap_changer_installed": "1995-01-01"},
    ]


def test_results_register_every_serial_number_before_any_register_does(take):
    rows = ("007,S2,LTC,2024-01-31,8", "007,S1,XFMR,2024-01-31,8", "008,S3,LTC,2024-01-31,8")
    events = take("equipnum,serialnum,apprtype,sampledate,h2", *rows).events
    registered = [(e["asset"], e["serial"], e["time"]) for e in events if e["kind"] == "asset"]
    assert registered == [("007", "S1", BESIDE_RESULTS), ("008", "S3", BESIDE_RESULTS)]
    assert BESIDE_RESULTS < UNDATED


@pytest.mark.parametrize(
    ("cells", "withdrawn", "reason"),
    [
        ("80,,1", {"dga": {"h2_ppm": 80}}, "marked exclude in lab.csv"),
        (
            "80,0.2,Air in syringe",
            {"dga": {"h2_ppm": 80}, "oil": {"acidity_mg_koh_g": 0.2}},
            "Air in syringe",
        ),
        (",,yes", {"dga": {}, "oil": {}}, "marked exclude in lab.csv"),
        ("-80,,x", {"dga": {}}, "marked exclude in lab.csv"),
    ],
)
def test_an_excluded_row_withdraws_its_sample(take, cells, withdrawn, reason):
    taken = take("asset,date,H2,Acidity,exclude", f"A,2024-01-31,{cells}")
    envelope = {"asset": "A", "time": "2024-01-31T00:00:00Z", "withdrawn": True, "reason": reason}
    assert taken.events == [envelope | {"kind": kind} | fields for kind, fields in withdrawn.items()]
    assert taken.rejections == []


@pytest.mark.parametrize("step", [1, -1])
def test_an_excluded_row_does_not_withdraw_its_retest_of_the_same_day(take, step):
    rows = ["A,2024-01-31,900,1", "A,2024-01-31,9,0"][::step]
    assert take("asset,date,H2,exclude", *rows).of("dga") == [{"h2_ppm": 9}]


def test_an_excluded_row_of_a_register_is_left_out(take):
    assert take("asset,Site,exclude", "A,Elm,1", "B,Elm,").assets == ["B"]


def test_a_withdrawal_in_a_table_keeps_who_and_why(take):
    (gas,) = take("asset,date,H2,withdrawn,by,reason", "A,2024-01-31,8,yes,Ann,Mislabelled").of("dga")
    assert gas == {"h2_ppm": 8, "withdrawn": True, "by": "Ann", "reason": "Mislabelled"}


def test_a_year_and_a_serial_number_survive_a_spreadsheet_s_formats(take):
    taken = take("asset;Serial;Year installed", "A;81002.0;1,975")
    assert taken.of("asset") == [{"serial": "81002", "installed": "1975-01-01"}]


def test_two_voltages_far_apart_are_pointed_out(take):
    assert 'line 3: "690" and "69"' in take("asset,ratedkv,kv_ratings", "A,161,161.7", "B,690,69").warnings
