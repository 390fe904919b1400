"""What an enclosure's `sf6` and `pd` events say."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.evidence import Reading
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.signals.monitored import Discrepancy, contradiction, level
from gridvigil.models.signals.pd import PdTrend, trend
from gridvigil.models.signals.sf6 import Tightness, pressure_at_20c, tightness
from gridvigil.models.signals.sf6_leak import Gauge, Leak
from gridvigil.models.signals.sf6_moisture import humidity_ppmv
from gridvigil.models.signals.sf6_parameters import Sf6Signals
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import TOP_UP

GAS_LEVELS = (
    "humidity_ppmv",
    "dew_point_c",
    "purity_pct",
    "so2_ppmv",
    "air_pct",
    "cf4_pct",
    "by_products_ppmv",
)
PD_LEVELS = ("pattern", "growth", "magnitude_pc")
GAUGES = ("pressure_bar", "pressure_20c_bar", "density_kg_m3")
# A monitor that sends exactly zero for one of these has dropped out, and its other zeros mean nothing.
NEVER_ZERO = frozenset({"humidity_ppmv", "dew_point_c", "purity_pct", *GAUGES})


@dataclass(slots=True)
class Sf6Evidence:
    """The gas quality, pressure and top-ups in an enclosure's `sf6` events."""

    # By field: the value that may move a score.
    levels: dict[str, Reading[float]] = field(default_factory=dict)
    jumps: list[Discrepancy] = field(default_factory=list)
    contradictions: list[Discrepancy] = field(default_factory=list)
    # Every gauge, and those whose last reading is not much older than the newest of all.
    gauges: list[Tightness] = field(default_factory=list)
    current: list[Tightness] = field(default_factory=list)
    # The recent top-ups, one a day: time and kg.
    top_ups: list[tuple[float, float]] = field(default_factory=list)

    @property
    def pressure_bar(self) -> float | None:
        """What the enclosure has lately held at 20 °C."""
        known = (t.reference or (None if t.gauge.online else t.present) for t in self.current_of(False))
        return next((bar for bar in known if bar), None)

    def leak(self, density: bool | None = None) -> tuple[Tightness, Leak] | None:
        """The worst leak rate, by pressure, by density or by either."""
        leaks = ((each, each.leak) for each in self.current_of(density) if each.leak)
        return max(leaks, key=lambda pair: pair[1].at_least_pct, default=None)

    def sudden_loss(self, density: bool | None = None) -> tuple[Tightness, float] | None:
        """A confirmed fall, in percent."""
        losses = ((each, lost) for each in self.current_of(density) if (lost := each.lost_pct(each.present)))
        return max(losses, key=lambda pair: pair[1], default=None)

    def current_of(self, density: bool | None) -> Iterator[Tightness]:
        return (each for each in self.current if density in (None, each.gauge.field == "density_kg_m3"))


@dataclass(slots=True)
class PdEvidence:
    """The pattern, magnitude and growth in an enclosure's `pd` events."""

    levels: dict[str, Reading[float]] = field(default_factory=dict)
    jumps: list[Discrepancy] = field(default_factory=list)
    contradictions: list[Discrepancy] = field(default_factory=list)
    # The monitor's trend, and whether it was growing at its last reading that was not zero.
    monitor: PdTrend | None = None
    monitor_grew: bool = False
    # The trend that shows growth, if one does.
    growing: PdTrend | None = None
    growth: bool | None = None

    @property
    def pattern(self) -> bool | None:
        return bool(self.levels["pattern"].value) if "pattern" in self.levels else None


