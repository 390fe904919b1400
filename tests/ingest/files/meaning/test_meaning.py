import json

import pytest

from gridvigil.ingest.files.meaning.headings import meanings_of
from gridvigil.ingest.files.reader import Unreadable
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.parsing.event_models import field_names
from tests.support.assessing import gridvigil

ENVELOPE = ("asset", "kind", "time")


def fields(result):
    return {k: v for event in result.events for k, v in event.items() if k not in ENVELOPE}


@pytest.mark.parametrize(
    ("heading", "written", "field", "value"),
    [
        *((name, 5, "h2_ppm", 5) for name in ("H2", "H₂ [µl/l]", "MAIN: Hydrogen (ppm)", "H2ppm", "ppm H2")),
        *((name, 5, "h2_ppm", 5) for name in ("Hidrógeno", "Hidrogênio (H2)", "Hydrogène", "Wasserstoff")),
        ("Monóxido de carbono (CO)", 5, "co_ppm", 5),
        ("Kohlendioxid", 5, "co2_ppm", 5),
        ("Nitrogen (%)", 6.5, "n2_ppm", 65000),
        ("Teneur en eau (mg/kg)", 12, "moisture_ppm", 12),
        ("Moisture (%)", 12, "moisture_pct", 12),
        ("Moisture", "12%", "moisture_pct", 12),
        ("SF6 moisture (ppmv)", 12, "humidity_ppmv", 12),
        ("Índice de neutralização (mg KOH/g)", 0.1, "acidity_mg_koh_g", 0.1),
        ("Breakdown voltage (kV)", ">70", "breakdown_kv", 70),
        ("2-FAL (mg/kg)", 0.07, "furan_ppb", 70),
        ("Furan", "0.5 ppm", "furan_ppb", 500),
        ("Power factor (%)", 0.5, "tan_delta", 0.005),
        ("tan δ", 0.02, "tan_delta", 0.02),
        ("Sample temp (°F)", 212, "oil_temp_c", 100),
        ("oil_temp_f", -40, "top_oil_c", -40),
        ("oil_temp_c", 40, "oil_temp_c", 40),
        ("Dew point", "<-60", "dew_point_c", -60),
        ("Pressure (kPa)", 600, "pressure_bar", 6),
        ("Druck [MPa abs]", 0.6, "pressure_bar", 6),
        # One standard atmosphere is 1.01325 bar, and 14.6959 psi.
        ("Pressure (psia)", 14.6959, "pressure_bar", 1.01325),
        ("Pressure (psig)", 14.6959, "pressure_bar", 2.0265),
        ("Gauge pressure (MPa)", 0.5, "pressure_bar", 6.01325),
        ("pressure_bar_gauge", 5, "pressure_bar", 6.01325),
        ("Load (kW)", -1500, "demand_mw", -1.5),
        ("demand_MW", 2, "demand_mw", 2),
        ("Duration (h)", 1.5, "duration_min", 90),
        ("Hot spot", "Yes", "hot_spot", True),
    ],
)
def test_a_column_is_known_by_its_meaning_and_converted(read, heading, written, field, value):
    result = read(f"asset;time;{heading}\nT;2024-01-31;{written}\n")
    assert fields(result) == {field: pytest.approx(value, rel=1e-5)}


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "H2 limit",
            "%H2",
            "H2 (ppm/day)",
            "CO2/CO",
            "c2h2_h2",
            "ΔH2",
            "TDCG",
            "H2Alm",
            "H2OPap",
            "totalfuran",
        ),
        *("Furfural", "Pressure", "Power factor", "Load (A)", "humidity", "reason", "dewptc", "airtempc"),
    ],
)
def test_a_lookalike_or_a_column_that_needs_a_unit_is_ignored_aloud(read, heading):
    result = read(f"asset;time;CH4;{heading}\nT;2024-01-31;1;7\n")
    assert fields(result) == {"ch4_ppm": 1}
    assert any("ignored" in line and heading in line for line in result.report.splitlines())


def test_every_field_of_every_kind_is_known_by_its_own_name():
    for field in (name for kind in KINDS for name in field_names(kind) if name != "type"):
        meaning = meanings_of(field)[-1]
        assert (meaning.field, meaning.component, meaning.unit[1:]) == (field, None, (1, 0))


def test_one_row_gives_gas_and_oil_and_keeps_the_sample_s_temperature(read):
    result = read("asset,date,H2,Water,Temp\nT,2024-01-31,5,12,40\nT,2024-02-29,6,,41\n")
    assert result.column("kind") == ["dga", "oil", "dga", "oil"]
    assert result.column("oil_temp_c") == [None, 40, None, 41]


def test_a_bare_temperature_beside_a_pressure_is_the_gas_temperature(read):
    (event,) = read("bay,enclosure,date,Pressure (bar),Temperature\nB,Q0,2024-01-31,6,15\n").events
    assert (event["kind"], event["component"], event["gas_temp_c"]) == ("sf6", "Q0", 15)


