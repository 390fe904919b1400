import json

import pytest

from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.formats.json_documents import json_objects
from gridvigil.ingest.files.formats.text import open_text

ROWS = [{"asset": "Fir 1", "date": "2024-01-31", "H2": 5}, {"asset": "Fir 2", "date": "2024-01-31", "H2": 7}]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "document",
    [
        {"analyses": ROWS},
        {"meta": {"page": 1, "tags": ["a"]}, "résultats": ROWS, "next": None},
        {"kind": "export", "errors": [], "value": ROWS},
        {"links": [{"rel": "self"}], "data": ROWS},
    ],
)
def test_a_list_under_any_one_key_is_read(read, document, indent):
    found = read(json.dumps(document, indent=indent), "oil.json")
    assert (found.column("asset"), found.column("h2_ppm"), found.rejected) == (["Fir 1", "Fir 2"], [5, 7], {})


def test_an_asset_named_beside_the_list_owns_its_rows(read):
    document = {"results": [{"date": "2024-01-31", "H2": 5}, ROWS[1]], "asset": "Yew"}
    assert read(json.dumps(document), "oil.json").column("asset") == ["Yew", "Fir 2"]


def test_several_lists_are_not_run_together(read):
    with pytest.raises(Unreadable, match='several keys: "T1", "T2"'):
        read(json.dumps({"T1": ROWS[:1], "T2": ROWS[1:]}), "oil.json")


def test_a_list_that_is_cut_short_keeps_its_whole_rows(read):
    found = read('{"analyses": [\n' + json.dumps(ROWS[0]) + ',\n{"asset": "Fi', "oil.json")
    assert (found.column("asset"), list(found.rejected)) == (["Fir 1"], [3])


@pytest.mark.parametrize("count", [1, 2])
def test_an_event_that_holds_a_list_is_still_an_event(tmp_path, count):
    sent = {"notes": [{"a": 1}], "kind": "dga", "time": "2024-01-31", "h2_ppm": 5}
    (path := tmp_path / "oil.json").write_text("\n".join([json.dumps(sent)] * count))
    assert [found for _, found in json_objects(open_text(path, "oil.json", None))] == [sent] * count
