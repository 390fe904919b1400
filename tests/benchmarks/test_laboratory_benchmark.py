import sys

import pytest

from benchmarks import laboratory

RESULTS = """\
asset,date,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm,breakdown_kv,dga_result,fq_result
ARCING,2019-03-01,10,5,0,4,3,,1,
ARCING,2020-03-01,90,20,40,18,3,,4,
HOT,2020-03-01,60,170,0,240,50,,4,
CLEAN,2020-03-01,10,5,0,4,3,75,1,1
DIRTY,2020-03-01,10,5,0,4,3,28,1,2
"""


@pytest.fixture
def measure(tmp_path, monkeypatch, capsys):
    def measure(results):
        (tmp_path / "results.csv").write_text(results)
        monkeypatch.setattr(sys, "argv", ["laboratory", str(tmp_path), "--as-of", "2020-03-02"])
        laboratory.main()
        return capsys.readouterr().out.splitlines()

    return measure


def test_it_counts_the_list_and_names_what_the_lab_ranks_higher(measure):
    lines = measure(RESULTS)
    assert lines[1:5] == [
        "In service and now: 1 of 4 (25.0%)",
        "In service and now or soon: 2 of 4 (50.0%)",
        "Acetylene steps that are critical on their day: 1 of 1 (100.0%)",
        "Units whose oil the lab flags that are fair or poor: 1 of 1 (100.0%)",
    ]
    assert {"| 1 | 1 | 1 | 0 | 0 |", "| 4 | 0 | 0 | 1 | 1 |"} <= set(lines)
    higher = next(place for place, line in enumerate(lines) if line.startswith("Ranked higher"))
    assert lines[higher + 1] == "  HOT: soon, lab 4 on main_tank 2020-03-01"


def test_a_grade_that_is_no_number_is_refused(measure, capsys):
    with pytest.raises(SystemExit):
        measure(RESULTS.replace(",28,1,2", ",28,bad,2"))
    assert "'bad' is not a whole number" in capsys.readouterr().err
