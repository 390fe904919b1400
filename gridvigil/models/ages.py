"""Time as the models see it: seconds since 1970 (UTC), and ages in whole days."""

HOUR_S = 3600.0
DAY_S = 86400.0
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * DAY_S


def day_start_s(time_s: float) -> float:
    return time_s // DAY_S * DAY_S


def age_years(since_s: float, as_of_s: float) -> float:
    """Whole days over 365.25, so that an age is the same at any time of one day."""
    return max(as_of_s // DAY_S - since_s // DAY_S, 0.0) / YEAR_DAYS
