"""Constant failure rates, with exact Poisson limits (guide §6.1-6.2)."""

from msgspec import Struct

from gridvigil.calibration.lifetimes.records import CONFIDENCE


class FailureRateEstimate(Struct, frozen=True):
    """Failures per unit-year, with confidence limits."""

    failures: int
    unit_years: float
    rate: float
    lower: float
    upper: float


def failure_rate(failures: int, unit_years: float) -> FailureRateEstimate:
    from scipy.special import gammaincinv

    tail = (1 - CONFIDENCE) / 2
    lower = float(gammaincinv(failures, tail)) if failures else 0.0
    upper = float(gammaincinv(failures + 1, 1 - tail))
    return FailureRateEstimate(
        failures, unit_years, failures / unit_years, lower / unit_years, upper / unit_years
    )
