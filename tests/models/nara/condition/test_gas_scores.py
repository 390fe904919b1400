import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.calibration.loader import load_profile
from gridvigil.models.nara.condition.gas import _FEW, gas_scores
from gridvigil.models.samples import Samples

PPM = st.sampled_from([0, 1, 5, 10, 20, 40, 50, 100, 150, 200, 201, np.nan])


@settings(max_examples=25)
@given(st.lists(st.tuples(*[PPM] * 5), min_size=_FEW + 1, max_size=_FEW + 8))
def test_a_sample_scores_the_same_in_a_short_history_as_in_a_long_one(rows):
    states, count, ppm = load_profile().nara.main_tank.gas.states, len(rows), np.array(rows, float)
    fields = "c2h6_ppm", "co_ppm", "c2h2_ppm", "h2_ppm", "ch4_ppm"
    samples = Samples("dga", "", fields, np.arange(count, dtype=float), ppm, np.zeros(count, bool))
    short = [gas_scores(samples.rows(slice(row, row + 4)), states) for row in range(0, count, 4)]
    assert np.array_equal(np.hstack(short), gas_scores(samples, states))