@pytest.mark.parametrize(
    "header",
    ["asset,date,MAIN: H2,LTC: H2", ",,Main tank,Tap changer\nasset,date,H2,H2", "asset,date,H2,OLTC H2"],
)
def test_columns_of_two_tanks_stay_apart(read, header):
    result = read(f"{header}\nT,2024-01-31,5,900\n")
    assert [(e.get("component"), e["h2_ppm"]) for e in result.events] == [(None, 5), ("tap_changer", 900)]


TOA4 = """\
equipnum,serialnum,apprtype,tank,sampledate,shipdate,exclude,h2,c2h2,water,acidnum,d877,pf25,furfural
0042,S1,XFMR,MAIN,1/31/2024,2/2/2024,,10,0,12,0.03,41,0.05,120
0042,S2,LTC,MAIN,1/31/2024,2/2/2024,0,900,2500,,,,,
0042,S1,XFMR,MAIN,2/1/2024,2/2/2024,1,9999,999,,,,,
,007,XFMR,SEL,1/31/2024,2/2/2024,,30,4,,,,,
0042,S3,BSH,MAIN,1/31/2024,2/2/2024,,500,50,,,,,
0042,S4,ZZZ,MAIN,1/31/2024,2/2/2024,,500,50,,,,,
"""


def test_a_laboratory_database_export_keeps_the_tap_changer_out_of_the_main_tank(read):
    result = read(TOA4)
    kept = [event for event in result.events if event["kind"] == "dga" and "withdrawn" not in event]
    gas = [(event["asset"], event.get("component"), event["c2h2_ppm"]) for event in kept]
    assert gas == [
        ("0042", None, 0),
        ("0042", "tap_changer", 2500),
        ("007", "tap_changer_selector", 4),
        ("0042", "bushing_S3", 50),
    ]
    (oil,) = (event for event in result.events if event["kind"] == "oil")
    assert oil == {"asset": "0042", "kind": "oil", "time": "2024-01-31T00:00:00Z"} | {
        "moisture_ppm": 12,
        "acidity_mg_koh_g": 0.03,
        "breakdown_kv": 41,
        "breakdown_method": "d877",
        "tan_delta": 0.0005,
        "tan_delta_temp_c": 25,
        "furan_ppb": 120,
    }
    assert list(result.rejected) == [7]
    assert "marked exclude" in result.report


def test_a_tap_changer_in_the_equipment_file_does_not_overwrite_its_transformer(read):
    result = read(
        "equipnum,apprtype,substn_name,year_mfg,kv_ratings\n0042,XFMR,Elm,1975,230/115/13.8\n"
        "0042,LTC,Elm,2005,15\n"
    )
    expected = {"type": "transformer", "site": "Elm", "installed": "1975-01-01", "voltage_kv": 230}
    assert fields(result) == expected | {"tap_changer": True, "tap_changer_installed": "2005-01-01"}


def test_outages_take_their_duration_from_start_and_end(read):
    result = read("asset,Start,End,Cause\nL1,2024-01-31 23:00,2024-02-01 01:30,Lightning\n")
    assert (result.column("kind"), fields(result)) == (
        ["interruption"],
        {"duration_min": 150, "cause": "Lightning"},
    )


def test_a_kind_column_gives_each_row_its_own_fields(read):
    result = read(
        "asset,kind,time,type,demand_mw,enclosures,severity\n"
        'B,asset,2024-01-31,GIS bay,40,"{""Q0"": ""breaker""}",\nB,load,2024-01-31,,25,,\n'
        "B,defect,2024-01-31,,,,2\n"
    )
    assert result.column("kind") == ["asset", "load", "defect"]
    assert result.column("demand_mw") == [40, 25, None]
    assert result.events[0]["enclosures"] == {"Q0": "breaker"}


def test_with_no_id_column_the_title_or_the_file_names_the_asset_aloud(read):
    rows = "date,H2\n2024-01-31,5\n"
    by_name = read(rows, "unit_F_part_2.csv")
    assert (by_name.column("asset"), "file's name" in by_name.report) == (["unit_F"], True)
    assert read("Transformer: SGT2\n\n" + rows).column("asset") == ["SGT2"]
    assert read(rows, asset="T9").column("asset") == ["T9"]
    assert read(rows, "T1 OLTC.csv").column("component") == ["tap_changer"]


def test_one_name_at_two_sites_in_turn_is_pointed_out_and_can_be_told_apart(read):
    rows = "Substation,Transformer,date,H2\nElm,T1,2020-01-31,5\nOak,T1,2024-01-31,90\n"
    assert '"T1" is at "Elm" and at "Oak"' in read(rows).report
    joined = read(rows, columns={"Substation": "asset", "Transformer": "asset"})
    assert joined.column("asset") == ["Elm T1", "Oak T1"]


