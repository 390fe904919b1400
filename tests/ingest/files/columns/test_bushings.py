import random

import pytest

DAY = "2024-03-15"
H1 = {"component": "H1", "capacitance_pf": 410, "tan_delta": 0.003}
H2 = {"component": "H2", "capacitance_pf": 411, "tan_delta": 0.004}
C2 = {"c2_capacitance_pf": 3000, "c2_tan_delta": 0.005}


def kinds(taken):
    return {event["kind"] for event in taken.events}


@pytest.mark.parametrize(
    "headings",
    [
        "Bushing,C1 Cap (pF),C1 PF %",
        "Terminal,Capacitance,Power factor",
        "Position,C (pF),tan δ (%)",
        "Designation,pF,DF%",
        "Phase,c1_pf,c1_pct",
        "Boquilla,Capacitancia (pF),Factor de potencia (%)",
        "Bucha,Capacitância C1,Fator de potência a 20 °C (%)",
        "Traversée,Capacité (pF),Tangente delta (%)",
        "Durchführung,Kapazität (pF),Verlustfaktor (%)",
    ],
)
def test_a_row_to_a_bushing(take, headings):
    taken = take(f"Transformer,Date,{headings}", f"T1,{DAY},H1,410,0.3", f"T1,{DAY},H2,411,0.4")
    assert (taken.of("bushing"), kinds(taken), taken.assets) == ([H1, H2], {"bushing"}, ["T1"])


@pytest.mark.parametrize("name", ["X2", "HV-A", "1U", "Neutral", "C1", "north side"])
def test_a_name_is_kept_as_written(take, name):
    taken = take("asset,date,Bushing,Cap (nF),tan δ (‰)", f"T1,{DAY},{name},0.41,3")
    assert taken.of("bushing") == [H1 | {"component": name}]


def test_a_winding_and_a_phase_make_one_name_and_share_the_transformer_s_serial(take):
    taken = take("Serial,date,Winding,Phase,Cap (pF)", f"70011,{DAY},HV,A,410", f"70011,{DAY},LV,A,520")
    assert ([each["component"] for each in taken.of("bushing")], taken.assets) == (
        ["HV-A", "LV-A"],
        ["70011"],
    )


def test_rows_for_c1_and_c2_make_one_event_and_other_tests_are_counted(take):
    rows = ["H1,C1,410,0.3", ",C2,3000,0.5", "H1,Hot collar,20,1.5", "HV,CHL,5000,0.2", "H2,UST,411,0.4"]
    taken = take("asset,date,Bushing,Test,Cap (pF),PF (%)", *(f"T1,{DAY},{row}" for row in rows))
    assert (taken.of("bushing"), "left out 2 rows" in taken.warnings) == ([H1 | C2, H2], True)


def test_a_retest_corrects_the_first_and_is_pointed_out(take):
    taken = take("asset,date,Bushing,Test,Cap (pF)", f"T1,{DAY},H1,C1,450", f"T1,{DAY},H1,C1,410")
    assert [each["capacitance_pf"] for each in taken.of("bushing")] == [450, 410]
    assert "lines 2 and 3" in taken.warnings


def test_a_column_to_each_bushing_in_any_order_of_words(take):
    draw = random.Random(1)

    def heading(*parts):
        return draw.choice(" _").join(draw.sample(parts, len(parts)))

    for _ in range(25):
        capacitance, loss = (
            draw.choice(["pF", "Cap (pF)", "capacitance"]),
            draw.choice(["%", "PF %", "tan δ"]),
        )
        columns = [
            (c, name, q)
            for c, name in [("C1", "H1"), ("C1", "H2"), ("C2", "H2")]
            for q in (capacitance, loss)
        ]
        headings = ",".join(heading(*parts) for parts in columns)
        taken = take(f"asset,date,{headings}", f"T1,{DAY},410,0.3,411,0.4,3000,0.5")
        assert (taken.of("bushing"), kinds(taken)) == ([H1, H2 | C2], {"bushing"}), headings


