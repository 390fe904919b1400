"""How often the alerts wake someone on a gas monitor's history, and how soon on faults laid over it.

python benchmarks/alerts.py FILE_OR_FOLDER... [--trials 40] [--calibration FILE] [--json]
"""

import argparse
import json
import re
import statistics
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from msgspec.structs import replace

from gridvigil.calibration.loader import ProfileError, load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.reader import ReadOptions, Unreadable, read_entries
from gridvigil.ingest.files.spool import Spool
from gridvigil.models.ages import DAY_S, YEAR_S
from gridvigil.models.dga.gases import FAULT_GASES, GASES
from gridvigil.models.dga.guide import level_limits
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.codec import to_msgpack
from gridvigil.streams.events.event import WHOLE, Event
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import state_from

ARC_PPM = {"h2_ppm": 40.0, "ch4_ppm": 8.0, "c2h2_ppm": 10.0, "c2h4_ppm": 8.0}
HOT_SPOT_PPM_PER_DAY = {"c2h4_ppm": 6.0}
WILD_PPM = dict.fromkeys(FAULT_GASES, 500.0)
# Faults are laid over the history after this many days, and followed for this many.
SETTLING_DAYS = 14
FOLLOWED_DAYS = 15

Gases = dict[str, float]
# What is added to a reading, by its number and the days since the last reading before the fault.
FAULTS: dict[str, Callable[[int, float], Gases]] = {
    "arcing": lambda number, days: ARC_PPM,
    "hot_spot": lambda number, days: {gas: days * rate for gas, rate in HOT_SPOT_PPM_PER_DAY.items()},
    "wild_reading": lambda number, days: WILD_PPM if number == 1 else {},
}


@dataclass
class Trials:
    # For each trial that woke someone: after how many readings, and how many days.
    readings: list[int] = field(default_factory=list)
    days: list[float] = field(default_factory=list)
    tried: int = 0


@dataclass
class Outcome:
    unit: str
    age_years: int | None
    years: float
    readings: int
    plain_alarms: int
    notifications: int
    rules: dict[str, int]
    faults: dict[str, Trials]


def read_units(paths: Sequence[Path], part: str) -> dict[str, list[Event]]:
    """Each unit's main-tank readings, oldest first. Rows that name no asset take their file's name."""
    files = [
        f for path in paths for f in (sorted(path.iterdir()) if path.is_dir() else [path]) if f.is_file()
    ]
    entries = (
        entry
        for file in files
        for entry in read_entries(file, ReadOptions(asset=re.sub(part, "", file.stem), source="online"))
    )
    units: defaultdict[str, dict[float, Event]] = defaultdict(dict)
    with Spool(entries, time.time()) as spool:
        for rejection in spool.rejected:
            print(f"{rejection.file} line {rejection.line}: {rejection.reason}", file=sys.stderr)
        for event, _ in spool.by_asset():
            if (event.kind, event.component, event.source) == ("dga", WHOLE, "online"):
                units[event.asset][event.time_s] = event
    return {unit: list(readings.values()) for unit, readings in units.items() if len(readings) > 1}


def plain_alarms(readings: Sequence[Event], age_years: int | None, profile: Profile) -> int:
    """The readings at which some gas crosses its 90th or 95th percentile upwards, with no filtering."""
    limits = level_limits(age_years, None, profile.dga.guide)
    alarms, levels = 0, dict.fromkeys(GASES, 0)
    for reading in readings:
        now = {
            gas: (ppm > limits.percentile_90_ppm[gas]) + (ppm > limits.percentile_95_ppm[gas])
            for gas, ppm in reading.fields.items()
            if gas in levels
        }
        alarms += any(level > levels[gas] for gas, level in now.items())
        levels |= now
    return alarms


def waking(asset: Asset, event: Event) -> list[Alert]:
    """Gives the asset one event as the live service would, after any ticks that are due."""
    released = []
    while asset.state.summary and asset.due_s < event.time_s:
        released += asset.tick(asset.due_s).alerts
    asset.take(event, event.time_s)
    released += asset.settle(event.time_s).alerts
    news = [alert for alert in released if alert.state == "firing" and not alert.joins]
    return [alert for alert in news if alert.severity != "info" and alert.rule != "feed_silent"]


