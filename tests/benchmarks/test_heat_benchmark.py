import pytest

from benchmarks import heat
from tests.support.heat import integrated


@pytest.mark.slow
def test_a_day_of_readings_is_assessed_whole_from_each_kind_of_file():
    rows = [(minute / 60, mva / 100, air_c) for minute, (_, mva, air_c, _) in enumerate(heat.readings(1))]
    runs = *heat.from_files(1), *heat.imported(1)
    modelled, measured, *from_csv = (each | {"seconds": 0, "peak_mb": 0} for _, each in runs)
    assert modelled["life_used_hours"] == pytest.approx(integrated(rows)[-1][2], rel=0.01)
    assert measured["life_used_hours"] != modelled["life_used_hours"]
    assert (modelled["covered_hours"], measured["covered_hours"]) == (23.98, 23.98)
    assert from_csv == [modelled, measured, measured]