@pytest.mark.parametrize(
    "header",
    [
        ["Transformer,Date,H1,,H2,", ",,pF,%,pF,%"],
        ["Transformer,Date,C1 H1 pF,C1 H1 %,C1 H2 pF,C1 H2 %", ",,pF,%,-,%"],
        [",,H1,,H2,", "Transformer,Date,Cap (pF),PF (%),Cap (pF),PF (%)"],
        ["Transformer,Date,H1,,H2,", ",,C1,,C1,", ",,pF,%,pF,%"],
    ],
)
def test_headings_of_several_rows(take, header):
    assert take(*header, f"T1,{DAY},410,0.3,411,0.4").of("bushing") == [H1, H2]


def test_gases_and_bushings_in_one_table_stay_apart(take):
    taken = take("asset,date,H2,C2H2,C2 H2 pF,C2 H2 %,C2 H1 %,Tan delta", f"T1,{DAY},30,2,3000,0.5,0.4,0.002")
    assert (taken.of("dga"), taken.of("oil")) == ([{"h2_ppm": 30, "c2h2_ppm": 2}], [{"tan_delta": 0.002}])
    assert taken.of("bushing") == [{"component": "H2"} | C2, {"component": "H1", "c2_tan_delta": 0.004}]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("CH pF,CHL PF %,Hot collar H1 pF,HV capacitance", "4000,0.3,20,4000"),
        ("Phase,Test,Cap (pF),PF %", "A,CHL,4000,0.3"),
        ("Phase,Oil PF %,BDV", "A,0.05,60"),
        ("Load (MW),PF A,PF B", "6,0.95,96"),
        ("Phase,Load (MW),PF", "A,6,95"),
        ("H2,C2 H2,CH4", "30,25,4"),
    ],
)
def test_what_is_not_a_bushing_s(take, headings, cells):
    assert "bushing" not in kinds(take(f"asset,date,{headings}", f"T1,{DAY},{cells}"))


def test_the_corrected_power_factor_is_preferred(take):
    rows = [f"T1,{DAY},H1,410,0.35,0.9,0.3", f"T1,{DAY},H2,411,0.4,,"]
    assert take("asset,date,Bushing,pF,PF % meas,Corr factor,PF % corr", *rows).of("bushing") == [H1, H2]


@pytest.mark.parametrize(("cells", "unit"), [("0.3,0.3,6", "as %"), ("0.003,0.003,0.06", "as a ratio")])
def test_an_unstated_unit_is_judged_by_all_three_phases(take, cells, unit):
    taken = take("asset,date,Tan delta A,Tan delta B,Tan delta C", f"T1,{DAY},{cells}")
    assert ([each["tan_delta"] for each in taken.of("bushing")], unit in taken.warnings) == (
        [0.003, 0.003, 0.06],
        True,
    )


def test_a_unit_that_the_values_do_not_show_is_asked_for(take):
    lines = "asset,date,Bushing,PF", f"T1,{DAY},H1,0.06"
    assert "--column 'PF=PF (ratio)'" in take(*lines).question
    assert take(*lines, columns={"PF": "PF (ratio)"}).of("bushing")[0]["tan_delta"] == 0.06


def test_a_bushing_s_details_are_not_its_transformer_s(take):
    taken = take(
        "Transformer,Site,Bushing,Serial,Manufacturer,Type,kV,Year,NP Cap (pF),NP PF %",
        "T1,Ash,H1,B1,ABB,RIP,145,2001,410,0.3",
        "T1,Ash,H2,B2,ABB,GOB,145,2001,411,0.4",
    )
    assert taken.of("asset") == [
        {"site": "Ash"},
        {"component": "H1", "bushings": {"H1": {"type": "RIP", "capacitance_pf": 410, "tan_delta": 0.003}}},
        {"component": "H2", "bushings": {"H2": {"capacitance_pf": 411, "tan_delta": 0.004}}},
    ]


