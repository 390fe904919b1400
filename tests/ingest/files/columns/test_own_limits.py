import csv
import io
import json

import pytest

from tests.support.assessing import gridvigil

OWN = {"by": "Åsa", "reason": 'stray gas; see "R-12", page 2', "c2h6_ppm": 900}


def row(*cells):
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(cells)
    return text.getvalue()


@pytest.mark.parametrize("limits", [OWN, [OWN, OWN | {"component": "tap_changer"}], [], {}])
def test_a_register_gives_limits_as_json_in_a_cell(take, limits):
    taken = take("asset,type,limits", row("T1", "transformer", json.dumps(limits)), "T2,reactor,")
    assert taken.rejections == []
    assert taken.of("asset") == [{"type": "transformer", "limits": limits}, {"type": "reactor"}]


def test_a_json_register_gives_them_as_they_are(read):
    rows = [{"asset": "T1", "type": "transformer", "limits": OWN}]
    taken = read(json.dumps(rows), "register.json")
    assert (taken.column("limits"), taken.rejected) == ([OWN], {})


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        (json.dumps(OWN | {"c2h6": 9}), "limits.0.c2h6"),
        (json.dumps({"c2h6_ppm": 900, "reason": "stray"}), "limits.0.by"),
        ('{"c2h6_ppm": 900', "is not JSON"),
    ],
)
def test_a_bad_cell_is_named_and_the_rest_of_its_row_is_kept(take, cell, said):
    taken = take("asset,type,limits", row("T1", "transformer", cell))
    (rejection,) = taken.rejections
    assert said in rejection.reason
    assert taken.of("asset") == [{"type": "transformer"}]


def test_a_laboratorys_column_of_limits_is_not_the_assets_own(take):
    taken = take("asset,date,H2,CH4,Limits", "T1,2024-01-31,5,6,IEEE", "T2,2024-01-31,7,8,[0-100]")
    assert (taken.rejections, taken.of("asset"), len(taken.of("dga"))) == ([], [], 2)


def test_reference_ranges_do_not_split_a_sample_that_has_a_result_to_a_row(take):
    taken = take("asset,date,test,result,limits", "T1,2024-01-31,H2,5,<100", "T1,2024-01-31,CH4,6,<120")
    assert (taken.rejections, taken.of("dga")) == ([], [{"h2_ppm": 5, "ch4_ppm": 6}])


def test_exported_limits_can_be_read_again_and_an_empty_list_clears_them(tmp_path):
    def exported(*cells):
        paths = [tmp_path / f"{n}.csv" for n in range(len(cells))]
        for n, (path, cell) in enumerate(zip(paths, cells, strict=True)):
            lines = "asset,kind,time,type,limits", row("T1", "asset", f"202{n}-01-31", "reactor", cell)
            path.write_text("\n".join(lines), "utf-8")
        done = gridvigil("export", *paths, "--table", "assets", "--output", tmp_path / "out.csv")
        assert done.returncode == 0, done.stderr
        (asset,) = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig")))
        return asset["registration.limits"]

    cell = exported(json.dumps(OWN))
    assert json.loads(cell) == [OWN]
    assert exported(cell, "") == cell
    assert exported(cell, "[]") == ""