def read_sf6(history: History, component: str, signals: Sf6Signals) -> Sf6Evidence:
    gas = Sf6Evidence()
    if not _measured(history, "sf6", component):
        return gas
    manual, online = history.manual("sf6", component), without_dropouts(history.online("sf6", component))
    _read_levels(gas, manual, online, GAS_LEVELS, signals)
    top_ups = sorted(
        (float(samples.times_s[row]), float(samples.column(TOP_UP)[row]))
        for samples in (manual, online)
        if TOP_UP in samples.fields
        for row in np.flatnonzero(samples.column(TOP_UP) > 0)
    )
    top_ups_s = [time_s for time_s, _ in top_ups]
    gas.gauges = [each for s in (manual, online) for each in _tightnesses(s, tuple(top_ups_s), signals)]
    days = [float(each.gauge.times_s[-1]) // DAY_S for each in gas.gauges]
    oldest_day = max(days, default=0) - signals.leakage.fitting.window_days
    gas.current = [each for each, day in zip(gas.gauges, days, strict=True) if day >= oldest_day]
    gas.contradictions += _gauge_contradictions(gas, component, top_ups_s, signals)
    if top_ups:
        today = max(float(samples.times_s[-1]) for samples in (manual, online) if len(samples)) // DAY_S
        for time_s, kg in top_ups:
            if gas.top_ups and gas.top_ups[-1][0] // DAY_S == time_s // DAY_S:
                kg += gas.top_ups.pop()[1]
            if today - time_s // DAY_S <= signals.top_ups.within_days:
                gas.top_ups.append((time_s, kg))
    return gas


def read_sf6_since_work(resets: EvidenceResets, component: str, part: str) -> tuple[Sf6Evidence, History]:
    """Leaks since it was last sealed and quality since it was last filled, and the readings since then."""
    signals = resets.profile.sf6
    since_sealed, since_filled = (resets.view("sf6", each, component, part) for each in ("leaks", "sf6"))
    gas = read_sf6(since_sealed, component, signals)
    if since_filled is not since_sealed:
        quality = read_sf6(since_filled, component, signals)
        gas.levels, gas.jumps = quality.levels, quality.jumps
        gas.contradictions = [each for each in quality.contradictions if each.field not in GAUGES] + [
            each for each in gas.contradictions if each.field in GAUGES
        ]
    return gas, since_filled


def read_pd(history: History, component: str, signals: Sf6Signals) -> PdEvidence:
    pd = PdEvidence()
    if not _measured(history, "pd", component):
        return pd
    manual, online = history.manual("pd", component), history.online("pd", component)
    _read_levels(pd, manual, online, PD_LEVELS, signals)
    stated, tested = pd.levels.get("growth"), manual.latest("growth")
    pd.growth = None if stated is None else bool(stated.value)
    for samples in (manual, online):
        magnitudes_pc = samples.column("magnitude_pc")
        if not len(rows := np.flatnonzero(~np.isnan(magnitudes_pc))):
            continue
        times_s, magnitudes_pc, monitored = samples.times_s[rows], magnitudes_pc[rows], samples is online
        found = trend(times_s, magnitudes_pc, monitored, signals.pd_growth)
        if monitored:
            pd.monitor, pd.monitor_grew = found, bool(found.growing)
            # A monitor that drops to zeros has not shown that the growth stopped.
            if not magnitudes_pc[-1] and len(active := np.flatnonzero(magnitudes_pc)):
                times_s, magnitudes_pc = times_s[: active[-1] + 1], magnitudes_pc[: active[-1] + 1]
                before = trend(times_s, magnitudes_pc, monitored, signals.pd_growth)
                pd.monitor_grew = bool(before.growing)
                found = before if before.growing else found
        if found.growing and not (tested and not tested.value and tested.time_s >= times_s[-1]):
            pd.growing, pd.growth = found, True
        elif pd.growth is None and found.growing is not None:
            pd.growth = False
    return pd


def moisture_disagreement(gas: Sf6Evidence, signals: Sf6Signals) -> str | None:
    """Whether a humidity and a dew point of one day cannot both be right, in words."""
    humidity, dew, bar = gas.levels.get("humidity_ppmv"), gas.levels.get("dew_point_c"), gas.pressure_bar
    if not (humidity and dew and bar) or humidity.time_s // DAY_S != dew.time_s // DAY_S:
        return None
    implied_ppmv = humidity_ppmv(dew.value, bar, signals.magnus)
    if not signals.differences.humidity_ppmv.between(humidity.value, implied_ppmv):
        return None
    return (
        f"A dew point of {as_given(dew.value)} °C at {bar:.2f} bar means "
        f"{implied_ppmv:.0f} ppmV, but the humidity "
        f"reads {as_given(humidity.value)} ppmV. Check that the dew point is at "
        "the gas's pressure, not atmospheric."
    )


def _measured(history: History, kind: str, component: str) -> bool:
    return (kind, component, "manual") in history.series or (kind, component, "online") in history.series


def _read_levels(
    into: Sf6Evidence | PdEvidence,
    manual: Samples,
    online: Samples,
    fields: tuple[str, ...],
    signals: Sf6Signals,
) -> None:
    for name in fields:
        if name in manual.fields or name in online.fields:
            found = level(manual, online, name, getattr(signals.differences, name, None), signals.comparison)
            if found.trusted:
                into.levels[name] = found.trusted
            into.jumps += [found.jump] if found.jump else []
            into.contradictions += [found.contradiction] if found.contradiction else []


def _gauge_contradictions(
    gas: Sf6Evidence, component: str, top_ups_s: list[float], signals: Sf6Signals
) -> Iterator[Discrepancy]:
    """Compares the local gauge with the monitor, unless a top-up may lie between their readings."""
    for density in (False, True):
        gauges = [t.gauge for t in gas.current_of(density) if t.gauge.corrected or t.steady]
        local, monitor = (next((g for g in gauges if g.online == online), None) for online in (False, True))
        if not (local and monitor):
            continue
        test = Reading(float(local.values[-1]), float(local.times_s[-1]), "sf6", "manual", component)
        if any(0 <= test.time_s - time_s <= signals.comparison.within_days * DAY_S for time_s in top_ups_s):
            continue
        if found := contradiction(
            local.field, test, monitor.times_s, monitor.values, signals.differences.gauge, signals.comparison
        ):
            yield found


def trusted_samples(history: History, kind: str, component: str) -> Samples:
    """The site tests, and the monitor's confirmed readings."""
    online = without_dropouts(history.online(kind, component))
    return online.confirmed().merged(history.manual(kind, component))


@remembered
def without_dropouts(online: Samples) -> Samples:
    if not len(online) or online.kind != "sf6" or not (zeros := online.values == 0).any():
        return online
    dropped = zeros[:, [name in NEVER_ZERO for name in online.fields]].any(axis=1, keepdims=True)
    return replace(online, values=np.where(zeros & dropped, np.nan, online.values))


@remembered
def _tightnesses(samples: Samples, top_ups_s: tuple[float, ...], signals: Sf6Signals) -> list[Tightness]:
    return [tightness(gauge, top_ups_s, signals.leakage) for gauge in _gauges(samples)]


def _gauges(samples: Samples) -> Iterator[Gauge]:
    for name in GAUGES:
        if name not in samples.fields or not len(samples):
            continue
        values, online = samples.column(name), bool(samples.online[0])
        read = ~np.isnan(values)
        if name == "pressure_bar":
            temperatures_c = samples.column("gas_temp_c")
            if (both := read & ~np.isnan(temperatures_c)).any():
                corrected = pressure_at_20c(values[both], temperatures_c[both])
                yield Gauge(name, online, True, samples.times_s[both], corrected, temperatures_c[both])
            read &= ~both
        if read.any():
            yield Gauge(name, online, name != "pressure_bar", samples.times_s[read], values[read])