def test_daily_readings_with_no_source_draw_a_hint(read):
    rows = "date,H2\n" + "".join(f"2024-01-{day:02},5\n" for day in range(1, 31))
    assert "--source online" in read(rows).report
    assert "--source online" not in read(rows, source="online").report


def test_a_mapping_covers_headings_and_words(read):
    result = read(
        "Plant,Class,When,G1,H2\nT,PTX,2024-01-31,0.5,9\n",
        columns={"plant": "asset", "Class": "type", "When": "time", "G1": "furan (ppm)", "H2": "ignore"},
        values={"PTX": "transformer"},
    )
    assert fields(result) == {"type": "transformer", "furan_ppb": 500}
    with pytest.raises(Unreadable, match="Did you mean h2_ppm"):
        read("", columns={"G1": "h2_pmm"})


def test_one_command_assesses_a_laboratory_export_and_reading_it_twice_changes_nothing():
    files = ["examples/files/register.csv", "examples/files/lab-results.csv"]
    once, twice = (gridvigil("assess", *files * n, "--as-of", "2024-06-01", "--json") for n in (1, 2))
    assert once.returncode == 0
    assert "as furan_ppb, in ppm" in once.stderr
    assert '"Analyst"' in once.stderr
    assets = json.loads(once.stdout)["assets"]
    assert (assets["Glenford T2"]["site"], assets["Glenford T2"]["latest"]["oil"]["oil_temp_c"]) == (
        "Glenford",
        55,
    )
    assert json.loads(twice.stdout) == json.loads(once.stdout)


def test_a_table_with_one_result_to_a_row_gives_whole_samples(read):
    result = read(
        "Equipment,Sample date,Analyte,Result,Unit,Analyst\n"
        "T,2024-01-31,Hydrogen,5,ppm,A\nT,2024-01-31,C2H2,<1,ppm,B\nT,2024-01-31,2-FAL,0.2,mg/kg,B\n"
        "T,2024-02-29,Hydrogen,7,ppm,A\nT,2024-02-29,Colour,2,,A\n"
    )
    assert [(e["kind"], e.get("h2_ppm"), e.get("c2h2_ppm"), e.get("furan_ppb")) for e in result.events] == [
        ("dga", 5, 0, None),
        ("oil", None, None, 200),
        ("dga", 7, None, None),
    ]
    assert result.lines == [2, 2, 5]


def test_a_report_with_a_sample_to_a_column_is_refused_not_misread(read):
    with pytest.raises(Unreadable, match="Transpose"):
        read("Gas,2024-01-31,2023-01-31\nH2,5,6\nCH4,1,2\nC2H2,0,0\nCO,300,310\n", date="2024-01-31")


def test_a_common_word_is_a_field_only_where_its_cells_and_table_fit(read):
    assert fields(read("asset,Type,Area,PCB\nT,transformer,North,12\n")) == {"type": "transformer"}
    assert fields(read("asset,Area,power_factor\nB,Seashore,0.9\n")) == {
        "area": "seashore",
        "power_factor": 0.9,
    }
    assert fields(read("asset,date,Type,PCB,Site,H2\nT,2024-01-31,Routine,1,Elm,5\n")) == {
        "site": "Elm",
        "h2_ppm": 5,
    }


def test_rows_with_neither_id_nor_date_are_separate_samples(read):
    assert read("H2\n5\n900\n", "set.csv", date="2024-01-31").column("asset") == ["set line 2", "set line 3"]


@pytest.mark.parametrize(
    "heading", ["Transformer tag", "Asset Ref.", "ID del equipo", "Trafo-Nr.", "N° transformateur"]
)
def test_an_id_column_is_known_by_many_names(read, heading):
    assert read(f"{heading},date,H2\n007,2024-01-31,5\n").column("asset") == ["007"]


def test_rows_that_overwrite_each_other_are_pointed_out(read):
    assert "lines 2 and 3" in read("asset,date,H2\nT,2024-01-31,5\nT,2024-01-31,90\n").report


def test_moisture_beside_gas_tests_is_the_gas_s_not_the_oil_s(read):
    result = read("Bay,Date,Purity (%),Moisture (ppm),Temp (°F)\nB,2024-01-31,99,150,68\n")
    assert fields(result) == {"purity_pct": 99, "humidity_ppmv": 150, "gas_temp_c": 20}


def test_words_around_a_tank_s_name_are_not_passed_over(read):
    result = read(
        "asset,apprtype,tank,date,H2\nA,,Main tank bushing,2024-01-31,1\nA,,OLTC compartment 2,2024-01-31,2\n"
        "B,OLTC transformer,,2024-01-31,3\n"
    )
    assert (result.column("component"), list(result.rejected)) == (["bushing", "tap_changer"], [4])


def test_a_logger_s_code_for_no_reading_is_not_a_load(read):
    result = read("asset,date,Load (MW)\nT,2024-01-31,-9999\nT,2024-02-29,-99\n")
    assert (result.column("demand_mw"), list(result.rejected)) == ([-99], [2])