def with_fault(fault: str, readings: Sequence[Event], start: int) -> Iterator[Event]:
    # A fault that began during an outage of the monitor is counted from a day before its return.
    began_s = max(readings[start - 1].time_s, readings[start].time_s - DAY_S)
    for number, reading in enumerate(readings[start:], 1):
        days = (reading.time_s - began_s) / DAY_S
        if days > FOLLOWED_DAYS and number > FOLLOWED_DAYS:
            return
        added = FAULTS[fault](number, days)
        yield replace(reading, fields={gas: ppm + added.get(gas, 0) for gas, ppm in reading.fields.items()})


def measure(
    unit: str, readings: list[Event], age_years: int | None, trials: int, profile: Profile
) -> Outcome:
    first_s, last_s = readings[0].time_s, readings[-1].time_s
    asset = Asset.new(unit, profile)
    if age_years is not None:
        fields = {"type": "transformer", "installed": iso(first_s - age_years * YEAR_S)}
        asset.take_unjudged(Event(unit, "asset", first_s, WHOLE, "manual", 0, fields))
    usable = [
        index
        for index, reading in enumerate(readings[:-FOLLOWED_DAYS])
        if first_s + SETTLING_DAYS * DAY_S <= reading.time_s <= last_s - FOLLOWED_DAYS * DAY_S
    ]
    starts = {usable[len(usable) * trial // trials] for trial in range(trials)} if usable else set()
    alerts: list[Alert] = []
    saved = {}
    for index, reading in enumerate(readings):
        if index in starts:
            saved[index] = snapshot_of(asset.history), to_msgpack(asset.state)
        alerts += waking(asset, reading)
    known = {(alert.time, alert.rule, alert.value) for alert in alerts}
    woken = {alert.time for alert in alerts}

    faults = {fault: Trials() for fault in FAULTS}
    for fault, results in faults.items():
        if not any(gas in readings[0].fields for gas in FAULTS[fault](1, 1.0)):
            continue
        for start, (history, state) in saved.items():
            trial = Asset(history_from(unit, history), state_from(state), profile)
            results.tried += 1
            for number, reading in enumerate(with_fault(fault, readings, start), 1):
                fired = [a for a in waking(trial, reading) if (a.time, a.rule, a.value) not in known]
                if any(a.time not in woken or fault != "wild_reading" for a in fired):
                    results.readings.append(number)
                    results.days.append((reading.time_s - readings[start].time_s) / DAY_S)
                    break
    plain = plain_alarms(readings, age_years, profile)
    rules = dict(Counter(alert.rule for alert in alerts))
    return Outcome(
        unit, age_years, (last_s - first_s) / YEAR_S, len(readings), plain, len(woken), rules, faults
    )


def report(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "| Unit | Unit-years | Plain thresholds | Notifications | Arcing | Hot spot | Wild reading |"
    yield "|---|---|---|---|---|---|---|"
    for name, group in [*((each.unit, [each]) for each in outcomes), ("All", outcomes)]:
        years = sum(each.years for each in group)
        counts = sum(each.plain_alarms for each in group), sum(each.notifications for each in group)
        cells = [name, f"{years:.1f}", *(f"{count / years:.1f} a year ({count})" for count in counts)]
        for fault in FAULTS:
            delays = [delay for each in group for delay in each.faults[fault].readings]
            tried = sum(each.faults[fault].tried for each in group)
            cell = f"{len(delays)} of {tried}" if tried else "not tried"
            if delays and fault != "wild_reading":
                cell += f", median {statistics.median(delays):g}, worst {max(delays)} readings"
                days = statistics.median(days for each in group for days in each.faults[fault].days)
                cell += f", median {days:.1f} days after the first" if fault == "hot_spot" else ""
            cells.append(cell)
        yield f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, help="monitor exports, or folders of them")
    parser.add_argument("--trials", type=int, default=40, help="of each fault on each unit")
    parser.add_argument("--age-years", type=int, default=30, help="when the history starts, if registered")
    parser.add_argument("--part", default=r"[_-]part[_-]?\d+$", help="what to drop from a file's name")
    parser.add_argument("--calibration", type=Path)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    try:
        profile, units = load_profile(options.calibration), read_units(options.paths, options.part)
    except (ProfileError, Unreadable, OSError, re.error) as error:
        parser.error(str(error))
    if not units:
        parser.error("found no unit with two or more online gas readings of a main tank")
    runs = {
        title: [measure(unit, readings, age, options.trials, profile) for unit, readings in units.items()]
        for title, age in (("unregistered", None), ("registered", options.age_years))
    }
    if options.json:
        print(json.dumps({title: list(map(asdict, outcomes)) for title, outcomes in runs.items()}))
    else:
        for title, outcomes in runs.items():
            print(title.capitalize(), "", *report(outcomes), "", sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
