import csv
import io
import json
import zipfile
from datetime import date, time

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.reader import ReadOptions, Unreadable, read_entries
from tests.support.assessing import gridvigil
from tests.support.files import read_file

CLEAN = "asset,date,H2,CO2\nSüd 1,2024-01-31,5.5,1234\nSüd 2,2024-02-01,0,987\n"
EVENTS = [
    {"asset": "Süd 1", "kind": "dga", "time": "2024-01-31T00:00:00Z", "h2_ppm": 5.5, "co2_ppm": 1234},
    {"asset": "Süd 2", "kind": "dga", "time": "2024-02-01T00:00:00Z", "h2_ppm": 0, "co2_ppm": 987},
]
HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)
quick = settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in ("\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n,,,\n")),
        CLEAN.replace(",", ";").replace("5.5", "5,5").replace("1234", "1.234"),
        CLEAN.replace("1234", '"1,234"'),
        CLEAN.replace("1234", "1\u202f234").replace("5.5", '"5,5"'),
        CLEAN.replace("5.5", "5.5 ppm").replace("987", "9.87E2"),
        *(CLEAN.replace(",0,", f",{limit},") for limit in ("<0.5", "< 1", "ND", "n.d.", "<LOD")),
        CLEAN.replace("d 1", "d\xa01"),
        HEADER + ",,-,-\n" + FIRST + SECOND,
        HEADER + FIRST + "CO2,H2,date,asset,note\n987,0,2024-02-01,Süd 2,\n",
        "Transformer: Süd 1\ndate,H2,CO2\n2024-01-31,5.5,1234\n\n"
        "Oil report\nTransformer,Süd 2\ndate,H2,CO2\n2024-02-01,0,987\n",
        HEADER + ",TS,ppm,ppm\n,,Avg,Smp\n" + FIRST + SECOND,
        CLEAN.replace("d 1", "d 1\0"),
        CLEAN.replace("ü", "u\u0308"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Oil report; May, 2024\nDate,2024-05-01\n\n" + CLEAN,
        HEADER + ",yyyy-mm-dd,ppm,ppm\n" + FIRST + SECOND,
        ",,Gases,\nasset,date,H2,CO2\n" + FIRST + SECOND,
        HEADER + "---,---,---,---\n" + FIRST + "# page 2\n" + HEADER + SECOND + "Total,,5.5,2221\n",
        json.dumps(EVENTS, indent=2),
        json.dumps({"count": 2, "events": EVENTS}),
        "\n".join(json.dumps(event, indent=1) for event in EVENTS),
        "\n".join(map(json.dumps, EVENTS)).encode("utf-16"),
        json.dumps(list(csv.DictReader(io.StringIO(CLEAN)))),
    ],
)
def test_however_it_was_saved_a_file_gives_the_same_events(read, content):
    result = read(content)
    assert (result.events, result.rejected) == (EVENTS, {})


def test_a_guessed_code_page_is_said_aloud_and_can_be_overruled(read):
    content = "asset,date,H2\nŁódź,2024-01-31,5\n".encode("cp1250")
    assert "--encoding" in read(content).report
    assert read(content, encoding="cp1250").column("asset") == ["Łódź"]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (b"T,2024-01-02,5,5,1234", "5 cells where the header has 4"),
        (b"T,2024-01-02,5", "3 cells"),
        (b'"T,2024-01-02,5,1', "quotation mark"),
        (b"T,2024-13-02,5,1", "not a date"),
        (b"T,,5,1", "no date"),
        (b",2024-01-02,5,1", "no asset"),
        (b"7.6962E+11,2024-01-02,5,1", "a spreadsheet has rounded"),
        (b"T\xff,2024-01-02,5,1", "encoding"),
        pytest.param(b"T" * 2**21, "longer than", id="long"),
    ],
)
def test_a_bad_row_is_reported_with_its_line_and_costs_no_other(read, row, reason):
    result = read((HEADER + FIRST).encode() + row + b"\n" + SECOND.encode())
    assert (result.events, result.lines) == (EVENTS, [2, 4])
    assert reason in result.rejected[3]


def test_lines_are_counted_across_a_cell_of_several(read):
    result = read('asset,date,note,H2\nA,2024-01-31,"two\nlines",1\nB,2024-01-31,,x\nC,2024-01-31,,3\n')
    assert (result.lines, list(result.rejected)) == ([2, 5], [4])


