import csv
import io
import json
from datetime import datetime

import openpyxl
import pytest

from gridvigil.studies.export.writers import as_csv, as_xlsx
from tests.support.assessing import gridvigil

FILES = ["examples/files/register.csv", "examples/files/lab-results.csv", "--as-of", "2024-06-01"]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-T1", "@SUM(A1)", " =1", "\t=1"])
def test_a_name_like_a_formula_stays_text(name):
    rows = [["asset", "value"], [name, -1.5]]
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx({"assets": rows}))).active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B2"].value) == (name, "s", -1.5)
    text, number = list(csv.reader(io.StringIO(as_csv(rows).decode("utf-8-sig"))))[1]
    assert (text[0], text.replace("'", ""), number) == ("'", name, "-1.5")


def test_text_that_a_spreadsheet_would_split_or_refuse_is_still_written():
    assert as_csv([["a;=1+1"]]).endswith(b"a;'=1+1\r\n")
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx({"a": [["by"], ["x\x00y"], ["#N/A"]]}))).active
    assert (sheet["A2"].value, sheet["A3"].data_type) == ("x\ufffdy", "s")


def test_the_export_has_the_figures_and_alerts_that_assess_gives(tmp_path):
    assessed = json.loads(gridvigil("assess", *FILES, "--json").stdout)
    assert gridvigil("export", *FILES, "--output", tmp_path / "fleet.xlsx").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    assets, history = (
        [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for rows in (list(book[name].values) for name in ("assets", "alert-history"))
    )
    worst = assessed["assets"]["Glenford T2"]
    assert [row["asset"] for row in assets] == ["Glenford T2", "Glenford T1"]
    assert [assets[0][name] for name in ("eol", "pof.major", "risk.total")] == pytest.approx(
        [worst["eol"], worst["pof"]["major"], worst["risk"]["total"]]
    )
    assert (assets[0]["health_index"], assets[0]["latest.dga.time"]) == (
        None,
        datetime.fromisoformat("2024-05-21"),
    )
    assert history
    assert {row["id"] for row in history} == {alert["id"] for alert in assessed["alerts"]}


def test_an_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "oil.csv").write_text("date,H2\n2024-01-31,5\n")
    assert gridvigil("export", path, "--output", path).returncode == 2
    assert path.read_text().startswith("date,H2")


def test_the_nameplate_is_exported(tmp_path):
    plate = {"serial": "0042", "manufacturer": "Volta Works", "fluid": "silicone", "cooling": "OD"}
    sent = {"asset": "T", "kind": "asset", "time": "2024-01-01", "aliases": ["a", "b"], "in_service": False}
    (path := tmp_path / "register.jsonl").write_text(json.dumps(sent | plate))
    assert gridvigil("export", path, "--output", tmp_path / "fleet.xlsx").returncode == 0
    row = dict(zip(*openpyxl.load_workbook(tmp_path / "fleet.xlsx")["assets"].values, strict=True))
    assert {name: row[f"registration.{name}"] for name in plate} == plate
    assert (row["registration.aliases"], row["in_service"]) == ("a; b", False)
