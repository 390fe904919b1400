"""A file that cannot be read is one rejection, whose place is not repeated in its reason."""

import pytest

from gridvigil.ingest.files.reader import FileReport, ReadOptions, entries_or_rejection

HEADER = ["asset", "date", "H2"]
AMBIGUOUS = '"01/02/2024" may be 1 February or 2 January'


def rejection_of(path, name):
    report = FileReport()
    (rejection,) = entries_or_rejection(path, ReadOptions(), report, name)
    assert rejection.file == name
    return rejection, [table.warnings[-1] for table in report.tables]


@pytest.mark.parametrize("name", ["oil.csv", "a line 7: b (1).csv", "01"])
def test_the_line_of_a_fault_is_a_field_whatever_the_file_is_called(tmp_path, name):
    path = tmp_path / "oil.csv"
    path.write_text("asset,date,H2\nT1,01/02/2024,5\n")
    rejection, (warning,) = rejection_of(path, name)
    assert rejection.line == 2
    assert rejection.reason.startswith(AMBIGUOUS)
    assert warning.startswith(f"not read: line 2: {AMBIGUOUS}")


def test_a_fault_of_the_whole_file_has_no_line(tmp_path):
    (tmp_path / "oil.csv").touch()
    rejection, _ = rejection_of(tmp_path / "oil.csv", "oil.csv")
    assert (rejection.reason, rejection.line) == ("is empty", None)


def test_a_fault_in_one_sheet_is_placed_for_the_file_and_for_each_sheet(workbook):
    path = workbook(A=[HEADER, ["T1", "2024-01-01", 5]], B=[HEADER, ["T2", "01/02/2024", 5]])
    rejection, (of_a, of_b) = rejection_of(path, "oil.xlsx")
    assert rejection.line is None
    assert rejection.reason.startswith(f"[B] line 2: {AMBIGUOUS}")
    assert of_a.startswith(f"not read: oil.xlsx [B] line 2: {AMBIGUOUS}")
    assert of_b.startswith(f"not read: line 2: {AMBIGUOUS}")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ('"T1"x,2024-01-01,5', "a quotation mark is out of place"),
        ('T"1,2024-01-01,"5', "the line cannot be split: unexpected end of data"),
        ('"T1,2024-01-01,5', "a quotation mark is not closed"),
    ],
)
def test_each_fault_of_quoting_has_its_own_reason(read, row, reason):
    found = read(f'asset,date,H2\n"T2"  ,2024-01-01,5\n{row}\n')
    assert found.column("asset") == ["T2"]
    assert found.rejected == {3: reason}


def test_an_ignored_column_that_draws_a_warning_is_reported_once(take):
    taken = take("asset,date,H2,Acidity", *(f"T{n},2024-01-01,5,good" for n in range(3)))
    lines = [line for line in taken.report.lines() if "it holds words" in line]
    assert lines == ['  check: ignored "Acidity": it holds words, not results']