def test_a_broken_object_in_a_json_list_costs_no_other(read):
    result = read(f'[\n{json.dumps(EVENTS[0])},\n{{"asset": oops}},\n{json.dumps(EVENTS[1])}\n]')
    assert (result.events, result.lines, list(result.rejected)) == (EVENTS, [2, 4], [3])


def test_a_missing_value_is_not_zero(read):
    (event,) = read("asset,date,H2,CH4,C2H2,O2,BDV\nT,2024-01-31,n/a,-,1,ND,ND\n").events
    assert event.keys() == {"asset", "kind", "time", "c2h2_ppm"}


def test_a_number_that_could_be_read_two_ways_stops_the_file(read):
    content = "asset;date;CO2\nT;2024-01-31;1.234\n"
    with pytest.raises(Unreadable, match=r"line 2: \"1.234\".*--decimal"):
        read(content)
    assert read(content, decimal="comma").column("co2_ppm") == [1234]
    assert read(content, decimal="point").column("co2_ppm") == [1.234]


def test_the_last_row_can_settle_the_decimal_mark_and_the_date_order(read):
    rows = "".join(f"T{n};01/02/2024;1,234\n" for n in range(300))
    first = read(f"asset;date;CO2\n{rows}T;01/13/2024;0,5\n").events[0]
    assert (first["time"], first["co2_ppm"]) == ("2024-01-02T00:00:00Z", 1.234)


@quick
@given(st.lists(st.integers(1, 10**8), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_keep_their_value(read, hundredths, marks):
    written = (f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in hundredths)
    result = read("asset;date;N2\n" + "".join(f"T;2024-01-31;{text}\n" for text in written))
    assert result.column("n2_ppm") == [n / 100 for n in hundredths]


@quick
@given(st.binary(max_size=60), st.sampled_from([b"", CLEAN.encode(), b"[{", b"PK\x03\x04", b"\xff\xfe"]))
def test_any_bytes_give_entries_with_lines_or_a_message_naming_the_file(tmp_path, noise, start):
    (tmp_path / "any").write_bytes(start + noise)
    try:
        entries = list(read_entries(tmp_path / "any", ReadOptions(), name="any"))
    except Unreadable as error:
        assert str(error).startswith("any")
    else:
        assert all((entry[1] if isinstance(entry, tuple) else entry).line for entry in entries)


def test_a_workbook_is_read_as_it_is_shown(workbook):
    rows = [
        ["Oil tests"],
        [],
        ["Asset", "Date", "Time", "Power factor (%)", "Water"],
        [(42, "00000"), date(2024, 1, 31), time(9, 30), (0.005, "0.0%"), 12],
        [43, 45323, None, 0.5, "#DIV/0!"],
    ]
    result = read_file(workbook(Cover=[["Prepared for the owner"]], Results=rows))
    assert result.events == [
        {
            "asset": "00042",
            "kind": "oil",
            "time": "2024-01-31T09:30:00Z",
            "tan_delta": 0.005,
            "moisture_ppm": 12,
        },
        {"asset": "43", "kind": "oil", "time": "2024-02-01T00:00:00Z", "tan_delta": 0.005},
    ]
    assert "#DIV/0!" in result.rejected[5]
    assert "[Cover]" in result.report


def test_a_sheet_for_each_transformer_does_not_merge_them(workbook):
    rows = [["Date", "H2"], [date(2024, 1, 31), 5]]
    path = workbook(T1=rows, T2=rows)
    assert read_file(path).column("asset") == ["T1", "T2"]
    assert read_file(path, sheet="T2", asset="B").column("asset") == ["B"]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 3 * limits.MEGABYTE)
    with pytest.raises(Unreadable, match="unpacks to 3 MB, over the limit of 1 MB"):
        read_file(tmp_path / "big.xlsx")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(Unreadable, match="over the limit of 2048 MB"):
        read_file(tmp_path / "big.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        (b"\xd0\xcf\x11\xe0....", "Save it as XLSX"),
        (b"PK\x03\x04....", "damaged"),
        ("asset,H2\nT,5\n", "--date"),
        ("a,b\n1,2\n", "--column"),
        ("time,event\n30,1\n", "calibrate lifetime"),
    ],
)
def test_a_file_that_cannot_be_read_is_told_its_cure(read, content, message):
    with pytest.raises(Unreadable, match=message):
        read(content)


def test_a_name_that_the_terminal_cannot_show_does_not_cost_the_result(tmp_path):
    (tmp_path / "oil.csv").write_text(CLEAN)
    done = gridvigil("assess", tmp_path / "oil.csv", env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, "S\\xfcd 1" in done.stdout) == (0, True)
