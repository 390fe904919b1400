"""A plan's file gives back every name as it was, and a spreadsheet runs none of them."""

import csv
import io
import random
import re

import openpyxl
import pytest

from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.studies.planning.requests import Work
from gridvigil.studies.planning.table_files import read_work, work_csv, work_xlsx

_RANDOM = random.Random(18)
NAMES = ["007", "1e5", "=1+1", "a;=1", "＝1", "'", "''=a", "a;'=1", 'a; "@b', "O'Neill"]
NAMES += ["".join(_RANDOM.choices("=+-@＠';, \"a", k=_RANDOM.randint(1, 6))) + "z" for _ in range(400)]
WORKS = [Work(asset=name, action="repair", component=name, year=2030, cost=1234.5) for name in NAMES]


@pytest.mark.parametrize(("write", "name"), [(work_csv, "plan.csv"), (work_xlsx, "plan.xlsx")])
def test_every_name_is_read_back(tmp_path, write, name):
    (tmp_path / name).write_bytes(write(WORKS))
    assert [
        work.model_copy(update={"place": None}) for work in read_work(tmp_path / name, Notation(), [])
    ] == WORKS


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_of_the_csv_starts_a_formula(separator):
    rows = csv.reader(io.StringIO(work_csv(WORKS).decode("utf-8-sig")), delimiter=separator)
    assert [cell for row in rows for cell in row if re.match(r"\s*[=+\-@＝＋－＠]", cell)] == []


def test_the_workbook_holds_names_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(work_xlsx(WORKS))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert sheet["A4"].value == "=1+1"
