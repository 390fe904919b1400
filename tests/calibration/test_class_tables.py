import copy
from functools import reduce

import pytest

from gridvigil.calibration import loader


@pytest.mark.parametrize(
    "path",
    [
        "nara.failures.tower",
        "nara.alerts.pof.cable_oil",
        "nara.alerts.risk.fittings",
        "consequences.reference.breaker_gis_indoor",
        "planning.options.by_type.reactor",
        "causes.measures.of.rusted_area_pct",
        "nara.conductor",
    ],
)
def test_a_class_whose_file_lacks_a_table_is_an_error_at_load(path, monkeypatch):
    document, (table, _, key) = copy.deepcopy(loader._bundled_document()), path.rpartition(".")
    del reduce(dict.get, table.split("."), document)[key]
    monkeypatch.setattr(loader, "_bundled_document", lambda: document)
    with pytest.raises(loader.ProfileError) as error:
        loader._bundled_profile.__wrapped__()
    fault = f"{path}: Field required" if table == "nara" else f"{table}: lacks {key}"
    assert str(error.value) == f"the bundled profile: {fault}"


def test_the_label_does_not_depend_on_the_order_of_the_files(monkeypatch):
    label, document = loader.load_profile().label, copy.deepcopy(loader._bundled_document())
    document["nara"]["failures"] = dict(reversed(document["nara"]["failures"].items()))
    monkeypatch.setattr(loader, "_bundled_document", lambda: document)
    assert loader._bundled_profile.__wrapped__().label == label
