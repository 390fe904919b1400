import pytest

from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.tables.named_columns import WantedColumn, read_columns

LIFETIMES = [
    WantedColumn("time", unit="years", synonyms=("age",)),
    WantedColumn("event", "flag"),
    WantedColumn("entry", required=False),
]


def read(tmp_path, content):
    (tmp_path / "lives.csv").write_text(content)
    return read_columns(tmp_path / "lives.csv", LIFETIMES)


def test_named_columns_are_found_converted_and_accounted_for(tmp_path):
    records = read(tmp_path, "Retirements\nMake;Age (months);Event\nA;30,6;yes\nB;;0\nC;12;0,0\n")
    assert [(row.line, row.values) for row in records.rows] == [
        (3, {"time": 2.55, "event": True, "entry": None}),
        (5, {"time": 1, "event": False, "entry": None}),
    ]
    assert [(bad.line, bad.reason) for bad in records.rejected] == [(4, "Age (months): a value is required")]
    assert records.notes[-1].endswith('ignored "Make"')


@pytest.mark.parametrize(
    ("content", "message"),
    [("time,make\n1,A\n", "no column event"), ("time,Time,event\n1,2,1\n", "Rename one")],
)
def test_a_missing_or_doubled_column_stops_the_file(tmp_path, content, message):
    with pytest.raises(Unreadable, match=message):
        read(tmp_path, content)