def test_a_register_that_mentions_bushings_keeps_its_own_details(take):
    taken = take("asset,Serial,Phase,Bushings,Bushing type,H1 nameplate pF", "T1,S1,3,6,OIP,410")
    nameplate = {"component": "H1", "bushings": {"H1": {"capacitance_pf": 410}}}
    assert (taken.of("asset"), taken.rejections) == ([{"serial": "S1"}, nameplate], [])


@pytest.mark.parametrize("step", [1, -1])
def test_a_replaced_bushing_s_nameplate_counts_from_its_first_test(take, step):
    rows = [
        f"T1,{year}-01-01,H1,{pf},{pf}" for year, pf in [(2010, 410), (2015, 410), (2020, 380), (2024, 380)]
    ]
    taken = take("asset,date,Bushing,Nameplate pF,C1 pF", *rows[::step])
    found = [(e["time"][:4], e["bushings"]["H1"]["capacitance_pf"]) for e in taken.events if "bushings" in e]
    assert found == [("2010", 410), ("2020", 380)]


def test_a_mapping_an_option_or_a_title_names_the_bushing(take):
    columns = {"Pos": "bushing", "X": "capacitance_pf", "Y": "tan delta (%)", "Z": "nameplate c2_tan_delta"}
    taken = take("asset,date,Pos,X,Y,Z", f"T1,{DAY},H1,410,0.3,0.005", columns=columns)
    assert (taken.of("bushing"), taken.of("asset")[0]["bushings"]) == ([H1], {"H1": {"c2_tan_delta": 0.005}})
    assert [(column.field, column.kind) for column in taken.table.columns[2:]] == [
        ("bushing", None),
        ("capacitance_pf", "bushing"),
        ("tan_delta", "bushing"),
        ("c2_tan_delta", "asset"),
    ]
    lines = "asset,date,X,Y", f"T1,{DAY},410,0.003"
    assert take(*lines, columns={"X": "H1 capacitance_pf", "Y": "H1 tan_delta"}).of("bushing") == [H1]
    lines = "asset,date,Capacitance,PF", f"T1,{DAY},410,0.3"
    assert take(*lines, component="H1").of("bushing") == take("Bushing: H1", *lines).of("bushing") == [H1]


@pytest.mark.parametrize("kind", [("", ""), (",kind", ",bushing")])
def test_the_fields_own_names(take, kind):
    taken = take(f"asset,date,component,capacitance_pf,tan_delta{kind[0]}", f"T1,{DAY},H1,410,0.003{kind[1]}")
    assert taken.of("bushing") == [H1]


def test_a_bushing_s_oil_is_its_transformer_s_but_not_the_tank_s(take):
    rows = [
        "T1,S1,XFMR,MAIN,GE,",
        "T1,B1,BUSHING,MAIN,ABB,H1",
        "T1,B2,BSH,H2,ABB,",
        "T1,B3,XFMR,Bushing X1,ABB,",
        "T1-H3,B4,Bushing,,ABB,",
        "T1,B5,Bushing,,ABB,",
        "B6,B6,Bushing,,ABB,",
        "T1,C1,CT,,ABB,",
    ]
    taken = take(
        "equipnum,serialnum,apprtype,tank,mfr,designation,date,h2,water", *(f"{r},{DAY},50,7" for r in rows)
    )
    parts = [None, *(f"bushing_{name}" for name in ("H1", "H2", "X1", "H3", "B5"))]
    assert [[each.get("component") for each in taken.of(kind)] for kind in ("dga", "oil")] == [parts, parts]
    assert taken.of("asset") == [{"type": "transformer", "serial": "S1", "manufacturer": "GE"}]
    assert (taken.assets, '"B6"' in taken.warnings, '"CT"' in taken.warnings) == (["T1"], True, True)
