"""What a test might show today, given its last result and the age of that."""

from collections.abc import Sequence

from gridvigil.models.ranges.parameters import InputValue, PlausibleInput

GoodUsualBad = tuple[InputValue, InputValue, InputValue]


def staleness(age_years: float, table: PlausibleInput) -> float:
    """0 while a result is fresh, rising evenly to 1 when it says nothing."""
    if table.stale_years is None:
        return 0.0
    fresh, void = table.stale_years
    return min(max((age_years - fresh) / (void - fresh), 0.0), 1.0)


def untested(field: str, asset_age_years: float | None, table: PlausibleInput) -> GoodUsualBad:
    good, usual, bad = table.values[field]
    is_young = asset_age_years is not None and asset_age_years < table.bad_from_age_years
    return good, usual, usual if is_young else bad


def drifted_measurement(
    last: float, stale: float, good: float, bad: float, table: PlausibleInput
) -> tuple[float, float]:
    """The best and the worst that it may be now: `stale` of the way to the good and the bad value."""
    if good <= bad:
        best, worst = min(good, last), max(bad, last * table.growth)
    else:
        best, worst = max(good, last), min(bad, last / table.growth)
    return last + stale * (best - last) * table.recovers, last + stale * (worst - last)


def drifted_grade(
    last: InputValue,
    stale: float,
    good: InputValue,
    bad: InputValue,
    grades: Sequence[InputValue],
    table: PlausibleInput,
) -> tuple[InputValue, InputValue]:
    """As `drifted_measurement`, to the nearest of `grades`, which are listed best first."""
    then = grades.index(last)
    better, worse = max(then - grades.index(good), 0), max(grades.index(bad) - then, 0)
    return grades[then - int(stale * better + 0.5) * table.recovers], grades[then + int(stale * worse + 0.5)]
