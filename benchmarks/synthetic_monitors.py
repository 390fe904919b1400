"""Writes the histories of made-up, fault-free gas monitors, as input for benchmarks/alerts.py.

python benchmarks/synthetic_monitors.py FOLDER [--days 730] [--seed 1]
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridvigil.models.ages import DAY_S, YEAR_DAYS
from gridvigil.models.dga.gases import GASES
from gridvigil.streams.events.fields.quantities import iso, seconds

# In the order of GASES.
CLEAN = (15, 8, 0.2, 5, 6, 200, 1800)
AT_THE_LIMITS = (38, 19, 1.2, 45, 14, 470, 4500)
AT_THE_EOL_ALERT = (45, 60, 0.3, 48, 150, 300, 2500)
# The least noise of each gas, in ppm.
REPEATABILITY = (1.0, 1.0, 0.3, 0.7, 1.5, 3.0, 20.0)


@dataclass(frozen=True)
class Monitor:
    levels_ppm: tuple[float, ...]
    per_day: int
    # Shares of the level: the noise of a reading, and the swings of a day and of a year.
    noise: float
    daily: float = 0.05
    yearly: float = 0.15
    wild_share: float = 0.0
    decimals: int = 1


MONITORS = {
    "hourly": Monitor(CLEAN, 24, 0.05),
    "hourly-at-the-limits": Monitor(AT_THE_LIMITS, 24, 0.1),
    "hourly-with-wild-readings": Monitor(CLEAN, 24, 0.1, wild_share=0.002),
    "four-hourly-at-the-eol-alert": Monitor(AT_THE_EOL_ALERT, 6, 0.1),
    "daily-noisy": Monitor(AT_THE_LIMITS, 1, 0.25, wild_share=0.01),
    "hydrogen-only-whole-ppm": Monitor((30,), 24, 0.1, daily=0.15, decimals=0),
}


def readings(monitor: Monitor, days: int, chance: np.random.Generator) -> Iterator[dict[str, object]]:
    levels = np.array(monitor.levels_ppm, dtype=float)
    day = np.arange(days * monitor.per_day)[:, None] / monitor.per_day
    swing = monitor.daily * np.sin(2 * np.pi * day) + monitor.yearly * np.sin(2 * np.pi * day / YEAR_DAYS)
    deviations = np.maximum(monitor.noise * levels, REPEATABILITY[: len(levels)])
    ppm = chance.normal(levels * (1 + swing), deviations)
    wild = chance.random(len(ppm)) < monitor.wild_share
    ppm[wild] += chance.exponential(200, ppm[wild].shape)
    for elapsed_days, row in zip(day[:, 0], ppm.clip(min=0).round(monitor.decimals).tolist(), strict=True):
        time = iso(round(seconds("2020-01-01") + elapsed_days * DAY_S))
        yield {"kind": "dga", "time": time, **dict(zip(GASES, row, strict=False))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--days", type=int, default=730)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    chance = np.random.default_rng(options.seed)
    for name, monitor in MONITORS.items():
        lines = (json.dumps(reading) + "\n" for reading in readings(monitor, options.days, chance))
        (options.folder / f"{name}.jsonl").write_text("".join(lines))


if __name__ == "__main__":
    main()
