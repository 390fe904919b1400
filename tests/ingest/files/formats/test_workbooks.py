"""XLSX, XLS and ODS give the same cells, within the same limits."""

import random
import zipfile
from datetime import date, datetime, time

import pytest

from gridvigil.ingest.files.cells.grid import Figure, Unreadable, UnsavedFormula
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.opening import open_file
from gridvigil.ingest.files.tables.named_columns import WantedColumn, read_columns
from tests.support.files import read_file
from tests.support.workbooks import ods_cell, ods_row, ods_table, write_ods, write_workbook

FORMATS = ["xlsx", "xls", "ods"]


def sheets_of(path, **notation):
    with open_file(path, Notation(**notation)) as file:
        return {grid.sheet: dict(grid.rows()) for grid in file.grids(bool)}


@pytest.mark.parametrize("suffix", FORMATS)
def test_cells_are_read_as_they_are_shown_whatever_the_files_name(tmp_path, suffix):
    row = [
        (42, "00000"),
        date(2024, 1, 31),
        time(9, 30),
        (0.005, "0.0%"),
        None,
        12,
        1.5,
        True,
        "#DIV/0!",
        "Süd",
    ]
    path = write_workbook(tmp_path / f"oil.{suffix}", Results=[["Oil"], [], row]).rename(tmp_path / "oil.csv")
    day = datetime.fromisoformat("2024-01-31")
    shown = ["00042", day, time(9, 30), Figure(0.5, "pct"), None, 12, 1.5, True, "#DIV/0!", "Süd"]
    assert sheets_of(path) == {"Results": {1: ["Oil"], 3: shown}}
    with open_file(path, Notation()) as file:
        assert file.format == suffix.upper()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_workbook_gives_events(tmp_path, suffix):
    rows = [["Asset", "Date", "H2"], [7001, date(2024, 1, 31), 12]]
    found = read_file(write_workbook(tmp_path / f"oil.{suffix}", Results=rows))
    assert found.events == [{"asset": "7001", "kind": "dga", "time": "2024-01-31T00:00:00Z", "h2_ppm": 12}]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_hidden_sheet_is_read_only_by_name(tmp_path, suffix):
    path = write_workbook(tmp_path / f"oil.{suffix}", hidden=["Old"], New=[[1]], Old=[[2]], Last=[[3]])
    assert sheets_of(path) == {"New": {1: [1]}, "Old": {}, "Last": {1: [3]}}
    assert sheets_of(path, sheet="Old") == {"Old": {1: [2]}}
    with pytest.raises(Unreadable, match='no sheet "Gone", only "New", "Old", "Last"'):
        sheets_of(path, sheet="Gone")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@pytest.mark.parametrize("holds", ["number", "text", "flag", "time"])
def test_a_formula_with_no_saved_result_is_a_bad_cell_in_any_column(tmp_path, suffix, holds):
    path = write_workbook(tmp_path / f"a.{suffix}", S=[["id", "value"], ["A", "=1+1"], ["B", None]])
    records = read_columns(path, [WantedColumn("id", "text"), WantedColumn("value", holds, required=False)])
    assert [row.values["id"] for row in records.rows] == ["B"]
    (bad,) = records.rejected
    assert bad.line == 2
    assert "value: a formula with no saved result (open the file in a spreadsheet program" in bad.reason


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_an_unsaved_formula_among_results_is_reported(tmp_path, suffix):
    rows = [
        ["Asset", "Date", "H2", "CH4"],
        ["T", date(2024, 1, 31), 5, "=2*3"],
        ["T", date(2024, 2, 29), 5, 7],
    ]
    found = read_file(write_workbook(tmp_path / f"oil.{suffix}", Results=rows))
    assert "a formula with no saved result" in found.rejected[2]
    assert found.events[-1]["ch4_ppm"] == 7


