import sys

import openpyxl
import pytest

from benchmarks import diagnosis

# A hot spot that all four methods know, partial discharge that triangle 1 misses, and traces.
ROWS = [
    ["Hydrogen", "Methane", "Acetylene", "Ethylene", "Ethane", "Fault"],
    [200, 700, 7, 1700, 260, "T2/T3"],
    [2000, 100, 0, 40, 300, "PD"],
    [1, 9, 0, 1, None, "T1"],
    # The same hot spot with the wrong class, with only its family, and with no label.
    [200, 700, 7, 1700, 260, "T1"],
    [200, 700, 7, 1700, 260, "Thermal fault"],
    [200, 700, 7, 1700, 260, "NA"],
    [5, 3, 0, 2, 2, "No fault"],
]


@pytest.fixture
def measure(tmp_path, monkeypatch, capsys):
    def measure(rows, name="faults.csv"):
        path = tmp_path / name
        if path.suffix == ".xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            path.write_text("\n".join(",".join(map(str, row)) for row in rows).replace("None", ""))
        monkeypatch.setattr(sys, "argv", ["diagnosis", str(path)])
        diagnosis.main()
        return capsys.readouterr().out.splitlines()

    return measure


@pytest.mark.parametrize("name", ["faults.csv", "faults.xlsx"])
def test_it_counts_the_families_and_classes_that_each_method_names(measure, name):
    assert {
        f"{name}: 6 labelled samples",
        "Faults with no diagnosis: 1 of 5 (20.0%)",
        "Normal samples that are soon or now: 0 of 1 (0.0%)",
        "| gridvigil | 4 of 5 (80.0%) | 2 of 4 (50.0%) |",
        "| triangle_1 | 4 of 5 (80.0%) | 2 of 4 (50.0%) |",
    } <= set(measure(ROWS, name))


def test_an_unknown_label_is_refused_with_its_line(measure, capsys):
    with pytest.raises(SystemExit):
        measure([*ROWS[:2], [1, 2, 3, 4, 5, "T4"]])
    assert "line 3: 'T4' is not a label" in capsys.readouterr().err
