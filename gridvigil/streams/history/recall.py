"""A feed's past, from its series together with the archive of what thinning dropped."""

import math

import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Samples
from gridvigil.streams.history.archive.archive import Archive
from gridvigil.streams.history.archive.values import values_of, with_values
from gridvigil.streams.history.series import Series

_CONFIRMING_READINGS = 3


def _with_kept_readings(series: Series) -> Samples:
    """With the dropped readings that were behind an alert or a change of score."""
    samples = series.samples()
    return with_values(samples, series.archive.kept_readings()) if series.archive else samples


def as_recalled(series: Series) -> Samples:
    """With the kept readings, and the rounded last one of each other day. Past figures come from these."""
    samples = _with_kept_readings(series)
    if series.archive is None:
        return samples
    daily = series.archive.daily_gas.values()
    # A day's kept reading is its last, and so is an exact one from the same second.
    is_known = np.isin(daily["time_s"] // DAY_S, np.array(series.times_s) // DAY_S)
    return with_values(samples, daily[~(is_known | np.isin(daily["time_s"], samples.times_s // 1))])


def with_peaks(series: Series) -> Samples:
    """With the kept readings, and each slot's extremes. The row of an extreme has no other field."""
    samples = _with_kept_readings(series)
    if series.archive is None or not series.times_s:
        return samples
    return with_values(samples, series.archive.every_peak(series.slots()))


def thinned_slots_s(series: Series) -> list[tuple[float, float]]:
    """The start and end of each slot from which readings were, or may have been, dropped."""
    times_s = series.samples().times_s
    if not (series.archive and len(times_s)):
        return []
    unknown_s = times_s[times_s < (series.archive.unknown_until_s or -math.inf)]
    thinned_s = np.concatenate([unknown_s, series.archive.every_peak(series.slots())["time_s"]])
    starts_s, ends_s = series.slots().thinning.slots_s(thinned_s, times_s[-1])
    return sorted(set(zip(starts_s.tolist(), ends_s.tolist(), strict=True)))


def gaps_s(series: Series) -> list[tuple[float, float]]:
    """The runs of whole days in the thinned past on which nothing came, as far as that is known."""
    times_s = series.samples().times_s
    if series.archive is None or not len(thinned := series.archive.thinned_days()):
        return []
    days, known_s = np.union1d(thinned, times_s // DAY_S), series.archive.unknown_until_s or -math.inf
    days = days[((days + 1) * DAY_S >= known_s) & (days <= thinned[-1] + 1)]
    before = np.flatnonzero(np.diff(days) > 1)
    return [(float(days[place] + 1) * DAY_S, float(days[place + 1]) * DAY_S) for place in before]


def keep_newest(series: Series, for_alert: bool) -> None:
    """Saves each field's last readings from thinning, as they raised an alert or moved a score."""
    samples = series.samples()
    measured = ~np.isnan(samples.values[::-1])
    newest = np.flip((measured & (measured.cumsum(axis=0) <= _CONFIRMING_READINGS)).any(axis=1))
    series.archive = series.archive or Archive()
    series.archive.keep(values_of(samples.rows(newest)), for_alert)
