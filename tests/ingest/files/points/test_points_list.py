import pytest
from openpyxl import Workbook

from gridvigil.ingest.files.cells.grid import BadCell, Unreadable
from gridvigil.ingest.files.points.reading import load_points

HEAD = "point,asset,component,field,unit,scale,offset,sentinel,kind\n"


@pytest.fixture
def listed(tmp_path):
    def load(*rows, **defaults):
        (tmp_path / "points.csv").write_text(
            HEAD + "".join(f"{row}{',' * (8 - row.count(','))}\n" for row in rows)
        )
        return load_points(tmp_path / "points.csv", **defaults)

    return load


@pytest.mark.parametrize(
    ("row", "raw", "field", "value"),
    [
        ("a,B2,G0,pressure_bar,kPa gauge,0.1", 5000, "pressure_bar", 6.01325),
        ("OT,T1,,top_oil_c,°F", "122", "top_oil_c", 50),
        ("a,T1,,top_oil_c,,0.1,-40", 1053, "top_oil_c", 65.3),
        ("a,T1,,Hydrogen", 18, "h2_ppm", 18),
        ("a,T1,,c2h2_ppm", "<0.5", "c2h2_ppm", 0),
        ("a,T1,,TCG", 410, "tdcg_ppm", 410),
        ("a,T1,,SIML1.CmbuGas.mag.f", 410, "tdcg_ppm", 410),
        ("a,T1,,Hydran level", 41, "composite_gas_ppm", 41),
        ("a,T1,H1,tan_delta,%,,,,bushing", 0.35, "tan_delta", 0.0035),
        ("a,B2,,pattern", 1, "pattern", True),
        ("a,T1,,h2_ppm,,0.1,,-9999 0xFFFF", "-9999", "h2_ppm", None),
        ("a,T1,,h2_ppm,,0.1,,-9999 0xFFFF", 65535, "h2_ppm", None),
        ("a,T1,,h2_ppm", "I/O Timeout", "h2_ppm", None),
        ("a,T1,,h2_ppm", float("inf"), "h2_ppm", None),
    ],
)
def test_a_value_is_scaled_and_then_put_in_its_fields_unit(listed, row, raw, field, value):
    (point,) = listed(row).points
    assert (point.field, point.read(raw)) == (field, value)


@pytest.mark.parametrize("raw", [-1, "high", "5 kV", True, [1], {"a": 1}, b"1"])
def test_a_value_that_cannot_be_the_fields_is_refused(listed, raw):
    with pytest.raises(BadCell):
        listed("a,T1,,h2_ppm").points[0].read(raw)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,T1,,h2_pmm", "Did you mean h2_ppm?"),
        ("b,T1,,ch4_ppm,kPa", '"kPa" is not a unit of ch4_ppm'),
        ("b,T1,,ch4_ppm,,ten", '"ten" is not a number'),
        ("b,T1,,ch4_ppm,,0", "a scale of 0"),
        ("b,T1,,ch4_ppm,,,,bad", "must be numbers"),
        ("b,T1,,ch4_ppm,,,,-9 999", "may be one number or two"),
        ("b,T1,,ch4_ppm,,,,,sf6", "is not one of dga"),
        ("b,T1,main_tank,h2_ppm", "T1 h2_ppm is on line 2 too"),
        ("b,,,ch4_ppm", "it names no asset"),
        (",T1,,ch4_ppm", "point: a value is required"),
        ("b,T1,,", "field: a value is required"),
        ("b,T2,,time", "no other row has the asset and component"),
        ("b,T1,,topped_up_kg", "is not a field that a monitor measures"),
        ("b,T1,,installed", "is not a field that a monitor measures"),
    ],
)
def test_a_bad_row_refuses_the_list_by_its_line(listed, row, cause):
    with pytest.raises(Unreadable, match=r"points\.csv line 3: ") as refusal:
        listed("a,T1,,h2_ppm", row)
    assert cause in str(refusal.value)


def test_every_bad_row_is_named_at_once(listed):
    with pytest.raises(Unreadable) as refusal:
        listed("a,T1,,x", "b,T1,,h2_ppm", "c,T1,,ch4_ppm,,ten")
    assert [line.partition(".csv ")[2][:6] for line in str(refusal.value).splitlines()] == [
        "line 2",
        "line 4",
    ]


def test_a_fields_neighbours_give_its_kind_and_a_marker_dates_only_the_analysis(listed):
    fields = ("h2_ppm", "moisture_ppm", "demand_mva", "ambient_temp_c", "time")
    points = listed(
        *(f"{each},,,{each}" for each in fields), "a,,H1,tan_delta", "b,,H1,capacitance_pf", asset="T1"
    )
    assert {feed[1:]: list(fields) for feed, fields in points.feeds.items()} == {
        ("", "dga"): ["h2_ppm", "time"],
        ("", "oil"): ["moisture_ppm", "time"],
        ("", "load"): ["demand_mva", "ambient_temp_c"],
        ("H1", "bushing"): ["tan_delta", "capacitance_pf"],
    }


def test_a_workbook_with_a_title_and_numbers_for_ids(tmp_path):
    book = Workbook()
    for row in (
        ["North's points"],
        [],
        ["Point", "Asset", "Field", "Scale", "Sentinel"],
        [101, 7, "h2_ppm", 0.1, -1],
    ):
        book.active.append(row)
    book.save(tmp_path / "points.xlsx")
    (point,) = load_points(tmp_path / "points.xlsx").named("101")
    assert (point.asset, point.read(185), point.read(-1), point.line) == ("7", 18.5, None, 4)