@pytest.mark.parametrize(
    ("saved", "calculated", "cell"),
    [
        ("><f>1+1</f><v>2</v>", False, 2),
        ("><f>1-1</f><v>0</v>", True, 0),
        ("><f>1+1</f><v>0</v>", False, UnsavedFormula),
        (' t="str"><f>""</f><v></v>', True, None),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', True, "#DIV/0!"),
    ],
)
def test_a_saved_result_is_told_from_a_placeholder(tmp_path, saved, calculated, cell):
    made, path = write_workbook(tmp_path / "made.xlsx", S=[[777, "end"]]), tmp_path / "a.xlsx"
    with zipfile.ZipFile(made) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            part = source.read(name).replace(b' t="n"><v>777</v>', saved.encode())
            target.writestr(name, part.replace(b'fullCalcOnLoad="1"', b"") if calculated else part)
    found = sheets_of(path)["S"][1][0]
    assert isinstance(found, cell) if cell is UnsavedFormula else found == cell


def test_ods_repeats_comments_and_merged_cells_keep_every_value_in_its_place(tmp_path):
    noted = (
        "<table:table-cell><office:annotation><text:p>ask Jo</text:p></office:annotation>"
        "<text:p>Oak<text:s/><text:span>T1</text:span></text:p></table:table-cell>"
    )
    covered = ods_cell(9).replace("table-cell", "covered-table-cell")
    rows = [
        ods_row(ods_cell(None, 16384), repeats=2),
        f"<table:table-header-rows>{ods_row(noted, covered, ods_cell(5, 2))}</table:table-header-rows>",
        ods_row(ods_cell(None, 2), ods_cell(1), ods_cell(None, 16000), repeats=2),
        ods_row(ods_cell(None, 10**9), repeats=10**12),
    ]
    assert sheets_of(write_ods(tmp_path / "a.ods", ods_table("S", "".join(rows)))) == {
        "S": {3: ["Oak T1", None, 5, 5], 4: [None, None, 1], 5: [None, None, 1]}
    }


@pytest.mark.parametrize(("columns", "rows"), [(10**9, 1), (1, 10**9), (16_000, 1_000_000)])
def test_a_tiny_ods_that_stands_for_billions_of_cells_is_refused(tmp_path, columns, rows):
    path = write_ods(tmp_path / "a.ods", ods_table("S", ods_row(ods_cell(1, columns), repeats=rows)))
    with pytest.raises(Unreadable, match=r"\[S\] has too many cells"):
        sheets_of(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_limit_on_cells_is_for_all_sheets_together(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 5)
    with pytest.raises(Unreadable, match=r"\[B\] has too many cells"):
        sheets_of(write_workbook(tmp_path / f"a.{suffix}", A=[[1, 2, 3]], B=[[1, 2, 3]]))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_stray_cell_in_the_far_corner_is_one_more_row(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 1000)
    rows = [[1], *[[]] * 20_000, [None] * 255 + [2]]
    assert list(sheets_of(write_workbook(tmp_path / f"a.{suffix}", S=rows))["S"]) == [1, 20_002]


def test_sizes_are_checked_before_anything_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(limits, "MAX_XLS_BYTES", 1000)
    with pytest.raises(Unreadable, match="unpacks to 3 MB"):
        sheets_of(write_ods(tmp_path / "a.ods", " " * 3 * limits.MEGABYTE))
    with pytest.raises(Unreadable, match="an XLS workbook of over"):
        sheets_of(write_workbook(tmp_path / "a.xls", S=[[1]]))


def test_xml_entities_are_never_expanded(tmp_path):
    path = write_ods(tmp_path / "a.ods", ods_table("S", "&a;"), '<!DOCTYPE x [<!ENTITY a "aaaa">]>')
    with pytest.raises(Unreadable, match="EntitiesForbidden"):
        sheets_of(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(tmp_path, suffix):
    path = write_workbook(tmp_path / f"a.{suffix}", S=[["Asset", "H2"], ["T", 5], [date(2024, 1, 31)]])
    whole, chance, refused = path.read_bytes(), random.Random(suffix), 0
    for _ in range(60):
        at = chance.randrange(8, len(whole))
        path.write_bytes(whole[:at] + chance.choice([b"", chance.randbytes(4) + whole[at + 4 :]]))
        try:
            sheets_of(path)
        except Unreadable as error:
            refused += str(path) in str(error)
    assert refused > 10


def test_a_web_page_named_as_a_workbook_is_told_its_cure(tmp_path):
    (tmp_path / "a.xls").write_text("<html><table><tr><td>H2</td></tr></table></html>")
    with pytest.raises(Unreadable, match="is HTML or XML"):
        sheets_of(tmp_path / "a.xls")
