"""Adding up the ranges of many assets."""

import numpy as np

from gridvigil.models.samples import Floats


def spread_of_sum(summed: Floats, summed_squares: Floats, correlation: float) -> Floats:
    """The spread of a sum whose terms have these spreads, when any two terms are correlated alike.

    It is the square root of Σd² + ρ((Σd)² − Σd²), so a sum of one term has that term's spread.
    """
    spread: Floats = np.sqrt(np.maximum(correlation * summed**2 + (1 - correlation) * summed_squares, 0.0))
    return spread
